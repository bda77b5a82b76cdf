//! Calls: into the callee's body, by its summary, or into the unknown.

use scanproof_dataflow::{Access as Use, Base};
use scanproof_ir::{Call, External, InstrId, Op};
use scanproof_model::{Owner, PouKind, Repr, SectionKind, VarId};

use super::memory::Access;
use super::{Event, Run};
use crate::domain::{AbstractValue, BoundOrigin, Cause, Source};
use crate::plan::{CallPlan, Frame, Link, free_value};
use crate::state::{Cell, Shape, State, Term};
use crate::{Context, Summary, family};

impl<'p, 'a> Run<'p, 'a> {
    #[inline]
    pub(super) fn entered_call(&self, frame: &'p Frame<'a>, at: InstrId) -> Option<(InstrId, &'a Call, &'p Frame<'a>)> {
        let Op::Call(call) = &frame.body.instruction(at).op else { return None };
        Some((at, call, self.plan.frame(self.plan.calls[&frame.point(at)].entered?)))
    }

    /// Starts the variables of a frame. Nobody has passed arguments to an entry.
    pub(super) fn start_frame(&mut self, frame: &Frame<'_>, state: &mut State) {
        let plan = self.plan;
        self.spend(frame.variables.len());
        for &leaf in &frame.variables {
            let variable = plan.cells[plan.cells[leaf].root].variable().map(|it| plan.model.variable(it));
            let is_given = variable.is_some_and(|it| matches!(it.section, SectionKind::Input | SectionKind::InOut));
            let is_borrowed = |it: &scanproof_model::Variable| {
                it.owner != Owner::Pou(frame.body.pou)
                    && matches!(plan.model.pou(frame.body.pou).kind, PouKind::Action | PouKind::Transition)
            };
            let term = if variable.is_some_and(is_borrowed) && !plan.cells[leaf].traits.fixed {
                self.terms.atom(plan.cells[leaf].repr, plan.unknown(leaf, Cause::Untracked))
            } else if plan.cells[leaf].traits.floating || (is_given && frame.caller.is_none()) {
                self.terms.atom(plan.cells[leaf].repr, plan.given_value(leaf))
            } else {
                self.initial_term(leaf)
            };
            self.terms.put(state, leaf, term);
        }
        self.forget_heap(state);
    }

    pub(super) fn initial_term(&mut self, leaf: Cell) -> Term {
        let info = &self.plan.cells[leaf];
        let shape = if info.dimensions > 0 { Shape::Table(leaf) } else { Shape::Atom };
        self.terms.fresh(shape, info.repr, self.plan.initial_value(leaf, &[]))
    }

    pub(super) fn enter_call(
        &mut self,
        frame: &Frame<'_>,
        at: InstrId,
        call: &Call,
        callee: &Frame<'_>,
        mut state: State,
    ) -> State {
        let plan = &self.plan.calls[&frame.point(at)];
        self.observe(frame, Event::Before(frame.point(at), state));
        if !plan.targets.is_empty() {
            let arguments = self.arguments(frame, &mut state, call, plan);
            self.log.push(Event::Called(frame.point(at), arguments.into()));
        }
        self.start_frame(callee, &mut state);
        for (&cell, &(_, value)) in plan.parameters.iter().zip(&call.inputs) {
            self.assign(frame, at, &mut state, &Access::whole(cell), value);
        }
        state
    }

    pub(super) fn leave_call(
        &mut self,
        frame: &Frame<'_>,
        at: InstrId,
        call: &Call,
        callee: &Frame<'_>,
        state: &mut State,
    ) {
        for &(output, temp) in &call.outputs {
            let output = family::corresponding(self.plan.model, call.callee, callee.body.pou, output);
            let term = match callee.outputs.iter().find(|it| Some(it.0) == output) {
                Some(&(_, cell)) => self.read(state, &Access::whole(cell)),
                None => self.unknown(self.temp_repr(frame, temp), Cause::Call.into()),
            };
            self.define(frame, state, temp, term);
        }
        let ended = callee.variables.iter().chain(callee.temp_cells.iter().flatten());
        self.terms.put_all(state, ended.map(|&cell| (cell, None)));
        self.observe(frame, Event::After(frame.point(at), *state));
    }

