//! Operators on sets of integers. Arithmetic is exact; bit operators stay within their format.

use scanproof_base::IntType;
use scanproof_ir::{Comparison, Operator, eval};

use super::bits::KnownBits;
use super::congruence::Congruence;
use super::holes::MAX_MEMBERS;
use super::{Int, Interval};

impl Int {
    /// A unary operator ignores `other`. `None` if the operator is not one on integers.
    pub(super) fn apply(&self, operator: Operator, other: &Self, format: IntType) -> Option<Self> {
        Some(match operator {
            Operator::Add => self.plus(other),
            Operator::Sub => self.plus(&other.negated()),
            Operator::Mul => self.times(other),
            Operator::Div => self.quotient(other),
            Operator::Mod => self.remainder(other),
            Operator::Neg => self.negated(),
            Operator::Abs => self.absolute(),
            Operator::Min => self.least(other),
            Operator::Max => self.negated().least(&other.negated()).negated(),
            Operator::Not => self.negated().plus(&Self::constant(-1)).wrap(format),
            Operator::And | Operator::Or | Operator::Xor => self.bitwise(operator, other, format),
            Operator::ShiftLeft | Operator::ShiftRight | Operator::RotateLeft | Operator::RotateRight => {
                self.shifted(operator, other, format)
            }
            _ => return None,
        })
    }

    /// Applies a function to every pair of values, where there are few and no interval would do them justice.
    fn pairwise(&self, other: &Self, function: impl Fn(i128, i128) -> Option<i128>) -> Option<Self> {
        if let (Some(a), Some(b)) = (self.as_constant(), other.as_constant()) {
            return function(a, b).filter(|&it| Interval::point(it).is_finite()).map(Self::constant);
        }
        if !self.is_listed() && !other.is_listed() {
            return None;
        }
        self.tabulated(other, function)
    }

    fn tabulated(&self, other: &Self, function: impl Fn(i128, i128) -> Option<i128>) -> Option<Self> {
        let left = self.values(MAX_MEMBERS)?;
        let right = other.values(MAX_MEMBERS / left.len().max(1))?;
        let results = left.iter().flat_map(|&a| right.iter().map(move |&b| (a, b)));
        let finite = results.map(|(a, b)| function(a, b).filter(|&it| Interval::point(it).is_finite()));
        Self::from_values(finite.collect::<Option<Vec<_>>>()?)
    }

    fn arithmetic(interval: Interval, congruence: Congruence, nonzero: bool) -> Self {
        Self::reduce(interval, congruence, KnownBits::NONE, nonzero).unwrap_or(interval.into())
    }

    pub fn plus(&self, other: &Self) -> Self {
        if self.is_plain() && other.is_plain() {
            return self.interval().plus(other.interval()).into();
        }
        self.pairwise(other, i128::checked_add).unwrap_or_else(|| {
            let cancels = |a: &Self, b: &Self| b.as_constant().is_none_or(|value| a.contains(-value));
            let nonzero = !cancels(self, other) || !cancels(other, self);
            let congruence = self.congruence().plus(other.congruence());
            Self::arithmetic(self.interval().plus(other.interval()), congruence, nonzero)
        })
    }

    pub fn negated(&self) -> Self {
        if self.is_plain() {
            return self.interval().negated().into();
        }
        self.pairwise(&Self::constant(0), |value, _| Some(-value)).unwrap_or_else(|| {
            Self::arithmetic(self.interval().negated(), self.congruence().negated(), !self.contains(0))
        })
    }

    fn times(&self, other: &Self) -> Self {
        self.pairwise(other, i128::checked_mul).unwrap_or_else(|| {
            let nonzero = !self.contains(0) && !other.contains(0);
            let congruence = self.congruence().times(other.congruence());
            Self::arithmetic(self.interval().times(other.interval()), congruence, nonzero)
        })
    }

    /// The negative values and the positive ones.
    fn signed_parts(&self) -> impl Iterator<Item = Self> {
        [Interval::at_most(-1), Interval::at_least(1)].into_iter().filter_map(|side| self.within(side))
    }

    /// Joins the parts, with zero if `with_zero`.
    fn union(parts: impl Iterator<Item = Self>, with_zero: bool) -> Self {
        parts.chain(with_zero.then(|| Self::constant(0))).reduce(|a, b| a.join(&b)).unwrap_or(Self::constant(0))
    }

    fn quotient(&self, divisor: &Self) -> Self {
        self.pairwise(divisor, |a, b| Some(a.checked_div(b).unwrap_or(0))).unwrap_or_else(|| {
            let parts = divisor.signed_parts().map(|part| self.interval().divided_by(part.interval()).into());
            Self::union(parts, divisor.contains(0))
        })
    }

    fn remainder(&self, divisor: &Self) -> Self {
        self.pairwise(divisor, |a, b| Some(a.checked_rem(b).unwrap_or(0))).unwrap_or_else(|| {
            if self.interval().magnitude() < divisor.absolute().interval().low {
                return self.clone();
            }
            let reach = (divisor.interval().magnitude() - 1).max(0);
            let own = self.interval();
            let interval = Interval { low: own.low.clamp(-reach, 0), high: own.high.clamp(0, reach) };
            let modulus = divisor.as_constant().and_then(|it| u64::try_from(it.unsigned_abs()).ok());
            let congruence = modulus.map_or(Congruence::ALL, |modulus| self.congruence().modulo(modulus));
            Self::arithmetic(interval, congruence, false)
        })
    }

    fn absolute(&self) -> Self {
        let negative = self.within(Interval::at_most(-1)).map(|it| it.negated());
        Self::union(negative.into_iter().chain(self.within(Interval::at_least(0))), false)
    }

