//! PLCopen TC6 XML in all its versions, with what vendors add to it.

mod body;
mod channels;
mod chart;
mod configuration;
mod drawing;
mod pou;
mod types;
mod variables;
mod wiring;

use roxmltree::Node;
use scanproof_base::source::UnitKind;
use scanproof_base::{Dialect, Language, Name};

use crate::source::units::{Body, header, unit};
use crate::source::{PlacedUnit, spell, text};
use crate::writer::Writer;
use crate::xml::{Element, Scope, code};

pub(crate) fn read(piece: Node, scope: &Scope, dialect: Dialect) -> Vec<PlacedUnit> {
    match piece.tag() {
        "pou" | "Interface" => pou::read(piece, dialect),
        "dataType" | "union" => vec![types::read(piece, dialect)],
        "datatypeWorksheet" => text::embedded(&code(piece)),
        "globalVars" => vec![variables::read_globals(piece, dialect)],
        "task" | "pouInstance" | "configVars" | "accessVars" => vec![configuration::read(piece, scope, dialect)],
        _ if piece.child("Mapping").is_some() => channels::read(piece).into_iter().collect(),
        _ => vec![stray_code(piece, None)],
    }
}

/// Code in a place that is not known is listed as skipped.
fn stray_code(holder: Node, owner: Option<&Name>) -> PlacedUnit {
    let name = holder.get("name").unwrap_or(holder.tag());
    let language = holder.descendants().find_map(|node| body::language(node.tag())).unwrap_or(Language::St);
    let reason = format!("code in <{}> is not read at this place in the file", holder.tag());
    let mut declaration = Writer::starting_at(holder.offset());
    if owner.is_none() {
        declaration.push("PROGRAM ").push(&spell::name(name));
    }
    let kind = if owner.is_some() { UnitKind::Action } else { UnitKind::Program };
    unit(header(kind, name, owner), declaration, Some(Body::unread(language, holder.offset(), reason)))
}

fn documentation(element: Node) -> Option<Writer> {
    element.child("documentation").map(code)
}
