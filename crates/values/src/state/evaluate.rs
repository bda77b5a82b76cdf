//! Builds terms, and works out their ranges from those of their operands.

use scanproof_ir::{Comparison, Operator};
use scanproof_model::Repr;

use super::term::{AbstractValueId, UNEVALUATED};
use super::{EXACT, Known, Shape, Term, Terms};
use crate::domain::{AbstractValue, Cause, Interval, Range, Real, Source};

impl Terms {
    /// A unary operator takes its operand twice. An integer result is exact: see [`Self::wrap`].
    pub fn apply(&mut self, known: &mut Known, operator: Operator, [a, b]: [Term; 2], repr: Repr, at: Source) -> Term {
        use Operator::{Abs, Add, And, Div, Max, Min, Mod, Mul, Neg, Or, Sub, Xor};
        let is_integer = matches!(repr, Repr::Int(_) | Repr::Address);
        let is_exact = is_integer && matches!(operator, Add | Sub | Mul | Div | Mod | Neg | Abs | Min | Max);
        let rank = |term: Term| (self.shape(term) == Shape::Constant, term);
        let swaps = matches!(operator, Add | Mul | And | Or | Xor) && rank(a) > rank(b);
        let shape = if swaps { Shape::Apply(operator, b, a) } else { Shape::Apply(operator, a, b) };
        self.evaluated(known, shape, if is_exact { EXACT } else { repr }, at)
    }

    /// The term itself if it fits.
    pub fn wrap(&mut self, known: &mut Known, term: Term, repr: Repr, at: Source) -> Term {
        if self.abstract_value(*known, term).range.fits(repr) {
            term
        } else {
            self.evaluated(known, Shape::Wrap(term), repr, at)
        }
    }

    fn evaluated(&mut self, known: &mut Known, shape: Shape, repr: Repr, at: Source) -> Term {
        let count = self.nodes.len();
        let term = self.intern(shape, repr, at);
        let is_own = |it: Term| self.known_id(*known, it) == self.nodes[it.index()].abstract_value;
        let holds_everywhere = match shape {
            Shape::Apply(Operator::Add | Operator::Sub, ..) if self.relation_fuel > 0 => false,
            Shape::Apply(Operator::Sub, _, b) if self.shape(b) != Shape::Constant => false,
            Shape::Apply(_, a, b) => is_own(a) && is_own(b),
            Shape::Wrap(inner) => is_own(inner),
            _ => false,
        };
        if holds_everywhere && self.nodes.len() > count {
            let abstract_value = self.evaluate(*known, term);
            self.nodes[term.index()].abstract_value = self.keep(abstract_value);
        } else {
            self.refresh(known, term, 1);
        }
        term
    }

    /// The range of a term, with all that the path has learned of its operands since it was computed.
    #[inline]
    pub fn current(&mut self, known: &mut Known, term: Term) -> &AbstractValue {
        let id = self.refresh(known, term, self.limits.guard_depth);
        &self.abstract_values[id.index()]
    }

    #[inline]
    pub(super) fn current_id(&mut self, known: &mut Known, term: Term) -> AbstractValueId {
        self.refresh(known, term, self.limits.guard_depth)
    }

    fn refresh(&mut self, known: &mut Known, term: Term, depth: u32) -> AbstractValueId {
        let held = self.known_id(*known, term);
        if depth == 0 {
            return held;
        }
        let operands = match self.shape(term) {
            Shape::Apply(_, a, b) => [a, b],
            Shape::Wrap(inner) | Shape::Stepped { rounds: inner, .. } => [inner; 2],
            Shape::Either { merge, inputs } => match self.taken_side(known, merge) {
                Some(side) => return self.follow(known, term, inputs[side], depth),
                None => return held,
            },
            _ => return held,
        };
        let is_own = held == self.nodes[term.index()].abstract_value;
        let mut is_stale = held == UNEVALUATED;
        for &operand in &operands[..1 + usize::from(operands[0] != operands[1])] {
            let id = self.refresh(known, operand, depth - 1);
            is_stale |= if is_own { id != self.nodes[operand.index()].abstract_value } else { id > held };
        }
        if !is_stale {
            return held;
        }
        let computed = self.evaluate(*known, term);
        let before = &self.abstract_values[held.index()];
        let mut both = if before.range.includes(&computed.range) { computed.clone() } else { before.meet(&computed) };
        if let Shape::Stepped { .. } = self.shape(term) {
            // The rounds explain a bound that only the end of the type cuts short.
            (both.low, both.high) = (both.low.stronger(computed.low), both.high.stronger(computed.high));
        }
        self.learn(known, term, both)
    }

