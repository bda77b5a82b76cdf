//! Decides for each call whether the run enters the callee or takes its summary.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use scanproof_dataflow::{Access, Base, VarSet};
use scanproof_ir::{Body, Call, Dispatch, InstrId, Root};
use scanproof_model::{Origin, PouId, PouKind, Repr, SectionKind, Storage, Type, VarId};

use super::frame::Scope;
use super::{Cells, Following, FrameId, Link, Location, Plan, Role};
use crate::context::Reach;
use crate::domain::Cause;
use crate::state::Cell;
use crate::{Summary, family};

pub(crate) struct CallPlan {
    /// What runs, as far as that is known.
    pub callee: PouId,
    pub base: Base,
    pub receiver: Option<Cell>,
    pub entered: Option<FrameId>,
    /// The cell of each of the call's inputs, if the callee is entered.
    pub parameters: Vec<Cell>,
    pub summary: Option<Arc<Summary>>,
    /// Of whatever the summary does not give.
    pub unknown: Cause,
    /// The families that want to know the arguments, each with the member that runs.
    pub targets: Vec<(PouId, PouId)>,
    /// The one of them that the receiver must belong to, if there is only one.
    pub certain_target: Option<PouId>,
    pub reach: Reach,
    /// The inputs of the receiver.
    pub inputs: Vec<(VarId, Cell)>,
    /// The leaves that it may change other than as its receiver or an argument.
    pub clobbered: Rc<[Cell]>,
}

