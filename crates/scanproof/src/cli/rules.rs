//! `scanproof rules`.

use anyhow::Result;
use scanproof_rules::Rule;

use super::{Outcome, output};

#[derive(clap::Args)]
pub(super) struct Arguments {}

pub(super) fn run(_arguments: &Arguments) -> Result<Outcome> {
    let rules = Rule::all();
    let width = rules.iter().map(|rule| rule.name().len()).max().unwrap_or_default();
    output::write(None, |out| rules.iter().try_for_each(|&rule| writeln!(out, "{rule:width$}  {}", rule.summary())))?;
    Ok(Outcome::Clean)
}
