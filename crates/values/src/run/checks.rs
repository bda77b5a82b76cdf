//! Works out whether and how each run-time check can fail. What that means to the user is left to `grade`.
//!
//! Invariant: a check is logged as proved in a state only if every value that the state allows passes it. Origins are
//! only carried along, and never decide that.
//!
//! ```text
//! IF i >= 0 AND i <= n THEN slots[i] := 0; END_IF    (* slots : ARRAY[0..15]; n is 16 *)
//! ```
//!
//! `i` is 0..16 here. Only its high end crosses a bound, so the failure gets the origin of that end: the guard's `n`.
//!
//! A check that can fail does not narrow the state, because most targets run on.

use scanproof_base::{IntType, OverflowMode, RealType};
use scanproof_ir::{Check, Comparison, Fit, Operator};
use scanproof_model::Repr;

use super::{AlarmFacts, Event, Run};
use crate::domain::{AbstractValue, BoundOrigin, Cause, Interval, Range, Real, Source, int_format};
use crate::plan::{Frame, Role};
use crate::state::{Correlation, State, Term};

/// A value can lie on the wrong side of a bound.
struct Crossing {
    origin: BoundOrigin,
    always: bool,
}

impl Run<'_, '_> {
    /// False if it always fails, and that ends the run.
    pub(super) fn check(&mut self, frame: &Frame<'_>, point: u32, state: &mut State, check: Check) -> bool {
        match check {
            Check::Divisor(value) | Check::NotNull(value) => {
                let term = self.operand(frame, state, value);
                let facts = self.zero_alarm(state, term);
                self.record(frame, point, facts);
                true
            }
            Check::Index { index: value, low, high, .. }
            | Check::Subrange { value, low, high }
            | Check::Argument { value, low, high, .. } => {
                let terms = [value, low, high].map(|it| self.operand(frame, state, it));
                let facts = self.bounds_alarm(state, terms);
                let mut passed = Some(state.known);
                // On a target that stops here, only the values that pass go on.
                let stops = matches!(check, Check::Subrange { .. }) && self.effort.overflow == OverflowMode::Fault;
                if stops && let Some(facts) = &facts {
                    passed = self.terms.restrict(
                        state.known,
                        terms[0],
                        &AbstractValue::new(facts.allowed.clone(), Cause::Own),
                    );
                }
                state.known = passed.unwrap_or(state.known);
                self.record(frame, point, facts);
                passed.is_some()
            }
        }
    }

    #[inline]
    fn record(&mut self, frame: &Frame<'_>, point: u32, facts: Option<AlarmFacts>) {
        if frame.role != Role::Standard {
            self.log.push(facts.map_or(Event::Proved(point), |it| Event::Alarm(point, Box::new(it))));
        }
    }

    fn zero_alarm(&self, state: &State, term: Term) -> Option<AlarmFacts> {
        let checked = self.terms.abstract_value(state.known, term);
        if !checked.range.contains_zero() {
            return None;
        }
        Some(AlarmFacts {
            always: checked.range.is_constant(),
            is_correlated: self.terms.is_correlated(term, Correlation::OfZero),
            ..AlarmFacts::new(checked.range.clone(), Range::ANY, checked.zero)
        })
    }

    fn bounds_alarm(&mut self, state: &State, terms @ [value, low, high]: [Term; 3]) -> Option<AlarmFacts> {
        let crossings = [(Comparison::Lt, low), (Comparison::Gt, high)]
            .map(|(side, bound)| self.crossing(state, value, side, bound));
        let origin = crossings.iter().flatten().map(|it| it.origin).reduce(BoundOrigin::stronger)?;
        let is_correlated = self.terms.is_correlated(value, Correlation::OfBounds);
        let [value, low, high] = terms.map(|it| &self.terms.abstract_value(state.known, it).range);
        let allowed = match low.real() {
            Some(_) => Real::between(low.ends().0, high.ends().1).into(),
            None => Interval::new(low.interval().low, high.interval().high).map_or(Range::EMPTY, Range::from),
        };
        // Some values may lie below and all others above. A NaN is on neither side.
        let misses =
            value.meet(&allowed).is_empty() && ![value, low, high].iter().any(|it| it.real().is_some_and(|it| it.nan));
        let always = crossings.iter().flatten().any(|it| it.always) || misses;
        Some(AlarmFacts { always, is_correlated, ..AlarmFacts::new(value.clone(), allowed, origin) })
    }

