//! Expressions.

mod short_circuit;

use scanproof_base::{Name, NodeId, TimeKind};
use scanproof_ir::{Comparison, Fit, Operator};
use scanproof_model::{PouKind, Type, TypeId, Value};
use scanproof_syntax::ast::{BinaryOp, Expr, ExprKind, Ident, Literal, UnaryOp};

use crate::call::Request;
use crate::lowerer::Lowerer;
use crate::names::{Hint, Meaning};
use crate::operator::{Form, Usage};
use crate::term::{Datum, Term, Typing};
use crate::typing::Class;

impl Lowerer<'_> {
    /// `want` is the type that the value is converted to at once. The conversion is left to the caller.
    pub(crate) fn value(&mut self, expr: &Expr, want: Option<TypeId>) -> Term {
        let node = expr.node;
        let usage = Usage { node, form: Form::Infix, want };
        match &expr.kind {
            ExprKind::Literal(literal) => self.literal(literal, node),
            ExprKind::Typed { type_name, value } => self.typed_literal(type_name, value, node),
            ExprKind::Unary { op, operand } => self.unary(*op, operand, usage),
            ExprKind::Binary { op, lhs, rhs } => self.binary(*op, lhs, rhs, usage),
            ExprKind::Call(call) => {
                let result = self.call(call, node, want).unwrap_or_else(|| self.unknown(node));
                self.read(Meaning::Value(result), node, want)
            }
            ExprKind::Assign { op, target, value } => self.assignment(*op, target, value),
            ExprKind::Array(_) | ExprKind::Struct(_) => self.aggregate(expr, want),
            ExprKind::This | ExprKind::Super => self.address_of(&self.this(node)),
            ExprKind::Wire(wire) => self.read_wire(*wire, node),
            ExprKind::Error => {
                self.broken(node);
                self.unknown(node)
            }
            ExprKind::Name(_)
            | ExprKind::GlobalName(_)
            | ExprKind::Address(_)
            | ExprKind::Member { .. }
            | ExprKind::Slice { .. }
            | ExprKind::Index { .. }
            | ExprKind::Deref(_) => {
                let meaning = self.meaning(expr);
                self.read(meaning, node, want)
            }
        }
    }

    /// An undeclared name beside something from a missing library is likely to be from there too.
    pub(crate) fn value_beside(&mut self, expr: &Expr, neighbour: Term) -> Term {
        self.value(expr, self.is_unknown(neighbour).then_some(TypeId::UNKNOWN))
    }

    pub(crate) fn read(&mut self, meaning: Meaning, node: NodeId, want: Option<TypeId>) -> Term {
        let term = match meaning {
            Meaning::Place(path) => self.load(&path),
            Meaning::Value(term) => term,
            Meaning::Property(property) => self.get_property(&property, node),
            Meaning::Routine(pou, receiver) if self.model.pou(pou).kind != PouKind::Action => {
                let result = self.call_routine(pou, receiver, &Request::without_arguments(node)).value;
                result.unwrap_or_else(|| self.unknown(node))
            }
            Meaning::Routine(..) | Meaning::Type(_) | Meaning::Namespace(_) => self.unknown(node),
            Meaning::Undefined(name) if name.is("NULL") => Term::new(Datum::Int(0), TypeId::POINTER, node),
            // Code runs only while it is enabled.
            Meaning::Undefined(name) if name.is("EN") => Term::boolean(true, node),
            Meaning::Undefined(name) => {
                let foreign = want.is_some_and(|ty| self.class(ty) == Class::Unknown);
                let path = self.undeclared(name, node, if foreign { Hint::Library } else { Hint::Read });
                self.load(&path)
            }
        };
        if let Type::Reference(_) = self.model.ty(term.ty) {
            let target = self.dereference(term, node);
            return self.load(&target);
        }
        term
    }

    /// The value of an expression, converted as an assignment does.
    pub(crate) fn value_as(&mut self, expr: &Expr, ty: TypeId) -> Term {
        let may_take_address = matches!(self.model.ty(ty), Type::Interface(_) | Type::Unknown(_));
        if !may_take_address || !names_a_place(expr) {
            let term = self.value(expr, Some(ty));
            return self.coerce(term, ty);
        }
        let term = match self.meaning(expr) {
            Meaning::Place(path) => {
                let path = self.follow(path);
                // An interface from a missing library is of unknown type too.
                match self.model.ty(path.ty) {
                    Type::Instance(_) if self.class(ty) == Class::Unknown => self.address_of(&path),
                    Type::Instance(_) => self.interface_to(&path, ty),
                    _ => self.load(&path),
                }
            }
            other => self.read(other, expr.node, Some(ty)),
        };
        self.coerce(term, ty)
    }

    fn literal(&mut self, literal: &Literal, node: NodeId) -> Term {
        match literal {
            Literal::Bool(value) => Term::boolean(*value, node),
            Literal::Int { value, based } => {
                let typing = if *based { Typing::Pattern } else { Typing::Loose };
                Term { typing, ..Term::integer((*value).into(), node) }
            }
            Literal::Real(value) => Term::real(value.value(), node),
            Literal::String { value, wide } => {
                let ty = if *wide { TypeId::WSTRING } else { TypeId::STRING };
                self.constant(Value::String(value.as_ref().into()), ty, node).loose_if(true)
            }
            Literal::Time { kind, seconds, nanoseconds } => {
                let ty = TypeId::of_time(*kind);
                let exact = i128::from(*seconds) * 1_000_000_000 + i128::from(*nanoseconds);
                // A point in time lies in the tick that has begun. A duration takes up the next one.
                let is_duration = matches!(kind, TimeKind::Time | TimeKind::LongTime);
                let ticks = if is_duration { kind.ticks(exact) } else { exact.div_euclid(kind.nanoseconds_per_tick()) };
                Term::new(Datum::Int(self.format(ty).wrap(ticks)), ty, node)
            }
        }
    }

    fn typed_literal(&mut self, type_name: &Name, value: &Expr, node: NodeId) -> Term {
        let Some(ty) = self.model.resolve_type(self.scope, type_name.as_str()) else {
            let path = self.undeclared(type_name.clone(), node, Hint::Library);
            return self.load(&path);
        };
        self.note_type(node, type_name);
        if let ExprKind::Name(name) = &value.kind {
            let member = Ident { node: value.node, name: name.clone() };
            let enumerator = self.member_of(Meaning::Type(ty), node, &member, node);
            return self.read(enumerator, node, None);
        }
        let literal = Term { node, ..self.value(value, None) };
        self.convert(literal, ty, Fit::ExplicitNarrowing)
    }

    fn unary(&mut self, op: UnaryOp, operand: &Expr, usage: Usage) -> Term {
        let operand = self.value(operand, None);
        match op {
            UnaryOp::Plus => operand,
            UnaryOp::Minus => self.sign_operator(Operator::Neg, operand, usage),
            UnaryOp::Not => self.not(operand, usage),
        }
    }

    fn binary(&mut self, op: BinaryOp, lhs: &Expr, rhs: &Expr, usage: Usage) -> Term {
        let operator = operator_of(op);
        let left = self.value(lhs, usage.want.filter(|&ty| self.class(ty) == Class::Unknown));
        if let Operator::And | Operator::Or = operator {
            return self.junction(op, left, rhs, usage.node);
        }
        let right = self.value_beside(rhs, left);
        if operator == Operator::Div
            && let Some(count) = self.element_count(lhs, rhs)
        {
            self.check_divisor(right, true, usage.node);
            return Term::integer(count, usage.node);
        }
        if !self.promotes_to_double([left, right]) {
            return self.infix(operator, left, right, usage);
        }
        let result = self.infix(operator, left.seen_as(TypeId::LREAL), right.seen_as(TypeId::LREAL), usage);
        if result.ty == TypeId::LREAL { result.seen_as(TypeId::REAL) } else { result }
    }

    fn infix(&mut self, operator: Operator, left: Term, right: Term, usage: Usage) -> Term {
        match operator {
            Operator::Compare(comparison) => self.compare(comparison, left, right, usage.node),
            Operator::Xor => self.logic(operator, left, right, usage.node),
            Operator::Power => self.real_operator(operator, &mut [left, right], usage.node),
            _ => self.arithmetic(operator, left, right, usage),
        }
    }

    /// Whether an operator on REALs computes in LREAL, because a literal has a part in it.
    fn promotes_to_double(&self, terms: [Term; 2]) -> bool {
        self.semantics.real_literals_are_double
            && terms.iter().any(|term| term.ty == TypeId::REAL)
            && terms.iter().all(|term| term.ty == TypeId::REAL || (term.ty == TypeId::LREAL && term.is_loose()))
            && terms.iter().any(|&term| self.held_type(term) == TypeId::LREAL)
    }
}

