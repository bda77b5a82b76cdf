//! A drawn body, and what its operands mean.

use scanproof_base::diagram::{Element, ElementId, ElementKind, FragmentId};
use scanproof_base::{Name, Semantics};
use scanproof_model::{Model, PouId, PouKind, Scope, Symbol, TypeId};
use scanproof_syntax::ast::{DiagramBody, Expr, ExprKind, FragmentBody, Literal, Stmt};

use crate::code::At;
use crate::resolver::{Resolver, Signatures};

/// All that is known of a drawing before there is a model.
#[derive(Clone, Copy)]
pub(crate) struct Sheet<'a> {
    pub body: &'a DiagramBody,
    pub unit: &'a Name,
    pub is_transition: bool,
    pub semantics: &'static Semantics,
    pub signatures: Signatures,
}

impl<'a> Sheet<'a> {
    pub fn len(self) -> usize {
        self.body.diagram.elements.len()
    }

    pub fn elements(self) -> impl Iterator<Item = (ElementId, &'a Element)> {
        self.body.diagram.elements.iter().enumerate().map(|(index, element)| (ElementId::new(index), element))
    }

    pub fn element(self, id: ElementId) -> &'a Element {
        &self.body.diagram.elements[id.index()]
    }

    pub fn kind(self, id: ElementId) -> &'a ElementKind {
        &self.element(id).kind
    }

    pub fn at(self, id: ElementId) -> At {
        At(self.body.nodes[id.index()])
    }

    /// `None` where the user has not filled it in.
    pub fn operand(self, id: FragmentId) -> Option<&'a Expr> {
        match &self.body.fragments[id.index()] {
            FragmentBody::Expression(expr) => Some(expr),
            _ => None,
        }
    }

    pub fn code(self, id: FragmentId) -> Vec<Stmt> {
        match &self.body.fragments[id.index()] {
            FragmentBody::Statements(statements) => statements.clone(),
            _ => Vec::new(),
        }
    }

    /// The name of some state of one element. The bodies of a POU's actions share its variables.
    pub fn state_name(self, id: ElementId, role: impl std::fmt::Display) -> Name {
        Name::new(format!("__{}.{}.{role}", self.unit, id.0))
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub sheet: Sheet<'a>,
    pub model: &'a dyn Model,
    pub scope: Scope,
    pub resolver: &'a dyn Resolver,
}

impl Context<'_> {
    pub fn symbol(&self, expr: &Expr) -> Option<Symbol> {
        self.resolver.operand(expr).symbol
    }

    pub fn type_of(&self, expr: &Expr) -> Option<TypeId> {
        self.resolver.operand(expr).ty
    }

    /// A literal or a CONSTANT: a switch that the user set on purpose.
    pub fn is_constant(&self, expr: &Expr) -> bool {
        matches!(expr.kind, ExprKind::Literal(_) | ExprKind::Typed { .. })
            || matches!(self.symbol(expr), Some(Symbol::Variable(variable)) if self.model.variable(variable).is_fixed())
    }

    pub fn named_transition(&self, expr: &Expr) -> Option<PouId> {
        match self.symbol(expr)? {
            Symbol::Pou(pou) if self.model.pou(pou).kind == PouKind::Transition => Some(pou),
            _ => None,
        }
    }

    /// Whether the model holds this hidden variable, and no declared one in its place.
    pub fn has_hidden(&self, name: &Name) -> bool {
        matches!(self.model.resolve(self.scope, name), Some(Symbol::Variable(it)) if self.model.variable(it).implicit)
    }
}

/// A variable or a name as text, to tell whether two operands are the same.
pub(crate) fn path_text(expr: &Expr) -> Option<String> {
    Some(match &expr.kind {
        ExprKind::Name(name) | ExprKind::GlobalName(name) | ExprKind::Address(name) => name.to_string(),
        ExprKind::Literal(Literal::Int { value, .. }) => value.to_string(),
        ExprKind::Member { base, member } => format!("{}.{}", path_text(base)?, member.name),
        ExprKind::Slice { base, index, .. } => format!("{}.{index}", path_text(base)?),
        ExprKind::Deref(base) => format!("{}^", path_text(base)?),
        ExprKind::Index { base, indexes } => {
            format!("{}[{}]", path_text(base)?, indexes.iter().map(path_text).collect::<Option<Vec<_>>>()?.join(","))
        }
        _ => return None,
    })
}
