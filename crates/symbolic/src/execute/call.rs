//! Calls, which are inlined where they can be and otherwise taken at their worst.

use std::rc::Rc;

use scanproof_base::Name;
use scanproof_ir::{Body, Call, Dispatch, LocalId, Status};
use scanproof_model::{Owner, PouId, PouKind, Storage, Type, VarId};

use super::access::Datum;
use super::cell::Selector;
use super::control::Frame;
use super::place::Target;
use super::{BlockOrder, Cell, Executor, Flow, Memory};
use crate::budget::Spent;
use crate::term::{Imprecision, Term};

const CALL_DEPTH: usize = 200;

/// The operands of a call, evaluated in the caller.
struct Arguments {
    inputs: Vec<Datum>,
    in_outs: Vec<Target>,
}

impl<'a> Executor<'a> {
    pub(super) fn run_pou(&mut self, pou: PouId, this: Option<Cell>, mut flow: Flow) -> Result<Option<Flow>, Spent> {
        let Some(body) = self.facts.body(pou) else {
            let cause = Imprecision::Missing(Name::new(self.model.qualified_name(pou)));
            self.forget_reach(pou, this, &mut flow.memory, &cause);
            return Ok(Some(flow));
        };
        let plan = self.plans.entry(pou).or_insert_with(|| Rc::new(BlockOrder::new(body))).clone();
        self.catches_calls |= self.facts.usage(pou).catches && !self.facts.usage(pou).calls.is_empty();
        self.active.push(pou);
        let mut returned = self.run_body(&mut Frame::new(body, plan.clone(), this), flow)?;
        self.active.pop();
        if let Some(flow) = &mut returned {
            // What is missing may have been a RETURN or a jump.
            if body.status != Status::Analyzed {
                self.opaque(pou, this, &mut flow.memory);
            }
            self.clear_locals(body, &plan, &mut flow.memory);
        }
        Ok(returned)
    }

    pub(super) fn call(
        &mut self,
        frame: &mut Frame<'a>,
        mut flow: Flow,
        call: &'a Call,
    ) -> Result<Option<Flow>, Spent> {
        let arguments = Arguments {
            inputs: call.inputs.iter().map(|&(_, value)| self.datum(frame, &flow, value)).collect(),
            in_outs: call.in_outs.iter().map(|&(_, place)| self.target(frame, &flow, place)).collect(),
        };
        let receiver = call.receiver.map(|place| self.target(frame, &flow, place));
        let Some(receivers) = self.receivers(call, receiver.as_ref()) else {
            let cause = self.call_at_its_worst(call, receiver.iter().chain(&arguments.in_outs), &mut flow.memory);
            call.outputs
                .iter()
                .for_each(|&(_, temp)| self.define(frame, &mut flow, temp, Datum::Unknown(cause.clone())));
            return Ok(Some(flow));
        };
        let (mut rest, mut returned) = (Some(flow), Vec::new());
        let mut outputs: Vec<Option<Datum>> = vec![None; call.outputs.len()];
        for (index, &(condition, this, callee)) in receivers.iter().enumerate() {
            let Some(flow) = rest.take() else { break };
            let condition = if index + 1 == receivers.len() { Term::TRUE } else { condition };
            let (taken, opposite) = (self.narrow(&flow, condition), self.terms.not(condition));
            rest = self.narrow(&flow, opposite);
            let Some(taken) = taken else { continue };
            let Some((flow, values)) = self.inline(call, callee, this, &arguments, taken)? else { continue };
            for ((output, value), &(parameter, _)) in outputs.iter_mut().zip(values).zip(&call.outputs) {
                *output = Some(match (value, output.take()) {
                    (only, None) => only,
                    (Datum::Scalar(own), Some(Datum::Scalar(other))) => Datum::Scalar(self.terms.choice(
                        self.guard(&flow),
                        own,
                        other,
                        self.model.variable(parameter).ty,
                    )),
                    _ => Datum::Unknown(Imprecision::Type),
                });
            }
            returned.push(flow);
        }
        let Some(mut flow) = self.merge(returned) else { return Ok(None) };
        for (&(_, temp), output) in call.outputs.iter().zip(outputs) {
            self.define(frame, &mut flow, temp, output.unwrap_or(Datum::Unknown(Imprecision::Type)));
        }
        Ok(Some(flow))
    }