    fn least(&self, other: &Self) -> Self {
        let ceiling = Interval::at_most(self.interval().high.min(other.interval().high));
        Self::union([self, other].into_iter().filter_map(|it| it.within(ceiling)), false)
    }

    fn from_bits(interval: Interval, bits: KnownBits, format: IntType) -> Self {
        Self::reduce(interval, Congruence::ALL, bits, false).map_or(Self::of(format), |it| it.wrap(format))
    }

    fn bitwise(&self, operator: Operator, other: &Self, format: IntType) -> Self {
        if let Some(listed) = self.pairwise(other, |a, b| Some(eval::integer(operator, a, b, format)?.0)) {
            return listed;
        }
        let (a, b) = (self.interval(), other.interval());
        let width = i128::BITS - a.magnitude().max(b.magnitude()).leading_zeros();
        let high = (1_i128 << width) - 1;
        let interval = match (operator, a.low >= 0, b.low >= 0) {
            (Operator::And, true, true) => Interval { low: 0, high: a.high.min(b.high) },
            (Operator::And, true, false) => Interval { low: 0, high: a.high },
            (Operator::And, false, true) => Interval { low: 0, high: b.high },
            (Operator::Or, true, true) => Interval { low: a.low.max(b.low), high: high.min(a.high + b.high) },
            (_, true, true) => Interval { low: 0, high: high.min(a.high + b.high) },
            _ => Interval { low: !high, high },
        };
        let bits = match operator {
            Operator::And => self.known_bits().and(other.known_bits()),
            Operator::Or => self.known_bits().or(other.known_bits()),
            _ => self.known_bits().xor(other.known_bits()),
        };
        Self::from_bits(interval, bits, format)
    }

    fn shifted(&self, operator: Operator, count: &Self, format: IntType) -> Self {
        let concrete = |a, b| Some(eval::integer(operator, a, b, format)?.0);
        let is_pattern = self.is_listed() || self.as_constant().is_some();
        if let Some(listed) = is_pattern.then(|| self.tabulated(count, concrete)).flatten() {
            return listed;
        }
        let width = i128::from(format.bits);
        let (own, bits) = (self.interval(), self.known_bits());
        let exact = count.as_constant().filter(|count| (0..width).contains(count)).map(|count| count as u32);
        let counts = count.interval().meet(Interval { low: 0, high: width - 1 });
        let overshoots = counts != Some(count.interval());
        let rotated = |count| Self::from_bits(Interval::of(format), bits.rotated_left(count, width as u32), format);
        match (operator, exact) {
            (Operator::ShiftLeft, Some(count)) => {
                Self::from_bits(own.times(Interval::point(1 << count)), bits.shifted_left(count), format)
            }
            (Operator::ShiftRight, Some(count)) => {
                let interval = Interval { low: own.low >> count, high: own.high >> count };
                Self::from_bits(interval, bits.shifted_right(count), format)
            }
            (Operator::ShiftLeft, None) => {
                let shifted = counts.map(|it| own.times(Interval { low: 1 << it.low, high: 1 << it.high }).into());
                Self::union(shifted.into_iter(), overshoots).wrap(format)
            }
            (Operator::ShiftRight, None) => {
                let counts = counts.into_iter().chain(overshoots.then_some(Interval::point(127)));
                Self::union(counts.map(|counts| own.corners(counts, |a, b| a >> b).into()), false).wrap(format)
            }
            _ => {
                let rotated = match (operator, exact) {
                    (Operator::RotateLeft, Some(count)) => rotated(count),
                    (_, Some(count)) => rotated((width as u32 - count) % width as u32),
                    (_, None) => Self::of(format),
                };
                let has_a_one = !self.wrap(format).contains(0);
                rotated.without(Interval::ZERO).filter(|_| has_a_one).unwrap_or(rotated)
            }
        }
    }

    /// Its values for which the comparison holds with some value of `other`.
    pub fn satisfying(&self, comparison: Comparison, other: &Self) -> Option<Self> {
        let Interval { low, high } = other.interval();
        match comparison {
            Comparison::Eq => self.meet(other),
            Comparison::Ne if low == high => self.without(other.interval()),
            Comparison::Ne => Some(self.clone()),
            Comparison::Lt => self.within(Interval::at_most(high - 1)),
            Comparison::Le => self.within(Interval::at_most(high)),
            Comparison::Gt => self.within(Interval::at_least(low + 1)),
            Comparison::Ge => self.within(Interval::at_least(low)),
        }
    }

    pub fn may_satisfy(&self, comparison: Comparison, other: &Self) -> bool {
        let (a, b) = (self.interval(), other.interval());
        match comparison {
            Comparison::Eq => b.constant().map_or_else(|| self.meet(other).is_some(), |value| self.contains(value)),
            Comparison::Ne => a.constant().is_none() || a != b,
            Comparison::Lt => a.low < b.high,
            Comparison::Le => a.low <= b.high,
            Comparison::Gt => a.high > b.low,
            Comparison::Ge => a.high >= b.low,
        }
    }

    /// Its values that give a value of `result` when they are masked.
    pub fn masked_to(&self, mask: i128, result: &Self) -> Option<Self> {
        let (seen, mask) = (result.known_bits(), mask as u64);
        let bits = self.stored_bits().meet(KnownBits { zeros: seen.zeros & mask, ones: seen.ones & mask })?;
        self.meet(&Self::reduce(self.interval(), Congruence::ALL, bits, !result.contains(0))?)
    }

    /// Its values that leave this remainder.
    pub fn with_remainder(&self, remainder: i128, modulus: u64) -> Option<Self> {
        let congruence = Congruence { anchor: remainder, stride: modulus };
        self.meet(&Self::reduce(self.interval(), congruence, KnownBits::NONE, remainder != 0)?)
    }
}
