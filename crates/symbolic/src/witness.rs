//! Traces of inputs that make something go wrong.

use scanproof_ir::eval;
use scanproof_model::{Model, PouId, Value};
use scanproof_sim::{Column, Row, Trace};

/// What is written before one cycle: a value or nothing for each column.
pub type Inputs = Vec<Option<Value>>;

/// A trace that the simulator has replayed from the initial state.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Witness {
    /// What it is replayed on.
    pub pou: PouId,
    pub script: Script,
    /// In nanoseconds.
    pub cycle_time: i128,
    /// Its first cycle sets RETAIN variables to values that an earlier run left behind.
    pub after_restart: bool,
    /// It writes a global that has a declared initial value, which the outside may well never do.
    pub changes_a_setting: bool,
    /// No cycle changes a variable that the script writes.
    pub(crate) inputs_persist: bool,
    /// What goes wrong in the last cycle, with the values.
    pub outcome: String,
    /// The inputs and the state that matter, as they are after each cycle.
    pub signals: Vec<Signal>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Signal {
    pub name: String,
    /// Each cycle, from 1, with a new value in ST. Of very many, the first and the last.
    pub changes: Vec<(u64, String)>,
    pub truncated: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Script {
    pub columns: Vec<Column>,
    pub passages: Vec<Passage>,
}

/// Cycles that go through the same inputs again and again.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Passage {
    pub pattern: Vec<Inputs>,
    /// It may end in the middle of the pattern.
    pub cycles: u64,
}

impl Witness {
    /// Without the rows that repeat the one before, if the POU leaves those variables alone.
    pub fn short_trace(&self) -> Trace {
        let mut trace = self.script.trace();
        let last = trace.rows.pop();
        if self.inputs_persist {
            trace.rows.dedup_by(|later, earlier| later.values == earlier.values);
        }
        trace.rows.extend(last);
        trace
    }
}

impl Script {
    pub fn cycles(&self) -> u64 {
        self.passages.iter().map(|passage| passage.cycles).sum()
    }

    /// Those of each cycle in turn.
    pub fn inputs(&self) -> impl Iterator<Item = &Inputs> {
        self.passages.iter().flat_map(|passage| passage.pattern.iter().cycle().take(passage.cycles as usize))
    }

    pub(crate) fn hold(&mut self, inputs: Inputs, cycles: u64) {
        match self.passages.last_mut() {
            _ if cycles == 0 => {}
            Some(last) if matches!(&last.pattern[..], [only] if *only == inputs) => last.cycles += cycles,
            _ => self.passages.push(Passage { pattern: vec![inputs], cycles }),
        }
    }

    /// Its first cycles, in as few passages as it can tell.
    pub(crate) fn shortened(&self, mut cycles: u64) -> Self {
        let mut short = Self { columns: self.columns.clone(), passages: Vec::new() };
        for Passage { pattern, cycles: own } in &self.passages {
            let kept = cycles.min(*own);
            cycles -= kept;
            let repeats =
                |&period: &usize| pattern.iter().zip(pattern.iter().cycle().skip(period)).all(|(a, b)| a == b);
            match &pattern[..(1..pattern.len()).find(repeats).unwrap_or(pattern.len())] {
                _ if kept == 0 => {}
                [only] => short.hold(only.clone(), kept),
                pattern if kept > 2 * pattern.len() as u64 => {
                    short.passages.push(Passage { pattern: pattern.to_vec(), cycles: kept })
                }
                pattern => pattern.iter().cycle().take(kept as usize).for_each(|it| short.hold(it.clone(), 1)),
            }
        }
        short
    }

    /// With a row for each cycle, as `simulate --inputs` reads it.
    pub fn trace(&self) -> Trace {
        let rows = self.inputs().zip(1..).map(|(values, cycle)| Row { cycle, values: values.clone() }).collect();
        Trace { columns: self.columns.clone(), rows }
    }

    /// A line for each passage, which names only what changes.
    pub fn describe(&self, model: &dyn Model) -> Vec<String> {
        let (mut lines, mut first, mut before) = (Vec::new(), 1, None);
        for Passage { pattern, cycles } in &self.passages {
            let last = first + cycles - 1;
            let span = if first == last { format!("cycle {first}") } else { format!("cycles {first}..{last}") };
            let mut changes = Vec::new();
            for (index, inputs) in pattern.iter().enumerate() {
                let varies = |column: usize| pattern.iter().any(|it| it[column] != inputs[column]);
                let is_new =
                    |column: usize| index == 0 && before.is_none_or(|it: &Inputs| it[column] != inputs[column]);
                changes.push(self.assignments(model, inputs, |column| varies(column) || is_new(column)));
            }
            let turns = if pattern.len() > 1 { ", in turn" } else { "" };
            lines.push(format!("{span}{turns}: {}", changes.join(" | ")));
            (first, before) = (last + 1, pattern.get(((cycles - 1) % pattern.len() as u64) as usize));
        }
        lines
    }

    fn assignments(&self, model: &dyn Model, inputs: &Inputs, wanted: impl Fn(usize) -> bool) -> String {
        let written = self.columns.iter().zip(inputs).enumerate().filter(|&(index, _)| wanted(index));
        let texts = written.filter_map(|(_, (it, value))| {
            Some(format!("{} = {}", it.name, eval::display(model, it.ty, value.as_ref()?)))
        });
        let texts: Vec<String> = texts.collect();
        if texts.is_empty() { "no input is set".to_owned() } else { texts.join(", ") }
    }
}
