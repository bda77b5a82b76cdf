//! `scanproof prove`.

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::{Result, anyhow};
use scanproof_engine::{ExpressionError, Snapshot};
use scanproof_ir::eval;
use scanproof_report::printable_line;
use scanproof_symbolic::{Decision, Witness};

use super::destination::Destination;
use super::project::ProjectArguments;
use super::{Outcome, output, replay};

const EXAMPLES: &str = "\
Examples:
  scanproof prove plant.xml --pou Conveyor --always \"NOT (forward AND reverse)\"
  scanproof prove plant.xml --pou Counter --always \"parts >= OLD(parts)\" --witness inputs.csv

Exit status: 0 proved, 1 violated, 2 the job could not be done, 3 unknown.";

/// The most lines of inputs that are printed.
const SHOWN_PASSAGES: usize = 24;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// An export, a source file or a folder
    path: PathBuf,
    /// The program, block or function, or `Pou.Method`
    #[arg(long, value_name = "NAME")]
    pou: String,
    /// An ST expression that must be TRUE at the end of every cycle; OLD(x) is x at the start of that cycle
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true)]
    always: String,
    /// If it is violated, write the inputs to this file, for `simulate --inputs`
    #[arg(long, value_name = "FILE.csv")]
    witness: Option<PathBuf>,
    #[command(flatten)]
    project: ProjectArguments,
}

pub(super) fn run(arguments: &Arguments) -> Result<Outcome> {
    let in_use = || arguments.project.inputs().chain([arguments.path.as_path()]).collect();
    let destination =
        arguments.witness.as_deref().map(|path| Destination { flag: "--witness", path, in_use: in_use() });
    destination.iter().try_for_each(Destination::check)?;
    let (project, pou) = arguments.project.open_pou(&arguments.path, &arguments.pou)?;
    let (snapshot, always) = (project.snapshot(), arguments.always.trim());
    let property = snapshot.condition(pou, always).map_err(|error| pointed("--always", always, &error))?;
    let progress = output::progress_bar(1, "Proving");
    let decision = snapshot.prove(pou, &property);
    progress.finish_and_clear();
    if let (Decision::Violated(witness), Some(file)) = (&decision, &destination) {
        output::write(Some(file), |out| out.write_all(witness.script.trace().to_csv(snapshot.model()).as_bytes()))?;
    }
    let name = snapshot.model().qualified_name(pou);
    output::write(None, |out| match &decision {
        Decision::Proved => line(out, &format!("proved: `{always}` holds at the end of every cycle of `{name}`")),
        Decision::Unknown(reason) => line(out, &format!("unknown: {reason}")),
        Decision::Violated(witness) => write_violation(out, arguments, &snapshot, witness),
    })?;
    Ok(match decision {
        Decision::Proved => Outcome::Clean,
        Decision::Violated(_) => Outcome::Found,
        Decision::Unknown(_) => Outcome::Undecided,
    })
}

fn write_violation(
    out: &mut dyn Write,
    arguments: &Arguments,
    snapshot: &Snapshot,
    witness: &Witness,
) -> io::Result<()> {
    let (always, cycles) = (arguments.always.trim(), witness.script.cycles());
    line(out, &format!("violated: `{always}` is FALSE at the end of cycle {cycles}"))?;
    for passage in snapshot.describe_witness(witness, SHOWN_PASSAGES) {
        line(out, &format!("  {passage}"))?;
    }
    if !witness.outcome.is_empty() {
        line(out, &format!("  then {}", witness.outcome))?;
    }
    let unusual = witness.cycle_time != scanproof_sim::default_cycle_time(snapshot.model(), witness.pou);
    let cycle_time = unusual.then(|| eval::display_duration(witness.cycle_time));
    match (&arguments.witness, cycle_time) {
        (Some(file), cycle_time) => {
            let (path, inputs) = (replay::path_word(&arguments.path), replay::path_word(file));
            let pou = snapshot.model().qualified_name(witness.pou).to_string();
            let mut words =
                ["scanproof", "simulate", &path, "--pou", &pou, "--inputs", &inputs].map(str::to_owned).to_vec();
            words.extend(cycle_time.into_iter().flat_map(|time| ["--cycle-time".to_owned(), time]));
            words.extend(arguments.project.words());
            line(out, &format!("replay: {}", replay::command_line(&words)))
        }
        (None, Some(cycle_time)) => line(out, &format!("  with a cycle time of {cycle_time}")),
        (None, None) => Ok(()),
    }
}

/// Names and strings from the project may hold control characters.
pub(super) fn line(out: &mut dyn Write, text: &str) -> io::Result<()> {
    writeln!(out, "{}", printable_line(text))
}

/// An error that shows the expression, with the faulty part marked.
pub(super) fn pointed(flag: &str, text: &str, error: &ExpressionError) -> anyhow::Error {
    let width = |range: std::ops::Range<usize>| text.get(range).map_or(0, |part| part.chars().count());
    let (indent, marked) = (width(0..error.span.start().into()), width(error.span.into()).max(1));
    let text = text.replace(['\r', '\n', '\t'], " ");
    anyhow!("in {flag}: {}\n  {text}\n  {}{}", error.message, " ".repeat(indent), "^".repeat(marked))
}
