//! Runs one cycle of a POU on terms. Both sides of a branch run and merge again, calls are inlined, and loops are
//! unrolled. Whatever cannot be followed leaves unknown values behind.

mod access;
mod call;
mod cell;
mod control;
mod instruction;
mod located;
mod memory;
mod name;
mod outside;
mod path;
mod place;
mod plan;
mod twins;

use std::rc::Rc;

use rustc_hash::FxHashMap;
use scanproof_dataflow::Facts;
use scanproof_ir::{Expression, InstrId};
use scanproof_model::{Model, PouId, TypeId, VarId};

use crate::budget::{Budget, Spent};
use crate::term::{Imprecision, Term, Terms};
use cell::Selector;
pub(crate) use cell::{Cell, Cells};
use control::Frame;
pub(crate) use instruction::CLOCK_RANGE;
use memory::Memory;
pub(crate) use outside::{Domain, Role, interludes};
use path::{Flow, Paths};
use place::{Spot, Target};
use plan::BlockOrder;

/// Instructions, cells and merges in one attempt.
const STEPS: u64 = 400_000;
/// What the passes of one loop may cost in each attempt; see `control::pass_cost`.
const UNROLLING: [u32; 3] = [4_096, 256, 0];
const REPEATS: usize = 6;
const WATCHED_CELLS: u64 = 4_096;

/// What to execute.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub subject: PouId,
    /// Evaluated at the end of the cycle.
    pub at_end: Option<&'a Expression>,
    /// Evaluated at its start.
    pub at_start: Option<&'a Expression>,
    /// Whether to execute the methods that may run between cycles too.
    pub interludes: bool,
    /// Names of variables, whose cells are wanted.
    pub watched: &'a [Expression],
}

impl Request<'_> {
    pub fn new(subject: PouId) -> Self {
        Self { subject, at_end: None, at_start: None, interludes: false, watched: &[] }
    }
}

/// Even with no loop unrolled, the budget does not last for one cycle.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("one cycle, with all that it calls, is past the budget of {STEPS} instructions")]
pub struct TooLarge;

pub(crate) struct Execution<'a> {
    pub terms: Terms<'a>,
    pub cells: Cells<'a>,
    pub cycle: Run,
    /// What may run between two cycles.
    pub interludes: Vec<(PouId, Run)>,
    pub at_end: Term,
    pub at_start: Term,
    /// The leaves of the watched variables, with their values at the end of the cycle.
    pub watched: Vec<(Cell, Term)>,
    /// POUs that may run in a way that was not followed.
    pub unexplored: Vec<PouId>,
    /// Why a proof on these terms would not hold of the program.
    pub caveat: Option<&'static str>,
}

/// One call from outside, in terms of the values at its start.
pub(crate) struct Run {
    memory: Memory,
    /// It does not reach its end.
    pub halts: Term,
    pub failures: FxHashMap<(PouId, InstrId), Vec<Failure>>,
}

#[derive(Clone, Copy)]
pub(crate) struct Failure {
    pub fails: Term,
    pub halted_before: Term,
}

impl Run {
    /// `None` if the cell keeps its value.
    pub fn end_value(&self, cell: Cell) -> Option<Term> {
        self.memory.get(cell)
    }

    pub fn written(&self) -> Vec<Cell> {
        self.memory.differences(&Memory::default())
    }
}

pub(crate) fn execute<'a>(facts: &'a dyn Facts, request: Request<'a>) -> Result<Execution<'a>, TooLarge> {
    UNROLLING.into_iter().find_map(|unrolling| attempt(facts, request, unrolling).ok()).ok_or(TooLarge)
}

/// Cells come into being when code names them, so that a huge array costs what a small one does. An operation on
/// all the cells of a region misses those that are named later; then the run is repeated with them.
fn attempt<'a>(facts: &'a dyn Facts, request: Request<'a>, unrolling: u32) -> Result<Execution<'a>, Spent> {
    let mut cells = Cells::new(facts, request.subject);
    for _ in 0..REPEATS {
        let (execution, cells_at_first_sweep) = Executor::new(facts, cells, unrolling).execute(request)?;
        if cells_at_first_sweep.is_none_or(|count| count == execution.cells.count()) {
            return Ok(execution);
        }
        cells = execution.cells;
    }
    Err(Spent)
}

struct Executor<'a> {
    facts: &'a dyn Facts,
    model: &'a dyn Model,
    terms: Terms<'a>,
    cells: Cells<'a>,
    paths: Paths,
    plans: FxHashMap<PouId, Rc<BlockOrder>>,
    budget: Budget,
    unrolling: u32,
    /// The POU that was called from outside.
    entry: PouId,
    active: Vec<PouId>,
    /// What each in-out of a running call stands for. That of a block belongs to an instance.
    bindings: FxHashMap<(Option<Cell>, VarId), Target>,
    halts: Term,
    failures: Vec<((PouId, InstrId), Failure)>,
    unexplored: Vec<PouId>,
    cells_at_first_sweep: Option<usize>,
    /// What was read at spots that are not followed, since the last write.
    glimpses: FxHashMap<(Spot, TypeId), Term>,
    /// While a property is evaluated, no fault ends the run.
    in_property: bool,
    /// A body with a `__TRY` has run, and it makes calls.
    catches_calls: bool,
}