    #[inline]
    fn crossing(&mut self, state: &State, value: Term, side: Comparison, bound: Term) -> Option<Crossing> {
        let (own, limit) =
            (self.terms.abstract_value(state.known, value), self.terms.abstract_value(state.known, bound));
        let beyond = own.range.satisfying(side, true, &limit.range);
        if beyond.is_empty() {
            return None;
        }
        let end = |abstract_value: &AbstractValue| {
            if side == Comparison::Lt { abstract_value.low } else { abstract_value.high }
        };
        if limit.range.is_constant() {
            // The logarithm's lower bound leaves out only zero.
            let origin = if beyond.ends() == (0.0, 0.0) { own.zero } else { end(own) };
            return Some(Crossing { origin, always: beyond.includes(&own.range) });
        }
        // The two ranges overlap, but a guard may have related the two values.
        if own.range.int().is_none() {
            let origin = end(own).weaker(limit.weakest());
            let beyond = self.terms.apply(
                &mut state.known.clone(),
                Operator::Compare(side),
                [value, bound],
                Repr::Bool,
                Source::None,
            );
            return self.terms.assume(state.known, beyond, true).map(|_| Crossing { origin, always: false });
        }
        let gap = self.terms.distance(state.known, value, bound, self.plan.limits.bound_terms);
        let beyond = gap.range.satisfying(side, true, &gap.range.zero_like());
        if beyond.is_empty() { None } else { Some(Crossing { origin: end(&gap), always: beyond.includes(&gap.range) }) }
    }

    /// Checks that `exact` is a value of `repr`.
    #[inline]
    pub(super) fn check_fit(
        &mut self,
        frame: &Frame<'_>,
        point: u32,
        state: &State,
        (fit, operator, operand): (Fit, Operator, Term),
        exact: Term,
        repr: Repr,
    ) {
        let result = self.terms.abstract_value(state.known, exact);
        let operand = self.terms.abstract_value(state.known, operand);
        // An implicit conversion of a real loses digits even where the value is in range.
        let is_cut = fit == Fit::ImplicitNarrowing && operand.range.real().is_some() && !operand.range.is_constant();
        let rounds_nan = int_format(repr).is_some() && operand.range.real().is_some_and(|it| it.nan);
        let (checked, allowed) = match (repr, int_format(repr)) {
            (_, Some(_)) if result.range.fits(repr) && !is_cut && !rounds_nan => {
                return self.record(frame, point, None);
            }
            (Repr::Real(RealType::Single), _) if operator == Operator::Convert => {
                (operand, Real::between(f32::MIN.into(), f32::MAX.into()).into())
            }
            _ => (result, Range::all(repr)),
        };
        let ((low, high), (floor, ceiling)) = (checked.range.ends(), allowed.ends());
        // Integers are compared exactly: a float cannot tell the ends of a 64-bit type from their neighbours.
        let (below, above) = match checked.range.int().zip(allowed.int()) {
            Some((own, all)) => (own.interval().low < all.interval().low, own.interval().high > all.interval().high),
            None => (low < floor, high > ceiling),
        };
        let origin = match (below, above) {
            _ if operand.range.real().is_some() && !checked.range.interval().is_finite() => {
                operand.weakest().at_least(Cause::Outside)
            }
            (true, true) => checked.low.stronger(checked.high),
            // Zero is no far-fetched value for an unsigned input that the code has limited.
            (true, false) if floor == 0.0 && checked.low.cause() == Cause::Outside && fit == Fit::Overflow => {
                checked.low.stronger(checked.high)
            }
            (true, false) => checked.low,
            (false, true) => checked.high,
            (false, false) if is_cut => operand.weakest(),
            (false, false) if rounds_nan => Cause::Wrapped.into(),
            (false, false) => return self.record(frame, point, None),
        };
        let changes_only_sign = int_format(repr).is_some_and(|it| {
            checked.range.int().is_some() && checked.range.fits(Repr::Int(IntType { signed: !it.signed, ..it }))
        });
        let value = if operand.range.real().is_some() { &operand.range } else { &checked.range };
        let facts = AlarmFacts {
            always: checked.range.int().is_some() && checked.range.meet(&allowed).is_empty(),
            is_correlated: self.terms.is_correlated(exact, Correlation::OfBounds),
            changes_only_sign,
            is_too_low: below && operand.range.int().is_some(),
            ..AlarmFacts::new(value.clone(), allowed, origin)
        };
        self.record(frame, point, Some(facts));
    }
}