pub(crate) fn names_a_place(expr: &Expr) -> bool {
    matches!(
        expr.kind,
        ExprKind::Name(_)
            | ExprKind::GlobalName(_)
            | ExprKind::Address(_)
            | ExprKind::Member { .. }
            | ExprKind::Index { .. }
            | ExprKind::Deref(_)
    )
}

fn operator_of(op: BinaryOp) -> Operator {
    match op {
        BinaryOp::Add => Operator::Add,
        BinaryOp::Sub => Operator::Sub,
        BinaryOp::Mul => Operator::Mul,
        BinaryOp::Div => Operator::Div,
        BinaryOp::Mod => Operator::Mod,
        BinaryOp::Power => Operator::Power,
        BinaryOp::And | BinaryOp::AndThen => Operator::And,
        BinaryOp::Or | BinaryOp::OrElse => Operator::Or,
        BinaryOp::Xor => Operator::Xor,
        BinaryOp::Eq => Operator::Compare(Comparison::Eq),
        BinaryOp::Ne => Operator::Compare(Comparison::Ne),
        BinaryOp::Lt => Operator::Compare(Comparison::Lt),
        BinaryOp::Le => Operator::Compare(Comparison::Le),
        BinaryOp::Gt => Operator::Compare(Comparison::Gt),
        BinaryOp::Ge => Operator::Compare(Comparison::Ge),
    }
}
