//! Congruences: the integers that lie a whole number of strides from one of them.

use super::Interval;

/// `anchor + k * stride` for every integer `k`. A stride of 0 is a constant.
#[derive(Clone, Copy, Debug)]
pub(super) struct Congruence {
    pub anchor: i128,
    pub stride: u64,
}

impl Congruence {
    pub const ALL: Self = Self { anchor: 0, stride: 1 };

    #[inline]
    pub fn contains(self, value: i128) -> bool {
        match self.stride {
            0 => value == self.anchor,
            1 => true,
            stride => (value - self.anchor) % i128::from(stride) == 0,
        }
    }

    pub fn includes(self, other: Self) -> bool {
        self.stride == 1 || (other.stride.is_multiple_of(self.stride) && self.contains(other.anchor))
    }

    pub fn join(self, other: Self) -> Self {
        let distance = narrow(self.anchor - other.anchor);
        Self { anchor: self.anchor, stride: gcd(gcd(self.stride, other.stride), distance) }
    }

    /// The finer of the two, or `None` if they share no value.
    pub fn meet(self, other: Self) -> Option<Self> {
        let common = Self { anchor: self.anchor, stride: gcd(self.stride, other.stride) };
        let keeps_own = self.stride == 0 || (other.stride != 0 && self.stride >= other.stride);
        common.contains(other.anchor).then_some(if keeps_own { self } else { other })
    }

    pub fn negated(self) -> Self {
        Self { anchor: -self.anchor, ..self }
    }

    #[inline]
    pub fn plus(self, other: Self) -> Self {
        Self { anchor: self.anchor + other.anchor, stride: gcd(self.stride, other.stride) }
    }

    pub fn times(self, other: Self) -> Self {
        let scaled = |stride: u64, factor: i128| narrow(factor.saturating_mul(stride.into()));
        let mixed = gcd(scaled(self.stride, other.anchor), scaled(other.stride, self.anchor));
        let stride = gcd(mixed, scaled(self.stride, other.stride.into()));
        match self.anchor.checked_mul(other.anchor) {
            Some(anchor) if Interval::point(anchor).is_finite() => Self { anchor, stride },
            _ => Self::ALL,
        }
    }

    /// What still holds after any multiple of `modulus` is added.
    pub fn modulo(self, modulus: u64) -> Self {
        Self { stride: gcd(self.stride, modulus), ..self }
    }

    /// Moves each end inward to the nearest member.
    #[inline]
    pub fn tighten(self, interval: Interval) -> Option<Interval> {
        match i128::from(self.stride) {
            0 => interval.meet(Interval::point(self.anchor)),
            1 => Some(interval),
            stride => Interval::new(
                interval.low + (self.anchor - interval.low).rem_euclid(stride),
                interval.high - (interval.high - self.anchor).rem_euclid(stride),
            ),
        }
    }
}

/// A stride too large to hold is replaced by 1, which divides it.
fn narrow(stride: i128) -> u64 {
    u64::try_from(stride.unsigned_abs()).unwrap_or(1)
}

fn gcd(mut a: u64, mut b: u64) -> u64 {
    if a == 1 || b == 1 {
        return 1;
    }
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a
}
