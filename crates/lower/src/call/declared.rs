//! Calls of POUs that the project declares: binding arguments to parameters.

use scanproof_base::{Name, ProblemKind};
use scanproof_ir::{Call, Dispatch, External, Op, PlaceId, StoreKind};
use scanproof_model::{PouId, PouKind, SectionKind, Symbol, Type, TypeId, VarId};
use scanproof_syntax::ast::Direction;
use smallvec::SmallVec;

use super::{Argument, Input, Outcome, Request};
use crate::access::Path;
use crate::lowerer::Lowerer;
use crate::names::Meaning;
use crate::term::{Datum, Term};
use crate::typing::Class;

/// Each argument with its parameter, if it has one.
type Bindings<'a> = SmallVec<[(Option<VarId>, Argument<'a>); 4]>;

impl Lowerer<'_> {
    /// A function, method, accessor, action or transition.
    pub(crate) fn call_routine(&mut self, callee: PouId, receiver: Option<Path>, request: &Request<'_>) -> Outcome {
        let (model, node) = (self.model, request.usage.node);
        let pou = model.pou(callee);
        if let (PouKind::Action, Some(instance), Some(owner)) = (pou.kind, &receiver, pou.owner)
            && !request.arguments.is_empty()
        {
            // An action is called with the parameters of its block.
            let bindings = self.bind(owner, request);
            if bindings.iter().any(|&(id, _)| id.is_some_and(|id| model.variable(id).section == SectionKind::InOut)) {
                self.mark_in_outs_bound(owner, Some(instance));
            }
            return self.run_on_instance(callee, instance, None, &bindings, request);
        }
        let bindings = self.bind(callee, request);
        self.check_in_outs_are_bound(callee, &bindings, request);
        let mut call = self.empty_call(callee, receiver.as_ref());
        for (parameter, argument) in bindings.iter().filter(|(_, argument)| !argument.is_output()) {
            match parameter.map(|id| (id, model.variable(id))) {
                Some((id, it)) if it.section == SectionKind::InOut => self.bind_in_out(id, argument.input, &mut call),
                Some((id, it)) => {
                    let value = self.argument_value(argument, it.ty, request);
                    call.inputs.extend(value.map(|term| (id, self.operand(term))));
                }
                None => self.pass_nowhere(argument.input),
            }
        }
        let eno = if request.wants_eno { self.eno_of(callee) } else { None };
        let outputs = bindings.iter().filter(|(_, argument)| argument.is_output());
        for id in pou.result.into_iter().chain(eno).chain(outputs.clone().filter_map(|&(id, _)| id)) {
            if model.variable(id).section == SectionKind::Output && call.outputs.iter().all(|&(it, _)| it != id) {
                call.outputs.push((id, self.code.temp(model.variable(id).ty)));
            }
        }
        let (results, in_outs) = (SmallVec::<[_; 2]>::from_slice(&call.outputs), call.in_outs.clone());
        let result = |id: VarId| {
            let &(_, temp) = results.iter().find(|&&(output, _)| output == id)?;
            Some(Term::new(Datum::Temp(temp), model.variable(id).ty, node))
        };
        self.code.emit(Op::Call(Box::new(call)), node);
        for (parameter, argument) in outputs {
            let term = parameter.and_then(|id| result(id).or_else(|| self.load_in_out(id, &in_outs, request)));
            let term = term.unwrap_or_else(|| self.unknown(node));
            self.deliver(argument, term);
        }
        Outcome { value: pou.result.and_then(result), succeeded: eno.and_then(result) }
    }

    /// A block or program. If it is not enabled its inputs are still stored and its outputs still read.
    pub(super) fn call_instance(
        &mut self,
        callee: PouId,
        instance: Path,
        enable: Option<Term>,
        request: &Request<'_>,
    ) -> Outcome {
        let bindings = self.bind(callee, request);
        self.run_on_instance(callee, &instance, enable, &bindings, request)
    }

    fn run_on_instance(
        &mut self,
        callee: PouId,
        instance: &Path,
        enable: Option<Term>,
        bindings: &Bindings<'_>,
        request: &Request<'_>,
    ) -> Outcome {
        let node = request.usage.node;
        let mut call = self.empty_call(callee, Some(instance));
        for (parameter, argument) in bindings.iter().filter(|(_, argument)| !argument.is_output()) {
            match *parameter {
                Some(id) if self.model.variable(id).section == SectionKind::InOut => {
                    self.bind_in_out(id, argument.input, &mut call);
                }
                Some(id) => self.store_input(instance, id, argument, request),
                None => self.pass_nowhere(argument.input),
            }
        }
        let eno = if request.wants_eno || enable.is_some() { self.eno_of(callee) } else { None };
        let eno = eno.map(|id| (self.model.variable(id).implicit, self.field(instance.clone(), id, node)));
        if let Some((true, path)) = &eno {
            self.store(path, enable.unwrap_or(Term::boolean(true, node)), StoreKind::Implicit);
        }
        let (in_outs, call) = (call.in_outs.clone(), Op::Call(Box::new(call)));
        match enable {
            Some(enable) => self.when(enable, |this| this.code.emit(call, node)),
            None => self.code.emit(call, node),
        }
        for (parameter, argument) in bindings.iter().filter(|(_, argument)| argument.is_output()) {
            let (Input::Expr(target), name) = (argument.input, argument.name) else { continue };
            let term = match *parameter {
                Some(id) if let Some(term) = self.load_in_out(id, &in_outs, request) => term,
                Some(id) => self.load(&self.field(instance.clone(), id, name.map_or(target.node, |it| it.node))),
                None => self.unknown(node),
            };
            self.deliver(argument, term);
        }
        Outcome { value: None, succeeded: eno.filter(|_| request.wants_eno).map(|(_, path)| self.load(&path)) }
    }

    /// Only a warning: some compilers let an in-out have a default.
    fn check_in_outs_are_bound(&mut self, callee: PouId, bindings: &Bindings<'_>, request: &Request<'_>) {
        let (model, pou) = (self.model, self.model.pou(callee));
        let is_unbound = |&&id: &&VarId| {
            model.variable(id).section == SectionKind::InOut && bindings.iter().all(|(bound, _)| *bound != Some(id))
        };
        if let Some(&unbound) = pou.parameters.iter().find(is_unbound) {
            let message = format!("`{}` needs a variable for its in-out `{}`", pou.name, model.variable(unbound).name);
            self.warn(ProblemKind::TypeMismatch, request.usage.node, message);
        }
    }

    fn argument_value(&mut self, argument: &Argument<'_>, ty: TypeId, request: &Request<'_>) -> Option<Term> {
        match argument.input {
            Input::Expr(expr) if request.drawn => Some(self.wired_value(expr, ty, request.usage.node)),
            input => self.input(input, ty),
        }
    }

    fn store_input(&mut self, instance: &Path, input: VarId, argument: &Argument<'_>, request: &Request<'_>) {
        if let Some(term) = self.argument_value(argument, self.model.variable(input).ty, request) {
            let field = self.field(instance.clone(), input, argument.name.map_or(term.node, |name| name.node));
            self.store(&field, term, StoreKind::Argument);
        }
    }

    fn empty_call(&mut self, callee: PouId, receiver: Option<&Path>) -> Call {
        let dispatch = receiver.map_or(Dispatch::Static, |receiver| self.dispatch(callee, receiver));
        let receiver = receiver.map(|receiver| self.intern(receiver));
        Call { callee, dispatch, receiver, inputs: Vec::new(), in_outs: Vec::new(), outputs: Vec::new() }
    }

    pub(crate) fn dispatch(&self, callee: PouId, receiver: &Path) -> Dispatch {
        let dynamic = match self.model.ty(receiver.ty) {
            Type::Interface(_) => true,
            Type::Instance(block) if receiver.polymorphic => {
                let overridden = !self.model.derived(*block).is_empty() && self.model.overriders(callee).len() > 1;
                overridden || !self.model.pou(callee).has_body
            }
            _ => false,
        };
        if dynamic { Dispatch::Dynamic } else { Dispatch::Static }
    }

    fn eno_of(&self, callee: PouId) -> Option<VarId> {
        match self.model.pou_member(callee, &Name::new("ENO"))? {
            Symbol::Variable(id) if self.model.variable(id).section == SectionKind::Output => Some(id),
            _ => None,
        }
    }

    fn bind<'a>(&mut self, callee: PouId, request: &Request<'a>) -> Bindings<'a> {
        let model = self.model;
        let pou = model.pou(callee);
        let named = |argument: &Argument<'_>| match model.pou_member(callee, &argument.name?.name)? {
            Symbol::Variable(id) if pou.kind != PouKind::Function || pou.parameters.contains(&id) => Some(id),
            _ => None,
        };
        let mut bindings: Bindings<'a> =
            request.arguments.iter().map(|argument| (named(argument), *argument)).collect();
        for &(parameter, argument) in &bindings {
            if let (Some(parameter), Some(name)) = (parameter, argument.name) {
                self.note_use(name.node, &name.name, Symbol::Variable(parameter));
            }
        }
        self.bind_whole_list(callee, &mut bindings, request);
        let mut next = [0, 0];
        for index in 0..bindings.len() {
            let (None, argument) = bindings[index] else { continue };
            let is_output = argument.is_output();
            let is_free = |id: &VarId| {
                (model.variable(*id).section == SectionKind::Output) == is_output
                    && bindings.iter().all(|(bound, _)| *bound != Some(*id))
            };
            let by_position = argument.name.is_none() || (request.drawn && !pou.open);
            let result = pou.result.filter(|_| is_output && (request.drawn || self.names_result(callee, &argument)));
            let start = &mut next[usize::from(is_output)];
            let free = pou.parameters[*start..].iter().position(is_free).filter(|_| by_position && result.is_none());
            *start += free.unwrap_or(0);
            bindings[index].0 = result.or(free.map(|_| pou.parameters[*start]));
            if bindings[index].0.is_none() && !pou.open && !request.drawn {
                self.report_unbound(callee, &argument, request);
            }
        }
        bindings
    }

    /// A list without names that is longer than the inputs also has the outputs, where they are declared.
    fn bind_whole_list(&self, callee: PouId, bindings: &mut Bindings<'_>, request: &Request<'_>) {
        let parameters = &self.model.pou(callee).parameters;
        let is_output = |id| self.model.variable(id).section == SectionKind::Output;
        if !request.drawn
            && bindings.iter().all(|(_, argument)| argument.name.is_none())
            && bindings.len() > parameters.iter().filter(|&&id| !is_output(id)).count()
        {
            for ((bound, argument), &parameter) in bindings.iter_mut().zip(parameters) {
                *bound = Some(parameter);
                argument.direction = if is_output(parameter) { Direction::Out } else { Direction::In };
            }
        }
    }

    fn names_result(&self, callee: PouId, argument: &Argument<'_>) -> bool {
        argument.is_named("OUT") || argument.is_named(self.model.pou(callee).name.as_str())
    }

    fn report_unbound(&mut self, callee: PouId, argument: &Argument<'_>, request: &Request<'_>) {
        let callee = &self.model.pou(callee).name;
        match (argument.name, argument.input) {
            (Some(name), _) => {
                let message = format!("`{callee}` has no parameter `{}`", name.name);
                self.undefined(name.node, &format!("{callee}.{}", name.name), message);
            }
            (None, Input::Absent) => {}
            (None, _) => self.mismatch(request.usage.node, format!("`{callee}` is given more arguments than it takes")),
        }
    }

    /// An argument without a parameter is still evaluated, and may be meant for a missing base.
    fn pass_nowhere(&mut self, input: Input<'_>) {
        let Input::Expr(expr) = input else { return };
        let mut external =
            External { name: Name::new("__ARGUMENT"), inputs: Vec::new(), places: Vec::new(), results: Vec::new() };
        self.pass_unchecked(input, &mut external);
        self.code.emit(Op::External(Box::new(external)), expr.node);
    }

    fn bind_in_out(&mut self, parameter: VarId, input: Input<'_>, call: &mut Call) {
        let ty = self.model.variable(parameter).ty;
        let (meaning, node) = match input {
            Input::Expr(expr) => (self.meaning(expr), expr.node),
            Input::Term(term) => (Meaning::Value(term), term.node),
            Input::Absent => return,
        };
        let mut path = match meaning {
            Meaning::Value(term) if term.is_constant() => {
                let declared = self.model.variable(parameter);
                if !declared.constant && matches!(self.class(ty), Class::Bool | Class::Integer | Class::Real) {
                    self.mismatch(node, format!("the in-out `{}` needs a variable, not a value", declared.name));
                }
                let term = self.coerce(term, ty);
                self.spill(term).1
            }
            Meaning::Value(term) if !matches!(self.model.ty(term.ty), Type::Reference(_)) => self.place_of(term),
            Meaning::Place(path) if matches!(self.model.ty(ty), Type::Reference(_)) => path,
            other => self.place_of_meaning(other, node),
        };
        if !self.binds_to(path.ty, ty) {
            let (wanted, found) = (self.model.type_name(ty), self.model.type_name(path.ty));
            self.mismatch(node, format!("an in-out of type {wanted} cannot be bound to {found}"));
            path = path.missing_part(Name::new("?"), node);
        }
        call.in_outs.push((parameter, self.intern(&path)));
    }

    fn binds_to(&self, argument: TypeId, parameter: TypeId) -> bool {
        match (self.class(argument), self.class(parameter)) {
            (Class::Unknown, _) | (_, Class::Unknown) => true,
            (Class::Aggregate, Class::Aggregate) => self.aggregate_fits(argument, parameter),
            (Class::Integer, Class::Integer) => self.format(argument).bits == self.format(parameter).bits,
            _ => self.model.repr(argument) == self.model.repr(parameter),
        }
    }

    /// A box passes an in-out on through an output pin.
    fn load_in_out(&mut self, parameter: VarId, in_outs: &[(VarId, PlaceId)], request: &Request<'_>) -> Option<Term> {
        let &(_, place) = in_outs.iter().find(|&&(id, _)| id == parameter)?;
        Some(self.define(self.code.places[place.index()].ty, request.usage.node, |result| Op::Load { result, place }))
    }
}
