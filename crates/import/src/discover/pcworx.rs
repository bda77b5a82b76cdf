//! PC WORX exports a project as `@ROOT.XML`, and each of its POUs and type sheets once more in a file of its own.

use std::path::Path;

use rustc_hash::FxHashMap;
use scanproof_base::source::Unit;

use super::ProjectFiles;
use crate::decode::{read, read_start};
use crate::file::import;
use crate::format::Format;

/// Drops each export that holds nothing but what a root in its folder, or above it, holds too. A part that differs is
/// from another version of the project, and stays.
pub(super) fn drop_repeated_parts(projects: &mut Vec<ProjectFiles>) {
    let roots: Vec<_> = projects.iter().map(|project| project.root.clone()).filter(|path| is_root(path)).collect();
    for root in roots {
        let (Some(folder), Some(units)) = (root.parent(), units_of(&root)) else { continue };
        let mut by_header = FxHashMap::<_, Vec<_>>::default();
        for unit in &units {
            by_header.entry(&unit.header).or_default().push(unit);
        }
        let is_in_root = |unit: &Unit| by_header.get(&unit.header).is_some_and(|same| same.contains(&unit));
        projects.retain(|ProjectFiles { root: path, .. }| {
            let may_be_part = Format::of_path(path) == Some(Format::Xml) && path.starts_with(folder) && !is_root(path);
            !(may_be_part && units_of(path).is_some_and(|units| units.iter().all(is_in_root)))
        });
    }
}

fn is_root(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.to_string_lossy().to_lowercase().ends_with("root.xml"))
}

/// `None` unless PC WORX wrote the file, and it can be read.
fn units_of(path: &Path) -> Option<Vec<Unit>> {
    if !read_start(path).ok()?.text.contains("kw-software.com") {
        return None;
    }
    let import = import(&read(path).ok()?.text, Format::Xml, None).ok()?;
    Some(import.content.units.into_iter().map(|placed| placed.unit).collect())
}
