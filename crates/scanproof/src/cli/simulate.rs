//! `scanproof simulate`.

mod concrete;
mod json;
mod plan;
mod ranges;
mod table;
mod vcd;

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::Result;
use scanproof_base::Site;
use scanproof_engine::Snapshot;
use scanproof_ir::eval;
use scanproof_model::{Model, Origin, TypeId, Value};
use scanproof_report::Location;
use scanproof_rules::Rule;
use scanproof_sim::{Column, csv_line};
use scanproof_values::Range;

use super::project::ProjectArguments;
use super::{Outcome, output};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// An export, a source file or a folder
    path: PathBuf,
    /// The program, block or function to run, or `Pou.Method`
    #[arg(long, value_name = "NAME")]
    pou: String,
    /// Values to write before each cycle: a header `cycle,NAME,...` and a row for each cycle
    #[arg(long, value_name = "FILE.csv")]
    inputs: Option<PathBuf>,
    /// Write NAME=VALUE before every cycle, or run on ranges with NAME=LOW..HIGH; may be repeated
    #[arg(long, value_name = "NAME=VALUE")]
    set: Vec<String>,
    /// How many cycles to run [default: up to the last row of --inputs, or else 10]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    cycles: Option<u64>,
    /// How far the clock moves in each cycle [default: the interval of the POU's task, or else 100ms]
    #[arg(long, value_name = "TIME", value_parser = plan::cycle_time)]
    cycle_time: Option<i128>,
    /// Print only this variable, which may be a part such as `timer.ET` or `slots[3]`; may be repeated
    #[arg(long, value_name = "NAME")]
    variable: Vec<String>,
    /// How many instructions one cycle may run before the watchdog ends it
    #[arg(long, value_name = "STEPS", default_value_t = scanproof_sim::Settings::STEP_LIMIT)]
    watchdog: u64,
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    #[command(flatten)]
    project: ProjectArguments,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    /// A table
    Text,
    Csv,
    Json,
    /// A value change dump, for waveform viewers
    Vcd,
}

/// What a variable holds after a cycle.
#[derive(Clone, PartialEq)]
enum Cell {
    Exact(Value),
    Range(Range),
}

impl Cell {
    fn text(&self, model: &dyn Model, ty: TypeId) -> String {
        match self {
            Self::Exact(value) => eval::display(model, ty, value),
            Self::Range(range) => range.display(model, ty),
        }
    }
}

/// Something that went wrong in a cycle.
struct Event {
    cycle: u64,
    kind: EventKind,
    rule: Option<Rule>,
    message: String,
    /// Where it happened, then each call that led there.
    sites: Vec<Site>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum EventKind {
    /// A check failed, and the run went on.
    Failure,
    /// A check may fail for values from the ranges.
    Alarm,
    Fault,
    /// The simulator cannot go on.
    Refusal,
}

impl Event {
    /// Those in files that the user has.
    fn locations(&self, snapshot: &Snapshot) -> Vec<Location> {
        let sites = self.sites.iter().filter(|site| snapshot.unit(site.unit).0.origin != Origin::Standard);
        sites.map(|&site| snapshot.locate(site)).collect()
    }
}

/// A simulation under way.
trait Run {
    /// The cells after the next cycle, or `None` at the end.
    fn next_cycle(&mut self) -> Option<Vec<Cell>>;

    fn events(&self) -> &[Event];
}

/// What a format needs besides the run.
struct Sheet<'a> {
    snapshot: &'a Snapshot,
    pou: String,
    columns: &'a [Column],
    /// In nanoseconds.
    cycle_time: i128,
}

impl Sheet<'_> {
    fn texts(&self, cells: &[Cell]) -> Vec<String> {
        let model = self.snapshot.model();
        self.columns.iter().zip(cells).map(|(column, cell)| cell.text(model, column.ty)).collect()
    }
}

fn numbered(run: &mut dyn Run) -> impl Iterator<Item = (u64, Vec<Cell>)> {
    (1..).zip(std::iter::from_fn(|| run.next_cycle()))
}

pub(super) fn run(arguments: &Arguments) -> Result<Outcome> {
    let (project, pou) = arguments.project.open_pou(&arguments.path, &arguments.pou)?;
    let snapshot = project.snapshot();
    let (view, model) = (snapshot.view(), snapshot.model());
    let mut settings =
        scanproof_sim::Settings { step_limit: arguments.watchdog, ..scanproof_sim::Settings::new(model, pou) };
    settings.cycle_time = arguments.cycle_time.unwrap_or(settings.cycle_time);
    let mut simulator = match scanproof_sim::Simulator::new(&view, pou, settings) {
        Ok(simulator) => simulator,
        Err(fault) => return Ok(conclude(&snapshot, &[concrete::event_of(fault)])),
    };
    let plan = plan::Scenario::new(arguments, &mut simulator, pou)?;
    let mut run: Box<dyn Run> = if plan.settings.iter().any(|setting| setting.high.is_some()) {
        Box::new(ranges::RangeRun::new(&view, &mut simulator, pou, &plan, settings.cycle_time)?)
    } else {
        Box::new(concrete::ConcreteRun::new(&view, simulator, &plan))
    };
    let sheet = Sheet {
        snapshot: &snapshot,
        pou: model.qualified_name(pou),
        columns: &plan.shown,
        cycle_time: settings.cycle_time,
    };
    output::write(None, |out| match arguments.format {
        Format::Text => table::write(out, &sheet, &mut *run),
        Format::Csv => write_csv(out, &sheet, &mut *run),
        Format::Json => json::write(out, &sheet, &mut *run),
        Format::Vcd => vcd::write(out, &sheet, &mut *run),
    })?;
    Ok(conclude(&snapshot, run.events()))
}

fn write_csv(out: &mut dyn Write, sheet: &Sheet<'_>, run: &mut dyn Run) -> io::Result<()> {
    let names = sheet.columns.iter().map(|column| column.name.as_str());
    out.write_all(csv_line(["cycle"].into_iter().chain(names)).as_bytes())?;
    numbered(run).try_for_each(|(cycle, cells)| {
        out.write_all(csv_line([cycle.to_string()].into_iter().chain(sheet.texts(&cells))).as_bytes())
    })
}

/// Tells of the events on standard error.
fn conclude(snapshot: &Snapshot, events: &[Event]) -> Outcome {
    for event in events {
        let level = if matches!(event.kind, EventKind::Failure | EventKind::Alarm) { "warning" } else { "error" };
        let rule = event.rule.map(|rule| format!("[{}]", rule.name())).unwrap_or_default();
        let when =
            if event.cycle == 0 { "before the first cycle".to_owned() } else { format!("in cycle {}", event.cycle) };
        output::remark(&format!("{level}{rule} {when}: {}", event.message));
        const MOST_CALLS: usize = 8;
        for (index, at) in event.locations(snapshot).iter().take(MOST_CALLS).enumerate() {
            let lead = if index == 0 { "at" } else { "called from" };
            output::remark(&format!("  {lead} {}:{}:{}: {}", at.file, at.line, at.column, at.excerpt.text.trim()));
        }
    }
    match events.last().map(|event| event.kind) {
        Some(EventKind::Refusal) => Outcome::Incomplete,
        Some(EventKind::Fault | EventKind::Alarm) => Outcome::Found,
        Some(EventKind::Failure) | None => Outcome::Clean,
    }
}
