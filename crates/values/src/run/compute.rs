//! Instructions that make a value.

use scanproof_base::OverflowMode;
use scanproof_ir::{Comparison, Fit, Op, Operand, Operator, PlaceId, StringFunction, Temp};
use scanproof_model::{Repr, Type};
use smallvec::SmallVec;

use super::Run;
use crate::domain::{AbstractValue, BoundOrigin, Cause, Interval, Range, Source};
use crate::plan::{Cells, Frame, Location};
use crate::state::{Shape, State, Term};

impl Run<'_, '_> {
    /// `None` if it always overflows, and that ends the run.
    #[inline]
    pub(super) fn compute(
        &mut self,
        frame: &Frame<'_>,
        point: u32,
        state: &mut State,
        (operator, operands, fit): (Operator, &[Operand], Fit),
        result: Temp,
    ) -> Option<Term> {
        let (repr, at) = (self.temp_repr(frame, result), Source::Point(point));
        let terms: SmallVec<[Term; 4]> = operands.iter().map(|&it| self.operand(frame, state, it)).collect();
        let is_number = |repr| matches!(repr, Repr::Bool | Repr::Int(_) | Repr::Real(_) | Repr::Address);
        let exact = if is_number(repr) && terms.iter().all(|&it| is_number(self.terms.repr(it))) {
            self.operate(state, operator, &terms, repr, at)
        } else {
            self.operate_on_text(frame, state, (operator, operands, &terms), repr)
        };
        if fit != Fit::Unchecked {
            self.check_fit(frame, point, state, (fit, operator, terms[0]), exact, repr);
        }
        if fit == Fit::Overflow && self.effort.overflow == OverflowMode::Fault {
            state.known =
                self.terms.restrict(state.known, exact, &AbstractValue::new(Range::all(repr), Cause::Widened))?;
        }
        Some(self.terms.wrap(&mut state.known, exact, repr, at))
    }

    #[inline]
    pub(super) fn operate(
        &mut self,
        state: &mut State,
        operator: Operator,
        terms: &[Term],
        repr: Repr,
        at: Source,
    ) -> Term {
        match (operator, terms) {
            (Operator::Convert, &[value]) => self.convert(state, value, repr, at),
            (Operator::Limit, &[low, value, high]) => {
                let inner = crate::state::wider(self.terms.repr(value), self.terms.repr(low));
                let raised = self.terms.apply(&mut state.known, Operator::Max, [value, low], inner, at);
                self.terms.apply(&mut state.known, Operator::Min, [raised, high], repr, at)
            }
            (Operator::Select, &[selector, first, second]) if self.terms.repr(selector) == Repr::Bool => {
                let choices = [first, second].map(|it| self.convert(state, it, repr, at));
                self.choose(state, selector, choices)
            }
            (_, &[a]) => self.terms.apply(&mut state.known, operator, [a, a], repr, at),
            (_, &[a, b]) if operator != Operator::Select => {
                self.terms.apply(&mut state.known, operator, [a, b], repr, at)
            }
            _ => {
                let abstract_values: Vec<_> =
                    terms.iter().map(|&it| self.terms.abstract_value(state.known, it)).collect();
                let abstract_value = AbstractValue::apply(operator, &abstract_values, repr).or_at(at);
                self.terms.atom(repr, abstract_value)
            }
        }
    }

    fn convert(&mut self, state: &mut State, value: Term, repr: Repr, at: Source) -> Term {
        match (self.terms.repr(value), repr) {
            (from, to) if from == to => value,
            (Repr::Int(_) | Repr::Address, Repr::Int(_) | Repr::Address) => value,
            (from, Repr::Bool) => {
                let zero = self.terms.abstract_value(state.known, value).range.zero_like();
                let zero = self.terms.constant(from, zero);
                self.terms.apply(&mut state.known, Operator::Compare(Comparison::Ne), [value, zero], repr, at)
            }
            _ => self.terms.apply(&mut state.known, Operator::Convert, [value; 2], repr, at),
        }
    }

    /// The first choice if the condition is false, and otherwise the second, each narrowed by it.
    pub(super) fn choose(&mut self, state: &State, condition: Term, choices: [Term; 2]) -> Term {
        let sides = [false, true].map(|holds| self.terms.assume(state.known, condition, holds));
        let [Some(otherwise), Some(then)] = sides else { return choices[usize::from(sides[1].is_some())] };
        let (mut left, mut right) = (state.knowing(otherwise), state.knowing(then));
        self.terms.put(&mut left, Cells::SCRATCH, choices[0]);
        self.terms.put(&mut right, Cells::SCRATCH, choices[1]);
        let joined = self.terms.join(left, right);
        self.terms.get(&joined, Cells::SCRATCH).unwrap_or(choices[0])
    }

