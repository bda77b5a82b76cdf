//! Runs POUs on random inputs, and looks for a step that the value analysis says cannot happen.

use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};

use fastrand::Rng;
use rustc_hash::{FxHashMap, FxHashSet};
use scanproof_dataflow::EagerFacts;
use scanproof_ir::{Body, InstrId, Program, eval};
use scanproof_model::{Origin, Owner, PouId, PouKind, SectionKind, VarId};
use scanproof_sim::{Executed, Settings, Simulator};
use scanproof_testkit::Compiled;
use scanproof_values::{Analysis, EagerValues, Limits, ProjectValues, Values, analyze, check_project};

use crate::claims::{self, Claim};
use crate::tiny_limits::TINY_LIMITS;
use crate::{Generated, MAIN, Stimulus, ranges};

/// Each run starts from the initial values. The long one lets narrow counters wrap.
const RUNS: [u32; 5] = [3, 3, 10, 30, 140];
const STEPS_IN_A_CYCLE: u64 = 20_000;
const STEPS_FOR_A_POU: u64 = 300_000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Violation {
    pub pou: String,
    /// 0 if it has no one place.
    pub line: u32,
    pub message: String,
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, line {}: {}", self.pou, self.line, self.message)
    }
}

/// How much was put to the test.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    pub pous: u64,
    pub cycles: u64,
    pub steps: u64,
    /// The distinct checks that ran and are called proved.
    pub proved_checks: u64,
    /// The distinct checks that failed.
    pub failed_checks: u64,
}

impl std::ops::Add for Tally {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            pous: self.pous + other.pous,
            cycles: self.cycles + other.cycles,
            steps: self.steps + other.steps,
            proved_checks: self.proved_checks + other.proved_checks,
            failed_checks: self.failed_checks + other.failed_checks,
        }
    }
}

/// A program that does not compile, or that crashes the analysis, is a violation with no line.
pub fn test_generated(program: &Generated, seed: u64) -> Result<Tally, Violation> {
    let unplaced = |message| Violation { pou: MAIN.to_owned(), line: 0, message };
    let test = || {
        let compiled = program.compile().map_err(|error| unplaced(format!("it does not compile: {error}")))?;
        let main = compiled.model().project().find_pou(MAIN).ok_or_else(|| unplaced("it is missing".to_owned()))?;
        let test = |oracle: &mut Oracle<'_>| {
            if seed.is_multiple_of(4) {
                ranges::test(oracle, main, seed)?;
            }
            oracle.test(main, seed)
        };
        if seed.is_multiple_of(3) {
            Oracle::with_limits(&compiled, &TINY_LIMITS, test)
                .map_err(|it| Violation { message: it.message + " (with tiny limits)", ..it })?;
        }
        Oracle::with(&compiled, test)
    };
    catch_unwind(AssertUnwindSafe(test)).unwrap_or_else(|_| Err(unplaced("the analysis crashes".to_owned())))
}

pub struct Oracle<'a> {
    compiled: &'a Compiled,
    pub(crate) values: &'a dyn Values,
    project: ProjectValues,
    claims: FxHashMap<PouId, Vec<Claim>>,
}

impl<'a> Oracle<'a> {
    /// Analyzes the project.
    pub fn with<T>(compiled: &Compiled, work: impl FnOnce(&mut Oracle<'_>) -> T) -> T {
        Self::with_limits(compiled, &Limits::DEFAULT, work)
    }

    fn with_limits<T>(compiled: &Compiled, limits: &'static Limits, work: impl FnOnce(&mut Oracle<'_>) -> T) -> T {
        let facts = EagerFacts::new(compiled);
        let values = EagerValues::with_limits(&facts, limits);
        let project = check_project(&values, &values);
        work(&mut Oracle { compiled, values: &values, project, claims: FxHashMap::default() })
    }

    /// The project's own POUs that can be run by themselves.
    pub fn subjects(&self) -> Vec<PouId> {
        let runs_alone = |id, kind| match kind {
            PouKind::Initializer | PouKind::Transition | PouKind::Interface => false,
            PouKind::Action => !self.values.pou_facts(id).called || self.values.pou_facts(id).called_from_outside,
            _ => true,
        };
        let own = self.values.model().project().pous().filter(|(_, pou)| pou.origin == Origin::Project && !pou.inline);
        own.filter(|&(id, pou)| runs_alone(id, pou.kind) && self.values.body(id).is_some()).map(|(id, _)| id).collect()
    }

