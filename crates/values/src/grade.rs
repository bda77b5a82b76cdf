//! Grades an alarm as failed, suspect or unproven. The policy is all here, and none of it can prove a check.
//!
//! An alarm is suspect unless a [`Demotion`] says why it is no evidence of a fault.

use rustc_hash::FxHashMap;
use scanproof_base::Verdict;
use scanproof_dataflow::Access;
use scanproof_ir::{Check, CheckKind, Fit, Op, Operand, Operator, Temp};
use scanproof_model::{InOutBinding, SectionKind, VarId};

use crate::domain::{BoundOrigin, Cause, Source, int_format};
use crate::plan::{Cells, Frame, Link, Plan, Role};
use crate::run::AlarmFacts;
use crate::state::Cell;
use crate::{Callback, CheckOutcome, Values};

/// Why a check that may fail is only a note.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Demotion {
    /// An overflow that needs an input near the ends of its type.
    ExtremeInput,
    /// An overflow that needs a loop to go round very often.
    UnknownRounds,
    /// A counter is reported where it is stepped, and not at each use.
    CounterSteppedElsewhere,
    /// A counter of 64 bits.
    CounterOutlastsPlant,
    /// A timer resets the counter, or it keeps behind a limited one.
    CounterHeldBack,
    /// The counter is the state number of a CASE.
    CounterOfStates,
    /// The bounds of an array behind a pointer are mostly a placeholder for a size that comes with it.
    ArrayBehindPointer,
    /// The caller of a general block is trusted with an address, a shift count and the order of two limits.
    TrustedCaller,
    /// Ranges overrate an expression that has one value on both sides, such as `x - x / 10 * 10`.
    CorrelatedOperands,
    /// In a machine too large to take state by state, one state may well set or stop what another uses.
    LargeStateMachine,
    /// The call may well go to another implementer of the interface.
    OtherImplementer,
    /// Whether a method runs before the body has bound the in-outs is up to the caller.
    CallOrder,
    MixedCalls,
    Widening,
    EarlierOverflow,
    CallNotFollowed,
    UntrackedMemory,
    MissingCode,
}

impl Demotion {
    /// For a bound that the analysis made up because it lost track.
    fn of_lost_precision(cause: Cause) -> Option<Self> {
        match cause {
            Cause::Own | Cause::Initial | Cause::Counter | Cause::LoopCounter | Cause::Outside => None,
            Cause::MixedCalls => Some(Self::MixedCalls),
            Cause::Widened => Some(Self::Widening),
            Cause::Wrapped => Some(Self::EarlierOverflow),
            Cause::OtherTarget => Some(Self::OtherImplementer),
            Cause::Call => Some(Self::CallNotFollowed),
            Cause::Untracked => Some(Self::UntrackedMemory),
            Cause::Missing => Some(Self::MissingCode),
        }
    }
}

pub(crate) struct Grade {
    pub verdict: Verdict,
    pub demotion: Option<Demotion>,
    /// The global or in-out that overflows here, unless another POU stops it.
    pub shared_counter: Option<VarId>,
}

pub(crate) fn grade(plan: &Plan<'_>, point: u32, facts: &AlarmFacts) -> Grade {
    let (frame, at) = plan.locate(point);
    let (grader, op) = (Grader { plan, frame, point, facts }, &frame.body.instruction(at).op);
    // An explicit conversion that drops only the sign may be meant to give the two's complement.
    let keeps_bits =
        matches!(op, Op::Compute { fit: Fit::ExplicitNarrowing, .. }) && facts.changes_only_sign && facts.is_too_low;
    let is_up_to_callers = facts.origin.cause() == Cause::OtherTarget
        || matches!(*op, Op::Check { check: Check::NotNull(address), .. } if grader.is_own_binding(address));
    if facts.always && !keeps_bits && !is_up_to_callers {
        return Grade { verdict: Verdict::Failed, demotion: None, shared_counter: None };
    }
    let demotion = grader.demotion(op);
    let shared_counter = match *op {
        Op::Compute { result, fit: Fit::Overflow, .. } if !grader.has_64_bits(result) => grader.shared_counter(),
        _ => None,
    };
    Grade { verdict: if demotion.is_some() { Verdict::Unproven } else { Verdict::Suspect }, demotion, shared_counter }
}

