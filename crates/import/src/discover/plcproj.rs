//! Finds the files that a `.plcproj` lists.

use std::fs;
use std::path::{Component, Path, PathBuf};

use crate::decode::read;
use crate::formats::twincat;

#[derive(Default)]
pub(super) struct Listed {
    pub present: Vec<PathBuf>,
    pub gaps: Vec<Gap>,
}

/// Files that are missing for one reason.
pub(super) struct Gap {
    pub message: String,
    pub files: Vec<PathBuf>,
}

impl Listed {
    /// Empty if the project cannot be read; its import will say why.
    pub(super) fn by(project: &Path) -> Self {
        let folder = project.parent().unwrap_or(Path::new(""));
        let mut listed = Self::default();
        let mut absent_folders: Vec<(PathBuf, Vec<PathBuf>)> = Vec::new();
        for relative in read(project).and_then(|decoded| twincat::listed_files(&decoded.text)).unwrap_or_default() {
            let file = resolve_as_windows_does(folder, &relative);
            if file.is_file() {
                listed.present.push(file);
                continue;
            }
            // A visualization holds no code, so nothing goes unchecked without it.
            if file.extension().is_some_and(|it| it.eq_ignore_ascii_case("tcvis")) {
                continue;
            }
            match absent_folder(&file) {
                None => listed
                    .gaps
                    .push(Gap { message: format!("the listed file {relative} does not exist"), files: vec![file] }),
                Some(absent) => match absent_folders.iter_mut().find(|(known, _)| *known == absent) {
                    Some((_, files)) => files.push(file),
                    None => absent_folders.push((absent, vec![file])),
                },
            }
        }
        for (absent, files) in absent_folders {
            let (count, absent) = (files.len(), absent.display());
            let message = format!(
                "the folder {absent} is absent or empty, and should hold {count} of the listed files; if it is a git \
                 submodule, run `git submodule update --init`, or else exclude it in scanproof.toml"
            );
            listed.gaps.push(Gap { message, files });
        }
        listed
    }
}

/// The outermost folder above a file that does not exist or is empty, as git leaves a submodule that it has not fetched.
fn absent_folder(file: &Path) -> Option<PathBuf> {
    let is_absent =
        |folder: &&Path| fs::read_dir(Path::new(".").join(folder)).map_or(true, |mut it| it.next().is_none());
    file.ancestors().skip(1).take_while(is_absent).last().map(Path::to_owned)
}

/// With either kind of slash, in any letter case, and without `..`, so that a linked file has its one plain path.
fn resolve_as_windows_does(folder: &Path, relative: &str) -> PathBuf {
    let mut path = folder.to_owned();
    for part in relative.split(['\\', '/']).filter(|part| !matches!(*part, "" | ".")) {
        if part == ".." && matches!(path.components().next_back(), Some(Component::Normal(_))) && !path.is_symlink() {
            path.pop();
        } else if path.join(part).exists() {
            path.push(part);
        } else {
            let entries = fs::read_dir(Path::new(".").join(&path)).into_iter().flatten().flatten();
            let names = entries.map(|entry| entry.file_name());
            let alike = names.filter(|name| name.to_string_lossy().to_lowercase() == part.to_lowercase()).min();
            path.push(alike.unwrap_or_else(|| part.into()));
        }
    }
    path
}
