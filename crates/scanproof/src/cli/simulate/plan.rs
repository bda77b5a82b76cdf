//! What the command line asks to write and to print, checked against the POU.

use std::path::Path;

use anyhow::{Context, Result, bail};
use scanproof_ir::eval;
use scanproof_model::{PouId, Repr, Value};
use scanproof_sim::{Column, Simulator, Slot, Trace, declared_variables, read_value};

use super::{Arguments, output};

const DEFAULT_CYCLES: u64 = 10;

pub(super) struct Scenario {
    pub(super) cycles: u64,
    pub(super) settings: Vec<Setting>,
    pub(super) trace: Trace,
    /// One for each column of the trace.
    pub(super) written: Vec<Slot>,
    pub(super) shown: Vec<Column>,
    /// One for each of `shown`.
    pub(super) read: Vec<Slot>,
}

/// One `--set`.
pub(super) struct Setting {
    pub(super) name: String,
    pub(super) slot: Slot,
    pub(super) low: Value,
    /// `None` for a single value.
    pub(super) high: Option<Value>,
}

/// In nanoseconds.
pub(super) fn cycle_time(text: &str) -> Result<i128, String> {
    let duration = eval::parse_duration(text.split_once('#').map_or(text, |(_, rest)| rest));
    duration.filter(|&duration| duration > 0).ok_or_else(|| "write a positive time such as 100ms or 1.5s".to_owned())
}

impl Scenario {
    pub(super) fn new(arguments: &Arguments, simulator: &mut Simulator<'_>, pou: PouId) -> Result<Self> {
        let (trace, written) = match &arguments.inputs {
            Some(path) => read_trace(path, simulator).with_context(|| path.display().to_string())?,
            None => Default::default(),
        };
        let mut settings: Vec<Setting> = Vec::new();
        for text in &arguments.set {
            let setting = Setting::new(text, simulator).with_context(|| format!("--set {text}"))?;
            if written.iter().chain(settings.iter().map(|earlier| &earlier.slot)).any(|&slot| slot == setting.slot) {
                bail!("--set {text}: `{}` already has a value from --inputs or another --set", setting.name);
            }
            settings.push(setting);
        }
        let named = match &arguments.variable[..] {
            [] => declared(simulator, pou),
            paths => paths.iter().map(|path| Ok((path.clone(), simulator.slot(path)?))).collect::<Result<_>>()?,
        };
        let (shown, read) = named.into_iter().map(|(name, slot)| (Column { name, ty: slot.ty }, slot)).unzip();
        let cycles =
            arguments.cycles.unwrap_or(if arguments.inputs.is_some() { trace.cycles() } else { DEFAULT_CYCLES });
        Ok(Self { cycles, settings, trace, written, shown, read })
    }
}

fn read_trace(path: &Path, simulator: &mut Simulator<'_>) -> Result<(Trace, Vec<Slot>)> {
    let mut slots = Vec::new();
    let trace = Trace::from_csv(simulator.model(), &scanproof_import::read(path)?.text, |name| {
        simulator.slot(name).inspect(|&slot| slots.push(slot)).map(|slot| slot.ty)
    })?;
    let is_foreign = |value: &Value| matches!(value, Value::String(text) if !text.is_ascii());
    if trace.rows.iter().flat_map(|row| row.values.iter().flatten()).any(is_foreign) && !is_unicode(path) {
        let advice = "is not UTF-8, so its strings may be misread; save it as \"CSV UTF-8\"";
        output::remark(&format!("warning: {} {advice}", path.display()));
    }
    Ok((trace, slots))
}

/// Only UTF-16 has zero bytes.
fn is_unicode(path: &Path) -> bool {
    std::fs::read(path).is_ok_and(|bytes| bytes.contains(&0) || str::from_utf8(&bytes).is_ok())
}

fn declared(simulator: &mut Simulator<'_>, pou: PouId) -> Vec<(String, Slot)> {
    let model = simulator.model();
    let variables = declared_variables(model, pou).into_iter();
    variables.filter_map(|id| Some((model.variable(id).name.to_string(), simulator.variable(id)?))).collect()
}

impl Setting {
    fn new(text: &str, simulator: &mut Simulator<'_>) -> Result<Self> {
        let (name, value) = text.split_once('=').context("write NAME=VALUE or NAME=LOW..HIGH")?;
        let name = name.trim_end_matches(':').trim();
        let (slot, model) = (simulator.slot(name)?, simulator.model());
        let range = value.split_once("..").filter(|_| model.repr(slot.ty) != Repr::String);
        let low = read_value(model, slot.ty, range.map_or(value, |(low, _)| low))?;
        let high = range.map(|(_, high)| read_value(model, slot.ty, high)).transpose()?;
        if high.as_ref().is_some_and(|high| !eval::compare(scanproof_ir::Comparison::Le, &low, high)) {
            bail!("the range is empty: write its lower end first");
        }
        Ok(Self { name: name.to_owned(), slot, low, high })
    }
}
