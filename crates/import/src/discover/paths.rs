//! Paths as users spell them.

use std::fs;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

/// The same for every way to spell one file's path.
pub(super) fn identity(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| path.to_owned())
}

pub(super) fn without_repeats(mut files: Vec<PathBuf>) -> Vec<PathBuf> {
    let mut seen = FxHashSet::default();
    files.retain(|file| seen.insert(identity(file)));
    files
}

pub(super) fn is_pattern(path: &Path) -> bool {
    path.to_str().is_some_and(|text| text.contains(['*', '?']))
}

/// What a Unix shell would make of a pattern; the shells of Windows pass it on as it is. A path that exists or that
/// matches nothing stands for itself.
pub(super) fn expand(path: &Path) -> Vec<PathBuf> {
    let Some(pattern) = path.to_str().filter(|_| !path.exists()) else { return vec![path.to_owned()] };
    // Exports are named `.xml` and `.XML` alike.
    let options = glob::MatchOptions {
        case_sensitive: false,
        require_literal_separator: true,
        require_literal_leading_dot: true,
    };
    // Brackets are a class of letters in `plant[12].xml`, and a part of the name in `Line [old]/*.xml`.
    for pattern in [pattern.to_owned(), pattern.replace('[', "[[]")] {
        let matches: Vec<_> = glob::glob_with(&pattern, options).into_iter().flatten().flatten().collect();
        if !matches.is_empty() {
            return matches;
        }
    }
    vec![path.to_owned()]
}
