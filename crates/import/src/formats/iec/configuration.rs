//! A configuration with its resources, and their global variables as lists of their own.

use roxmltree::Node;
use scanproof_base::source::UnitKind;

use super::types::{write_reference, write_section};
use crate::source::units::{header, unit};
use crate::source::{PlacedUnit, spell, tasks};
use crate::writer::Writer;
use crate::xml::Element;

pub(super) fn read(configuration: Node) -> Vec<PlacedUnit> {
    let name = configuration.get("name").unwrap_or(tasks::UNNAMED);
    let mut out = Writer::starting_at(configuration.offset());
    tasks::write_configuration(&mut out, name, |out| {
        for resource in configuration.all("Resource") {
            tasks::write_resource(out, resource.named().text, |out| write_tasks(out, resource));
        }
        for list in configuration.all("ConfigVars") {
            write_section(out, "VAR_CONFIG", list, list.all("ConfigVariable"));
        }
        configuration.all("AccessVars").for_each(|list| write_access_paths(out, list));
    });
    let holders = configuration.all("Resource").chain([configuration]);
    let globals = holders.flat_map(|holder| holder.all("GlobalVars")).map(|list| {
        let mut out = Writer::default();
        write_section(&mut out, "VAR_GLOBAL", list, list.all("Variable"));
        unit(header(UnitKind::Globals, "", None), out, None)
    });
    [unit(header(UnitKind::Configuration, name, None), out, None)].into_iter().chain(globals).collect()
}

fn write_tasks(out: &mut Writer, resource: Node) {
    for task in resource.all("Task") {
        let interval = task.get("interval").and_then(|interval| spell::interval(interval, "us"));
        tasks::write_task(out, task.named(), interval, task.number("priority"), task.value("single"));
    }
    for instance in resource.all("ProgramInstance") {
        let (name, task) = (instance.named().text, instance.get("associatedTaskName"));
        tasks::write_program(out.at(instance.offset()), name, task, instance.get("typeName").unwrap_or(name));
        let argument = |argument| {
            let operator = if Node::tag(argument) == "OutputAssignment" { " => " } else { " := " };
            Some((argument.value("formalParameter")?, operator, argument.value("actualValue")?))
        };
        let arguments: Vec<_> = instance.elements().filter_map(argument).collect();
        if !arguments.is_empty() {
            out.push("(").list(arguments, |out, (pin, operator, value)| _ = out.name(pin).push(operator).value(value));
            out.push(")");
        }
        out.push(";\n");
    }
}

fn write_access_paths(out: &mut Writer, list: Node) {
    out.at(list.offset()).push("VAR_ACCESS\n");
    for variable in list.elements() {
        let Some((alias, path)) = variable.value("alias").zip(variable.value("instancePathAndName")) else { continue };
        write_reference(out.push("    ").name(alias).push(" : ").value(path).push(" : "), variable.child("Type"));
        out.push(if variable.get("direction") == Some("readWrite") { " READ_WRITE;\n" } else { ";\n" });
    }
    out.push("END_VAR\n");
}
