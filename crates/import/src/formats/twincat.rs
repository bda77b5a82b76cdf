//! The files of a TwinCAT 3 project, which hold declarations as text and drawings as serialized objects.

mod archive;
mod cfc;
mod networks;
mod project;
mod sfc;
mod visualization;

use roxmltree::Node;
use scanproof_base::source::UnitKind;
use scanproof_base::{Language, Name};
use scanproof_syntax::{lex, outline};

use crate::source::units::{Body, header, unit};
use crate::source::{PlacedUnit, spell, tasks};
use crate::writer::Writer;
use crate::xml::{Element, Value, code};
use archive::Object;
pub(crate) use project::{import_project, listed_files};

pub(crate) fn read(object: Node) -> Vec<PlacedUnit> {
    let kind = match object.tag() {
        "Task" => return vec![task(object)],
        "Visu" => return vec![visualization::read(object)],
        "GVL" => UnitKind::Globals,
        "DUT" | "EnumerationTextList" => UnitKind::Types,
        "Itf" => UnitKind::Interface,
        _ => pou_kind(&declaration(object).text),
    };
    let mut units = vec![unit(header(kind, name(object).text, None), declaration(object), body(object))];
    read_members(object, &Name::new(name(object).text), &mut units);
    units
}

fn name<'a>(object: Node<'a, '_>) -> Value<'a> {
    object.value("Name").unwrap_or_else(|| object.named())
}

fn declaration(object: Node) -> Writer {
    object.child("Declaration").map_or_else(|| Writer::starting_at(object.offset()), code)
}

fn pou_kind(declaration: &str) -> UnitKind {
    let mut kinds = outline(declaration, false).into_iter().map(|item| item.header.kind);
    kinds.find(|kind| *kind != UnitKind::Globals).unwrap_or(UnitKind::FunctionBlock)
}

fn read_members(parent: Node, owner: &Name, units: &mut Vec<PlacedUnit>) {
    for member in parent.elements() {
        let mut add = |kind, declaration, holder| {
            units.push(unit(header(kind, name(member).text, Some(owner)), declaration, body(holder)));
        };
        match member.tag() {
            "Method" => add(UnitKind::Method, declaration(member), member),
            "Action" => add(UnitKind::Action, Writer::starting_at(member.offset()), member),
            "Transition" => add(UnitKind::Transition, Writer::starting_at(member.offset()), member),
            "Property" => {
                for (kind, tag) in [(UnitKind::Getter, "Get"), (UnitKind::Setter, "Set")] {
                    let Some(accessor) = member.child(tag) else { continue };
                    let mut both = declaration(member);
                    both.end_line().append(&without_access_modifier(declaration(accessor)));
                    add(kind, both, accessor);
                }
            }
            "Folder" => read_members(member, owner, units),
            _ => {}
        }
    }
}

/// An accessor's declaration can start with `PRIVATE` or the like, which has no place after the property's heading.
fn without_access_modifier(declaration: Writer) -> Writer {
    let first = lex(&declaration.text).find(|token| !token.kind.is_trivia()).map(|token| token.range);
    let is_modifier =
        |word: &str| ["PUBLIC", "PROTECTED", "PRIVATE", "INTERNAL"].iter().any(|m| m.eq_ignore_ascii_case(word));
    let Some(modifier) = first.filter(|range| is_modifier(&declaration.text[*range])) else { return declaration };
    let mut rest = declaration.slice(0..modifier.start().into());
    rest.append(&declaration.slice(modifier.end().into()..declaration.text.len()));
    rest
}

fn body(holder: Node) -> Option<Body> {
    let implementation = holder.child("Implementation")?;
    let Some(form) = implementation.elements().next() else {
        return Some(Body::text(Language::St, code(implementation)));
    };
    Some(match (form.tag(), Object::in_archive(form)) {
        ("ST", None) => Body::text(Language::St, code(form)),
        ("NWL", Some(archive)) => networks::read(archive),
        ("CFC", Some(archive)) => cfc::read(archive, has_explicit_order(holder)),
        ("SFC", Some(archive)) => sfc::read(archive),
        (other, _) => Body::unread(Language::St, form.offset(), format!("a body of the kind {other} is not read")),
    })
}

/// Versions that do not have this setting always keep an order.
fn has_explicit_order(holder: Node) -> bool {
    let mut properties = holder.all("ObjectProperties").flat_map(|properties| properties.descendants());
    let setting = properties.find(|property| property.get("n") == Some("UseExplicitExecutionOrder"));
    setting.and_then(Element::content).is_none_or(|setting| setting.text == "true")
}

fn task(task: Node) -> PlacedUnit {
    let interval = task.child_text("CycleTime").and_then(|microseconds| spell::interval(microseconds, "us"));
    let priority = task.child_text("Priority").and_then(|priority| priority.parse().ok());
    let mut out = Writer::starting_at(task.offset());
    tasks::write_configuration(&mut out, tasks::UNNAMED, |out| {
        tasks::write_resource(out, tasks::UNNAMED, |out| {
            tasks::write_task(out, name(task), interval, priority, None);
            for program in task.all("PouCall").filter_map(|call| call.child("Name")?.content()) {
                tasks::write_program(out.at(program.offset), program.text, Some(name(task).text), program.text);
                out.push(";\n");
            }
        });
    });
    unit(header(UnitKind::Configuration, tasks::UNNAMED, None), out, None)
}
