//! Takes turns at proving and refuting, cheap attempts first.

use scanproof_dataflow::Facts;
use scanproof_sim::default_cycle_time;

use crate::budget::Budget;
use crate::circuit::{Bit, Precision};
use crate::execute::{Execution, Failure};
use crate::proof::{self, Guesses, KnownRange};
use crate::replay::{Aim, Replayer};
use crate::search::Search;
use crate::system::{System, World};
use crate::term::Term;
use crate::witness::Witness;

/// In nanoseconds, for timers that are too short or too long for the usual cycle time.
const OTHER_CYCLE_TIMES: [i128; 2] = [1_000_000, 60_000_000_000];
/// The least that the solver spends on each gate of a circuit.
const STEPS_PER_GATE: u64 = 10;
/// The most steps that an induction looks back.
const INDUCTION_DEPTH: usize = 8;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Decision {
    Proved,
    Violated(Witness),
    /// With the reason.
    Unknown(String),
}

pub(crate) struct Question<'q, 'a> {
    pub facts: &'a dyn Facts,
    pub execution: &'q Execution<'a>,
    /// The ways in which one cycle can meet the aim.
    pub failures: &'q [Failure],
    pub aim: Aim<'a>,
    pub known: &'q [KnownRange],
    /// The budget of each stage.
    pub steps: u64,
    /// A witness may change variables that the POU itself writes, and may need another cycle time.
    pub far_fetched: bool,
}

/// The attempts at a proof on one system.
struct Prover {
    system: System,
    invariant: Bit,
    /// A bad step was found in it, or it was tried before, so no proof is sought.
    reachable: bool,
}

impl Question<'_, '_> {
    pub fn decide(&self) -> Decision {
        match (self.decide_on_terms(), self.execution.caveat) {
            (Decision::Proved, Some(caveat)) => Decision::Unknown(caveat.to_owned()),
            (decision, _) => decision,
        }
    }

    fn decide_on_terms(&self) -> Decision {
        let (mut search, mut last) = (None, None);
        let precisions = self.precisions();
        for &precision in &precisions {
            self.facts.checkpoint();
            // A check that cannot fail only because another one fails first is not proved.
            let ignores_faults = matches!(self.aim, Aim::Failure(..)) && precision == Precision::Whole;
            let for_proofs = if ignores_faults { Precision::Exact } else { precision };
            let system = System::new(self.execution, self.failures, for_proofs, World::Worst);
            if proof::is_impossible(&system, &mut self.budget()) == Ok(true) {
                return Decision::Proved;
            }
            let repeated = ignores_faults && !System::estimate(self.execution, self.failures, Precision::Coarse).1;
            let prover = last.insert(Prover { system, invariant: Bit::TRUE, reachable: repeated });
            let search = search.get_or_insert_with(|| self.search(self.usual_cycle_time()));
            if let Some(decision) = self.attempt(prover, search.as_mut().ok(), precision, &precisions) {
                return decision;
            }
        }
        match last.zip(search) {
            Some((prover, Ok(mut search))) => match self.last_resort(&prover, &mut search, &precisions) {
                Some(witness) => Decision::Violated(witness),
                None => Decision::Unknown(self.reason(&prover, search.replayer.refusal)),
            },
            Some((prover, Err(refusal))) => Decision::Unknown(self.reason(&prover, Some(refusal))),
            None => Decision::Unknown("it depends on more code than the budget allows for".to_owned()),
        }
    }

    /// The coarse one, and the finest that differs from it and fits the budget.
    fn precisions(&self) -> Vec<Precision> {
        let estimate = |precision| System::estimate(self.execution, self.failures, precision);
        let fits = |&precision: &Precision| estimate(precision).0 * STEPS_PER_GATE <= self.steps;
        let faults = self.execution.cycle.halts != Term::FALSE;
        let finer = [faults.then_some(Precision::Whole), estimate(Precision::Coarse).1.then_some(Precision::Exact)];
        [Some(Precision::Coarse).filter(fits), finer.into_iter().flatten().find(fits)].into_iter().flatten().collect()
    }

    fn budget(&self) -> Budget {
        Budget::new(self.steps)
    }

    fn usual_cycle_time(&self) -> i128 {
        default_cycle_time(self.facts.model(), self.execution.cells.subject)
    }

