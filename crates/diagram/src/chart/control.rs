//! Action control: what the qualifiers make of the steps' flags.

use scanproof_base::diagram::Qualifier;
use scanproof_base::{Name, Problem, ProblemKind, Severity};
use scanproof_model::{Repr, Symbol, Type};
use scanproof_syntax::ast::{BinaryOp, DrawnRegion, DrawnStmt, Expr, ExprKind, Stmt};

use super::actions::{Action, Association, Work};
use super::cycle::Cycle;
use crate::code::At;
use crate::state;

/// The conditions that the associations of one action contribute.
#[derive(Default)]
struct Demands {
    /// While an association holds the action, and when it lets go of it.
    held: Vec<(Expr, Expr)>,
    pulses: Vec<Expr>,
    set: Vec<Expr>,
    reset: Vec<Expr>,
}

impl Cycle<'_, '_> {
    /// Settles all actions, writes the Boolean ones, and then runs the others.
    pub(super) fn run_actions(&mut self) {
        let mut runs = Vec::new();
        for action in &self.chart.actions {
            if matches!(action.work, Work::Boxes) && !self.has_deferred_boxes() {
                continue;
            }
            let (at, demands) = (self.at(action), self.demands(action));
            match action.work {
                Work::Named(flag) if self.is_number(flag) => self.misuse(at, flag),
                Work::Named(flag) if self.is_flag(flag) && self.semantics().sfc_writes_flags_sparingly => {
                    self.write_sparingly(action, flag, demands);
                }
                Work::Named(flag) if self.is_flag(flag) => {
                    let active = self.activity(action, demands);
                    self.push(at.keep(flag.clone(), active));
                }
                _ => runs.push((action, self.activity(action, demands))),
            }
        }
        for (action, _) in &runs {
            if let (Work::Named(callee), true) = (action.work, self.has_final_run(action)) {
                let (at, control) = (self.at(action), self.control(action));
                let ending = at.and(at.field(&control, "X"), at.not(at.field(&control, "_X")));
                self.push(at.when(ending, vec![at.run(callee.clone())]));
            }
        }
        for (action, active) in runs {
            self.run_action(action, active);
        }
    }

    fn run_action(&mut self, action: &Action<'_>, mut active: Expr) {
        let at = self.at(action);
        // An action that this chart only resets is started by another.
        let is_started = action.associations.iter().any(|it| it.qualifier != Qualifier::R);
        let mut statements = Vec::from_iter(is_started.then(|| at.drawn(DrawnStmt::Region(DrawnRegion::Action))));
        match action.work {
            Work::Named(callee) => statements.push(at.run(callee.clone())),
            Work::Inline(code) => {
                statements.push(at.drawn(DrawnStmt::UserCode(self.chart.sheet.code(code))));
                if self.has_final_run(action) {
                    active = at.field(&action.control, "X");
                }
            }
            Work::Boxes => statements = self.deferred_boxes(at),
        }
        self.push(at.when(active, statements));
    }

    fn at(&self, action: &Action<'_>) -> At {
        self.chart.sheet.at(action.associations[0].element)
    }

    pub(super) fn control(&self, action: &Action<'_>) -> Name {
        let public = action.public_control(self.chart.sheet).filter(|name| self.network.context.has_hidden(name));
        public.unwrap_or_else(|| action.control.clone())
    }

    /// A name that may come from a missing library is taken for an action, which may do more than a variable.
    fn is_flag(&self, name: &Expr) -> bool {
        let context = &self.network.context;
        match (context.symbol(name), &name.kind) {
            (Some(Symbol::Variable(it)), _) => {
                !matches!(context.model.ty(context.model.variable(it).ty), Type::Instance(_))
            }
            (Some(symbol), _) => !matches!(symbol, Symbol::Pou(_)),
            (None, ExprKind::Name(_)) => {
                context.scope.pou.is_some_and(|pou| !context.model.pou(context.model.container(pou)).open)
            }
            (None, ExprKind::Member { base, .. }) => {
                context.type_of(base).is_some_and(|ty| matches!(context.model.ty(ty), Type::Int(_) | Type::Bits(_)))
            }
            (None, _) => true,
        }
    }

    fn is_number(&self, name: &Expr) -> bool {
        let context = &self.network.context;
        context.type_of(name).is_some_and(|ty| matches!(context.model.repr(ty), Repr::Int(_) | Repr::Real(_)))
    }

    /// Editors accept this, and what their compilers make of it is not documented.
    fn misuse(&mut self, at: At, variable: &Expr) {
        let message = "only an action or a BOOL can stand in an action block, and this is a number";
        self.network.problems.push(Problem::new(ProblemKind::TypeMismatch, Severity::Warning, variable.node, message));
        self.push(at.keep(variable.clone(), at.unknown()));
    }

    fn has_final_run(&self, action: &Action<'_>) -> bool {
        self.semantics().sfc_final_scan
            && action.associations.iter().any(|it| !matches!(it.qualifier, Qualifier::P0 | Qualifier::P1))
    }

