//! Whether run-time checks can fail, judged from the POUs that nothing calls.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;
use scanproof_dataflow::Facts;
use scanproof_ir::InstrId;
use scanproof_model::{Origin, PouId, PouKind};

use crate::callers::{Callers, is_entry};
use crate::decide::{Decision, Question};
use crate::execute::{Request, execute};
use crate::proof::KnownRange;
use crate::replay::Aim;

/// The budget of each stage of the search for one check.
const STAGE_STEPS: u64 = 1_000_000;
/// No check gets less than the budget divided by this.
const LEAST_SHARE: u64 = 8;
/// A check that more entries reach is not proved, and only these are searched for a witness.
const ENTRIES_PER_CHECK: usize = 16;

pub type CheckId = (PouId, InstrId);

/// The checks to decide for one POU that the outside calls.
#[derive(Clone, Debug)]
pub struct Entry {
    pub pou: PouId,
    pub checks: Vec<CheckId>,
}

/// Splits the work by entry, and puts the answers together again.
pub struct Confirmation {
    pub entries: Vec<Entry>,
    /// For the POU of each check, itself and all that call it, directly or not.
    callers: FxHashMap<PouId, BTreeSet<PouId>>,
    /// POUs that may run in a way that `entries` do not cover.
    uncovered: BTreeSet<PouId>,
    pub(crate) steps: u64,
}

impl Confirmation {
    pub fn new(facts: &dyn Facts, checks: &[CheckId]) -> Self {
        let (model, direct) = (facts.model(), Callers::new(facts));
        let opaque = model.project().pous().any(|(pou, _)| facts.usage(pou).opaque);
        let (mut callers, mut uncovered) = (FxHashMap::default(), BTreeSet::new());
        let mut entries = BTreeMap::<PouId, Vec<CheckId>>::new();
        for &check in checks {
            let above: &BTreeSet<PouId> = callers.entry(check.0).or_insert_with(|| direct.above([check.0], None));
            let is_own_entry = |&pou: &PouId| model.pou(pou).origin == Origin::Project && is_entry(facts, pou);
            let found: Vec<PouId> = above.iter().copied().filter(is_own_entry).collect();
            let is_initializer = |&pou: &PouId| model.pou(pou).kind == PouKind::Initializer;
            // Code that is not understood may call anything, and a POU that only calls itself is an entry too.
            let called_unseen =
                (opaque && found != [check.0]) || above.iter().any(|&pou| facts.pou_facts(pou).recursive);
            if found.is_empty() || found.len() > ENTRIES_PER_CHECK || found.iter().any(is_initializer) || called_unseen
            {
                uncovered.insert(check.0);
            }
            for pou in found.into_iter().filter(|pou| !is_initializer(pou)).take(ENTRIES_PER_CHECK) {
                entries.entry(pou).or_default().push(check);
            }
        }
        Self {
            entries: entries.into_iter().map(|(pou, checks)| Entry { pou, checks }).collect(),
            callers,
            uncovered,
            steps: STAGE_STEPS,
        }
    }

    /// One answer for each of the entry's checks.
    pub fn decide(&self, facts: &dyn Facts, entry: &Entry, known: &[KnownRange]) -> Vec<Decision> {
        let execution = match execute(facts, Request { interludes: true, ..Request::new(entry.pou) }) {
            Ok(execution) => execution,
            Err(error) => return vec![Decision::Unknown(error.to_string()); entry.checks.len()],
        };
        // The checks of one entry tend to be equally hard, so each that stays open leaves less for the next.
        let mut steps = self.steps;
        let decide = |&check: &CheckId| {
            let failures = execution.cycle.failures.get(&check).map_or(&[][..], Vec::as_slice);
            let aim = Aim::Failure(check.0, check.1);
            match (Question { facts, execution: &execution, failures, aim, known, steps, far_fetched: false }).decide()
            {
                Decision::Proved if execution.unexplored.iter().any(|pou| self.callers[&check.0].contains(pou)) => {
                    Decision::Unknown("it may run in a call that cannot be followed".to_owned())
                }
                Decision::Unknown(reason) => {
                    steps = (steps / 4 * 3).max(self.steps / LEAST_SHARE);
                    Decision::Unknown(reason)
                }
                decision => decision,
            }
        };
        entry.checks.iter().map(decide).collect()
    }

    /// A check fails if it does from one entry, and is proved if it is from all. `answers` follow `entries`.
    pub fn conclude(&self, answers: Vec<Vec<Decision>>) -> BTreeMap<CheckId, Decision> {
        let mut decisions = BTreeMap::new();
        for (&check, answer) in self.entries.iter().flat_map(|entry| &entry.checks).zip(answers.into_iter().flatten()) {
            let unseen = || Decision::Unknown("it may be called in a way that is not followed".to_owned());
            let known = decisions
                .entry(check)
                .or_insert_with(|| if self.uncovered.contains(&check.0) { unseen() } else { Decision::Proved });
            match (&*known, &answer) {
                (Decision::Violated(old), Decision::Violated(new)) if new.script.cycles() < old.script.cycles() => {
                    *known = answer
                }
                (Decision::Violated(_), _) | (_, Decision::Proved) => {}
                _ => *known = answer,
            }
        }
        decisions
    }
}
