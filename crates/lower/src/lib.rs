//! Internal to scanproof: type checking and lowering to the IR.
//!
//! One pass over a body resolves its names, types its expressions and emits instructions. Whatever is wrong becomes
//! a problem of the body and a value of unknown type, with which anything goes, so one fault gives one finding.

mod access;
mod assign;
mod builder;
mod call;
mod check;
mod constant;
mod convert;
mod expr;
mod il;
mod initial;
mod lowerer;
mod names;
mod operator;
mod resolution;
mod standard;
mod stmt;
mod term;
mod typing;

use scanproof_base::source::UnitHeader;
use scanproof_base::{Dialect, Language, NodeId, Part};
use scanproof_ir as ir;
use scanproof_model::{Model, PouId};
use scanproof_syntax::ast;

pub use crate::constant::evaluate;
use crate::lowerer::Lowerer;
pub use crate::resolution::{Resolution, Role, resolve_body, resolve_declaration};

/// The state that a drawn body keeps between cycles, for the model to add to its POU.
pub fn hidden_variables(body: &ast::DiagramBody, header: &UnitHeader, dialect: Dialect) -> Vec<ast::Variable> {
    scanproof_diagram::hidden_variables(body, header, dialect, standard::signature)
}

/// One call of `pou`.
pub fn lower_body(model: &dyn Model, pou: PouId, language: Language, body: &ast::Body) -> ir::Body {
    let mut lowerer = Lowerer::new(model, pou);
    lowerer.prologue(pou);
    lowerer.body(pou, body);
    lowerer.finish(pou, Part::Body, language)
}

/// The computed starts of the variables that a `PouKind::Initializer` lists.
pub fn lower_initializer(model: &dyn Model, pou: PouId) -> ir::Body {
    let mut lowerer = Lowerer::new(model, pou);
    for &variable in &model.pou(pou).variables {
        lowerer.start_variable(variable);
    }
    lowerer.finish(pou, Part::Declaration, Language::St)
}

/// An expression in the scope of `pou`, in which `OLD(x)` is the value at the start of the cycle.
pub fn lower_expression(model: &dyn Model, pou: PouId, expr: &ast::Expr) -> ir::Expression {
    let mut lowerer = Lowerer::new(model, pou);
    lowerer.old_loads = Some(Vec::new());
    let value = lowerer.value(expr, None);
    let (result, _) = lowerer.spill(value);
    let old_loads = lowerer.old_loads.take().unwrap_or_default();
    ir::Expression { body: lowerer.finish(pou, Part::Body, Language::St), result, old_loads }
}

impl Lowerer<'_> {
    fn body(&mut self, pou: PouId, body: &ast::Body) {
        match body {
            ast::Body::Statements(statements) => self.statements(statements),
            ast::Body::Instructions(instructions) => self.instruction_list(instructions),
            ast::Body::Diagram(diagram) => {
                let translation = self.translate(pou, diagram);
                self.drawing(translation);
            }
            ast::Body::Unread(reason) => {
                self.code.emit(ir::Op::Opaque, NodeId::ROOT);
                self.status = ir::Status::Skipped(reason.clone());
            }
        }
    }
}
