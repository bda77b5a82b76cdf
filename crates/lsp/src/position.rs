//! Between the editor's UTF-16 positions, offsets in a file, and places in a unit's text.

use std::path::Path;

use lsp_types::{Location, Position, Range, Uri};
use scanproof_base::source::BodyForm;
use scanproof_base::{Part, Site, TextRange, TextSize, UnitId};
use scanproof_engine::{LineIndex, Snapshot, SourceFile};
use scanproof_model::Origin;

use crate::uri;

/// A position past the end of its line is at that end.
pub(crate) fn offset_of(text: &str, lines: &LineIndex, position: Position) -> usize {
    let range = lines.range_of(position.line);
    let line = text[range.clone()].trim_end_matches(['\r', '\n']);
    let mut units = 0;
    let past = |&(_, letter): &(usize, char)| {
        units += letter.len_utf16();
        units > position.character as usize
    };
    range.start + line.char_indices().find(past).map_or(line.len(), |(index, _)| index)
}

pub(crate) fn position_of(file: &SourceFile, offset: u32) -> Position {
    Position::new(file.lines().line_of(offset), file.lines().column_of(&file.text, offset).utf16_units)
}

pub(crate) fn range_of(file: &SourceFile, offsets: std::ops::Range<u32>) -> Range {
    Range::new(position_of(file, offsets.start), position_of(file, offsets.end))
}

/// `None` for the standard blocks, which are in no file.
pub(crate) fn uri_of(file: &SourceFile) -> Option<Uri> {
    uri::from_path(&file.path).filter(|_| file.origin != Origin::Standard)
}

/// A part of one of a unit's two texts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Span {
    pub unit: UnitId,
    pub part: Part,
    pub range: TextRange,
}

impl Span {
    pub fn of_site(snapshot: &Snapshot, site: Site) -> Self {
        Self { unit: site.unit, part: site.part, range: snapshot.span(site) }
    }

    pub fn whole(snapshot: &Snapshot, unit: UnitId, part: Part) -> Self {
        Self { unit, part, range: TextRange::up_to(TextSize::of(snapshot.text(unit, part))) }
    }

    /// The empty spans at an offset of the file: none in markup, and several where two texts meet.
    pub fn all_at(snapshot: &Snapshot, path: &Path, offset: u32) -> Vec<Self> {
        let in_unit = snapshot.units_of(path).flat_map(|(unit, placed)| {
            let maps = [(Part::Declaration, &placed.placement.declaration), (Part::Body, &placed.placement.body)];
            maps.map(|(part, map)| {
                let range = TextRange::empty(map.to_text(offset.checked_sub(placed.start)?)?.into());
                Some(Self { unit, part, range })
            })
        });
        in_unit.flatten().collect()
    }

    /// The element of a drawing that starts last before an offset of the file.
    pub fn element_before(snapshot: &Snapshot, path: &Path, offset: u32) -> Option<Self> {
        let elements = snapshot.units_of(path).flat_map(|(unit, placed)| {
            let ranges = match placed.unit.body.as_ref().map(|body| &body.form) {
                Some(BodyForm::Drawn(listing)) => &listing.elements[..],
                _ => &[],
            };
            let start = move |range: TextRange| placed.start + placed.placement.body.to_file(range.start().into());
            ranges.iter().map(move |&range| (start(range), Self { unit, part: Part::Body, range }))
        });
        elements.filter(|&(start, _)| start <= offset).max_by_key(|&(start, _)| start).map(|(_, element)| element)
    }

    pub fn in_file(self, snapshot: &Snapshot) -> Range {
        let (file, placed) = snapshot.unit(self.unit);
        let map = if self.part == Part::Body { &placed.placement.body } else { &placed.placement.declaration };
        let (start, end) = map.range_to_file(self.range);
        range_of(file, placed.start + start..placed.start + end)
    }

    pub fn location(self, snapshot: &Snapshot) -> Option<Location> {
        Some(Location::new(uri_of(snapshot.unit(self.unit).0)?, self.in_file(snapshot)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_utf16_units_and_stop_at_the_line_end() {
        let text = "ä😀x\r\ny";
        let offset = |line, character| offset_of(text, &LineIndex::new(text), Position::new(line, character));
        assert_eq!(
            [offset(0, 1), offset(0, 2), offset(0, 3), offset(0, 9), offset(1, 0), offset(5, 0)],
            [2, 2, 6, 7, 9, 10]
        );
    }
}
