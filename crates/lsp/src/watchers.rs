//! Asks the editor for the file events that matter.

use std::collections::BTreeSet;
use std::path::PathBuf;

use lsp_server::Request;
use lsp_types::WatchKind;
use lsp_types::notification::{DidChangeWatchedFiles, Notification as _};
use lsp_types::request::{RegisterCapability, Request as _};
use scanproof_engine::plc_extensions;
use serde_json::{Value, json};

use crate::uri;

#[derive(Default)]
pub(crate) struct Watchers {
    registrations: i32,
    /// The configurations and libraries that have a watcher of their own.
    settings: BTreeSet<PathBuf>,
}

impl Watchers {
    /// Watches the PLC files and configurations in the editor's folders.
    pub fn start() -> (Self, Request) {
        let any_case = |letter: char| format!("[{letter}{}]", letter.to_ascii_uppercase());
        let extensions: BTreeSet<_> = plc_extensions().chain(["toml"]).collect();
        let patterns = extensions.iter().map(|it| format!("**/*.{}", it.chars().map(any_case).collect::<String>()));
        let mut watchers: Vec<_> = patterns.map(|pattern| json!({ "globPattern": pattern })).collect();
        // No pattern matches folders alone. A renamed one is deleted and created.
        watchers.push(json!({ "globPattern": "**/*", "kind": WatchKind::Create | WatchKind::Delete }));
        let mut this = Self::default();
        let request = this.register(&watchers);
        (this, request)
    }

    /// Watches those of these files and folders that are new.
    pub fn extend(&mut self, settings: BTreeSet<PathBuf>) -> Option<Request> {
        let mut watchers = Vec::new();
        for path in settings.difference(&self.settings) {
            // Outside its folders, an editor watches only patterns that come with their base.
            let (base, pattern) = match (path.parent(), path.file_name().and_then(|name| name.to_str())) {
                (Some(folder), Some(name)) if !path.is_dir() => (folder, name),
                _ => (path.as_path(), "**/*"),
            };
            watchers.extend(
                uri::from_path(base).map(|base| json!({ "globPattern": { "baseUri": base, "pattern": pattern } })),
            );
        }
        self.settings.extend(settings);
        if watchers.is_empty() { None } else { Some(self.register(&watchers)) }
    }

    fn register(&mut self, watchers: &[Value]) -> Request {
        self.registrations += 1;
        let registration = json!({
            "id": format!("files-{}", self.registrations),
            "method": DidChangeWatchedFiles::METHOD,
            "registerOptions": { "watchers": watchers },
        });
        Request::new(
            self.registrations.into(),
            RegisterCapability::METHOD.into(),
            json!({ "registrations": [registration] }),
        )
    }
}
