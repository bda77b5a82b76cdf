//! Conditional compilation, and other text in braces.

use scanproof_base::{Name, NodeId};
use scanproof_ir::{Op, TestKind};
use scanproof_model::{Symbol, TypeId};
use scanproof_syntax::ast::Stmt;

use crate::lowerer::Lowerer;
use crate::term::Term;

impl Lowerer<'_> {
    /// Where the project does not tell which branch is compiled, any may run.
    pub(super) fn conditional_compilation(&mut self, branches: &[(Option<Box<str>>, Vec<Stmt>)], node: NodeId) {
        let (end, outer) = (self.code.label(), self.lenient);
        let mut earlier_may_be_compiled = false;
        for (condition, body) in branches {
            let holds = condition.as_deref().map_or(Some(true), |condition| self.decide(condition));
            let compiled = match holds {
                Some(holds) => Term::boolean(holds, node),
                None => self.anything("__DEFINED", &[], TypeId::BOOL, node),
            };
            let (then, next) = (self.code.label(), self.code.label());
            if holds.is_some() {
                self.test(compiled, TestKind::If);
            }
            self.branch(compiled, then, next);
            self.code.enter(then, node);
            self.lenient = outer || earlier_may_be_compiled || holds != Some(true);
            earlier_may_be_compiled |= holds != Some(false);
            self.statements(body);
            self.code.jump(end, node);
            self.code.enter(next, node);
        }
        self.lenient = outer;
        self.code.enter(end, node);
    }

    /// Decides TRUE, FALSE, `defined(variable: x)`, `defined(pou: x)` and `defined(type: x)`, and their negations.
    fn decide(&self, condition: &str) -> Option<bool> {
        let condition = condition.trim().to_ascii_uppercase();
        let positive = condition.strip_prefix("NOT ").map(str::trim);
        let holds = match positive.unwrap_or(&condition) {
            "TRUE" | "1" => true,
            "FALSE" | "0" => false,
            text => self.is_declared(text.strip_prefix("DEFINED")?.trim().strip_prefix('(')?.strip_suffix(')')?)?,
        };
        Some(holds != positive.is_some())
    }

    fn is_declared(&self, query: &str) -> Option<bool> {
        let (kind, name) = query.split_once(':').map(|(kind, name)| (kind.trim(), name.trim()))?;
        if !matches!(kind, "VARIABLE" | "POU" | "TYPE") || !name.chars().all(|it| it.is_alphanumeric() || it == '_') {
            return None;
        }
        let of_kind = |symbol| {
            matches!(
                (kind, symbol),
                ("VARIABLE", Symbol::Variable(_)) | ("POU", Symbol::Pou(_)) | ("TYPE", Symbol::Type(_))
            )
        };
        let found = self.model.resolve_where(self.scope, &Name::new(name), of_kind).is_some();
        (found || !self.model.is_partial()).then_some(found)
    }

    /// Inline C is taken at its worst, and a pragma does nothing.
    pub(super) fn foreign_code(&mut self, text: &str, node: NodeId) {
        if self.semantics.braces_hold_c || text.trim_end_matches(['}', ' ', '\t', '\r', '\n']).ends_with(';') {
            self.code.emit(Op::Opaque, node);
        }
    }
}
