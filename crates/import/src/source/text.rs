//! Source text, cut into units along its outline.

use rustc_hash::FxHashMap;
use scanproof_base::TextRange;
use scanproof_base::placement::OffsetMap;
use scanproof_syntax::outline;

use crate::source::units::{Body, unit};
use crate::source::{Content, PlacedUnit};
use crate::writer::Writer;

pub(crate) fn import(text: &str, named_il: bool) -> Content {
    let mut whole = OffsetMap::default();
    whole.push(0, 0, text.len() as u32);
    Content { units: units(text, &whole, named_il), ..Content::default() }
}

/// The units of source text that a file holds in some other form.
pub(crate) fn embedded(source: &Writer) -> Vec<PlacedUnit> {
    units(&source.text, &source.map, false)
}

fn units(text: &str, map: &OffsetMap, named_il: bool) -> Vec<PlacedUnit> {
    let join = |ranges: &[TextRange]| {
        let mut joined = Writer::default();
        for &range in ranges {
            joined.map.append(joined.len(), &map.slice(range));
            joined.push(&text[range]);
        }
        joined
    };
    let items = outline(text, named_il).into_iter().map(|item| {
        let body = item.body.map(|(language, ranges)| Body::text(language, join(&ranges)));
        unit(item.header, join(&item.declaration), body)
    });
    items.collect()
}

/// Lets units that are as they were share their texts with the earlier ones, which makes comparing them free.
pub(crate) fn share_unchanged(units: &mut [PlacedUnit], previous: &[PlacedUnit]) {
    let earlier: FxHashMap<_, _> =
        previous.iter().map(|old| ((&old.unit.header, &old.unit.declaration), old)).collect();
    for new in units {
        let Some(old) = earlier.get(&(&new.unit.header, &new.unit.declaration)) else { continue };
        if old.unit == new.unit && old.placement == new.placement {
            *new = PlacedUnit { start: new.start, ..PlacedUnit::clone(old) };
        }
    }
}
