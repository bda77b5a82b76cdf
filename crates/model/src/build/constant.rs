//! Constant expressions in declarations. Whatever has no value here is left to the POU's initializer.
//!
//! The evaluator reads a model that is still being built. It is run on what there is, and each unfinished item that it
//! touches is noted. Those are finished, and it is run again, until it touches none. So `ARRAY[1..SIZEOF(Row) * N]` takes
//! a run that finds `Row` and the type of `N`, one that finds the layout of `Row` and the value of `N`, and a last one.

use std::cell::RefCell;

use rustc_hash::FxHashSet;
use scanproof_base::{NameKey, Problem, ProblemKind, Severity};
use scanproof_syntax::ast::{self, ExprKind};

use super::{Builder, Context, Progress};
use crate::{
    Binding, DeclaredTypeId, Evaluation, Layout, Model, Namespace, NamespaceId, Pou, PouId, ProjectModel, Settings,
    Type, TypeId, TypeInfo, VarId, Variable,
};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Unfinished {
    TypeOf(VarId),
    StartOf(VarId),
    Declared(DeclaredTypeId),
    InheritedFields(TypeId),
    Layout(TypeId),
}

impl Builder<'_> {
    pub(super) fn evaluate(&mut self, context: Context, expr: &ast::Expr, ty: Option<TypeId>) -> Evaluation {
        let mut tried = FxHashSet::default();
        let evaluation = loop {
            let (evaluation, mut unfinished) = self.attempt(context, expr, ty);
            unfinished.retain(|&item| tried.insert(item));
            if unfinished.is_empty() {
                break evaluation;
            }
            let finish_all = |this: &mut Self| unfinished.into_iter().for_each(|item| this.finish_item(item));
            if self.descend(context.site(expr.node), finish_all).is_none() {
                return Evaluation::default();
            }
        };
        for &constant in &evaluation.unknown_constants {
            if self.is_being_defined(constant) {
                self.refuse_circular(constant);
            }
        }
        self.model.read_by_declarations.extend(&evaluation.named);
        evaluation
    }

    fn attempt(&self, context: Context, expr: &ast::Expr, ty: Option<TypeId>) -> (Evaluation, Vec<Unfinished>) {
        let model = ModelSoFar { builder: self, touched: RefCell::default() };
        let evaluation = (self.evaluator)(&model, context.scope, expr, ty);
        let mut unfinished = model.touched.into_inner();
        unfinished.extend(self.unstarted(&evaluation).map(Unfinished::StartOf));
        (evaluation, unfinished)
    }

    fn unstarted(&self, evaluation: &Evaluation) -> impl Iterator<Item = VarId> {
        let is_unstarted = |&id: &VarId| self.pending(id).starting == Progress::Pending && !self.is_being_defined(id);
        evaluation.unknown_constants.iter().copied().filter(is_unstarted)
    }

    fn finish_item(&mut self, item: Unfinished) {
        match item {
            Unfinished::TypeOf(id) => _ = self.variable_type(id),
            Unfinished::StartOf(id) => self.start_chain(id),
            Unfinished::Declared(id) => _ = self.declared_type(id),
            Unfinished::InheritedFields(ty) => self.extend_structure(ty),
            Unfinished::Layout(ty) => _ = self.lay_out_type(ty),
        }
    }

    /// Starts a constant after those that it reads, without recursion: a list may define thousands, each by the next.
    fn start_chain(&mut self, first: VarId) {
        let (mut stack, mut seen) = (vec![first], FxHashSet::from_iter([first]));
        while let Some(&id) = stack.last() {
            let (pending, height) = (self.pending(id), stack.len());
            if let (Progress::Pending, Some(value)) =
                (pending.starting, pending.source.and_then(|it| it.initial.as_ref()))
            {
                let (evaluation, _) = self.attempt(pending.context, value, None);
                stack.extend(self.unstarted(&evaluation).filter(|&read| seen.insert(read)));
            }
            if stack.len() == height {
                stack.pop();
                self.start_variable(id);
            }
        }
    }

    /// A bound, a length or a count. If it has no value, that is reported.
    pub(super) fn required_integer(&mut self, context: Context, expr: &ast::Expr) -> Option<i128> {
        let number = self.evaluate(context, expr, Some(TypeId::LINT)).integer();
        if number.is_none() && !self.report_unknown_names(context, expr) && expr.kind != ExprKind::Error {
            let message =
                "this has no value that is known and the same on every target, so nothing is checked against it";
            self.report(Problem::new(ProblemKind::NotAnalyzed, Severity::Note, context.site(expr.node), message));
        }
        number
    }

    pub(super) fn enumerator_number(&mut self, context: Context, expr: &ast::Expr, ty: TypeId) -> Option<i128> {
        let number = self.evaluate(context, expr, Some(ty)).integer();
        if number.is_none() {
            self.report_unknown_names(context, expr);
        }
        number
    }

    /// Whether there are any.
    fn report_unknown_names(&mut self, context: Context, expr: &ast::Expr) -> bool {
        match &expr.kind {
            ExprKind::Unary { operand, .. } => self.report_unknown_names(context, operand),
            ExprKind::Binary { lhs, rhs, .. } => {
                self.report_unknown_names(context, lhs) | self.report_unknown_names(context, rhs)
            }
            ExprKind::Name(_) | ExprKind::Member { .. } if self.evaluate(context, expr, None).symbol.is_none() => {
                let Some(path) = path_of(expr) else { return false };
                let open = context.scope.pou.is_some_and(|pou| self.model.pou(self.model.container(pou)).open);
                self.report(if self.model.is_partial() || open || path.contains('.') {
                    Problem::missing_library(expr.node, &path).at(context.unit, context.part)
                } else {
                    let message = format!("`{path}` is not declared");
                    Problem::new(ProblemKind::UndefinedName, Severity::Error, context.site(expr.node), message)
                });
                true
            }
            _ => false,
        }
    }
}

