//! The names of the libraries that a file refers to.

use rustc_hash::FxHashSet;
use scanproof_base::Name;

/// The title in a reference such as `#Standard` or `Util, 3.5.11.0 (System)`.
pub(crate) fn library_name(reference: &str) -> Option<Name> {
    let title = reference.split(',').next()?.trim_start_matches('#').trim();
    (!title.is_empty()).then(|| Name::new(title))
}

pub(crate) fn distinct(names: impl Iterator<Item = Name>) -> Vec<Name> {
    let mut seen = FxHashSet::default();
    names.filter(|name| seen.insert(name.key())).collect()
}
