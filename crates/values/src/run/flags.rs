//! What a loop's variables hold while one of its flags is FALSE, and while it is TRUE: `found` and the index at which.

use scanproof_model::Repr;

use super::Run;
use crate::Limits;
use crate::domain::{AbstractValue, Cause, Interval};
use crate::state::{Cell, State};

pub(super) struct Conditional {
    flag: Cell,
    number: Cell,
    /// By the value of the flag; `None` while it has not been seen to have that value.
    intervals: [Option<Interval>; 2],
    growths: u32,
}

impl Run<'_, '_> {
    /// Makes `known` cover the state that came `back`, for the cells that the loop changes. False if it did.
    pub(super) fn grow_conditionals(
        &mut self,
        known: &mut Vec<Conditional>,
        varying: &[Cell],
        start: &State,
        back: &State,
    ) -> bool {
        let cells = &self.plan.cells;
        let scalars = || varying.iter().copied().filter(|&it| cells[it].dimensions == 0 && cells[it].is_mutable());
        let numbers =
            || scalars().filter(|&it| matches!(cells[it].repr, Repr::Int(_))).take(self.plan.limits.numbers_per_flag);
        let mut has_grown = false;
        for flag in scalars()
            .filter(|&it| cells[it].repr == Repr::Bool && self.plan.pre_analysis.of(it).is_tested)
            .take(self.plan.limits.loop_flags)
        {
            for number in numbers()
                .filter(|&number| !known.iter().any(|it| (it.flag, it.number) == (flag, number)))
                .collect::<Vec<_>>()
            {
                known.push(Conditional { flag, number, intervals: self.intervals(start, flag, number), growths: 0 });
                has_grown = true;
            }
        }
        // A pass that did not assume the new ones says nothing against them.
        if has_grown {
            return true;
        }
        for conditional in known {
            let seen = self.intervals(back, conditional.flag, conditional.number);
            has_grown |= conditional.grow(seen, self.plan.limits);
        }
        has_grown
    }

    fn intervals(&mut self, state: &State, flag: Cell, number: Cell) -> [Option<Interval>; 2] {
        let Some((flag, number)) = self.terms.get(state, flag).zip(self.terms.get(state, number)) else {
            return [Some(Interval::ALL); 2];
        };
        [false, true].map(|holds| {
            let mut known = self.terms.assume(state.known, flag, holds)?;
            Some(self.terms.current(&mut known, number).range.interval())
        })
    }

    /// Joins one state for each value of a flag, so that a later test of the flag takes them apart again.
    pub(super) fn assume_conditionals(&mut self, mut state: State, known: &[Conditional]) -> State {
        let mut flags: Vec<_> = known.iter().map(|it| it.flag).collect();
        flags.sort_unstable();
        flags.dedup();
        for flag in flags {
            let sides: Vec<_> =
                [false, true].into_iter().filter_map(|holds| self.with_flag(state, known, flag, holds)).collect();
            state = self.terms.join_all(&sides).unwrap_or(state);
        }
        state
    }

    fn with_flag(&mut self, mut state: State, known: &[Conditional], flag: Cell, holds: bool) -> Option<State> {
        state.known = self.terms.assume(state.known, self.terms.get(&state, flag)?, holds)?;
        for conditional in known.iter().filter(|it| it.flag == flag) {
            let limit = AbstractValue::new(conditional.intervals[usize::from(holds)]?.into(), Cause::Own);
            if let Some(number) = self.terms.get(&state, conditional.number) {
                state.known = self.terms.restrict(state.known, number, &limit)?;
            }
        }
        let value = self.terms.constant(Repr::Bool, Interval::point(holds.into()).into());
        self.terms.put(&mut state, flag, value);
        Some(state)
    }
}

impl Conditional {
    fn grow(&mut self, seen: [Option<Interval>; 2], limits: &Limits) -> bool {
        let before = self.intervals;
        for (held, seen) in self.intervals.iter_mut().zip(seen) {
            let Some(seen) = seen else { continue };
            let old = held.unwrap_or(seen);
            let outer = if self.growths < limits.flag_growths { seen } else { Interval::ALL };
            let low = if seen.low < old.low { outer.low } else { old.low };
            *held = Some(Interval { low, high: if seen.high > old.high { outer.high } else { old.high } });
        }
        self.growths += u32::from(self.intervals != before);
        self.intervals != before
    }
}
