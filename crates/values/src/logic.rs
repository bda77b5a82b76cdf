//! The conditions that have one value, and the blocks that no cycle reaches.

use std::collections::BTreeMap;

use scanproof_ir::{InstrId, Temp};
use scanproof_model::PouId;

use crate::Range;
use crate::plan::{CellInfo, Plan, Role};
use crate::run::{Effort, Event, Partitioning, Run};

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

pub(crate) fn of_run(plan: &Plan<'_>, run: &Run<'_, '_>) -> Vec<Logic> {
    let mut logic = logic_of(plan, &run.log);
    if let Some(log) = log_by_state(plan, run.steps_taken()) {
        for (plain, by_state) in logic.iter_mut().zip(logic_of(plan, &log)) {
            plain.add_dead_ends(by_state);
        }
    }
    logic
}

/// A second run with the states of a machine kept apart, if one state can settle what another tests.
fn log_by_state(plan: &Plan<'_>, quick_steps: u64) -> Option<Vec<Event>> {
    let is_setting = |(cell, info): (_, &CellInfo)| {
        let uses = plan.pre_analysis.of(cell);
        let is_own = info.traits.lasts && info.traits.outside.is_none() && uses.labels.is_none();
        is_own
            && uses.constants.is_some()
            && !uses.is_computed()
            && (uses.is_tested || !uses.threshold_sources.is_empty())
            && !plan.is_hidden(cell)
    };
    if plan.extent().points > plan.limits.partitioned_logic_instructions
        || !plan.cells.iter().any(is_setting)
        || Partitioning::States.cells(plan).is_empty()
    {
        return None;
    }
    let quick = Effort::quick(plan.values.options().overflow);
    let mut run =
        Run::new(plan, Effort { is_thorough: true, partitioning: Partitioning::States, logs_tests: true, ..quick });
    if !run.affords(plan.limits.partitioned_logic_growth * quick_steps) {
        return None;
    }
    run.run();
    if run.is_abandoned() { None } else { Some(run.log) }
}

fn logic_of(plan: &Plan<'_>, log: &[Event]) -> Vec<Logic> {
    let is_covered = |pou| plan.model.container(pou) == plan.family && !plan.misses_calls_of(pou);
    let mut bodies = BTreeMap::new();
    for frame in plan.frames.iter().filter(|it| it.role == Role::Own && is_covered(it.body.pou)) {
        bodies.insert(frame.body.pou, (vec![false; frame.body.blocks.len()], BTreeMap::new()));
    }
    for event in log {
        let (frame, test) = match *event {
            Event::Reached(frame, _) => (plan.frame(frame), InstrId(0)),
            Event::Varies(point) | Event::Decided(point, ..) => plan.locate(point),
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
