//! Data types and initial values, written as ST.

use roxmltree::Node;
use scanproof_base::Dialect;
use scanproof_base::source::UnitKind;

use super::{documentation, variables};
use crate::source::PlacedUnit;
use crate::source::declare::{has_value, write_bounds, write_enumerator, write_value};
use crate::source::spell::{self, NO_TYPE};
use crate::source::units::{header, unit};
use crate::writer::Writer;
use crate::xml::Element;

/// A `dataType`, or the `union` of CODESYS.
pub(super) fn read(element: Node, dialect: Dialect) -> PlacedUnit {
    let mut out = Writer::starting_at(element.offset());
    out.comment_lines(documentation(element));
    variables::write_attributes(&mut out, element, "\n");
    out.push("TYPE ").name(element.named());
    write_inheritance(&mut out, element);
    out.push(" : ");
    if element.tag() == "union" {
        write_fields(&mut out, element, "UNION", dialect);
    } else {
        write_type(&mut out, element.child("baseType"), dialect);
        write_initial_value(&mut out, element, element.child("baseType"), dialect);
    }
    out.push(";\nEND_TYPE\n");
    unit(header(UnitKind::Types, element.named().text, None), out, None)
}

pub(super) fn write_inheritance(out: &mut Writer, element: Node) {
    let Some(inheritance) = element.child("Inheritance").or_else(|| element.extension("Inheritance")) else { return };
    for (tag, keyword) in [("Extends", " EXTENDS "), ("Implements", " IMPLEMENTS ")] {
        let names: Vec<_> = inheritance.all(tag).filter_map(Element::content).collect();
        if !names.is_empty() {
            out.push(keyword).list(names, |out, name| _ = out.type_name(name));
        }
    }
}

/// The element that names the type inside a `type`, `baseType` or `returnType`.
pub(super) fn type_element<'a, 'input>(holder: Option<Node<'a, 'input>>) -> Option<Node<'a, 'input>> {
    holder?.elements().find(|child| !matches!(child.tag(), "null" | "addData" | "documentation"))
}

pub(super) fn write_type(out: &mut Writer, holder: Option<Node>, dialect: Dialect) {
    let Some(ty) = type_element(holder) else {
        out.push(&holder.and_then(Element::content).map_or(NO_TYPE.into(), |name| spell::type_name(name.text)));
        return;
    };
    let write_base = |out: &mut Writer| write_type(out, ty.child("baseType"), dialect);
    out.at(ty.offset());
    match ty.tag() {
        "derived" => _ = out.type_name(ty.named()),
        "string" | "wstring" | "STRING" | "WSTRING" => {
            out.push(&ty.tag().to_ascii_uppercase());
            if let Some(length) = ty.value("length") {
                out.push("(").value(length).push(")");
            }
        }
        "array" => write_base(out.push("ARRAY[").list(ty.all("dimension"), write_bounds).push("] OF ")),
        "pointer" => write_base(out.push("POINTER TO ")),
        "subrangeSigned" | "subrangeUnsigned" => {
            write_base(out);
            out.push("(").list(ty.child("range"), write_bounds).push(")");
        }
        "struct" => write_fields(out, ty, "STRUCT", dialect),
        "enum" => {
            out.push("(").list(ty.all("values").flat_map(|values| values.all("value")), write_enumerator).push(")");
            if ty.child("baseType").is_some() {
                write_base(out.push(" "));
            }
        }
        elementary => _ = out.push(&spell::type_name(elementary)),
    }
}

fn write_fields(out: &mut Writer, holder: Node, keyword: &str, dialect: Dialect) {
    out.push(keyword).push("\n");
    for field in holder.all("variable") {
        variables::write_variable(out, field, None, dialect);
    }
    out.push("END_").push(keyword);
}

pub(super) fn write_initial_value(out: &mut Writer, element: Node, ty: Option<Node>, dialect: Dialect) {
    let Some(holder) = element.child("initialValue").filter(|holder| has_value(*holder)) else { return };
    let mut ty = type_element(ty);
    while let Some(array) = ty.filter(|ty| ty.tag() == "array") {
        ty = type_element(array.child("baseType"));
    }
    // Beremiz keeps a string as it was typed, and adds the quotes when it compiles.
    let quote = match ty.map(Element::tag) {
        Some("string") if dialect != Dialect::Codesys => Some("'"),
        Some("wstring") if dialect != Dialect::Codesys => Some("\""),
        _ => None,
    };
    write_value(out.push(" := "), holder, quote);
}
