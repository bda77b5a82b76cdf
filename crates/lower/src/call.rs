//! Calls: what is being called, EN and ENO, and callees from missing libraries.

mod declared;

use scanproof_base::{Name, NodeId};
use scanproof_ir::{External, Op, Operator, Projection, Root, StoreKind};
use scanproof_model::{Origin, PouId, PouKind, Storage, Symbol, Type, TypeId};
use scanproof_syntax::ast::{self, Direction, Expr, ExprKind, Ident};
use smallvec::SmallVec;

use crate::access::Path;
use crate::expr::names_a_place;
use crate::lowerer::Lowerer;
use crate::names::{Hint, Meaning};
use crate::operator::{Form, Usage};
use crate::standard::Standard;
use crate::term::{Datum, Term};
use crate::typing::Class;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Input<'a> {
    Expr(&'a Expr),
    /// IL's current result, or what its instructions in parentheses computed.
    Term(Term),
    Absent,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Argument<'a> {
    pub(crate) name: Option<&'a Ident>,
    pub(crate) direction: Direction,
    pub(crate) input: Input<'a>,
}

/// A call as it was written.
pub(crate) struct Request<'a> {
    pub(crate) arguments: SmallVec<[Argument<'a>; 4]>,
    pub(crate) usage: Usage,
    pub(crate) drawn: bool,
    pub(crate) wants_eno: bool,
}

#[derive(Default)]
pub(crate) struct Outcome {
    pub(crate) value: Option<Term>,
    /// ENO, if it was asked for and can be FALSE in a call that runs.
    pub(crate) succeeded: Option<Term>,
}

pub(crate) enum Callee {
    Standard(Standard),
    Routine(PouId, Option<Path>),
    Instance(PouId, Path),
    /// With the instance that it may work on.
    Missing(Name, Option<Path>),
}

impl<'a> From<&'a ast::Argument> for Argument<'a> {
    fn from(argument: &'a ast::Argument) -> Self {
        let name = argument.name.as_ref().filter(|name| !name.name.as_str().is_empty());
        Self { name, direction: argument.direction, input: argument.value.as_ref().map_or(Input::Absent, Input::Expr) }
    }
}

impl<'a> Argument<'a> {
    pub(crate) fn positional(input: Input<'a>) -> Self {
        Self { name: None, direction: Direction::In, input }
    }

    pub(crate) fn is_output(&self) -> bool {
        self.direction != Direction::In
    }

    fn is_named(&self, name: &str) -> bool {
        self.name.is_some_and(|own| own.name.is(name))
    }
}

impl<'a> Request<'a> {
    pub(crate) fn new(arguments: impl IntoIterator<Item = Argument<'a>>, usage: Usage) -> Self {
        Self { arguments: arguments.into_iter().collect(), usage, drawn: false, wants_eno: false }
    }

    pub(crate) fn without_arguments(node: NodeId) -> Self {
        Self::new([], Usage { node, form: Form::Function, want: None })
    }

