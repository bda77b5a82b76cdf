//! Loads and stores.

use scanproof_base::IntType;
use scanproof_ir::{Comparison, InstrId, Operand, Operator, PlaceId};
use scanproof_model::Repr;
use smallvec::SmallVec;

use super::Run;
use crate::domain::{AbstractValue, BoundOrigin, Cause, Range, Source};
use crate::plan::{Cells, Frame, Location};
use crate::state::{Cell, Shape, State, Term};

/// A location whose operands have been read.
pub(super) struct Access {
    pub cell: Cell,
    pub address: Option<Term>,
    pub indexes: SmallVec<[Term; 4]>,
}

impl Access {
    pub fn whole(cell: Cell) -> Self {
        Self { cell, address: None, indexes: SmallVec::new() }
    }

    /// Of a cell inside this one.
    pub fn part(&self, cell: Cell) -> Self {
        Self { cell, address: self.address, indexes: self.indexes.clone() }
    }
}

impl Run<'_, '_> {
    #[inline]
    pub(super) fn access(&mut self, frame: &Frame<'_>, state: &mut State, location: &Location) -> Access {
        let mut access = Access::whole(location.cell);
        for &index in &location.indexes {
            access.indexes.push(self.operand(frame, state, index));
        }
        if let Some(address) = location.address {
            let (address, cells) = (self.operand(frame, state, address), &self.plan.cells);
            let (address, pointee) = (self.terms.resolved(&mut state.known, address), cells[location.cell].root);
            let target = match self.terms.shape(address) {
                Shape::Address(target) if cells[target].ty == cells[pointee].ty => {
                    cells.counterpart(location.cell, pointee, target)
                }
                _ => None,
            };
            match target {
                Some(target) => access.cell = target,
                None => access.address = Some(address),
            }
        }
        access
    }

    #[inline]
    pub(super) fn load(&mut self, frame: &Frame<'_>, point: u32, state: &mut State, place: PlaceId) -> Term {
        let location = frame.location(place);
        let access = self.access(frame, state, location);
        let whole = self.read(state, &access);
        if location.bits.is_none() && self.plan.cells[access.cell].ty == frame.body.place(place).ty {
            return whole;
        }
        let (repr, at) = (self.plan.model.repr(frame.body.place(place).ty), Source::Point(point));
        let container = self.plan.cells[access.cell].repr;
        let Some((low, width)) = location.bits else {
            return if container == repr { whole } else { self.unknown(repr, Cause::Missing.into()) };
        };
        let (mask, zero, count) =
            (self.mask(container, low, width), self.terms.integer(0), self.terms.integer(low.into()));
        let masked = self.operate(state, Operator::And, &[whole, mask], container, at);
        if repr == Repr::Bool {
            return self.operate(state, Operator::Compare(Comparison::Ne), &[masked, zero], repr, at);
        }
        let shifted = self.operate(state, Operator::ShiftRight, &[masked, count], container, at);
        self.terms.wrap(&mut state.known, shifted, repr, at)
    }

    fn mask(&mut self, container: Repr, low: u32, width: u32) -> Term {
        let format = if let Repr::Int(format) = container { format } else { IntType::unsigned(64) };
        self.terms.integer(format.wrap(((1_i128 << width) - 1).unbounded_shl(low)))
    }

    #[inline]
    pub(super) fn read(&mut self, state: &mut State, access: &Access) -> Term {
        let info = &self.plan.cells[access.cell];
        let origin = |cause| BoundOrigin::new(cause, Source::Cell(access.cell.0));
        let held = self.terms.get(state, access.cell).filter(|_| !info.traits.volatile);
        match (held, info.traits.untracked) {
            (Some(term), _) if info.dimensions == 0 => {
                self.terms.current(&mut state.known, term);
                term
            }
            (Some(array), _) => self.element(state, access, array),
            (None, Some(Cause::Untracked)) if info.repr != Repr::Aggregate && !info.traits.volatile => {
                self.read_heap(state, access)
            }
            (None, Some(cause)) => self.unknown(info.repr, origin(cause)),
            (None, None) if info.repr == Repr::Aggregate => {
                let cause = if info.traits.outside == Some(Cause::Outside) { Cause::Outside } else { Cause::Call };
                self.unknown(info.repr, origin(cause))
            }
            (None, None) => self.unknown(info.repr, origin(Cause::Untracked)),
        }
    }

    fn heap_key(&mut self, access: &Access) -> Term {
        let path = self.terms.integer(access.cell.0.into());
        self.key_of([path].into_iter().chain(access.address).chain(access.indexes.iter().copied())).unwrap_or(path)
    }

