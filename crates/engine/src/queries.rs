//! The queries from a unit's text to its IR, the project's facts and the findings of the flow rules.
//!
//! A query whose result holds spans is read only through another that drops them, so that what follows is spared
//! when a comment or a blank line is all that changed.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use scanproof_base::{Language, Problem, TextRange, UnitId};
use scanproof_dataflow::{Effects, PouFacts, ProjectFacts, Usage, VariableFacts};
use scanproof_ir as ir;
use scanproof_model::{Model, PouId, PouKind, VarId};
use scanproof_rules::{Finding, Rule};
use scanproof_syntax::{Parsed, ast};
use tracing::debug_span;

use crate::View;
use crate::database::{Db, PouKey, ProjectInput, RuleKey, UnitInput, UnitKey, VariableKey};
use crate::declarations::{TrackedModel, project_model};
use crate::guard::guarded;

const CRASHED: &str = "internal error";

/// Reads the list of all units, so a query asks [`unit_input`] instead.
pub(crate) fn find_unit(db: &dyn Db, id: UnitId) -> Option<UnitInput> {
    let units = ProjectInput::get(db).units(db);
    Some(units[units.binary_search_by_key(&id, |&(id, _)| id).ok()?].1)
}

#[salsa::tracked(returns(copy))]
fn unit_input<'db>(db: &'db dyn Db, key: UnitKey<'db>) -> Option<UnitInput> {
    find_unit(db, key.id(db))
}

fn shared<T>(parsed: Result<Parsed<T>, Problem>, fallback: impl FnOnce() -> T) -> Parsed<Arc<T>> {
    match parsed {
        Ok(Parsed { ast, spans, problems }) => Parsed { ast: Arc::new(ast), spans, problems },
        Err(crash) => Parsed { ast: Arc::new(fallback()), spans: vec![TextRange::default()], problems: vec![crash] },
    }
}

#[salsa::tracked]
pub(crate) fn parse_declaration(db: &dyn Db, unit: UnitInput) -> Parsed<Arc<ast::Declaration>> {
    let _span = debug_span!("parse_declaration", unit = %unit.shape(db).header.name).entered();
    let (text, kind, dialect) = (unit.declaration(db), unit.shape(db).header.kind, ProjectInput::get(db).dialect(db));
    let parsed = guarded(|| scanproof_syntax::parse_declaration(text, kind, dialect));
    shared(parsed, || ast::Declaration { broken: true, ..Default::default() })
}

#[salsa::tracked]
pub(crate) fn parse_body(db: &dyn Db, unit: UnitInput) -> Option<Parsed<Arc<ast::Body>>> {
    let _span = debug_span!("parse_body", unit = %unit.shape(db).header.name).entered();
    let (source, dialect) = (unit.body(db).as_ref()?, ProjectInput::get(db).dialect(db));
    Some(shared(guarded(|| scanproof_syntax::parse_body(source, dialect)), || ast::Body::Unread(CRASHED.to_owned())))
}

#[salsa::tracked]
pub(crate) fn body_ast(db: &dyn Db, unit: UnitInput) -> Option<Arc<ast::Body>> {
    parse_body(db, unit).as_ref().map(|parsed| parsed.ast.clone())
}

/// What a unit adds to the model: its declaration, and the state that its drawing needs.
#[salsa::tracked]
pub(crate) fn signature(db: &dyn Db, unit: UnitInput) -> (Arc<ast::Declaration>, Vec<ast::Variable>) {
    let (shape, dialect) = (unit.shape(db), ProjectInput::get(db).dialect(db));
    let may_be_drawn = shape.language.is_some_and(|language| !language.is_text());
    let hidden = match may_be_drawn.then(|| body_ast(db, unit).as_deref()).flatten() {
        // After a crash here the body misses its state, and is reported when it is lowered.
        Some(ast::Body::Diagram(body)) => {
            guarded(|| scanproof_lower::hidden_variables(body, &shape.header, dialect)).unwrap_or_default()
        }
        _ => Vec::new(),
    };
    (parse_declaration(db, unit).ast.clone(), hidden)
}

