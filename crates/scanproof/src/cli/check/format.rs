//! The formats of `check`.

use std::path::Path;

use anyhow::Result;
use scanproof_engine::absolute;
use scanproof_html::ProjectPages;
use scanproof_report::Report;

use super::Arguments;
use crate::cli::output;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum Format {
    /// With the code of each finding
    Text,
    /// One line for each finding
    Concise,
    Json,
    /// SARIF 2.1.0
    Sarif,
    /// JUnit XML
    Junit,
    /// GitLab Code Quality
    Gitlab,
    /// Annotations in GitHub Actions
    Github,
    /// One page to explore, with the diagrams drawn
    Html,
}

pub(super) fn write(arguments: &Arguments, report: &mut Report, pages: &[ProjectPages]) -> Result<()> {
    if matches!(arguments.format, Format::Sarif | Format::Junit | Format::Gitlab | Format::Github) {
        // A build server finds a file by its path in the checkout, however the command spelled it.
        let checkout = absolute(Path::new("."));
        report.rename_files(|file| {
            let path = absolute(Path::new(file));
            with_forward_slashes(path.strip_prefix(&checkout).unwrap_or(&path))
        });
    }
    output::write(arguments.report_file().as_ref(), |out| match arguments.format {
        Format::Text => scanproof_report::write_text(out, report, arguments.output.is_none() && output::has_color()),
        Format::Concise => scanproof_report::write_concise(out, report),
        Format::Json => scanproof_report::write_json(out, report),
        Format::Sarif => scanproof_report::write_sarif(out, report),
        Format::Junit => scanproof_report::write_junit(out, report, arguments.threshold()),
        Format::Gitlab => scanproof_report::write_gitlab(out, report),
        Format::Github => scanproof_report::write_github(out, report),
        Format::Html => scanproof_html::write_html(out, report, pages),
    })
}

pub(super) fn with_forward_slashes(path: &Path) -> String {
    path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
}
