//! The I/O mapping of a CODESYS device, which names variables that no list declares.

use roxmltree::Node;
use scanproof_base::source::UnitKind;

use crate::source::PlacedUnit;
use crate::source::spell::{self, NO_TYPE};
use crate::source::units::{header, unit};
use crate::writer::Writer;
use crate::xml::Element;

/// `parameter` is one channel; it maps its whole value, or each of its bits.
pub(super) fn read(parameter: Node) -> Option<PlacedUnit> {
    let is_output = parameter.child("Attributes").and_then(|attributes| attributes.get("channel")) == Some("output");
    let address = if is_output { " AT %Q* : " } else { " AT %I* : " };
    let mut out = Writer::starting_at(parameter.offset());
    for mapping in parameter.child("Mapping")?.descendants() {
        let Some(name) = mapping.content().filter(|name| spell::is_path(name.text)) else { continue };
        let ty = match mapping.get("name") {
            Some(element) => element.to_ascii_uppercase().starts_with("BIT").then_some("BOOL"),
            None => parameter.get("type").and_then(|ty| ty.strip_prefix("std:")),
        };
        // A path starts with the application and leads to a variable that is declared there.
        match name.text.split_once('.') {
            Some((_, path)) => out.at(name.offset).push("VAR_CONFIG ").push(path),
            None => out.push("VAR_GLOBAL ").name(name),
        };
        out.push(address).push(&ty.map_or(NO_TYPE.into(), spell::type_name)).push("; END_VAR\n");
    }
    (!out.text.is_empty()).then(|| unit(header(UnitKind::Globals, "", None), out, None))
}
