//! The text of a CONFIGURATION, for formats that hold tasks as data.

use crate::source::spell;
use crate::writer::Writer;
use crate::xml::Value;

/// The name of a configuration or resource that the file leaves without one.
pub(crate) const UNNAMED: &str = "PLC";

pub(crate) fn write_configuration(out: &mut Writer, name: &str, content: impl FnOnce(&mut Writer)) {
    content(out.push("CONFIGURATION ").push(&spell::name(name)).push("\n"));
    out.push("END_CONFIGURATION\n");
}

pub(crate) fn write_resource(out: &mut Writer, name: &str, content: impl FnOnce(&mut Writer)) {
    content(out.push("RESOURCE ").push(&spell::name(if name.is_empty() { UNNAMED } else { name })).push(" ON PLC\n"));
    out.push("END_RESOURCE\n");
}

pub(crate) fn write_task(
    out: &mut Writer,
    name: Value,
    interval: Option<String>,
    priority: Option<u32>,
    single: Option<Value>,
) {
    out.push("    TASK ").name(name).push("(");
    if let Some(single) = single.filter(|single| spell::is_path(single.text) || single.text.starts_with('%')) {
        out.push("SINGLE := ").value(single).push(", ");
    }
    if let Some(interval) = interval {
        out.push("INTERVAL := ").push(&interval).push(", ");
    }
    out.push(&format!("PRIORITY := {});\n", priority.unwrap_or(0)));
}

/// All but the arguments and the closing semicolon.
pub(crate) fn write_program<'a>(out: &'a mut Writer, name: &str, task: Option<&str>, program: &str) -> &'a mut Writer {
    out.push("    PROGRAM ").push(&spell::name(if name.is_empty() { program } else { name }));
    if let Some(task) = task {
        out.push(" WITH ").push(&spell::name(task));
    }
    out.push(" : ").push(&spell::type_name(program))
}
