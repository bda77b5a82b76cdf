//! Annotations, as the workflow commands of GitHub Actions.

use std::cmp::Reverse;
use std::io::{self, Write};

use scanproof_base::Severity;

use crate::{Finding, Report, printable};

/// How many annotations of one level GitHub shows for a step. It drops the rest without a word.
const SHOWN_PER_LEVEL: usize = 10;

/// Unreadable files come first and faults next, so that they are among those shown.
pub fn write_github(out: &mut dyn Write, report: &Report) -> io::Result<()> {
    let errors = report.errors.len() + report.count(Severity::Error);
    if errors.max(report.count(Severity::Warning)).max(report.count(Severity::Note)) > SHOWN_PER_LEVEL {
        let total = report.errors.len() + report.findings.len();
        writeln!(
            out,
            "::notice title=scanproof::GitHub shows {SHOWN_PER_LEVEL} annotations of each level, so faults come first. \
             The log of this step has all {total}."
        )?;
    }
    for error in &report.errors {
        let line = error.position.map(|(line, _)| format!(",line={line}")).unwrap_or_default();
        writeln!(out, "::error file={}{line}::{}", property(&error.file), data(&error.message))?;
    }
    let mut findings: Vec<_> = report.findings.iter().collect();
    findings.sort_by_key(|finding| (finding.rule.category(), Reverse(finding.severity)));
    for finding in findings {
        let command = match finding.severity {
            Severity::Note => "notice",
            Severity::Warning => "warning",
            Severity::Error => "error",
        };
        let lines: Vec<_> =
            [finding.message_with_place()].into_iter().chain(finding.details()).map(|it| data(&it)).collect();
        writeln!(out, "::{command} {},title={}::{}", place(finding), finding.rule, lines.join("%0A"))?;
    }
    Ok(())
}

fn place(finding: &Finding) -> String {
    let at = &finding.location;
    let lines = format!("file={},line={},endLine={}", property(&at.file), at.line, at.end_line);
    // GitHub refuses columns in an annotation of several lines.
    if at.line == at.end_line { format!("{lines},col={},endColumn={}", at.column, at.end_column) } else { lines }
}

fn data(text: &str) -> String {
    printable(text).replace('%', "%25")
}

fn property(text: &str) -> String {
    data(text).replace(':', "%3A").replace(',', "%2C")
}
