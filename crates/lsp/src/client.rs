//! What the editor says of itself in `initialize`. A part that is malformed counts as absent.

use std::path::PathBuf;

use serde_json::Value;

use crate::uri;

#[derive(Clone, Copy)]
pub(crate) struct Abilities {
    /// It takes the symbols of a document as a tree.
    pub nested_symbols: bool,
    pub markdown_hover: bool,
    pub watches_files: bool,
    /// It takes patterns that come with a base folder, which may be outside its own.
    pub watches_anywhere: bool,
}

impl Abilities {
    pub fn of(parameters: &Value) -> Self {
        let (document, workspace) =
            (&parameters["capabilities"]["textDocument"], &parameters["capabilities"]["workspace"]);
        // The formats are in the order of preference.
        let hover_format = &document["hover"]["contentFormat"][0];
        Self {
            nested_symbols: document["documentSymbol"]["hierarchicalDocumentSymbolSupport"] == true,
            markdown_hover: hover_format != "plaintext",
            watches_files: workspace["didChangeWatchedFiles"]["dynamicRegistration"] == true,
            watches_anywhere: workspace["didChangeWatchedFiles"]["relativePatternSupport"] == true,
        }
    }
}

/// The workspace's folders, or else the root that older editors name.
pub(crate) fn folders(parameters: &Value) -> Vec<PathBuf> {
    let path = |uri: &Value| uri::to_path(uri.as_str()?);
    let listed = parameters["workspaceFolders"].as_array().into_iter().flatten();
    let folders: Vec<_> = listed.filter_map(|folder| path(&folder["uri"])).collect();
    if !folders.is_empty() {
        return folders;
    }
    Vec::from_iter(path(&parameters["rootUri"]).or_else(|| parameters["rootPath"].as_str().map(PathBuf::from)))
}