impl<'a> Executor<'a> {
    fn new(facts: &'a dyn Facts, cells: Cells<'a>, unrolling: u32) -> Self {
        Self {
            facts,
            model: facts.model(),
            terms: Terms::new(facts.model()),
            entry: cells.subject,
            cells,
            paths: Paths::default(),
            plans: FxHashMap::default(),
            budget: Budget::new(STEPS),
            unrolling,
            active: Vec::new(),
            bindings: FxHashMap::default(),
            halts: Term::FALSE,
            failures: Vec::new(),
            unexplored: Vec::new(),
            cells_at_first_sweep: None,
            glimpses: FxHashMap::default(),
            in_property: false,
            catches_calls: false,
        }
    }

    fn execute(mut self, request: Request<'a>) -> Result<(Execution<'a>, Option<usize>), Spent> {
        let at_start = self.evaluate(request.at_start, &Memory::default())?;
        let watched = request.watched.iter().map(|name| self.named_leaves(name)).collect::<Result<Vec<_>, _>>()?;
        let cycle = self.run_from_outside(request.subject)?;
        let at_end = self.evaluate(request.at_end, &cycle.memory)?;
        let watched = watched.concat().into_iter().map(|leaf| (leaf, self.read(&cycle.memory, leaf))).collect();
        let unexplored = std::mem::take(&mut self.unexplored);
        let members = if request.interludes { interludes(self.facts, request.subject) } else { Vec::new() };
        let interludes =
            members.into_iter().map(|pou| Ok((pou, self.run_from_outside(pou)?))).collect::<Result<_, _>>()?;
        let caveat = if self.catches_calls || self.cells.world.may_be_interrupted {
            Some("an exception that is caught may leave a call half way")
        } else if self.cells.may_alias_the_subject() {
            Some("the code reaches an instance of this block by name, and that may be the running one")
        } else {
            None
        };
        let Self { terms, cells, cells_at_first_sweep, .. } = self;
        Ok((
            Execution { terms, cells, cycle, interludes, at_end, at_start, watched, unexplored, caveat },
            cells_at_first_sweep,
        ))
    }

    fn run_from_outside(&mut self, pou: PouId) -> Result<Run, Spent> {
        self.entry = pou;
        self.halts = Term::FALSE;
        self.glimpses.clear();
        let memory =
            self.run_pou(pou, self.cells.instance, Flow::default())?.map(|flow| flow.memory).unwrap_or_default();
        let mut failures = FxHashMap::<_, Vec<_>>::default();
        for (check, failure) in self.failures.drain(..) {
            failures.entry(check).or_default().push(failure);
        }
        Ok(Run { memory, halts: self.halts, failures })
    }

    fn evaluate(&mut self, expression: Option<&'a Expression>, memory: &Memory) -> Result<Term, Spent> {
        let Some(expression) = expression else { return Ok(Term::TRUE) };
        let (_, returned) = self.run_expression(expression, memory)?;
        let result = self.cells.existing(Selector::Local(None, expression.result, TypeId::BOOL));
        let value = returned.zip(result).and_then(|(flow, result)| flow.memory.get(result));
        Ok(value.unwrap_or_else(|| self.terms.unknown(TypeId::BOOL, Imprecision::Type)))
    }

    /// Those of the place that an expression names.
    fn named_leaves(&mut self, name: &'a Expression) -> Result<Vec<Cell>, Spent> {
        let (frame, returned) = self.run_expression(name, &Memory::default())?;
        let mut target = crate::named_place(name).zip(returned).map(|(place, flow)| self.target(&frame, &flow, place));
        while let Some(Target::Slice { of, .. }) = target {
            target = Some(*of);
        }
        let Some(Target::Cells(cases)) = target else { return Ok(Vec::new()) };
        let leaves = |(_, cell)| {
            self.cells.spell_out(cell, &mut { WATCHED_CELLS });
            self.cells.leaves_under(cell)
        };
        Ok(cases.into_iter().flat_map(leaves).collect())
    }

    fn run_expression(
        &mut self,
        expression: &'a Expression,
        memory: &Memory,
    ) -> Result<(Frame<'a>, Option<Flow>), Spent> {
        let mut frame = Frame::new(&expression.body, Rc::new(BlockOrder::new(&expression.body)), self.cells.instance);
        (frame.old_loads, frame.scope) = (&expression.old_loads, None);
        self.in_property = true;
        let returned = self.run_body(&mut frame, Flow::at_start(memory.clone()));
        self.in_property = false;
        self.failures.clear();
        Ok((frame, returned?))
    }
}
