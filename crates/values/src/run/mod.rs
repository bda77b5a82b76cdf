//! One run of the abstract interpreter over a plan.
//!
//! Every loop, the scan cycle included, is solved by taking a candidate invariant and checking it in one pass. A pass
//! that refutes its candidate is rolled back with all that it logged, so the log only ever holds passes over true
//! invariants. The log holds facts; `grade` decides what they mean to the user.

mod arrays;
mod blocks;
mod calls;
mod checks;
mod compute;
mod cycle;
mod flags;
mod invariant;
mod log;
mod loops;
mod memory;
mod partitions;
mod stalls;

pub(crate) use cycle::Boundary;
pub(crate) use log::{AlarmFacts, Event};
pub(crate) use partitions::Partitioning;

use rustc_hash::FxHashMap;
use scanproof_base::OverflowMode;
use scanproof_ir::{Operand, Temp};
use scanproof_model::Repr;
use smallvec::SmallVec;

use crate::Barriers;
use crate::domain::{AbstractValue, BoundOrigin, Cause, Range, Threshold, int_format};
use crate::plan::{Extent, Frame, Plan, Role};
use crate::state::{Cell, Recurrence, State, Term, Terms};

type States = SmallVec<[State; 2]>;

/// How hard a run tries.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Effort {
    pub overflow: OverflowMode,
    /// It derives relations between variables, and is abandoned if it outgrows its budget.
    pub is_thorough: bool,
    pub partitioning: Partitioning,
    /// How many rounds of each loop are taken one by one.
    pub unrolled: u32,
    pub logs_tests: bool,
    /// It logs each state and keeps its terms.
    pub observes: bool,
}

impl Effort {
    pub fn quick(overflow: OverflowMode) -> Self {
        Self {
            overflow,
            is_thorough: false,
            partitioning: Partitioning::None,
            unrolled: 1,
            logs_tests: false,
            observes: false,
        }
    }
}

pub(crate) struct Run<'p, 'a> {
    plan: &'p Plan<'a>,
    effort: Effort,
    pub terms: Terms,
    pub log: Vec<Event>,
    /// It ran out of budget. A thorough run is then worthless; any other is sound, though coarse.
    pub is_exhausted: bool,
    /// In nanoseconds, where the cycles are simulated.
    pub clock: Option<i128>,
    budget: u64,
    steps_left: u64,
    /// By frame and `ConstId`.
    constants: Vec<Vec<Term>>,
    temps: Vec<Term>,
    /// The states that wait at each block.
    pending: Vec<States>,
    /// The blocks that states were sent to, in order.
    trail: Vec<u32>,
    /// The latest ends of each temporary that gives a threshold.
    threshold_ends: FxHashMap<u32, [Threshold; 2]>,
    /// How each cell has been seen to depend on its value in the cycle before.
    recurrences: Vec<Recurrence>,
    /// By point: a test that has gone both ways in a whole pass over the cycle, and need not be tried again.
    varies: Vec<bool>,
    /// The cells by whose values states are kept apart.
    partition_cells: Vec<Cell>,
    /// In a run over the paths of one call, where they end.
    pub barriers: Option<&'p Barriers>,
}

impl<'p, 'a> Run<'p, 'a> {
    pub fn new(plan: &'p Plan<'a>, effort: Effort) -> Self {
        let (Extent { points, temps, blocks }, limits) = (plan.extent(), plan.limits);
        let partition_cells = effort.partitioning.cells(plan);
        let (budget, relation_terms) = if effort.is_thorough {
            (limits.refinement_budget, limits.relation_terms)
        } else {
            (limits.quick_budget, 0)
        };
        let budget = budget.for_size((points + blocks).into())
            + limits.steps_per_partition_cell * partition_cells.len().min(limits.paid_partition_cells) as u64;
        let mut terms = Terms::new(limits, relation_terms);
        let constants = plan.frames.iter().map(|frame| constants_of(plan, frame, &mut terms)).collect();
        Self {
            plan,
            effort,
            terms,
            log: Vec::new(),
            is_exhausted: false,
            clock: None,
            budget,
            steps_left: budget,
            constants,
            temps: vec![Term(0); temps as usize],
            pending: vec![States::new(); blocks as usize],
            trail: Vec::new(),
            threshold_ends: FxHashMap::default(),
            recurrences: vec![Recurrence::None; plan.cells.len()],
            varies: vec![false; points as usize],
            partition_cells,
            barriers: None,
        }
    }

