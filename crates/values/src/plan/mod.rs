//! What is worked out once before a run: which bodies it enters, and which cell each place stands for.
//!
//! A body that is entered at two calls has two frames. A *point* numbers one instruction in one frame.

mod calls;
mod carried;
mod cells;
mod frame;
mod idioms;
mod pre_analysis;
mod sharing;
mod start;

pub(crate) use calls::CallPlan;
pub(crate) use cells::{CellInfo, Cells, Link};
pub(crate) use frame::{Frame, FrameId, Location, Role};
pub(crate) use pre_analysis::{PreAnalysis, ThresholdSource};
pub(crate) use sharing::Sharing;
pub(crate) use start::free_value;

use rustc_hash::FxHashMap;
use scanproof_dataflow::Base;
use scanproof_ir::InstrId;
use scanproof_model::{Model, PouId, VarId};

use crate::context::Reach;
use crate::state::Cell;
use crate::{Budget, Callback, Context, Limits, Values, family};

/// How many program points, temporaries and blocks the frames of a plan have.
#[derive(Clone, Copy, Default)]
pub(crate) struct Extent {
    pub points: u32,
    pub temps: u32,
    pub blocks: u32,
}

/// Which calls are entered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Following {
    /// None, and no summary is asked for. The plan is of one call of one body.
    None,
    /// Those on the running instance, and timers and counters whose numbers are read.
    Standard,
    /// Also light functions and private instances.
    Light,
    /// Whatever fits in the budget, since nothing else runs.
    All,
}

pub(crate) struct Plan<'a> {
    pub values: &'a dyn Values,
    pub model: &'a dyn Model,
    pub limits: &'static Limits,
    pub family: PouId,
    pub context: Context,
    pub cells: Cells,
    /// A frame follows the one that calls it, and their points, temporaries and blocks are numbered in that order.
    pub frames: Vec<Frame<'a>>,
    /// They run once, in order, before the first cycle.
    pub starters: Vec<FrameId>,
    /// They run again and again, in any order.
    pub entries: Vec<FrameId>,
    /// By point.
    pub calls: FxHashMap<u32, CallPlan>,
    /// For each aggregate that is copied, by point and target: pairs of a leaf and the leaf that it is copied from.
    pub copies: FxHashMap<(u32, Cell), Vec<(Cell, Cell)>>,
    /// The members that may run in the middle of this plan's calls, from code that it does not enter.
    pub callbacks: Vec<Callback>,
    pub sharing: Sharing,
    pub pre_analysis: PreAnalysis,
    /// By cell: a cycle may read what the cycle before left in it.
    pub is_carried: Vec<bool>,
    misses_calls: bool,
    following: Following,
    own_budget: u64,
    foreign_budget: u64,
    /// Point, target and source.
    pending_copies: Vec<(u32, Cell, Cell)>,
}

impl<'a> Plan<'a> {
    pub fn new(values: &'a dyn Values, family: PouId, context: Context, following: Following) -> Self {
        let (model, limits) = (values.model(), values.limits());
        let size: usize =
            context.entries.iter().filter_map(|&it| values.body(it)).map(|it| it.instructions.len()).sum();
        // With nothing known of the instance there is little to gain, and each call that is left starts another plan.
        let own_calls =
            if context.state_is_unknown { Budget { fixed: 0, ..limits.own_calls } } else { limits.own_calls };
        let mut plan = Self {
            values,
            model,
            limits,
            family,
            cells: Cells::new(values, family),
            context,
            frames: Vec::new(),
            starters: Vec::new(),
            entries: Vec::new(),
            calls: FxHashMap::default(),
            copies: FxHashMap::default(),
            callbacks: Vec::new(),
            sharing: Sharing::default(),
            pre_analysis: PreAnalysis::default(),
            is_carried: Vec::new(),
            misses_calls: false,
            following,
            own_budget: own_calls.for_size(size as u64),
            foreign_budget: limits.foreign_calls.for_size(size as u64),
            pending_copies: Vec::new(),
        };
        if !plan.context.state_is_unknown {
            plan.starters = family::starters(model, family).filter_map(|pou| plan.add_entry(pou)).collect();
            plan.callbacks = values.callbacks(family);
        }
        let start_up_frames = plan.frames.len();
        plan.entries = plan.context.entries.clone().into_iter().filter_map(|pou| plan.add_entry(pou)).collect();
        if following == Following::All {
            // A simulation shows located variables that no code names, and those may share memory with others.
            for &field in model.pou(family).fields.iter().filter(|&&it| model.variable(it).address.is_some()) {
                plan.cells.field(values, Cells::THIS, field);
            }
        }
        if following == Following::None {
            plan.cells.assume_steady();
        }
        plan.cells.limit_aliases(plan.limits.alias_work / (plan.extent().points as usize + 1));
        plan.pair_copies();
        if following != Following::All {
            plan.allow_for_restarts(start_up_frames);
        }
        plan.sharing = Sharing::new(model, &plan.cells);
        plan.finish_calls();
        let mut unfollowed = plan.calls.values().filter(|it| it.reach == Reach::MidCycle).flat_map(|it| &it.targets);
        plan.misses_calls = !plan.callbacks.is_empty() || unfollowed.any(|it| it.0 == family);
        plan.pre_analysis = PreAnalysis::new(&plan);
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

    pub fn locate(&self, point: u32) -> (&Frame<'a>, InstrId) {
        let frame = &self.frames[self.frames.partition_point(|frame| frame.first_point <= point) - 1];
        (frame, InstrId(point - frame.first_point))
    }

    pub fn extent(&self) -> Extent {
        self.frames.last().map_or_else(Extent::default, |last| Extent {
            points: last.first_point + last.body.instructions.len() as u32,
            temps: last.first_temp + last.body.temps.len() as u32,
            blocks: last.exit() + 1,
        })
    }

    /// Start-up runs again after a power cut, and then finds in RETAIN variables whatever the run before has left.
    fn allow_for_restarts(&mut self, start_up_frames: usize) {
        let (frames, cells) = (&self.frames[..start_up_frames], &self.cells);
        let end = frames.last().map_or(0, |last| last.point(InstrId::new(last.body.instructions.len())));
        let calls_unseen =
            self.calls.iter().any(|(&point, call)| point < end && call.base == Base::This && call.entered.is_none());
        let touched: Vec<_> = match calls_unseen {
            true => cells.leaves(Cells::THIS).into_vec(),
            false => frames.iter().flat_map(|it| &it.locations).flat_map(|it| cells.leaves(it.cell)).collect(),
        };
        for leaf in touched {
            if self.cells[leaf].traits.retained && !self.cells[leaf].traits.fixed {
                self.cells.hide_start(leaf);
            }
        }
    }

    /// Whether the member may run in a state that no run of this plan has.
    pub fn misses_calls_of(&self, pou: PouId) -> bool {
        self.callbacks.iter().any(|it| it.member == pou)
            || (self.misses_calls && pou != self.family && self.values.pou_facts(pou).called)
    }

    /// Gives each leaf that an aggregate is copied to a leaf to come from. Later copies go first, since a copy of a
    /// copy needs leaves in the first source too.
    fn pair_copies(&mut self) {
        let copies = std::mem::take(&mut self.pending_copies);
        for &(point, target, source) in copies.iter().rev().chain(&copies) {
            let leaves = self.cells.leaves(target);
            let pairs = leaves.into_iter().map(|leaf| (leaf, self.cells.mirror(self.values, leaf, target, source)));
            self.copies.insert((point, target), pairs.collect());
        }
    }
}
