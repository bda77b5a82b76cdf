//! The `unsafe-sfc` rule: plays the token game of a chart, with every condition free.
//!
//! Whatever it reports was reached by a real sequence of firings. Where the budget ends the search, it says nothing.

use rustc_hash::FxHashSet;
use scanproof_base::diagram::ElementId;
use scanproof_base::{Problem, ProblemKind, Severity};

use super::{Chart, StepIndex, Transition};
use crate::code::{as_bool, boolean};

/// How many tokens are copied, in all markings of one search together.
const BUDGET: usize = 500_000;

/// The active steps, ascending.
type Marking = Vec<StepIndex>;

impl Chart<'_> {
    pub(super) fn check_safety(&self) -> Vec<Problem> {
        let branches = |transition: &Transition| transition.from.len() > 1 || transition.to.len() > 1;
        if !self.transitions.iter().any(branches) {
            return Vec::new();
        }
        let mut budget = BUDGET;
        let faults = self.starts().into_iter().filter_map(|start| self.explore(start, &mut budget));
        let problem =
            |(id, message)| Problem::new(ProblemKind::UnsafeSfc, Severity::Warning, self.sheet.at(id).0, message);
        faults.map(problem).collect()
    }

    /// The initial steps of each part of the chart that no line joins to another.
    fn starts(&self) -> Vec<Marking> {
        let mut touching = vec![Vec::new(); self.steps.len()];
        for (index, transition) in self.transitions.iter().enumerate() {
            for &step in transition.from.iter().chain(&transition.to) {
                touching[step].push(index);
            }
        }
        let (mut seen, mut followed) = (vec![false; self.steps.len()], vec![false; self.transitions.len()]);
        let mut starts = Vec::new();
        for first in 0..self.steps.len() {
            let (mut pending, mut start) = (vec![first], Vec::new());
            while let Some(step) = pending.pop() {
                if std::mem::replace(&mut seen[step], true) {
                    continue;
                }
                start.extend(self.steps[step].initial.then_some(step));
                for &index in touching[step].iter().filter(|&&it| !std::mem::replace(&mut followed[it], true)) {
                    pending.extend(self.transitions[index].from.iter().chain(&self.transitions[index].to));
                }
            }
            start.sort_unstable();
            starts.extend(Some(start).filter(|start| !start.is_empty()));
        }
        starts
    }

    fn explore(&self, start: Marking, budget: &mut usize) -> Option<(ElementId, String)> {
        let mut seen = FxHashSet::from_iter([start.clone()]);
        let mut pending = vec![start];
        let (mut fired, mut awaited) = (FxHashSet::default(), FxHashSet::default());
        while let Some(marking) = pending.pop() {
            let holds = |step: &StepIndex| marking.binary_search(step).is_ok();
            let mut outgoing: Vec<usize> = marking.iter().flat_map(|&it| &self.steps[it].outgoing).copied().collect();
            outgoing.sort_unstable();
            outgoing.dedup();
            let (enabled, waiting): (Vec<usize>, Vec<usize>) =
                outgoing.into_iter().partition(|&index| self.transitions[index].from.iter().all(holds));
            if let (None, Some(&join)) = (enabled.first(), waiting.first()) {
                return Some(self.deadlock(&self.transitions[join], &marking));
            }
            awaited.extend(waiting);
            for index in enabled {
                let transition = &self.transitions[index];
                *budget = budget.checked_sub(marking.len() + transition.to.len())?;
                fired.insert(index);
                if self.is_switched_off(transition) {
                    continue;
                }
                let mut next: Marking = marking.clone();
                next.retain(|step| transition.from.binary_search(step).is_err());
                if let Some(&step) = transition.to.iter().find(|step| next.binary_search(step).is_ok()) {
                    return Some(self.second_token(transition, step));
                }
                next.extend(&transition.to);
                next.sort_unstable();
                if seen.insert(next.clone()) {
                    pending.push(next);
                }
            }
        }
        let is_whole = !fired.iter().any(|&index| self.is_switched_off(&self.transitions[index]));
        let join = &self.transitions[*awaited.difference(&fired).min().filter(|_| is_whole)?];
        let steps = self.names(join.from.iter());
        Some((join.element, format!("this transition can never fire: {steps} are never active together")))
    }

    fn deadlock(&self, join: &Transition, marking: &Marking) -> (ElementId, String) {
        let names = |held: bool| self.names(join.from.iter().filter(|it| marking.binary_search(it).is_ok() == held));
        let (present, absent) = (names(true), names(false));
        (join.element, format!("the chart can deadlock: {present} can be left waiting here for {absent} for ever"))
    }

    fn second_token(&self, transition: &Transition, step: StepIndex) -> (ElementId, String) {
        let name = self.steps[step].name;
        (
            transition.element,
            format!("the chart can gain tokens: this transition can activate `{name}` while it is still active"),
        )
    }

    fn names<'s>(&self, steps: impl Iterator<Item = &'s StepIndex>) -> String {
        steps.map(|&step| format!("`{}`", self.steps[step].name)).collect::<Vec<_>>().join(" and ")
    }

    /// A condition of FALSE parks a branch on purpose.
    fn is_switched_off(&self, transition: &Transition) -> bool {
        self.written_condition(transition)
            .is_some_and(|(condition, negated)| as_bool(&boolean(condition.clone())) == Some(negated))
    }
}
