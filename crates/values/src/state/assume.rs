//! Narrows a term, and with it the terms that it was computed from.

use scanproof_base::RealType;
use scanproof_ir::{Comparison, Operator};
use scanproof_model::Repr;

use super::term::Relation;
use super::{EXACT, Known, Shape, Term, Terms};
use crate::domain::{AbstractValue, Cause, Int, Interval, Range, Real, Source, int_format};

/// Below this, a REAL holds every integer.
const EXACT_IN_SINGLE: i128 = 1 << 24;

impl Terms {
    /// `None` if the condition cannot have this value.
    pub fn assume(&mut self, known: Known, condition: Term, holds: bool) -> Option<Known> {
        Assumer::new(self).truth(known, condition, holds)
    }

    /// `None` if the term has no value within `limit`.
    pub fn restrict(&mut self, known: Known, term: Term, limit: &AbstractValue) -> Option<Known> {
        Assumer::new(self).restrict(known, term, limit)
    }

    /// Assumes that the integer `a - b` lies within `limit`.
    pub fn relate(&mut self, known: Known, [a, b]: [Term; 2], limit: &AbstractValue) -> Option<Known> {
        Assumer::new(self).relate(known, [a, b], |_| limit.clone())
    }

    /// A term for a variable at the head of a loop, whose own range bounds the rounds.
    pub fn stepped(&mut self, known: &mut Known, shape: Shape, repr: Repr, abstract_value: AbstractValue) -> Term {
        let term = self.fresh(shape, repr, abstract_value.clone());
        *known = Assumer::new(self).backward(*known, term, &abstract_value).unwrap_or(*known);
        term
    }
}

struct Assumer<'a> {
    terms: &'a mut Terms,
    fuel: u32,
}

fn exact(operator: Operator, a: &AbstractValue, b: &AbstractValue) -> AbstractValue {
    AbstractValue::apply(operator, &[a, b], EXACT)
}

fn literal(value: i128) -> AbstractValue {
    AbstractValue::new(Interval::point(value).into(), Cause::Own)
}

impl Drop for Assumer<'_> {
    fn drop(&mut self) {
        self.terms.tries.end_exclusive();
    }
}

impl<'a> Assumer<'a> {
    fn new(terms: &'a mut Terms) -> Self {
        terms.tries.begin_exclusive();
        Self { fuel: terms.limits.assumption_terms, terms }
    }

    /// What holds if either alternative does. Both start from the same knowledge, which must survive the first.
    fn either_of(
        &mut self,
        known: Known,
        mut alternative: impl FnMut(&mut Self, usize) -> Option<Known>,
    ) -> Option<Known> {
        self.terms.tries.begin_exclusive();
        let length = self.terms.tries.len();
        match (alternative(self, 0), alternative(self, 1)) {
            (Some(first), Some(second)) => Some(self.terms.disjunction(known, [first, second], length)),
            (first, second) => first.or(second),
        }
    }

    fn truth(&mut self, known: Known, condition: Term, holds: bool) -> Option<Known> {
        self.restrict(known, condition, &literal(holds.into()))
    }

    fn of(&self, known: Known, term: Term) -> AbstractValue {
        self.terms.abstract_value(known, term).clone()
    }

    fn restrict(&mut self, mut known: Known, term: Term, limit: &AbstractValue) -> Option<Known> {
        let repr = self.terms.repr(term);
        let before = self.terms.current(&mut known, term);
        if limit.range.includes(&before.range) {
            return (!before.range.is_empty()).then_some(known);
        }
        let mut after = before.meet(limit);
        if let (Some(real), Repr::Real(format)) = (after.range.real(), repr) {
            after.range = real.representable(format).into();
        }
        if after.range.is_empty() {
            return None;
        }
        if after.range == before.range {
            return Some(known);
        }
        self.terms.learn(&mut known, term, after.clone());
        if self.fuel == 0 {
            return Some(known);
        }
        self.fuel -= 1;
        known = self.backward(known, term, &after)?;
        if self.terms.nodes[term.index()].related { self.partners(known, term) } else { Some(known) }
    }

    fn nonzero(&mut self, known: Known, term: Term) -> Option<Known> {
        let own = self.of(known, term);
        self.restrict(known, term, &own.with_range(own.range.without_zero()))
    }

