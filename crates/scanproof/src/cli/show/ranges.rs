//! The values that variables can hold, statement by statement.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use scanproof_engine::Snapshot;
use scanproof_ir::{Body, InstrId, Op};
use scanproof_model::{Model, Repr, VarId};
use scanproof_values::Range;
use serde::Serialize;

/// With more variables than this, a row shows only those that its statement names.
const MAX_COLUMNS: usize = 8;

#[derive(Serialize)]
pub(super) struct Row {
    /// In the file. `None` for the row on the state between two cycles.
    line: Option<u32>,
    code: String,
    /// As the statement starts. `None` if it never does.
    before: Option<BTreeMap<String, String>>,
    /// What the statement leaves in the variables that it stores to.
    stored: BTreeMap<String, String>,
}

pub(super) fn rows(snapshot: &Snapshot, body: &Body) -> Vec<Row> {
    let (view, model) = (snapshot.view(), snapshot.model());
    let analysis = scanproof_values::analyze(&view, body.pou);
    let all: Vec<_> = (0..body.instructions.len()).map(InstrId::new).collect();
    let columns = Some(named(model, body, &all)).filter(|variables| variables.len() <= MAX_COLUMNS);
    let starts = |id: InstrId| matches!(body.instruction(id).op, Op::Begin(_));
    let mut rows = Vec::new();
    for statement in all.chunk_by(|_, &next| !starts(next)).filter(|statement| starts(statement[0])) {
        let (first, location) = (statement[0], snapshot.locate(body.site(body.instruction(statement[0]).node)));
        let shown = columns.clone().unwrap_or_else(|| named(model, body, statement));
        let before = shown.iter().filter_map(|&variable| Some((variable, analysis.before(first, variable)?)));
        let stored = statement.iter().filter_map(|&id| {
            let Op::Store { place, .. } = body.instruction(id).op else { return None };
            let variable = body.place(place).variable().filter(|variable| shown.contains(variable))?;
            Some((variable, analysis.after(id, variable)?))
        });
        let before = analysis.reaches(body.block_of(first)).then(|| spelled(model, before));
        rows.push(Row {
            line: Some(location.line),
            code: location.excerpt.text,
            before,
            stored: spelled(model, stored),
        });
    }
    let state = spelled(model, analysis.at_boundary().into_iter().filter(|&(variable, _)| is_shown(model, variable)));
    if !state.is_empty() {
        rows.push(Row { line: None, code: "between cycles".to_owned(), before: Some(state), stored: BTreeMap::new() });
    }
    rows
}

fn named(model: &dyn Model, body: &Body, instructions: &[InstrId]) -> BTreeSet<VarId> {
    let places = instructions.iter().flat_map(|&id| body.instruction(id).op.places());
    places.filter_map(|place| body.place(place).variable()).filter(|&variable| is_shown(model, variable)).collect()
}

fn is_shown(model: &dyn Model, id: VarId) -> bool {
    let variable = model.variable(id);
    matches!(model.repr(variable.ty), Repr::Bool | Repr::Int(_) | Repr::Real(_))
        && !variable.name.as_str().starts_with("__")
}

fn spelled(model: &dyn Model, ranges: impl Iterator<Item = (VarId, Range)>) -> BTreeMap<String, String> {
    let variables = ranges.map(|(id, range)| (model.variable(id), range));
    variables.map(|(variable, range)| (variable.name.to_string(), range.display(model, variable.ty))).collect()
}

impl fmt::Display for Row {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let listed = |ranges: &BTreeMap<String, String>| {
            ranges.iter().map(|(name, range)| format!("{name} is {range}")).collect::<Vec<_>>().join("; ")
        };
        let line = self.line.map(|line| line.to_string()).unwrap_or_default();
        write!(f, "{line:>4}  {:<40}  {}", self.code, self.before.as_ref().map_or("never runs".to_owned(), listed))?;
        if !self.stored.is_empty() {
            write!(f, "  => {}", listed(&self.stored))?;
        }
        Ok(())
    }
}
