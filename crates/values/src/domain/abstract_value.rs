//! A range together with the origins of its bounds.

use scanproof_ir::{Comparison, Operator};
use scanproof_model::Repr;

use super::{BoundOrigin, Cause, Interval, Range, Real, Set, Source, int_format};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct AbstractValue {
    pub range: Range,
    pub low: BoundOrigin,
    pub high: BoundOrigin,
    /// How zero gets in, if the range holds it.
    pub zero: BoundOrigin,
}

/// A bound that widening tries before it gives one up.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Threshold {
    pub value: f64,
    pub origin: BoundOrigin,
}

impl AbstractValue {
    #[inline]
    pub fn new(range: Range, origin: impl Into<BoundOrigin>) -> Self {
        let origin = origin.into();
        Self { range, low: origin, high: origin, zero: origin }
    }

    #[inline]
    pub fn with_range(&self, range: Range) -> Self {
        Self { range, low: self.low, high: self.high, zero: self.zero }
    }

    pub fn map_origins(mut self, change: impl Fn(BoundOrigin) -> BoundOrigin) -> Self {
        (self.low, self.high, self.zero) = (change(self.low), change(self.high), change(self.zero));
        self
    }

    #[inline]
    pub fn or_at(self, source: Source) -> Self {
        self.map_origins(|origin| origin.or_at(source))
    }

    /// Fit to leave one analysis.
    pub fn without_sources(self) -> Self {
        let zero = if self.range.contains_zero() { self.zero } else { self.low };
        Self { zero, ..self }.map_origins(|origin| origin.cause().into())
    }

    #[inline]
    pub fn weakest(&self) -> BoundOrigin {
        self.low.weaker(self.high)
    }

    pub fn causes(&self) -> [Cause; 3] {
        [self.low.cause(), self.high.cause(), self.zero.cause()]
    }

    pub fn join(&self, other: &Self) -> Self {
        let ((own_low, own_high), (low, high)) = (self.range.ends(), other.range.ends());
        let outer = |own: BoundOrigin, theirs: BoundOrigin, own_wins: bool, they_win: bool| match (own_wins, they_win) {
            (true, false) => own,
            (false, true) => theirs,
            _ => own.stronger(theirs),
        };
        Self {
            range: self.range.join(&other.range),
            low: outer(self.low, other.low, own_low < low, low < own_low),
            high: outer(self.high, other.high, own_high > high, high > own_high),
            zero: outer(self.zero, other.zero, self.range.contains_zero(), other.range.contains_zero()),
        }
    }

    /// A bound that moves takes its origin from `limit`.
    pub fn narrowed(&self, range: Range, limit: &Self) -> Self {
        let ((own_low, own_high), (low, high)) = (self.range.ends(), range.ends());
        let (moves_low, moves_high) = match (self.range.int(), range.int()) {
            (Some(a), Some(b)) => (a.interval().low < b.interval().low, a.interval().high > b.interval().high),
            _ => (own_low < low, own_high > high),
        };
        let mut narrowed = self.with_range(range);
        if moves_low {
            narrowed.low = self.low.limited_by(limit.low);
        }
        if moves_high {
            narrowed.high = self.high.limited_by(limit.high);
        }
        if low == 0.0 && moves_low {
            narrowed.zero = self.zero.stronger(narrowed.low.at_least(Cause::Outside));
        }
        narrowed
    }

    pub fn meet(&self, other: &Self) -> Self {
        self.narrowed(self.range.meet(&other.range), other)
    }

    pub fn satisfying(&self, comparison: Comparison, holds: bool, other: &Self, guard: Source) -> Self {
        let limit = other.with_range(Range::ANY).or_at(guard);
        self.narrowed(self.range.satisfying(comparison, holds, &other.range), &limit)
    }

