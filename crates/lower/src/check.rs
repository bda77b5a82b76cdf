//! Run-time checks, and the functions such as CheckBounds that a project can have called in their place.

use scanproof_base::{Name, NodeId};
use scanproof_ir::{Call, Check, Comparison, Dispatch, Op, Operator, PlaceId, eval};
use scanproof_model::{Origin, PouId, PouKind, Symbol, Type, TypeId};

use crate::lowerer::Lowerer;
use crate::term::{Datum, Term};
use crate::typing::Class;

#[derive(Clone, Copy)]
enum CheckFunction {
    Bounds,
    DivDInt,
    DivLInt,
    DivReal,
    DivLReal,
    RangeSigned,
    RangeUnsigned,
    LRangeSigned,
    LRangeUnsigned,
}

pub(crate) const CHECK_FUNCTIONS: usize = 9;

const NAMES: [&str; CHECK_FUNCTIONS] = [
    "CheckBounds",
    "CheckDivDInt",
    "CheckDivLInt",
    "CheckDivReal",
    "CheckDivLReal",
    "CheckRangeSigned",
    "CheckRangeUnsigned",
    "CheckLRangeSigned",
    "CheckLRangeUnsigned",
];

impl Lowerer<'_> {
    fn check(&mut self, check: Check, stops: bool, node: NodeId) {
        self.code.emit(Op::Check { check, stops }, node);
    }

    /// Returns the divisor to use.
    pub(crate) fn check_divisor(&mut self, divisor: Term, stops: bool, node: NodeId) -> Term {
        let held = self.held_type(divisor);
        let function = match self.class(held) {
            Class::Real if held == TypeId::REAL => CheckFunction::DivReal,
            Class::Real => CheckFunction::DivLReal,
            _ if self.format(held).bits > 32 => CheckFunction::DivLInt,
            _ => CheckFunction::DivDInt,
        };
        let function = self.check_function(function, 1).filter(|_| !divisor.is_constant());
        let operand = self.operand(divisor);
        self.check(Check::Divisor(operand), stops && function.is_none(), node);
        function.map_or(divisor, |function| self.call_check_function(function, &[divisor]))
    }

    /// Returns the index to use.
    pub(crate) fn check_index(&mut self, index: Term, [low, high]: [Term; 2], array: PlaceId) -> Term {
        let function = self.check_function(CheckFunction::Bounds, 3).filter(|_| !index.is_constant());
        let check =
            Check::Index { index: self.operand(index), low: self.operand(low), high: self.operand(high), array };
        self.check(check, function.is_none(), index.node);
        let Some(function) = function else { return index };
        let corrected = self.call_check_function(function, &[index, low, high]);
        // The check above has reported the fault, whatever the function makes of it.
        Term { node: index.node, ..self.apply(Operator::Limit, &[low, corrected, high], TypeId::LINT) }
    }

    /// Returns the value to store in a place of type `ty`, whose representation it has.
    pub(crate) fn check_subrange(&mut self, term: Term, ty: TypeId) -> Term {
        let Type::Subrange { bounds, .. } = self.model.ty(ty) else { return term };
        if self.class(ty) != Class::Integer {
            return term;
        }
        let [low, high] = [bounds.low, bounds.high].map(|end| Term::integer(end.into(), term.node));
        let function = match (self.format(ty).bits > 32, self.format(ty).signed) {
            (false, true) => CheckFunction::RangeSigned,
            (false, false) => CheckFunction::RangeUnsigned,
            (true, true) => CheckFunction::LRangeSigned,
            (true, false) => CheckFunction::LRangeUnsigned,
        };
        let check = Check::Subrange { value: self.operand(term), low: self.operand(low), high: self.operand(high) };
        self.check(check, false, term.node);
        let function = self.check_function(function, 3).filter(|_| !term.is_constant());
        function.map_or(term, |function| self.call_check_function(function, &[term, low, high]))
    }

    /// Leaves out a check that constants pass.
    pub(crate) fn check_argument(&mut self, operator: Operator, [value, low, high]: [Term; 3], node: NodeId) {
        let at_most = |a, b| match (self.constant_value(a), self.constant_value(b)) {
            (Some(a), Some(b)) => eval::compare(Comparison::Le, &a, &b),
            _ => false,
        };
        if !(at_most(low, value) && at_most(value, high)) {
            let (value, low, high) = (self.operand(value), self.operand(low), self.operand(high));
            self.check(Check::Argument { operator, value, low, high }, false, node);
        }
    }

    pub(crate) fn check_not_null(&mut self, address: Term, node: NodeId) {
        let operand = self.operand(address);
        self.check(Check::NotNull(operand), true, node);
    }

    fn check_function(&mut self, function: CheckFunction, inputs: usize) -> Option<PouId> {
        let (model, scope, current) = (self.model, self.scope, self.own_pou()?);
        if self.at_compile_time {
            return None;
        }
        *self.check_functions[function as usize].get_or_insert_with(|| {
            let applies = model.semantics().has_check_functions
                && current.origin == Origin::Project
                && !NAMES.iter().any(|name| current.name.is(name));
            let name = Name::new(NAMES[function as usize]);
            let Symbol::Pou(id) = applies.then(|| model.resolve(scope, &name))?? else { return None };
            let pou = model.pou(id);
            let usable = pou.kind == PouKind::Function && pou.result.is_some() && pou.parameters.len() == inputs;
            usable.then_some(id)
        })
    }

    /// The result has the type of the first argument.
    fn call_check_function(&mut self, callee: PouId, arguments: &[Term]) -> Term {
        let (model, checked) = (self.model, arguments[0]);
        let Some(result) = model.pou(callee).result else { return checked };
        let mut inputs = Vec::new();
        for (&parameter, &argument) in model.pou(callee).parameters.iter().zip(arguments) {
            let value = self.convert_unchecked(Term { quotient: false, ..argument }, model.variable(parameter).ty);
            inputs.push((parameter, self.operand(value)));
        }
        let temp = self.code.temp(model.variable(result).ty);
        let (in_outs, outputs) = (Vec::new(), vec![(result, temp)]);
        let call = Call { callee, dispatch: Dispatch::Static, receiver: None, inputs, in_outs, outputs };
        self.code.emit(Op::Call(Box::new(call)), checked.node);
        let returned = Term::new(Datum::Temp(temp), model.variable(result).ty, checked.node);
        Term { ty: checked.ty, ..self.convert_unchecked(returned, self.held_type(checked)) }
    }
}
