//! Several projects that stay open while their files change.

use std::path::{Path, PathBuf};

use rayon::prelude::*;
use rustc_hash::FxHashSet;
use scanproof_import::Format;
use scanproof_report::{FileError, Finding};

use crate::file::display_name;
use crate::{Project, Search, Settings, find_projects};

pub struct Workspace {
    settings: Settings,
    merge: bool,
    projects: Vec<Project>,
    /// One for each file in a format that is not read.
    unread: Vec<Finding>,
}

impl Workspace {
    pub fn new(settings: Settings, merge: bool) -> Self {
        Self { settings, merge, projects: Vec::new(), unread: Vec::new() }
    }

    /// Adds the projects under the paths, and returns the paths that could not be searched.
    /// A project that shares a file with one of them is replaced, unless both are `.plcproj`s that link it.
    pub fn open(&mut self, paths: &[PathBuf]) -> Vec<FileError> {
        let Search { projects: found, outside } = find_projects(paths, self.merge, &self.settings);
        let (settings, opened) = (&self.settings, found.iter().flat_map(|it| &it.files).collect::<FxHashSet<_>>());
        self.projects.retain(|project| match Format::of_path(project.root()) {
            Some(Format::TwinCatProject) if !self.merge => !opened.contains(&project.root().to_owned()),
            _ => !project.files().any(|file| opened.contains(&file.path)),
        });
        self.projects.par_extend(found.par_iter().map(|files| Project::load(files, settings.clone())));
        self.projects.retain(|project| project.files().next().is_some());
        let reported: FxHashSet<_> = outside.findings.iter().map(|finding| &finding.location.file).collect();
        self.unread.retain(|finding| !reported.contains(&finding.location.file));
        self.unread.extend(outside.findings);
        outside.errors
    }

    /// The findings on the opened files that are in formats which are not read.
    pub fn unread(&self) -> &[Finding] {
        &self.unread
    }

    pub fn projects(&self) -> &[Project] {
        &self.projects
    }

    pub fn project_of(&self, path: &Path) -> Option<&Project> {
        self.projects.iter().find(|project| project.file(path).is_some())
    }

    /// A new export is a project of its own. Any other new file joins the nearest project of its kind above it,
    /// or else the other files that have none.
    pub fn set_file(&mut self, path: &Path, text: String) {
        let (first, others) = self.holders(path);
        for index in others {
            self.projects[index].set_file(path, text.clone());
        }
        self.projects[first].set_file(path, text);
    }

    pub fn reload_file(&mut self, path: &Path) {
        let (first, others) = self.holders(path);
        for index in [first].into_iter().chain(others) {
            self.projects[index].reload_file(path);
        }
    }

    pub fn remove_file(&mut self, path: &Path) {
        self.unread.retain(|finding| finding.location.file != display_name(path));
        for project in self.projects.iter_mut().filter(|project| project.file(path).is_some()) {
            project.remove_file(path);
        }
        self.projects.retain(|project| project.files().next().is_some());
    }

    /// The indexes of the project that a file is in or is to join, and of the further ones that link it.
    fn holders(&mut self, path: &Path) -> (usize, Vec<usize>) {
        let mut holders = (0..self.projects.len()).filter(|&index| self.projects[index].file(path).is_some());
        if let Some(first) = holders.next().or_else(|| self.nearest(path)) {
            return (first, holders.collect());
        }
        let root = if family(path) == Some(Format::Xml) { path } else { Path::new("") };
        self.projects.push(Project::new(root, self.settings.clone(), None));
        (self.projects.len() - 1, Vec::new())
    }

    fn nearest(&self, path: &Path) -> Option<usize> {
        let joins = |project: &Project| {
            let is_akin = project.files().any(|file| family(&file.path) == family(path));
            self.merge || (is_akin && family(path) != Some(Format::Xml) && path.starts_with(folder_of(project)))
        };
        let candidates = self.projects.iter().enumerate().filter(|(_, project)| joins(project));
        candidates.max_by_key(|(_, project)| folder_of(project).components().count()).map(|(index, _)| index)
    }
}

fn folder_of(project: &Project) -> &Path {
    let root = project.root();
    root.parent().filter(|_| Format::of_path(root) == Some(Format::TwinCatProject)).unwrap_or(root)
}

/// One format stands for all that can share a project.
fn family(path: &Path) -> Option<Format> {
    Format::of_path(path).map(|format| match format {
        Format::St | Format::Il | Format::Exp => Format::St,
        Format::TwinCatObject | Format::TwinCatProject => Format::TwinCatProject,
        Format::Xml => Format::Xml,
    })
}