#[salsa::tracked]
pub(crate) fn lower<'db>(db: &'db dyn Db, key: PouKey<'db>) -> Option<ir::Body> {
    let _span = debug_span!("lower", pou = %name_for_log(db, key.id(db))).entered();
    let (model, id) = (&TrackedModel::new(db), key.id(db));
    let pou = model.pou(id);
    let (language, source) = match pou.kind {
        PouKind::Initializer => (Language::St, None),
        _ => {
            let unit = unit_input(db, UnitKey::new(db, pou.unit))?;
            (unit.shape(db).language?, Some(body_ast(db, unit).as_deref()?))
        }
    };
    let lowered = guarded(|| match source {
        Some(source) => scanproof_lower::lower_body(model, id, language, source),
        None => scanproof_lower::lower_initializer(model, id),
    });
    Some(lowered.unwrap_or_else(|crash| {
        let unread = scanproof_lower::lower_body(model, id, language, &ast::Body::Unread(CRASHED.to_owned()));
        ir::Body { problems: vec![crash], ..unread }
    }))
}

#[salsa::tracked]
pub(crate) fn usage<'db>(db: &'db dyn Db, key: PouKey<'db>) -> Usage {
    let _span = debug_span!("usage", pou = %name_for_log(db, key.id(db))).entered();
    Usage::of(&TrackedModel::new(db), key.id(db), lower(db, key).as_ref())
}

#[salsa::tracked]
pub(crate) fn project_facts(db: &dyn Db, project: ProjectInput) -> ProjectFacts {
    let _span = debug_span!("project_facts").entered();
    let model = project_model(db, project);
    let usages: Vec<_> = model.pou_ids().iter().map(|&pou| usage(db, key(db, pou))).collect();
    ProjectFacts::new(model, &usages)
}

#[salsa::tracked]
pub(crate) fn effects<'db>(db: &'db dyn Db, key: PouKey<'db>) -> Effects {
    project_facts(db, ProjectInput::get(db)).effects(key.id(db)).clone()
}

#[salsa::tracked(returns(copy))]
pub(crate) fn pou_facts<'db>(db: &'db dyn Db, key: PouKey<'db>) -> PouFacts {
    project_facts(db, ProjectInput::get(db)).pou(key.id(db))
}

/// The variables of one POU are asked for together, which keeps the number of queries small.
#[salsa::tracked]
pub(crate) fn own_variable_facts<'db>(db: &'db dyn Db, key: PouKey<'db>) -> FxHashMap<VarId, VariableFacts> {
    let project = ProjectInput::get(db);
    let facts = project_facts(db, project);
    project_model(db, project)
        .pou(key.id(db))
        .variables
        .iter()
        .map(|&variable| (variable, facts.variable(variable)))
        .collect()
}

#[salsa::tracked(returns(copy))]
pub(crate) fn variable_facts<'db>(db: &'db dyn Db, key: VariableKey<'db>) -> VariableFacts {
    project_facts(db, ProjectInput::get(db)).variable(key.id(db))
}

#[salsa::tracked]
pub(crate) fn enabled_rules(db: &dyn Db, project: ProjectInput) -> Vec<Rule> {
    Rule::all().iter().copied().filter(|&rule| project.configuration(db).is_enabled(rule)).collect()
}

#[salsa::tracked]
pub(crate) fn check_body<'db>(db: &'db dyn Db, key: PouKey<'db>) -> Vec<Finding> {
    let _span = debug_span!("check_body", pou = %name_for_log(db, key.id(db))).entered();
    scanproof_rules::check_body(&View::new(db), key.id(db), enabled_rules(db, ProjectInput::get(db)))
}

#[salsa::tracked]
pub(crate) fn check_project<'db>(db: &'db dyn Db, rule: RuleKey<'db>) -> Vec<Finding> {
    let _span = debug_span!("check_project", rule = %rule.id(db)).entered();
    scanproof_rules::check_project(&View::of_whole_project(db), project_facts(db, ProjectInput::get(db)), rule.id(db))
}

pub(crate) fn key(db: &dyn Db, pou: PouId) -> PouKey<'_> {
    PouKey::new(db, pou)
}

/// It reads only declarations that a query about the POU reads anyway.
pub(crate) fn name_for_log(db: &dyn Db, pou: PouId) -> String {
    <dyn Model>::qualified_name(&TrackedModel::new(db), pou)
}
