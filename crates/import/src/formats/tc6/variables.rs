//! Variable sections, written as ST.

use roxmltree::Node;
use rustc_hash::{FxHashMap, FxHashSet};
use scanproof_base::source::UnitKind;
use scanproof_base::{Dialect, NameKey};

use super::documentation;
use super::types::{type_element, write_initial_value, write_type};
use crate::source::declare::write_qualifiers;
use crate::source::units::{header, unit};
use crate::source::{PlacedUnit, spell};
use crate::writer::Writer;
use crate::xml::{Element, Value};

/// CODESYS exports `ARRAY[*]` and `ANY` as its compiler rewrote them, and keeps the declared form in attributes.
const DECLARED_TYPE: [&str; 2] = ["variable_length_array", "anytypeclass"];
const DECLARED_SECTION: &str = "variable_length_array_original_scope";
const COMPILER_ATTRIBUTES: [&str; 6] =
    [DECLARED_TYPE[0], DECLARED_TYPE[1], DECLARED_SECTION, "Dimensions", "hasanytype", "old_input_assignments"];

pub(super) fn read_globals(list: Node, dialect: Dialect) -> PlacedUnit {
    let mut out = Writer::starting_at(list.offset());
    out.comment_lines(documentation(list));
    write_attributes(&mut out, list, "\n");
    // A list that mixes constants and variables is repeated in an extension, split into its sections.
    let mut sections: Vec<_> = list.extensions().flat_map(|extension| extension.all("globalVars")).collect();
    if sections.is_empty() {
        sections.push(list);
    }
    for section in sections {
        write_section(&mut out, section, "VAR_GLOBAL", section.all("variable"), &FxHashMap::default(), dialect);
    }
    unit(header(UnitKind::Globals, list.named().text, None), out, None)
}

/// The sections of the `interface` of `owner`.
pub(super) fn write_sections(out: &mut Writer, owner: Node, dialect: Dialect) {
    let sections = owner.all("interface").flat_map(Element::elements).filter(|section| section.tag() != "accessVars");
    let (known, unknown): (Vec<_>, Vec<_>) = sections.partition(|section| keyword(*section).is_some());
    let variables = || known.iter().flat_map(|section| section.all("variable"));
    let is_untyped = variables().any(|variable| type_element(variable.child("type")).is_none());
    let block_types = if is_untyped { block_types(owner) } else { FxHashMap::default() };
    for &section in &known {
        let keyword = keyword(section).unwrap_or("VAR");
        write_section(out, section, keyword, section.all("variable"), &block_types, dialect);
    }
    if unknown.iter().any(|section| section.child("variable").is_some()) {
        let mut declared: FxHashSet<_> = variables().map(|variable| NameKey::new(variable.named().text)).collect();
        for section in unknown {
            let new = section.all("variable").filter(|variable| declared.insert(NameKey::new(variable.named().text)));
            write_section(out, section, "VAR", new, &block_types, dialect);
        }
    }
}

fn keyword(section: Node) -> Option<&'static str> {
    Some(match section.tag() {
        "localVars" => "VAR",
        "inputVars" => "VAR_INPUT",
        "outputVars" => "VAR_OUTPUT",
        "inOutVars" => "VAR_IN_OUT",
        "tempVars" => "VAR_TEMP",
        "externalVars" | "externalVarsPg" => "VAR_EXTERNAL",
        "globalVars" => "VAR_GLOBAL",
        _ => return None,
    })
}

/// Some exports give an instance no type, and name it only at the block that calls the instance.
fn block_types<'a>(owner: Node<'a, '_>) -> FxHashMap<NameKey, Value<'a>> {
    let typed = |block: Node<'a, '_>| Some((NameKey::new(block.get("instanceName")?), block.value("typeName")?));
    owner.descendants().filter_map(typed).collect()
}

fn write_section<'a, 'input: 'a>(
    out: &mut Writer,
    section: Node,
    keyword: &str,
    variables: impl Iterator<Item = Node<'a, 'input>>,
    block_types: &FxHashMap<NameKey, Value>,
    dialect: Dialect,
) {
    let mut open = None;
    for variable in variables.filter(|variable| variable.get("name").or(variable.get("address")).is_some()) {
        let keyword = match attribute(variable, DECLARED_SECTION).map(|scope| scope.text) {
            Some("Inout") => "VAR_IN_OUT",
            _ => keyword,
        };
        if open != Some(keyword) {
            out.push(if open.is_some() { "END_VAR\n" } else { "" }).at(section.offset()).push(keyword);
            write_qualifiers(out, section);
            open = Some(keyword);
        }
        let block_type = (!block_types.is_empty()).then(|| block_types.get(&NameKey::new(variable.named().text)));
        write_variable(out, variable, block_type.flatten().copied(), dialect);
    }
    out.push(if open.is_some() { "END_VAR\n" } else { "" });
}

pub(super) fn write_variable(out: &mut Writer, variable: Node, block_type: Option<Value>, dialect: Dialect) {
    out.at(variable.offset()).push("    ");
    write_attributes(out, variable, " ");
    if let Some(name) = variable.value("name") {
        out.name(name).push(" ");
    }
    if let Some(address) = variable.value("address") {
        out.push("AT ").at(address.offset).push(&spell::address(address.text)).push(" ");
    }
    out.push(": ");
    let ty = variable.child("type");
    let declared = DECLARED_TYPE.iter().find_map(|name| attribute(variable, name));
    match declared.or(block_type.filter(|_| type_element(ty).is_none())) {
        Some(name) => _ = out.type_name(name),
        None => write_type(out, ty, dialect),
    }
    write_constructor(out, variable, type_element(ty).is_some_and(|ty| ty.tag() == "array"));
    write_initial_value(out, variable, ty, dialect);
    out.at(variable.offset()).push(";").end_with_comment(documentation(variable));
}

/// The arguments of FB_init. Those of an array's elements follow each other in one list.
fn write_constructor(out: &mut Writer, variable: Node, is_array: bool) {
    let Some(assignments) = variable.extension("InputAssignments") else { return };
    let arguments: Vec<_> = (assignments.elements())
        .filter_map(|argument| Some((argument.child_text("Name"), argument.child("Value")?.content()?)))
        .collect();
    let Some((first, _)) = arguments.first() else { return };
    let lists = arguments.chunk_by(|_, (name, _)| !is_array || name != first);
    out.push(if is_array { "[" } else { "" }).list(lists, |out, list| {
        out.push("(").list(list, |out, (name, value)| {
            if let Some(name) = name {
                out.push(&spell::name(name)).push(" := ");
            }
            out.value(*value);
        });
        out.push(")");
    });
    out.push(if is_array { "]" } else { "" });
}

fn attributes<'a, 'input>(element: Node<'a, 'input>) -> impl Iterator<Item = Node<'a, 'input>> {
    element.extension("Attributes").into_iter().flat_map(Element::elements)
}

fn attribute<'a>(element: Node<'a, '_>, name: &str) -> Option<Value<'a>> {
    attributes(element).find(|attribute| attribute.get("Name") == Some(name))?.value("Value")
}

pub(super) fn write_attributes(out: &mut Writer, element: Node, separator: &str) {
    for attribute in attributes(element) {
        if let Some(name) = attribute.get("Name").filter(|name| !COMPILER_ATTRIBUTES.contains(name)) {
            out.attribute(name, attribute.get("Value")).push(separator);
        }
    }
}
