//! The result of checking any number of projects.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use scanproof_base::{Language, Severity, Verdict};
use scanproof_rules::Rule;

use crate::Finding;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Report {
    pub findings: Vec<Finding>,
    pub bodies: Vec<BodyEntry>,
    pub checks: BTreeMap<Rule, CheckCounts>,
    /// The files that could not be read.
    pub errors: Vec<FileError>,
    /// How many findings a comment or a pragma has silenced.
    pub suppressed: usize,
    /// How many findings a baseline has taken out.
    pub in_baseline: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BodyEntry {
    pub file: String,
    pub pou: String,
    pub language: Language,
    pub status: BodyStatus,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum BodyStatus {
    Analyzed,
    Partial(String),
    Skipped(String),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, schemars::JsonSchema)]
pub struct CheckCounts {
    pub proved: u64,
    pub failed: u64,
    pub suspect: u64,
    pub unproven: u64,
    pub unreachable: u64,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FileError {
    pub file: String,
    /// Line and column.
    pub position: Option<(u32, u32)>,
    pub message: String,
}

impl Report {
    pub fn count(&self, severity: Severity) -> usize {
        self.findings.iter().filter(|finding| finding.severity == severity).count()
    }

    pub fn rename_files(&mut self, rename: impl Fn(&str) -> String) {
        let locations = self.findings.iter_mut().flat_map(|finding| {
            finding.related.iter_mut().map(|related| &mut related.location).chain([&mut finding.location])
        });
        let others = self.bodies.iter_mut().map(|it| &mut it.file).chain(self.errors.iter_mut().map(|it| &mut it.file));
        locations.map(|location| &mut location.file).chain(others).for_each(|file| *file = rename(file));
    }

    /// The checks of all rules together.
    pub fn total_checks(&self) -> CheckCounts {
        self.checks.values().fold(CheckCounts::default(), |total, counts| total + *counts)
    }
}

/// Joins the reports of several projects.
impl FromIterator<Report> for Report {
    fn from_iter<I: IntoIterator<Item = Report>>(reports: I) -> Self {
        let (mut whole, mut seen) = (Self::default(), BTreeSet::new());
        for report in reports {
            whole.findings.extend(report.findings);
            whole.bodies.extend(report.bodies);
            // Projects that share a configuration or a library each have its errors.
            whole.errors.extend(report.errors.into_iter().filter(|error| seen.insert(error.to_string())));
            whole.suppressed += report.suppressed;
            whole.in_baseline += report.in_baseline;
            for (rule, counts) in report.checks {
                let total = whole.checks.entry(rule).or_default();
                *total = *total + counts;
            }
        }
        whole.findings.sort_by(Finding::order);
        // Two projects that link one file find the same in it.
        whole.findings.dedup_by(|a, b| a.order(b).is_eq() && (a.severity, a.element) == (b.severity, b.element));
        whole
    }
}

impl BodyStatus {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Analyzed => "analyzed",
            Self::Partial(_) => "partial",
            Self::Skipped(_) => "skipped",
        }
    }

    pub fn reason(&self) -> Option<&str> {
        match self {
            Self::Analyzed => None,
            Self::Partial(reason) | Self::Skipped(reason) => Some(reason),
        }
    }
}

impl CheckCounts {
    pub fn of(&mut self, verdict: Verdict) -> &mut u64 {
        match verdict {
            Verdict::Proved => &mut self.proved,
            Verdict::Failed => &mut self.failed,
            Verdict::Suspect => &mut self.suspect,
            Verdict::Unproven => &mut self.unproven,
            Verdict::Unreachable => &mut self.unreachable,
        }
    }

    pub fn total(self) -> u64 {
        self.proved + self.failed + self.suspect + self.unproven + self.unreachable
    }
}

impl std::ops::Add for CheckCounts {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            proved: self.proved + other.proved,
            failed: self.failed + other.failed,
            suspect: self.suspect + other.suspect,
            unproven: self.unproven + other.unproven,
            unreachable: self.unreachable + other.unreachable,
        }
    }
}

impl fmt::Display for FileError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.position {
            Some((line, column)) => write!(f, "{}:{line}:{column}: {}", self.file, self.message),
            None => write!(f, "{}: {}", self.file, self.message),
        }
    }
}

impl std::error::Error for FileError {}
