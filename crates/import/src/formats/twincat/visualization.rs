//! A visualization, written as the access paths by which it reads and writes the program.

use std::collections::BTreeMap;

use roxmltree::Node;
use scanproof_base::source::UnitKind;
use scanproof_syntax::{TokenClass, lex};

use crate::source::units::{header, unit};
use crate::source::{PlacedUnit, spell, tasks};
use crate::writer::Writer;
use crate::xml::Element;

pub(super) fn read(visualization: Node) -> PlacedUnit {
    let mut is_written = BTreeMap::<String, bool>::new();
    for value in visualization.descendants().filter(|node| node.tag() == "v") {
        let Some(text) = value.text().and_then(|text| text.strip_prefix('"')?.strip_suffix('"')) else { continue };
        for (path, is_assigned) in paths(text) {
            let writes = if value.get("n") == Some("STSnippet") { is_assigned } else { takes_input(value) };
            *is_written.entry(path).or_default() |= writes;
        }
    }
    let mut out = Writer::starting_at(visualization.offset());
    tasks::write_configuration(&mut out, tasks::UNNAMED, |out| {
        out.push("VAR_ACCESS\n");
        for (path, is_written) in is_written {
            let direction = if is_written { "READ_WRITE" } else { "READ_ONLY" };
            out.push(&format!("    panel : {} : BOOL {direction};\n", spell::type_name(&path)));
        }
        out.push("END_VAR\n");
    });
    unit(header(UnitKind::Configuration, tasks::UNNAMED, None), out, None)
}

/// Whether the operator may change a variable that a property names. A plain shape or text only shows its variables,
/// unless it has an input action; any other control, such as a button or a slider, may write them.
fn takes_input(property: Node) -> bool {
    const SHOWING: [&str; 5] = ["Textfield", "Simple", "Polygon", "Image", "Lamp"];
    let named = |element: Node<'_, '_>, name| element.elements().any(|it| it.get("n") == Some(name));
    let Some(element) = property.ancestors().find(|&it| named(it, "VisualElementTypeName")) else {
        return property.ancestors().any(|it| it.get("t").is_some_and(|kind| kind.ends_with("InputAction")));
    };
    element.elements().any(|part| match part.get("n") {
        Some("VisualElementInputActions") => part.elements().next().is_some(),
        Some("VisualElementTypeName") => {
            !SHOWING.iter().any(|kind| part.text().is_some_and(|name| name.trim_end_matches('"').ends_with(kind)))
        }
        _ => false,
    })
}

/// The dotted names in an expression or a statement, without their indexes, each with whether it is assigned.
fn paths(code: &str) -> Vec<(String, bool)> {
    let (mut found, mut path, mut depth) = (Vec::new(), String::new(), 0_usize);
    let tokens = lex(code).filter(|token| !token.kind.is_trivia() && token.kind.class() != TokenClass::Pragma);
    for token in tokens.map(|token| &code[token.range]).chain([";"]) {
        match token {
            "[" => depth += 1,
            "]" => depth = depth.saturating_sub(1),
            _ if depth > 0 => {}
            "." => path.push('.'),
            _ if path.ends_with('.') && spell::is_word(token) => path.push_str(token),
            _ => {
                let ended = std::mem::replace(&mut path, if spell::is_word(token) { token } else { "" }.to_owned());
                // A path that ends in a dot went on with the number of a bit.
                let (whole, is_assigned) = (ended.trim_end_matches('.'), token == ":=" || ended.ends_with('.'));
                if whole.contains('.') && spell::is_path(whole) {
                    found.push((whole.to_owned(), is_assigned));
                }
            }
        }
    }
    found
}
