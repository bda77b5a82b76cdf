//! LD, FBD and CFC, and whatever is wired to the transitions of a chart.
//!
//! Coils, output variables, boxes and jumps run in the order of the [`NetworkPlan`]. Each reads its inputs when it runs,
//! through the contacts in front of it.

mod boxes;
mod callee;
mod freshness;
mod order;
mod plan;
mod power;
mod typing;
mod wiring;

use rustc_hash::{FxHashMap, FxHashSet};
use scanproof_base::diagram::{ElementId, ElementKind, FragmentId, Modifier, Source, Storage};
use scanproof_base::{Name, NameKey, Problem, ProblemKind, Severity};
use scanproof_syntax::ast::{AssignOp, DrawnRegion, DrawnStmt, DrawnTest, Expr, StmtKind};

use self::freshness::Freshness;
use self::plan::EdgeSite;
pub(crate) use self::plan::NetworkPlan;
use self::power::{Driver, Signal};
use self::typing::Typing;
pub(crate) use self::wiring::ports;
use self::wiring::{Port, data_inputs, is_box};
use crate::code::{At, Code, boolean};
use crate::context::{Context, Sheet};
use crate::{Translation, state};

pub(crate) struct Network<'a> {
    pub context: Context<'a>,
    pub code: Code,
    pub problems: Vec<Problem>,
    sheet: Sheet<'a>,
    plan: &'a NetworkPlan<'a>,
    typing: Typing<'a>,
    labels: FxHashMap<NameKey, ElementId>,
    /// What passes each contact, coil and connector, and when that was read.
    power: Vec<Option<(u32, Signal)>>,
    freshness: Freshness,
    /// The outputs of the boxes that have run, and variables that are read only once.
    results: FxHashMap<Port, Signal>,
    /// For boxes with a wired EN, their ENO.
    enabled: FxHashMap<ElementId, Expr>,
    tested: FxHashSet<Driver>,
    /// By rung.
    begun: FxHashSet<ElementId>,
    looped: FxHashSet<ElementId>,
    readings: usize,
    /// Edge detectors give their last result and do not run.
    replaying: bool,
}

impl<'a> Network<'a> {
    pub fn new(context: Context<'a>, plan: &'a NetworkPlan<'a>) -> Self {
        let sheet = context.sheet;
        let mut network = Self {
            context,
            code: Code::default(),
            problems: Vec::new(),
            sheet,
            plan,
            typing: Typing::new(context, &plan.wiring),
            labels: FxHashMap::default(),
            power: vec![None; sheet.len()],
            freshness: Freshness::new(sheet.semantics.rereads_contacts_per_coil),
            results: FxHashMap::default(),
            enabled: FxHashMap::default(),
            tested: FxHashSet::default(),
            begun: FxHashSet::default(),
            looped: FxHashSet::default(),
            readings: 0,
            replaying: plan.deferred,
        };
        network.check_links();
        network
    }

    /// A whole body that is no chart.
    pub fn translate(&mut self) {
        if !self.plan.deferred {
            return self.run();
        }
        let (sheet, plan) = (self.sheet, self.plan);
        for &id in plan.order.iter().filter(|&&id| !is_box(sheet.kind(id))) {
            self.run_element(id);
        }
        let condition = self.code.since(0);
        self.run_deferred();
        let boxes = self.code.since(0);
        self.code.push(At::ROOT.when_else(At::ROOT.name(state::boxes_flag(sheet.unit)), boxes, condition));
    }

    pub fn run(&mut self) {
        for &id in &self.plan.order {
            self.run_element(id);
        }
    }

    pub fn is_deferred(&self) -> bool {
        self.plan.deferred
    }

    /// Runs the boxes and edge detectors of conditions that have been written already.
    pub fn run_deferred(&mut self) {
        self.replaying = false;
        self.power.fill(None);
        self.results.clear();
        for &id in &self.plan.order {
            self.freshness.next_reader();
            match self.sheet.kind(id) {
                kind if is_box(kind) => self.run_element(id),
                ElementKind::Coil { modifier, .. } | ElementKind::OutVariable { modifier, .. } => {
                    self.assigned_value(id, *modifier);
                }
                _ => drop(self.first_input(id)),
            }
        }
    }

    /// What is wired to a transition.
    pub fn condition(&mut self, transition: ElementId) -> Expr {
        self.freshness.next_reader();
        self.first_input(transition).map_or_else(|| self.sheet.at(transition).unknown(), |signal| signal.value)
    }

    pub fn finish(self) -> Translation {
        let mut statements = self.code.statements;
        if self.plan.edges.is_none() || self.readings > self.plan.reading_budget() {
            let reason = "too many coils share too many contacts to read them anew for each".to_owned();
            statements = vec![At::ROOT.drawn(DrawnStmt::Opaque(reason))];
        }
        Translation { statements, problems: self.problems }
    }

    pub fn invalid(&mut self, id: ElementId, message: String) {
        self.problems.push(Problem::new(ProblemKind::InvalidDiagram, Severity::Error, self.sheet.at(id).0, message));
    }

