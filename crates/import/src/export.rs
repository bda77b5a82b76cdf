//! XML exports: split into pieces in one pass, and each piece read alone, in parallel and only if it is new.

mod producer;
mod snapshot;
mod split;

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashSet;
use scanproof_base::{Dialect, Name};

use producer::Vocabulary;
pub(crate) use snapshot::Snapshot;
pub(crate) use split::is_export;
use split::{Layout, Piece};

use crate::error::{Fault, ImportError};
use crate::formats::{iec, tc6, twincat};
use crate::source::libraries::distinct;
use crate::source::{Content, PlacedUnit};
use crate::xml::{Scope, with_tree};

pub(crate) fn import(text: &str, previous: Option<&Snapshot>) -> Result<(Content, Snapshot), ImportError> {
    let layout = match previous.and_then(|previous| previous.layout_after_edit(text)) {
        Some(layout) => layout,
        None => split::split(text)?,
    };
    let signs = layout.pieces.iter().fold(layout.signs, |signs, piece| signs.and(piece.signs));
    let dialect = signs.dialect(layout.vocabulary);
    let hashes = snapshot::hash_segments(text, &layout);
    let known = previous.map(|previous| previous.known_pieces(layout.vocabulary, dialect)).unwrap_or_default();
    let mut units: Vec<_> = (layout.pieces.iter().zip(&hashes.pieces))
        .map(|(piece, hash)| known.get(&(*hash, &piece.scope)).map(|units| Ok(Arc::clone(units))))
        .collect();
    let new: Vec<_> = units.iter_mut().zip(&layout.pieces).filter(|(units, _)| units.is_none()).collect();
    new.into_par_iter().for_each(|(units, piece)| *units = Some(read_piece(text, piece, layout.vocabulary, dialect)));
    let units: Vec<_> =
        units.into_iter().flatten().collect::<Result<_, _>>().map_err(|fault| ImportError::at(text, fault))?;
    let content = Content {
        dialect: Some(dialect).filter(|dialect| *dialect != Dialect::Iec),
        units: place(&layout, &units, dialect),
        libraries: distinct(layout.libraries.iter().cloned()),
        partial: true,
        addresses_count_bytes: signs.is_twincat(layout.vocabulary),
    };
    Ok((content, Snapshot { layout, dialect, hashes, units }))
}

fn read_piece(text: &str, piece: &Piece, vocabulary: Vocabulary, dialect: Dialect) -> Result<Arc<[PlacedUnit]>, Fault> {
    with_tree(&text[piece.range.clone()], |element| match vocabulary {
        Vocabulary::Tc6 => tc6::read(element, &piece.scope, dialect).into(),
        Vocabulary::Iec => iec::read(element, &piece.scope).into(),
        Vocabulary::TwinCat => twincat::read(element).into(),
    })
    .map_err(|fault| Fault { offset: piece.range.start + fault.offset, ..fault })
}

/// Moves the units of each piece to where it is in the file, and into its namespace and application.
fn place(layout: &Layout, units: &[Arc<[PlacedUnit]>], dialect: Dialect) -> Vec<PlacedUnit> {
    let resources = layout.pieces.iter().map(|piece| &piece.scope).filter(|scope| !scope.resource.as_str().is_empty());
    // Only in the CODESYS family does a resource have POUs of its own.
    let has_applications = dialect == Dialect::Codesys && resources.collect::<FxHashSet<_>>().len() > 1;
    let mut placed = Vec::with_capacity(units.iter().map(|units| units.len()).sum());
    for (piece, units) in layout.pieces.iter().zip(units) {
        let Scope { configuration, resource, namespace, .. } = &piece.scope;
        let application = (has_applications && !resource.as_str().is_empty())
            .then(|| Name::new(format!("{configuration}.{resource}").trim_start_matches('.')));
        for mut unit in units.iter().cloned() {
            unit.start += piece.range.start as u32;
            unit.unit.header.application.clone_from(&application);
            if !namespace.as_str().is_empty() {
                unit.unit.header.namespace = Some(namespace.clone());
            }
            placed.push(unit);
        }
    }
    placed
}