    fn backward(&mut self, known: Known, term: Term, result: &AbstractValue) -> Option<Known> {
        let repr = self.terms.repr(term);
        match self.terms.shape(term) {
            Shape::Apply(operator, a, b) if repr == Repr::Bool => match result.range.as_integer() {
                Some(value) => self.logic(known, operator, [a, b], value != 0, self.terms.source(term)),
                None => Some(known),
            },
            Shape::Apply(operator, a, b) => match (result.range.int(), result.range.real()) {
                (Some(_), _) => self.integer(known, operator, [term, a, b], result),
                (_, Some(real)) => self.real(known, operator, [a, b], real, result),
                _ => Some(known),
            },
            Shape::Wrap(inner) => self.unwrap(known, inner, repr, result),
            Shape::Either { merge, inputs } => {
                self.either(known, merge, inputs, result, repr == Repr::Bool || self.terms.relation_fuel > 0)
            }
            Shape::Stepped { start, stride, rounds } => {
                let stride = self.of(known, stride);
                if stride.range.interval().contains(0) {
                    return Some(known);
                }
                let distance = exact(Operator::Sub, result, &self.of(known, start));
                self.restrict(known, rounds, &exact(Operator::Div, &distance.hull(), &stride.hull()))
            }
            _ => Some(known),
        }
    }

    fn logic(&mut self, known: Known, operator: Operator, [a, b]: [Term; 2], holds: bool, at: Source) -> Option<Known> {
        match (operator, holds) {
            (Operator::Not, _) => self.truth(known, a, !holds),
            (Operator::And, true) | (Operator::Or, false) => {
                let first = self.truth(known, a, holds)?;
                let both = self.truth(first, b, holds)?;
                // The second may have ruled out one way for the first to hold.
                let splits = if holds { Operator::Or } else { Operator::And };
                match self.terms.shape(a) {
                    Shape::Apply(inner, x, y) if inner == splits => self.logic(both, inner, [x, y], holds, at),
                    _ => Some(both),
                }
            }
            (Operator::And | Operator::Or, _) => {
                self.either_of(known, |this, side| this.truth(known, [a, b][side], holds))
            }
            (Operator::Xor, _) => self.compare(known, Comparison::Ne, [a, b], holds, at),
            (Operator::Compare(comparison), _) => self.compare(known, comparison, [a, b], holds, at),
            _ => Some(known),
        }
    }

    fn compare(
        &mut self,
        mut known: Known,
        test: Comparison,
        [a, b]: [Term; 2],
        holds: bool,
        at: Source,
    ) -> Option<Known> {
        let overlooks_nan = self.terms.overlooks_nan && a != b;
        let mut read = |term| {
            let abstract_value = self.terms.current(&mut known, term);
            match abstract_value.range.real() {
                Some(real) if overlooks_nan => abstract_value.with_range(real.numbers().into()),
                _ => abstract_value.clone(),
            }
        };
        let (left, right) = (read(a), read(b));
        self.terms.compared_reals += u32::from(left.range.real().is_some());
        known = self.restrict(known, a, &left.satisfying(test, holds, &right, at))?;
        if right.range.is_constant() {
            return Some(known);
        }
        known = self.restrict(known, b, &right.satisfying(test.swapped(), holds, &left, at))?;
        if left.range.is_constant() {
            return Some(known);
        }
        let zero = AbstractValue::new(left.range.zero_like(), Cause::Own);
        if left.range.int().is_some() && right.range.int().is_some() {
            return self.relate(known, [a, b], |difference| difference.satisfying(test, holds, &zero, at));
        }
        if left.range.real().is_none() || a == b {
            return Some(known);
        }
        // Reals that differ have a difference that is not zero, but two equal infinities differ by NaN.
        let repr = super::wider(self.terms.repr(a), self.terms.repr(b));
        let difference = self.terms.apply(&mut known, Operator::Sub, [a, b], repr, at);
        let mut limit = self.of(known, difference).satisfying(test, holds, &zero, at);
        let admits_equal = !zero.range.satisfying(test, holds, &zero.range).is_empty();
        if overlooks_nan {
            limit.range = limit.range.real().and_then(Real::numbers).into();
        } else if admits_equal {
            limit.range = limit.range.join(&Some(Real::NAN).into());
        }
        self.touch(&mut known, a);
        self.terms.note(Relation { left: a, right: b, term: difference });
        self.restrict(known, difference, &limit)
    }