    /// Each instance that the call may run on, with its condition and the POU that then runs.
    fn receivers(&self, call: &Call, receiver: Option<&Target>) -> Option<Vec<(Term, Option<Cell>, PouId)>> {
        let cases = match receiver {
            None => vec![(Term::TRUE, None)],
            Some(Target::Cells(cases)) if !cases.is_empty() => {
                cases.iter().map(|&(when, cell)| (when, Some(cell))).collect()
            }
            Some(_) => return None,
        };
        let callee = |this: Option<Cell>| match (call.dispatch, this.map(|cell| self.model.ty(self.cells.ty(cell)))) {
            (Dispatch::Static, _) => Some(call.callee),
            (_, Some(&Type::Instance(block))) if self.model.pou(call.callee).owner.is_none() => Some(block),
            (_, Some(&Type::Instance(block))) => self.model.dispatch(block, call.callee),
            _ => None,
        };
        let followed = |&pou: &PouId| {
            self.facts.body(pou).is_some() && !self.active.contains(&pou) && self.active.len() < CALL_DEPTH
        };
        cases.into_iter().map(|(when, this)| Some((when, this, callee(this).filter(followed)?))).collect()
    }

    fn inline(
        &mut self,
        call: &Call,
        callee: PouId,
        this: Option<Cell>,
        arguments: &Arguments,
        mut flow: Flow,
    ) -> Result<Option<(Flow, Vec<Datum>)>, Spent> {
        // A property may call the subject, whose frame is still in memory.
        self.clear_frame(callee, &mut flow.memory);
        for (&(parameter, _), value) in call.inputs.iter().zip(&arguments.inputs) {
            let target = self.variable(this, self.own_parameter(call, callee, parameter));
            self.store(&mut flow.memory, &target, value.clone());
        }
        let mut outer_bindings = Vec::new();
        for (&(parameter, _), target) in call.in_outs.iter().zip(&arguments.in_outs) {
            let parameter = self.own_parameter(call, callee, parameter);
            let key = (this.filter(|_| self.model.variable(parameter).storage == Storage::Member), parameter);
            outer_bindings.push((key, self.bindings.insert(key, target.clone())));
        }
        let returned = self.run_pou(callee, this, flow)?.map(|mut flow| {
            let outputs = call.outputs.iter().map(|&(parameter, _)| {
                let parameter = self.own_parameter(call, callee, parameter);
                let target = self.variable(this, parameter);
                self.load(&flow.memory, &target, self.model.variable(parameter).ty)
            });
            let outputs = outputs.collect();
            self.clear_frame(callee, &mut flow.memory);
            (flow, outputs)
        });
        for (key, outer) in outer_bindings.into_iter().rev() {
            match outer {
                Some(target) => self.bindings.insert(key, target),
                None => self.bindings.remove(&key),
            };
        }
        Ok(returned)
    }

    /// A method that overrides another declares its parameters anew.
    fn own_parameter(&self, call: &Call, callee: PouId, parameter: VarId) -> VarId {
        let (named, actual) = (self.model.pou(call.callee), self.model.pou(callee));
        let position = named.parameters.iter().position(|&it| it == parameter);
        let own = if named.result == Some(parameter) {
            actual.result
        } else {
            position.and_then(|it| actual.parameters.get(it).copied())
        };
        own.filter(|_| self.model.variable(parameter).storage == Storage::Frame).unwrap_or(parameter)
    }

