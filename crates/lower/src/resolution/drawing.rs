//! Answers what the translation of a drawing asks about its operands, before they are lowered.

use std::cell::RefCell;

use scanproof_base::Name;
use scanproof_diagram::{Resolved, Resolver, Translation};
use scanproof_model::{PouId, Symbol, Type, TypeId};
use scanproof_syntax::ast::{DiagramBody, Expr, ExprKind, FragmentBody, Literal};

use crate::builder::Builder;
use crate::expr::names_a_place;
use crate::lowerer::Lowerer;
use crate::names::Meaning;
use crate::standard;

/// Lowers each operand aside, and throws its code and its problems away.
struct Probe<'m>(RefCell<Lowerer<'m>>);

impl Lowerer<'_> {
    pub(crate) fn translate(&mut self, pou: PouId, diagram: &DiagramBody) -> Translation {
        let mut aside = Lowerer::at_compile_time(self.model, self.scope);
        if let Some(resolutions) = &mut self.resolutions {
            // The type on a box and an operand that is wired to nothing reach no statement.
            for fragment in &diagram.fragments {
                if let FragmentBody::Expression(expr) = fragment {
                    aside.value(expr, None);
                }
            }
            resolutions.append(aside.resolutions.get_or_insert_default());
        }
        scanproof_diagram::statements(diagram, self.model, pou, &Probe(RefCell::new(aside)), standard::signature)
    }
}

impl Resolver for Probe<'_> {
    fn operand(&self, expr: &Expr) -> Resolved {
        let lowerer = &mut *self.0.borrow_mut();
        let ty = match &expr.kind {
            ExprKind::Literal(Literal::Bool(_) | Literal::Time { .. }) | ExprKind::Typed { .. } => {
                lowerer.value(expr, None).ty
            }
            ExprKind::Slice { width: 1, .. } => TypeId::BOOL,
            // The type of an address is that of its use.
            ExprKind::Address(_) => TypeId::UNKNOWN,
            _ if let Some(instance) = lowerer.own_instance(expr, expr.node) => instance.ty,
            _ if names_a_place(expr)
                && let Meaning::Place(path) = lowerer.meaning(expr) =>
            {
                match lowerer.model.ty(path.ty) {
                    Type::Reference(target) => *target,
                    _ => path.ty,
                }
            }
            _ => TypeId::UNKNOWN,
        };
        let resolved =
            Resolved { symbol: lowerer.symbol_of(expr), ty: if ty == TypeId::UNKNOWN { None } else { Some(ty) } };
        lowerer.resolutions.get_or_insert_default().clear();
        if !lowerer.code.instructions.is_empty() {
            lowerer.code = Builder::default();
        }
        resolved
    }

    fn callee(&self, name: &Name) -> Option<Symbol> {
        match self.0.borrow_mut().resolve_callable(name) {
            (None, block @ Some(Symbol::Pou(_))) => block,
            (callable, _) => callable,
        }
    }
}
