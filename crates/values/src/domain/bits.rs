//! Known bits, for masks and shifts.

use super::Interval;
use super::congruence::Congruence;

/// What is known of the low 64 bits of an integer in two's complement.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct KnownBits {
    pub zeros: u64,
    pub ones: u64,
}

impl KnownBits {
    pub const NONE: Self = Self { zeros: 0, ones: 0 };

    fn of_masked(pattern: i128, known: u64) -> Self {
        Self { zeros: !(pattern as u64) & known, ones: pattern as u64 & known }
    }

    /// The leading bits on which the two ends agree.
    pub fn of_interval(interval: Interval) -> Self {
        let differing = i128::BITS - (interval.low ^ interval.high).leading_zeros();
        Self::of_masked(interval.low, !low_mask(differing))
    }

    pub fn of_congruence(congruence: Congruence) -> Self {
        Self::of_masked(congruence.anchor, low_mask(congruence.stride.trailing_zeros()))
    }

    pub fn congruence(self) -> Congruence {
        Congruence { anchor: self.ones.into(), stride: 1 << (self.zeros | self.ones).trailing_ones().min(63) }
    }

    /// The bounds of a value that is known to lie in `0..2^64`.
    pub fn unsigned_interval(self) -> Interval {
        Interval { low: self.ones.into(), high: (!self.zeros).into() }
    }

    pub fn contains(self, value: i128) -> bool {
        value as u64 & self.zeros == 0 && value as u64 & self.ones == self.ones
    }

    pub fn includes(self, other: Self) -> bool {
        self.join(other) == self
    }

    pub fn join(self, other: Self) -> Self {
        Self { zeros: self.zeros & other.zeros, ones: self.ones & other.ones }
    }

    pub fn meet(self, other: Self) -> Option<Self> {
        let both = Self { zeros: self.zeros | other.zeros, ones: self.ones | other.ones };
        (both.zeros & both.ones == 0).then_some(both)
    }

    pub fn and(self, other: Self) -> Self {
        Self { zeros: self.zeros | other.zeros, ones: self.ones & other.ones }
    }

    pub fn or(self, other: Self) -> Self {
        Self { zeros: self.zeros & other.zeros, ones: self.ones | other.ones }
    }

    pub fn xor(self, other: Self) -> Self {
        self.and(other.inverted()).or(self.inverted().and(other))
    }

    pub fn inverted(self) -> Self {
        Self { zeros: self.ones, ones: self.zeros }
    }

    /// The count is below 64.
    pub fn shifted_left(self, count: u32) -> Self {
        Self { zeros: self.zeros << count | low_mask(count), ones: self.ones << count }
    }

    /// The count is below 64. The bits that come in are unknown.
    pub fn shifted_right(self, count: u32) -> Self {
        Self { zeros: self.zeros >> count, ones: self.ones >> count }
    }

    /// The count is below the width.
    pub fn rotated_left(self, count: u32, width: u32) -> Self {
        let rotate = |bits: u64| (bits << count | bits.unbounded_shr(width - count)) & low_mask(width);
        let low = self.truncated(width);
        Self { zeros: rotate(low.zeros), ones: rotate(low.ones) }
    }

    pub fn truncated(self, width: u32) -> Self {
        Self { zeros: self.zeros & low_mask(width), ones: self.ones & low_mask(width) }
    }
}

fn low_mask(count: u32) -> u64 {
    !u64::MAX.unbounded_shl(count)
}