    fn clear_frame(&mut self, pou: PouId, memory: &mut Memory) {
        let shares_frame = matches!(self.model.pou(pou).kind, PouKind::Action | PouKind::Transition);
        let container = self.model.container(pou);
        let owners = [pou]
            .into_iter()
            .chain((shares_frame && !self.active.contains(&container) && self.entry != container).then_some(container));
        for &variable in owners.flat_map(|owner| &self.model.pou(owner).variables) {
            if self.model.variable(variable).storage == Storage::Frame {
                self.clear(Selector::Variable(variable), memory);
            }
        }
    }

    fn clear_locals(&mut self, body: &Body, plan: &BlockOrder, memory: &mut Memory) {
        for (index, local) in body.locals.iter().enumerate() {
            self.clear(Selector::Local(Some(body.pou), LocalId::new(index), local.ty), memory);
        }
        for &temp in &plan.escaping {
            self.clear(Selector::Temp(Some(body.pou), temp), memory);
        }
    }

    fn clear(&mut self, root: Selector, memory: &mut Memory) {
        let leaves = self.cells.existing(root).map_or_else(Vec::new, |root| self.cells.leaves_under(root));
        self.budget.charge(leaves.len() as u64 / 4);
        leaves.into_iter().for_each(|leaf| memory.set(leaf, None));
    }

    fn call_at_its_worst<'t>(
        &mut self,
        call: &Call,
        places: impl Iterator<Item = &'t Target>,
        memory: &mut Memory,
    ) -> Imprecision {
        let (name, effects) = (Name::new(self.model.qualified_name(call.callee)), self.facts.effects(call.callee));
        let callees =
            if call.dispatch == Dispatch::Dynamic { self.model.overriders(call.callee) } else { vec![call.callee] };
        let has_source = callees.iter().any(|&pou| self.facts.body(pou).is_some());
        let cause = if has_source { Imprecision::Call(name) } else { Imprecision::Missing(name) };
        places.for_each(|target| self.forget_target(memory, target, &cause));
        self.forget_where(memory, &cause, |this, leaf| {
            let written = |(id, _)| effects.writes.own.contains(id) || effects.writes.shared.contains(id);
            let direct = matches!(this.cells.step(leaf), Selector::Direct(_))
                || (effects.writes.overlaid && this.cells.may_share_memory(leaf));
            this.cells.is_reached_indirectly(leaf)
                || (has_source && (direct || this.cells.variables(leaf).any(written)))
        });
        self.unexplored.extend(callees);
        cause
    }

    pub(super) fn opaque(&mut self, pou: PouId, this: Option<Cell>, memory: &mut Memory) {
        self.forget_reach(pou, this, memory, &Imprecision::UnreadCode);
        self.unexplored.push(pou);
    }

    /// Forgets all that code of `pou` could name.
    fn forget_reach(&mut self, pou: PouId, this: Option<Cell>, memory: &mut Memory, cause: &Imprecision) {
        let owners = [pou, self.model.container(pou)];
        let parameters = owners.iter().flat_map(|&owner| &self.model.pou(owner).parameters);
        let bound: Vec<Target> = parameters
            .flat_map(|&it| [(None, it), (this, it)])
            .filter_map(|key| self.bindings.get(&key).cloned())
            .collect();
        bound.iter().for_each(|target| self.forget_target(memory, target, cause));
        self.forget_where(memory, cause, |executor, leaf| {
            let cells = &executor.cells;
            let named = match *cells.step(cells.root(leaf)) {
                Selector::Variable(id) => match executor.model.variable(id) {
                    it if it.storage == Storage::Frame => owners.iter().any(|&owner| it.owner == Owner::Pou(owner)),
                    _ => true,
                },
                Selector::Local(scope, ..) => scope == Some(pou),
                Selector::Direct(_) => true,
                Selector::Instance | Selector::Index(_) | Selector::Temp(..) => false,
            };
            named || cells.lineage(leaf).any(|cell| Some(cell) == this) || cells.is_reached_indirectly(leaf)
        });
    }
}
