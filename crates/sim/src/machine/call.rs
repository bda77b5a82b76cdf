//! Calls and their frames.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use scanproof_base::Name;
use scanproof_ir::{Body, Call, Dispatch, Temp};
use scanproof_model::{Initializer, PouId, PouKind, Repr, Storage, Type, VarId};
use smallvec::SmallVec;

use super::{Frame, Machine, Observer, Outcome, Slot, stop};
use crate::FaultKind;
use crate::memory::instance_type;

const MAX_RECURSION: usize = 100;
const MAX_CALL_DEPTH: usize = 10_000;

/// The memory of one call. Each later call at the same depth of recursion uses it again.
#[derive(Default)]
pub(crate) struct Activation {
    variables: Vec<(VarId, u64)>,
    pub(super) locals: Vec<u64>,
    /// Room for each temporary that holds an aggregate.
    pub(super) copies: FxHashMap<Temp, u64>,
    /// What starts afresh.
    extents: Vec<Range<u64>>,
}

pub(super) struct Routine<'p> {
    body: Option<&'p Body>,
    activations: Vec<Rc<Activation>>,
    running: usize,
}

/// A POU whose frame is set up.
pub(crate) struct Entered<'p> {
    pou: PouId,
    body: Option<&'p Body>,
    activation: Rc<Activation>,
    /// The POU whose frame an action had to set up, since it was called from outside.
    host: Option<PouId>,
}

impl<'p> Machine<'p> {
    pub(super) fn call(&mut self, frame: &mut Frame<'_>, call: &Call, observer: &mut Observer<'_, '_>) -> Outcome {
        let receiver = call.receiver.map(|place| self.access(frame, place)).transpose()?;
        let this = receiver.flatten().map_or(0, |slot| slot.address);
        let callee = match (call.receiver, receiver) {
            (_, Some(None)) => return call.outputs.iter().try_for_each(|&(_, temp)| self.fetch(frame, temp, None)),
            (Some(place), _) if call.dispatch == Dispatch::Dynamic => {
                self.dispatch(this, call.callee).map_or_else(|| self.stray(frame, place), Ok)?
            }
            _ => call.callee,
        };
        // In a recursive call the arguments name variables of the frame that is about to be hidden.
        let bound = call.in_outs.iter().map(|&(parameter, place)| Ok((parameter, self.access(frame, place)?)));
        let bound = bound.collect::<Outcome<SmallVec<[_; 4]>>>()?;
        let entered = self.enter(callee)?;
        let outcome = (|| {
            for &(parameter, value) in &call.inputs {
                let slot = self.variable_slot(self.counterpart(parameter, call.callee, callee), this)?;
                self.assign(frame, slot, value)?;
            }
            for (parameter, target) in bound {
                self.bind(self.counterpart(parameter, call.callee, callee), this, target)?;
            }
            self.run(&entered, this, observer)?;
            call.outputs.iter().try_for_each(|&(output, temp)| {
                let slot = self.variable_slot(self.counterpart(output, call.callee, callee), this)?;
                self.fetch(frame, temp, Some(slot))
            })
        })();
        self.leave(entered);
        outcome
    }

    fn dispatch(&self, this: u64, callee: PouId) -> Option<PouId> {
        let block = instance_type(&self.memory, this)?;
        match self.model.pou(callee).owner {
            Some(_) => self.model.dispatch(block, callee).or(Some(callee)),
            None => self.model.lineage(block).any(|pou| pou == callee).then_some(block),
        }
    }

    /// The parameter of an override that stands for one of the method that the call names.
    fn counterpart(&self, parameter: VarId, named: PouId, actual: PouId) -> VarId {
        let (named, actual) = (self.model.pou(named), self.model.pou(actual));
        if std::ptr::eq(named, actual) || named.owner.is_none() {
            return parameter;
        }
        let position = named.parameters.iter().position(|&it| it == parameter);
        position.map_or(actual.result, |index| actual.parameters.get(index).copied()).unwrap_or(parameter)
    }

