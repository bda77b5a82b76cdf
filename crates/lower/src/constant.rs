//! The value of an expression in a declaration, which is what lowering folds it to in a body.

use scanproof_ir::{Fit, Op, Operand, Projection, Root, eval};
use scanproof_model::{Evaluation, Initializer, Model, Repr, Scope, Symbol, Type, TypeId, Value, VarId};
use scanproof_syntax::ast::{Expr, ExprKind};

use crate::expr::names_a_place;
use crate::lowerer::Lowerer;
use crate::names::Meaning;
use crate::term::Term;
use crate::typing::Class;

/// The model's [`scanproof_model::Evaluator`]. It reports nothing: what has no value is lowered again as a part of an
/// initializer, and its faults are found there.
pub fn evaluate(model: &dyn Model, scope: Scope, expr: &Expr, ty: Option<TypeId>) -> Evaluation {
    let mut lowerer = Lowerer::at_compile_time(model, scope);
    let mut evaluation = Evaluation::default();
    evaluation.value = match ty {
        Some(ty) if model.repr(ty) == Repr::Aggregate => lowerer.constant_aggregate(expr, ty),
        _ => {
            let term = lowerer.declared_value(expr, ty);
            if (term.is_loose() || matches!(expr.kind, ExprKind::Binary { .. }))
                && lowerer.class(term.ty) == Class::Integer
            {
                evaluation.untyped_integer = term.as_integer();
            }
            let ty = ty.unwrap_or(term.ty);
            lowerer.constant_as(term, ty).map(|value| (ty, Initializer::Value(value)))
        }
    };
    if !lowerer.constants_pass_checks() {
        (evaluation.value, evaluation.untyped_integer) = (None, None);
    }
    if evaluation.value.is_none() {
        evaluation.unknown_constants = lowerer.constants_in_places();
    }
    evaluation.symbol = lowerer.symbol_of(expr);
    for resolution in lowerer.resolutions.into_iter().flatten() {
        if let Symbol::Variable(variable) = resolution.symbol {
            evaluation.named.push(variable);
        }
    }
    evaluation
}

impl<'m> Lowerer<'m> {
    pub(crate) fn at_compile_time(model: &'m dyn Model, scope: Scope) -> Self {
        let mut lowerer = Self::in_scope(model, scope);
        (lowerer.at_compile_time, lowerer.resolutions) = (true, Some(Vec::new()));
        lowerer
    }

    /// The value for something declared of type `ty`. If that is an enumeration its enumerators come first, so that
    /// `(Idle := 10, Busy := Idle + 1)` means its own `Idle`.
    pub(crate) fn declared_value(&mut self, expr: &Expr, ty: Option<TypeId>) -> Term {
        self.own_enumeration = ty.filter(|&ty| matches!(self.model.ty(ty), Type::Enum(_)));
        let term = self.value(expr, ty);
        self.own_enumeration = None;
        term
    }

    /// A constant array or structure of this very type.
    fn constant_aggregate(&mut self, expr: &Expr, ty: TypeId) -> Option<(TypeId, Initializer)> {
        if !names_a_place(expr) {
            return None;
        }
        let Meaning::Place(path) = self.meaning(expr) else { return None };
        self.intern(&path);
        let start = self.fixed_start(&path)?;
        if path.ty == ty && *start != Initializer::Unknown { Some((ty, start.clone())) } else { None }
    }

    fn constant_as(&mut self, term: Term, ty: TypeId) -> Option<Value> {
        let value = self.constant_value(term)?;
        let value = match (value, self.model.repr(ty)) {
            (_, Repr::Unknown | Repr::Aggregate) => return None,
            (value, Repr::Address) => return if value == Value::Int(0) { Some(value) } else { None },
            _ if self.converts_implicitly(term, ty) => {
                // Rounding is left unfolded, so that the initializer has the check for it.
                let rounds = self.class(term.ty) == Class::Real && self.class(ty) != Class::Real;
                let converted = self.convert(term, ty, if rounds { Fit::ImplicitNarrowing } else { Fit::Unchecked });
                self.constant_value(converted)?
            }
            // Compilers are lenient in declarations: they take `t : TIME := 0`, and either kind of string.
            (value @ Value::Int(_), Repr::Int(_)) | (value @ Value::String(_), Repr::String) => value,
            _ => return None,
        };
        // As a store does, this cuts a string to its capacity and a number to its width.
        Some(eval::convert(self.model, ty, &value, ty).value)
    }

    /// Lowering folds past a check, which `1 / 0` leaves behind.
    fn constants_pass_checks(&self) -> bool {
        self.code.instructions.iter().all(|instruction| {
            let Op::Check { check, .. } = instruction.op else { return true };
            let constant = |operand| match operand {
                Operand::Const(id) => Some(&self.code.constants[id.index()].1),
                Operand::Temp(_) => None,
            };
            let values: Option<Vec<_>> = check.operands().into_iter().map(constant).collect();
            values.is_some_and(|values| eval::check_holds(check, &values))
        })
    }

    /// The variables on the way to each place that is or lies in a constant, and that was read and not folded.
    fn constants_in_places(&self) -> Vec<VarId> {
        let mut found = Vec::new();
        for (index, place) in self.code.places.iter().enumerate() {
            let takes_address = |op: &Op| matches!(op, Op::AddressOf { place, .. } if place.index() == index);
            if self.code.instructions.iter().any(|instruction| takes_address(&instruction.op)) {
                continue;
            }
            let root = if let Root::Variable(id) = place.root { Some(id) } else { None };
            let fields =
                place.projections.iter().filter_map(|it| if let Projection::Field(id) = it { Some(*id) } else { None });
            found.extend(root.into_iter().chain(fields).skip_while(|&id| !self.model.variable(id).is_fixed()));
        }
        found
    }
}
