//! Labels and jumps, in ST, IL and drawings.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use scanproof_base::{Name, NameKey, NodeId, ProblemKind};
use scanproof_ir::TestKind;
use scanproof_syntax::ast::{DrawnStmt, Expr, Ident, Stmt, StmtKind};

use crate::builder::Label;
use crate::lowerer::Lowerer;

pub(super) type Labels = IndexMap<NameKey, Named, FxBuildHasher>;

pub(super) struct Named {
    label: Label,
    /// Its first use, while it has not been declared.
    awaited: Option<Ident>,
}

impl Lowerer<'_> {
    pub(crate) fn jump_target(&mut self, name: &Name, node: NodeId) -> Label {
        let awaited = || Some(Ident { node, name: name.clone() });
        let entry = self.control.labels.entry(name.key());
        entry.or_insert_with(|| Named { label: self.code.label(), awaited: awaited() }).label
    }

    pub(crate) fn label_statement(&mut self, name: &Name, node: NodeId) {
        let label = self.jump_target(name, node);
        match self.control.labels.get_mut(&name.key()).and_then(|named| named.awaited.take()) {
            Some(_) => self.code.enter(label, node),
            None => self.error(ProblemKind::SyntaxError, node, format!("the label `{name}` is declared twice")),
        }
    }

    pub(super) fn jump_statement(&mut self, label: &Ident, condition: Option<&Expr>, node: NodeId) {
        let target = self.jump_target(&label.name, label.node);
        let Some(condition) = condition else { return self.code.jump(target, node) };
        let next = self.code.label();
        self.branch_on(condition, TestKind::Jump, target, next);
        self.code.enter(next, node);
    }

    /// Gives each label that was never declared a block, in which anything may happen.
    pub(crate) fn close_labels(&mut self) {
        for Named { label, awaited } in std::mem::take(&mut self.control.labels).into_values() {
            let Some(Ident { node, name }) = awaited else { continue };
            if !self.code.is_closed() {
                self.return_now(NodeId::ROOT);
            }
            self.error(ProblemKind::UndefinedName, node, format!("there is no label `{name}`"));
            self.code.enter(label, node);
            self.opaque(node, "it jumps to a label that it does not have");
        }
    }

    pub(super) fn check_jump_is_needed(&mut self, statement: &Stmt, following: &[Stmt]) {
        let Some((label, node)) = only_jump(statement) else { return };
        let mut next = following.iter().take_while(|next| does_nothing(next));
        if next.any(|next| matches!(&next.kind, StmtKind::Label(name) if name.is(label))) {
            self.redundant_jump(label, node);
        }
    }

    pub(crate) fn redundant_jump(&mut self, label: &Name, node: NodeId) {
        self.warn(
            ProblemKind::RedundantJump,
            node,
            format!("this jump to `{label}` skips nothing: the label comes next"),
        );
    }
}

/// The target of a statement that does nothing but jump, or jump on a condition.
fn only_jump(statement: &Stmt) -> Option<(&Name, NodeId)> {
    let (then, otherwise) = match &statement.kind {
        StmtKind::Jump { label, .. } => return Some((&label.name, statement.node)),
        StmtKind::If { branches, otherwise } if branches.len() == 1 => (&branches[0].1, otherwise),
        StmtKind::Drawn(drawn) if let DrawnStmt::When { then, otherwise, .. } = &**drawn => (then, otherwise),
        _ => return None,
    };
    match (then.as_slice(), otherwise.as_slice()) {
        ([only], []) => only_jump(only),
        _ => None,
    }
}

fn does_nothing(statement: &Stmt) -> bool {
    match &statement.kind {
        StmtKind::Label(_) => true,
        StmtKind::Drawn(drawn) => matches!(**drawn, DrawnStmt::Region(_)),
        _ => false,
    }
}
