//! The closing lines of `check`.

use scanproof_base::Severity;
use scanproof_report::Report;

pub(super) fn summary(report: &Report) -> String {
    let bodies = counted(report.bodies.len(), "body", "bodies");
    let analyzed = match report.bodies.iter().filter(|body| body.status.reason().is_some()).count() {
        0 => format!("Analyzed {bodies}"),
        unfinished => format!("Analyzed {} of {bodies}", report.bodies.len() - unfinished),
    };
    let checks = report.total_checks();
    let hidden = [(report.suppressed, "suppressed"), (report.in_baseline, "in the baseline")];
    let hidden: String =
        hidden.iter().filter(|(count, _)| *count > 0).map(|(count, why)| format!("; {count} {why}")).collect();
    format!(
        "{analyzed}: {}, {}, {}{hidden}. Proved {} of {}.",
        counted(report.count(Severity::Error), "error", "errors"),
        counted(report.count(Severity::Warning), "warning", "warnings"),
        counted(report.count(Severity::Note), "note", "notes"),
        checks.proved,
        counted((checks.total() - checks.unreachable) as usize, "run-time check", "run-time checks"),
    )
}

pub(super) fn ignored(count: usize) -> Option<String> {
    if count == 0 {
        return None;
    }
    let files = counted(count, "PLC file", "PLC files");
    Some(format!(
        "Ignored {files} because of a .gitignore or .ignore, in the folder or above it. Name a file to check it."
    ))
}

fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}
