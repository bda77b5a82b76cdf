//! FOR, WHILE and REPEAT.

use scanproof_base::{NodeId, ProblemKind};
use scanproof_ir::{Comparison, Fit, ForLoop, Op, Operator, PlaceId, StoreKind, TestKind};
use scanproof_model::TypeId;
use scanproof_syntax::ast::{Expr, For, Stmt};

use crate::access::Path;
use crate::assign::Target;
use crate::builder::Label;
use crate::lowerer::Lowerer;
use crate::term::{Datum, Term};
use crate::typing::Class;

impl Lowerer<'_> {
    fn loop_body(&mut self, body: &[Stmt], next_pass: Label, exit: Label) {
        self.control.loops.push((next_pass, exit));
        self.statements(body);
        self.control.loops.pop();
    }

    /// EXIT or CONTINUE.
    pub(super) fn leave_pass(&mut self, exits: bool, node: NodeId) {
        match self.control.loops.last() {
            Some(&(next_pass, exit)) => self.code.jump(if exits { exit } else { next_pass }, node),
            None => {
                let keyword = if exits { "EXIT" } else { "CONTINUE" };
                self.error(ProblemKind::SyntaxError, node, format!("{keyword} stands outside of any loop"));
            }
        }
    }

    pub(super) fn while_statement(&mut self, condition: &Expr, body: &[Stmt]) {
        let (node, [head, pass, exit]) = (condition.node, [(); 3].map(|()| self.code.label()));
        self.code.enter(head, node);
        self.branch_on(condition, TestKind::While, pass, exit);
        self.code.enter(pass, node);
        self.loop_body(body, head, exit);
        self.code.jump(head, node);
        self.code.enter(exit, node);
    }

    pub(super) fn repeat_statement(&mut self, body: &[Stmt], until: &Expr) {
        let (node, [head, test, exit]) = (until.node, [(); 3].map(|()| self.code.label()));
        self.code.enter(head, node);
        self.loop_body(body, test, exit);
        self.code.enter(test, node);
        self.branch_on(until, TestKind::Until, exit, head);
        self.code.enter(exit, node);
    }

    /// The end and the step are read anew for each pass.
    pub(super) fn for_statement(&mut self, source: &For, node: NodeId) {
        let counter = self.loop_counter(&source.counter);
        let first = self.value_as(&source.from, counter.ty);
        self.store(&counter, first, StoreKind::LoopControl);
        let [test, pass, advance, exit] = [(); 4].map(|()| self.code.label());
        self.code.enter(test, node);
        let start = self.code.position();
        let (end, step) = (self.value(&source.to, None), self.loop_step(source, node));
        let bounds = self.places_loaded_since(start);
        let current = self.load(&counter);
        self.branch_within(current, end, step, [pass, exit], node);
        self.code.enter(pass, node);
        let start = self.code.position();
        self.loop_body(&source.body, advance, exit);
        let body = start..self.code.position();
        self.code.enter(advance, node);
        let head = if self.semantics.for_stops_on_last_value { pass } else { test };
        self.advance_counter(source, &counter, [end, step], exit, node);
        self.code.jump(head, node);
        self.code.enter(exit, node);
        let counter = self.intern(&counter);
        self.code.for_loops.push(ForLoop { node, counter, bounds, head: head.provisional(), body });
    }

    fn loop_counter(&mut self, counter: &Expr) -> Path {
        let Target::Place(path) = self.target(counter) else {
            self.opaque(counter.node, "a FOR loop counts in a property");
            return Path::missing("?".into(), counter.node);
        };
        if matches!(self.class(path.ty), Class::Integer | Class::Real | Class::Address | Class::Unknown) {
            return path;
        }
        self.mismatch(counter.node, format!("a FOR loop cannot count in {}", self.model.type_name(path.ty)));
        path.missing_part("?".into(), counter.node)
    }

    fn loop_step(&mut self, source: &For, node: NodeId) -> Term {
        source.step.as_ref().map_or(Term::integer(1, node), |step| self.value(step, None))
    }

    fn places_loaded_since(&self, start: u32) -> Vec<PlaceId> {
        let loads = self.code.instructions[start as usize..].iter().filter_map(|instruction| match instruction.op {
            Op::Load { place, .. } => Some(place),
            _ => None,
        });
        loads.collect()
    }

    /// Branches on whether a value has not yet passed the end, in the direction of the step.
    fn branch_within(&mut self, value: Term, end: Term, step: Term, [within, past]: [Label; 2], node: NodeId) {
        let descends = self.compare(Comparison::Lt, step, Term::integer(0, node), node);
        let end = Term { quotient: false, ..end };
        let test = |this: &mut Self, comparison| {
            let holds = this.compare(comparison, value, end, node);
            this.branch(holds, within, past);
        };
        match descends.datum {
            Datum::Bool(descends) => test(self, if descends { Comparison::Ge } else { Comparison::Le }),
            _ => {
                let (down, up) = (self.code.label(), self.code.label());
                self.branch(descends, down, up);
                for (label, comparison) in [(down, Comparison::Ge), (up, Comparison::Le)] {
                    self.code.enter(label, node);
                    test(self, comparison);
                }
            }
        }
    }

    fn advance_counter(&mut self, source: &For, counter: &Path, [end, step]: [Term; 2], exit: Label, node: NodeId) {
        let step = if step.is_constant() { step } else { self.loop_step(source, node) };
        let current = self.load(counter);
        let (ty, class) = (self.number_type(counter.ty), self.class(counter.ty));
        let step = match (class, self.class(step.ty)) {
            (Class::Integer | Class::Address, Class::Integer) => step,
            (Class::Real, _) => self.convert_unchecked(step, ty),
            _ => self.convert(step, TypeId::LINT, Fit::ImplicitNarrowing),
        };
        let mut fit = if class == Class::Integer { Fit::Overflow } else { Fit::Unchecked };
        if self.semantics.for_stops_on_last_value {
            let end = if end.is_constant() { end } else { self.value(&source.to, None) };
            self.leave_before_passing(current, [end, step], exit, node);
            fit = Fit::Unchecked;
        }
        let next = match class {
            Class::Unknown => current,
            _ => self.compute(Operator::Add, &[current, step], ty, fit, counter.node),
        };
        self.store(counter, next, StoreKind::LoopControl);
    }

    fn leave_before_passing(&mut self, current: Term, [end, step]: [Term; 2], exit: Label, node: NodeId) {
        let more = self.code.label();
        match (step.as_integer(), self.class(current.ty)) {
            (Some(step @ (1 | -1)), _) => {
                let short = self.compare(if step > 0 { Comparison::Lt } else { Comparison::Gt }, current, end, node);
                self.branch(short, more, exit);
            }
            (_, Class::Unknown) => self.branch_within(current, end, step, [more, exit], node),
            (_, class) => {
                let exact = if class == Class::Real { current.ty } else { TypeId::LINT };
                let next = Term { ty: current.ty, ..self.apply(Operator::Add, &[current, step], exact) };
                self.branch_within(next, end, step, [more, exit], node);
            }
        }
        self.code.enter(more, node);
    }
}
