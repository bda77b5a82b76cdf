//! Abstract simulation: scan cycles one by one, on ranges.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;
use scanproof_base::Verdict;
use scanproof_ir::eval;
use scanproof_model::{Initializer, PouId, Storage, VarId};

use crate::domain::{AbstractValue, BoundOrigin, Cause, Range, Source};
use crate::outcome::merged;
use crate::plan::{Following, Plan};
use crate::report::Request;
use crate::run::{Effort, Run};
use crate::state::Cell;
use crate::{CheckOutcome, Context, RunReport, Values, family};

/// One instance, to which nothing happens but its own cycles and [`Self::set`].
pub struct Simulation<'a> {
    plan: Plan<'a>,
    /// The cells that have left their declared start.
    cells: BTreeMap<Cell, AbstractValue>,
    /// The variables without a lasting cell: those of the latest call, and those that no code names.
    others: BTreeMap<VarId, Range>,
    has_started: bool,
    has_run: bool,
    has_stopped: bool,
}

impl<'a> Simulation<'a> {
    pub fn new(values: &'a dyn Values, pou: PouId) -> Self {
        values.call_order().prepare_callees(values);
        let model = values.model();
        let inputs = model.pou(pou).parameters.iter().filter_map(|&it| Some((it, Context::omitted(model, it)?)));
        let plan = Plan::new(values, model.container(pou), Context::of_call(pou, inputs.collect()), Following::All);
        Self {
            plan,
            cells: BTreeMap::new(),
            others: BTreeMap::new(),
            has_started: false,
            has_run: false,
            has_stopped: false,
        }
    }

    fn lasting_cell(&self, variable: VarId) -> Option<Cell> {
        self.plan
            .cell_of(*self.plan.entries.first()?, variable)
            .filter(|&it| self.plan.cells[it].traits.lasts && self.plan.cells[it].is_leaf())
    }

    /// Gives an elementary variable any of these values.
    pub fn set(&mut self, variable: VarId, range: Range) {
        self.start();
        if let Some(cell) = self.lasting_cell(variable) {
            for &other in self.plan.sharing.overlapping(cell) {
                self.cells.insert(other, self.plan.unknown(other, Cause::Outside));
            }
            self.cells.insert(cell, AbstractValue::new(range, BoundOrigin::new(Cause::Outside, Source::Cell(cell.0))));
            return;
        }
        if self.plan.model.variable(variable).storage == Storage::Frame {
            self.plan.context.set(variable, AbstractValue::new(range.clone(), Cause::Outside));
        }
        self.others.insert(variable, range);
    }

    /// The values of an elementary variable after the latest cycle.
    pub fn get(&self, variable: VarId) -> Range {
        let (model, declared) = (self.plan.model, self.plan.model.variable(variable));
        let held = self.lasting_cell(variable).and_then(|cell| self.cells.get(&cell)).map(|it| &it.range);
        match (held.or(self.others.get(&variable)), &declared.initial) {
            _ if self.has_stopped => Range::EMPTY,
            _ if self.is_written_unseen(variable) => Range::all(model.repr(declared.ty)),
            (Some(range), _) => range.clone(),
            (None, Initializer::Value(value)) => Range::constant(value),
            (None, Initializer::Default) => Range::constant(&eval::zero(model, declared.ty)),
            (None, _) => Range::all(model.repr(declared.ty)),
        }
    }

    /// Only a callee that was not entered names it, so it has no cell that would show the change.
    fn is_written_unseen(&self, variable: VarId) -> bool {
        let writes = |&entry| {
            let writes = &self.plan.values.effects(self.plan.frame(entry).body.pou).writes;
            writes.own.contains(variable) || writes.shared.contains(variable)
        };
        self.has_run
            && self.plan.model.variable(variable).storage != Storage::Frame
            && self.lasting_cell(variable).is_none()
            && self.plan.entries.first().is_some_and(writes)
    }

    /// No run finished the latest cycle: each overflowed with `--overflow fault`, or looped for ever.
    pub fn has_stopped(&self) -> bool {
        self.has_stopped
    }

    fn start(&mut self) {
        if !std::mem::replace(&mut self.has_started, true) {
            let mut run = Run::new(&self.plan, Effort::quick(self.plan.values.options().overflow));
            let base = run.declared_state();
            let started = run.run_starters(base);
            self.cells = run.changed_values(base, started).collect();
        }
    }

    /// Runs one cycle while the clock reads `nanoseconds`. Gives the checks that may fail in it.
    pub fn run_cycle(&mut self, nanoseconds: i128) -> Vec<CheckOutcome> {
        self.start();
        self.has_run = true;
        let Some(&entry) = self.plan.entries.first().filter(|_| !self.has_stopped) else { return Vec::new() };
        let (plan, quick) = (&self.plan, Effort::quick(self.plan.values.options().overflow));
        for effort in [Effort { is_thorough: true, unrolled: plan.limits.simulated_rounds, ..quick }, quick] {
            let mut run = Run::new(plan, effort);
            run.clock = Some(nanoseconds);
            let base = run.declared_state();
            let start = run.with_values(base, self.cells.iter().map(|(&cell, value)| (cell, value)));
            let ends = run.call_entry(plan.frame(entry), start);
            if run.is_abandoned() {
                continue;
            }
            self.has_stopped = ends.is_empty();
            if let Some(end) = run.terms.join_all(&ends) {
                let (lasting, frame): (Vec<_>, Vec<_>) =
                    run.changed_values(base, end).partition(|it| plan.cells[it.0].traits.lasts);
                self.cells = lasting.into_iter().collect();
                self.others.extend(frame.into_iter().filter_map(|(cell, it)| {
                    Some((plan.cells[cell].variable().filter(|_| plan.cells[cell].parent.is_none())?, it.range))
                }));
            }
            return alarms(plan.values, &RunReport::new(plan, &run.log));
        }
        Vec::new()
    }
}

/// Those of the run, and those that its callees leave open where it did not enter them.
fn alarms(values: &dyn Values, report: &RunReport) -> Vec<CheckOutcome> {
    let mut checks: Vec<_> = report.checks().cloned().collect();
    let (mut pending, mut seen) = (report.requests.clone(), FxHashSet::default());
    while let Some(Request { family, context, .. }) = pending.pop() {
        // Earlier cycles may have called an instance with other values, so only a function keeps its arguments.
        let is_specific = context.state_is_unknown || !family::has_state(values.model(), family);
        let context = if is_specific { context.completed(values, family) } else { Context::free(values, family) };
        let context = if seen.len() < values.limits().simulated_contexts || context.state_is_unknown {
            context
        } else {
            Context::free(values, family)
        };
        if seen.insert((family, context.clone())) {
            let callee = values.analyze_in_context(family, &context);
            checks.extend(callee.checks().cloned());
            pending.extend_from_slice(&callee.requests);
        }
    }
    merged(checks).into_iter().filter(|it| it.verdict > Verdict::Proved).collect()
}