    /// Binds an in-out. For `None` it gets a variable of its own.
    pub(crate) fn bind(&mut self, parameter: VarId, this: u64, target: Option<Slot>) -> Outcome<Slot> {
        let declared = self.model.variable(parameter).ty;
        let target = match target {
            Some(target) => target,
            None => Slot::new(self.allocate(declared, &Initializer::Default)?.start, declared),
        };
        let address = self.own_address(parameter, this)?;
        self.write_binding(address, target);
        // A string keeps its own capacity, so that a longer parameter does not write past it.
        if matches!(self.model.ty(declared), Type::Array { bounds: None, .. } | Type::String { .. })
            && self.model.repr(declared) == self.model.repr(target.ty)
        {
            self.bound_types.insert(address, target.ty);
        }
        Ok(target)
    }

    pub(crate) fn enter(&mut self, pou: PouId) -> Outcome<Entered<'p>> {
        let info = self.model.pou(pou);
        let shares_frame = matches!(info.kind, PouKind::Action | PouKind::Transition);
        let is_idle = |owner: &PouId| self.routines.get(owner).is_none_or(|routine| routine.running == 0);
        let host = info.owner.filter(|owner| shares_frame && is_idle(owner));
        if let Some(host) = host {
            self.push(host)?;
        }
        let (body, activation) = self.push(pou).inspect_err(|_| host.into_iter().for_each(|host| self.pop(host)))?;
        Ok(Entered { pou, body, activation, host })
    }

    pub(crate) fn run(&mut self, entered: &Entered<'_>, this: u64, observer: &mut Observer<'_, '_>) -> Outcome {
        let pou = self.model.pou(entered.pou);
        match entered.body {
            Some(body) => self.run_body(body, &entered.activation, this, observer),
            None if matches!(pou.kind, PouKind::FunctionBlock | PouKind::Program) && !pou.members.is_empty() => Ok(()),
            None => self.missing(&Name::new(self.model.qualified_name(entered.pou))),
        }
    }

    pub(crate) fn leave(&mut self, entered: Entered<'_>) {
        [entered.pou].into_iter().chain(entered.host).for_each(|pou| self.pop(pou));
    }

    fn push(&mut self, pou: PouId) -> Outcome<(Option<&'p Body>, Rc<Activation>)> {
        let (program, model) = (self.program, self.model);
        let fresh = || Routine { body: program.body(pou), activations: Vec::new(), running: 0 };
        let routine = self.routines.entry(pou).or_insert_with(fresh);
        if routine.running == MAX_RECURSION || self.depth == MAX_CALL_DEPTH {
            return stop(FaultKind::StackOverflow);
        }
        let body = routine.body;
        let Some(activation) = routine.activations.get(routine.running).cloned() else {
            let declared = model.pou(pou).variables.iter().copied();
            let activation =
                self.activation(body, declared.filter(|&id| model.variable(id).storage == Storage::Frame))?;
            self.routines.entry(pou).or_insert_with(fresh).activations.push(Rc::new(activation));
            return self.push(pou);
        };
        routine.running += 1;
        self.depth += 1;
        self.reset(&activation);
        Ok((body, activation))
    }

    fn pop(&mut self, pou: PouId) {
        let Some(routine) = self.routines.get_mut(&pou) else { return };
        routine.running -= 1;
        self.depth -= 1;
        if let Some(outer) = routine.running.checked_sub(1) {
            for &(variable, address) in &routine.activations[outer].variables {
                self.storage.positions.insert(variable, address);
            }
        }
    }

    pub(super) fn reset(&mut self, activation: &Activation) {
        for &(variable, address) in &activation.variables {
            self.storage.positions.insert(variable, address);
        }
        activation.extents.iter().for_each(|extent| self.memory.reset(extent.clone()));
    }

    pub(crate) fn activation(
        &mut self,
        body: Option<&Body>,
        variables: impl Iterator<Item = VarId>,
    ) -> Outcome<Activation> {
        let mut activation = Activation::default();
        for id in variables {
            let extent = self.allocate_variable(self.model.variable(id))?;
            activation.variables.push((id, extent.start));
            activation.extents.push(extent);
        }
        for local in body.iter().flat_map(|body| &body.locals) {
            let extent = self.allocate(local.ty, &Initializer::Default)?;
            activation.locals.push(extent.start);
            activation.extents.push(extent);
        }
        for (index, &(ty, _)) in body.iter().flat_map(|body| &body.temps).enumerate() {
            if self.model.repr(ty) == Repr::Aggregate {
                activation.copies.insert(Temp::new(index), self.allocate(ty, &Initializer::Default)?.start);
            }
        }
        Ok(activation)
    }
}