    /// Joins `next`, and moves each end that grows on to a threshold, or else to the end of `repr`.
    pub fn widen(&self, next: &Self, repr: Repr, thresholds: &[Threshold], unstopped: BoundOrigin) -> Self {
        let mut joined = self.join(next);
        let ((old_low, old_high), (mut low, mut high)) = (self.range.ends(), joined.range.ends());
        let (falls, rises) = match (self.range.int(), joined.range.int()) {
            (Some(a), Some(b)) => (b.interval().low < a.interval().low, b.interval().high > a.interval().high),
            _ => (low < old_low, high > old_high),
        };
        let (floor, ceiling) = Range::all(repr).ends();
        let jump = |end: &mut f64, origin: &mut BoundOrigin, found: Option<&Threshold>, limit: f64| {
            if *end != limit && found.is_none_or(|it| it.value != *end) {
                *origin = origin.weaker(found.map_or(unstopped, |it| it.origin));
                if let Some(found) = found.filter(|it| it.origin.cause().max(Cause::Initial) >= origin.cause()) {
                    *origin = found.origin;
                }
                *end = found.map_or(limit, |it| it.value);
            }
        };
        if falls {
            let found = thresholds.iter().filter(|it| it.value <= low).max_by(|a, b| a.value.total_cmp(&b.value));
            jump(&mut low, &mut joined.low, found, floor);
        }
        if rises {
            let found = thresholds.iter().filter(|it| it.value >= high).min_by(|a, b| a.value.total_cmp(&b.value));
            jump(&mut high, &mut joined.high, found, ceiling);
        }
        let had_zero = joined.range.contains_zero();
        match (&joined.range.0, int_format(repr)) {
            (Set::Int(int), Some(format)) if falls || rises => {
                let own = int.interval();
                let low = if falls { (low as i128).max(format.min()).min(own.low) } else { own.low };
                let high = if rises { (high as i128).min(format.max()).max(own.high) } else { own.high };
                joined.range = int.stretched(Interval { low, high }).into();
            }
            (Set::Real(real), _) => {
                let least = if self.range.real().is_some_and(|old| real.least < old.least) { 0.0 } else { real.least };
                joined.range = Real::new(low, high, least, real.nan).into();
            }
            _ => {}
        }
        if !had_zero {
            joined.zero = if joined.range.real().is_some() { Cause::Widened.into() } else { joined.weakest() };
        }
        joined
    }

    /// See [`Range::apply`].
    pub fn apply(operator: Operator, operands: &[&Self], result: Repr) -> Self {
        let range = match operands {
            [a] => Range::apply(operator, &[&a.range], result),
            [a, b] => Range::apply(operator, &[&a.range, &b.range], result),
            _ => Range::apply(operator, &operands.iter().map(|it| &it.range).collect::<Vec<_>>(), result),
        };
        let weakest = operands.iter().map(|it| it.weakest()).reduce(BoundOrigin::weaker).unwrap_or(Cause::Own.into());
        if result == Repr::Bool {
            return Self::new(range, weakest.limited_by(Cause::Own.into()));
        }
        let (low, high) = bound_origins(operator, operands, result).unwrap_or((weakest, weakest));
        let mut abstract_value = Self { range, low, high, zero: low.weaker(high) };
        if abstract_value.range.contains_zero() {
            abstract_value.zero = abstract_value.zero_origin(operator, operands);
        }
        abstract_value
    }

    /// The sum of `rounds` values of this integer, which need not be the same value each time.
    pub fn repeated(&self, rounds: &Self, exact: Repr) -> Self {
        let product = Self::apply(Operator::Mul, &[rounds, self], exact);
        if self.range.is_constant() || product.range.is_empty() { product } else { product.hull() }
    }

    /// Keeps only the ends of an integer.
    pub fn hull(&self) -> Self {
        self.with_range(self.range.interval().into())
    }

    fn zero_origin(&self, operator: Operator, operands: &[&Self]) -> BoundOrigin {
        let inherited = |from: &[&Self]| {
            from.iter().filter(|it| it.range.contains_zero()).map(|it| it.zero).reduce(BoundOrigin::stronger)
        };
        let by_bounds = match self.range.ends() {
            (0.0, _) => self.low,
            (_, 0.0) => self.high,
            _ => self.weakest(),
        };
        // A product or quotient of reals that are not zero is zero only when it underflows.
        let otherwise = if self.range.real().is_some() { by_bounds.at_least(Cause::Wrapped) } else { by_bounds };
        match operator {
            Operator::Mul | Operator::Neg | Operator::Abs | Operator::Convert => {
                inherited(operands).unwrap_or(otherwise)
            }
            Operator::Div | Operator::Power | Operator::Math(scanproof_ir::MathFunction::Sqrt) => {
                inherited(&operands[..1]).unwrap_or(otherwise)
            }
            Operator::Math(scanproof_ir::MathFunction::Exp) => otherwise,
            Operator::Select => inherited(&operands[1..]).unwrap_or(by_bounds),
            _ => by_bounds,
        }
    }

    pub fn wrap(&self, repr: Repr) -> Self {
        let mut wrapped = self.with_range(self.range.wrap(repr));
        let Some(format) = int_format(repr) else { return wrapped };
        let (exact, all) = (self.range.interval(), Interval::of(format));
        match (exact.low < all.low, exact.high > all.high) {
            // An unsigned value drops below zero without being anywhere near an extreme.
            (true, false) if !format.signed => wrapped.high = self.low.at_least(Cause::Outside),
            (true, false) if exact.high < all.high => wrapped.high = self.low.at_least(Cause::Wrapped),
            (false, true) if exact.low > all.low => wrapped.low = self.high.at_least(Cause::Wrapped),
            _ => {}
        }
        if !self.range.contains_zero() {
            wrapped.zero = self.weakest().at_least(Cause::Wrapped);
        }
        wrapped
    }
}

