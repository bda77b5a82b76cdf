//! Sequential function charts: the steps, transitions and actions behind the drawing.

mod actions;
mod control;
mod cycle;
mod flags;
mod links;
mod safety;

use rustc_hash::FxHashMap;
use scanproof_base::Name;
use scanproof_base::diagram::{Condition, ElementId, ElementKind};
use scanproof_syntax::ast::{Expr, Variable};

use self::actions::Action;
use crate::context::Sheet;
use crate::network::ports;
use crate::state;

/// An index into [`Chart::steps`].
type StepIndex = usize;

pub(crate) struct Chart<'a> {
    sheet: Sheet<'a>,
    steps: Vec<ChartStep<'a>>,
    transitions: Vec<Transition>,
    actions: Vec<Action<'a>>,
    /// Jumps to steps that the chart does not have.
    lost_jumps: Vec<(ElementId, &'a Name)>,
}

struct ChartStep<'a> {
    element: ElementId,
    name: &'a Name,
    /// The alias of its variable, since something else may have its name.
    variable: Name,
    initial: bool,
    /// Indexes into [`Chart::transitions`].
    outgoing: Vec<usize>,
    /// For a macro step, the action that holds its chart.
    chart: Option<&'a Name>,
}

struct Transition {
    element: ElementId,
    priority: Option<u32>,
    negated: bool,
    from: Vec<StepIndex>,
    to: Vec<StepIndex>,
}

impl<'a> Chart<'a> {
    /// `None` for a drawing without steps.
    pub fn read(sheet: Sheet<'a>) -> Option<Self> {
        let mut by_name = FxHashMap::default();
        let mut steps = Vec::new();
        for (element, drawn) in sheet.elements() {
            let (name, initial, chart) = match &drawn.kind {
                ElementKind::Step(step) => (&step.name, step.initial, None),
                ElementKind::MacroStep { name, chart } => (name, false, chart.as_ref()),
                _ => continue,
            };
            by_name.entry(name.key()).or_insert(steps.len());
            let variable = sheet.state_name(element, "STEP");
            steps.push(ChartStep { element, name, variable, initial, outgoing: Vec::new(), chart });
        }
        steps.first()?;
        let mut chart = Self { sheet, steps, transitions: Vec::new(), actions: Vec::new(), lost_jumps: Vec::new() };
        chart.link(&by_name);
        chart.choose_start();
        chart.actions = actions::gather(&chart);
        Some(chart)
    }

    /// The chart of a macro step has no initial step, and starts where nothing leads.
    fn choose_start(&mut self) {
        if self.steps.iter().any(|step| step.initial) {
            return;
        }
        let mut entered = vec![false; self.steps.len()];
        for &step in self.transitions.iter().flat_map(|transition| &transition.to) {
            entered[step] = true;
        }
        self.steps[entered.iter().position(|entered| !entered).unwrap_or(0)].initial = true;
    }

    fn acts_first(&self) -> bool {
        self.sheet.semantics.sfc_actions_first
    }

    fn step_of(&self, element: ElementId) -> Option<StepIndex> {
        self.steps.binary_search_by_key(&element, |step| step.element).ok()
    }

    /// The ST of a condition, inline or in the one box wired to the transition, and whether it is negated.
    fn written_condition(&self, transition: &Transition) -> Option<(&'a Expr, bool)> {
        let ElementKind::Transition { condition, .. } = self.sheet.kind(transition.element) else { return None };
        let (text, negated) = match condition {
            Condition::Expression(text) => (*text, false),
            Condition::Wired(input) if input.sources.len() == 1 => match self.sheet.kind(ports(input).next()?.0) {
                ElementKind::InVariable { expression, modifier } if modifier.edge.or(input.modifier.edge).is_none() => {
                    (*expression, modifier.negated != input.modifier.negated)
                }
                _ => return None,
            },
            _ => return None,
        };
        Some((self.sheet.operand(text)?, negated != transition.negated))
    }

    pub fn hidden_variables(&self) -> Vec<Variable> {
        let mut variables = Vec::new();
        for step in &self.steps {
            let variable = state::step(step.name, &step.variable);
            variables.push(match (step.initial, self.acts_first()) {
                (false, _) => variable,
                (true, true) => state::with_fields_set(variable, &["_X"]),
                (true, false) => state::with_fields_set(variable, &["X", "_X"]),
            });
            variables.extend(step.chart.map(|chart| state::variable(state::macro_link(chart), state::MACRO_TYPE)));
        }
        variables.extend(self.actions.iter().flat_map(|action| action.hidden_variables(self.sheet)));
        if self.sheet.semantics.sfc_has_implicit_flags {
            variables.extend(flags::hidden_variables());
        }
        variables
    }
}
