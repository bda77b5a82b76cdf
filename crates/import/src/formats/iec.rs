//! IEC 61131-10, the successor of TC6, with the extensions of Omron's Sysmac Studio.

mod body;
mod configuration;
mod figures;
mod types;

use roxmltree::Node;
use scanproof_base::Name;
use scanproof_base::source::UnitKind;

use crate::source::units::{header, unit};
use crate::source::{PlacedUnit, spell};
use crate::writer::Writer;
use crate::xml::{Element, Scope, code};
use body::Bodies;

pub(crate) fn read(piece: Node, scope: &Scope) -> Vec<PlacedUnit> {
    let (kind, keyword) = match piece.tag() {
        "DataTypeDecl" => return vec![types::read(piece)],
        "Configuration" => return configuration::read(piece),
        "Function" => (UnitKind::Function, "FUNCTION"),
        "FunctionBlock" => (UnitKind::FunctionBlock, "FUNCTION_BLOCK"),
        "Class" => (UnitKind::FunctionBlock, "CLASS"),
        "Interface" => (UnitKind::Interface, "INTERFACE"),
        _ => (UnitKind::Program, "PROGRAM"),
    };
    let owner = Name::new(piece.named().text);
    let mut bodies = Bodies { owner: owner.clone(), inline_units: Vec::new() };
    let body = piece.child("MainBody").and_then(|body| bodies.read(body));
    let mut units = vec![unit(header(kind, owner.as_str(), None), declaration(piece, keyword, &scope.usings), body)];
    for member in piece.elements() {
        let (kind, declaration) = match member.tag() {
            "Method" => (UnitKind::Method, declaration(member, "METHOD", &[])),
            "Action" => (UnitKind::Action, Writer::starting_at(member.offset())),
            "Transition" => (UnitKind::Transition, Writer::starting_at(member.offset())),
            _ => continue,
        };
        let body = member.child("Body").or(member.child("Condition")).and_then(|body| bodies.read(body));
        units.push(unit(header(kind, member.named().text, Some(&owner)), declaration, body));
    }
    units.append(&mut bodies.inline_units);
    units
}

fn declaration(pou: Node, keyword: &str, outer_usings: &[Name]) -> Writer {
    let mut out = Writer::starting_at(pou.offset());
    for namespace in outer_usings {
        out.push("USING ").push(&spell::type_name(namespace.as_str())).push(";\n");
    }
    write_preamble(&mut out, pou);
    out.push(keyword).push(if pou.flag("abstract") { " ABSTRACT " } else { " " }).name(pou.named());
    for (tag, keyword) in [("Extends", " EXTENDS "), ("Implements", " IMPLEMENTS ")] {
        if pou.child(tag).is_some() {
            out.push(keyword).list(pou.all(tag), |out, base| types::write_reference(out, Some(base)));
        }
    }
    if let Some(result) = pou.child("ResultType") {
        types::write_reference(out.push(" : "), Some(result));
    }
    out.push("\n");
    write_parameters(&mut out, pou);
    for section in pou.elements() {
        let keyword = match section.tag() {
            "Vars" | "LocalVars" => "VAR",
            "TempVars" => "VAR_TEMP",
            "ExternalVars" => "VAR_EXTERNAL",
            "GlobalVars" => "VAR_GLOBAL",
            _ => continue,
        };
        types::write_section(&mut out, keyword, section, section.all("Variable"));
    }
    out
}

fn write_preamble(out: &mut Writer, element: Node) {
    for namespace in element.all("UsingDirective").filter_map(Element::content) {
        out.push("USING ").push(&spell::type_name(namespace.text)).push(";\n");
    }
    out.comment_lines(documentation(element));
}

/// In the order that a call without names follows, which may go back and forth between the sections.
fn write_parameters(out: &mut Writer, pou: Node) {
    let sections = pou.all("Parameters").flat_map(Element::elements);
    let mut parameters: Vec<_> =
        sections.flat_map(|section| section.all("Variable").map(move |v| (section, v))).collect();
    parameters.sort_by_key(|(_, variable)| variable.number::<u32>("orderWithinParamSet"));
    for run in parameters.chunk_by(|(first, _), (second, _)| first == second) {
        let keyword = match run[0].0.tag() {
            "InputVars" => "VAR_INPUT",
            "OutputVars" => "VAR_OUTPUT",
            _ => "VAR_IN_OUT",
        };
        types::write_section(out, keyword, run[0].0, run.iter().map(|(_, variable)| *variable));
    }
}

fn documentation(element: Node) -> Option<Writer> {
    element.child("Documentation").map(code)
}

/// The `xsi:type` without its prefix, which tells apart elements of one tag.
fn kind<'a>(element: Node<'a, '_>) -> &'a str {
    element.get("type").and_then(|kind| kind.rsplit(':').next()).unwrap_or(element.tag())
}
