//! The state of one lowering, and how it reports.

use rustc_hash::{FxHashMap, FxHashSet};
use scanproof_base::{Language, Name, NameKey, NodeId, Part, Problem, ProblemKind, Semantics, Severity};
use scanproof_ir::{Body, InstrId, Op, Status};
use scanproof_model::{Model, Pou, PouId, Scope, Symbol, TypeId, VarId};

use crate::builder::Builder;
use crate::resolution::Resolution;
use crate::stmt::{Control, Wires};

pub(crate) struct Lowerer<'m> {
    pub(crate) model: &'m dyn Model,
    pub(crate) semantics: &'static Semantics,
    /// `None` in the declaration of a type or a global.
    pub(crate) pou: Option<PouId>,
    pub(crate) scope: Scope,
    pub(crate) code: Builder,
    pub(crate) control: Control,
    pub(crate) wires: Wires,
    pub(crate) status: Status,
    pub(crate) mentioned: Vec<VarId>,
    /// `Some` where `OLD()` has a meaning.
    pub(crate) old_loads: Option<Vec<InstrId>>,
    /// What each name meant as a value, in the POU's own scope.
    pub(crate) value_names: FxHashMap<Name, Option<Symbol>>,
    /// By `CheckFunction`; filled on first use.
    pub(crate) check_functions: [Option<Option<PouId>>; crate::check::CHECK_FUNCTIONS],
    /// In code that the compiler may never see, where faults of names and types are not reported.
    pub(crate) lenient: bool,
    /// In an operand of which only the type counts.
    pub(crate) unevaluated: bool,
    /// In a declaration, where nothing runs: no operand needs to be skipped, and no check function is called.
    pub(crate) at_compile_time: bool,
    /// The enumeration whose enumerators hide all other names.
    pub(crate) own_enumeration: Option<TypeId>,
    /// `Some` while it is noted what each name stands for.
    pub(crate) resolutions: Option<Vec<Resolution>>,
    problems: Vec<Problem>,
    reported_names: FxHashSet<(ProblemKind, NameKey)>,
    broken_syntax: bool,
}

impl<'m> Lowerer<'m> {
    pub(crate) fn new(model: &'m dyn Model, pou: PouId) -> Self {
        Self { pou: Some(pou), ..Self::in_scope(model, model.pou(pou).scope) }
    }

    pub(crate) fn in_scope(model: &'m dyn Model, scope: Scope) -> Self {
        Self {
            model,
            semantics: model.semantics(),
            pou: scope.pou,
            scope,
            code: Builder::default(),
            control: Control::default(),
            wires: Wires::default(),
            status: Status::Analyzed,
            mentioned: Vec::new(),
            old_loads: None,
            value_names: FxHashMap::default(),
            check_functions: Default::default(),
            lenient: false,
            unevaluated: false,
            at_compile_time: false,
            own_enumeration: None,
            resolutions: None,
            problems: Vec::new(),
            reported_names: FxHashSet::default(),
            broken_syntax: false,
        }
    }

    pub(crate) fn own_pou(&self) -> Option<&'m Pou> {
        Some(self.model.pou(self.pou?))
    }

    /// The block or program whose variables the code works on.
    pub(crate) fn own_block(&self) -> Option<PouId> {
        Some(self.model.container(self.pou?))
    }

    pub(crate) fn this_type(&self) -> TypeId {
        self.own_pou().map_or(TypeId::UNKNOWN, |pou| pou.this_type)
    }

    pub(crate) fn finish(mut self, pou: PouId, part: Part, language: Language) -> Body {
        self.close_labels();
        self.code.resolve_labels();
        if self.broken_syntax {
            // What the parser made of the text around a fault is a guess.
            self.problems
                .retain(|problem| matches!(problem.kind, ProblemKind::MissingLibrary | ProblemKind::InvalidDiagram));
        }
        self.mentioned.sort_unstable();
        self.mentioned.dedup();
        let mut code = self.code;
        code.instructions.shrink_to_fit();
        code.blocks.shrink_to_fit();
        code.temps.shrink_to_fit();
        let body = Body {
            pou,
            unit: pou.unit(),
            part,
            language,
            status: self.status,
            blocks: code.blocks,
            instructions: code.instructions,
            places: code.places.into_iter().collect(),
            temps: code.temps,
            constants: code.constants.into_iter().collect(),
            locals: code.locals,
            for_loops: code.for_loops,
            mentioned: self.mentioned,
            problems: self.problems,
        };
        debug_assert_eq!(scanproof_ir::verify(self.model, &body), Ok(()), "in {}", self.model.qualified_name(pou));
        body
    }

    pub(crate) fn report(&mut self, mut problem: Problem) {
        if !self.lenient || !matches!(problem.kind, ProblemKind::TypeMismatch | ProblemKind::UndefinedName) {
            problem.site = self.code.node_override.unwrap_or(problem.site);
            self.problems.push(problem);
        }
    }

    pub(crate) fn warn(&mut self, kind: ProblemKind, node: NodeId, message: impl Into<String>) {
        self.report(Problem::new(kind, Severity::Warning, node, message));
    }

    pub(crate) fn error(&mut self, kind: ProblemKind, node: NodeId, message: impl Into<String>) {
        self.report(Problem::new(kind, Severity::Error, node, message));
    }

    /// An error, unless the project was exported by a tool whose compiler we do not know.
    pub(crate) fn mismatch(&mut self, node: NodeId, message: impl Into<String>) {
        let doubtful = self.model.is_partial() && !self.semantics.names_a_compiler;
        self.report(Problem::new(
            ProblemKind::TypeMismatch,
            if doubtful { Severity::Warning } else { Severity::Error },
            node,
            message,
        ));
    }

    /// Once for each `name` and POU.
    pub(crate) fn undefined(&mut self, node: NodeId, name: &str, message: String) {
        let key = NameKey::new(name);
        let pou = self.pou.map(|pou| self.model.qualified_name(pou)).unwrap_or_default();
        let cause = format!("{pou}:{}", key.as_str());
        if !self.lenient && self.reported_names.insert((ProblemKind::UndefinedName, key)) {
            let severity = if self.model.is_partial() { Severity::Warning } else { Severity::Error };
            self.report(Problem {
                cause: Some(cause),
                ..Problem::new(ProblemKind::UndefinedName, severity, node, message)
            });
        }
    }

    /// Names that start with `__` are the compiler's own, and so from no library.
    pub(crate) fn missing_library(&mut self, node: NodeId, name: &Name) {
        if !name.as_str().starts_with("__") && self.reported_names.insert((ProblemKind::MissingLibrary, name.key())) {
            self.report(Problem::missing_library(node, name.as_str()));
        }
    }

    /// Stands in for logic that does not reach the IR.
    pub(crate) fn opaque(&mut self, node: NodeId, reason: &str) {
        self.code.emit(Op::Opaque, node);
        if self.status == Status::Analyzed {
            self.status = Status::Partial(reason.to_owned());
        }
    }

    pub(crate) fn broken(&mut self, node: NodeId) {
        self.broken_syntax = true;
        self.opaque(node, "it has a syntax error");
    }
}
