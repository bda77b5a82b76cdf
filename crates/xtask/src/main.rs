//! `cargo xtask`: the chores of development. See `CONTRIBUTING.md`.

mod licences;
mod new_rule;
#[cfg(test)]
mod tidy;

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};
use clap::{Args, Parser};

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Measure speed and memory
    Bench(Forwarded),
    /// Compare or sample the findings on real projects
    Triage(Forwarded),
    /// Hold the value analysis against runs of many programs
    Soundness(Forwarded),
    /// Write the rule pages, the schemas and the snapshots of the tests anew
    Generate,
    /// Start a rule about one body, with its page and its twins
    NewRule {
        /// Such as `lost-state`
        name: String,
    },
    /// Check that each dependency may be shipped under the MIT licence
    Licences,
}

#[derive(Args)]
#[command(disable_help_flag = true)]
struct Forwarded {
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    arguments: Vec<String>,
}

fn main() -> Result<()> {
    let tool = |package, profile, Forwarded { arguments }| {
        run(cargo(&["run", "--package", package, "--profile", profile, "--"]).args(arguments))
    };
    match Task::parse() {
        Task::Bench(arguments) => tool("scanproof-bench", "dist", arguments),
        Task::Triage(arguments) => tool("scanproof-triage", "dev", arguments),
        Task::Soundness(arguments) => tool("scanproof-soundness", "release", arguments),
        Task::Generate => {
            let tests = ["test", "--workspace", "--test", "end_to_end", "--", "generated::", "snapshots::"];
            run(cargo(&tests).env("UPDATE_EXPECT", "1"))
        }
        Task::NewRule { name } => {
            for file in new_rule::create(&repository(), &name)? {
                println!("{file}");
            }
            Ok(())
        }
        Task::Licences => licences::check(),
    }
}

fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

fn cargo(arguments: &[&str]) -> Command {
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    command.args(arguments);
    command
}

fn run(command: &mut Command) -> Result<()> {
    ensure!(command.status()?.success(), "{command:?} failed");
    Ok(())
}
