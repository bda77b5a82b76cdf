//! What one run found: verdicts, endless loops, and the calls whose callees must be judged next.

use std::collections::BTreeMap;

use scanproof_base::{Site, Verdict};
use scanproof_dataflow::Base;
use scanproof_ir::{BlockId, CheckKind, InstrId, Op};
use scanproof_model::{Origin as PouOrigin, PouId, VarId};

use crate::context::Reach;
use crate::domain::{Cause, Estimate, Range, Source};
use crate::plan::{Frame, Plan, Role};
use crate::run::{Event, Failure};
use crate::state::Cell;
use crate::{Context, family};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Report {
    /// In the family's own code. Sorted; a check that is not listed was not reached.
    pub(crate) own: Vec<CheckOutcome>,
    /// In the callees that the run entered. Sorted.
    pub(crate) foreign: Vec<CheckOutcome>,
    pub(crate) requests: Vec<Request>,
    pub(crate) endless_loops: Vec<EndlessLoop>,
    /// A closer look could settle a doubt in a callee.
    pub(crate) has_doubtful_callee: bool,
    pub(crate) is_exhausted: bool,
    /// Of the quick run.
    pub(crate) steps: u64,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CheckOutcome {
    pub pou: PouId,
    pub instruction: InstrId,
    pub kind: CheckKind,
    pub verdict: Verdict,
    /// Unless it is proved or unreachable.
    pub doubt: Option<Box<Doubt>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Doubt {
    /// Of the checked value, on the paths where the check may fail.
    pub value: Range,
    /// The values that pass, where that is a range.
    pub allowed: Range,
    /// Of the bound that crosses the limit.
    pub cause: Cause,
    pub provenance: Option<Provenance>,
    /// The calls that lead here, innermost first.
    pub callers: Vec<Site>,
    /// The global or in-out that overflows here, unless another POU stops it.
    pub(crate) shared_counter: Option<VarId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Provenance {
    Instruction(Site),
    Variable(VarId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct EndlessLoop {
    pub pou: PouId,
    pub head: BlockId,
    /// The block after the loop.
    pub end: BlockId,
    pub ending: Ending,
}

/// What it would take to end a loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Nothing,
    Overflow,
    /// Another path through it, which the same values never take.
    Change,
    /// The clock would have to move within the cycle.
    Timer,
}

/// Calls whose callee has checks that depend on its arguments.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Request {
    pub family: PouId,
    pub reach: Reach,
    pub context: Context,
    pub callers: Vec<Site>,
}

impl CheckOutcome {
    pub(crate) fn key(&self) -> (PouId, InstrId) {
        (self.pou, self.instruction)
    }

    pub(crate) fn cause(&self) -> Option<Cause> {
        self.doubt.as_ref().map(|it| it.cause)
    }

    /// Takes in another way to reach the same check. It has failed only if it fails on both.
    pub(crate) fn merge(&mut self, other: Self) {
        let (least, worst) = (self.verdict.min(other.verdict), self.verdict.max(other.verdict));
        match (&mut self.doubt, other.doubt) {
            (Some(own), Some(theirs)) if least >= Verdict::Suspect && own.callers == theirs.callers => {
                own.value = own.value.join(&theirs.value);
            }
            (own, theirs) if other.verdict > self.verdict => *own = theirs,
            _ => {}
        }
        let is_mixed = worst == Verdict::Failed && !matches!(least, Verdict::Failed | Verdict::Unreachable);
        self.verdict = if is_mixed { Verdict::Suspect } else { worst };
    }

    /// Whether relations, modes or followed calls could change the verdict in a way that matters.
    pub(crate) fn deserves_a_closer_look(&self) -> bool {
        match (self.verdict, self.cause()) {
            (Verdict::Suspect, _) | (Verdict::Unproven, Some(Cause::Call | Cause::Widened)) => true,
            (Verdict::Unproven, Some(cause)) => {
                cause != Cause::Missing && matches!(self.kind, CheckKind::Divisor | CheckKind::Index)
            }
            _ => false,
        }
    }
}

/// One outcome for each check, sorted.
pub(crate) fn merged(mut outcomes: Vec<CheckOutcome>) -> Vec<CheckOutcome> {
    outcomes.sort_by_key(CheckOutcome::key);
    let mut merged: Vec<CheckOutcome> = Vec::with_capacity(outcomes.len());
    for outcome in outcomes {
        match merged.last_mut().filter(|last| last.key() == outcome.key()) {
            Some(last) => last.merge(outcome),
            None => merged.push(outcome),
        }
    }
    merged.shrink_to_fit();
    merged
}

impl Report {
    pub(crate) fn new(plan: &Plan<'_>, log: &[Event], is_exhausted: bool) -> Self {
        let mut report = Self { is_exhausted, ..Self::default() };
        let mut is_proved = vec![false; plan.extent()[0] as usize];
        let (mut requests, mut loops) = (BTreeMap::new(), BTreeMap::new());
        let key_of = |frame, head: BlockId| {
            (plan.frame(frame).body.pou, head, BlockId(plan.frame(frame).loop_ends[head.index()]))
        };
        for event in log {
            match event {
                Event::Proved(step) if !std::mem::replace(&mut is_proved[*step as usize], true) => {
                    report.add(plan, *step, None)
                }
                Event::Doubted(step, failure) => report.add(plan, *step, Some(failure)),
                Event::Called(step, arguments) => {
                    add_requests(plan, *step, arguments, &mut requests);
                    let summary = plan.calls[step].summary.as_ref();
                    report.has_doubtful_callee |= summary.is_some_and(|it| it.is_light && it.has_doubts);
                }
                &Event::Looped { frame, head, ends } => {
                    loops.entry(key_of(frame, head)).or_insert([false; 2])[0] |= ends
                }
                &Event::Stalled(frame, head) => loops.entry(key_of(frame, head)).or_insert([false; 2])[1] = true,
                _ => {}
            }
        }
        for ((pou, head, end), [ends, stalls]) in loops {
            let ending = if ends { Ending::Change } else { Ending::Nothing };
            report.endless_loops.extend((stalls || !ends).then_some(EndlessLoop { pou, head, end, ending }));
        }
        Self {
            own: merged(report.own),
            foreign: merged(report.foreign),
            requests: requests.into_values().collect(),
            ..report
        }
    }

    fn add(&mut self, plan: &Plan<'_>, step: u32, failure: Option<&Failure>) {
        let (frame, instruction) = plan.locate(step);
        let Some(kind) = frame.body.instruction(instruction).op.check_kind() else { return };
        let doubt = failure.map(|failure| {
            Box::new(Doubt {
                value: failure.value.clone(),
                allowed: failure.allowed.clone(),
                cause: failure.origin.cause(),
                provenance: provenance(plan, failure.origin.source()),
                callers: callers(plan, frame.caller),
                shared_counter: failure.shared_counter,
            })
        });
        let verdict = failure.map_or(Verdict::Proved, |it| it.verdict);
        let outcomes = if frame.role == Role::Own { &mut self.own } else { &mut self.foreign };
        outcomes.push(CheckOutcome { pou: frame.body.pou, instruction, kind, verdict, doubt });
    }

    pub(crate) fn checks(&self) -> impl Iterator<Item = &CheckOutcome> {
        self.own.iter().chain(&self.foreign)
    }

    pub(crate) fn has_open_checks(&self) -> bool {
        !self.requests.is_empty() || self.checks().any(|it| it.verdict > Verdict::Proved)
    }

    pub(crate) fn deserves_a_closer_look(&self) -> bool {
        self.has_doubtful_callee || self.checks().any(CheckOutcome::deserves_a_closer_look)
    }
}

/// The sites of a call and of the calls around it, without those that hand nothing over.
fn callers(plan: &Plan<'_>, step: Option<u32>) -> Vec<Site> {
    let calls = std::iter::successors(step.map(|it| plan.locate(it)), |(frame, _)| Some(plan.locate(frame.caller?)));
    let is_written = |(frame, at): &(&Frame<'_>, InstrId)| match &frame.body.instruction(*at).op {
        Op::Call(call) => {
            !call.inputs.is_empty() || !call.in_outs.is_empty() || plan.calls[&frame.step(*at)].base != Base::This
        }
        _ => false,
    };
    calls.filter(is_written).map(|(frame, at)| frame.body.site(frame.body.instruction(at).node)).collect()
}

/// Code that the user does not see is stood for by its call.
fn provenance(plan: &Plan<'_>, source: Source) -> Option<Provenance> {
    match source {
        Source::None => None,
        Source::Step(step) => {
            let mut calls =
                std::iter::successors(Some(plan.locate(step)), |(frame, _)| Some(plan.locate(frame.caller?)));
            let (frame, at) = calls.find(|(frame, _)| plan.model.pou(frame.body.pou).origin == PouOrigin::Project)?;
            Some(Provenance::Instruction(frame.body.site(frame.body.instruction(at).node)))
        }
        Source::Cell(cell) => {
            let is_shown = |&id: &VarId| match plan.model.variable(id).owner {
                scanproof_model::Owner::Pou(pou) => plan.model.pou(pou).origin == PouOrigin::Project,
                _ => true,
            };
            plan.cells
                .outward(Cell(cell))
                .filter_map(|it| plan.cells[it].variable())
                .find(is_shown)
                .map(Provenance::Variable)
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Instance {
    /// By the member that is called on it.
    Running(PouId),
    /// By its cell, or for a function by the step of the call.
    Named(u32),
}

/// All calls on one instance make one request, and so does each call of a function.
fn add_requests(
    plan: &Plan<'_>,
    step: u32,
    arguments: &[(VarId, Estimate)],
    requests: &mut BTreeMap<(PouId, Reach, Instance), Request>,
) {
    let (frame, at) = plan.locate(step);
    let (Op::Call(named), call) = (&frame.body.instruction(at).op, &plan.calls[&step]) else { return };
    for &(family, entry) in &call.targets {
        let as_seen = |(id, value): &(VarId, Estimate)| {
            (family::corresponding(plan.model, named.callee, entry, *id).unwrap_or(*id), value.clone())
        };
        let (context, group) = match (call.reach, call.receiver) {
            (Reach::MidCycle, _) => (Context::mid_cycle(entry), Instance::Running(entry)),
            (_, receiver) => {
                let mut context = Context::of_call(entry, arguments.iter().map(as_seen).collect());
                context.list_the_rest(plan.model, family, entry);
                (context, Instance::Named(receiver.map_or(step, |cell| cell.0)))
            }
        };
        let request =
            || Request { family, reach: call.reach, context: context.clone(), callers: callers(plan, Some(step)) };
        let known = requests.entry((family, call.reach, group)).or_insert_with(request);
        if known.callers == callers(plan, Some(step)) {
            known.context.join(&context)
        } else {
            known.context.join_call(&context)
        }
    }
}
