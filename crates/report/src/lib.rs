//! Internal to scanproof: findings with positions, and their output formats.

mod baseline;
mod concise;
mod finding;
mod fingerprint;
mod github;
mod gitlab;
mod json;
mod junit;
mod printable;
mod report;
mod sarif;
mod text;
mod witness;

pub use baseline::{Baseline, BaselineError};
pub use concise::write_concise;
pub use finding::{Excerpt, Finding, Location, Related};
pub use github::write_github;
pub use gitlab::write_gitlab;
pub use json::{json_schema, write_json};
pub use junit::write_junit;
pub use printable::{printable, printable_line};
pub use report::{BodyEntry, BodyStatus, CheckCounts, FileError, Report};
pub use sarif::write_sarif;
pub use text::write_text;
pub use witness::{Signal, Witness};

use scanproof_base::Severity;

pub fn severity_name(severity: Severity) -> &'static str {
    match severity {
        Severity::Note => "note",
        Severity::Warning => "warning",
        Severity::Error => "error",
    }
}
