//! A run on ranges, which stands for every run on values from them.

use std::collections::BTreeSet;

use anyhow::{Context, Result};
use scanproof_ir::InstrId;
use scanproof_model::{Owner, PouId, VarId};
use scanproof_sim::{Column, Simulator, Slot, declared_variables};
use scanproof_values::{CheckOutcome, Range, Simulation, Values};

use super::plan::Scenario;
use super::{Cell, Event, EventKind, Run};

pub(super) struct RangeRun<'a> {
    values: &'a dyn Values,
    simulation: Simulation<'a>,
    plan: &'a Scenario,
    /// The variables behind the plan's settings, trace columns and printed columns.
    set: Vec<VarId>,
    written: Vec<VarId>,
    read: Vec<VarId>,
    cycle_time: i128,
    cycles: u64,
    events: Vec<Event>,
    /// Each check is told of once.
    doubted: BTreeSet<(PouId, InstrId)>,
}

impl<'a> RangeRun<'a> {
    /// `simulator` made the plan's slots.
    pub(super) fn new(
        values: &'a dyn Values,
        simulator: &mut Simulator<'_>,
        pou: PouId,
        plan: &'a Scenario,
        cycle_time: i128,
    ) -> Result<Self> {
        let model = values.model();
        let globals =
            model.project().variables().filter(|(_, variable)| variable.owner == Owner::Global).map(|(id, _)| id);
        let candidates = declared_variables(model, pou).into_iter().chain(globals);
        let known: Vec<(Slot, VarId)> = candidates.filter_map(|id| Some((simulator.variable(id)?, id))).collect();
        let find = |name: &str, slot: Slot| {
            let found = known.iter().find(|(known, _)| *known == slot).map(|&(_, id)| id);
            found.with_context(|| format!("a run on ranges takes only whole variables, and `{name}` is part of one"))
        };
        let find_all = |columns: &[Column], slots: &[Slot]| -> Result<Vec<VarId>> {
            columns.iter().zip(slots).map(|(column, &slot)| find(&column.name, slot)).collect()
        };
        Ok(Self {
            values,
            simulation: Simulation::new(values, pou),
            plan,
            set: plan.settings.iter().map(|setting| find(&setting.name, setting.slot)).collect::<Result<_>>()?,
            written: find_all(&plan.trace.columns, &plan.written)?,
            read: find_all(&plan.shown, &plan.read)?,
            cycle_time,
            cycles: 0,
            events: Vec::new(),
            doubted: BTreeSet::new(),
        })
    }

    fn event_of(&self, outcome: &CheckOutcome) -> Option<Event> {
        let finding = scanproof_rules::report_alarm(self.values, outcome)?;
        let sites = [finding.site].into_iter().chain(outcome.alarm.as_ref()?.callers.iter().copied()).collect();
        Some(Event {
            cycle: self.cycles,
            kind: EventKind::Alarm,
            rule: Some(finding.rule),
            message: finding.message,
            sites,
        })
    }

    fn cell(&self, variable: VarId) -> Cell {
        let (model, range) = (self.values.model(), self.simulation.get(variable));
        match range.bounds(model.repr(model.variable(variable).ty)) {
            Some((only, _)) if range.is_constant() => Cell::Exact(only),
            _ => Cell::Range(range),
        }
    }
}

impl Run for RangeRun<'_> {
    fn next_cycle(&mut self) -> Option<Vec<Cell>> {
        let elapsed = self.cycle_time.saturating_mul(self.cycles.into());
        self.cycles = self.cycles.checked_add(1).filter(|&cycle| cycle <= self.plan.cycles)?;
        for (setting, &variable) in self.plan.settings.iter().zip(&self.set) {
            self.simulation.set(variable, Range::between(&setting.low, setting.high.as_ref().unwrap_or(&setting.low)));
        }
        for (column, value) in self.plan.trace.writes(self.cycles) {
            self.simulation.set(self.written[column], Range::constant(value));
        }
        for outcome in self.simulation.run_cycle(elapsed) {
            if self.doubted.insert((outcome.pou, outcome.instruction)) {
                self.events.extend(self.event_of(&outcome));
            }
        }
        if self.simulation.has_stopped() {
            let message = "no values from these ranges let the cycle come to its end".to_owned();
            self.events.push(Event {
                cycle: self.cycles,
                kind: EventKind::Fault,
                rule: None,
                message,
                sites: Vec::new(),
            });
            return None;
        }
        Some(self.read.iter().map(|&variable| self.cell(variable)).collect())
    }

    fn events(&self) -> &[Event] {
        &self.events
    }
}
