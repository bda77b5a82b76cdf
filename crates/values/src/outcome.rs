//! What is known of one run-time check.

use scanproof_base::{Site, Verdict};
use scanproof_ir::{CheckKind, InstrId};
use scanproof_model::{PouId, VarId};

use crate::{Cause, Demotion, Range, grade};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CheckOutcome {
    pub pou: PouId,
    pub instruction: InstrId,
    pub kind: CheckKind,
    pub verdict: Verdict,
    /// Unless it is proved or unreachable.
    pub alarm: Option<Box<Alarm>>,
}

/// How a check may fail.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Alarm {
    /// Of the checked value, on the paths where the check may fail.
    pub value: Range,
    /// The values that pass, where that is a range.
    pub allowed: Range,
    /// Of the bound that crosses the limit.
    pub cause: Cause,
    /// If the verdict is unproven.
    pub demotion: Option<Demotion>,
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

impl CheckOutcome {
    pub(crate) fn key(&self) -> (PouId, InstrId) {
        (self.pou, self.instruction)
    }

    /// The cause as a measure of what more effort could gain. No refinement mends correlated operands.
    pub(crate) fn cause(&self) -> Option<Cause> {
        let alarm = self.alarm.as_ref()?;
        Some(if alarm.demotion == Some(Demotion::CorrelatedOperands) { Cause::Untracked } else { alarm.cause })
    }

    /// Takes in another way to reach the same check.
    pub(crate) fn merge(&mut self, other: Self) {
        let least = self.verdict.min(other.verdict);
        match (&mut self.alarm, other.alarm) {
            (Some(own), Some(theirs)) if least >= Verdict::Suspect && own.callers == theirs.callers => {
                own.value = own.value.join(&theirs.value);
            }
            (own, theirs) if other.verdict > self.verdict => *own = theirs,
            _ => {}
        }
        self.verdict = grade::of_both_ways(self.verdict, other.verdict);
    }

    /// Whether relations, trace partitions or followed calls could change the verdict in a way that matters.
    pub(crate) fn deserves_refinement(&self) -> bool {
        // A caller that enters the block sees the order of its calls.
        if self.alarm.as_ref().is_some_and(|it| it.demotion == Some(Demotion::CallOrder)) {
            return true;
        }
        match (self.verdict, self.cause()) {
            (Verdict::Suspect, _) | (Verdict::Unproven, Some(Cause::Call | Cause::MixedCalls | Cause::Widened)) => true,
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
