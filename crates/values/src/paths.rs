//! The ranges within one call of one body, for rules that ask which paths are possible.
//!
//! Nothing is assumed of the instance or the arguments and no call is followed, so an answer depends on this body
//! alone. What another task or a missing library holds is taken to stay the same during the call. So the answers can
//! tell a rule what the author had in mind, but prove nothing.

use std::cell::Cell;

use rustc_hash::FxHashMap;
use scanproof_base::OverflowMode;
use scanproof_ir::{BlockId, InstrId, Temp};
use scanproof_model::{PouId, VarId};

use crate::plan::{Following, Plan};
use crate::run::{Effort, Event, Run};
use crate::{Context, Range, Values};

pub struct PathAnalysis<'a> {
    plan: Plan<'a>,
    /// All questions about one body share a budget, since a rule may ask one for each variable.
    steps_left: Cell<u64>,
}

/// Where paths end. Both lists ascend.
#[derive(Default)]
pub struct Barriers {
    pub instructions: Vec<InstrId>,
    /// The blocks that end in a CASE whose ELSE is not taken.
    pub closed_switches: Vec<BlockId>,
}

/// What holds on the paths that pass no barrier.
#[derive(Default)]
pub struct Paths {
    /// By `BlockId`.
    entered: Vec<bool>,
    left: Vec<bool>,
    temps: FxHashMap<Temp, Range>,
    arguments: FxHashMap<(InstrId, VarId), Range>,
}

impl<'a> PathAnalysis<'a> {
    pub fn new(values: &'a dyn Values, pou: PouId) -> Self {
        let plan = Plan::new(values, values.model().container(pou), Context::mid_cycle(pou), Following::None);
        let steps_left = Cell::new(plan.limits.quick_budget.for_size(plan.extent().points.into()));
        Self { plan, steps_left }
    }

    /// `None` once the budget is spent.
    pub fn follow(&self, barriers: &Barriers) -> Option<Paths> {
        let quick = Effort::quick(OverflowMode::Wrap);
        for effort in [Effort { is_thorough: true, ..quick }, quick] {
            if self.steps_left.get() == 0 {
                break;
            }
            let mut run = Run::new(&self.plan, effort);
            run.barriers = Some(barriers);
            run.run();
            let cost = run.steps_taken() + u64::from(self.plan.extent().points);
            self.steps_left.set(self.steps_left.get().saturating_sub(cost));
            if !run.is_exhausted {
                return Some(Paths::new(&self.plan, &run.log));
            }
        }
        None
    }
}

impl Paths {
    /// The plan has one frame, so a point is the number of its instruction.
    fn new(plan: &Plan<'_>, log: &[Event]) -> Self {
        let none = vec![false; plan.extent().blocks as usize];
        let mut paths = Self { entered: none.clone(), left: none, ..Self::default() };
        let widen = |known: &mut Range, range: &Range| *known = known.join(range);
        for event in log {
            match event {
                Event::Reached(_, block) => paths.entered[block.index()] = true,
                Event::Left(block) => paths.left[block.index()] = true,
                Event::Defined(_, temp, range) => widen(paths.temps.entry(*temp).or_insert(Range::EMPTY), range),
                Event::Called(point, arguments) => {
                    for (input, value) in arguments {
                        widen(paths.arguments.entry((InstrId(*point), *input)).or_insert(Range::EMPTY), &value.range);
                    }
                }
                _ => {}
            }
        }
        paths
    }

    pub fn enters(&self, block: BlockId) -> bool {
        self.entered[block.index()]
    }

    pub fn leaves(&self, block: BlockId) -> bool {
        self.left[block.index()]
    }

    /// The values of a temporary where it is defined. `None` if no path gets there.
    pub fn temp(&self, temp: Temp) -> Option<&Range> {
        self.temps.get(&temp)
    }

    /// The values of an input at a call. `None` if no path gets there.
    pub fn argument(&self, call: InstrId, input: VarId) -> Option<&Range> {
        self.arguments.get(&(call, input))
    }
}
