//! Where a bound came from. It decides between a warning and a note, and never what is proved.

/// From the best reason for a warning to the least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Cause {
    /// The program's own constants, guards and loop bounds.
    Own,
    /// The value with which a variable starts.
    Initial,
    /// A variable that is stepped from cycle to cycle, and that nothing stops.
    Counter,
    /// A variable that is stepped in a loop, and that no test of the loop bounds.
    LoopCounter,
    /// An input, a located variable or a global.
    Outside,
    /// Calls that differ in several arguments were joined, and their extremes need not occur together.
    MixedCalls,
    /// The search for a fixpoint gave the bound up.
    Widened,
    /// Only an overflow leads there.
    Wrapped,
    /// An argument of a call that may well go to another implementer of an interface.
    OtherTarget,
    /// A call that was not followed with its real arguments.
    Call,
    /// A pointer, a union, another task, or anything else that is not tracked.
    Untracked,
    /// A missing library, or code that is not understood.
    Missing,
}

impl Cause {
    const ALL: [Self; 12] = [
        Self::Own,
        Self::Initial,
        Self::Counter,
        Self::LoopCounter,
        Self::Outside,
        Self::MixedCalls,
        Self::Widened,
        Self::Wrapped,
        Self::OtherTarget,
        Self::Call,
        Self::Untracked,
        Self::Missing,
    ];

    /// The bound comes from a join that a refinement might avoid.
    pub(crate) fn is_from_join(self) -> bool {
        matches!(self, Self::MixedCalls | Self::Widened)
    }

    /// The true values may be any part of the range, so not even a guard shows that a bound is reached.
    #[inline]
    pub fn is_blind(self) -> bool {
        self >= Self::Call
    }
}

/// An instruction or a variable, by the numbers that one analysis gives them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Source {
    None,
    Point(u32),
    Cell(u32),
}

/// A cause and its source, packed because every value has three.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct BoundOrigin(u32);

const CAUSE_BITS: u32 = 4;

impl From<Cause> for BoundOrigin {
    fn from(cause: Cause) -> Self {
        Self(cause as u32)
    }
}

impl BoundOrigin {
    #[inline]
    pub fn new(cause: Cause, source: Source) -> Self {
        let number = match source {
            Source::None => 0,
            Source::Point(point) => 2 * point + 1,
            Source::Cell(cell) => 2 * cell + 2,
        };
        Self(number << CAUSE_BITS | cause as u32)
    }

    #[inline]
    pub fn cause(self) -> Cause {
        Cause::ALL[(self.0 % (1 << CAUSE_BITS)) as usize]
    }

    #[inline]
    pub fn source(self) -> Source {
        match self.0 >> CAUSE_BITS {
            0 => Source::None,
            number if number % 2 == 1 => Source::Point(number / 2),
            number => Source::Cell(number / 2 - 1),
        }
    }

    /// For a bound that takes both.
    #[inline]
    pub fn weaker(self, other: Self) -> Self {
        self.pick(other, other.cause() > self.cause())
    }

    /// For a bound that either gives.
    #[inline]
    pub fn stronger(self, other: Self) -> Self {
        self.pick(other, other.cause() < self.cause())
    }

    #[inline]
    fn pick(self, other: Self, takes_other: bool) -> Self {
        if takes_other || self == other.cause().into() { other } else { self }
    }

    /// For a bound at which `limit` cuts this one off.
    #[inline]
    pub fn limited_by(self, limit: Self) -> Self {
        if self.cause().is_blind() { self } else { limit }
    }

    #[inline]
    pub fn or_at(self, source: Source) -> Self {
        if self.source() == Source::None { Self::new(self.cause(), source) } else { self }
    }

    pub fn at_least(self, cause: Cause) -> Self {
        Self::new(self.cause().max(cause), self.source())
    }
}