struct Grader<'g, 'a> {
    plan: &'g Plan<'a>,
    frame: &'g Frame<'a>,
    point: u32,
    facts: &'g AlarmFacts,
}

impl Grader<'_, '_> {
    fn demotion(&self, op: &Op) -> Option<Demotion> {
        let cause = self.facts.origin.cause();
        let lost = Demotion::of_lost_precision(cause);
        let by_kind = match *op {
            // The conversion itself is the slip, whatever is known of the value.
            Op::Compute { fit: Fit::ImplicitNarrowing, .. } => {
                return if self.facts.changes_only_sign || cause == Cause::Missing { lost } else { None };
            }
            _ if lost.is_some() => lost,
            Op::Compute { result, fit, .. } => match cause {
                Cause::Counter if fit == Fit::Overflow => self.of_counter(result),
                Cause::Counter => Some(Demotion::CounterSteppedElsewhere),
                Cause::LoopCounter => Some(Demotion::UnknownRounds),
                Cause::Outside => Some(Demotion::ExtremeInput),
                _ => None,
            },
            Op::Check { check, .. } => self.of_check(check, cause),
            _ => None,
        };
        if by_kind.is_none() && self.facts.is_correlated { Some(Demotion::CorrelatedOperands) } else { by_kind }
    }

    fn of_check(&self, check: Check, cause: Cause) -> Option<Demotion> {
        match check {
            Check::NotNull(address) if self.is_own_binding(address) => Some(Demotion::CallOrder),
            Check::NotNull(_) if cause > Cause::Initial => Some(Demotion::TrustedCaller),
            _ if cause <= Cause::Counter => None,
            Check::Index { array, .. } if self.frame.location(array).address.is_some() => {
                Some(Demotion::ArrayBehindPointer)
            }
            Check::Argument { operator: Operator::Math(_) | Operator::Select, .. } => None,
            Check::Argument { .. } => Some(Demotion::TrustedCaller),
            _ => None,
        }
    }

    fn is_own_binding(&self, address: Operand) -> bool {
        let Operand::Temp(temp) = address else { return false };
        let Op::Load { place, .. } = self.frame.body.instruction(self.frame.body.definition(temp)).op else {
            return false;
        };
        self.frame.role == Role::Own
            && self
                .frame
                .body
                .place(place)
                .variable()
                .is_some_and(|it| self.plan.model.variable(it).binding == InOutBinding::Marker)
    }

    fn of_counter(&self, result: Temp) -> Option<Demotion> {
        let (Source::Cell(counter), Some(&target)) =
            (self.facts.origin.source(), self.plan.pre_analysis.sums.get(&self.point))
        else {
            return Some(Demotion::CounterSteppedElsewhere);
        };
        let uses = self.plan.pre_analysis.of(Cell(counter));
        if target != Cell(counter) && !uses.feeds.contains(&target) {
            Some(Demotion::CounterSteppedElsewhere)
        } else if self.has_64_bits(result) {
            Some(Demotion::CounterOutlastsPlant)
        } else if uses.is_held_back {
            Some(Demotion::CounterHeldBack)
        } else if uses.labels.is_some() && uses.constants.is_some() {
            Some(Demotion::CounterOfStates)
        } else {
            None
        }
    }

    fn has_64_bits(&self, result: Temp) -> bool {
        let repr = self.plan.model.repr(self.frame.body.type_of(Operand::Temp(result)));
        int_format(repr).is_none_or(|format| format.bits >= 64)
    }

    /// A global or an in-out that is stepped by a constant, and that this family neither tests nor clamps.
    fn shared_counter(&self) -> Option<VarId> {
        let (cells, cell) = (&self.plan.cells, *self.plan.pre_analysis.sums.get(&self.point)?);
        if self.facts.origin != BoundOrigin::new(Cause::Outside, Source::Cell(cell.0)) || self.frame.role != Role::Own {
            return None;
        }
        let (info, uses) = (&cells[cell], self.plan.pre_analysis.of(cell));
        let is_global = matches!(cells[info.root].link, Link::Static(_)) && !info.traits.escaped && !info.traits.bound;
        let is_bare =
            uses.threshold_sources.is_empty() && uses.labels.is_none() && !uses.reads_others && !uses.is_held_back;
        let is_shared = is_global || (info.traits.floating && info.parent.is_none_or(|it| it == Cells::THIS));
        if is_bare && is_shared { cells.outward(cell).find_map(|it| cells[it].variable()) } else { None }
    }
}

