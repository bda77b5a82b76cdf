//! From the paths that a user names to projects and their files.

mod paths;
mod pcworx;
mod plcproj;
mod walk;

use std::fs;
use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::error::ImportError;
use crate::format::Format;
use crate::recognize::UnreadFormat;
use paths::{identity, without_repeats};
pub use walk::count_ignored;

#[derive(Clone, Debug, Default)]
pub struct Discovery {
    /// In the order of the paths, and by file name below each.
    pub projects: Vec<ProjectFiles>,
    pub unread: Vec<UnreadFile>,
    pub errors: Vec<PathError>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ProjectFiles {
    /// The export, the `.plcproj`, the folder in which the text files lie, or the first of those that were named.
    pub root: PathBuf,
    /// Each has a [`Format`].
    pub files: Vec<PathBuf>,
    /// Those of `files` that the user named. For them it is an error to be [`ImportError::foreign`].
    pub named_directly: Vec<PathBuf>,
}

/// PLC code in a folder, in a format that has no reader.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UnreadFile {
    pub path: PathBuf,
    pub format: &'static UnreadFormat,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PathError {
    pub path: PathBuf,
    pub error: ImportError,
    /// If `path` is a project that lists files which do not exist, those files.
    pub missing: Vec<PathBuf>,
}

/// Which files form one project.
#[derive(Clone, Copy)]
pub enum Grouping<'a> {
    /// All that is found.
    Merged,
    /// Source files that are named one by one form a project if this gives the same for them.
    ByConfiguration(&'a dyn Fn(&Path) -> Option<PathBuf>),
}

pub fn discover(paths: &[PathBuf], grouping: Grouping<'_>) -> Discovery {
    let mut discovery = Discovery::default();
    for pattern in paths {
        for path in paths::expand(pattern) {
            match fs::metadata(&path) {
                Ok(metadata) if metadata.is_dir() => discovery.add_folder(&path),
                Ok(_) => discovery.add_named_file(&path),
                Err(_) if paths::is_pattern(&path) => discovery.fail(&path, "no file matches this pattern"),
                Err(error) => discovery.fail(&path, format!("cannot open: {error}")),
            }
        }
    }
    let mut seen = FxHashSet::default();
    discovery.unread.retain(|file| seen.insert(identity(&file.path)));
    discovery.projects = without_members_of_others(distinct(discovery.projects));
    pcworx::drop_repeated_parts(&mut discovery.projects);
    discovery.projects = match grouping {
        Grouping::Merged => joined(discovery.projects, |_| Some(())),
        Grouping::ByConfiguration(configuration) => joined(discovery.projects, |project| {
            let format = Format::of_path(&project.root).filter(|_| is_single_source(project))?;
            Some((format == Format::TwinCatObject, configuration(&project.root)))
        }),
    };
    discovery
}

impl Discovery {
    fn fail(&mut self, path: &Path, message: impl Into<String>) {
        self.errors.push(PathError { path: path.to_owned(), error: ImportError::new(message), missing: Vec::new() });
    }

    fn add(&mut self, root: &Path, files: Vec<PathBuf>, named_directly: Vec<PathBuf>) {
        if !files.is_empty() {
            self.projects.push(ProjectFiles { root: root.to_owned(), files, named_directly });
        }
    }

    fn add_named_file(&mut self, path: &Path) {
        if let Some(format) = UnreadFormat::of_file(path) {
            return self.fail(path, format.message());
        }
        let files = match Format::of_path(path) {
            Some(Format::TwinCatProject) => self.twincat_files(path),
            Some(_) => vec![path.to_owned()],
            None => return self.fail(path, UNKNOWN_EXTENSION),
        };
        self.add(path, files, vec![path.to_owned()]);
    }

