//! `scanproof check`.

mod baseline;
mod format;
mod watch;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Result, bail};
use rayon::prelude::*;
use scanproof_base::Severity;
use scanproof_engine::{CheckOptions, Project, ProjectFiles, Search, Settings, Snapshot, absolute, find_projects};
use scanproof_html::ProjectPages;
use scanproof_report::{FileError, Report};
use scanproof_rules::Rule;

use self::format::Format;
use super::destination::Destination;
use super::project::ProjectArguments;
use super::{Outcome, output, summary};

const EXAMPLES: &str = "\
Examples:
  scanproof check plant.xml
  scanproof check exports --select division-by-zero,index-out-of-bounds --strict
  scanproof check plant.xml --library oscat.xml --format json --output findings.json
  scanproof check --write-baseline baseline.json
  scanproof check --baseline baseline.json --format sarif --output scanproof.sarif";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// Exports, source files and folders
    #[arg(value_name = "PATH", default_value = ".")]
    paths: Vec<PathBuf>,
    /// How to print the findings
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    /// Write to this file instead of standard output
    #[arg(long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Report only these rules
    #[arg(long, value_name = "RULE,...", value_delimiter = ',', value_parser = rule)]
    select: Vec<Rule>,
    /// Do not report these rules
    #[arg(long, value_name = "RULE,...", value_delimiter = ',', value_parser = rule)]
    ignore: Vec<Rule>,
    /// Also show, as notes, the checks that are neither proved nor suspect
    #[arg(long)]
    strict: bool,
    /// Search for inputs that trigger each finding of a run-time check: a witness makes it an error, a proof removes it
    #[arg(long)]
    confirm: bool,
    /// The least severity that gives exit status 1
    #[arg(long, value_enum, default_value = "warning")]
    fail_on: Threshold,
    /// Report only the findings that this baseline does not hold
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,
    /// Accept all present findings, and store them in this baseline
    #[arg(long, value_name = "FILE")]
    write_baseline: Option<PathBuf>,
    /// Keep running, and check again whenever a file changes
    #[arg(long, conflicts_with = "write_baseline")]
    watch: bool,
    /// Print how long each stage took
    #[arg(long)]
    timings: bool,
    #[command(flatten)]
    project: ProjectArguments,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Threshold {
    Error,
    Warning,
    Note,
}

fn rule(name: &str) -> Result<Rule, String> {
    scanproof_config::rule_named(name.trim())
}

impl Arguments {
    pub(super) fn settings(&self) -> Result<Settings> {
        Ok(Settings { select: self.select.clone(), ignore: self.ignore.clone(), ..self.project.settings()? })
    }

    fn inputs(&self) -> impl Iterator<Item = &Path> {
        self.paths.iter().map(PathBuf::as_path).chain(self.project.inputs())
    }

    fn report_file(&self) -> Option<Destination<'_>> {
        let baselines = self.baseline.iter().chain(&self.write_baseline).map(PathBuf::as_path);
        Some(Destination {
            flag: "--output",
            path: self.output.as_deref()?,
            in_use: self.inputs().chain(baselines).collect(),
        })
    }

    fn baseline_file(&self) -> Option<Destination<'_>> {
        Some(Destination {
            flag: "--write-baseline",
            path: self.write_baseline.as_deref()?,
            in_use: self.inputs().collect(),
        })
    }

    fn search(&self, settings: &Settings) -> Search {
        let mut search = find_projects(&self.paths, self.project.merge, settings);
        // A JUnit report is XML, and may well be written into the folder that is checked.
        if let Some(report) = self.output.as_deref().map(absolute) {
            search.projects.iter_mut().for_each(|project| project.files.retain(|file| absolute(file) != report));
            search.projects.retain(|project| !project.files.is_empty());
        }
        search
    }

    fn threshold(&self) -> Severity {
        match self.fail_on {
            Threshold::Error => Severity::Error,
            Threshold::Warning => Severity::Warning,
            Threshold::Note => Severity::Note,
        }
    }
}

/// What one project gave.
struct Checked {
    report: Report,
    pages: Option<ProjectPages>,
    config: Option<PathBuf>,
    /// The settings that are about nothing in this project.
    unmatched: Vec<FileError>,
}

