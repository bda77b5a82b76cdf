//! What a run reports.

use scanproof_ir::{BlockId, Temp};
use scanproof_model::VarId;

use crate::domain::{AbstractValue, BoundOrigin, Range};
use crate::plan::FrameId;
use crate::state::State;

/// A `u32` is a point. One point may be logged many times, once for each state that reaches it.
pub(crate) enum Event {
    Reached(FrameId, BlockId),
    /// Only in a run with barriers.
    Left(BlockId),
    Proved(u32),
    Alarm(u32, Box<AlarmFacts>),
    /// A condition can be false and can be true.
    Varies(u32),
    /// A condition has one value, given these values of what it loads.
    Decided(u32, bool, Box<[(Temp, Range)]>),
    /// A loop has gone round once. `ends` if it can then be left, or cannot go round again.
    Looped {
        frame: FrameId,
        head: BlockId,
        ends: bool,
    },
    /// There is a way round the loop with this head that changes nothing.
    Stalled(FrameId, BlockId),
    /// The arguments of a call.
    Called(u32, Box<[(VarId, AbstractValue)]>),
    /// The results of an entry.
    Returned(Box<[(VarId, AbstractValue)]>),
    Before(u32, State),
    After(u32, State),
    Leaving(FrameId, BlockId, State),
    Defined(FrameId, Temp, Box<Range>),
}

/// How a check can fail in one state.
#[derive(Clone, Debug)]
pub(crate) struct AlarmFacts {
    /// No value passes.
    pub always: bool,
    pub value: Range,
    /// The values that pass, where that is a range.
    pub allowed: Range,
    /// Of the bound that crosses the limit.
    pub origin: BoundOrigin,
    /// The checked expression has one value on both sides of an operator, so its range is too wide.
    pub is_correlated: bool,
    /// The value would fit if the type had the other signedness.
    pub changes_only_sign: bool,
    /// It is an integer that can lie below the type.
    pub is_too_low: bool,
}

impl AlarmFacts {
    pub fn new(value: Range, allowed: Range, origin: BoundOrigin) -> Self {
        Self {
            always: false,
            value,
            allowed,
            origin,
            is_correlated: false,
            changes_only_sign: false,
            is_too_low: false,
        }
    }
}