    /// The value of each parameter, as the callee that is named sees it.
    fn arguments(
        &mut self,
        frame: &Frame<'_>,
        state: &mut State,
        call: &Call,
        plan: &CallPlan,
    ) -> Vec<(VarId, AbstractValue)> {
        let mut terms: Vec<_> =
            call.inputs.iter().map(|&(input, value)| (input, self.operand(frame, state, value))).collect();
        for &(parameter, place) in &call.in_outs {
            terms.push((parameter, self.load(frame, 0, state, place)));
        }
        if let Some(receiver) = call.receiver.filter(|_| !plan.inputs.is_empty()) {
            let instance = self.access(frame, state, frame.location(receiver));
            for &(input, cell) in plan.inputs.iter().filter(|_| Some(instance.cell) == plan.receiver) {
                terms.push((input, self.read(state, &instance.part(cell))));
            }
        }
        let known = terms
            .into_iter()
            .map(|(id, term)| (id, self.terms.abstract_value(state.known, term).clone().without_sources()));
        let mut arguments: Vec<_> = known.collect();
        for &parameter in &self.plan.model.pou(call.callee).parameters {
            if !arguments.iter().any(|it| it.0 == parameter) {
                arguments.extend(Context::omitted(self.plan.model, parameter).map(|value| (parameter, value)));
            }
        }
        arguments
    }

    pub(super) fn summarize_call(&mut self, frame: &Frame<'_>, at: InstrId, state: &mut State, call: &Call) {
        let (point, model) = (frame.point(at), self.plan.model);
        let plan = &self.plan.calls[&point];
        let arguments = self.arguments(frame, state, call, plan);
        let (summary, floor) = self.summary_for(state, plan, &arguments);
        if !plan.targets.is_empty() || self.barriers.is_some() {
            self.log.push(Event::Called(point, arguments.into()));
        }
        let outcome = |id: VarId| {
            let abstract_value =
                summary.as_ref()?.value(family::corresponding(model, call.callee, plan.callee, id).unwrap_or(id))?;
            Some(abstract_value.clone().map_origins(|it| it.at_least(floor)).or_at(Source::Point(point)))
        };
        let unknown = BoundOrigin::new(plan.unknown, Source::Point(point));
        let receiver = call.receiver.filter(|_| plan.base != Base::This);
        let receiver = receiver.map(|place| self.access(frame, state, frame.location(place)));
        self.forget(state, &plan.clobbered, unknown);
        self.forget_heap(state);
        if let Some(instance) = receiver {
            self.update_instance(state, &instance, unknown, &outcome);
        }
        for &(parameter, place) in call.in_outs.iter().filter(|it| !model.variable(it.0).constant) {
            if plan.summary.is_some() && !self.plan.values.variable_facts(parameter).may_be_written() {
                continue;
            }
            let location = frame.location(place);
            let access = self.access(frame, state, location);
            match outcome(parameter).filter(|_| self.plan.cells[access.cell].is_leaf() && location.bits.is_none()) {
                Some(abstract_value) => {
                    let term = self.terms.atom(self.plan.cells[access.cell].repr, abstract_value);
                    self.write(state, &access, term);
                }
                None => self.scramble(state, &access, unknown),
            }
        }
        for &(output, temp) in &call.outputs {
            let repr = self.temp_repr(frame, temp);
            let term = match outcome(output) {
                Some(abstract_value) => self.terms.atom(repr, abstract_value),
                None => self.unknown(repr, unknown),
            };
            self.define(frame, state, temp, term);
        }
    }

