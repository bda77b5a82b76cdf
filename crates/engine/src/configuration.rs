//! The settings of a project: the caller's, over those of the nearest `scanproof.toml`.

use std::path::{Component, Path, PathBuf};

use rustc_hash::FxHashSet;
use scanproof_base::{Dialect, OverflowMode, Severity};
use scanproof_config::{Config, FILE_NAME};
use scanproof_import::Grouping;
use scanproof_report::FileError;
use scanproof_rules::Rule;

use crate::file::{display_name, file_error};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Settings {
    /// Overrides what the files say.
    pub dialect: Option<Dialect>,
    pub overflow: Option<OverflowMode>,
    /// Files and folders that supply missing libraries.
    pub libraries: Vec<PathBuf>,
    /// If there are any, only these rules are reported, even those that the configuration turns off.
    pub select: Vec<Rule>,
    pub ignore: Vec<Rule>,
    pub config: ConfigSource,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum ConfigSource {
    #[default]
    None,
    /// The first `scanproof.toml` from each project's folder upward.
    Nearest,
    File(PathBuf),
}

impl ConfigSource {
    /// The file that configures a project or a file.
    pub(crate) fn file_for(&self, root: &Path) -> Option<PathBuf> {
        match self {
            Self::None => None,
            Self::Nearest => nearest(root),
            Self::File(path) => Some(path.clone()),
        }
    }
}

/// What a project is checked with. It is read once, when the project is opened.
#[derive(Clone, Debug, Default)]
pub struct Configuration {
    /// With the dialect, overflow and libraries of the file filled in.
    pub settings: Settings,
    pub config: Config,
    pub path: Option<PathBuf>,
    /// The files in the libraries of the settings.
    pub library_files: Vec<PathBuf>,
    /// Why the file, or one of its libraries, was not used.
    pub error: Option<FileError>,
}

impl Configuration {
    pub fn load(root: &Path, settings: Settings) -> Self {
        let path = settings.config.file_for(root);
        let mut configuration = Self { settings, path, ..Self::default() };
        configuration.error = configuration.read().err();
        configuration
    }

    fn read(&mut self) -> Result<(), FileError> {
        for library in self.settings.libraries.clone() {
            self.add_library_files(library_files(&library)?);
        }
        let Some(path) = self.path.clone() else { return Ok(()) };
        let decoded = scanproof_import::read(&path).map_err(|error| file_error(&path, &error))?;
        self.config = Config::parse(&decoded.text).map_err(|error| self.error_at(error.position, error.message))?;
        self.settings.dialect = self.settings.dialect.or(self.config.dialect);
        self.settings.overflow = self.settings.overflow.or(self.config.overflow);
        for (library, position) in self.config.libraries.clone() {
            let library = path.with_file_name(library);
            self.settings.libraries.push(library.clone());
            let files = library_files(&library).map_err(|error| self.error_at(Some(position), error.to_string()))?;
            self.add_library_files(files);
        }
        Ok(())
    }

    fn add_library_files(&mut self, mut files: Vec<PathBuf>) {
        let known: FxHashSet<_> = self.library_files.iter().map(|file| absolute(file)).collect();
        files.retain(|file| !known.contains(&absolute(file)));
        self.library_files.append(&mut files);
    }

    /// Something that is wrong in the file.
    pub fn error_at(&self, position: Option<(u32, u32)>, message: String) -> FileError {
        FileError { file: self.path.as_deref().map(display_name).unwrap_or_default(), position, message }
    }

    pub fn is_enabled(&self, rule: Rule) -> bool {
        let Settings { select, ignore, .. } = &self.settings;
        let is_on = self.config.severities.get(&rule) != Some(&None);
        !ignore.contains(&rule) && if select.is_empty() { is_on } else { select.contains(&rule) }
    }

    pub fn severity(&self, rule: Rule, default: Severity) -> Severity {
        self.config.severities.get(&rule).copied().flatten().unwrap_or(default)
    }

    /// Whether a file is read only for the sake of other files: it is excluded, or it is a library.
    pub fn excludes(&self, file: &Path) -> bool {
        let Some(path) = &self.path else { return false };
        let (file, config) = (absolute(file), absolute(path));
        let inside = config.parent().and_then(|folder| file.strip_prefix(folder).ok());
        let is_library = |(library, _): &(PathBuf, _)| file.starts_with(absolute(&config.with_file_name(library)));
        inside.is_some_and(|it| self.config.excludes_path(it)) || self.config.libraries.iter().any(is_library)
    }
}

fn nearest(root: &Path) -> Option<PathBuf> {
    let found = absolute(root).ancestors().map(|folder| folder.join(FILE_NAME)).find(|path| path.is_file())?;
    Some(found.strip_prefix(absolute(Path::new("."))).map_or_else(|_| found.clone(), Path::to_owned))
}

/// Without `.` and `..`. The file need not exist.
pub fn absolute(path: &Path) -> PathBuf {
    let full = std::path::absolute(Path::new(".").join(path)).unwrap_or_else(|_| path.to_owned());
    full.components().fold(PathBuf::new(), |mut result, component| {
        match component {
            Component::ParentDir => _ = result.pop(),
            component => result.push(component),
        }
        result
    })
}

/// The PLC files at or below a path, of which there must be one.
pub fn library_files(path: &Path) -> Result<Vec<PathBuf>, FileError> {
    let found = scanproof_import::discover(&[path.to_owned()], Grouping::Merged);
    let none = || FileError { file: display_name(path), position: None, message: "no PLC file found".to_owned() };
    match found.errors.first() {
        Some(failure) => Err(file_error(&failure.path, &failure.error)),
        None => found.projects.into_iter().next().map(|library| library.files).ok_or_else(none),
    }
}
