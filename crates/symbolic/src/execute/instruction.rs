//! Instructions other than calls.

use scanproof_base::{OverflowMode, TimeKind};
use scanproof_ir::{Check, Comparison, External, Fit, InstrId, Op, Operand, Operator, PlaceId, Temp, eval};
use scanproof_model::{Repr, Type, TypeId};

use super::access::Datum;
use super::cell::Selector;
use super::control::Frame;
use super::place::Target;
use super::{Executor, Failure, Flow, Memory};
use crate::budget::Spent;
use crate::term::{Imprecision, Operands, Range, Symbol, Term};

/// The clock runs for 278 years, which is about what nanoseconds in 63 bits can count.
pub(crate) const CLOCK_RANGE: Range = Range { low: 0, high: (1 << 43) - 1 };

impl<'a> Executor<'a> {
    /// `None` if the run does not get past it.
    pub(super) fn run_instruction(
        &mut self,
        frame: &mut Frame<'a>,
        mut flow: Flow,
        id: InstrId,
        op: &'a Op,
    ) -> Result<Option<Flow>, Spent> {
        let type_of = |temp: Temp| frame.body.type_of(Operand::Temp(temp));
        let (result, datum) = match *op {
            Op::Load { result, place } => {
                let target = self.target(frame, &flow, place);
                let start = Memory::default();
                let memory = if frame.old_loads.contains(&id) { &start } else { &flow.memory };
                (result, self.load(memory, &target, type_of(result)))
            }
            Op::Compute { result, operator, ref operands, fit } => {
                (result, self.compute(frame, &flow, id, (operator, operands, fit), type_of(result)))
            }
            Op::AddressOf { result, place } => {
                let target = self.target(frame, &flow, place);
                (result, Datum::Scalar(self.address_of(&target, type_of(result))))
            }
            Op::Bound { result, array, upper } => (result, self.bound(frame, &flow, array, upper, type_of(result))),
            Op::Clock { result } => (result, Datum::Scalar(self.clock(type_of(result)))),
            Op::Call(ref call) => return self.call(frame, flow, call),
            _ => {
                self.run_statement(frame, &mut flow, id, op);
                return Ok(Some(flow));
            }
        };
        self.define(frame, &mut flow, result, datum);
        Ok(Some(flow))
    }

    fn run_statement(&mut self, frame: &mut Frame<'a>, flow: &mut Flow, id: InstrId, op: &Op) {
        match *op {
            Op::Store { place, value, .. } => {
                let (target, value) = (self.target(frame, flow, place), self.datum(frame, flow, value));
                self.store(&mut flow.memory, &target, value);
            }
            Op::Check { check, stops } => {
                let fails = self.fails(frame, flow, check);
                let faults = matches!(check, Check::Subrange { .. }) && self.overflow_stops();
                self.fail(frame, flow, id, fails, stops || faults);
            }
            Op::External(ref external) => self.external(frame, flow, external),
            Op::Opaque => self.opaque(frame.body.pou, frame.this, &mut flow.memory),
            _ => {}
        }
    }

    pub(super) fn define(&mut self, frame: &mut Frame<'a>, flow: &mut Flow, temp: Temp, datum: Datum) {
        let ty = frame.body.type_of(Operand::Temp(temp));
        let datum = if self.cells.holds_value(ty) { Datum::Scalar(self.as_scalar(datum, ty)) } else { datum };
        if !frame.plan.escaping.contains(&temp) {
            frame.temps[temp.index()] = Some(datum);
        } else if let Datum::Scalar(value) = datum {
            flow.memory.set(self.cells.find(None, Selector::Temp(frame.scope, temp), ty), Some(value));
        }
    }

    pub(super) fn datum(&mut self, frame: &Frame<'a>, flow: &Flow, operand: Operand) -> Datum {
        let ty = frame.body.type_of(operand);
        match operand {
            Operand::Const(id) if self.cells.holds_value(ty) => {
                Datum::Scalar(self.terms.constant(ty, frame.body.constant(id).clone()))
            }
            Operand::Const(_) => Datum::Unknown(Imprecision::Type),
            Operand::Temp(temp) => frame.temps[temp.index()].clone().unwrap_or_else(|| {
                let merged = self.cells.existing(Selector::Temp(frame.scope, temp)).and_then(|it| flow.memory.get(it));
                merged.map_or(Datum::Unknown(Imprecision::Loop), Datum::Scalar)
            }),
        }
    }

    pub(super) fn scalar(&mut self, frame: &Frame<'a>, flow: &Flow, operand: Operand) -> Term {
        let datum = self.datum(frame, flow, operand);
        self.as_scalar(datum, frame.body.type_of(operand))
    }