impl Plan<'_> {
    pub(super) fn plan_call(&mut self, id: FrameId, at: InstrId, call: &Call) {
        let frame = self.frame(id);
        let (point, base) = (frame.point(at), Base::of_receiver(self.model, frame.body, call));
        let location = call.receiver.map(|place| frame.location(place).clone());
        let receiver = location.as_ref().map(|it| it.cell);
        let block = receiver.and_then(|cell| match *self.model.ty(self.cells[cell].ty) {
            Type::Instance(block) | Type::Interface(block) => Some(block),
            _ => None,
        });
        let family = block.unwrap_or(self.model.container(call.callee));
        let runs = self.possible_callees(call, family, receiver);
        let is_private = receiver.is_none_or(|cell| self.is_private(cell));
        let mut plan = CallPlan {
            callee: call.callee,
            base,
            receiver,
            entered: None,
            parameters: Vec::new(),
            summary: None,
            unknown: Cause::Call,
            targets: Vec::new(),
            certain_target: None,
            reach: if is_private { Reach::Private } else { Reach::Shared },
            inputs: Vec::new(),
            clobbered: Rc::default(),
        };
        let only = runs.first().map(|it| it.1).filter(|&first| runs.iter().all(|it| it.1 == first));
        let is_interface = self.model.pou(family).kind == PouKind::Interface;
        let body = only.filter(|_| !is_interface).and_then(|callee| self.values.body(callee));
        match body {
            // An empty method is there to be overridden, perhaps outside the project.
            Some(body) if call.dispatch == Dispatch::Static || !body.instructions.is_empty() => plan.callee = body.pou,
            _ => plan.unknown = Cause::Missing,
        }
        // An exception may leave the callee half way, and the caller then goes on from there.
        let catches = self.values.usage(self.frame(id).body.pou).catches;
        let body = body.filter(|_| plan.unknown != Cause::Missing && !catches);
        if self.following == Following::None {
            self.plan_inputs(&mut plan);
        } else if base == Base::This {
            plan.entered = body.and_then(|body| self.enter(id, at, call, body, &mut plan));
            plan.reach = Reach::MidCycle;
            plan.targets = if plan.entered.is_none() { runs } else { Vec::new() };
        } else {
            self.plan_foreign_call(&mut plan, family, runs, body.is_some());
            let is_plain = location.is_none_or(|it| it.indexes.is_empty() && it.address.is_none());
            if let Some(body) = body.filter(|_| is_plain && self.is_worth_entering(family, &plan)) {
                plan.entered = self.enter(id, at, call, body, &mut plan);
            }
        }
        self.calls.insert(point, plan);
    }

    /// Each family that the receiver may belong to, with what the call runs there.
    fn possible_callees(&self, call: &Call, family: PouId, receiver: Option<Cell>) -> Vec<(PouId, PouId)> {
        let may_be_heir = receiver.is_some_and(|cell| {
            let info = &self.cells[cell];
            cell == Cells::THIS
                || info.traits.floating
                || matches!(info.link, Link::Pointee(_))
                || info.repr != Repr::Aggregate
        });
        let heirs = if may_be_heir { self.model.descendants(family) } else { Vec::new() };
        let blocks = std::iter::once(family).chain(heirs).filter(|&it| self.model.pou(it).kind != PouKind::Interface);
        let runs = |block| match (call.dispatch, self.model.pou(call.callee).owner) {
            (Dispatch::Static, _) => call.callee,
            (Dispatch::Dynamic, Some(_)) => self.model.dispatch(block, call.callee).unwrap_or(call.callee),
            (Dispatch::Dynamic, None) => block,
        };
        blocks.map(|block| (block, runs(block))).collect()
    }

    /// Only the calls in this plan can run it.
    fn is_private(&self, cell: Cell) -> bool {
        let traits = self.cells[cell].traits;
        let mut variables = self.cells.outward(cell).filter_map(|it| self.cells[it].variable());
        let is_handed_out =
            variables.any(|it| self.values.variable_facts(it).named.any(Access::BIND | Access::BIND_CONSTANT));
        !(traits.outside.is_some() || traits.untracked.is_some() || traits.escaped || traits.floating || is_handed_out)
    }

    fn plan_foreign_call(&mut self, plan: &mut CallPlan, family: PouId, runs: Vec<(PouId, PouId)>, is_known: bool) {
        let values = self.values;
        let is_single = runs.len() == 1;
        let mut instantiated =
            runs.iter().map(|it| it.0).filter(|&it| is_single || values.pou_facts(it).is_instantiated);
        plan.certain_target = instantiated.next().filter(|_| instantiated.next().is_none());
        for (block, callee) in runs {
            if values.is_cyclic(block) {
                plan.targets.extend((self.following == Following::All).then_some((block, callee)));
                continue;
            }
            let summary = values.summary(block);
            if summary.has_alarms && self.model.pou(block).origin == Origin::Project {
                plan.targets.push((block, callee));
            }
            plan.summary = Some(summary).filter(|_| is_known && is_single && block == family);
        }
        if !plan.targets.is_empty() {
            self.plan_inputs(plan);
        }
    }

    fn plan_inputs(&mut self, plan: &mut CallPlan) {
        if let Some(receiver) = plan.receiver {
            let fields = self.model.fields(self.cells[receiver].ty).iter().copied();
            let inputs = fields.filter(|&it| self.model.variable(it).section == SectionKind::Input);
            plan.inputs = inputs.map(|it| (it, self.cells.field(self.values, receiver, it))).collect();
        }
    }

    fn is_worth_entering(&self, family: PouId, plan: &CallPlan) -> bool {
        let is_light = plan.summary.as_ref().is_some_and(|it| it.is_light && !it.has_uncalled_members);
        if self.following == Following::All {
            return true;
        }
        if !is_light || plan.reach != Reach::Private || family::starters(self.model, family).next().is_some() {
            return false;
        }
        if self.model.pou(family).origin != Origin::Standard {
            return self.following == Following::Light;
        }
        // What a timer or counter gives in ET or CV depends on its preset; its BOOL outputs can be anything.
        let is_read_number = |&cell: &Cell| {
            let variable = self.cells[cell].variable().map(|it| self.model.variable(it));
            self.cells[cell].repr != Repr::Bool && variable.is_some_and(|it| it.section == SectionKind::Output)
        };
        plan.receiver.is_some_and(|cell| self.cells[cell].children.iter().any(is_read_number))
    }
}