    fn take(&mut self, wanted: impl Fn(&Argument<'a>) -> bool) -> Option<Argument<'a>> {
        self.arguments.iter().position(wanted).map(|index| self.arguments.remove(index))
    }
}

impl Lowerer<'_> {
    /// `None` if the callee has no result. A reference is not followed.
    pub(crate) fn call(&mut self, call: &ast::Call, node: NodeId, want: Option<TypeId>) -> Option<Term> {
        let callee = self.callee(&call.callee);
        let usage = Usage { node, form: Form::Function, want };
        self.invoke(
            callee,
            Request { drawn: call.drawn, ..Request::new(call.arguments.iter().map(Argument::from), usage) },
        )
    }

    pub(crate) fn callee(&mut self, expr: &Expr) -> Callee {
        let node = expr.node;
        let meaning = match &expr.kind {
            ExprKind::Name(name) => return self.named_callee(name, node),
            ExprKind::Member { base, member } => {
                let qualifier = self.qualifier(base, &member.name);
                if let Meaning::Undefined(library) = &qualifier
                    && library.key().as_str().contains("STANDARD")
                    && let Some(function) = Standard::named(&member.name)
                {
                    return Callee::Standard(function);
                }
                self.member_of(qualifier, base.node, member, node)
            }
            _ => self.own_instance(expr, node).map_or_else(|| self.meaning(expr), Meaning::Place),
        };
        self.callee_of(meaning, node)
    }

    /// The nearest meaning of a name that can be called, and its nearest meaning as a value.
    pub(crate) fn resolve_callable(&mut self, name: &Name) -> (Option<Symbol>, Option<Symbol>) {
        let model = self.model;
        let callable = |symbol| match symbol {
            Symbol::Pou(pou) => !matches!(model.pou(pou).kind, PouKind::FunctionBlock | PouKind::Interface),
            Symbol::Variable(id) => {
                let variable = model.variable(id);
                let ty = if let Type::Reference(target) = model.ty(variable.ty) { *target } else { variable.ty };
                let is_result = variable.implicit && variable.storage == Storage::Frame;
                !is_result && matches!(model.ty(ty), Type::Instance(_) | Type::Unknown(_))
            }
            _ => false,
        };
        let nearest = self.resolve_value(name);
        let symbol = match nearest {
            Some(symbol @ Symbol::Variable(_)) if callable(symbol) => nearest,
            Some(_) => model.resolve_where(self.scope, name, callable),
            None => None,
        };
        (symbol, nearest)
    }

    pub(crate) fn named_callee(&mut self, name: &Name, node: NodeId) -> Callee {
        let model = self.model;
        match self.resolve_callable(name) {
            (None, _) if let Some(function) = Standard::named(name) => Callee::Standard(function),
            (Some(symbol), _) | (_, Some(symbol @ Symbol::Property { .. })) => {
                let meaning = self.meaning_of_name(name, symbol, node);
                self.callee_of(meaning, node)
            }
            (None, Some(Symbol::Pou(pou))) if !model.is_partial() && model.pou(pou).origin == Origin::Project => {
                self.mismatch(node, format!("`{name}` is a type; only an instance of it can be called"));
                Callee::Missing(name.clone(), None)
            }
            // A library's function may have the name of a variable, which then may be what was meant.
            (None, Some(Symbol::Variable(variable))) => {
                self.mentioned.push(variable);
                self.callee_of(Meaning::Undefined(name.clone()), node)
            }
            (None, _) => self.callee_of(Meaning::Undefined(name.clone()), node),
        }
    }

    pub(crate) fn callee_of(&mut self, meaning: Meaning, node: NodeId) -> Callee {
        let mut path = match meaning {
            Meaning::Routine(pou, receiver) => return Callee::Routine(pou, receiver),
            Meaning::Undefined(name) => {
                self.undeclared(name.clone(), node, Hint::Library);
                let inherits_more =
                    self.model.is_open(self.this(node).ty) && self.class(self.this(node).ty) != Class::Unknown;
                return Callee::Missing(name, inherits_more.then(|| self.this(node)));
            }
            other => self.place_of_meaning(other, node),
        };
        match self.model.ty(path.ty) {
            Type::Instance(pou) => Callee::Instance(*pou, path),
            Type::Unknown(type_name) => {
                let name = match (&path.root, path.projections.last()) {
                    (_, Some(Projection::Missing(method))) => method.clone(),
                    (Root::Missing(name), _) => name.clone(),
                    _ => type_name.clone(),
                };
                self.strip_missing_parts(&mut path);
                Callee::Missing(name, (!matches!(path.root, Root::Missing(_))).then_some(path))
            }
            _ => {
                self.mismatch(node, format!("a value of type {} cannot be called", self.model.type_name(path.ty)));
                Callee::Missing(Name::new("?"), Some(path))
            }
        }
    }

    /// Leaves the last part of a path that the project declares.
    fn strip_missing_parts(&self, path: &mut Path) {
        let known = path.projections.iter().take_while(|it| !matches!(it, Projection::Missing(_))).count();
        path.projections.truncate(known);
        let root = match path.root {
            Root::Variable(id) => self.model.variable(id).ty,
            Root::Local(local) => self.code.locals[local.index()].ty,
            Root::Deref { ty, .. } => ty,
            _ => TypeId::UNKNOWN,
        };
        path.ty = path.projections.iter().fold(root, |ty, projection| match (projection, self.model.ty(ty)) {
            (Projection::Field(field), _) => self.model.variable(*field).ty,
            (Projection::Index(_), Type::Array { element, .. }) => *element,
            _ => TypeId::UNKNOWN,
        });
    }

    pub(crate) fn invoke(&mut self, callee: Callee, mut request: Request<'_>) -> Option<Term> {
        let declares_en = match callee {
            Callee::Routine(pou, _) | Callee::Instance(pou, _) => {
                request.arguments.iter().any(|it| it.is_named("EN"))
                    && self.model.pou_member(pou, &"EN".into()).is_some()
            }
            Callee::Standard(_) => false,
            Callee::Missing(..) => true,
        };
        let enable = request.take(|it| !declares_en && !it.is_output() && it.is_named("EN"));
        let enable = enable.and_then(|it| self.input(it.input, TypeId::BOOL));
        let eno = request.take(|it| it.is_output() && it.is_named("ENO"));
        request.wants_eno = eno.is_some();
        let outcome = match (callee, enable) {
            (Callee::Instance(pou, instance), _) => self.call_instance(pou, instance, enable, &request),
            (callee, Some(enable)) => self.call_if_enabled(callee, enable, &request),
            (callee, None) => self.call_function(callee, &request),
        };
        if let Some(eno) = eno {
            let node = request.usage.node;
            let terms = [enable, outcome.succeeded].map(|it| it.unwrap_or(Term::boolean(true, node)));
            let terms = terms.map(|term| self.convert_unchecked(term, TypeId::BOOL));
            let succeeded = self.boolean(Operator::And, terms, node);
            self.deliver(&eno, succeeded);
        }
        outcome.value
    }

    fn call_function(&mut self, callee: Callee, request: &Request<'_>) -> Outcome {
        match callee {
            Callee::Standard(function) => self.call_standard(function, request),
            Callee::Routine(pou, receiver) => self.call_routine(pou, receiver, request),
            Callee::Instance(pou, instance) => self.call_instance(pou, instance, None, request),
            Callee::Missing(name, instance) => self.call_missing(&name, instance, request),
        }
    }

    /// A function that does not run yields zero, and leaves the targets of its outputs alone.
    fn call_if_enabled(&mut self, callee: Callee, enable: Term, request: &Request<'_>) -> Outcome {
        let (node, runs, skipped) = (request.usage.node, self.code.label(), self.code.label());
        self.branch(enable, runs, skipped);
        self.code.enter(runs, node);
        let outcome = self.call_function(callee, request);
        let succeeded = outcome.succeeded.map(|term| self.spill(term).1);
        let value = outcome.value.map(|term| self.settle(term)).map(|term| {
            let ran = self.edge(node);
            self.code.enter(skipped, node);
            let zero = self.zero(term.ty, node);
            let edges = [(self.edge(node), zero), (ran, term)];
            Term { typing: term.typing, ..self.merged(&edges, term.ty, node) }
        });
        if value.is_none() {
            self.code.enter(skipped, node);
        }
        Outcome { value, succeeded: succeeded.map(|path| self.load(&path)) }
    }

    /// The value of an argument for a parameter of type `ty`.
    pub(crate) fn input(&mut self, input: Input<'_>, ty: TypeId) -> Option<Term> {
        match input {
            Input::Expr(expr) => Some(self.input_value(expr, ty)),
            Input::Term(term) => Some(self.input_term(term, ty)),
            Input::Absent => None,
        }
    }

    /// A parameter of type REFERENCE TO or ANY takes an address.
    pub(crate) fn input_value(&mut self, expr: &Expr, ty: TypeId) -> Term {
        match self.model.ty(ty) {
            Type::Reference(_) => self.reference_to(expr).seen_as(ty),
            Type::Generic(_) if names_a_place(expr) => self.reference_to(expr),
            _ => self.value_as(expr, ty),
        }
    }

    pub(crate) fn input_term(&mut self, term: Term, ty: TypeId) -> Term {
        match self.model.ty(ty) {
            Type::Reference(_) => self.address_of_meaning(Meaning::Value(term), term.node).seen_as(ty),
            _ => self.coerce(term, ty),
        }
    }

    /// Stores the value of an output where its argument says.
    pub(crate) fn deliver(&mut self, argument: &Argument<'_>, term: Term) {
        let Input::Expr(target) = argument.input else { return };
        let mut term = self.read(Meaning::Value(Term { node: target.node, ..term }), target.node, None);
        if argument.direction == Direction::NegatedOut {
            term = self.not(term, Usage { node: target.node, form: Form::Function, want: None });
        }
        self.assign(target, term, StoreKind::Output);
    }

    /// Nothing tells an input from an in-out here, so each variable that is passed may be written.
    pub(crate) fn call_missing(&mut self, name: &Name, instance: Option<Path>, request: &Request<'_>) -> Outcome {
        let node = request.usage.node;
        let places = instance.iter().map(|instance| self.intern(instance)).collect();
        let mut external = External { name: name.clone(), inputs: Vec::new(), places, results: Vec::new() };
        for argument in request.arguments.iter().filter(|argument| !argument.is_output()) {
            self.pass_unchecked(argument.input, &mut external);
        }
        let outputs = request.arguments.iter().filter(|argument| argument.is_output());
        external.results = (0..=outputs.clone().count()).map(|_| self.code.temp(TypeId::UNKNOWN)).collect();
        let results: SmallVec<[Term; 2]> =
            external.results.iter().map(|&temp| Term::new(Datum::Temp(temp), TypeId::UNKNOWN, node)).collect();
        self.code.emit(Op::External(Box::new(external)), node);
        outputs.zip(&results[1..]).for_each(|(argument, &term)| self.deliver(argument, term));
        Outcome { value: Some(results[0]), succeeded: request.wants_eno.then_some(results[0]) }
    }

    pub(crate) fn pass_unchecked(&mut self, input: Input<'_>, external: &mut External) {
        let term = match input {
            Input::Absent => return,
            Input::Term(term) => term,
            Input::Expr(expr) if !names_a_place(expr) => self.value(expr, Some(TypeId::UNKNOWN)),
            Input::Expr(expr) => match self.meaning(expr) {
                // A reference may be passed on while it is unset.
                Meaning::Place(path) if matches!(self.model.ty(path.ty), Type::Reference(_)) => self.load(&path),
                Meaning::Place(path) if self.is_writable(&path) => return external.places.push(self.intern(&path)),
                other => self.read(other, expr.node, Some(TypeId::UNKNOWN)),
            },
        };
        let term = self.settle(term);
        external.inputs.push(self.operand(term));
    }

    fn is_writable(&self, path: &Path) -> bool {
        let root = if let Root::Variable(id) = path.root { Some(id) } else { None };
        let last = match path.projections.last() {
            Some(Projection::Bits { .. }) => return false,
            Some(Projection::Field(id)) => Some(self.model.variable(*id)),
            _ => None,
        };
        // The outputs of an instance are not written from outside.
        !root.is_some_and(|id| self.model.variable(id).constant)
            && !last.is_some_and(|field| field.constant || field.section == ast::SectionKind::Output)
    }
}
