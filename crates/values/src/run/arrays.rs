//! Elements of arrays. An array is one range for all its elements, behind a chain of its latest stores.

use scanproof_model::{Repr, Type};
use smallvec::SmallVec;

use super::Run;
use super::memory::Access;
use crate::domain::{AbstractValue, BoundOrigin, Cause, Interval, Range, Source};
use crate::state::{Cell, Shape, State, Term};

impl Run<'_, '_> {
    pub(super) fn key_of(&mut self, parts: impl Iterator<Item = Term>) -> Option<Term> {
        parts.reduce(|outer, inner| self.terms.intern(Shape::Pair(outer, inner), Repr::Unknown, Source::None))
    }

    pub(super) fn element(&mut self, state: &mut State, access: &Access, array: Term) -> Term {
        let info = &self.plan.cells[access.cell];
        let key = self.key_of(access.indexes.iter().copied()).filter(|_| access.indexes.len() == info.dimensions);
        let Some(key) = key else {
            let all = self.terms.abstract_value(state.known, array).clone();
            return self.terms.atom(info.repr, all);
        };
        let array = match self.latest_store(state, array, key) {
            Ok(value) => {
                self.terms.current(&mut state.known, value);
                return value;
            }
            Err(array) => array,
        };
        let stored = self.stored_one_by_one(state, access, array);
        let abstract_value = stored.unwrap_or_else(|| self.some_element(state, access, array));
        let element = self.terms.intern(Shape::Element { array, index: key }, info.repr, Source::None);
        self.terms.introduce(&mut state.known, element, abstract_value);
        element
    }

    /// The value that was stored at `key`, or else the oldest version of the array that agrees with it there.
    fn latest_store(&self, state: &State, mut array: Term, key: Term) -> Result<Term, Term> {
        for _ in 0..self.plan.limits.array_updates {
            let Shape::Update { array: before, index, value } = self.terms.shape(array) else { break };
            match self.are_equal(state, index, key) {
                Some(true) => return Ok(value),
                Some(false) => array = before,
                None => break,
            }
        }
        Err(array)
    }

    /// A table that the code has just filled in.
    fn stored_one_by_one(&mut self, state: &State, access: &Access, array: Term) -> Option<AbstractValue> {
        let &[index] = &access.indexes[..] else { return None };
        let is_table = self.plan.pre_analysis.of(access.cell).is_set_by_element;
        let indexes = self
            .terms
            .abstract_value(state.known, index)
            .range
            .int()
            .filter(|_| is_table)?
            .values(self.plan.limits.array_updates)?;
        let mut all = AbstractValue::new(Range::EMPTY, Cause::Own);
        for index in indexes {
            let key = self.terms.integer(index);
            all = self.terms.abstract_value(state.known, self.latest_store(state, array, key).ok()?).join(&all);
        }
        Some(all)
    }

    /// What all elements hold together is no reason to warn of one: the code may have set just those that it reads.
    fn some_element(&self, state: &State, access: &Access, array: Term) -> AbstractValue {
        let indexes: SmallVec<[&Range; 2]> =
            access.indexes.iter().map(|&it| &self.terms.abstract_value(state.known, it).range).collect();
        if let Shape::Table(table) = self.terms.shape(array)
            && (!self.plan.pre_analysis.of(table).is_stored() || indexes.iter().all(|it| it.is_constant()))
        {
            return self.plan.initial_value(table, &indexes);
        }
        let elements_differ =
            self.plan.pre_analysis.of(access.cell).is_set_by_element || indexes.iter().any(|it| it.is_constant());
        let is_partial = elements_differ && !self.covers(access.cell, &indexes);
        let demote = |origin: BoundOrigin, demotes_start: bool| match origin.cause() {
            Cause::Initial if demotes_start => origin.at_least(Cause::Untracked),
            Cause::Own if is_partial => origin.at_least(Cause::Untracked),
            _ => origin,
        };
        let all = self.terms.abstract_value(state.known, array);
        // Counters in an array count up from their start, so the high end keeps that origin.
        AbstractValue {
            range: all.range.clone(),
            low: demote(all.low, true),
            high: demote(all.high, false),
            zero: demote(all.zero, true),
        }
    }

    /// Whether the indexes can select every element.
    fn covers(&self, cell: Cell, indexes: &[&Range]) -> bool {
        let cells = &self.plan.cells;
        let bounds = cells.outward(cell).skip(1).filter_map(|it| match *self.plan.model.ty(cells[it].ty) {
            Type::Array { bounds, .. } => {
                Some(bounds.map_or(Interval::ALL, |it| Interval { low: it.low.into(), high: it.high.into() }))
            }
            _ => None,
        });
        bounds.zip(indexes.iter().rev()).all(|(bounds, index)| index.interval().includes(bounds))
    }

    fn are_equal(&self, state: &State, a: Term, b: Term) -> Option<bool> {
        match (self.terms.shape(a), self.terms.shape(b)) {
            _ if a == b => Some(true),
            (Shape::Pair(a, inner_a), Shape::Pair(b, inner_b)) => {
                match (self.are_equal(state, a, b), self.are_equal(state, inner_a, inner_b)) {
                    (Some(false), _) | (_, Some(false)) => Some(false),
                    (outer, inner) => outer.and(inner),
                }
            }
            _ => {
                let gap = self.terms.distance(state.known, a, b, 0).range;
                if gap.contains_zero() { gap.is_constant().then_some(true) } else { Some(false) }
            }
        }
    }

    pub(super) fn updated(&mut self, state: &mut State, access: &Access, value: Term) -> Term {
        let info = &self.plan.cells[access.cell];
        let Some(array) = self.terms.get(state, access.cell) else {
            return self.unknown(info.repr, Cause::Untracked.into());
        };
        let all = self.terms.abstract_value(state.known, array).join(self.terms.abstract_value(state.known, value));
        match self.key_of(access.indexes.iter().copied()).filter(|_| access.indexes.len() == info.dimensions) {
            Some(index) => self.terms.fresh(Shape::Update { array, index, value }, info.repr, all),
            None => self.terms.atom(info.repr, all),
        }
    }
}
