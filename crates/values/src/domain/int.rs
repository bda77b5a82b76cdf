//! Sets of integers: the reduced product of an interval, a congruence, known bits and holes.

use scanproof_base::IntType;
use smallvec::SmallVec;

use super::Interval;
use super::bits::KnownBits;
use super::congruence::Congruence;
use super::holes::{Holes, MAX_MEMBERS};

pub(super) type Members = SmallVec<[i128; 16]>;

/// Never empty. A BOOL is 0 or 1, and an address is unsigned.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Int {
    interval: Interval,
    /// Between neighbouring values, counted from the low end; 0 for a constant.
    stride: u64,
    /// Only what bit operators found, so that arithmetic does not pay for it.
    bits: KnownBits,
    holes: Holes,
}

impl From<Interval> for Int {
    fn from(interval: Interval) -> Self {
        Self { interval, stride: (interval.low != interval.high).into(), bits: KnownBits::NONE, holes: Holes::None }
    }
}

impl Int {
    #[inline]
    pub fn constant(value: i128) -> Self {
        Interval::point(value).into()
    }

    pub fn of(format: IntType) -> Self {
        Interval::of(format).into()
    }

    pub fn truth(can_be_false: bool, can_be_true: bool) -> Option<Self> {
        Interval::new((!can_be_false).into(), can_be_true.into()).map(Self::from)
    }

    pub fn from_values(values: impl IntoIterator<Item = i128>) -> Option<Self> {
        let mut values: Members = values.into_iter().collect();
        values.sort_unstable();
        values.dedup();
        let interval = Interval { low: *values.first()?, high: *values.last()? };
        let stride = values.iter().map(|&anchor| Congruence { anchor, stride: 0 }).reduce(Congruence::join)?.stride;
        let mut int = Self { stride, ..interval.into() };
        if int.count() > values.len() as u128 {
            int.holes = if values.len() <= MAX_MEMBERS && Interval::of(IntType::signed(64)).includes(interval) {
                Holes::AllBut(values.iter().map(|&value| value as i64).collect())
            } else {
                Holes::zero_if(int.contains(0) && !values.contains(&0))
            };
        }
        Some(int)
    }

    /// Lets each part tighten the others.
    pub(super) fn reduce(interval: Interval, congruence: Congruence, bits: KnownBits, nonzero: bool) -> Option<Self> {
        let (mut interval, mut congruence) = (interval, congruence);
        if !interval.is_finite() {
            return Some(Self { holes: Holes::zero_if(nonzero && interval.contains(0)), ..interval.into() });
        }
        if bits != KnownBits::NONE {
            if Interval::of(IntType::unsigned(64)).includes(interval) {
                interval = interval.meet(bits.unsigned_interval())?;
            }
            congruence = congruence.meet(bits.congruence())?;
        }
        interval = congruence.tighten(interval)?;
        if nonzero && (interval.low == 0 || interval.high == 0) {
            let inner = Interval::new(
                interval.low + i128::from(interval.low == 0),
                interval.high - i128::from(interval.high == 0),
            );
            interval = congruence.tighten(inner?)?;
        }
        if let Some(value) = interval.constant() {
            return bits.contains(value).then(|| Self::constant(value));
        }
        let holes = Holes::zero_if(nonzero && interval.contains(0) && congruence.contains(0));
        Some(Self { interval, stride: congruence.stride, bits, holes })
    }

    #[inline]
    pub fn interval(&self) -> Interval {
        self.interval
    }

    #[inline]
    pub fn as_constant(&self) -> Option<i128> {
        self.interval.constant()
    }

    #[inline]
    pub fn stride(&self) -> u64 {
        self.stride
    }

    #[inline]
    pub(super) fn congruence(&self) -> Congruence {
        Congruence { anchor: self.interval.low, stride: self.stride }
    }

    /// All that the parts together say about the bits.
    pub(super) fn known_bits(&self) -> KnownBits {
        if let Some(members) = self.holes.members() {
            let each = members.iter().map(|&member| KnownBits::of_interval(Interval::point(member.into())));
            return each.reduce(KnownBits::join).unwrap_or_default();
        }
        let implied = [KnownBits::of_interval(self.interval), KnownBits::of_congruence(self.congruence())];
        implied.into_iter().fold(self.bits, |bits, more| bits.meet(more).unwrap_or(bits))
    }

    pub(super) fn stored_bits(&self) -> KnownBits {
        self.bits
    }

    #[inline]
    pub fn is_listed(&self) -> bool {
        self.holes.members().is_some()
    }

    /// An upper bound on the number of values.
    fn count(&self) -> u128 {
        let span = self.interval.high.abs_diff(self.interval.low);
        match self.holes.members() {
            Some(members) => members.len() as u128,
            None if self.stride <= 1 => span + 1,
            None => span / u128::from(self.stride) + 1,
        }
    }