/// The origins of the low and the high end of a result, where they can be told apart.
fn bound_origins(operator: Operator, operands: &[&AbstractValue], result: Repr) -> Option<(BoundOrigin, BoundOrigin)> {
    Some(match (operator, operands) {
        (Operator::Add, [a, b]) => (a.low.weaker(b.low), a.high.weaker(b.high)),
        (Operator::Sub, [a, b]) => (a.low.weaker(b.high), a.high.weaker(b.low)),
        (Operator::Neg, [a]) => (a.high, a.low),
        (Operator::Round(_), [a])
            if let Some(real) = a.range.real().filter(|it| it.nan && it.magnitude().is_finite()) =>
        {
            let or_from_nan =
                |origin: BoundOrigin, only_nan| if only_nan { origin.at_least(Cause::Wrapped) } else { origin };
            (or_from_nan(a.low, real.low >= 1.0), or_from_nan(a.high, real.high <= -1.0))
        }
        (Operator::Convert | Operator::Round(_), [a]) if !matches!(a.range.0, Set::Any) => (a.low, a.high),
        (Operator::Mul | Operator::ShiftLeft, [a, b]) => corner_origins(a, b, |a, b| a * b),
        (Operator::Div, [a, b]) if b.range.contains_zero() && a.range.real().is_some() => {
            let origin = a.weakest().weaker(b.zero).at_least(Cause::Wrapped);
            (origin, origin)
        }
        (Operator::Div | Operator::ShiftRight, [a, b]) if b.range.is_constant() => corner_origins(a, b, |a, b| a / b),
        (Operator::Abs, [a]) => {
            let (low, high) = a.range.ends();
            (if a.range.contains_zero() { a.zero } else { a.weakest() }, if -low > high { a.low } else { a.high })
        }
        (Operator::Mod, [a, b]) => {
            let (high, reach) = (a.range.ends().1, b.range.ends().1);
            (a.low, if high >= reach { a.high.limited_by(b.high) } else { a.high })
        }
        (Operator::And, [a, b]) => {
            let (mask, value) = if a.range.is_constant() { (a, b) } else { (b, a) };
            (value.weakest(), value.weakest().limited_by(mask.high))
        }
        (Operator::Min | Operator::Max, [a, b]) => clamp_origins(operator, a, b),
        (Operator::Limit, [low, value, high]) => {
            clamp_origins(Operator::Min, &AbstractValue::apply(Operator::Max, &[value, low], result), high)
        }
        (Operator::Select, [selector, choices @ ..]) => {
            let chosen = selector.range.selections(choices.len()).map(|index| choices[index].clone());
            chosen.reduce(|a, b| a.join(&b)).map(|it| (it.low, it.high))?
        }
        _ => return None,
    })
}

fn corner_origins(a: &AbstractValue, b: &AbstractValue, function: fn(f64, f64) -> f64) -> (BoundOrigin, BoundOrigin) {
    let ends = |it: &AbstractValue| [(it.range.ends().0, it.low), (it.range.ends().1, it.high)];
    let [[p, q], [r, s]] = ends(a).map(|(x, from)| ends(b).map(|(y, with)| (function(x, y), from.weaker(with))));
    let best = |wins: fn(f64, f64) -> bool| {
        [q, r, s].into_iter().fold(p, |best, it| if wins(it.0, best.0) || best.0.is_nan() { it } else { best }).1
    };
    (best(|a, b| a < b), best(|a, b| a > b))
}

/// MIN cuts one high end off at the other, and passes the lower low end on; MAX does the reverse.
fn clamp_origins(operator: Operator, a: &AbstractValue, b: &AbstractValue) -> (BoundOrigin, BoundOrigin) {
    let ((a_low, a_high), (b_low, b_high)) = (a.range.ends(), b.range.ends());
    let cut = |a: BoundOrigin, b: BoundOrigin, by_b| if by_b { a.limited_by(b) } else { b.limited_by(a) };
    if operator == Operator::Min {
        (if a_low <= b_low { a.low } else { b.low }, cut(a.high, b.high, b_high <= a_high))
    } else {
        (cut(a.low, b.low, b_low >= a_low), if a_high >= b_high { a.high } else { b.high })
    }
}