    fn demands(&mut self, action: &Action<'_>) -> Demands {
        let mut demands = Demands::default();
        for association in &action.associations {
            let (at, step) = (self.chart.sheet.at(association.element), association.step);
            let (active, left) = (self.active(at, step), self.left(at, step));
            let is_due = || has_lasted(at, at.field(&self.chart.steps[step].variable, "T"), association);
            match association.qualifier {
                Qualifier::N => demands.held.push((active, left)),
                Qualifier::L => {
                    demands.held.push((at.and(active.clone(), at.not(is_due())), at.any(vec![active, left])))
                }
                Qualifier::D => demands.held.push((at.and(active, is_due()), left)),
                Qualifier::Sl => demands.held.push(self.run_timer(at, association)),
                Qualifier::P | Qualifier::P1 => demands.pulses.push(self.entered(at, step)),
                Qualifier::P0 => demands.pulses.push(left),
                Qualifier::S => demands.set.push(active),
                Qualifier::Ds => demands.set.push(at.and(active, is_due())),
                Qualifier::Sd => demands.set.push(self.run_timer(at, association).1),
                Qualifier::R => demands.reset.push(active),
            }
        }
        demands
    }

    /// Gives whether the timer is running, and whether it has just run out.
    fn run_timer(&mut self, at: At, association: &Association<'_>) -> (Expr, Expr) {
        let timer = association.timer(self.chart.sheet).unwrap_or_default();
        let (running, start) = (at.field(&timer, "RUNNING"), at.field(&timer, "START"));
        let begin = vec![at.set(&timer, "RUNNING", true), at.keep(start.clone(), at.clock())];
        self.push(at.when(self.entered(at, association.step), begin));
        let is_due = has_lasted(at, at.binary(BinaryOp::Sub, at.clock(), start), association);
        let expired = self.network.code.hold(at, at.and(running.clone(), is_due));
        self.push(at.when(expired.clone(), vec![at.set(&timer, "RUNNING", false)]));
        (running, expired)
    }

    pub(super) fn stop_timers(&self, at: At, action: &Action<'_>) -> Vec<Stmt> {
        let timers = action.associations.iter().filter_map(|association| association.timer(self.chart.sheet));
        timers.map(|timer| at.set(&timer, "RUNNING", false)).collect()
    }

    /// Updates `stored`. A reset wins over a set.
    fn store(&mut self, action: &Action<'_>, stored: Expr, set: Vec<Expr>, reset: Vec<Expr>) {
        let at = self.at(action);
        if !set.is_empty() {
            let unless_reset = at.and(at.any(set), at.not(at.any(reset.clone())));
            self.push(at.when(unless_reset, vec![at.keep(stored.clone(), at.bool(true))]));
        }
        if !reset.is_empty() {
            let mut clear = self.stop_timers(at, action);
            clear.push(at.keep(stored, at.bool(false)));
            self.push(at.when(at.any(reset), clear));
        }
    }

    /// Whether the action is active in this cycle.
    fn activity(&mut self, action: &Action<'_>, Demands { held, pulses: mut active, set, reset }: Demands) -> Expr {
        let (at, control) = (self.at(action), self.control(action));
        active.extend(held.into_iter().map(|(on, _)| on));
        let overridden = if active.is_empty() { at.bool(false) } else { at.any(reset.clone()) };
        if action.is_stored() {
            self.store(action, at.field(&control, "__STORED"), set, reset);
            active.push(at.field(&control, "__STORED"));
        }
        let active = at.and(at.any(active), at.not(overridden));
        if !self.semantics().sfc_final_scan {
            return active;
        }
        let (executing, now) = (at.field(&control, "X"), at.field(&control, "_X"));
        self.push(at.keep(executing.clone(), now.clone()));
        self.push(at.keep(now.clone(), active));
        self.push(at.keep(executing.clone(), at.any(vec![executing, now.clone()])));
        now
    }

    /// The associations write in turn, so a step that is left can undo what an earlier one has just written.
    fn write_sparingly(&mut self, action: &Action<'_>, flag: &Expr, demands: Demands) {
        let at = self.at(action);
        let write = |value| vec![at.keep(flag.clone(), at.bool(value))];
        if !demands.pulses.is_empty() {
            self.push(at.keep(flag.clone(), at.any(demands.pulses)));
        }
        for (on, off) in demands.held {
            self.push(at.when_else(on, write(true), vec![at.when(off, write(false))]));
        }
        self.store(action, flag.clone(), demands.set, demands.reset);
    }

    /// The drawn named transitions that hold boxes, each with its flag.
    fn transitions_with_boxes(&self) -> Vec<(Expr, Name)> {
        let context = &self.network.context;
        let conditions =
            self.chart.transitions.iter().filter_map(|transition| self.chart.written_condition(transition));
        let mut found: Vec<(Expr, Name)> = Vec::new();
        for (condition, _) in conditions {
            let flag = context.named_transition(condition).map(|pou| state::boxes_flag(&context.model.pou(pou).name));
            let is_new = |flag: &Name| context.has_hidden(flag) && found.iter().all(|(_, other)| other != flag);
            found.extend(flag.filter(is_new).map(|flag| (condition.clone(), flag)));
        }
        found
    }

    fn has_deferred_boxes(&self) -> bool {
        self.network.is_deferred() || !self.transitions_with_boxes().is_empty()
    }

    fn deferred_boxes(&mut self, at: At) -> Vec<Stmt> {
        let start = self.network.code.mark();
        if self.network.is_deferred() {
            self.network.run_deferred();
        }
        for (transition, flag) in self.transitions_with_boxes() {
            self.push(at.keep(at.name(flag.clone()), at.bool(true)));
            self.push(at.run(transition));
            self.push(at.keep(at.name(flag), at.bool(false)));
        }
        self.network.code.since(start)
    }
}

fn has_lasted(at: At, elapsed: Expr, association: &Association<'_>) -> Expr {
    association.duration.map_or_else(|| at.unknown(), |duration| at.binary(BinaryOp::Ge, elapsed, duration.clone()))
}
