//! What follows from the wiring alone: the order of execution, and the state that it takes.

use std::collections::BTreeSet;
use std::fmt;

use scanproof_base::Name;
use scanproof_base::diagram::{ElementId, ElementKind, Modifier};
use scanproof_syntax::ast::Variable;

use super::order::execution_order;
use super::wiring::{Port, Wiring, conducts, data_inputs, is_box, outputs};
use crate::context::Sheet;
use crate::state;

pub(crate) struct NetworkPlan<'a> {
    sheet: Sheet<'a>,
    pub wiring: Wiring,
    pub order: Vec<ElementId>,
    /// The boxes and edges run apart from the conditions that they feed, which see their last results.
    pub deferred: bool,
    /// Outputs of functions that are read before the function has run in this cycle.
    pub feedback: BTreeSet<Port>,
    /// `None` if there are too many to be worth following.
    pub edges: Option<BTreeSet<(ElementId, EdgeSite)>>,
}

/// Where on an element an edge is detected.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum EdgeSite {
    Itself,
    Input(usize),
    Output(usize),
    /// A contact has one detector for each element that reads it anew.
    For(ElementId),
}

impl fmt::Display for EdgeSite {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Itself => write!(f, "EDGE"),
            Self::Input(index) => write!(f, "EDGE_IN{index}"),
            Self::Output(index) => write!(f, "EDGE_OUT{index}"),
            Self::For(consumer) => write!(f, "EDGE_FOR{}", consumer.0),
        }
    }
}

impl<'a> NetworkPlan<'a> {
    pub fn new(sheet: Sheet<'a>) -> Self {
        let wiring = Wiring::new(sheet);
        let order = execution_order(sheet, &wiring);
        let mut plan = Self { sheet, wiring, order, deferred: false, feedback: BTreeSet::new(), edges: None };
        plan.edges = plan.find_edges();
        let has_state = plan.edges.as_ref().is_some_and(|edges| !edges.is_empty())
            || plan.order.iter().any(|&id| is_box(sheet.kind(id)));
        let feeds_transition = sheet.is_transition || plan.transitions().next().is_some();
        plan.deferred = sheet.semantics.sfc_defers_wired_boxes && feeds_transition && has_state;
        plan.feedback = plan.find_feedback();
        plan
    }

    /// How many times in all contacts may be read. Reading each anew for each coil is quadratic at worst.
    pub fn reading_budget(&self) -> usize {
        100_000 + 16 * self.sheet.len()
    }

    pub fn feedback_name(&self, (id, output): Port) -> Name {
        self.sheet.state_name(id, format_args!("OUT{output}"))
    }

    pub fn hidden_variables(&self) -> Vec<Variable> {
        let edges = self.edges.iter().flatten();
        let edges = edges.map(|&(id, site)| state::variable(self.sheet.state_name(id, site), state::EDGE_TYPE));
        let feedback = self.feedback.iter().map(|&it| state::variable(self.feedback_name(it), state::FEEDBACK_TYPE));
        let flag = (self.deferred && self.sheet.is_transition).then(|| state::flag(state::boxes_flag(self.sheet.unit)));
        edges.chain(feedback).chain(flag).collect()
    }

    fn transitions(&self) -> impl Iterator<Item = ElementId> {
        let elements = self.sheet.elements();
        elements.filter(|(_, element)| matches!(element.kind, ElementKind::Transition { .. })).map(|(id, _)| id)
    }

    fn find_feedback(&self) -> BTreeSet<Port> {
        let sheet = self.sheet;
        let mut readers = self.order.clone();
        if self.deferred {
            readers.sort_by_key(|&id| is_box(sheet.kind(id)));
        }
        let (mut has_run, mut seen) = (vec![false; sheet.len()], vec![false; sheet.len()]);
        let mut feedback = BTreeSet::new();
        for reader in readers {
            let mut pending = self.wiring.feeders(reader).to_vec();
            while let Some(port @ (id, _)) = pending.pop() {
                match sheet.kind(id) {
                    ElementKind::Block { instance, .. } if !has_run[id.index()] => {
                        feedback.extend(instance.and_then(|it| sheet.operand(it)).is_none().then_some(port));
                    }
                    kind if conducts(kind) && !std::mem::replace(&mut seen[id.index()], true) => {
                        pending.extend(self.wiring.feeders(id));
                    }
                    _ => {}
                }
            }
            has_run[reader.index()] = true;
        }
        feedback
    }

    fn find_edges(&self) -> Option<BTreeSet<(ElementId, EdgeSite)>> {
        let mut edges = BTreeSet::new();
        let mut reread = false;
        for (id, element) in self.sheet.elements() {
            let own = own_modifier(&element.kind).map(|modifier| (EdgeSite::Itself, modifier));
            let inputs = data_inputs(element).iter().enumerate().map(|(at, it)| (EdgeSite::Input(at), it.modifier));
            let outputs = outputs(&element.kind).iter().enumerate().map(|(at, it)| (EdgeSite::Output(at), it.modifier));
            for (site, _) in own.into_iter().chain(inputs).chain(outputs).filter(|(_, it)| it.edge.is_some()) {
                match element.kind {
                    ElementKind::Contact { .. } if self.sheet.semantics.rereads_contacts_per_coil => reread = true,
                    _ => drop(edges.insert((id, site))),
                }
            }
        }
        if reread {
            edges.extend(self.reread_edges()?);
        }
        Some(edges)
    }

    fn reread_edges(&self) -> Option<Vec<(ElementId, EdgeSite)>> {
        let mut edges = Vec::new();
        let mut seen_for = vec![None; self.sheet.len()];
        let mut budget = self.reading_budget();
        for reader in self.order.iter().copied().chain(self.transitions()) {
            let mut pending = vec![reader];
            while let Some(id) = pending.pop() {
                if seen_for[id.index()].replace(reader) == Some(reader) {
                    continue;
                }
                budget = budget.checked_sub(1)?;
                if let ElementKind::Contact { modifier: Modifier { edge: Some(_), .. }, .. } = self.sheet.kind(id) {
                    edges.push((id, EdgeSite::For(reader)));
                }
                let feeders = self.wiring.feeders(id).iter().map(|&(feeder, _)| feeder);
                pending.extend(feeders.filter(|&feeder| conducts(self.sheet.kind(feeder))));
            }
        }
        Some(edges)
    }
}

fn own_modifier(kind: &ElementKind) -> Option<Modifier> {
    match *kind {
        ElementKind::Contact { modifier, .. }
        | ElementKind::Coil { modifier, .. }
        | ElementKind::InVariable { modifier, .. }
        | ElementKind::OutVariable { modifier, .. }
        | ElementKind::InOutVariable { output_modifier: modifier, .. } => Some(modifier),
        _ => None,
    }
}