    #[inline]
    fn spend(&mut self, steps: usize) {
        self.steps_left = self.steps_left.saturating_sub((steps + self.terms.work.take()) as u64);
        if self.steps_left == 0 {
            self.exhaust("budget");
        }
    }

    #[cold]
    fn exhaust(&mut self, limit: &str) {
        if !std::mem::replace(&mut self.is_exhausted, true) {
            let pou = self.plan.model.pou(self.plan.family).name.as_str();
            tracing::debug!(limit, pou, is_refinement = self.effort.is_thorough, "the run loses precision");
        }
    }

    pub fn steps_taken(&self) -> u64 {
        self.budget - self.steps_left
    }

    /// Whether a run like this one could take so many steps.
    pub fn affords(&self, steps: u64) -> bool {
        steps <= self.budget
    }

    pub fn is_abandoned(&self) -> bool {
        self.is_exhausted && self.effort.is_thorough
    }

    #[inline]
    fn operand(&mut self, frame: &Frame<'_>, state: &mut State, operand: Operand) -> Term {
        let temp = match operand {
            Operand::Const(id) => return self.constants[frame.id.index()][id.index()],
            Operand::Temp(temp) => temp,
        };
        let Some(cell) = frame.temp_cells[temp.index()] else {
            return self.temps[(frame.first_temp + temp.0) as usize];
        };
        match self.terms.get(state, cell) {
            Some(term) => {
                self.terms.current(&mut state.known, term);
                term
            }
            None => self.unknown(self.plan.cells[cell].repr, Cause::Untracked.into()),
        }
    }

    #[inline]
    fn define(&mut self, frame: &Frame<'_>, state: &mut State, temp: Temp, term: Term) {
        let index = frame.first_temp + temp.0;
        self.temps[index as usize] = term;
        if let Some(cell) = frame.temp_cells[temp.index()] {
            self.terms.put(state, cell, term);
        }
        if self.plan.pre_analysis.is_threshold[index as usize] {
            let abstract_value = self.terms.abstract_value(state.known, term);
            let (low, high) = abstract_value.range.ends();
            let ends = [
                Threshold { value: low, origin: abstract_value.low },
                Threshold { value: high, origin: abstract_value.high },
            ];
            self.threshold_ends.insert(index, ends);
        }
        if (self.effort.observes || self.barriers.is_some()) && frame.role == Role::Own {
            let range = self.terms.abstract_value(state.known, term).range.clone();
            self.log.push(Event::Defined(frame.id, temp, Box::new(range)));
        }
    }

    fn unknown(&mut self, repr: Repr, origin: BoundOrigin) -> Term {
        self.terms.atom(repr, AbstractValue::new(Range::all(repr), origin))
    }

    fn temp_repr(&self, frame: &Frame<'_>, temp: Temp) -> Repr {
        self.plan.model.repr(frame.body.temps[temp.index()].0)
    }
}

fn constants_of(plan: &Plan<'_>, frame: &Frame<'_>, terms: &mut Terms) -> Vec<Term> {
    let term = |(ty, value): &(_, _)| {
        let (repr, range) = (plan.model.repr(*ty), Range::constant(value));
        let is_extreme = |format: scanproof_base::IntType| {
            range
                .as_integer()
                .is_some_and(|it| it != 0 && format.bits > 1 && (it == format.min() || it == format.max()))
        };
        // A standard counter stops at the end of its type, and how far it gets is up to the outside.
        if frame.role == Role::Standard && int_format(repr).is_some_and(is_extreme) {
            terms.atom(repr, AbstractValue::new(range, Cause::Outside))
        } else {
            terms.constant(repr, range)
        }
    };
    frame.body.constants.iter().map(term).collect()
}