    pub fn test(&mut self, pou: PouId, seed: u64) -> Result<Tally, Violation> {
        let (values, model) = (self.values, self.values.model());
        let Some(mut simulator) = self.simulator(pou) else { return Ok(Tally::default()) };
        let (mut stimulus, mut rng) = (Stimulus::new(values, seed), Rng::with_seed(seed));
        for variable in self.written_from_outside(pou) {
            simulator.variable(variable).into_iter().for_each(|slot| stimulus.drive(&mut simulator, slot));
        }
        let analysis = analyze(values, pou);
        values.body(pou).into_iter().for_each(|body| self.learn(body, &analysis));
        let (start, boundary) = (simulator.snapshot(), analysis.at_boundary());
        let (mut cycles, mut checks) = (0, FxHashSet::default());
        for length in RUNS {
            simulator.restore(&start);
            for _ in 0..length {
                if simulator.steps() > STEPS_FOR_A_POU {
                    break;
                }
                let before = simulator.snapshot();
                stimulus.apply(&mut simulator);
                simulator.advance_clock(if rng.u8(..10) == 0 { rng.i128(0..100_000_000_000) } else { 0 });
                cycles += 1;
                if !self.cycle(&mut simulator, pou, &mut checks)? {
                    // The controller would have stopped, so try other inputs.
                    simulator.restore(&before);
                }
                for (variable, range) in &boundary {
                    let Some((ty, value)) = simulator.variable(*variable).map(|it| (it.ty, simulator.get(it))) else {
                        continue;
                    };
                    if !range.contains(&value) {
                        let (name, value) = (&model.variable(*variable).name, eval::display(model, ty, &value));
                        let message = format!(
                            "between cycles `{name}` is {value}, but is said to be {}",
                            range.display(model, ty)
                        );
                        return Err(self.violation(pou, None, message));
                    }
                }
            }
        }
        let failed_checks = checks.iter().filter(|(.., failed)| *failed).count() as u64;
        Ok(Tally {
            pous: 1,
            cycles,
            steps: simulator.steps(),
            proved_checks: checks.len() as u64 - failed_checks,
            failed_checks,
        })
    }

    pub(crate) fn simulator(&self, pou: PouId) -> Option<Simulator<'a>> {
        let settings = Settings::new(self.values.model(), pou);
        Simulator::new(
            self.values,
            pou,
            Settings { step_limit: STEPS_IN_A_CYCLE, missing_code_is_inert: true, ..settings },
        )
        .ok()
    }

    /// Says whether the cycle came to its end. `checks` gets the proved ones that ran, and those that failed.
    fn cycle(
        &mut self,
        simulator: &mut Simulator<'_>,
        pou: PouId,
        checks: &mut FxHashSet<(PouId, InstrId, bool)>,
    ) -> Result<bool, Violation> {
        let (model, from_root) = (self.values.model(), self.is_root(pou));
        let mut violation = None;
        let outcome = simulator.cycle_observed(&mut |step: &Executed<'_>| {
            if violation.is_some() || model.pou(step.body.pou).origin != Origin::Project {
                return;
            }
            let claim = self.claim(step);
            if step.failed || claim.is_proved() {
                checks.insert((step.body.pou, step.instruction, step.failed));
            }
            let refutation = claim.refuted_by(model, step, from_root);
            violation = refutation.map(|message| self.violation(step.body.pou, Some(step.instruction), message));
        });
        violation.map_or(Ok(outcome.is_ok()), Err)
    }

    fn claim(&mut self, step: &Executed<'_>) -> &Claim {
        if !self.claims.contains_key(&step.body.pou) {
            self.learn(step.body, &analyze(self.values, step.body.pou));
        }
        &self.claims[&step.body.pou][step.instruction.index()]
    }

    fn learn(&mut self, body: &Body, analysis: &Analysis<'_>) {
        let logic = self.project.context_free_results.iter().flat_map(|it| &it.logic).find(|it| it.pou == body.pou);
        self.claims.insert(body.pou, claims::of_body(self.values, body, analysis, logic, &self.project.checks));
    }

    /// Whether the project leaves the inputs of the POU free, as a run by itself does.
    fn is_root(&self, pou: PouId) -> bool {
        let model = self.values.model();
        let family = model.container(pou);
        let members = model.pou(family).members.iter().copied();
        let is_used = |pou| self.values.pou_facts(pou).called_from_outside;
        ![family, pou].into_iter().any(|it| self.values.pou_facts(it).called)
            && !members.into_iter().any(is_used)
            && model.derived(family).is_empty()
    }

    /// The inputs and in-outs of the POU, its located variables, and the globals that it can name.
    pub(crate) fn written_from_outside(&self, pou: PouId) -> Vec<VarId> {
        let model = self.values.model();
        let own = model.pou(model.container(pou)).fields.iter().chain(&model.pou(pou).parameters).copied();
        let is_outer = |id: &VarId| {
            let variable = model.variable(*id);
            let is_open =
                matches!(variable.section, SectionKind::Input | SectionKind::InOut) || variable.address.is_some();
            (is_open || variable.owner == Owner::Global) && !variable.is_fixed() && !variable.implicit
        };
        let read = &self.values.effects(pou).reads.shared;
        let named = model
            .project()
            .variables()
            .filter(|&(id, it)| it.owner == Owner::Global && read.contains(id))
            .map(|(id, _)| id);
        let mut variables: Vec<VarId> = own.chain(named).filter(is_outer).collect();
        variables.sort_unstable();
        variables.dedup();
        variables
    }

    pub(crate) fn violation(&self, pou: PouId, instruction: Option<InstrId>, message: String) -> Violation {
        let site = self.values.body(pou).zip(instruction).map(|(body, id)| body.site(body.instruction(id).node));
        let line = self.compiled.line(site.unwrap_or(self.values.model().pou(pou).site()));
        Violation { pou: self.values.model().qualified_name(pou), line, message }
    }
}
