//! A run on single values.

use std::collections::BTreeSet;

use scanproof_ir::{InstrId, Program};
use scanproof_model::PouId;
use scanproof_rules::Rule;
use scanproof_sim::{Failure, Fault, FaultKind, Simulator};

use super::plan::Scenario;
use super::{Cell, Event, EventKind, Run};

pub(super) struct ConcreteRun<'a> {
    program: &'a dyn Program,
    simulator: Simulator<'a>,
    plan: &'a Scenario,
    events: Vec<Event>,
    /// Each check is told of once.
    failed: BTreeSet<(PouId, InstrId)>,
}

impl<'a> ConcreteRun<'a> {
    pub(super) fn new(program: &'a dyn Program, simulator: Simulator<'a>, plan: &'a Scenario) -> Self {
        Self { program, simulator, plan, events: Vec::new(), failed: BTreeSet::new() }
    }

    fn survived(&self, failure: &Failure) -> Option<Event> {
        let body = self.program.body(failure.pou)?;
        let instruction = body.instruction(failure.instruction);
        Some(Event {
            cycle: self.simulator.cycles(),
            kind: EventKind::Failure,
            rule: instruction.op.check_kind().map(Rule::of_check),
            message: failure.message(self.program),
            sites: vec![body.site(instruction.node)],
        })
    }
}

impl Run for ConcreteRun<'_> {
    fn next_cycle(&mut self) -> Option<Vec<Cell>> {
        let cycle = self.simulator.cycles().checked_add(1).filter(|&cycle| cycle <= self.plan.cycles)?;
        for setting in &self.plan.settings {
            self.simulator.set(setting.slot, &setting.low);
        }
        for (column, value) in self.plan.trace.writes(cycle) {
            self.simulator.set(self.plan.written[column], value);
        }
        let outcome = self.simulator.cycle();
        if let Err(Fault { cause: FaultKind::Check(_, fatal), .. }) = &outcome {
            self.failed.insert((fatal.pou, fatal.instruction));
        }
        for failure in self.simulator.failures() {
            if self.failed.insert((failure.pou, failure.instruction)) {
                self.events.extend(self.survived(failure));
            }
        }
        outcome.map_err(|fault| self.events.push(event_of(fault))).ok()?;
        Some(self.plan.read.iter().map(|&slot| Cell::Exact(self.simulator.get(slot))).collect())
    }

    fn events(&self) -> &[Event] {
        &self.events
    }
}

pub(super) fn event_of(fault: Fault) -> Event {
    let kind = if fault.cause.is_refusal() { EventKind::Refusal } else { EventKind::Fault };
    let rule = if let FaultKind::Check(kind, _) = fault.cause { Some(Rule::of_check(kind)) } else { None };
    let advice = match &fault.cause {
        FaultKind::Missing(_) => "; supply its source with --library",
        FaultKind::NotUnderstood(_) => "; `scanproof check` tells why",
        _ => "",
    };
    Event { cycle: fault.cycle, kind, rule, message: fault.message + advice, sites: fault.sites }
}
