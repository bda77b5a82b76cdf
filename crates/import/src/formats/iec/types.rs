//! Data types and variables, written as ST.

use roxmltree::Node;
use scanproof_base::source::UnitKind;

use super::{documentation, kind, write_preamble};
use crate::source::PlacedUnit;
use crate::source::declare::{has_value, write_bounds, write_enumerator, write_qualifiers, write_value};
use crate::source::spell::{self, NO_TYPE};
use crate::source::units::{header, unit};
use crate::writer::Writer;
use crate::xml::Element;

pub(super) fn read(declaration: Node) -> PlacedUnit {
    let mut out = Writer::starting_at(declaration.offset());
    write_preamble(&mut out, declaration);
    out.push("TYPE ").name(declaration.named()).push(" : ");
    match declaration.child("UserDefinedTypeSpec") {
        Some(specification) => {
            write_specification(&mut out, specification);
            write_initial_value(&mut out, specification);
        }
        None => _ = out.push(NO_TYPE),
    }
    out.push(";\nEND_TYPE\n");
    unit(header(UnitKind::Types, declaration.named().text, None), out, None)
}

pub(super) fn write_reference(out: &mut Writer, reference: Option<Node>) {
    let name = reference.and_then(|reference| reference.child("TypeName").unwrap_or(reference).content());
    match (name, reference.and_then(|reference| reference.child("InstantlyDefinedType"))) {
        (Some(name), _) => _ = out.type_name(name),
        (None, Some(specification)) => write_specification(out, specification),
        (None, None) => _ = out.push(NO_TYPE),
    }
}

fn write_specification(out: &mut Writer, specification: Node) {
    let base = specification.child("BaseType");
    out.at(specification.offset());
    match kind(specification) {
        "ArrayTypeSpec" => {
            let mut dimensions: Vec<_> = specification.all("DimensionSpec").collect();
            dimensions.sort_by_key(|dimension| dimension.number::<u32>("dimensionNumber"));
            let ranges = dimensions.into_iter().map(|dimension| dimension.child("IndexRange").unwrap_or(dimension));
            write_reference(out.push("ARRAY[").list(ranges, write_bounds).push("] OF "), base);
        }
        "EnumTypeSpec" | "EnumTypeWithNamedValueSpec" => {
            out.push("(").list(specification.all("Enumerator"), write_enumerator).push(")");
            if base.is_some() {
                write_reference(out.push(" "), base);
            }
        }
        "StructTypeSpec" | "UnionTypeSpec" => {
            let is_union = kind(specification) == "UnionTypeSpec" || specification.flag("overlap");
            let keyword = if is_union { "UNION" } else { "STRUCT" };
            out.push(keyword).push("\n");
            specification.all("Member").for_each(|member| write_variable(out, member));
            out.push("END_").push(keyword);
        }
        "SubrangeTypeSpec" => {
            write_reference(out, base);
            out.push("(").list(specification.child("Range"), write_bounds).push(")");
        }
        "ReferenceTypeSpec" => write_reference(out.push("REF_TO "), specification.child("ReferenceTo")),
        _ => write_reference(out, base),
    }
}

pub(super) fn write_section<'a, 'input: 'a>(
    out: &mut Writer,
    keyword: &str,
    section: Node,
    variables: impl Iterator<Item = Node<'a, 'input>>,
) {
    write_qualifiers(out.at(section.offset()).push(keyword), section);
    variables.for_each(|variable| write_variable(out, variable));
    out.push("END_VAR\n");
}

fn write_variable(out: &mut Writer, variable: Node) {
    out.at(variable.offset()).push("    ");
    match variable.value("instancePathAndName") {
        Some(path) => out.value(path),
        None => out.name(variable.named()),
    };
    if let Some(address) = variable.child("Address") {
        let parts = ["location", "size", "address"].map(|part| address.get(part).unwrap_or_default());
        out.push(" AT ").at(address.offset()).push(&spell::address(&parts.concat()));
    }
    write_reference(out.push(" : "), variable.child("Type"));
    out.push(match variable.get("edgeDetection") {
        Some("rising") => " R_EDGE",
        Some("falling") => " F_EDGE",
        _ => "",
    });
    write_initial_value(out, variable);
    out.at(variable.offset()).push(";").end_with_comment(documentation(variable));
}

fn write_initial_value(out: &mut Writer, element: Node) {
    let Some(holder) = element.child("InitialValue") else { return };
    if has_value(holder) {
        write_value(out.push(" := "), holder, None);
    } else if let Some(enumerator) = holder.content() {
        out.push(" := ").value(enumerator);
    }
}
