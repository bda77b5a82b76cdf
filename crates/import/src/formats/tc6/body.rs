//! Finding the code of a POU or member, in whichever language it is.

use roxmltree::Node;
use scanproof_base::source::{UnitHeader, UnitKind};
use scanproof_base::{Dialect, Language, Name};

use super::drawing;
use crate::source::PlacedUnit;
use crate::source::units::{Body, header, unit};
use crate::writer::Writer;
use crate::xml::{Element, code};

pub(super) fn language(tag: &str) -> Option<Language> {
    Some(match tag {
        "ST" => Language::St,
        "IL" => Language::Il,
        "LD" => Language::Ld,
        "FBD" => Language::Fbd,
        "CFC" => Language::Cfc,
        "SFC" => Language::Sfc,
        _ => return None,
    })
}

/// Reads the bodies of one POU.
pub(super) struct Bodies {
    pub owner: Name,
    pub dialect: Dialect,
    /// Made from code that is drawn inside a chart.
    pub inline_units: Vec<PlacedUnit>,
}

impl Bodies {
    pub fn new(owner: Name, dialect: Dialect) -> Self {
        Self { owner, dialect, inline_units: Vec::new() }
    }

    /// Several `body` elements are the worksheets of one body.
    pub fn read(&mut self, holder: Node) -> Option<Body> {
        self.read_sheets(&holder.all("body").collect::<Vec<_>>())
    }

    pub fn read_sheets(&mut self, bodies: &[Node]) -> Option<Body> {
        // CODESYS writes an empty ST body, and puts a language that the schema lacks into an extension.
        let candidates = || bodies.iter().flat_map(|body| body.elements().chain(body.extensions()));
        let mut sheets: Vec<_> = candidates().filter_map(|sheet| Some((language(sheet.tag())?, sheet))).collect();
        if sheets.iter().any(|(_, sheet)| has_content(*sheet)) {
            sheets.retain(|(_, sheet)| has_content(*sheet));
        } else if let Some(unknown) = candidates().find(|sheet| may_be_code(*sheet)) {
            let reason = format!("the body is in a vendor's own form, <{}>, which is not read", unknown.tag());
            return Some(Body::unread(guess_language(unknown), unknown.offset(), reason));
        }
        // How CODESYS exports IL is not known, so what looks empty there need not be.
        let is_doubtful =
            sheets.first().is_none_or(|&(language, sheet)| language == Language::Il && !has_content(sheet));
        if is_doubtful && self.dialect == Dialect::Codesys {
            return Some(Body::unread(Language::Il, bodies.first()?.offset(), "the export does not hold its code"));
        }
        let &(language, first) = sheets.first()?;
        let is_network = |language| matches!(language, Language::Ld | Language::Fbd);
        if sheets.iter().any(|&(other, _)| other != language && !(is_network(other) && is_network(language))) {
            return Some(Body::unread(language, first.offset(), "its worksheets are in different languages"));
        }
        let sheets: Vec<_> = sheets.into_iter().map(|(_, sheet)| sheet).collect();
        Some(match language {
            Language::St | Language::Il => text_body(language, &sheets),
            _ => drawing::read(language, &sheets, self),
        })
    }

    /// Makes a unit of a body inside a chart, and returns the name by which the chart refers to it.
    pub fn add_inline(&mut self, kind: UnitKind, name: &str, holder: Node, body: Body, is_listed: bool) -> Name {
        let header = UnitHeader { inline: !is_listed, ..header(kind, name, Some(&self.owner)) };
        self.inline_units.push(unit(header, Writer::starting_at(holder.offset()), Some(body)));
        Name::new(name)
    }
}

fn text_body(language: Language, sheets: &[Node]) -> Body {
    let mut text = Writer::default();
    for &sheet in sheets {
        if let Some(markup) = sheet.descendants().skip(1).find(|node| node.has_attribute("localId")) {
            let reason = format!("the text is stored as <{}> elements, which are not read", markup.tag());
            return Body::unread(language, sheet.offset(), reason);
        }
        text.end_line().append(&code(sheet));
    }
    Body::text(language, text)
}

fn has_content(sheet: Node) -> bool {
    sheet.descendants().any(|node| node.has_attribute("localId") || (node.is_text() && !is_blank(node)))
}

fn is_blank(text: Node) -> bool {
    text.text().is_none_or(|text| text.trim().is_empty())
}

fn may_be_code(element: Node) -> bool {
    let is_known = language(element.tag()).is_some()
        || matches!(element.tag(), "addData" | "documentation" | "ObjectId" | "SFCSettings" | "Attributes");
    !is_known && (element.elements().next().is_some() || has_content(element))
}

/// From the name of the element, or of the `data` around it.
fn guess_language(element: Node) -> Language {
    let wrapper = element.parent().and_then(|data| data.get("name")?.rsplit('/').next());
    let names = [Some(element.tag()), wrapper].into_iter().flatten();
    names.filter_map(|name| language(&name.to_ascii_uppercase())).next().unwrap_or(Language::St)
}