fn path_of(expr: &ast::Expr) -> Option<String> {
    match &expr.kind {
        ExprKind::Name(name) => Some(name.to_string()),
        ExprKind::Member { base, member } => Some(format!("{}.{}", path_of(base)?, member.name)),
        _ => None,
    }
}

/// The model under construction. An unfinished item reads as unknown, and is noted.
struct ModelSoFar<'b, 'a> {
    builder: &'b Builder<'a>,
    touched: RefCell<Vec<Unfinished>>,
}

impl Model for ModelSoFar<'_, '_> {
    fn variable(&self, id: VarId) -> &Variable {
        let pending = self.builder.pending(id);
        if pending.typing == Progress::Pending && pending.ty.is_some() {
            self.touched.borrow_mut().push(Unfinished::TypeOf(id));
        }
        self.project().variable(id)
    }

    fn type_info(&self, id: TypeId) -> &TypeInfo {
        if self.builder.extensions.contains_key(&id) {
            self.touched.borrow_mut().push(Unfinished::InheritedFields(id));
        }
        self.project().type_info(id)
    }

    fn layout(&self, id: TypeId) -> &Layout {
        let model = self.project();
        // An instance may be the very thing that is being declared, and its size is never portable.
        if !self.builder.nesting.contains_key(&id) && !matches!(model.ty(model.innermost(id)), Type::Instance(_)) {
            self.touched.borrow_mut().push(Unfinished::Layout(id));
        }
        model.layout(id)
    }

    fn declared_type(&self, id: DeclaredTypeId) -> TypeId {
        if self.builder.pending_type(id).progress == Progress::Pending {
            self.touched.borrow_mut().push(Unfinished::Declared(id));
        }
        self.project().declared_type(id)
    }

    fn settings(&self) -> Settings {
        self.project().settings()
    }

    fn pou(&self, id: PouId) -> &Pou {
        self.project().pou(id)
    }

    fn namespace(&self, id: NamespaceId) -> &Namespace {
        self.project().namespace(id)
    }

    fn bindings(&self, name: &NameKey) -> &[Binding] {
        self.project().bindings(name)
    }

    fn derived(&self, id: PouId) -> &[PouId] {
        self.project().derived(id)
    }

    fn uses_libraries(&self) -> bool {
        self.project().uses_libraries()
    }

    fn project(&self) -> &ProjectModel {
        &self.builder.model
    }
}
