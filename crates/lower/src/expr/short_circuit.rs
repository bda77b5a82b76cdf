//! AND and OR that may skip their right side, and the conditions of statements.
//!
//! A right side that has no effect and cannot fail is always evaluated, so most conditions stay one value.

use scanproof_base::NodeId;
use scanproof_ir::{Op, Operator, Root, StoreKind, TestKind};
use scanproof_model::{Symbol, Type, TypeId};
use scanproof_syntax::ast::{BinaryOp, Expr, ExprKind, UnaryOp};

use super::operator_of;
use crate::access::Path;
use crate::builder::Label;
use crate::lowerer::Lowerer;
use crate::term::{Datum, Term};

impl Lowerer<'_> {
    /// Tests a condition and ends the block with a branch on it.
    pub(crate) fn branch_on(&mut self, condition: &Expr, kind: TestKind, on_true: Label, on_false: Label) {
        let last = self.last_operand(condition, Some(on_true), Some(on_false));
        let last = self.condition_of(last);
        self.test(last, kind);
        self.branch(last, on_true, on_false);
    }

    pub(crate) fn test(&mut self, condition: Term, kind: TestKind) {
        let (deliberate, operand) = (condition.is_constant(), self.operand(condition));
        self.code.emit(Op::Test { condition: operand, kind, deliberate }, condition.node);
    }

    pub(crate) fn branch(&mut self, condition: Term, on_true: Label, on_false: Label) {
        let operand = self.operand(condition);
        self.code.branch(operand, on_true, on_false, condition.node);
    }

    /// Emits `then` behind a branch.
    pub(crate) fn when(&mut self, condition: Term, then: impl FnOnce(&mut Self)) {
        let (taken, after) = (self.code.label(), self.code.label());
        self.branch(condition, taken, after);
        self.code.enter(taken, condition.node);
        then(self);
        self.code.enter(after, condition.node);
    }

    /// Lowers a condition whose short circuits may leave for the given labels, and returns what is left to test.
    fn last_operand(&mut self, condition: &Expr, on_true: Option<Label>, on_false: Option<Label>) -> Term {
        let ExprKind::Binary { op, lhs, rhs } = &condition.kind else { return self.value(condition, None) };
        let (is_and, exit) = match (operator_of(*op), on_true, on_false) {
            (Operator::And, _, Some(exit)) if self.may_skip(*op) => (true, exit),
            (Operator::Or, Some(exit), _) if self.may_skip(*op) => (false, exit),
            _ => return self.value(condition, None),
        };
        let left = self.last_operand(lhs, on_true.filter(|_| !is_and), on_false.filter(|_| is_and));
        if left.is_constant() || !self.skips(*op, left, rhs) {
            return self.junction(*op, left, rhs, condition.node);
        }
        let (left, next) = (self.condition_of(left), self.code.label());
        self.branch(left, if is_and { next } else { exit }, if is_and { exit } else { next });
        self.code.enter(next, condition.node);
        self.last_operand(rhs, on_true, on_false)
    }

    /// The value of `left AND rhs` or `left OR rhs`.
    pub(super) fn junction(&mut self, op: BinaryOp, left: Term, rhs: &Expr, node: NodeId) -> Term {
        let operator = operator_of(op);
        if left.datum == Datum::Bool(operator == Operator::And) || !self.skips(op, left, rhs) {
            let right = self.value_beside(rhs, left);
            return self.logic(operator, left, right, node);
        }
        let left = self.condition_of(left);
        let (evaluate, after) = (self.code.label(), self.code.label());
        let kept = Path::new(Root::Local(self.code.local(TypeId::BOOL)), TypeId::BOOL, rhs.node);
        let (on_true, on_false) = if operator == Operator::And { (evaluate, after) } else { (after, evaluate) };
        self.branch(left, on_true, on_false);
        self.code.enter(evaluate, node);
        let right = self.value_as(rhs, TypeId::BOOL);
        self.store(&kept, right, StoreKind::Implicit);
        self.code.enter(after, node);
        // Where the right side was skipped, the left one decides whatever the variable holds.
        let right = self.load(&kept);
        self.boolean(operator, [left, right], node)
    }

    fn may_skip(&self, op: BinaryOp) -> bool {
        matches!(op, BinaryOp::AndThen | BinaryOp::OrElse) || self.semantics.short_circuits
    }

    fn skips(&mut self, op: BinaryOp, left: Term, rhs: &Expr) -> bool {
        let explicit = matches!(op, BinaryOp::AndThen | BinaryOp::OrElse);
        (left.ty == TypeId::BOOL || (explicit && self.is_unknown(left))) && self.may_skip(op) && !self.is_harmless(rhs)
    }

    /// Evaluating it changes nothing and checks nothing.
    pub(crate) fn is_harmless(&mut self, expr: &Expr) -> bool {
        match &expr.kind {
            _ if self.at_compile_time => true,
            ExprKind::Literal(_) | ExprKind::Typed { .. } | ExprKind::Wire(_) | ExprKind::Address(_) => true,
            ExprKind::Unary { op: UnaryOp::Minus, operand } => matches!(operand.kind, ExprKind::Literal(_)),
            ExprKind::Unary { operand, .. } | ExprKind::Slice { base: operand, .. } => self.is_harmless(operand),
            ExprKind::Binary { op, lhs, rhs } => {
                matches!(operator_of(*op), Operator::And | Operator::Or | Operator::Xor | Operator::Compare(_))
                    && self.is_harmless(lhs)
                    && self.is_harmless(rhs)
            }
            _ => self.plain_symbol(expr).is_some(),
        }
    }

    /// What a dotted name means, if no reference, pointer or property is on the way.
    fn plain_symbol(&mut self, expr: &Expr) -> Option<Symbol> {
        let model = self.model;
        let symbol = match &expr.kind {
            ExprKind::Name(name) => self.resolve_value(name)?,
            ExprKind::Member { base, member } => match self.plain_symbol(base)? {
                Symbol::Variable(base) => model.member(model.variable(base).ty, &member.name)?,
                Symbol::Type(ty) => model.member(ty, &member.name)?,
                Symbol::Namespace(namespace) => model.namespace_member(namespace, &member.name)?,
                _ => return None,
            },
            _ => return None,
        };
        match symbol {
            Symbol::Variable(id) if matches!(model.ty(model.variable(id).ty), Type::Reference(_)) => None,
            Symbol::Pou(_) | Symbol::Property { .. } => None,
            _ => Some(symbol),
        }
    }
}
