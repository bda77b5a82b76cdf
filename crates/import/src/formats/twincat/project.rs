//! The `.plcproj`: an MSBuild file that lists a project's objects and libraries.

use std::path::Path;

use roxmltree::Node;
use scanproof_base::Dialect;

use crate::error::ImportError;
use crate::format::Format;
use crate::source::Content;
use crate::source::libraries::distinct;
use crate::source::libraries::library_name;
use crate::xml::{Element, with_document};

pub(crate) fn import_project(text: &str) -> Result<Content, ImportError> {
    let libraries = with_document(text, |project| {
        let references = items(project, "PlaceholderReference").chain(items(project, "LibraryReference"));
        let names = references.flat_map(|library| [library.get("Include"), library.child_text("Namespace")]);
        distinct(names.flatten().filter_map(library_name))
    });
    let libraries = libraries.map_err(|fault| ImportError::at(text, fault))?;
    Ok(Content {
        dialect: Some(Dialect::Codesys),
        libraries,
        partial: true,
        addresses_count_bytes: true,
        ..Content::default()
    })
}

/// The paths, relative to the project and with backslashes, of the objects with code that the build includes.
pub(crate) fn listed_files(text: &str) -> Result<Vec<String>, ImportError> {
    let listed = with_document(text, |project| {
        let is_excluded = |item: &Node| item.child_text("ExcludeFromBuild") == Some("true");
        let folders = items(project, "Folder").filter(is_excluded).filter_map(path);
        let excluded: Vec<_> = folders.map(|folder| format!("{}\\", folder.trim_end_matches('\\'))).collect();
        (items(project, "Compile").filter(|item| !is_excluded(item)).filter_map(path))
            .filter(|file| Format::of_path(Path::new(file)) == Some(Format::TwinCatObject))
            .filter(|file| !excluded.iter().any(|folder| file.starts_with(folder)))
            .collect()
    });
    listed.map_err(|fault| ImportError::at(text, fault))
}

fn items<'a, 'input>(project: Node<'a, 'input>, tag: &'static str) -> impl Iterator<Item = Node<'a, 'input>> {
    project.all("ItemGroup").flat_map(move |group| group.all(tag))
}

/// MSBuild writes its special characters as `%28`.
fn path(item: Node) -> Option<String> {
    let mut parts = item.get("Include")?.split('%');
    let mut path = parts.next()?.to_owned();
    for part in parts {
        match part.get(..2).and_then(|digits| u8::from_str_radix(digits, 16).ok()) {
            Some(letter) => path.extend([char::from(letter)].into_iter().chain(part[2..].chars())),
            None => path.extend(["%", part]),
        }
    }
    Some(path)
}
