//! A POU or interface, with its actions, transitions, methods and properties.

use roxmltree::Node;
use scanproof_base::source::{BodyForm, UnitKind};
use scanproof_base::{Dialect, Name};
use scanproof_syntax::leading_sections;

use super::body::{Bodies, language};
use super::types::{type_element, write_inheritance, write_type};
use super::variables::{write_attributes, write_sections};
use super::{documentation, stray_code};
use crate::source::PlacedUnit;
use crate::source::units::{Body, header, unit};
use crate::writer::Writer;
use crate::xml::{Element, code};

pub(super) fn read(pou: Node, dialect: Dialect) -> Vec<PlacedUnit> {
    let (kind, keyword) = match pou.get("pouType").unwrap_or(pou.tag()).to_ascii_lowercase().as_str() {
        "interface" => (UnitKind::Interface, "INTERFACE"),
        "function" => (UnitKind::Function, "FUNCTION"),
        "program" | "pou" => (UnitKind::Program, "PROGRAM"),
        _ => (UnitKind::FunctionBlock, "FUNCTION_BLOCK"),
    };
    let mut bodies = Bodies::new(Name::new(pou.named().text), dialect);
    let mut declaration = declaration(pou, keyword, dialect);
    let body = bodies.read(pou).map(|body| move_leading_sections(body, &mut declaration));
    let mut units = vec![unit(header(kind, pou.named().text, None), declaration, body)];
    read_members(pou, &mut bodies, &mut units);
    units.append(&mut bodies.inline_units);
    units
}

/// Beremiz pastes a body after the interface, so variables can be declared at its start.
fn move_leading_sections(body: Body, declaration: &mut Writer) -> Body {
    let end = leading_sections(&body.source.text).filter(|_| body.source.form == BodyForm::Text);
    let Some(end) = end.map(usize::from) else { return body };
    let whole = Writer { text: body.source.text, map: body.placement.body };
    declaration.end_line().append(&whole.slice(0..end));
    // Empty lines take their place, so that the code keeps its line numbers.
    let mut code = Writer::starting_at(whole.map.to_file(0));
    code.push(&"\n".repeat(whole.text[..end].matches('\n').count())).append(&whole.slice(end..whole.text.len()));
    Body::text(body.source.language, code)
}

/// Members are found by their tags, wherever a vendor puts them.
fn read_members(parent: Node, bodies: &mut Bodies, units: &mut Vec<PlacedUnit>) {
    for element in parent.elements() {
        let mut add = |kind, declaration, holder: Option<Node>| {
            let body = holder.and_then(|holder| bodies.read(holder));
            units.push(unit(header(kind, element.named().text, Some(&bodies.owner)), declaration, body));
        };
        match element.tag() {
            "interface" | "body" | "documentation" => {}
            "action" | "Action" => add(UnitKind::Action, Writer::starting_at(element.offset()), Some(element)),
            "transition" | "Transition" => {
                add(UnitKind::Transition, Writer::starting_at(element.offset()), Some(element));
            }
            "Method" | "method" => read_method(element, bodies, units),
            "Property" | "property" if element.get("name").is_some() => read_property(element, bodies, units),
            _ if element.all("body").flat_map(Element::elements).any(|code| language(code.tag()).is_some()) => {
                units.push(stray_code(element, Some(&bodies.owner)));
            }
            _ => read_members(element, bodies, units),
        }
    }
}

fn read_method(method: Node, bodies: &mut Bodies, units: &mut Vec<PlacedUnit>) {
    let declaration = declaration(method, "METHOD", bodies.dialect);
    let body = bodies.read(method);
    units.push(unit(header(UnitKind::Method, method.named().text, Some(&bodies.owner)), declaration, body));
}

fn read_property(property: Node, bodies: &mut Bodies, units: &mut Vec<PlacedUnit>) {
    let accessors =
        [(UnitKind::Getter, property.child("GetAccessor")), (UnitKind::Setter, property.child("SetAccessor"))];
    let lists_none = accessors.iter().all(|(_, accessor)| accessor.is_none());
    for (kind, accessor) in accessors.into_iter().filter(|(_, accessor)| lists_none || accessor.is_some()) {
        let mut declaration = heading(property, "PROPERTY", bodies.dialect);
        if let Some(accessor) = accessor {
            write_sections(&mut declaration, accessor, bodies.dialect);
        }
        let body = accessor.and_then(|accessor| bodies.read(accessor));
        units.push(unit(header(kind, property.named().text, Some(&bodies.owner)), declaration, body));
    }
}

fn declaration(element: Node, keyword: &str, dialect: Dialect) -> Writer {
    // The schema has no place for these two sections, so the source text is preferred where the export has it.
    let plain = element.elements().chain(element.extensions()).find(|child| child.tag() == "InterfaceAsPlainText");
    let needs_text = |plain: &Writer| ["VAR_STAT", "VAR_INST"].iter().any(|section| plain.text.contains(section));
    plain.map(code).filter(needs_text).unwrap_or_else(|| {
        let mut out = heading(element, keyword, dialect);
        write_sections(&mut out, element, dialect);
        out
    })
}

/// The first line of a declaration, with the comments and attributes above it.
fn heading(element: Node, keyword: &str, dialect: Dialect) -> Writer {
    let mut out = Writer::starting_at(element.offset());
    let interface = element.child("interface");
    let holders = || [element].into_iter().chain(interface);
    for holder in holders() {
        write_attributes(out.comment_lines(documentation(holder)), holder, "\n");
    }
    let has = |modifier| holders().filter_map(|holder| holder.extension("AccessModifiers")).any(|it| it.flag(modifier));
    out.push(keyword).push(if keyword == "METHOD" && has("Private") { " PRIVATE" } else { "" });
    out.push(if has("Abstract") { " ABSTRACT " } else { " " }).name(element.named());
    holders().for_each(|holder| write_inheritance(&mut out, holder));
    let return_type = interface.and_then(|interface| interface.child("returnType"));
    // Beremiz keeps the return type of a function that was made into a block.
    if type_element(return_type).is_some() && !matches!(keyword, "PROGRAM" | "FUNCTION_BLOCK") {
        write_type(out.push(" : "), return_type, dialect);
    }
    out.push("\n");
    out
}