    pub(super) fn condition(&mut self, frame: &Frame<'a>, flow: &Flow, operand: Operand) -> Term {
        let value = self.scalar(frame, flow, operand);
        if self.terms.repr(value) == Repr::Bool { value } else { self.terms.unknown(TypeId::BOOL, Imprecision::Type) }
    }

    pub(super) fn is_within(&mut self, value: Term, range: Range) -> Term {
        if self.terms.is_integer(value) {
            self.terms.within(value, range)
        } else {
            self.terms.unknown(TypeId::BOOL, Imprecision::Type)
        }
    }

    fn compute(
        &mut self,
        frame: &Frame<'a>,
        flow: &Flow,
        id: InstrId,
        (operator, operands, fit): (Operator, &[Operand], Fit),
        ty: TypeId,
    ) -> Datum {
        let mut values = Operands::new();
        for &operand in operands {
            match self.datum(frame, flow, operand) {
                Datum::Scalar(value) if self.cells.holds_value(ty) => values.push(value),
                other => {
                    let cause = if let Datum::Unknown(cause) = other { cause } else { Imprecision::Type };
                    if fit != Fit::Unchecked {
                        let fails = self.terms.unknown(TypeId::BOOL, cause.clone());
                        self.fail(frame, flow, id, fails, false);
                    }
                    return Datum::Unknown(cause);
                }
            }
        }
        if fit != Fit::Unchecked {
            let fails = self.terms.overflows(operator, &values, ty);
            self.fail(frame, flow, id, fails, fit == Fit::Overflow && self.overflow_stops());
        }
        Datum::Scalar(self.terms.apply(operator, &values, ty))
    }

    fn overflow_stops(&self) -> bool {
        self.facts.options().overflow == OverflowMode::Fault
    }

    fn fails(&mut self, frame: &Frame<'a>, flow: &Flow, check: Check) -> Term {
        let values: Operands = check.operands().into_iter().map(|it| self.scalar(frame, flow, it)).collect();
        match values[..] {
            _ if values.iter().any(|&it| !self.cells.holds_value(self.terms.ty(it))) => {
                self.terms.unknown(TypeId::BOOL, Imprecision::Type)
            }
            [value, low, high] => {
                let below = self.terms.compare(Comparison::Lt, value, low);
                let above = self.terms.compare(Comparison::Gt, value, high);
                self.terms.or(below, above)
            }
            _ => {
                let ty = self.terms.ty(values[0]);
                let zero = self.terms.constant(ty, eval::zero(self.model, ty));
                self.terms.compare(Comparison::Eq, values[0], zero)
            }
        }
    }

    fn fail(&mut self, frame: &Frame<'a>, flow: &Flow, id: InstrId, condition: Term, stops: bool) {
        let fails = self.terms.and(self.guard(flow), condition);
        if fails != Term::FALSE {
            self.failures.push(((frame.body.pou, id), Failure { fails, halted_before: self.halts }));
        }
        if stops {
            self.halt(fails);
        }
    }

    fn bound(&mut self, frame: &Frame<'a>, flow: &Flow, array: PlaceId, upper: bool, ty: TypeId) -> Datum {
        if let Target::Cells(cases) = self.target(frame, flow, array)
            && let Some(&(_, cell)) = cases.first()
            && let Type::Array { bounds: Some(bounds), .. } = self.model.ty(self.cells.ty(cell))
        {
            return Datum::Scalar(self.terms.integer(ty, if upper { bounds.high } else { bounds.low }.into()));
        }
        Datum::Unknown(Imprecision::Type)
    }

    fn clock(&mut self, ty: TypeId) -> Term {
        const NANOSECONDS: i128 = TimeKind::Time.nanoseconds_per_tick();
        let milliseconds = self.terms.symbol(Symbol::Clock, TypeId::LINT, CLOCK_RANGE);
        if !matches!(self.model.ty(ty), Type::Time(kind) if kind.nanoseconds_per_tick() == 1) {
            return self.terms.convert(milliseconds, ty);
        }
        let factor = self.terms.integer(TypeId::LINT, NANOSECONDS);
        let whole = self.terms.apply(Operator::Mul, &[milliseconds, factor], TypeId::LINT);
        let rest = self.terms.symbol(Symbol::ClockFraction, TypeId::LINT, Range { low: 0, high: NANOSECONDS - 1 });
        self.terms.apply(Operator::Add, &[whole, rest], ty)
    }

    fn external(&mut self, frame: &mut Frame<'a>, flow: &mut Flow, external: &External) {
        let cause = Imprecision::Missing(external.name.clone());
        for &place in &external.places {
            let target = self.target(frame, flow, place);
            self.forget_target(&mut flow.memory, &target, &cause);
        }
        self.forget_exposed(&mut flow.memory, &cause);
        for &result in &external.results {
            self.define(frame, flow, result, Datum::Unknown(cause.clone()));
        }
    }
}
