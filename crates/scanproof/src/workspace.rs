//! The library's entry point.

use std::path::Path;

use scanproof_engine::{self as engine, CheckOptions, Project, Settings, SourceFile};
use scanproof_report::Report;

use crate::{Error, Finding, finding};

/// Any number of projects, analyzed with the default settings on all cores.
///
/// Each XML export is a project of its own. The text files under one opened path are one project, and so are those
/// that were only ever set; a TwinCAT project is one too.
pub struct Workspace {
    /// Its threads have the stack that deeply nested input needs.
    pool: rayon::ThreadPool,
    projects: engine::Workspace,
}

impl Workspace {
    /// An empty workspace.
    pub fn new() -> Result<Self, Error> {
        let pool = engine::thread_pool(None).map_err(|error| Error(format!("cannot start a thread: {error}")))?;
        Ok(Self { pool, projects: no_projects() })
    }

    /// Adds a file, or all PLC files below a folder.
    ///
    /// The error is that of the first file that cannot be read. The others are added all the same.
    pub fn open(&mut self, path: impl AsRef<Path>) -> Result<(), Error> {
        let (path, projects) = (path.as_ref(), &mut self.projects);
        let unsearched = self.pool.install(|| projects.open(&[path.to_owned()]));
        let files = projects.projects().iter().flat_map(Project::files).filter(|file| file.path.starts_with(path));
        let first = unsearched.into_iter().chain(files.filter_map(SourceFile::file_error)).next();
        first.map_or(Ok(()), |error| Err(Error(error.to_string())))
    }

    /// Adds a file or replaces its text, without touching the disk. The extension says what kind of file it is.
    ///
    /// After an error, such as malformed XML, the file counts as empty. A syntax error is a finding, not an error.
    pub fn set_file(&mut self, path: impl AsRef<Path>, text: impl Into<String>) -> Result<(), Error> {
        let (path, mut text, projects) = (path.as_ref(), text.into(), &mut self.projects);
        if text.starts_with('\u{FEFF}') {
            text.remove(0);
        }
        self.pool.install(|| projects.set_file(path, text));
        let error = projects.project_of(path).and_then(|project| project.file(path)?.file_error());
        error.map_or(Ok(()), |error| Err(Error(error.to_string())))
    }

    /// Forgets a file. One that the workspace does not hold is ignored.
    pub fn remove_file(&mut self, path: impl AsRef<Path>) {
        let (path, projects) = (path.as_ref(), &mut self.projects);
        self.pool.install(|| projects.remove_file(path));
    }

    /// What all rules find in all files, sorted by position.
    pub fn findings(&self) -> Vec<Finding> {
        let snapshots: Vec<_> = self.projects.projects().iter().map(Project::snapshot).collect();
        let unread = Report { findings: self.projects.unread().to_vec(), ..Report::default() };
        let reports = snapshots.into_iter().map(|it| it.check(CheckOptions::default())).chain([unread]);
        let report: Report = self.pool.install(|| reports.collect());
        report.findings.into_iter().map(finding::offered).collect()
    }
}

impl Drop for Workspace {
    fn drop(&mut self) {
        // Dropping a deep syntax tree recurses as building it did.
        let projects = std::mem::replace(&mut self.projects, no_projects());
        self.pool.install(|| drop(projects));
    }
}

fn no_projects() -> engine::Workspace {
    engine::Workspace::new(Settings::default(), false)
}
