//! Internal to scanproof: LD, FBD, CFC and SFC as statements.
//!
//! The result is typed and lowered like ST. It is flat and linear in the size of the drawing, and code that the user
//! wrote in a box or an action appears in it once. What a drawing keeps between cycles lives in hidden variables.

mod chart;
mod code;
mod context;
mod network;
mod resolver;
mod state;

use scanproof_base::source::{UnitHeader, UnitKind};
use scanproof_base::{Dialect, Problem};
use scanproof_model::{Model, PouId, PouKind};
use scanproof_syntax::ast::{DiagramBody, Stmt, Variable};

use crate::chart::Chart;
use crate::context::{Context, Sheet};
use crate::network::{Network, NetworkPlan};
pub use crate::resolver::{Generic, Resolved, Resolver, Signature, Signatures};
pub use crate::state::DECLARATIONS;

#[derive(Debug, Default)]
pub struct Translation {
    pub statements: Vec<Stmt>,
    pub problems: Vec<Problem>,
}

/// The state that a body keeps between cycles, for the model to add to its POU.
///
/// It follows from the wiring and from the names of steps and actions, so editing an operand leaves it equal.
pub fn hidden_variables(
    body: &DiagramBody,
    header: &UnitHeader,
    dialect: Dialect,
    signatures: Signatures,
) -> Vec<Variable> {
    let sheet = Sheet {
        body,
        unit: &header.name,
        is_transition: header.kind == UnitKind::Transition,
        semantics: dialect.semantics(),
        signatures,
    };
    let mut variables = NetworkPlan::new(sheet).hidden_variables();
    if let Some(chart) = Chart::read(sheet) {
        variables.extend(chart.hidden_variables());
    }
    variables
}

/// What one call of a drawn body does.
pub fn statements(
    body: &DiagramBody,
    model: &dyn Model,
    pou: PouId,
    resolver: &dyn Resolver,
    signatures: Signatures,
) -> Translation {
    let unit = model.pou(pou);
    let sheet = Sheet {
        body,
        unit: &unit.name,
        is_transition: unit.kind == PouKind::Transition,
        semantics: model.semantics(),
        signatures,
    };
    let plan = NetworkPlan::new(sheet);
    let mut network = Network::new(Context { sheet, model, scope: unit.scope, resolver }, &plan);
    match Chart::read(sheet) {
        Some(chart) => chart.translate(&mut network),
        None => network.translate(),
    }
    network.finish()
}