    /// Every value in order, if there are at most `limit`.
    pub fn values(&self, limit: usize) -> Option<Members> {
        let count = self.count();
        (count <= limit as u128).then(|| match self.holes.members() {
            Some(members) => members.iter().map(|&member| member.into()).collect(),
            None => (0..count as i128)
                .map(|index| self.interval.low + index * i128::from(self.stride))
                .filter(|&value| self.bits.contains(value) && self.holes.admits(value))
                .collect(),
        })
    }

    #[inline]
    pub fn contains(&self, value: i128) -> bool {
        self.interval.contains(value)
            && self.congruence().contains(value)
            && self.bits.contains(value)
            && self.holes.admits(value)
    }

    #[inline]
    pub(super) fn is_plain(&self) -> bool {
        self.stride <= 1 && self.bits == KnownBits::NONE && matches!(self.holes, Holes::None)
    }

    pub fn includes(&self, other: &Self) -> bool {
        let spans = self.interval.includes(other.interval);
        // Known bits may rule out the ends of an interval.
        if (spans && self.is_plain()) || (!spans && other.bits == KnownBits::NONE) {
            return spans;
        }
        match other.values(MAX_MEMBERS) {
            Some(values) => values.into_iter().all(|value| self.contains(value)),
            None => {
                spans
                    && !self.is_listed()
                    && self.congruence().includes(other.congruence())
                    && self.bits.includes(other.known_bits())
                    && (self.holes.admits(0) || !other.contains(0))
            }
        }
    }

    pub fn join(&self, other: &Self) -> Self {
        let interval = self.interval.join(other.interval);
        let touches = self.interval.low <= other.interval.high + 1 && other.interval.low <= self.interval.high + 1;
        if touches && self.is_plain() && other.is_plain() {
            return interval.into();
        }
        if let Some((a, b)) = self.values(MAX_MEMBERS).and_then(|a| Some((a, other.values(MAX_MEMBERS)?)))
            && let Some(union) = Self::from_values(a.into_iter().chain(b))
        {
            return union;
        }
        let has_bits = self.bits != KnownBits::NONE || other.bits != KnownBits::NONE;
        let bits = if has_bits { self.known_bits().join(other.known_bits()) } else { KnownBits::NONE };
        let nonzero = !self.contains(0) && !other.contains(0);
        Self::reduce(interval, self.congruence().join(other.congruence()), bits, nonzero).unwrap_or(interval.into())
    }

    pub fn meet(&self, other: &Self) -> Option<Self> {
        let interval = self.interval.meet(other.interval)?;
        if self.is_plain() && other.is_plain() {
            return Some(interval.into());
        }
        for (listed, filter) in [(self, other), (other, self)] {
            if let Some(members) = listed.holes.members() {
                return Self::from_values(members.iter().map(|&it| it.into()).filter(|&it| filter.contains(it)));
            }
        }
        let congruence = self.congruence().meet(other.congruence())?;
        let nonzero = !self.contains(0) || !other.contains(0);
        Self::reduce(interval, congruence, self.bits.meet(other.bits)?, nonzero)
    }

    pub fn within(&self, interval: Interval) -> Option<Self> {
        if interval.includes(self.interval) { Some(self.clone()) } else { self.meet(&interval.into()) }
    }

    /// Removes the values in `removed`, as far as the product can say so.
    pub fn without(&self, removed: Interval) -> Option<Self> {
        if self.interval.meet(removed).is_none() {
            return Some(self.clone());
        }
        let below = self.within(Interval::at_most(removed.low - 1));
        let above = self.within(Interval::at_least(removed.high + 1));
        match (below, above) {
            (Some(below), Some(above)) => below.join(&above).meet(self),
            (below, above) => below.or(above),
        }
    }

    /// The same steps, and the same hole at zero, over a wider interval.
    pub fn stretched(&self, interval: Interval) -> Self {
        let nonzero = self.interval.contains(0) && !self.contains(0);
        Self::reduce(interval, self.congruence(), KnownBits::NONE, nonzero).unwrap_or(interval.into())
    }

    /// The values that a machine integer of this format is left with.
    pub fn wrap(&self, format: IntType) -> Self {
        let (all, modulus) = (Interval::of(format), 1_i128 << format.bits);
        if all.includes(self.interval) {
            return self.clone();
        }
        if self.interval.high - self.interval.low < modulus {
            let offset = format.wrap(self.interval.low) - self.interval.low;
            let shifted = self.plus(&Self::constant(offset));
            let wrapped = shifted.within(Interval::at_least(all.high + 1)).map(|it| it.plus(&Self::constant(-modulus)));
            let pieces = shifted.within(all).into_iter().chain(wrapped).reduce(|a, b| a.join(&b));
            return pieces.unwrap_or(all.into());
        }
        let bits = self.bits.truncated(format.bits.into());
        let congruence = self.congruence().modulo(1 << format.bits.min(63));
        let nonzero = !self.contains(0) && self.interval.magnitude() < modulus;
        Self::reduce(all, congruence, bits, nonzero).unwrap_or(all.into())
    }
}