    /// Two loads give one term while nothing may have been stored between them, so guards hold.
    fn read_heap(&mut self, state: &mut State, access: &Access) -> Term {
        let (key, anything) = (self.heap_key(access), self.plan.unknown(access.cell, Cause::Untracked));
        let repr = self.plan.cells[access.cell].repr;
        match self.terms.get(state, Cells::HEAP).map(|heap| (heap, self.terms.shape(heap))) {
            Some((_, Shape::Update { index, value, .. })) if index == key => value,
            Some((array, _)) if access.indexes.len() == self.plan.cells[access.cell].dimensions => {
                let element = self.terms.intern(Shape::Element { array, index: key }, repr, Source::None);
                self.terms.introduce(&mut state.known, element, anything);
                element
            }
            _ => self.terms.atom(repr, anything),
        }
    }

    #[inline]
    pub(super) fn store(&mut self, frame: &Frame<'_>, at: InstrId, state: &mut State, place: PlaceId, value: Operand) {
        let location = frame.location(place);
        let access = self.access(frame, state, location);
        match location.bits {
            None => self.assign(frame, at, state, &access, value),
            Some(bits) => {
                let value = self.operand(frame, state, value);
                let whole = self.with_bits(state, &access, bits, value, Source::Point(frame.point(at)));
                self.write(state, &access, whole);
            }
        }
    }

    #[inline]
    pub(super) fn assign(
        &mut self,
        frame: &Frame<'_>,
        at: InstrId,
        state: &mut State,
        target: &Access,
        value: Operand,
    ) {
        let (mut term, repr) = (self.operand(frame, state, value), self.plan.cells[target.cell].repr);
        let source = Source::Point(frame.point(at));
        match (repr, self.terms.repr(term)) {
            (Repr::Aggregate, _) => return self.copy(frame, at, state, target, value),
            (Repr::Bool, Repr::Bool) => {}
            (Repr::Int(_) | Repr::Address, Repr::Int(_) | Repr::Address) | (Repr::Real(_), Repr::Real(_)) => {
                if self.terms.shape(term) == Shape::Constant {
                    term = self.terms.atom(repr, self.terms.abstract_value(state.known, term).clone().or_at(source));
                }
                term = self.terms.wrap(&mut state.known, term, repr, source);
            }
            (Repr::String, Repr::String) => {
                term = self.terms.atom(repr, self.terms.abstract_value(state.known, term).clone())
            }
            _ => term = self.unknown(repr, BoundOrigin::new(Cause::Missing, source)),
        }
        self.write(state, target, term);
    }

    fn with_bits(
        &mut self,
        state: &mut State,
        access: &Access,
        (low, width): (u32, u32),
        value: Term,
        at: Source,
    ) -> Term {
        let (old, repr) = (self.read(state, access), self.plan.cells[access.cell].repr);
        let mask = self.mask(repr, low, width);
        let others = self.operate(state, Operator::Not, &[mask], repr, at);
        let cleared = self.operate(state, Operator::And, &[old, others], repr, at);
        if self.terms.repr(value) == Repr::Bool {
            let set = self.operate(state, Operator::Or, &[old, mask], repr, at);
            return self.choose(state, value, [cleared, set]);
        }
        let count = self.terms.integer(low.into());
        let moved = self.operate(state, Operator::ShiftLeft, &[value, count], repr, at);
        let slice = self.operate(state, Operator::And, &[moved, mask], repr, at);
        self.operate(state, Operator::Or, &[cleared, slice], repr, at)
    }

    fn copy(&mut self, frame: &Frame<'_>, at: InstrId, state: &mut State, target: &Access, value: Operand) {
        let plan = self.plan;
        let given = self.operand(frame, state, value);
        let origin = self.terms.abstract_value(state.known, given).weakest();
        let pairs =
            plan.copies.get(&(frame.point(at), target.cell)).zip(frame.aggregate_source(value, at, plan.limits));
        let Some((pairs, source)) = pairs.map(|(pairs, source)| (pairs, self.access(frame, state, source))) else {
            return self.scramble(state, target, origin.at_least(Cause::Outside));
        };
        let is_whole = source.indexes.is_empty() && target.indexes.is_empty() && source.address.is_none();
        let mut values = Vec::new();
        for &(leaf, from) in pairs {
            let array = self.terms.get(state, from).filter(|_| is_whole && !plan.cells[from].traits.volatile);
            values.push(match array {
                Some(array) => (leaf, array, true),
                None if source.address.is_none() && plan.cells[from].traits.untracked.is_some() => {
                    (leaf, self.unknown(plan.cells[leaf].repr, Cause::Untracked.into()), false)
                }
                None => (leaf, self.read(state, &source.part(from)), false),
            });
        }
        self.scramble(state, target, origin.at_least(Cause::Untracked));
        for (leaf, term, replaces) in values {
            if replaces { self.terms.put(state, leaf, term) } else { self.write(state, &target.part(leaf), term) }
        }
    }