    /// On this path `term` is `input`.
    fn follow(&mut self, known: &mut Known, term: Term, input: Term, depth: u32) -> AbstractValueId {
        let (held, actual) = (self.known_id(*known, term), self.refresh(known, input, depth - 1));
        let (before, actual) = (&self.abstract_values[held.index()], &self.abstract_values[actual.index()]);
        if actual.range.includes(&before.range) {
            return held;
        }
        let both = actual.meet(before);
        self.learn(known, term, both)
    }

    fn evaluate(&self, known: Known, term: Term) -> AbstractValue {
        let (of, repr) = (|it| self.abstract_value(known, it), self.repr(term));
        let abstract_value = match self.shape(term) {
            Shape::Apply(operator, a, _) if is_unary(operator) => AbstractValue::apply(operator, &[of(a)], repr),
            Shape::Apply(operator, a, b) => {
                let plain = AbstractValue::apply(operator, &[of(a), of(b)], repr);
                match self.related_result(known, operator, [a, b], repr) {
                    Some(better) if repr == EXACT => plain.meet(&better),
                    Some(better) => AbstractValue { zero: plain.zero.weaker(better.zero), ..plain.meet(&better) },
                    None => plain,
                }
            }
            Shape::Wrap(inner) => of(inner).wrap(repr),
            Shape::Stepped { start, stride, rounds } => {
                let distance = of(stride).repeated(of(rounds), EXACT);
                AbstractValue::apply(Operator::Add, &[of(start), &distance], EXACT)
            }
            _ => of(term).clone(),
        };
        abstract_value.or_at(self.source(term))
    }

    /// What follows from how the operands are related, and not from their ranges.
    fn related_result(&self, known: Known, operator: Operator, [a, b]: [Term; 2], repr: Repr) -> Option<AbstractValue> {
        let (left, right) = (self.abstract_value(known, a), self.abstract_value(known, b));
        if left.range.is_constant() || right.range.is_constant() {
            return None;
        }
        let is_integer = left.range.int().is_some();
        let only = |range: Range| Some(AbstractValue::new(range, left.weakest().limited_by(Cause::Own.into())));
        match operator {
            Operator::Sub if is_integer => self.difference(known, a, b, self.relation_fuel),
            Operator::Add if is_integer && self.relation_fuel > 0 => self.sum(known, a, b),
            Operator::Sub if a != b => self.real_difference(known, a, b, repr),
            _ if a != b => None,
            Operator::Sub => only(Real::new(0.0, 0.0, 0.0, true).into()),
            Operator::Mul => {
                let size = AbstractValue::apply(Operator::Abs, &[left], self.repr(a));
                Some(AbstractValue::apply(Operator::Mul, &[&size, &size], repr))
            }
            Operator::Xor => only(Interval::ZERO.into()),
            Operator::Compare(comparison) if is_integer => {
                let holds = matches!(comparison, Comparison::Eq | Comparison::Le | Comparison::Ge);
                only(Interval::point(holds.into()).into())
            }
            _ => None,
        }
    }

    /// The term that this one is known to equal, as far as merges hide it.
    pub fn resolved(&mut self, known: &mut Known, mut term: Term) -> Term {
        while let Shape::Either { merge, inputs } = self.shape(term)
            && let Some(side) = self.taken_side(known, merge)
        {
            term = inputs[side];
        }
        term
    }
}

fn is_unary(operator: Operator) -> bool {
    match operator {
        Operator::Math(function) => function != scanproof_ir::MathFunction::Atan2,
        _ => matches!(operator, Operator::Neg | Operator::Abs | Operator::Not | Operator::Convert | Operator::Round(_)),
    }
}