    /// Makes the terms that were computed from this one look again.
    fn touch(&mut self, known: &mut Known, term: Term) {
        let same = self.of(*known, term);
        self.terms.learn(known, term, same);
    }

    fn relate(
        &mut self,
        mut known: Known,
        [a, b]: [Term; 2],
        narrow: impl Fn(&AbstractValue) -> AbstractValue,
    ) -> Option<Known> {
        let ((minuend, raised), (subtrahend, lowered)) =
            (self.terms.without_offset(known, a), self.terms.without_offset(known, b));
        let offset = literal(raised - lowered);
        if minuend == subtrahend {
            return (!narrow(&offset).range.meet(&offset.range).is_empty()).then_some(known);
        }
        self.touch(&mut known, minuend);
        let difference = self.terms.apply(&mut known, Operator::Sub, [minuend, subtrahend], EXACT, Source::None);
        let limit = exact(Operator::Sub, &narrow(&exact(Operator::Add, &self.of(known, difference), &offset)), &offset);
        known = self.restrict(known, difference, &limit)?;
        self.terms.note(Relation { left: minuend, right: subtrahend, term: difference });
        Some(known)
    }

    /// Passes a new bound on to the terms that this one was compared with.
    fn partners(&mut self, mut known: Known, term: Term) -> Option<Known> {
        for (partner, lead) in self.terms.partners(known, term) {
            known = self.restrict(known, partner, &exact(Operator::Sub, &self.of(known, term), &lead))?;
        }
        for (partner, sum) in self.terms.fellow_summands(known, term) {
            known =
                self.restrict(known, partner, &exact(Operator::Sub, &self.of(known, sum), &self.of(known, term)))?;
        }
        Some(known)
    }

    fn integer(
        &mut self,
        known: Known,
        operator: Operator,
        [term, a, b]: [Term; 3],
        result: &AbstractValue,
    ) -> Option<Known> {
        let (left, right) = (self.of(known, a), self.of(known, b));
        let (bounds, constant) = (result.range.interval(), right.range.as_integer());
        let negated = || AbstractValue::apply(Operator::Neg, &[result], EXACT);
        match (operator, constant) {
            (Operator::Add, _) => {
                let known = self.restrict(known, a, &exact(Operator::Sub, result, &right))?;
                if constant.is_some() {
                    return Some(known);
                }
                self.terms.note(Relation { left: a, right: b, term });
                self.restrict(known, b, &exact(Operator::Sub, result, &left))
            }
            (Operator::Sub, _) => {
                let known = self.restrict(known, a, &exact(Operator::Add, result, &right))?;
                if constant.is_some() {
                    Some(known)
                } else {
                    self.restrict(known, b, &exact(Operator::Sub, &left, result))
                }
            }
            (Operator::Neg, _) => self.restrict(known, a, &negated()),
            (Operator::Abs, _) => self.restrict(known, a, &result.join(&negated())),
            (Operator::Mul, Some(factor)) if factor != 0 => {
                let known = self.restrict(known, a, &exact(Operator::Div, result, &right))?;
                if result.range.contains_zero() { Some(known) } else { self.nonzero(known, a) }
            }
            (Operator::Div, Some(divisor)) if divisor > 0 => {
                let low = if bounds.low > 0 { 0 } else { 1 - divisor };
                let high = if bounds.high < 0 { 0 } else { divisor - 1 };
                let remainder = AbstractValue::new(Interval { low, high }.into(), Cause::Own);
                self.restrict(known, a, &exact(Operator::Add, &exact(Operator::Mul, result, &right), &remainder))
            }
            (Operator::Mod, Some(modulus)) if modulus > 0 && bounds.low == bounds.high => {
                let dividend = left.range.int().map(|it| it.with_remainder(bounds.low, modulus as u64));
                self.restrict(known, a, &left.with_range(dividend.map_or(Range::ANY, Range::from)))
            }
            (Operator::And, Some(mask)) => {
                let masked = left.range.int().zip(result.range.int()).map(|(it, result)| it.masked_to(mask, result));
                self.restrict(known, a, &left.with_range(masked.map_or(Range::ANY, Range::from)))
            }
            (Operator::Min | Operator::Max, _) => {
                let side = if operator == Operator::Min {
                    Interval::at_least(bounds.low)
                } else {
                    Interval::at_most(bounds.high)
                };
                let known = self.restrict(known, a, &result.with_range(side.into()))?;
                self.restrict(known, b, &result.with_range(side.into()))
            }
            (Operator::Mul | Operator::And | Operator::Div | Operator::Mod, _) if !result.range.contains_zero() => {
                let known = self.nonzero(known, a)?;
                self.nonzero(known, b)
            }
            _ => Some(known),
        }
    }

