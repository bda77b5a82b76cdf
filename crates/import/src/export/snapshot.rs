//! What an import remembers, so that the next one reads only what was edited.

use std::hash::BuildHasher;
use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashMap};
use scanproof_base::Dialect;

use super::producer::Vocabulary;
use super::split::{Layout, split_again};
use crate::source::PlacedUnit;
use crate::xml::Scope;

#[derive(Debug)]
pub(crate) struct Snapshot {
    pub(super) layout: Layout,
    pub(super) dialect: Dialect,
    pub(super) hashes: Hashes,
    /// Those of each piece, counted from its start.
    pub(super) units: Vec<Arc<[PlacedUnit]>>,
}

/// Hashes stand in for a second copy of the file.
#[derive(Debug)]
pub(super) struct Hashes {
    pub pieces: Vec<u64>,
    /// The markup before each piece, and that after the last.
    gaps: Vec<u64>,
    file_length: usize,
}

fn hash(bytes: &[u8]) -> u64 {
    FxBuildHasher.hash_one(bytes)
}

pub(super) fn hash_segments(text: &str, layout: &Layout) -> Hashes {
    let bytes = text.as_bytes();
    let ends = [0].into_iter().chain(layout.pieces.iter().map(|piece| piece.range.end));
    let starts = layout.pieces.iter().map(|piece| piece.range.start).chain([bytes.len()]);
    Hashes {
        pieces: layout.pieces.iter().map(|piece| hash(&bytes[piece.range.clone()])).collect(),
        gaps: ends.zip(starts).map(|(end, start)| hash(&bytes[end..start])).collect(),
        file_length: bytes.len(),
    }
}

impl Snapshot {
    /// The layout of `text` without a pass over all of it, if it differs from this snapshot within one piece.
    pub(super) fn layout_after_edit(&self, text: &str) -> Option<Layout> {
        let Self { layout: old, hashes, .. } = self;
        let bytes = text.as_bytes();
        let edited = (old.pieces.iter().zip(&hashes.pieces))
            .position(|(piece, known)| bytes.get(piece.range.clone()).map(hash) != Some(*known))?;
        let moved = |offset: usize| (offset + bytes.len()).checked_sub(hashes.file_length);
        let mut layout = old.clone();
        let piece = Some(&old.pieces[edited]).filter(|piece| piece.depth > 0)?;
        layout.pieces[edited] = split_again(text, old.vocabulary, piece, piece.range.start..moved(piece.range.end)?)?;
        for piece in &mut layout.pieces[edited + 1..] {
            piece.range = moved(piece.range.start)?..moved(piece.range.end)?;
        }
        let new = hash_segments(text, &layout);
        (new.gaps == hashes.gaps && new.pieces[edited + 1..] == hashes.pieces[edited + 1..]).then_some(layout)
    }

    pub(super) fn known_pieces(
        &self,
        vocabulary: Vocabulary,
        dialect: Dialect,
    ) -> FxHashMap<(u64, &Scope), &Arc<[PlacedUnit]>> {
        if (vocabulary, dialect) != (self.layout.vocabulary, self.dialect) {
            return FxHashMap::default();
        }
        let keys = self.hashes.pieces.iter().copied().zip(self.layout.pieces.iter().map(|piece| &piece.scope));
        keys.zip(&self.units).collect()
    }
}
