//! The files of a session: those on disk, with the editor's open documents laid over them.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use lsp_types::TextDocumentContentChangeEvent;
use rustc_hash::FxHashMap;
use scanproof_engine::{
    CONFIG_FILE_NAME, ConfigSource, Format, LineIndex, Project, Settings, Workspace, absolute, plc_extensions,
};

use crate::position::offset_of;

pub(crate) struct Document {
    /// As the editor spells it.
    pub uri: String,
    pub version: i32,
    pub text: String,
}

/// Changes are only noted, and reach the workspace in [`Files::settle`]. So a burst of keys costs one import.
pub(crate) struct Files {
    folders: Vec<PathBuf>,
    settings: Settings,
    merge: bool,
    workspace: Workspace,
    documents: FxHashMap<PathBuf, Document>,
    /// The files that the workspace has read from disk. Any other leaves it when it is closed.
    on_disk: BTreeSet<PathBuf>,
    pending: BTreeSet<PathBuf>,
    needs_search: bool,
    /// Files whose project has changed since its last check began.
    unchecked: BTreeSet<PathBuf>,
}

impl Files {
    pub fn new(folders: Vec<PathBuf>, settings: Settings, merge: bool) -> Self {
        let workspace = Workspace::new(settings.clone(), merge);
        let (documents, on_disk, pending, unchecked) = Default::default();
        Self { folders, settings, merge, workspace, documents, on_disk, pending, needs_search: true, unchecked }
    }

    pub fn workspace(&self) -> &Workspace {
        &self.workspace
    }

    pub fn document(&self, path: &Path) -> Option<&Document> {
        self.documents.get(path)
    }

    pub fn open(&mut self, path: PathBuf, document: Document) {
        if Format::of_path(&path).is_some() {
            self.pending.insert(path.clone());
            self.documents.insert(path, document);
        }
    }

    pub fn edit(&mut self, path: PathBuf, version: i32, changes: Vec<TextDocumentContentChangeEvent>) {
        let Some(document) = self.documents.get_mut(&path) else { return };
        document.version = version;
        for change in changes {
            let replaced = change.range.map_or(0..document.text.len(), |range| {
                let lines = LineIndex::new(&document.text);
                let [start, end] = [range.start, range.end].map(|position| offset_of(&document.text, &lines, position));
                start..end.max(start)
            });
            document.text.replace_range(replaced, &change.text);
        }
        self.pending.insert(path);
    }

    pub fn close(&mut self, path: PathBuf) {
        if self.documents.remove(&path).is_some() {
            // A source file that was created in this session stays, even if the editor reports no file events.
            let is_source =
                Format::of_path(&path) != Some(Format::Xml) && self.folders.iter().any(|it| path.starts_with(it));
            self.needs_search |= is_source && !self.on_disk.contains(&path) && path.is_file();
            self.pending.insert(path);
        }
    }

    /// A file that is rewritten or replaced is read again. Anything else may change what the projects are.
    pub fn changed_on_disk(&mut self, path: PathBuf) {
        let format = Format::of_path(&path);
        self.needs_search |= self.setting_paths().contains(&path);
        if self.on_disk.contains(&path)
            && path.is_file()
            && format != Some(Format::TwinCatProject)
            && !self.is_library(&path)
        {
            self.pending.insert(path);
        } else if has_plc_extension(&path) || path.ends_with(CONFIG_FILE_NAME) || self.is_folder_of_interest(&path) {
            self.needs_search = true;
        }
    }

    /// Editors report a folder that is renamed or deleted as one event, and none for the files in it.
    fn is_folder_of_interest(&self, path: &Path) -> bool {
        let is_hidden = |inside: &Path| inside.iter().any(|name| name.to_string_lossy().starts_with('.'));
        let is_searched = self.folders.iter().any(|it| path.strip_prefix(it).is_ok_and(|inside| !is_hidden(inside)));
        let unread = self.workspace.unread().iter().map(|finding| Path::new(&finding.location.file));
        let held_files = self.on_disk.iter().map(PathBuf::as_path).chain(unread).any(|file| file.starts_with(path));
        held_files || (is_searched && path.is_dir()) || self.is_library(path)
    }