    fn real(
        &mut self,
        known: Known,
        operator: Operator,
        [a, b]: [Term; 2],
        real: Real,
        result: &AbstractValue,
    ) -> Option<Known> {
        let operand = self.terms.repr(a);
        let negated = || AbstractValue::apply(Operator::Neg, &[result], Repr::Real(RealType::Double));
        let is_exact = operand == Repr::Real(RealType::Single);
        let small =
            self.terms.abstract_value(known, a).range.int().filter(|it| it.interval().magnitude() < EXACT_IN_SINGLE);
        match operator {
            Operator::Neg => self.restrict(known, a, &negated()),
            Operator::Abs => self.restrict(known, a, &result.join(&negated())),
            Operator::Convert if is_exact && matches!(operand, Repr::Real(_)) => self.restrict(known, a, result),
            Operator::Convert if small.is_some() => {
                let end = |value: f64| (value as i128).clamp(-EXACT_IN_SINGLE, EXACT_IN_SINGLE);
                let whole = Interval::new(end(real.low.ceil()), end(real.high.floor()))?;
                let known = self.restrict(known, a, &result.with_range(whole.into()))?;
                if real.contains(0.0) { Some(known) } else { self.nonzero(known, a) }
            }
            Operator::Convert if !real.contains(0.0) => self.nonzero(known, a),
            Operator::Mul if !real.contains(0.0) && !real.nan => {
                let known = self.nonzero(known, a)?;
                self.nonzero(known, b)
            }
            _ => Some(known),
        }
    }

    fn unwrap(&mut self, known: Known, inner: Term, repr: Repr, result: &AbstractValue) -> Option<Known> {
        let (Some(format), Some(wrapped)) = (int_format(repr), result.range.int()) else { return Some(known) };
        let (own, modulus) = (self.of(known, inner), 1_i128 << format.bits);
        let known = if wrapped.contains(0) { known } else { self.nonzero(known, inner)? };
        let one_wrap = Interval::of(format).plus(Interval { low: -modulus, high: modulus });
        let Some(int) = own.range.int().filter(|it| one_wrap.includes(it.interval())) else { return Some(known) };
        let pieces = [-modulus, 0, modulus].map(|offset| wrapped.plus(&Int::constant(offset)).meet(int));
        let is_direct = pieces[0].is_none() && pieces[2].is_none();
        let range = Range::from(pieces.into_iter().flatten().reduce(|a, b| a.join(&b)));
        let limit = if is_direct { result.with_range(range) } else { own.with_range(range) };
        self.restrict(known, inner, &limit)
    }

    /// A value that only one path gives shows that this path was taken.
    fn either(
        &mut self,
        known: Known,
        merge: u32,
        inputs: [Term; 2],
        result: &AbstractValue,
        splits: bool,
    ) -> Option<Known> {
        let then = self.terms.merges[merge as usize].known;
        let gives = [0, 1]
            .map(|side| !self.terms.abstract_value(then[side], inputs[side]).range.meet(&result.range).is_empty());
        if gives == [true; 2] && !splits {
            let mut known = known;
            return match self.terms.taken_side(&mut known, merge) {
                Some(side) => self.restrict(known, inputs[side], result),
                None => Some(known),
            };
        }
        self.either_of(known, |this, side| {
            let known = gives[side].then(|| this.terms.on_side(known, merge, side))??;
            let mut known = this.restrict(known, inputs[side], result)?;
            if this.terms.relation_fuel > 0 {
                this.terms.settle(&mut known, merge);
            }
            Some(known)
        })
    }
}
