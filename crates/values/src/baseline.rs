//! The quick analysis of a family with free inputs. Every family gets one, and most need no other.

use std::collections::BTreeMap;
use std::sync::Arc;

use scanproof_dataflow::{Access, Base};
use scanproof_ir::{CheckKind, InstrId, Op, Temp};
use scanproof_model::{PouId, SectionKind, VarId};

use crate::context::Reach;
use crate::domain::{Estimate, Range};
use crate::judge::quick_report;
use crate::plan::{CellInfo, Following, Plan, Role};
use crate::run::{Boundary, Effort, Event, Modes, Run};
use crate::{Context, EndlessLoop, Report, Values, family, waiting};

/// The most instructions, with all that they call, that are analyzed again for each caller.
const LIGHT_WEIGHT: u32 = 600;
/// The most instructions whose conditions are judged state by state.
const MAX_MACHINE_STEPS: u32 = 1_000;

#[derive(Debug, PartialEq, Eq)]
pub struct Baseline {
    pub logic: Vec<Logic>,
    /// How many checks the family's own bodies have.
    pub check_counts: Vec<(CheckKind, u64)>,
    pub(crate) report: Arc<Report>,
    results: Vec<(VarId, Estimate)>,
}

/// What one body does whatever its inputs are.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Logic {
    pub pou: PouId,
    /// By `BlockId`.
    pub reached: Vec<bool>,
    /// In order.
    pub constant_tests: Vec<ConstantTest>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ConstantTest {
    pub instruction: InstrId,
    pub value: bool,
    /// The first few values that it reads.
    pub operands: Vec<(Temp, Range)>,
}

/// All that a caller depends on. It holds no positions, so most edits of the callee leave it equal.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Summary {
    /// Of results, outputs and in-outs. Sorted.
    values: Vec<(VarId, Estimate)>,
    /// It or a callee has a check that is not proved for all arguments.
    pub(crate) has_open_checks: bool,
    /// Entering it from its caller could settle one of them.
    pub(crate) has_doubts: bool,
    pub(crate) has_members: bool,
    pub(crate) is_light: bool,
}

impl Logic {
    /// Takes over what can never happen. What always holds in one state is mostly a handshake with the state before.
    fn add_dead_ends(&mut self, by_state: Self) {
        let is_known = |test: &ConstantTest| {
            self.constant_tests.binary_search_by_key(&test.instruction, |it| it.instruction).is_ok()
        };
        let new: Vec<_> = by_state.constant_tests.into_iter().filter(|it| !it.value && !is_known(it)).collect();
        self.constant_tests.extend(new);
        self.constant_tests.sort_by_key(|it| it.instruction);
        self.reached.iter_mut().zip(by_state.reached).for_each(|(reached, still)| *reached &= still);
    }

    pub fn has_findings(&self) -> bool {
        !self.constant_tests.is_empty() || self.reached.contains(&false)
    }
}

impl Summary {
    pub(crate) fn value(&self, variable: VarId) -> Option<&Estimate> {
        self.values.binary_search_by_key(&variable, |it| it.0).ok().map(|index| &self.values[index].1)
    }
}

pub fn baseline(values: &dyn Values, family: PouId) -> Baseline {
    let plan = Plan::new(values, family, Context::free(values, family), Following::Standard);
    let mut run = Run::new(&plan, Effort { logs_tests: true, ..Effort::quick(values.options().overflow) });
    let boundary = run.run();
    let mut report = quick_report(&plan, &run);
    let is_new =
        |it: &EndlessLoop| !report.endless_loops.iter().any(|known| (known.pou, known.head) == (it.pou, it.head));
    let waits: Vec<_> = waiting::timer_loops(&plan).filter(is_new).collect();
    report.endless_loops.extend(waits);
    let (report, by_state) = (Arc::new(report), log_by_state(&plan, run.steps_taken()));
    let (mut logic, results) = (logic_of(&plan, &run.log, &report), results(&plan, &run.log, &boundary));
    for (plain, by_state) in logic.iter_mut().zip(by_state.map_or_else(Vec::new, |log| logic_of(&plan, &log, &report)))
    {
        plain.add_dead_ends(by_state);
    }
    Baseline { logic, check_counts: check_counts(values, family), report, results }
}

/// A second run with the states of a machine kept apart, if one state can settle what another tests.
fn log_by_state(plan: &Plan<'_>, quick_steps: u64) -> Option<Vec<Event>> {
    let is_setting = |(cell, info): (_, &CellInfo)| {
        let hints = plan.hints.of(cell);
        let is_own = info.traits.lasts && info.traits.outside.is_none() && hints.labels.is_none();

        is_own
            && hints.constants.is_some()
            && !hints.is_computed()
            && (hints.is_tested || !hints.limits.is_empty())
            && !plan.is_hidden(cell)
    };
    if plan.extent()[0] > MAX_MACHINE_STEPS
        || !plan.cells.iter().any(is_setting)
        || Modes::States.cells(plan).is_empty()
    {
        return None;
    }
    let quick = Effort::quick(plan.values.options().overflow);
    let mut run = Run::new(plan, Effort { is_thorough: true, modes: Modes::States, logs_tests: true, ..quick });
    run.affords(4 * quick_steps).then(|| run.run())?;
    (!run.is_abandoned()).then_some(run.log)
}