pub(super) fn run(arguments: &Arguments) -> Result<Outcome> {
    for destination in [arguments.baseline_file(), arguments.report_file()].iter().flatten() {
        destination.check()?;
    }
    if arguments.watch {
        return watch::run(arguments);
    }
    let settings = arguments.settings()?;
    let search = arguments.search(&settings);
    let found = &search.projects;
    let progress = output::progress_bar(found.len(), "Checking");
    let check = |files: &ProjectFiles| {
        let started = Instant::now();
        let project = Project::load(files, settings.clone());
        let checked = project.files().next().map(|_| check_project(arguments, &project, started));
        progress.inc(1);
        if found.len() == 1 {
            // The process is about to end, which frees its memory much faster.
            std::mem::forget(project);
        }
        checked
    };
    let checked: Vec<_> = found.par_iter().filter_map(check).collect();
    progress.finish_and_clear();
    conclude(arguments, checked, &search)
}

fn conclude(arguments: &Arguments, checked: Vec<Checked>, search: &Search) -> Result<Outcome> {
    let read = search.projects.iter().flat_map(|project| &project.files);
    let ignored = summary::ignored(scanproof_import::count_ignored(&arguments.paths, read));
    let mut outside = search.outside.clone();
    if checked.is_empty() && outside.errors.is_empty() {
        let Some(unread) = outside.findings.first() else {
            bail!("no PLC file found{}", ignored.map(|remark| format!("\n{remark}")).unwrap_or_default());
        };
        let message = "no PLC file found in a format that is read".to_owned();
        outside.errors.push(FileError { file: unread.location.file.clone(), position: None, message });
    }
    warn_of_unmatched_settings(&checked);
    ignored.iter().for_each(|remark| output::remark(remark));
    let (reports, pages): (Vec<_>, Vec<_>) = checked.into_iter().map(|it| (it.report, it.pages)).unzip();
    let pages: Vec<_> = pages.into_iter().flatten().collect();
    publish(arguments, [outside].into_iter().chain(reports).collect(), &pages)
}

fn check_project(arguments: &Arguments, project: &Project, started: Instant) -> Checked {
    let (snapshot, read) = (project.snapshot(), started.elapsed());
    if arguments.timings {
        snapshot.prepare();
    }
    let lowered = started.elapsed();
    let report = check_snapshot(arguments, &snapshot);
    if arguments.timings {
        let (root, lowering, analysis) = (project.root().display(), lowered - read, started.elapsed() - lowered);
        output::remark(&format!("{root}: read {read:.1?}, parsed and lowered {lowering:.1?}, analyzed {analysis:.1?}"));
    }
    let pages = (arguments.format == Format::Html).then(|| ProjectPages::new(&snapshot, &report));
    Checked { report, pages, config: project.configuration().path.clone(), unmatched: snapshot.unmatched_settings() }
}

pub(super) fn check_snapshot(arguments: &Arguments, snapshot: &Snapshot) -> Report {
    // Findings under half a configuration would bury the one error that matters.
    let errors: Vec<_> = snapshot.configuration_errors().cloned().collect();
    if !errors.is_empty() {
        return Report { errors, ..Report::default() };
    }
    snapshot.check(CheckOptions { strict: arguments.strict, confirm: arguments.confirm })
}

/// It is no error, since the run may cover only some of the projects that a configuration serves.
fn warn_of_unmatched_settings(checked: &[Checked]) {
    let mut configs = BTreeSet::new();
    for first in checked.iter().filter(|it| configs.insert(&it.config)) {
        let sharing = || checked.iter().filter(|other| other.config == first.config);
        for setting in first.unmatched.iter().filter(|it| sharing().all(|other| other.unmatched.contains(it))) {
            output::remark(&format!("warning: {setting}"));
        }
    }
}

/// Applies the baseline, prints the report and says how the run ends.
pub(super) fn publish(arguments: &Arguments, mut report: Report, pages: &[ProjectPages]) -> Result<Outcome> {
    match (arguments.baseline_file(), &arguments.baseline) {
        (Some(Destination { path, .. }), _) if !report.errors.is_empty() => {
            output::complain(&format!("{} is not written, since not every file could be checked", path.display()));
        }
        (Some(destination), _) => baseline::write(&destination, &mut report)?,
        (None, Some(path)) => baseline::subtract(path, &mut report)?,
        (None, None) => {}
    }
    format::write(arguments, &mut report, pages)?;
    for error in &report.errors {
        output::complain(&error.to_string());
    }
    output::remark(&summary::summary(&report));
    Ok(match report.findings.iter().any(|finding| finding.severity >= arguments.threshold()) {
        _ if !report.errors.is_empty() => Outcome::Incomplete,
        true => Outcome::Found,
        false => Outcome::Clean,
    })
}