impl<'a> Plan<'a> {
    fn enter(&mut self, id: FrameId, at: InstrId, call: &Call, body: &'a Body, plan: &mut CallPlan) -> Option<FrameId> {
        let caller = self.frame(id);
        let mut stack = std::iter::successors(Some(caller), |it| Some(self.locate(it.caller?).0)).enumerate();
        if stack.any(|(depth, it)| it.body.pou == body.pou || depth == self.limits.call_depth) {
            return None;
        }
        let is_own = plan.base == Base::This;
        let role = if is_own { caller.role } else { Role::Foreign };
        let mut scope = match plan.receiver {
            _ if is_own => caller.scope.clone(),
            receiver => Scope { this: receiver.unwrap_or(Cells::THIS), owner: None, bindings: Vec::new() },
        };
        for &(parameter, place) in &call.in_outs {
            let Location { cell, indexes, bits: None, address: None } = caller.location(place) else { return None };
            let parameter = family::corresponding(self.model, call.callee, body.pou, parameter)?;
            let is_direct = !matches!(caller.body.place(place).root, Root::Missing(_));
            if !indexes.is_empty() || !is_direct {
                return None;
            }
            scope.bindings.insert(0, (parameter, *cell));
        }
        let inputs = call.inputs.iter().map(|&(it, _)| family::corresponding(self.model, call.callee, body.pou, it));
        let inputs = inputs.collect::<Option<Vec<_>>>()?;
        let point = caller.point(at);
        let budget = if role == Role::Own { &mut self.own_budget } else { &mut self.foreign_budget };
        let Some(rest) = budget.checked_sub(body.instructions.len() as u64 + 1) else {
            let limit = if role == Role::Own { "own_calls" } else { "foreign_calls" };
            tracing::debug!(limit, callee = self.model.pou(body.pou).name.as_str(), "the call is not entered");
            return None;
        };
        *budget = rest;
        let callee = self.add_frame(body, Some(point), role, scope);
        let scope = self.frame(callee).scope.clone();
        for (parameter, &(_, value)) in inputs.into_iter().zip(&call.inputs) {
            let cell = self.variable_cell(callee, &scope, body.pou, parameter);
            self.plan_copy(id, at, cell, value);
            plan.parameters.push(cell);
        }
        Some(callee)
    }

    /// Runs once every cell exists.
    pub(super) fn finish_calls(&mut self) {
        self.assign_variables();
        let mut calls = std::mem::take(&mut self.calls);
        let summarized = calls.values().filter(|it| it.entered.is_none());
        let unfollowed: FxHashSet<_> = summarized.filter_map(|it| it.receiver).collect();
        let mut known = FxHashMap::default();
        let mut points: Vec<_> = calls.keys().copied().collect();
        points.sort_unstable();
        for point in points {
            let Some(call) = calls.get_mut(&point) else { continue };
            if call.entered.is_none() {
                let caller = self.locate(point).0;
                let key = (call.callee, call.base, (call.base == Base::This).then_some(caller.id));
                let clobbered = known.entry(key).or_insert_with(|| self.clobbered(call, &caller.scope));
                call.clobbered = Rc::clone(clobbered);
            } else if !call.receiver.is_some_and(|it| unfollowed.contains(&it)) {
                call.targets.clear();
            }
        }
        self.calls = calls;
    }

    fn clobbered(&self, call: &CallPlan, scope: &Scope) -> Rc<[Cell]> {
        let writes = &self.values.effects(call.callee).writes;
        let mut roots = Vec::new();
        let mut collect = |set: &VarSet, accepts: &dyn Fn(Cell) -> bool| match set.listed() {
            Some(listed) => {
                let cells = listed.iter().filter_map(|it| self.sharing.by_variable.get(it)).flatten();
                roots.extend(cells.copied().filter(|&it| accepts(it)));
            }
            None => roots.extend(self.cells.iter().map(|it| it.0).filter(|&it| accepts(it))),
        };
        let storage = |cell: Cell| self.cells[cell].variable().map(|it| self.model.variable(it).storage);
        let is_member = |cell: Cell| self.cells[cell].parent == Some(Cells::THIS);
        collect(&writes.shared, &|cell| is_member(cell) || storage(cell) == Some(Storage::Static));
        match call.base {
            Base::This => collect(&writes.own, &|cell| {
                let info = &self.cells[cell];
                info.parent == Some(scope.this)
                    || matches!(info.link, Link::Frame(owner, _) if Some(owner) == scope.owner)
            }),
            Base::Shared => collect(&writes.own, &is_member),
            Base::Private => {}
        }
        if call.base == Base::This {
            roots.extend(scope.bindings.iter().filter(|it| writes.own.contains(it.0)).map(|it| it.1));
        }
        let mut leaves: Vec<_> = roots.into_iter().flat_map(|root| self.cells.leaves(root)).collect();
        if writes.indirect || !writes.shared.is_empty() || call.base != Base::Private {
            leaves.extend(&self.sharing.exposed);
        }
        if call.base == Base::This && !self.sharing.floating.is_empty() {
            leaves.extend(&self.sharing.bindable);
        }
        if writes.overlaid {
            leaves.extend(&self.sharing.overlaid);
        }
        let overlapped: Vec<_> = leaves.iter().flat_map(|&leaf| self.sharing.overlapping(leaf)).copied().collect();
        leaves.extend(overlapped);
        leaves.retain(|&leaf| self.cells[leaf].is_mutable());
        leaves.sort_unstable();
        leaves.dedup();
        leaves.into()
    }
}