    fn add_folder(&mut self, folder: &Path) {
        let (mut texts, mut objects, mut project_folders) = (Vec::new(), Vec::new(), FxHashSet::default());
        let (paths, errors) = walk::files(folder);
        for error in errors {
            self.fail(folder, format!("cannot read the whole folder: {error}"));
        }
        for path in &paths {
            if let Some(format) = UnreadFormat::of_file(path) {
                if !(format.is_ide_project && walk::has_export_beside(path, &paths)) {
                    self.unread.push(UnreadFile { path: path.clone(), format });
                }
                continue;
            }
            match Format::of_path(path) {
                Some(Format::Xml) => self.add(path, vec![path.clone()], Vec::new()),
                Some(Format::St | Format::Il | Format::Exp) => texts.push(path.clone()),
                Some(Format::TwinCatObject) => objects.push(path.clone()),
                Some(Format::TwinCatProject) => {
                    let files = self.twincat_files(path);
                    project_folders.extend(path.parent());
                    self.add(path, files, Vec::new());
                }
                None => {}
            }
        }
        // What lies in a project's folder is either listed by that project or no part of its build.
        objects.retain(|path| !path.ancestors().any(|above| project_folders.contains(above)));
        self.add(folder, texts, Vec::new());
        self.add(folder, objects, Vec::new());
    }

    /// The project file and the objects that it lists.
    fn twincat_files(&mut self, project: &Path) -> Vec<PathBuf> {
        let listed = plcproj::Listed::by(project);
        for gap in listed.gaps {
            let error = ImportError::new(gap.message);
            self.errors.push(PathError { path: project.to_owned(), error, missing: gap.files });
        }
        without_repeats([vec![project.to_owned()], listed.present].concat())
    }
}

const UNKNOWN_EXTENSION: &str = "not a kind of file that is read: expected a PLCopen export (.xml), source text \
    (.st, .il, .exp) or a TwinCAT file (.plcproj, .TcPOU, .TcGVL, .TcDUT, .TcIO, .TcTTO)";

/// A source file or a TwinCAT object that was named on its own.
fn is_single_source(project: &ProjectFiles) -> bool {
    !project.named_directly.is_empty()
        && !matches!(Format::of_path(&project.root), Some(Format::Xml | Format::TwinCatProject))
}

/// Paths may overlap, as a folder and a file in it do.
fn distinct(projects: Vec<ProjectFiles>) -> Vec<ProjectFiles> {
    let (mut distinct, mut indices) = (Vec::<ProjectFiles>::new(), FxHashMap::default());
    for project in projects {
        let files: Vec<_> = project.files.iter().map(|file| identity(file)).collect();
        let index = *indices.entry(files).or_insert(distinct.len());
        match distinct.get_mut(index) {
            Some(earlier) if !project.named_directly.is_empty() => *earlier = project,
            Some(_) => {}
            None => distinct.push(project),
        }
    }
    distinct
}

/// A file that a `.plcproj` lists belongs to no looser group, wherever it lies. One in a named folder is not also a
/// project of its own.
fn without_members_of_others(mut projects: Vec<ProjectFiles>) -> Vec<ProjectFiles> {
    let is_listing = |project: &ProjectFiles| Format::of_path(&project.root) == Some(Format::TwinCatProject);
    let members = |projects: &[ProjectFiles], wanted: &dyn Fn(&ProjectFiles) -> bool| -> FxHashSet<PathBuf> {
        projects.iter().filter(|it| wanted(it)).flat_map(|it| &it.files).map(|file| identity(file)).collect()
    };
    if projects.len() > 1 {
        let listed = members(&projects, &is_listing);
        let in_folders = members(&projects, &|project| project.named_directly.is_empty());
        for project in projects.iter_mut().filter(|project| !is_listing(project)) {
            let is_single = is_single_source(project);
            let is_taken = |file: &Path| listed.contains(file) || (is_single && in_folders.contains(file));
            project.files.retain(|file| !is_taken(&identity(file)));
        }
        projects.retain(|project| !project.files.is_empty());
    }
    projects
}

/// Joins the projects that have the same key, at the place of the first.
fn joined<K: Eq + std::hash::Hash>(
    projects: Vec<ProjectFiles>,
    key: impl Fn(&ProjectFiles) -> Option<K>,
) -> Vec<ProjectFiles> {
    let (mut joined, mut indices) = (Vec::<ProjectFiles>::new(), FxHashMap::default());
    for project in projects {
        let index = key(&project).map_or(joined.len(), |key| *indices.entry(key).or_insert(joined.len()));
        match joined.get_mut(index) {
            Some(whole) => {
                whole.files.extend(project.files);
                whole.named_directly.extend(project.named_directly);
            }
            None => joined.push(project),
        }
    }
    for index in indices.into_values() {
        joined[index].files = without_repeats(std::mem::take(&mut joined[index].files));
    }
    joined
}
