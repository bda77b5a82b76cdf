//! Tasks, program instances and access paths, each written as a CONFIGURATION of its own.

use roxmltree::Node;
use scanproof_base::Dialect;
use scanproof_base::source::UnitKind;

use super::types::{write_initial_value, write_type};
use crate::source::units::{header, unit};
use crate::source::{PlacedUnit, spell, tasks};
use crate::writer::Writer;
use crate::xml::{Element, Scope};

pub(super) fn read(element: Node, scope: &Scope, dialect: Dialect) -> PlacedUnit {
    let name = Some(scope.configuration.as_str()).filter(|name| !name.is_empty()).unwrap_or(tasks::UNNAMED);
    let mut out = Writer::starting_at(element.offset());
    tasks::write_configuration(&mut out, name, |out| match element.tag() {
        "configVars" | "accessVars" => write_paths(out, element, dialect),
        "task" => tasks::write_resource(out, scope.resource.as_str(), |out| write_task(out, element)),
        _ => tasks::write_resource(out, scope.resource.as_str(), |out| write_instance(out, element, None)),
    });
    unit(header(UnitKind::Configuration, name, None), out, None)
}

fn write_task(out: &mut Writer, task: Node) {
    // The standard attribute of TwinCAT rounds short intervals to zero.
    let interval = match task.extension("TaskSettings") {
        Some(settings) if settings.get("KindOfTask").is_some_and(|kind| kind != "Cyclic") => None,
        settings => settings
            .and_then(|settings| {
                spell::interval(settings.get("Interval")?, settings.get("IntervalUnit").unwrap_or("ms"))
            })
            .or_else(|| spell::interval(task.get("interval")?, "ms")),
    };
    tasks::write_task(out, task.named(), interval, task.number("priority"), task.value("single"));
    for instance in task.all("pouInstance") {
        write_instance(out, instance, Some(task.named().text));
    }
}

fn write_instance(out: &mut Writer, instance: Node, task: Option<&str>) {
    let name = instance.named().text;
    // PC WORX writes `instance:type`; CODESYS names the program alone.
    let typed = || (name, instance.get("typeName").or(instance.get("type")).unwrap_or(name));
    let (name, program) = name.split_once(':').unwrap_or_else(typed);
    if !program.is_empty() {
        tasks::write_program(out.at(instance.offset()), name, task, program).push(";\n");
    }
}

fn write_paths(out: &mut Writer, list: Node, dialect: Dialect) {
    out.push(if list.tag() == "configVars" { "VAR_CONFIG\n" } else { "VAR_ACCESS\n" });
    for variable in list.elements() {
        let Some(path) = variable.value("instancePathAndName") else { continue };
        out.at(variable.offset()).push("    ");
        if list.tag() == "accessVars" {
            out.push(&spell::name(variable.get("alias").unwrap_or(path.text))).push(" : ");
        }
        out.value(path);
        if let Some(address) = variable.get("address") {
            out.push(" AT ").push(&spell::address(address));
        }
        write_type(out.push(" : "), variable.child("type"), dialect);
        write_initial_value(out, variable, variable.child("type"), dialect);
        out.push(if variable.get("direction") == Some("readWrite") { " READ_WRITE;\n" } else { ";\n" });
    }
    out.push("END_VAR\n");
}