    /// With the least cause that its bounds may claim: they are no reason to warn unless it fits this call.
    fn summary_for(
        &mut self,
        state: &State,
        plan: &CallPlan,
        arguments: &[(VarId, AbstractValue)],
    ) -> (Option<std::sync::Arc<Summary>>, Cause) {
        let (model, values) = (self.plan.model, self.plan.values);
        // A summary tells what the other calls leave behind.
        let summary = plan.summary.as_ref().filter(|_| !model.is_constructor(plan.callee));
        let Some(summary) = summary else { return (None, Cause::Call) };
        if let Some(receiver) = plan.receiver {
            let is_free = |id: VarId, abstract_value: &AbstractValue| {
                abstract_value.weakest().cause() == Cause::Outside
                    && abstract_value.range.includes(&free_value(model, model.variable(id).ty).range)
            };
            let is_free_input = |&id: &VarId| {
                let term =
                    self.plan.cells.find(Some(receiver), Link::Field(id)).and_then(|cell| self.terms.get(state, cell));
                model.variable(id).section != SectionKind::Input
                    || term.is_some_and(|it| is_free(id, self.terms.abstract_value(state.known, it)))
            };
            let fits = model.fields(self.plan.cells[receiver].ty).iter().all(is_free_input)
                && arguments.iter().all(|it| is_free(it.0, &it.1));
            return (Some(summary.clone()), if fits && !summary.has_members { Cause::Own } else { Cause::Call });
        }
        let context = Context::of_call(plan.callee, arguments.to_vec()).canonical(model);
        if context.is_free() {
            (Some(summary.clone()), Cause::Own)
        } else if summary.is_light && !self.is_exhausted {
            self.spend(self.plan.limits.summary_steps);
            (Some(values.summary_in(plan.callee, &context)), Cause::Own)
        } else {
            (Some(summary.clone()), Cause::Call)
        }
    }

    fn update_instance(
        &mut self,
        state: &mut State,
        instance: &Access,
        unknown: BoundOrigin,
        outcome: &dyn Fn(VarId) -> Option<AbstractValue>,
    ) {
        let (plan, before) = (self.plan, *state);
        let info = &plan.cells[instance.cell];
        if info.repr != Repr::Aggregate && info.traits.untracked.is_none() {
            return self.forget(state, &plan.sharing.exposed, unknown);
        }
        self.scramble(state, instance, unknown);
        for &part in info.children.iter().filter(|_| unknown.cause() != Cause::Missing) {
            let Some(id) = plan.cells[part].variable() else { continue };
            let is_left_alone = plan.model.variable(id).section == SectionKind::Input && {
                let facts = plan.values.variable_facts(id);
                let by_anyone = facts.named.without(Use::ARGUMENT).any(Use::WRITES | Use::ESCAPES);
                !(by_anyone || info.traits.escaped || info.traits.floating)
            };
            if is_left_alone {
                let kept: smallvec::SmallVec<[_; 2]> =
                    plan.cells.leaves(part).into_iter().map(|leaf| (leaf, self.terms.get(&before, leaf))).collect();
                self.terms.put_all(state, kept.into_iter());
            } else if let Some(abstract_value) = outcome(id).filter(|_| plan.cells[part].is_leaf()) {
                let term = self.terms.atom(plan.cells[part].repr, abstract_value);
                self.write(state, &instance.part(part), term);
            }
        }
    }

    pub(super) fn call_external(&mut self, frame: &Frame<'_>, point: u32, state: &mut State, external: &External) {
        let unknown = BoundOrigin::new(Cause::Missing, Source::Point(point));
        for &place in &external.places {
            let access = self.access(frame, state, frame.location(place));
            self.scramble(state, &access, unknown);
        }
        let is_size = external.name.is("__SIZEOF");
        if !is_size {
            self.forget(state, &self.plan.sharing.exposed, unknown);
            self.forget_heap(state);
        }
        for &result in &external.results {
            let repr = self.temp_repr(frame, result);
            let all = crate::Range::all(repr);
            let term =
                self.terms.atom(repr, AbstractValue::new(if is_size { all.without_zero() } else { all }, unknown));
            self.define(frame, state, result, term);
        }
    }
}
