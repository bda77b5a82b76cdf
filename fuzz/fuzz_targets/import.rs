//! Any bytes, as a file: no panic, positions inside the file, and wires that lead to existing pins.
#![no_main]

use libfuzzer_sys::fuzz_target;
use scanproof_base::Dialect;
use scanproof_base::diagram::{Diagram, ElementKind, Source};
use scanproof_base::placement::OffsetMap;
use scanproof_base::source::BodyForm;
use scanproof_import::{Format, Import, PlacedUnit, decode, import};
use scanproof_syntax::{body_tree, parse_body};

fuzz_target!(|bytes: &[u8]| {
    let Ok(decoded) = decode(bytes) else { return };
    let text = decoded.text;
    let is_xml = text.trim_start().starts_with('<');
    for format in if is_xml { [Format::Xml, Format::TwinCatProject] } else { [Format::St, Format::Exp] } {
        if let Ok(imported) = import(&text, format, None) {
            imported.content.units.iter().for_each(|placed| check_unit(&text, placed));
            check_edit(&text, format, &imported);
        }
    }
});

fn check_unit(file: &str, placed: &PlacedUnit) {
    let check_map = |text: &str, map: &OffsetMap| {
        for (offset, _) in text.char_indices().chain([(text.len(), ' ')]) {
            assert!(file.is_char_boundary((placed.start + map.to_file(offset as u32)) as usize));
        }
    };
    check_map(&placed.unit.declaration, &placed.placement.declaration);
    let Some(body) = &placed.unit.body else { return };
    check_map(&body.text, &placed.placement.body);
    if let BodyForm::Drawn(listing) = &body.form {
        assert_eq!(placed.placement.shapes.len(), listing.diagram.elements.len());
        assert_eq!(body_tree(body, Dialect::Iec).text(), body.text.as_str());
        parse_body(body, Dialect::Iec);
        check_wires(&listing.diagram);
    }
}

fn check_wires(diagram: &Diagram) {
    for source in diagram.elements.iter().flat_map(|element| &element.inputs).flat_map(|input| &input.sources) {
        let Source::Element { element, output } = source else { continue };
        let outputs = match &diagram.elements[element.index()].kind {
            ElementKind::Block { outputs, .. } | ElementKind::Execute { outputs, .. } => outputs.len(),
            ElementKind::Unread(_) => continue,
            _ => 0,
        };
        assert!((*output as usize) < outputs.max(1));
    }
}

/// An import that builds on the one before an edit equals a fresh one.
fn check_edit(text: &str, format: Format, before: &Import) {
    let (head, tail) = text.split_at(text.floor_char_boundary(text.len() / 2));
    let edited = format!("{head} {tail}");
    let units = |previous| import(&edited, format, previous).map(|import| import.content.units);
    assert_eq!(units(Some(before)), units(None));
}