/// For a state machine that no refinement could take state by state.
pub(crate) fn demote_in_large_machine(outcome: &mut CheckOutcome) {
    if let Some(alarm) = &mut outcome.alarm
        && outcome.verdict == Verdict::Suspect
        && outcome.kind != CheckKind::Overflow
        && matches!(alarm.cause, Cause::Initial | Cause::Counter)
    {
        (alarm.demotion, outcome.verdict) = (Some(Demotion::LargeStateMachine), Verdict::Unproven);
    }
}

/// A member that is only called back is also run between cycles, in case that happens on another instance. What
/// it meets there is no evidence, and its run in the middle of a cycle covers every state.
pub(crate) fn is_moot(outcome: &CheckOutcome, callbacks: &[Callback]) -> bool {
    outcome.cause().is_some_and(|cause| cause < Cause::Outside)
        && callbacks.iter().any(|it| it.is_only_use && it.member == outcome.pou)
}

/// For an alarm that more evidence has turned up for.
pub(crate) fn promote(outcome: &mut CheckOutcome) {
    outcome.verdict = outcome.verdict.max(Verdict::Suspect);
    if let Some(alarm) = &mut outcome.alarm {
        alarm.demotion = None;
    }
}

/// A global may hold anything when a cycle starts, but one that a single body writes is that body's counter.
pub(crate) fn promote_global_counters(values: &dyn Values, checks: &mut [CheckOutcome]) {
    let counter = |outcome: &CheckOutcome| {
        outcome.alarm.as_ref()?.shared_counter.filter(|&it| values.model().variable(it).section != SectionKind::InOut)
    };
    let mut writers: FxHashMap<_, _> = checks.iter().filter_map(counter).map(|it| (it, 0)).collect();
    if writers.is_empty() {
        return;
    }
    for used in values.model().project().pous().flat_map(|(pou, _)| &values.usage(pou).variables) {
        let writes = (used.as_root | used.as_field).any(Access::WRITES);
        writers.entry(used.variable).and_modify(|count| *count += u32::from(writes));
    }
    for outcome in checks.iter_mut().filter(|it| counter(it).is_some_and(|it| writers[&it] == 1)) {
        promote(outcome);
        outcome.alarm.iter_mut().for_each(|alarm| alarm.cause = Cause::Counter);
    }
}

/// Of a check that is reached in two ways. It has failed only if it fails on both.
pub(crate) fn of_both_ways(a: Verdict, b: Verdict) -> Verdict {
    match (a.min(b), a.max(b)) {
        (Verdict::Proved | Verdict::Unproven | Verdict::Suspect, Verdict::Failed) => Verdict::Suspect,
        (_, worst) => worst,
    }
}

/// Whether the outcome of one run stands against that of a later, more precise one.
pub(crate) fn outlasts(earlier: &CheckOutcome, later: &CheckOutcome) -> bool {
    match (earlier.verdict, later.verdict) {
        (Verdict::Unreachable | Verdict::Proved | Verdict::Failed, _) => true,
        // The earlier message covers all values at once, and the later one those of some paths.
        (Verdict::Suspect, Verdict::Suspect) => {
            earlier.cause() <= later.cause() || later.cause() <= Some(Cause::Initial)
        }
        // The later run has only lost sight of the reason.
        (Verdict::Suspect, Verdict::Unproven) => {
            later.cause().is_some_and(|cause| cause.is_from_join() || cause == Cause::LoopCounter)
        }
        // A test of an input does not make its extreme values any more likely.
        (Verdict::Unproven, Verdict::Suspect) => earlier.cause() == Some(Cause::Outside),
        _ => false,
    }
}