    /// The configurations and libraries in use, which may lie outside the editor's folders.
    pub fn setting_paths(&self) -> BTreeSet<PathBuf> {
        let mut paths: Vec<_> = self.settings.libraries.iter().collect();
        if let ConfigSource::File(path) = &self.settings.config {
            paths.push(path);
        }
        for configuration in self.workspace.projects().iter().map(Project::configuration) {
            paths.extend(configuration.path.iter().chain(&configuration.settings.libraries));
        }
        paths.into_iter().map(|path| absolute(path)).collect()
    }

    pub fn change_folders(&mut self, added: Vec<PathBuf>, removed: &[PathBuf]) {
        self.folders.retain(|folder| !removed.contains(folder));
        self.folders.extend(added);
        self.needs_search = true;
    }

    /// Applies the noted changes, which cancels the work on their projects. Returns what could not be searched.
    pub fn settle(&mut self) -> Vec<String> {
        let mut complaints = Vec::new();
        if std::mem::take(&mut self.needs_search) {
            self.workspace = Workspace::new(self.settings.clone(), self.merge);
            self.on_disk.clear();
            self.pending = self.documents.keys().cloned().collect();
            complaints = self.read(&self.folders.clone());
        }
        for path in std::mem::take(&mut self.pending) {
            if self.workspace.project_of(&path).is_none() {
                if self.is_library(&path) {
                    continue;
                }
                let unread = twincat_project_above(&path).filter(|project| !self.on_disk.contains(project));
                complaints.extend(self.read(unread.as_slice()));
            }
            self.apply(path);
        }
        complaints
    }

    /// Going to a definition opens a library's file, which must not join the project that uses it.
    fn is_library(&self, path: &Path) -> bool {
        let configurations = self.workspace.projects().iter().map(Project::configuration);
        let mut libraries = configurations.flat_map(|it| it.settings.libraries.iter().chain(&it.library_files));
        libraries.any(|library| path.starts_with(absolute(library)))
    }

    fn read(&mut self, paths: &[PathBuf]) -> Vec<String> {
        let errors = self.workspace.open(paths);
        let opened =
            self.workspace.projects().iter().filter(|project| paths.iter().any(|it| project.root().starts_with(it)));
        for file in opened.flat_map(Project::files) {
            self.on_disk.insert(file.path.clone());
            self.unchecked.insert(file.path.clone());
        }
        errors.iter().map(ToString::to_string).collect()
    }

    fn apply(&mut self, path: PathBuf) {
        match self.documents.get(&path) {
            Some(document) => self.workspace.set_file(&path, document.text.trim_start_matches('\u{feff}').to_owned()),
            None if self.on_disk.contains(&path) => self.workspace.reload_file(&path),
            None => {
                let siblings = self.workspace.project_of(&path).into_iter().flat_map(Project::files);
                self.unchecked.extend(siblings.map(|file| file.path.clone()));
                self.workspace.remove_file(&path);
            }
        }
        // A linked file is in several projects, and each is known by its first file.
        let holders = self.workspace.projects().iter().filter(|project| project.file(&path).is_some());
        self.unchecked.extend(holders.filter_map(|project| project.files().next()).map(|file| file.path.clone()));
        self.unchecked.insert(path);
    }

    pub fn is_unchecked(&self, path: &Path) -> bool {
        self.unchecked.contains(path)
    }

    /// The next project to check, which then counts as checked. Those with an open document come first.
    pub fn take_unchecked(&mut self) -> Option<&Project> {
        loop {
            let open = self.unchecked.iter().find(|path| self.documents.contains_key(*path));
            let path = open.or(self.unchecked.first())?.clone();
            self.unchecked.remove(&path);
            if let Some(project) = self.workspace.project_of(&path) {
                project.files().for_each(|file| _ = self.unchecked.remove(&file.path));
                return Some(project);
            }
        }
    }
}

fn has_plc_extension(path: &Path) -> bool {
    path.extension().is_some_and(|extension| plc_extensions().any(|known| extension.eq_ignore_ascii_case(known)))
}

/// The `.plcproj` in the nearest folder above a TwinCAT object that has one.
fn twincat_project_above(path: &Path) -> Option<PathBuf> {
    Format::of_path(path).filter(|&format| format == Format::TwinCatObject)?;
    path.ancestors().skip(1).find_map(|folder| {
        let entries = std::fs::read_dir(folder).ok()?.flatten().map(|entry| entry.path());
        entries.filter(|entry| Format::of_path(entry) == Some(Format::TwinCatProject)).min()
    })
}