fn check_counts(values: &dyn Values, family: PouId) -> Vec<(CheckKind, u64)> {
    let bodies = family::own_pous(values.model(), family).filter_map(|pou| values.body(pou));
    let mut counts = BTreeMap::new();
    for kind in bodies.flat_map(|it| &it.instructions).filter_map(|it| it.op.check_kind()) {
        *counts.entry(kind).or_default() += 1;
    }
    counts.into_iter().collect()
}

pub fn summary(values: &dyn Values, family: PouId) -> Summary {
    let baseline = values.baseline(family);
    let mut counters = baseline.report.checks().filter_map(|it| it.doubt.as_ref()?.shared_counter);
    Summary {
        values: baseline.results.clone(),
        has_open_checks: baseline.report.has_open_checks(),
        has_doubts: baseline.report.deserves_a_closer_look()
            || counters.any(|it| values.model().variable(it).section == SectionKind::InOut),
        has_members: family::callable(values.model(), family).len() > 1,
        is_light: values.weight(family) <= LIGHT_WEIGHT,
    }
}

/// What a light function gives for these arguments.
pub fn summary_in(values: &dyn Values, function: PouId, context: &Context) -> Summary {
    let plan = Plan::new(values, function, context.clone(), Following::Standard);
    let mut run = Run::new(&plan, Effort::quick(values.options().overflow));
    let boundary = run.run();
    Summary { values: results(&plan, &run.log, &boundary), ..Summary::default() }
}

/// How many instructions a family has, with those of each call that it makes. All that are not light weigh the same.
pub fn weight(values: &dyn Values, family: PouId) -> u32 {
    let model = values.model();
    let mut weight = model.pou(family).base.filter(|&it| !values.is_cyclic(it)).map_or(0, |it| values.weight(it));
    for body in family::own_pous(model, family).filter_map(|pou| values.body(pou)) {
        for instruction in &body.instructions {
            weight += 1;
            if let Op::Call(call) = &instruction.op
                && Base::of_receiver(model, body, call) != Base::This
                && !values.is_cyclic(model.container(call.callee))
            {
                weight += values.weight(model.container(call.callee));
            }
            if weight > LIGHT_WEIGHT {
                return LIGHT_WEIGHT + 1;
            }
        }
    }
    weight
}

fn results(plan: &Plan<'_>, log: &[Event], boundary: &Boundary) -> Vec<(VarId, Estimate)> {
    let returned = log.iter().filter_map(|event| if let Event::Returned(values) = event { Some(values) } else { None });
    let is_seen = |id: VarId| match plan.model.variable(id).section {
        SectionKind::Output => true,
        SectionKind::Input | SectionKind::InOut => false,
        _ => plan.values.variable_facts(id).outside.any(Access::READS),
    };
    let members = plan.cells.iter().zip(&boundary.later).filter_map(|((_, info), value)| {
        Some((info.variable().filter(|&id| value.is_some() && is_seen(id))?, value.clone()?))
    });
    let mut results = BTreeMap::<VarId, Estimate>::new();
    for (id, value) in returned.flatten().cloned().chain(members).filter(|it| !it.1.range.is_empty()) {
        results.entry(id).and_modify(|known| *known = known.join(&value)).or_insert(value);
    }
    results.into_iter().map(|(id, value)| (id, value.without_sources())).collect()
}

fn logic_of(plan: &Plan<'_>, log: &[Event], report: &Report) -> Vec<Logic> {
    // A member that is called where the run did not follow may see states that the run never had.
    let misses_calls = report.requests.iter().any(|it| it.reach == Reach::MidCycle && it.family == plan.family);
    let is_covered = |pou| {
        plan.model.container(pou) == plan.family
            && !(misses_calls && pou != plan.family && plan.values.pou_facts(pou).called)
    };
    let mut bodies = BTreeMap::new();
    for frame in plan.frames.iter().filter(|it| it.role == Role::Own && is_covered(it.body.pou)) {
        bodies.insert(frame.body.pou, (vec![false; frame.body.blocks.len()], BTreeMap::new()));
    }
    for event in log {
        let (frame, test) = match *event {
            Event::Reached(frame, _) => (plan.frame(frame), InstrId(0)),
            Event::Varies(step) | Event::Decided(step, ..) => plan.locate(step),
            _ => continue,
        };
        let Some((reached, tests)) = bodies.get_mut(&frame.body.pou) else { continue };
        match event {
            Event::Reached(_, block) => reached[block.index()] = true,
            Event::Decided(_, value, operands) => {
                let first = || Some(ConstantTest { instruction: test, value: *value, operands: operands.to_vec() });
                let known = tests.entry(test).or_insert_with(first);
                *known = known.take().filter(|it: &ConstantTest| it.value == *value).map(|it| it.with(operands));
            }
            _ => _ = tests.insert(test, None),
        }
    }
    let logic = |(pou, (reached, tests)): (_, (_, BTreeMap<_, _>))| Logic {
        pou,
        reached,
        constant_tests: tests.into_values().flatten().collect(),
    };
    bodies.into_iter().map(logic).collect()
}

impl ConstantTest {
    fn with(mut self, operands: &[(Temp, Range)]) -> Self {
        for ((_, known), (_, more)) in self.operands.iter_mut().zip(operands) {
            *known = known.join(more);
        }
        self
    }
}
