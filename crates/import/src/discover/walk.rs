//! The files below a folder.

use std::path::{Path, PathBuf};

use ignore::WalkBuilder;
use rustc_hash::FxHashSet;

use super::paths::{expand, identity};
use crate::format::{Format, extension};
use crate::recognize::{UnreadFormat, is_plc_file, plc_extensions};

/// Those with the extension of a PLC file, by name, less hidden and ignored ones.
pub(super) fn files(folder: &Path) -> (Vec<PathBuf>, Vec<ignore::Error>) {
    // A user's global ignore file would make results differ from one machine to the next.
    candidates(WalkBuilder::new(folder).require_git(false).git_global(false).sort_by_file_name(Ord::cmp))
}

fn candidates(walk: &WalkBuilder) -> (Vec<PathBuf>, Vec<ignore::Error>) {
    let extensions: FxHashSet<_> = plc_extensions().collect();
    let (mut found, mut errors) = (Vec::new(), Vec::new());
    for entry in walk.build() {
        match entry.map(ignore::DirEntry::into_path) {
            Ok(path) if extension(&path).is_some_and(|it| extensions.contains(it.as_str())) && path.is_file() => {
                found.push(path)
            }
            Ok(_) => {}
            Err(error) => errors.push(error),
        }
    }
    (found, errors)
}

/// Whether an IDE's project has its code as text in its folder or below, where that is checked or reported instead.
pub(super) fn has_export_beside(project: &Path, files: &[PathBuf]) -> bool {
    let folder = project.parent().unwrap_or(project);
    files.iter().filter(|file| file.starts_with(folder)).any(|file| match UnreadFormat::of_file(file) {
        Some(format) => !format.is_ide_project,
        None => is_plc_file(file),
    })
}

/// How many PLC files below the paths an ignore file hides. `read` are those that were read all the same.
pub fn count_ignored<'a>(paths: &[PathBuf], read: impl Iterator<Item = &'a PathBuf>) -> usize {
    let mut hidden = FxHashSet::default();
    for folder in paths.iter().flat_map(|path| expand(path)).filter(|path| path.is_dir()) {
        let shown: FxHashSet<_> = files(&folder).0.into_iter().collect();
        let (all, _) = candidates(WalkBuilder::new(&folder).standard_filters(false).hidden(true));
        let is_plc = |path: &Path| match Format::of_path(path) {
            Some(_) => is_plc_file(path),
            None => UnreadFormat::of_file(path).is_some(),
        };
        hidden.extend(all.iter().filter(|path| !shown.contains(*path) && is_plc(path)).map(|path| identity(path)));
    }
    if !hidden.is_empty() {
        for file in read {
            hidden.remove(&identity(file));
        }
    }
    hidden.len()
}
