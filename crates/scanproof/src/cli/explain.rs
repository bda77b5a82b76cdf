//! `scanproof explain`.

use anyhow::Result;
use scanproof_rules::Rule;

use super::{Outcome, output};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  scanproof explain conditional-timer")]
pub(super) struct Arguments {
    /// A name that `scanproof rules` lists
    #[arg(value_parser = scanproof_config::rule_named)]
    rule: Rule,
}

pub(super) fn run(&Arguments { rule }: &Arguments) -> Result<Outcome> {
    output::write(None, |out| write!(out, "# {rule}\n\n{}", rule.page()))?;
    Ok(Outcome::Clean)
}
