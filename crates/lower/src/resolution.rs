//! What each name stands for, as lowering resolves it. The language server and the drawings ask here, so that a name has
//! one meaning everywhere. Nothing is noted while a body is lowered for the analyses.

mod declaration;
mod drawing;

use scanproof_base::{Name, NodeId};
use scanproof_model::{Model, PouId, Scope, Symbol, Type, TypeId};
use scanproof_syntax::ast::{self, Expr, ExprKind, Ident};

pub use self::declaration::resolve_declaration;
use crate::lowerer::Lowerer;
use crate::term::Term;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Resolution {
    /// The name, or the smallest node around it.
    pub node: NodeId,
    pub name: Name,
    pub symbol: Symbol,
    pub role: Role,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Definition,
    Use,
}

/// A name may be listed more than once. Its last entry holds.
pub fn resolve_body(model: &dyn Model, pou: PouId, body: &ast::Body) -> Vec<Resolution> {
    let mut lowerer = Lowerer::new(model, pou);
    lowerer.resolutions = Some(Vec::new());
    lowerer.body(pou, body);
    lowerer.resolutions.unwrap_or_default()
}

impl Lowerer<'_> {
    fn note(&mut self, node: NodeId, name: &Name, symbol: Symbol, role: Role) {
        if let Some(resolutions) = &mut self.resolutions {
            resolutions.push(Resolution { node, name: name.clone(), symbol, role });
        }
    }

    pub(crate) fn note_use(&mut self, node: NodeId, name: &Name, symbol: Symbol) {
        self.note(node, name, symbol, Role::Use);
    }

    /// Passes on what was found for a member.
    pub(crate) fn noted(&mut self, member: &Ident, symbol: Option<Symbol>) -> Option<Symbol> {
        self.note_use(member.node, &member.name, symbol?);
        symbol
    }

    /// Each part of a type's name, which may be dotted.
    pub(crate) fn note_type(&mut self, node: NodeId, path: &Name) {
        if self.resolutions.is_none() {
            return;
        }
        let (path, outside) = (path.as_str(), Scope { pou: None, ..self.scope });
        let last_part = |path: &str| Name::new(path.rsplit('.').next().unwrap_or(path));
        for (end, _) in path.match_indices('.') {
            if let Some(namespace) = self.model.find_namespace(outside, &path[..end]) {
                self.note_use(node, &last_part(&path[..end]), Symbol::Namespace(namespace));
            }
        }
        if let Some(symbol) = self.model.resolve_type_name(outside, path) {
            self.note_use(node, &last_part(path), symbol);
        }
    }

    /// A bare enumerator belongs to the enumeration that it is used as, if that has one of its name.
    pub(crate) fn note_enumerator_of(&mut self, term: Term, ty: TypeId) {
        let Some(resolutions) = &mut self.resolutions else { return };
        if term.is_loose()
            && matches!(self.model.ty(ty), Type::Enum(_))
            && let Some(resolution) = resolutions.iter_mut().rfind(|it| it.node == term.node)
            && let (Symbol::Enumerator { .. }, Some(own)) = (resolution.symbol, self.model.member(ty, &resolution.name))
        {
            resolution.symbol = own;
        }
    }

    /// What a name or a dotted one was found to stand for, once it is lowered.
    pub(crate) fn symbol_of(&self, expr: &Expr) -> Option<Symbol> {
        let (node, name) = match &expr.kind {
            ExprKind::Name(name) | ExprKind::GlobalName(name) => (expr.node, name),
            ExprKind::Member { member, .. } => (member.node, &member.name),
            _ => return None,
        };
        let mut resolutions = self.resolutions.iter().flatten();
        resolutions.rfind(|it| it.node == node && it.name == *name).map(|it| it.symbol)
    }
}
