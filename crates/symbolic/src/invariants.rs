//! What one cycle computes, as guarded equations in ST (Biallas, Brauer, Kowalewski and Schlich).

mod cases;
mod charts;
mod logic;
mod print;
mod shown;
mod tree;

use rustc_hash::{FxHashMap, FxHashSet};
use scanproof_dataflow::Facts;
use scanproof_ir::Expression;
use scanproof_model::PouId;
use serde::Serialize;

use crate::budget::Budget;
use crate::execute::{Cell, Execution, Request, TooLarge, execute};
use crate::term::{Imprecision, Term};
use cases::Splitter;
use logic::Logic;
use print::Printer;
use tree::{Tree, Values};

/// The most cases of one variable.
const CASES: usize = 256;
/// The most operators and operands in one expression.
const EXPRESSION_SIZE: usize = 600;
/// For dropping impossible cases and needless conditions. Past it, they stay.
const SOLVER_STEPS: u64 = 6_000_000;
const SOLVER_STEPS_PER_CELL: u64 = 3_000;

/// Which invariants to derive.
#[derive(Clone, Copy, Default)]
pub struct Selection<'a> {
    /// Each names a variable or a part of one. If there are none, all that the cycle writes.
    pub variables: &'a [Expression],
    /// Only cycles at whose start this holds.
    pub when: Option<&'a Expression>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Invariants {
    pub invariants: Vec<Invariant>,
    pub left_out: Vec<LeftOut>,
}

/// If `when` holds at the start of a cycle that ends, each variable then has its value.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Invariant {
    pub when: String,
    pub then: Vec<Equation>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Equation {
    pub variable: String,
    /// Over the values at the start of the cycle.
    pub value: String,
    /// `value` without a last conversion that assigning it to the variable does anyway.
    #[serde(skip)]
    pub assigned: String,
}

/// A variable for which some or all cases are missing.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct LeftOut {
    pub variable: String,
    pub reason: String,
}

/// Why a value is not shown.
#[derive(Clone, Debug)]
enum Obstacle {
    Unknown(Imprecision),
    TooLarge,
}

pub fn invariants(facts: &dyn Facts, pou: PouId, selection: Selection) -> Result<Invariants, TooLarge> {
    let request = Request { at_start: selection.when, watched: selection.variables, ..Request::new(pou) };
    let mut execution = execute(facts, request)?;
    let mut pool = Budget::new(SOLVER_STEPS + SOLVER_STEPS_PER_CELL * execution.cells.count() as u64);
    let (filter, known) = (execution.at_start, charts::chart_facts(facts, &mut execution, &mut pool));
    let given = execution.terms.and(filter, known);
    // A rung or a step's flag reads best as one formula, and a BOOL that IFs assign as cases.
    let is_textual = facts.body(pou).is_some_and(|body| body.language.is_text());
    let mut values: FxHashMap<Cell, Term> = execution.watched.iter().copied().collect();
    let mut pending = Vec::from_iter(values.keys().copied());
    pending.extend(if selection.variables.is_empty() { shown::written(&execution) } else { Vec::new() });
    let (mut tree, mut obstacles, mut done) = (Tree::default(), Vec::new(), FxHashSet::default());
    while !pending.is_empty() {
        pending.sort_by_cached_key(|&cell| execution.cells.declaration_order(cell));
        let mut printed = Vec::new();
        for cell in pending.drain(..).filter(|&cell| done.insert(cell)) {
            facts.checkpoint();
            let Some(value) = values.remove(&cell).or(execution.cycle.end_value(cell)) else { continue };
            let splits_truths = is_textual && execution.cells.is_declared(cell) && !execution.cells.is_step_flag(cell);
            let (cases, obstacle) = Splitter::new(&mut execution.terms, &mut pool, splits_truths).cases(value, given);
            obstacles.extend(obstacle.map(|obstacle| (cell, obstacle)));
            cases.iter().for_each(|case| tree.insert(cell, case));
            printed.extend(cases.into_iter().flat_map(|case| case.guard.into_iter().chain([case.value])));
        }
        if selection.variables.is_empty() {
            pending.extend(shown::mentioned(&execution, printed));
        }
    }
    let filter = Logic::new(&mut execution.terms, &mut pool).simplify(filter, &[]);
    let mut guarded = tree.invariants(&mut execution.terms, &mut pool, given);
    guarded.iter_mut().for_each(|(guard, _)| *guard = execution.terms.and(filter, *guard));
    Ok(spell(&execution, guarded, obstacles))
}

fn spell(execution: &Execution, guarded: Vec<(Term, Values)>, mut obstacles: Vec<(Cell, Obstacle)>) -> Invariants {
    let (cells, mut invariants) = (&execution.cells, Vec::new());
    let printer = Printer::new(&execution.terms, cells);
    for (guard, mut values) in guarded {
        values.sort_by_cached_key(|&(cell, _)| cells.declaration_order(cell));
        let (when, mut then) = (printer.condition(guard), Vec::new());
        for (cell, value) in values {
            match when.as_ref().map_err(Clone::clone).and_then(|_| printer.value(value, cells.ty(cell))) {
                Ok((value, assigned)) => then.push(Equation { variable: cells.code(cell), value, assigned }),
                Err(obstacle) => obstacles.push((cell, obstacle)),
            }
        }
        invariants.extend(when.ok().filter(|_| !then.is_empty()).map(|when| Invariant { when, then }));
    }
    obstacles.sort_by_cached_key(|(cell, _)| cells.declaration_order(*cell));
    obstacles.dedup_by_key(|(cell, _)| *cell);
    let explain = |(cell, obstacle)| LeftOut {
        variable: cells.code(cell),
        reason: match obstacle {
            Obstacle::Unknown(cause) => format!("depends on {cause}"),
            Obstacle::TooLarge => {
                format!("is past the budget of {CASES} cases and {EXPRESSION_SIZE} terms in one expression")
            }
        },
    };
    Invariants { invariants, left_out: obstacles.into_iter().map(explain).collect() }
}
