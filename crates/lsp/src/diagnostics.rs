//! Findings as the editor shows them.

use std::collections::BTreeMap;
use std::path::PathBuf;

use lsp_types::{
    Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, DiagnosticTag, Location, NumberOrString, Range,
};
use scanproof_base::Severity;
use scanproof_engine::{CheckOptions, Snapshot, SourceFile};
use scanproof_model::Origin;
use scanproof_report::{self as report, Finding};

use crate::position::{position_of, range_of, uri_of};

/// Every file of one project, with or without findings.
pub(crate) type Diagnostics = BTreeMap<PathBuf, Vec<Diagnostic>>;

pub(crate) fn check(snapshot: &Snapshot) -> Diagnostics {
    let own = snapshot.files().filter(|file| file.origin == Origin::Project);
    // As on the command line, findings under half a configuration are not shown.
    if let Some(error) = snapshot.configuration_errors().next() {
        let complaint = plain(Range::default(), DiagnosticSeverity::ERROR, error.to_string());
        return own.map(|file| (file.path.clone(), vec![complaint.clone()])).collect();
    }
    let mut by_file: Diagnostics = own.map(|file| (file.path.clone(), Vec::from_iter(file_error(file)))).collect();
    for finding in snapshot.check(CheckOptions::default()).findings {
        let Some(file) = file_of(snapshot, &finding.location) else { continue };
        by_file.entry(file.path.clone()).or_default().push(diagnostic(snapshot, file, finding));
    }
    by_file
}

fn file_of<'a>(snapshot: &'a Snapshot, location: &report::Location) -> Option<&'a SourceFile> {
    Some(snapshot.unit(location.site?.unit).0)
}

/// For a finding on a file as a whole.
pub(crate) fn of_unread_file(finding: &Finding) -> (PathBuf, Diagnostic) {
    (PathBuf::from(&finding.location.file), of_rule(finding, Range::default()))
}

fn diagnostic(snapshot: &Snapshot, file: &SourceFile, finding: Finding) -> Diagnostic {
    let related = finding.related.iter().cloned().filter_map(|related| {
        let file = file_of(snapshot, &related.location)?;
        let location = Location::new(uri_of(file)?, range_of(file, related.location.offsets));
        Some(DiagnosticRelatedInformation { location, message: related.message })
    });
    Diagnostic {
        related_information: Some(related.collect()),
        ..of_rule(&finding, range_of(file, finding.location.offsets.clone()))
    }
}

fn of_rule(finding: &Finding, range: Range) -> Diagnostic {
    let severity = match finding.severity {
        Severity::Error => DiagnosticSeverity::ERROR,
        Severity::Warning => DiagnosticSeverity::WARNING,
        Severity::Note => DiagnosticSeverity::INFORMATION,
    };
    let is_needless = finding.rule.marks_needless_code();
    Diagnostic {
        code: Some(NumberOrString::String(finding.rule.name().into())),
        tags: is_needless.then(|| vec![DiagnosticTag::UNNECESSARY]),
        ..plain(range, severity, finding.message.clone())
    }
}

/// XML that is no PLC export is none of our business.
fn file_error(file: &SourceFile) -> Option<Diagnostic> {
    let error = file.error.as_ref().filter(|error| !error.foreign)?;
    let offset = error.position.map_or(0, |position| {
        let line = file.lines().range_of(position.line.saturating_sub(1));
        let before = file.text[line.clone()].chars().take(position.column.saturating_sub(1) as usize);
        line.start + before.map(char::len_utf8).sum::<usize>()
    });
    let position = position_of(file, offset as u32);
    Some(plain(Range::new(position, position), DiagnosticSeverity::ERROR, error.message.clone()))
}

fn plain(range: Range, severity: DiagnosticSeverity, message: String) -> Diagnostic {
    Diagnostic { range, severity: Some(severity), source: Some("scanproof".into()), message, ..Diagnostic::default() }
}
