//! What is worked out once before a run: which bodies it enters, and which cell each place stands for.

mod calls;
mod carried;
mod cells;
mod frame;
mod hints;
mod idioms;
mod sharing;
mod start;

pub(crate) use calls::CallPlan;
pub(crate) use cells::{CellInfo, Cells, Link};
pub(crate) use frame::{Frame, FrameId, Location, Role};
pub(crate) use hints::{Hints, Limit};
pub(crate) use sharing::Sharing;
pub(crate) use start::free_value;

use rustc_hash::FxHashMap;
use scanproof_ir::InstrId;
use scanproof_model::{Model, PouId, VarId};

use crate::state::Cell;
use crate::{Context, Values, family};

/// Instructions that may be planned for calls on the running instance, beyond a multiple of the family's own.
const OWN_CALL_BUDGET: usize = 4_000;
const OWN_CALL_FACTOR: usize = 4;
/// Instructions that may be planned for calls of other POUs, where those are followed.
const FOREIGN_CALL_BUDGET: usize = 2_000;

const FOREIGN_CALL_FACTOR: usize = 2;

/// Any instruction may have to touch every cell that has aliases. This bounds the product of the two.
const MAX_ALIAS_WORK: usize = 2_000_000;

/// Which calls are entered, besides those on the running instance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Following {
    /// Timers and counters whose numbers are read.
    Standard,
    /// Also light functions and private instances.
    Light,
    /// Whatever fits in the budget, since nothing else runs.
    All,
}

pub(crate) struct Plan<'a> {
    pub values: &'a dyn Values,
    pub model: &'a dyn Model,
    pub family: PouId,
    pub context: Context,
    pub cells: Cells,
    /// A frame follows the one that calls it, and their steps, temporaries and blocks are numbered in that order.
    pub frames: Vec<Frame<'a>>,
    /// They run once, in order, before the first cycle.
    pub starters: Vec<FrameId>,
    /// They run again and again, in any order.
    pub entries: Vec<FrameId>,
    /// By step.
    pub calls: FxHashMap<u32, CallPlan>,
    /// For each aggregate that is copied, by step and target: pairs of a leaf and the leaf that it is copied from.
    pub copies: FxHashMap<(u32, Cell), Vec<(Cell, Cell)>>,
    pub sharing: Sharing,
    pub hints: Hints,
    /// By cell: a cycle may read what the cycle before left in it.
    pub is_carried: Vec<bool>,
    following: Following,
    own_budget: usize,
    foreign_budget: usize,
    /// Step, target and source.
    pending_copies: Vec<(u32, Cell, Cell)>,
}

impl<'a> Plan<'a> {
    pub fn new(values: &'a dyn Values, family: PouId, context: Context, following: Following) -> Self {
        let model = values.model();
        let size: usize =
            context.entries.iter().filter_map(|&it| values.body(it)).map(|it| it.instructions.len()).sum();
        // With nothing known of the instance there is little to gain, and each call that is left starts another plan.
        let spare = if context.state_is_unknown { 0 } else { OWN_CALL_BUDGET };
        let mut plan = Self {
            values,
            model,
            family,
            cells: Cells::new(values, family),
            context,
            frames: Vec::new(),
            starters: Vec::new(),
            entries: Vec::new(),
            calls: FxHashMap::default(),
            copies: FxHashMap::default(),
            sharing: Sharing::default(),
            hints: Hints::default(),
            is_carried: Vec::new(),
            following,
            own_budget: spare + OWN_CALL_FACTOR * size,
            foreign_budget: FOREIGN_CALL_BUDGET + FOREIGN_CALL_FACTOR * size,
            pending_copies: Vec::new(),
        };
        if !plan.context.state_is_unknown {
            plan.starters = family::starters(model, family).filter_map(|pou| plan.add_entry(pou)).collect();
        }
        plan.entries = plan.context.entries.clone().into_iter().filter_map(|pou| plan.add_entry(pou)).collect();
        if following == Following::All {
            // A simulation shows located variables that no code names, and those may share memory with others.
            for &field in model.pou(family).fields.iter().filter(|&&it| model.variable(it).address.is_some()) {
                plan.cells.field(values, Cells::THIS, field);
            }
        }
        plan.cells.limit_aliases(MAX_ALIAS_WORK / (plan.extent()[0] as usize + 1));
        plan.pair_copies();
        plan.sharing = Sharing::new(model, &plan.cells);
        plan.finish_calls();
        plan.hints = Hints::new(&plan);
        plan.recognize_idioms();
        plan.is_carried = plan.carried_cells();
        plan
    }

    pub fn frame(&self, id: FrameId) -> &Frame<'a> {
        &self.frames[id.index()]
    }

    /// The cell of a variable that `frame` can name, if some code does.
    pub fn cell_of(&self, frame: FrameId, variable: VarId) -> Option<Cell> {
        let scope = &self.frame(frame).scope;
        let bound = scope.bindings.iter().find(|it| it.0 == variable).map(|it| it.1);
        let in_frame = |frame| self.cells.find(None, Link::Frame(frame, variable));
        bound
            .or_else(|| self.cells.find(Some(scope.this), Link::Field(variable)))
            .or_else(|| self.cells.find(None, Link::Static(variable)))
            .or_else(|| in_frame(frame).or_else(|| in_frame(scope.owner?)))
    }

    pub fn has_loops(&self) -> bool {
        self.frames.iter().any(|frame| frame.loop_ends.iter().any(|&end| end != 0))
    }

    pub fn locate(&self, step: u32) -> (&Frame<'a>, InstrId) {
        let frame = &self.frames[self.frames.partition_point(|frame| frame.first_step <= step) - 1];
        (frame, InstrId(step - frame.first_step))
    }

    /// How many steps, temporaries and blocks the frames have.
    pub fn extent(&self) -> [u32; 3] {
        self.frames.last().map_or([0; 3], |last| {
            let (steps, temps) = (last.body.instructions.len() as u32, last.body.temps.len() as u32);
            [last.first_step + steps, last.first_temp + temps, last.exit() + 1]
        })
    }

    /// Gives each leaf that an aggregate is copied to a leaf to come from. Later copies go first, since a copy of a
    /// copy needs leaves in the first source too.
    fn pair_copies(&mut self) {
        let copies = std::mem::take(&mut self.pending_copies);
        for &(step, target, source) in copies.iter().rev().chain(&copies) {
            let leaves = self.cells.leaves(target);
            let pairs = leaves.into_iter().map(|leaf| (leaf, self.cells.mirror(self.values, leaf, target, source)));
            self.copies.insert((step, target), pairs.collect());
        }
    }
}
