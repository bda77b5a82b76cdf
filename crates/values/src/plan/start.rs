//! What a cell holds before the code has written it.

use scanproof_ir::eval;
use scanproof_model::{Bounds, Initializer, Model, SectionKind, Type, TypeId, Value, VarId};
use smallvec::{SmallVec, smallvec};

use super::{Cells, Link, Plan};
use crate::context::may_be_passed_anything;
use crate::domain::{AbstractValue, BoundOrigin, Cause, Int, Interval, Range, Source};
use crate::state::Cell;

/// What an input holds when no caller says otherwise.
pub(crate) fn free_value(model: &dyn Model, ty: TypeId) -> AbstractValue {
    AbstractValue::new(Range::of_type(model, ty), Cause::Outside)
}

impl Plan<'_> {
    pub fn unknown(&self, cell: Cell, cause: Cause) -> AbstractValue {
        AbstractValue::new(Range::all(self.cells[cell].repr), BoundOrigin::new(cause, Source::Cell(cell.0)))
    }

    /// What something else may have left in a leaf when a cycle starts.
    pub fn outside_value(&self, cell: Cell) -> Option<AbstractValue> {
        let traits = self.cells[cell].traits;
        match traits.outside {
            _ if self.context.state_is_unknown && !traits.fixed => Some(self.unknown(cell, Cause::Call)),
            Some(Cause::Outside) => Some(self.given_value(cell)),
            cause => Some(self.unknown(cell, cause?)),
        }
    }

    /// What the caller or the outside world gives a leaf.
    pub fn given_value(&self, cell: Cell) -> AbstractValue {
        if self.context.state_is_unknown {
            return self.unknown(cell, Cause::Call);
        }
        let (info, source) = (&self.cells[cell], Source::Cell(cell.0));
        let outermost = self.cells.outward(cell).filter(|&it| it != Cells::THIS).last().unwrap_or(cell);
        let is_wired = |id| self.model.variable(id).address.is_some() || self.model.variable(id).exposed;
        let parameter = self.cells[outermost].variable().filter(|&id| !is_wired(id));
        let declared = self.cells.outward(cell).find_map(|it| self.cells[it].variable());
        let is_given = parameter
            .is_some_and(|id| matches!(self.model.variable(id).section, SectionKind::Input | SectionKind::InOut));
        let mut free = free_value(self.model, info.ty);
        if is_given && outermost == cell {
            let distrusts = |id| !self.context.trusts_arguments && may_be_passed_anything(self.values, id);
            if parameter.is_some_and(|id| distrusts(id) && self.context.value(id).is_none()) {
                return self.unknown(cell, Cause::Call);
            }
        } else if declared
            .map(|id| self.values.variable_facts(id))
            .is_some_and(|it| it.may_leave_its_type && it.may_be_written())
        {
            // The declared values of a type bind the outside, and not what the project stores.
            free = self.unknown(cell, Cause::Untracked);
        }
        match parameter.and_then(|id| self.context.value(id)) {
            Some(given) if outermost == cell && given.range != Range::ANY => given.clone(),
            Some(given) => AbstractValue::new(free.range, given.weakest().at_least(free.low.cause())),
            None if let Some(assumed) = self.assumed(cell) => free.with_range(free.range.meet(&assumed)),
            None if outermost != cell && self.is_kept_by_the_project(cell, outermost) => {
                AbstractValue::new(free.range, Cause::Untracked)
            }
            None => free,
        }
        .or_at(source)
    }

    /// A field of an in-out that the block writes itself is its own state, and a field of a global structure that has
    /// an initial value and no writer is a table of constants. Either may hold anything, but neither is a set-point.
    fn is_kept_by_the_project(&self, leaf: Cell, outermost: Cell) -> bool {
        let Some(field) =
            self.cells.outward(leaf).take_while(|&it| it != outermost).find_map(|it| self.cells[it].variable())
        else {
            return false;
        };
        match self.cells[outermost].link {
            Link::Static(_) => {
                self.model.variable(field).has_initial && !self.values.variable_facts(field).may_be_written()
            }
            _ => self.cells[leaf].traits.floating && self.pre_analysis.of(leaf).is_stored(),
        }
    }

    /// An assumption binds the outside world, and so says nothing of a global that the project writes too.
    fn assumed(&self, cell: Cell) -> Option<Range> {
        let assumptions = &self.values.options().assumptions;
        let id = self.cells.outward(cell).find_map(|it| self.cells[it].variable())?;
        if let (true, Initializer::Value(value)) =
            (self.model.variable(id).is_configured, &self.model.variable(id).initial)
            && !self.values.variable_facts(id).may_be_written_outside()
        {
            return Some(Range::constant(value));
        }
        let assumption = assumptions.iter().find(|it| it.variable == id)?;
        let is_member = self.cells[cell].root == Cells::THIS;
        let applies = is_member
            || self.model.variable(id).section == SectionKind::Input
            || !self.values.variable_facts(id).may_be_written();
        applies.then(|| Range::between(&assumption.low, &assumption.high))
    }

    /// The declared start of a leaf. In an array it covers the elements at `indexes`, or else all.
    pub fn initial_value(&self, cell: Cell, indexes: &[&Range]) -> AbstractValue {
        let info = &self.cells[cell];
        if info.traits.start_is_hidden {
            return self.unknown(cell, Cause::Call);
        }
        let zero = eval::zero(self.model, info.ty);
        let mut values = SmallVec::<[&Value; 4]>::new();
        for initializer in self.initializers(cell, indexes) {
            values.push(match initializer {
                Initializer::Value(value) => value,
                Initializer::Default => &zero,
                _ => return self.unknown(cell, Cause::Missing),
            });
        }
        let integers = values.iter().map(|value| if let Value::Int(value) = value { Some(*value) } else { None });
        let range = match values[..] {
            [] => return self.unknown(cell, Cause::Untracked),
            [only] => Range::constant(only),
            _ => match integers.collect::<Option<Vec<_>>>() {
                Some(integers) => Int::from_values(integers).into(),
                None => values.iter().fold(Range::EMPTY, |range, value| range.join(&Range::constant(value))),
            },
        };
        match info.repr {
            scanproof_model::Repr::Unknown => self.unknown(cell, Cause::Missing),
            _ => AbstractValue::new(range, BoundOrigin::new(Cause::Initial, Source::Cell(cell.0))),
        }
    }

    fn initializers(&self, cell: Cell, indexes: &[&Range]) -> SmallVec<[&Initializer; 2]> {
        let info = &self.cells[cell];
        let declared = |id: VarId| &self.model.variable(id).initial;
        let Some(parent) = info.parent else {
            return smallvec![info.variable().map_or(&Initializer::Default, declared)];
        };
        let mut found = SmallVec::new();
        for outer in self.initializers(parent, indexes) {
            match (&info.link, outer, self.model.ty(self.cells[parent].ty)) {
                (&Link::Field(id), Initializer::Struct(fields), _) => {
                    found.push(fields.iter().rfind(|it| it.0 == id).map_or(declared(id), |it| &it.1));
                }
                (&Link::Field(id), Initializer::Default, _) => found.push(declared(id)),
                (Link::Element, Initializer::Array(runs), &Type::Array { bounds: Some(bounds), .. }) => {
                    found.extend(runs_at(runs, bounds, indexes.get(info.dimensions - 1).copied()));
                }
                (Link::Element, Initializer::Default, _) => found.push(outer),
                _ => found.push(&Initializer::Unknown),
            }
        }
        found
    }
}

fn runs_at<'a>(runs: &'a [(u64, Initializer)], bounds: Bounds, index: Option<&Range>) -> Vec<&'a Initializer> {
    let (index, mut low) = (index.and_then(Range::int), i128::from(bounds.low));
    let padded = runs.iter().map(|(count, it)| (*count, it)).chain([(u64::MAX, &Initializer::Default)]);
    let selected = padded.filter_map(|(count, initializer)| {
        let run = Interval::new(low, (low + i128::from(count) - 1).min(bounds.high.into()));
        low += i128::from(count);
        let run = run?;
        index.is_none_or(|index| index.within(run).is_some()).then_some(initializer)
    });
    selected.collect()
}
