//! `scanproof check --watch`.
//!
//! It polls, because the IDE often runs in a virtual machine or on another computer, and a shared folder sends no
//! file events. Polling by path also follows a file that is deleted and written anew.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use anyhow::Result;
use rayon::prelude::*;
use scanproof_engine::{CONFIG_FILE_NAME, Project, ProjectFiles, Search, Settings, absolute, library_files};

use super::{Arguments, check_project, conclude};
use crate::cli::{Outcome, output};

const MIN_PAUSE: Duration = Duration::from_millis(200);
/// Keeps the polling of a large tree to a twentieth of one core.
const PAUSE_PER_SCAN_TIME: u32 = 20;

/// The size and time of each file. One that does not exist has no entry.
type Stamps = BTreeMap<PathBuf, (u64, Option<SystemTime>)>;

#[derive(Default, PartialEq)]
struct Scan {
    search: Search,
    sources: Stamps,
    /// Configurations and libraries, which a project reads once.
    settings: Stamps,
    baseline: Stamps,
}

struct Watcher<'a> {
    arguments: &'a Arguments,
    settings: Settings,
    /// What the projects were read from. Each belongs to the entry of `search` at its index.
    read: Scan,
    projects: Vec<Project>,
}

/// Runs until the process is interrupted.
pub(super) fn run(arguments: &Arguments) -> Result<Outcome> {
    let mut watcher =
        Watcher { arguments, settings: arguments.settings()?, read: Scan::default(), projects: Vec::new() };
    let mut scan = watcher.scan();
    if let Some(error) = scan.search.outside.errors.first().filter(|_| scan.search.projects.is_empty()) {
        return Err(error.clone().into());
    }
    loop {
        watcher.update(scan);
        if let Err(error) = watcher.check() {
            output::complain(&format!("{error:#}"));
        }
        output::remark("Watching for changes. Press Ctrl+C to stop.");
        scan = watcher.wait_for_change();
    }
}

impl Watcher<'_> {
    fn scan(&self) -> Scan {
        let search = self.arguments.search(&self.settings);
        let sources = stamps(search.projects.iter().flat_map(|project| &project.files));
        let settings = self.setting_stamps(&search.projects);
        Scan { search, sources, settings, baseline: stamps(&self.arguments.baseline) }
    }

    fn setting_stamps(&self, found: &[ProjectFiles]) -> Stamps {
        let roots: Vec<_> = found.iter().map(|project| absolute(&project.root)).collect();
        let mut paths: Vec<_> =
            roots.iter().flat_map(|root| root.ancestors()).map(|it| it.join(CONFIG_FILE_NAME)).collect();
        let mut libraries = BTreeSet::new();
        for configuration in self.projects.iter().map(Project::configuration) {
            paths.extend(configuration.path.as_deref().map(absolute));
            libraries.extend(&configuration.settings.libraries);
        }
        // A library's folder is searched anew, since a file may have been added to it.
        let library_files = libraries.into_iter().flat_map(|library| library_files(library).unwrap_or_default());
        paths.extend(library_files.map(|file| absolute(&file)));
        paths.sort();
        paths.dedup();
        stamps(&paths)
    }

    /// Waits until the files differ from those read, and have stayed so for one pause: an export takes time to write.
    fn wait_for_change(&self) -> Scan {
        let (mut previous, mut pause) = (None, MIN_PAUSE);
        loop {
            std::thread::sleep(pause);
            let started = Instant::now();
            let scan = self.scan();
            pause = MIN_PAUSE.max(started.elapsed() * PAUSE_PER_SCAN_TIME);
            if scan != self.read && previous.as_ref() == Some(&scan) {
                return scan;
            }
            previous = Some(scan);
        }
    }

    /// A project with the same files and settings is kept, so that only what changed is analyzed again.
    fn update(&mut self, mut scan: Scan) {
        let mut kept: Vec<_> = self.read.search.projects.iter().zip(self.projects.drain(..)).collect();
        kept.retain(|_| scan.settings == self.read.settings);
        let mut reuse = |files| kept.iter().position(|(old, _)| *old == files).map(|index| kept.swap_remove(index).1);
        let candidates: Vec<_> = scan.search.projects.iter().map(|files| (files, reuse(files))).collect();
        let has_changed = |path: &Path| scan.sources.get(path) != self.read.sources.get(path);
        let refresh = |(files, project): (&ProjectFiles, Option<Project>)| {
            let reloaded = project.and_then(|project| reload(project, files, has_changed));
            reloaded.unwrap_or_else(|| Project::load(files, self.settings.clone()))
        };
        self.projects = candidates.into_par_iter().map(refresh).collect();
        // Only now are the libraries known that a configuration names. Older stamps stay, so no change is missed.
        let earlier = |(path, stamp): (PathBuf, _)| (path.clone(), *scan.settings.get(&path).unwrap_or(&stamp));
        scan.settings = self.setting_stamps(&scan.search.projects).into_iter().map(earlier).collect();
        self.read = scan;
    }

    fn check(&mut self) -> Result<Outcome> {
        let arguments = self.arguments;
        let projects = self.projects.par_iter_mut().filter(|project| project.files().next().is_some());
        let checked = projects.map(|project| check_project(arguments, project, Instant::now())).collect();
        conclude(arguments, checked, &self.read.search)
    }
}

/// `None` if a file has become PLC code or has ceased to be, which takes a fresh start.
fn reload(mut project: Project, files: &ProjectFiles, has_changed: impl Fn(&Path) -> bool) -> Option<Project> {
    for path in files.files.iter().filter(|path| has_changed(path)) {
        project.file(path)?;
        project.reload_file(path);
        if project.file(path)?.error.as_ref().is_some_and(|error| error.foreign) {
            return None;
        }
    }
    Some(project)
}

fn stamps<'a>(paths: impl IntoIterator<Item = &'a PathBuf>) -> Stamps {
    let stamp = |path: &PathBuf| path.metadata().ok().map(|file| (path.clone(), (file.len(), file.modified().ok())));
    paths.into_iter().filter_map(stamp).collect()
}
