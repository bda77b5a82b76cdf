//! Statements.

mod case;
mod drawn;
mod jump;
mod loops;
mod pragma;

use scanproof_base::{NodeId, ProblemKind};
use scanproof_ir::{EXCEPTION, Op, Region, StoreKind, Terminator, TestKind};
use scanproof_model::{PouKind, Type, TypeId};
use scanproof_syntax::ast::{BinaryOp, Expr, ExprKind, Stmt, StmtKind, Try};

pub(crate) use self::drawn::Wires;
use self::jump::Labels;
use crate::builder::Label;
use crate::call::{Callee, Request};
use crate::lowerer::Lowerer;
use crate::names::Meaning;
use crate::term::Term;

/// Where control can go from the statement at hand.
#[derive(Default)]
pub(crate) struct Control {
    /// The targets of CONTINUE and EXIT, innermost last.
    loops: Vec<(Label, Label)>,
    labels: Labels,
    /// The `__CATCH` of the innermost `__TRY`.
    handler: Option<Label>,
    /// In statements made from a drawing, which the user did not write.
    pub(crate) generated: bool,
}

impl Lowerer<'_> {
    pub(crate) fn statements(&mut self, statements: &[Stmt]) {
        for (index, statement) in statements.iter().enumerate() {
            self.statement(statement);
            self.check_jump_is_needed(statement, &statements[index + 1..]);
        }
    }

    fn statement(&mut self, statement: &Stmt) {
        let node = statement.node;
        let runs = !matches!(
            statement.kind,
            StmtKind::Label(_) | StmtKind::Drawn(_) | StmtKind::Foreign(_) | StmtKind::Conditional(_) | StmtKind::Error
        );
        if runs && !self.control.generated {
            self.code.emit(Op::Begin(Region::Statement), node);
            self.may_throw(node);
        }
        match &statement.kind {
            StmtKind::Assign { op, target, value } => drop(self.assignment(*op, target, value)),
            StmtKind::Expr(expr) => self.expression_statement(expr),
            StmtKind::If { branches, otherwise } => self.if_statement(branches, otherwise, node),
            StmtKind::Case(case) => self.case_statement(case, node),
            StmtKind::For(for_loop) => self.for_statement(for_loop, node),
            StmtKind::While { condition, body } => self.while_statement(condition, body),
            StmtKind::Repeat { body, until } => self.repeat_statement(body, until),
            StmtKind::Exit | StmtKind::Continue => self.leave_pass(statement.kind == StmtKind::Exit, node),
            StmtKind::Return => self.return_now(node),
            StmtKind::Label(name) => self.label_statement(name, node),
            StmtKind::Jump { label, condition } => self.jump_statement(label, condition.as_ref(), node),
            StmtKind::Try(parts) => self.try_statement(parts, node),
            StmtKind::Conditional(branches) => self.conditional_compilation(branches, node),
            StmtKind::Foreign(text) => self.foreign_code(text, node),
            StmtKind::Error => self.broken(node),
            StmtKind::Drawn(drawn) => self.drawn_statement(drawn, node),
        }
    }

    pub(crate) fn return_now(&mut self, node: NodeId) {
        self.code.terminate(Terminator::Return, node);
    }

    fn expression_statement(&mut self, expr: &Expr) {
        if let Some((PouKind::Transition, Some(result))) = self.own_pou().map(|pou| (pou.kind, pou.result))
            && !self.control.generated
        {
            if let Some(value) = self.result_of(expr) {
                let value = self.condition_of(value);
                self.store(&self.variable_path(result, expr.node), value, StoreKind::Assignment);
            }
        } else {
            if matches!(expr.kind, ExprKind::Binary { op: BinaryOp::Eq, .. }) {
                // Only a warning: CODESYS compiles it.
                self.warn(
                    ProblemKind::SyntaxError,
                    expr.node,
                    "this compares and drops the result; an assignment is `:=`",
                );
            }
            self.result_of(expr);
        }
    }

    /// An action, a program or an instance is also called by its bare name.
    fn result_of(&mut self, expr: &Expr) -> Option<Term> {
        let request = Request::without_arguments(expr.node);
        match &expr.kind {
            ExprKind::Call(call) => self.call(call, expr.node, None),
            ExprKind::Assign { op, target, value } => {
                self.assignment(*op, target, value);
                None
            }
            _ => match self.meaning(expr) {
                Meaning::Routine(pou, receiver) => self.call_routine(pou, receiver, &request).value,
                Meaning::Place(path) => match self.model.ty(path.ty) {
                    &Type::Instance(pou) => self.invoke(Callee::Instance(pou, path), request),
                    _ => Some(self.read(Meaning::Place(path), expr.node, None)),
                },
                other => Some(self.read(other, expr.node, None)),
            },
        }
    }

    fn if_statement(&mut self, branches: &[(Expr, Vec<Stmt>)], otherwise: &[Stmt], node: NodeId) {
        let end = self.code.label();
        for (index, (condition, body)) in branches.iter().enumerate() {
            let is_last = index + 1 == branches.len() && otherwise.is_empty();
            let (then, next) = (self.code.label(), if is_last { end } else { self.code.label() });
            self.branch_on(condition, TestKind::If, then, next);
            self.code.enter(then, node);
            self.statements(body);
            if !is_last {
                self.code.jump(end, node);
                self.code.enter(next, node);
            }
        }
        self.statements(otherwise);
        self.code.enter(end, node);
    }

    /// An exception may end the guarded code before any of its statements, and after the last.
    fn try_statement(&mut self, parts: &Try, node: NodeId) {
        let (catch, finally) = (self.code.label(), self.code.label());
        let outer = self.control.handler.replace(catch);
        self.statements(&parts.body);
        self.may_throw(node);
        self.control.handler = outer;
        self.code.jump(finally, node);
        self.code.enter(catch, node);
        if let Some(exception) = &parts.exception {
            let code = self.unknown(exception.node);
            self.assign(exception, code, StoreKind::Output);
        }
        self.statements(&parts.catch);
        self.code.enter(finally, node);
        self.statements(&parts.finally);
    }

    fn may_throw(&mut self, node: NodeId) {
        if let Some(handler) = self.control.handler {
            let (thrown, next) = (self.anything(EXCEPTION, &[], TypeId::BOOL, node), self.code.label());
            self.branch(thrown, handler, next);
            self.code.enter(next, node);
        }
    }
}
