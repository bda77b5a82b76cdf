//! Putting a unit together from its texts.

use std::sync::Arc;

use scanproof_base::placement::Placement;
use scanproof_base::source::{BodyForm, BodySource, Unit, UnitHeader, UnitKind};
use scanproof_base::{Language, Name};

use crate::writer::Writer;

#[derive(Clone, Debug, PartialEq)]
pub struct PlacedUnit {
    pub unit: Unit,
    /// The offset in the decoded file that the placement counts from.
    pub start: u32,
    pub placement: Arc<Placement>,
}

/// A body and its half of a placement.
pub(crate) struct Body {
    pub source: BodySource,
    pub placement: Placement,
}

impl Body {
    pub fn text(language: Language, code: Writer) -> Self {
        Self::new(language, code, BodyForm::Text)
    }

    pub fn unread(language: Language, offset: u32, reason: impl Into<String>) -> Self {
        Self::new(language, Writer::starting_at(offset), BodyForm::Unread(reason.into()))
    }

    pub fn new(language: Language, Writer { text, map }: Writer, form: BodyForm) -> Self {
        Self { source: BodySource { language, text, form }, placement: Placement { body: map, ..Placement::default() } }
    }
}

pub(crate) fn header(kind: UnitKind, name: &str, owner: Option<&Name>) -> UnitHeader {
    UnitHeader { kind, name: Name::new(name), owner: owner.cloned(), namespace: None, application: None, inline: false }
}

pub(crate) fn unit(header: UnitHeader, declaration: Writer, body: Option<Body>) -> PlacedUnit {
    let (body, mut placement) = match body {
        Some(body) => (Some(Arc::new(body.source)), body.placement),
        None => (None, Placement::default()),
    };
    placement.declaration = declaration.map;
    let start = placement.count_from_first_offset();
    PlacedUnit {
        unit: Unit { header, declaration: declaration.text.into(), body },
        start,
        placement: Arc::new(placement),
    }
}