    fn check_links(&mut self) {
        for (id, element) in self.sheet.elements() {
            let sources = element.inputs.iter().chain(data_inputs(element)).flat_map(|input| &input.sources);
            if let Some(Source::Missing(source)) = sources.into_iter().find(|it| matches!(it, Source::Missing(_))) {
                self.invalid(id, format!("a wire comes from element {source}, which is not in the drawing"));
            }
            match &element.kind {
                ElementKind::Continuation { name } if self.plan.wiring.feeders(id).is_empty() => {
                    self.invalid(id, format!("the continuation `{name}` has no connector of that name"));
                }
                ElementKind::Label { name } if *self.labels.entry(name.key()).or_insert(id) != id => {
                    self.invalid(id, format!("the label `{name}` is drawn twice"));
                }
                _ => {}
            }
        }
    }

    fn run_element(&mut self, id: ElementId) {
        let at = self.sheet.at(id);
        self.freshness.next_reader();
        match self.sheet.kind(id) {
            ElementKind::Label { name } if self.labels[&name.key()] == id => {
                self.freshness.wrote_anything();
                self.code.push(at.stmt(StmtKind::Label(name.clone())));
            }
            ElementKind::Unread(what) => {
                self.freshness.wrote_anything();
                self.code.push(at.drawn(DrawnStmt::Opaque(what.clone())));
            }
            ElementKind::Jump { label } => self.jump(id, label),
            ElementKind::Return => self.leave(id, StmtKind::Return),
            ElementKind::Coil { variable, modifier } | ElementKind::OutVariable { variable, modifier } => {
                self.write(id, *variable, *modifier);
            }
            ElementKind::InOutVariable { variable, .. } => self.write(id, *variable, Modifier::default()),
            kind if is_box(kind) => self.run_box(id),
            // Contacts that lead nowhere still read their variables.
            _ => self.conduct(id, id),
        }
    }

    /// Marks the start of a rung, once.
    fn begin(&mut self, id: ElementId) {
        if self.begun.insert(self.plan.wiring.rung(id)) {
            self.code.push(self.sheet.at(id).drawn(DrawnStmt::Region(DrawnRegion::Network)));
        }
    }

    fn jump(&mut self, id: ElementId, label: &Name) {
        if self.labels.contains_key(&label.key()) {
            self.leave(id, StmtKind::Jump { label: self.sheet.at(id).ident(label.clone()), condition: None });
        } else {
            self.invalid(id, format!("there is no label `{label}` to jump to"));
            self.first_input(id);
        }
    }

    fn leave(&mut self, id: ElementId, statement: StmtKind) {
        let at = self.sheet.at(id);
        self.begin(id);
        let signal = self.first_input(id).unwrap_or_else(|| Signal::plain(at.unknown()));
        let condition = self.decide(id, signal, DrawnTest::Jump);
        self.code.guarded(at, condition, vec![at.stmt(statement)]);
    }

    /// The value that reaches a coil or an output variable, `None` if nothing is wired to it.
    fn assigned_value(&mut self, id: ElementId, modifier: Modifier) -> Option<Expr> {
        let element = self.sheet.element(id);
        let signal = if matches!(element.kind, ElementKind::Coil { .. }) {
            element.inputs.first().filter(|input| !input.sources.is_empty())?;
            self.conduct(id, id);
            let signal = self.read((id, 0));
            self.test(id, signal, DrawnTest::Rung)
        } else {
            let signal = self.first_input(id)?;
            self.test_contacts(id, signal)
        };
        Some(self.modify(signal, modifier, id, EdgeSite::Itself))
    }

    fn write(&mut self, id: ElementId, variable: FragmentId, modifier: Modifier) {
        let (at, element) = (self.sheet.at(id), self.sheet.element(id));
        self.begin(id);
        let value = self.assigned_value(id, modifier);
        let Some(target) = self.sheet.operand(variable) else { return };
        let is_coil = matches!(element.kind, ElementKind::Coil { .. });
        let guard = match value {
            // Unfinished: one tool chain skips it, and the others refuse it.
            None => Some(at.unknown()),
            Some(_) if is_coil => None,
            Some(_) => self.guard_of(id),
        };
        let storage = modifier.storage.or(element.inputs.first().and_then(|input| input.modifier.storage));
        let plain = if is_coil { AssignOp::Coil } else { AssignOp::Value };
        self.assign(at, target, value.unwrap_or_else(|| at.unknown()), assign_op(storage, plain), guard);
    }

    fn assign(&mut self, at: At, target: &Expr, value: Expr, op: AssignOp, guard: Option<Expr>) {
        let value = if op == AssignOp::Value { value } else { boolean(value) };
        let statement = at.stmt(StmtKind::Assign { op, target: target.clone(), value });
        self.code.guarded(at, guard.unwrap_or_else(|| at.bool(true)), vec![statement]);
        self.freshness.wrote(target, &self.context);
    }

    /// A variable wired straight to a box keeps its value while the box is disabled.
    fn guard_of(&self, mut id: ElementId) -> Option<Expr> {
        // CFC exports put a nameless connector on each wire.
        for _ in 0..2 {
            let &[(feeder, output)] = self.plan.wiring.feeders(id) else { return None };
            match self.sheet.kind(feeder) {
                ElementKind::Connector { .. } => id = feeder,
                kind => return self.output_guard(feeder, kind, output),
            }
        }
        None
    }
}

fn assign_op(storage: Option<Storage>, plain: AssignOp) -> AssignOp {
    match storage {
        Some(Storage::Set) => AssignOp::Set,
        Some(Storage::Reset) => AssignOp::Reset,
        None => plain,
    }
}
