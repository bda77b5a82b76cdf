//! The command line: one module for each command.

mod check;
mod destination;
mod explain;
mod invariants;
mod log;
mod lsp;
mod output;
mod project;
mod prove;
mod replay;
mod rules;
mod show;
mod simulate;
mod summary;

use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::{CommandFactory, Parser, Subcommand};

const EXAMPLES: &str = "\
Examples:
  scanproof check plant.xml
  scanproof check exports --format html --output report.html
  scanproof explain division-by-zero
  scanproof simulate plant.xml --pou Mixer --set level=40 --cycles 10
  scanproof prove plant.xml --pou Conveyor --always \"NOT (forward AND reverse)\"

Exit status: 0 nothing to report, 1 findings, 2 the job could not be done, 3 undecided.";

/// Finds where a PLC program will divide by zero, leave an array, overflow or hang.
#[derive(Parser)]
#[command(name = "scanproof", version, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// How many threads to use [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,
}

#[derive(Subcommand)]
enum Command {
    /// Analyze exports, source files and folders
    Check(check::Arguments),
    /// Print one stage of the analysis
    Show(show::Arguments),
    /// Run a POU for some scan cycles, on values or on ranges
    Simulate(simulate::Arguments),
    /// Derive what one cycle of a POU computes
    Invariants(invariants::Arguments),
    /// Decide whether an expression holds at the end of every cycle
    Prove(prove::Arguments),
    /// List the rules
    Rules(rules::Arguments),
    /// Print the manual page of a rule
    Explain(explain::Arguments),
    /// Serve an editor over standard input and output
    Lsp(lsp::Arguments),
    /// Print the completion script for a shell
    Completions { shell: clap_complete::Shell },
}

/// How a command ended. An `Err` counts as `Incomplete`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Outcome {
    Clean = 0,
    /// Findings, a run-time fault or a violated property.
    Found = 1,
    Incomplete = 2,
    Undecided = 3,
}

pub fn main() -> ExitCode {
    let cli = Cli::parse();
    let pool = scanproof_engine::thread_pool(cli.jobs.map(usize::from));
    let pool = pool.context("cannot start the worker threads; ask for fewer with --jobs");
    let outcome = log::start().and(pool).and_then(|pool| pool.install(|| run(&cli.command))).unwrap_or_else(|error| {
        output::complain(&format!("{error:#}"));
        Outcome::Incomplete
    });
    ExitCode::from(outcome as u8)
}

fn run(command: &Command) -> Result<Outcome> {
    match command {
        Command::Check(arguments) => check::run(arguments),
        Command::Show(arguments) => show::run(arguments),
        Command::Simulate(arguments) => simulate::run(arguments),
        Command::Invariants(arguments) => invariants::run(arguments),
        Command::Prove(arguments) => prove::run(arguments),
        Command::Rules(arguments) => rules::run(arguments),
        Command::Explain(arguments) => explain::run(arguments),
        Command::Lsp(arguments) => lsp::run(arguments),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Cli::command(), "scanproof", &mut script);
            output::write(None, |out| out.write_all(&script))?;
            Ok(Outcome::Clean)
        }
    }
}
