//! Internal to scanproof: the rules. Each is one file in `rules/`, with its manual page beside it.

mod finding;
mod rule;
mod rules;
mod run;
mod support;

pub use finding::Finding;
pub use rule::{Category, Rule};
pub use run::{check_body, check_project, check_values, report_alarm};
