//! The run as JSON, written while it goes on.

use std::io::{self, Write};

use scanproof_ir::eval;
use scanproof_model::{Model, Type, TypeId, Value};
use serde_json::json;

use super::{Cell, Event, EventKind, Run, Sheet, numbered};

pub(super) fn write(out: &mut dyn Write, sheet: &Sheet<'_>, run: &mut dyn Run) -> io::Result<()> {
    let model = sheet.snapshot.model();
    let variables = sheet.columns.iter().map(|it| json!({"name": it.name, "type": model.type_name(it.ty)}).to_string());
    writeln!(out, "{{\n  \"version\": 1,\n  \"pou\": {},", json!(sheet.pou))?;
    writeln!(out, "  \"cycle_time\": \"{}\",", eval::display_duration(sheet.cycle_time))?;
    write_list(out, "variables", variables, ",")?;
    let cycles = numbered(run).map(|(cycle, cells)| {
        let values = sheet
            .columns
            .iter()
            .zip(&cells)
            .map(|(it, cell)| format!("{}:{}", json!(it.name), cell_of(model, it.ty, cell)));
        format!("{{\"cycle\":{cycle},\"values\":{{{}}}}}", values.collect::<Vec<_>>().join(","))
    });
    write_list(out, "cycles", cycles, ",")?;
    write_list(out, "events", run.events().iter().map(|event| event_of(sheet, event).to_string()), "\n}")
}

fn write_list(out: &mut dyn Write, key: &str, items: impl Iterator<Item = String>, after: &str) -> io::Result<()> {
    write!(out, "  \"{key}\": [")?;
    for (index, item) in items.enumerate() {
        write!(out, "{}\n    {item}", if index == 0 { "" } else { "," })?;
    }
    writeln!(out, "\n  ]{after}")
}

fn cell_of(model: &dyn Model, ty: TypeId, cell: &Cell) -> String {
    match cell {
        Cell::Exact(value) => value_of(model, ty, value),
        Cell::Range(range) => {
            let ends = range.bounds(model.repr(ty)).map(|(low, high)| [low, high].map(|end| value_of(model, ty, &end)));
            let [low, high] = ends.unwrap_or_else(|| ["null", "null"].map(String::from));
            format!("{{\"low\":{low},\"high\":{high},\"text\":{}}}", json!(range.display(model, ty)))
        }
    }
}

/// What JSON has no type for is a string that holds its ST literal.
fn value_of(model: &dyn Model, ty: TypeId, value: &Value) -> String {
    match (value, model.ty(ty)) {
        (Value::Bool(value), _) => value.to_string(),
        (Value::String(text), _) => json!(**text).to_string(),
        (Value::Int(number), Type::Int(_) | Type::Bits(_) | Type::Subrange { .. }) => number.to_string(),
        (Value::Real(number), _) if number.is_finite() => eval::display(model, ty, value),
        _ => json!(eval::display(model, ty, value)).to_string(),
    }
}

fn event_of(sheet: &Sheet<'_>, event: &Event) -> serde_json::Value {
    let kind = match event.kind {
        EventKind::Failure => "failure",
        EventKind::Alarm => "doubt",
        EventKind::Fault => "fault",
        EventKind::Refusal => "refusal",
    };
    let locations = event.locations(sheet.snapshot).into_iter();
    let stack: Vec<_> = locations.map(|at| json!({"file": at.file, "line": at.line, "column": at.column})).collect();
    let rule = event.rule.map(|rule| rule.name());
    json!({"cycle": event.cycle, "kind": kind, "rule": rule, "message": event.message, "stack": stack})
}
