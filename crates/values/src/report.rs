//! What one run found: verdicts, endless loops, and the calls whose callees must be analyzed next.

use std::collections::BTreeMap;

use scanproof_base::{Site, Verdict};
use scanproof_dataflow::Base;
use scanproof_ir::{BlockId, InstrId, Op};
use scanproof_model::{Origin, PouId, VarId};

use crate::context::Reach;
use crate::domain::{AbstractValue, Cause, Source};
use crate::grade::grade;
use crate::outcome::merged;
use crate::plan::{Frame, Plan, Role};
use crate::run::{AlarmFacts, Event};
use crate::state::Cell;
use crate::{Alarm, Callback, CheckOutcome, Context, Provenance, family};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct RunReport {
    /// In the family's own code. Sorted; a check that is not listed was not reached.
    pub(crate) own: Vec<CheckOutcome>,
    /// In the callees that the run entered. Sorted.
    pub(crate) foreign: Vec<CheckOutcome>,
    pub(crate) requests: Vec<Request>,
    pub(crate) endless_loops: Vec<EndlessLoop>,
    /// A refinement could settle an alarm in a callee.
    pub(crate) has_refinable_callee: bool,
    pub(crate) is_exhausted: bool,
    /// What the quick run took, from which the cost of a refinement is foreseen.
    pub(crate) steps: u64,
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

#[derive(Default)]
struct LoopEvents {
    ends: bool,
    stalls: bool,
}

impl RunReport {
    pub(crate) fn new(plan: &Plan<'_>, log: &[Event]) -> Self {
        let mut report = Self::default();
        let mut is_proved = vec![false; plan.extent().points as usize];
        let (mut requests, mut loops) = (BTreeMap::new(), BTreeMap::<_, LoopEvents>::new());
        let key_of = |frame, head: BlockId| {
            (plan.frame(frame).body.pou, head, BlockId(plan.frame(frame).loop_ends[head.index()]))
        };
        for event in log {
            match event {
                Event::Proved(point) if !std::mem::replace(&mut is_proved[*point as usize], true) => {
                    report.add(plan, *point, None)
                }
                Event::Alarm(point, facts) => report.add(plan, *point, Some(facts)),
                Event::Called(point, arguments) => {
                    add_requests(plan, *point, arguments, &mut requests);
                    let summary = plan.calls[point].summary.as_ref();
                    report.has_refinable_callee |= summary.is_some_and(|it| it.is_light && it.is_refinable);
                }
                &Event::Looped { frame, head, ends } => loops.entry(key_of(frame, head)).or_default().ends |= ends,
                &Event::Stalled(frame, head) => loops.entry(key_of(frame, head)).or_default().stalls = true,
                _ => {}
            }
        }
        for &Callback { member, .. } in &plan.callbacks {
            let (family, reach, context) = (plan.family, Reach::MidCycle, Context::mid_cycle(member));
            requests.insert(
                (family, reach, Instance::Running(member)),
                Request { family, reach, context, callers: Vec::new() },
            );
        }
        for ((pou, head, end), LoopEvents { ends, stalls }) in loops {
            if stalls || !ends {
                let ending = if ends { Ending::Change } else { Ending::Nothing };
                report.endless_loops.push(EndlessLoop { pou, head, end, ending });
            }
        }
        Self {
            own: merged(report.own),
            foreign: merged(report.foreign),
            requests: requests.into_values().collect(),
            ..report
        }
    }

    fn add(&mut self, plan: &Plan<'_>, point: u32, facts: Option<&AlarmFacts>) {
        let (frame, instruction) = plan.locate(point);
        let Some(kind) = frame.body.instruction(instruction).op.check_kind() else { return };
        let (mut verdict, mut alarm) = (Verdict::Proved, None);
        if let Some(facts) = facts {
            let grade = grade(plan, point, facts);
            verdict = grade.verdict;
            alarm = Some(Box::new(Alarm {
                value: facts.value.clone(),
                allowed: facts.allowed.clone(),
                cause: facts.origin.cause(),
                demotion: grade.demotion,
                provenance: provenance(plan, facts.origin.source()),
                callers: callers(plan, frame.caller),
                shared_counter: grade.shared_counter,
            }));
        }
        let outcomes = if frame.role == Role::Own { &mut self.own } else { &mut self.foreign };
        outcomes.push(CheckOutcome { pou: frame.body.pou, instruction, kind, verdict, alarm });
    }

    pub(crate) fn checks(&self) -> impl Iterator<Item = &CheckOutcome> {
        self.own.iter().chain(&self.foreign)
    }

    pub(crate) fn has_alarms(&self) -> bool {
        !self.requests.is_empty() || self.checks().any(|it| it.verdict > Verdict::Proved)
    }

    pub(crate) fn deserves_refinement(&self) -> bool {
        self.has_refinable_callee || self.checks().any(CheckOutcome::deserves_refinement)
    }
}

/// The sites of a call and of the calls around it, without those that hand nothing over.
fn callers(plan: &Plan<'_>, point: Option<u32>) -> Vec<Site> {
    let calls = std::iter::successors(point.map(|it| plan.locate(it)), |(frame, _)| Some(plan.locate(frame.caller?)));
    let is_written = |(frame, at): &(&Frame<'_>, InstrId)| match &frame.body.instruction(*at).op {
        Op::Call(call) => {
            !call.inputs.is_empty() || !call.in_outs.is_empty() || plan.calls[&frame.point(*at)].base != Base::This
        }
        _ => false,
    };
    calls.filter(is_written).map(|(frame, at)| frame.body.site(frame.body.instruction(at).node)).collect()
}

/// Code that the user does not see is stood for by its call.
fn provenance(plan: &Plan<'_>, source: Source) -> Option<Provenance> {
    match source {
        Source::None => None,
        Source::Point(point) => {
            let mut calls =
                std::iter::successors(Some(plan.locate(point)), |(frame, _)| Some(plan.locate(frame.caller?)));
            let (frame, at) = calls.find(|(frame, _)| plan.model.pou(frame.body.pou).origin == Origin::Project)?;
            Some(Provenance::Instruction(frame.body.site(frame.body.instruction(at).node)))
        }
        Source::Cell(cell) => {
            let is_shown = |&id: &VarId| match plan.model.variable(id).owner {
                scanproof_model::Owner::Pou(pou) => plan.model.pou(pou).origin == Origin::Project,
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
    /// By its cell, or for a function by the point of the call.
    Named(u32),
}

/// All calls on one instance make one request, and so does each call of a function.
fn add_requests(
    plan: &Plan<'_>,
    point: u32,
    arguments: &[(VarId, AbstractValue)],
    requests: &mut BTreeMap<(PouId, Reach, Instance), Request>,
) {
    let (frame, at) = plan.locate(point);
    let (Op::Call(named), call) = (&frame.body.instruction(at).op, &plan.calls[&point]) else { return };
    for &(family, entry) in &call.targets {
        // The same interface call may be meant for another implementer.
        let floor = if call.certain_target == Some(family) { Cause::Own } else { Cause::OtherTarget };
        let as_seen = |(id, value): &(VarId, AbstractValue)| {
            let value =
                value.clone().map_origins(|it| if it.cause() < Cause::Outside { it.at_least(floor) } else { it });
            (family::corresponding(plan.model, named.callee, entry, *id).unwrap_or(*id), value)
        };
        let (context, group) = match (call.reach, call.receiver) {
            (Reach::MidCycle, _) => (Context::mid_cycle(entry), Instance::Running(entry)),
            (_, receiver) => {
                let mut context = Context::of_call(entry, arguments.iter().map(as_seen).collect());
                context.list_the_rest(plan.model, family, entry);
                (context, Instance::Named(receiver.map_or(point, |cell| cell.0)))
            }
        };
        let request =
            || Request { family, reach: call.reach, context: context.clone(), callers: callers(plan, Some(point)) };
        let known = requests.entry((family, call.reach, group)).or_insert_with(request);
        if known.callers == callers(plan, Some(point)) {
            known.context.join(&context)
        } else {
            known.context.join_call(&context)
        }
    }
}