    #[inline]
    pub(super) fn write(&mut self, state: &mut State, access: &Access, value: Term) {
        let info = &self.plan.cells[access.cell];
        if info.traits.untracked.is_some() {
            return self.write_heap(state, access, value);
        }
        let stored = if info.dimensions == 0 { value } else { self.updated(state, access, value) };
        self.terms.put(state, access.cell, stored);
        let traits = info.traits;
        if traits.floating || traits.bound || traits.escaped || traits.named_twice || traits.located {
            self.write_aliases(state, access.cell, value);
        }
    }

    fn write_aliases(&mut self, state: &mut State, cell: Cell, value: Term) {
        let plan = self.plan;
        let written =
            self.terms.abstract_value(state.known, value).clone().map_origins(|it| it.at_least(Cause::Untracked));
        let aliases = plan.sharing.aliases(&plan.cells, cell);
        self.spend(aliases.len());
        for alias in aliases {
            if let Some(old) = self.terms.get(state, alias) {
                let either = self.terms.current(&mut state.known, old).join(&written);
                let either = self.terms.atom(plan.cells[alias].repr, either);
                self.terms.put(state, alias, either);
            }
        }
        self.forget(state, plan.sharing.overlapping(cell), Cause::Untracked.into());
        if plan.cells[cell].traits.escaped || plan.cells[cell].traits.floating {
            self.forget_heap(state);
        }
    }

    fn write_heap(&mut self, state: &mut State, access: &Access, value: Term) {
        self.scramble(state, access, Cause::Untracked.into());
        let info = &self.plan.cells[access.cell];
        if let Some(array) = self.terms.get(state, Cells::HEAP).filter(|_| access.indexes.len() == info.dimensions) {
            let shape = Shape::Update { array, index: self.heap_key(access), value };
            let heap = self.terms.fresh(shape, Repr::Unknown, AbstractValue::new(Range::ANY, Cause::Untracked));
            self.terms.put(state, Cells::HEAP, heap);
        }
    }

    /// Something unknown is stored in a place.
    pub(super) fn scramble(&mut self, state: &mut State, access: &Access, origin: BoundOrigin) {
        let (plan, lost) = (self.plan, Cause::Untracked.into());
        let info = &plan.cells[access.cell];
        let leaves = plan.cells.leaves(access.cell);
        self.forget(state, &leaves, origin);
        let is_in_out = |it: Cell| {
            plan.cells[it]
                .variable()
                .is_some_and(|id| plan.model.variable(id).section == scanproof_model::SectionKind::InOut)
        };
        let is_indirect = plan.cells[info.root].traits.untracked == Some(Cause::Untracked)
            || (info.traits.untracked.is_some() && plan.cells.outward(access.cell).any(is_in_out));
        if info.traits.floating || is_indirect {
            self.forget(
                state,
                if is_indirect && access.address.is_some() { &plan.sharing.exposed } else { &plan.sharing.bindable },
                lost,
            );
        } else if info.traits.bound || info.traits.escaped {
            self.forget(state, &plan.sharing.floating, lost);
        }
        for leaf in
            leaves.into_iter().filter(|_| info.traits.named_twice || info.traits.located || info.traits.overlaid)
        {
            self.forget(state, &plan.sharing.aliases(&plan.cells, leaf), lost);
            self.forget(state, plan.sharing.overlapping(leaf), lost);
        }
        self.forget_heap(state);
    }

    pub(super) fn forget(&mut self, state: &mut State, leaves: &[Cell], origin: BoundOrigin) {
        self.spend(leaves.len());
        for &leaf in leaves {
            if self.plan.cells[leaf].is_mutable() && self.terms.get(state, leaf).is_some() {
                let anything = self.unknown(self.plan.cells[leaf].repr, origin.or_at(Source::Cell(leaf.0)));
                self.terms.put(state, leaf, anything);
            }
        }
    }

    pub(super) fn forget_heap(&mut self, state: &mut State) {
        if self.plan.sharing.has_heap {
            self.forget(state, &[Cells::HEAP], Cause::Untracked.into());
        }
    }

    pub(super) fn forget_all(&mut self, state: &mut State, origin: BoundOrigin) {
        let leaves: Vec<_> = self.plan.cells.iter().map(|it| it.0).collect();
        self.forget(state, &leaves, origin);
    }
}
