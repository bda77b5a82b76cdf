//! Finds the projects under the paths that a user names, and reports on the PLC files that are in none.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;
use scanproof_base::{ProblemKind, Severity};
use scanproof_import::{Grouping, PathError, ProjectFiles, UnreadFile};
use scanproof_report::{Finding, Location, Report};
use scanproof_rules::Rule;

use crate::file::{display_name, file_error};
use crate::{Configuration, Settings};

#[derive(Debug, Default, PartialEq)]
pub struct Search {
    pub projects: Vec<ProjectFiles>,
    /// The files in formats that are not read, and the paths that could not be searched, less what is excluded.
    pub outside: Report,
}

/// With `merge`, all that is found is one project.
pub fn find_projects(paths: &[PathBuf], merge: bool, settings: &Settings) -> Search {
    let configuration_of = |path: &Path| settings.config.file_for(path);
    let grouping = if merge { Grouping::Merged } else { Grouping::ByConfiguration(&configuration_of) };
    let found = scanproof_import::discover(paths, grouping);

    let mut configurations = Configurations { settings, by_file: FxHashMap::default() };
    let mut outside = Report::default();
    for failure in &found.errors {
        if !is_excluded(configurations.of(&failure.path), failure) {
            outside.errors.push(file_error(&failure.path, &failure.error));
        }
    }
    for file in &found.unread {
        outside.findings.extend(not_analyzed(configurations.of(&file.path), file));
    }
    Search { projects: found.projects, outside }
}

struct Configurations<'a> {
    settings: &'a Settings,
    by_file: FxHashMap<Option<PathBuf>, Configuration>,
}

impl Configurations<'_> {
    fn of(&mut self, path: &Path) -> &Configuration {
        let file = self.settings.config.file_for(path);
        self.by_file.entry(file).or_insert_with(|| Configuration::load(path, self.settings.clone()))
    }
}

fn is_excluded(configuration: &Configuration, failure: &PathError) -> bool {
    let PathError { path, missing, .. } = failure;
    !missing.is_empty() && (configuration.excludes(path) || missing.iter().all(|file| configuration.excludes(file)))
}

fn not_analyzed(configuration: &Configuration, file: &UnreadFile) -> Option<Finding> {
    let rule = Rule::of_problem(ProblemKind::NotAnalyzed);
    if !configuration.is_enabled(rule) || configuration.excludes(&file.path) {
        return None;
    }
    let (severity, location) =
        (configuration.severity(rule, Severity::Warning), Location::of_file(display_name(&file.path)));
    Some(Finding {
        // With its name in it, a baseline that accepts one such file does not accept the next.
        code: file.path.file_name().unwrap_or_default().to_string_lossy().to_uppercase(),
        ..Finding::new(rule, severity, file.format.message(), location)
    })
}