    /// Strings and values of unknown type are not tracked, but they remember who gave them.
    fn operate_on_text(
        &mut self,
        frame: &Frame<'_>,
        state: &mut State,
        (operator, operands, terms): (Operator, &[Operand], &[Term]),
        repr: Repr,
    ) -> Term {
        let origins = terms.iter().map(|&it| self.terms.abstract_value(state.known, it).weakest());
        let given = origins.reduce(BoundOrigin::weaker).unwrap_or(Cause::Missing.into());
        let is_unknown = terms.iter().any(|&it| self.terms.repr(it) == Repr::Unknown);
        let origin = match given.cause() {
            _ if is_unknown => given.at_least(Cause::Missing),
            Cause::Outside => given,
            _ => given.at_least(Cause::Untracked),
        };
        let capacity = operands.first().and_then(|&it| self.capacity(frame, it)).unwrap_or(u32::MAX).into();
        let positions = AbstractValue::new(Range::all(repr).meet(&Interval { low: 0, high: capacity }.into()), origin);
        match operator {
            Operator::String(StringFunction::Len) => {
                let length = self.terms.intern(Shape::Element { array: terms[0], index: terms[0] }, repr, Source::None);
                self.terms.introduce(&mut state.known, length, positions);
                length
            }
            Operator::String(StringFunction::Find) => self.terms.atom(repr, positions),
            _ => self.unknown(repr, origin),
        }
    }

    /// An in-out or a pointer may lead to a longer string than it declares.
    fn capacity(&self, frame: &Frame<'_>, string: Operand) -> Option<u32> {
        let Operand::Temp(temp) = string else { return None };
        let Op::Load { place, .. } = frame.body.instruction(frame.body.definition(temp)).op else { return None };
        let info = &self.plan.cells[frame.location(place).cell];
        match self.plan.model.ty(info.ty) {
            &Type::String { capacity, .. } if !info.traits.floating && info.traits.untracked.is_none() => {
                Some(capacity)
            }
            _ => None,
        }
    }

    pub(super) fn address_of(&mut self, location: &Location) -> Term {
        let info = &self.plan.cells[location.cell];
        if info.traits.untracked.is_some() && self.plan.cells[info.root].traits.untracked.is_some() {
            return self.unknown(Repr::Address, Cause::Untracked.into());
        }
        let somewhere = AbstractValue::new(Range::all(Repr::Address).without_zero(), Cause::Untracked);
        let is_whole = location.indexes.is_empty() && location.bits.is_none() && info.traits.untracked.is_none();
        self.terms.fresh(if is_whole { Shape::Address(location.cell) } else { Shape::Atom }, Repr::Address, somewhere)
    }

    pub(super) fn bound(
        &mut self,
        frame: &Frame<'_>,
        state: &mut State,
        result: Temp,
        array: PlaceId,
        upper: bool,
    ) -> Term {
        let (location, repr) = (frame.location(array), self.temp_repr(frame, result));
        let info = &self.plan.cells[location.cell];
        if let Type::Array { bounds: Some(bounds), .. } = self.plan.model.ty(info.ty) {
            return self.terms.integer(if upper { bounds.high } else { bounds.low }.into());
        }
        if !info.traits.floating {
            return self.unknown(repr, Cause::Missing.into());
        }
        let (array, index) = (self.terms.integer(location.cell.0.into()), self.terms.integer(upper.into()));
        let bound = self.terms.intern(Shape::Element { array, index }, repr, Source::None);
        // No array reaches the very end of the type of its indexes.
        let all = Range::all(repr).interval();
        let inner = Interval { low: all.low / 2, high: all.high / 2 };
        self.terms.introduce(&mut state.known, bound, AbstractValue::new(inner.into(), Cause::Widened));
        bound
    }

    pub(super) fn read_clock(&mut self, frame: &Frame<'_>, result: Temp) -> Term {
        let repr = self.temp_repr(frame, result);
        match (self.clock, self.plan.model.ty(frame.body.temps[result.index()].0)) {
            (Some(now), Type::Time(kind)) => {
                self.terms.constant(repr, Range::from(Interval::point(now / kind.nanoseconds_per_tick())).wrap(repr))
            }
            _ => self.unknown(repr, Cause::Widened.into()),
        }
    }
}
