//! Trace partitions: keeps states apart by the CASE variable, the active steps, or flags.

use scanproof_model::Repr;
use smallvec::{SmallVec, smallvec};

use super::{Run, States};
use crate::domain::{AbstractValue, Cause, Interval};
use crate::plan::{Cells, Plan};
use crate::state::{Cell, State};

/// The value of each partition cell, where it has only one.
pub(super) type PartitionKey = SmallVec<[Option<i64>; 2]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Partitioning {
    None,
    /// CASE variables and the steps of charts.
    States,
    /// Also BOOLs and small numbers that are remembered and tested.
    Flags,
}

impl Partitioning {
    pub fn cells(self, plan: &Plan<'_>) -> Vec<Cell> {
        if self == Self::None {
            return Vec::new();
        }
        let remembered = || {
            let is_own = |cell: Cell| plan.cells[cell].root == Cells::THIS && plan.cells[cell].traits.outside.is_none();
            let is_scalar = |cell: Cell| plan.cells[cell].is_mutable() && plan.cells[cell].dimensions == 0;
            plan.cells.iter().map(|it| it.0).filter(move |&cell| is_own(cell) && is_scalar(cell))
        };
        let uses = |cell| plan.pre_analysis.of(cell);
        let is_step_flag = |cell: Cell| {
            let holder = plan.cells[cell].parent.and_then(|it| plan.cells[it].variable());
            plan.cells[cell].repr == Repr::Bool && holder.is_some_and(|it| plan.model.is_step(it))
        };
        let mut cells: Vec<_> =
            remembered().filter(|&cell| uses(cell).labels.is_some()).take(plan.limits.partition_selectors).collect();
        cells.extend(remembered().filter(|&cell| is_step_flag(cell)).take(plan.limits.partition_step_flags));
        if self == Self::Flags {
            let is_flag = |&cell: &Cell| {
                let is_small = plan.cells[cell].repr == Repr::Bool || !uses(cell).is_computed();
                is_small && uses(cell).is_stored() && !is_step_flag(cell) && uses(cell).labels.is_none()
            };
            let mut flags: Vec<_> = remembered().filter(is_flag).collect();
            flags.sort_by_key(|&cell| (!uses(cell).is_tested, uses(cell).is_computed()));
            cells.extend(flags.into_iter().take(plan.limits.partition_flags));
        }
        cells
    }
}

impl Run<'_, '_> {
    pub fn keeps_states_apart(&self) -> bool {
        !self.partition_cells.is_empty()
    }

    fn key(&self, state: &State) -> PartitionKey {
        let value = |&cell| self.terms.abstract_value(state.known, self.terms.get(state, cell)?).range.as_integer();
        self.partition_cells.iter().map(|cell| value(cell).map(|it| it as i64)).collect()
    }

    /// One state for each key.
    pub(super) fn merge(&mut self, states: States) -> States {
        if states.len() < 2 {
            states
        } else if self.partition_cells.is_empty() {
            self.terms.join_all(&states).into_iter().collect()
        } else {
            self.merge_by_key(&states).into_iter().map(|it| it.1).collect()
        }
    }

    pub(super) fn merge_by_key(&mut self, states: &[State]) -> Vec<(PartitionKey, State)> {
        self.spend(states.len() * self.partition_cells.len() / 8);
        let mut keyed: Vec<_> = states.iter().map(|state| (self.key(state), *state)).collect();
        keyed.sort_by(|a, b| a.0.cmp(&b.0));
        let groups = keyed.chunk_by(|a, b| a.0 == b.0).filter_map(|group| {
            let states: States = group.iter().map(|it| it.1).collect();
            Some((group[0].0.clone(), self.terms.join_all(&states)?))
        });
        groups.collect()
    }

    /// One state for each combination of values that the partition cells can have.
    pub(super) fn split(&mut self, state: State) -> States {
        let mut states: States = smallvec![state];
        for cell in self.partition_cells.clone() {
            for mut state in std::mem::take(&mut states) {
                let Some(term) = self.terms.get(&state, cell) else { continue };
                let values = self
                    .terms
                    .current(&mut state.known, term)
                    .range
                    .int()
                    .and_then(|it| it.values(self.plan.limits.partition_values));
                match values.filter(|values| values.len() > 1 && !self.is_exhausted) {
                    None => states.push(state),
                    Some(values) => {
                        self.spend(4 * values.len());
                        for value in values {
                            let only = AbstractValue::new(Interval::point(value).into(), Cause::Own);
                            states.extend(
                                self.terms.restrict(state.known, term, &only).map(|known| state.knowing(known)),
                            );
                        }
                    }
                }
            }
        }
        states
    }
}