    fn attempt(
        &self,
        prover: &mut Prover,
        mut search: Option<&mut Search>,
        precision: Precision,
        all: &[Precision],
    ) -> Option<Decision> {
        if let Some(witness) = search.as_mut().and_then(|search| search.short(precision)) {
            return Some(Decision::Violated(witness));
        }
        // No trace is worth looking for if the simulator cannot run the POU.
        search = search.filter(|search| search.replayer.refusal.is_none());
        let timed = prover.system.clock.is_some() && precision == Precision::Coarse;
        if (timed && self.holds_at_any_time()) || self.by_induction(prover, Guesses::Flags) {
            return Some(Decision::Proved);
        }
        // Hard arithmetic does not slow a run down, so steady inputs are tried once, at the finest precision.
        let finest = all.last().filter(|_| precision == Precision::Coarse);
        let steady = |search: &mut Search| search.steady(*finest?);
        if let Some(witness) =
            search.as_mut().and_then(|it| steady(it).or_else(|| timed.then(|| it.waiting(precision))?))
        {
            return Some(Decision::Violated(witness));
        }
        if self.by_harder_proof(prover) {
            return Some(Decision::Proved);
        }
        if let Some(witness) = search.and_then(|search| search.long(precision)) {
            return Some(Decision::Violated(witness));
        }
        (self.far_fetched && self.by_reachability(prover, 4 * self.steps)).then_some(Decision::Proved)
    }

    /// Whether it holds however long each timer takes, which spares the solver all arithmetic on times.
    fn holds_at_any_time(&self) -> bool {
        let system = System::new(self.execution, self.failures, Precision::Timeless, World::Worst);
        let mut prover = Prover { system, invariant: Bit::TRUE, reachable: false };
        self.by_induction(&mut prover, Guesses::Flags) || self.by_harder_proof(&mut prover)
    }

    fn by_harder_proof(&self, prover: &mut Prover) -> bool {
        self.by_reachability(prover, self.steps / 6)
            || self.by_induction(prover, Guesses::Numbers(self.known))
            || self.by_reachability(prover, self.steps / 2)
    }

    fn by_induction(&self, prover: &mut Prover, guesses: Guesses) -> bool {
        if prover.reachable {
            return false;
        }
        let lemmas = proof::lemmas(&mut prover.system, self.execution, prover.invariant, guesses, &mut self.budget());
        prover.invariant = lemmas.unwrap_or(prover.invariant);
        let depth = if matches!(guesses, Guesses::Flags) { 1 } else { INDUCTION_DEPTH };
        let holds = proof::induction(&prover.system, prover.invariant, depth, &mut Budget::new(self.steps / 2));
        prover.reachable = holds == Ok(Some(false));
        holds == Ok(Some(true))
    }

    fn by_reachability(&self, prover: &mut Prover, steps: u64) -> bool {
        if prover.reachable {
            return false;
        }
        let holds = proof::is_unreachable(&mut prover.system, prover.invariant, &mut Budget::new(steps));
        prover.reachable = holds == Ok(false);
        holds == Ok(true)
    }

    fn last_resort(&self, prover: &Prover, search: &mut Search, precisions: &[Precision]) -> Option<Witness> {
        let inexact = !prover.system.blaster.causes.is_empty();
        inexact.then(|| search.simulated(*precisions.last()?)).flatten().or_else(|| {
            precisions.iter().filter(|_| self.far_fetched).find_map(|&precision| {
                let cycle_times = OTHER_CYCLE_TIMES.into_iter().filter(|_| prover.system.clock.is_some());
                let mut others = cycle_times.filter_map(|cycle_time| self.search(cycle_time).ok());
                others.find_map(|mut other| other.waiting(precision)).or_else(|| search.meddling(precision))
            })
        })
    }

    fn reason(&self, prover: &Prover, refusal: Option<String>) -> String {
        let causes: Vec<String> = prover.system.blaster.causes.iter().take(3).map(ToString::to_string).collect();
        let interludes =
            prover.system.interludes.iter().take(3).map(|&it| format!("`{}`", self.facts.model().qualified_name(it)));
        let interludes: Vec<String> = interludes.collect();
        match refusal {
            _ if !causes.is_empty() => format!("it depends on {}", causes.join(", and on ")),
            Some(refusal) => format!("it is not proved, and the simulator {refusal}"),
            None if prover.reachable && !interludes.is_empty() => {
                format!(
                    "no trace of inputs was found to violate it, but a call between two cycles may: {}",
                    interludes.join(", ")
                )
            }
            None if prover.reachable && prover.system.latches.iter().any(|latch| latch.initial.is_none()) => {
                "it depends on a start that FB_init, or the declaration of some instance, gives a variable".to_owned()
            }
            None if prover.reachable => {
                "it can fail in a way that no trace of inputs was found to replay, such as with cycles of uneven length"
                    .to_owned()
            }
            None => "neither a proof nor a witness was found within the budget".to_owned(),
        }
    }
}

impl<'q, 'a> Question<'q, 'a> {
    fn search(&self, cycle_time: i128) -> Result<Search<'q, 'a>, String> {
        let replayer = Replayer::new(self.facts, self.execution.cells.subject, self.aim, cycle_time);
        Ok(Search::new(
            self.execution,
            self.failures,
            replayer.map_err(|fault| format!("cannot start: {}", fault.message))?,
            self.steps,
        ))
    }
}
