//! Facts that take the whole project to know, computed in time linear in its usages.

mod calls;
mod overlays;
mod summaries;
mod tasks;
mod variables;

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use scanproof_ir::Dispatch;
use scanproof_model::{Numbering, PouId, ProjectModel, SectionKind, Type, VarId};

use calls::CallGraph;
pub use tasks::TaskSet;

use crate::{Base, Effects, PouFacts, Usage, VariableFacts};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ProjectFacts {
    /// Of the tables below.
    numbering: Arc<Numbering>,
    effects: Vec<Effects>,
    variables: Vec<VariableFacts>,
    pous: Vec<PouFacts>,
    tasks: Vec<FixedBitSet>,
}

impl ProjectFacts {
    /// `usages` has one for each of the model's POUs, in their order.
    pub fn new(model: &ProjectModel, usages: &[&Usage]) -> Self {
        let graph = CallGraph::new(model, usages);
        let mut pous = pou_facts(model, usages, &graph);
        let tasks = tasks::by_pou(model, &graph);
        let mut variables = variables::collect(model, usages, &pous);
        let overlays = overlays::find(model, usages);
        overlays::mark(model, &overlays, &mut variables);
        if model.tasks.len() > 1 {
            tasks::Races::new(model, usages, &tasks).mark(&overlays, &mut variables, &mut pous);
        }
        pass_to_in_outs(model, usages, &mut variables);
        let effects = summaries::summarize(model, usages, &graph, &variables);
        mark_written_by_entries(model, &pous, &effects, &mut variables);
        Self { numbering: model.numbering().clone(), effects, variables, pous, tasks }
    }

    pub fn effects(&self, pou: PouId) -> &Effects {
        &self.effects[self.numbering.of_pou(pou)]
    }

    pub fn variable(&self, variable: VarId) -> VariableFacts {
        self.variables[self.numbering.of_variable(variable)]
    }

    pub fn pou(&self, pou: PouId) -> PouFacts {
        self.pous[self.numbering.of_pou(pou)]
    }

    /// The tasks that may run a POU, as indexes into `ProjectModel::tasks`.
    pub fn tasks(&self, pou: PouId) -> impl Iterator<Item = usize> {
        self.tasks[self.numbering.of_pou(pou)].ones()
    }
}

/// An in-out races and shares its memory as its arguments do.
fn pass_to_in_outs(model: &ProjectModel, usages: &[&Usage], facts: &mut [VariableFacts]) {
    let parameters = variables::parameters_by_argument(model, usages);
    let mut pending: Vec<_> = parameters.keys().copied().collect();
    while let Some(argument) = pending.pop() {
        let VariableFacts { racing_writers, is_overlaid, .. } = facts[model.numbering().of_variable(argument)];
        for &parameter in parameters.get(&argument).into_iter().flatten() {
            let own = &mut facts[model.numbering().of_variable(parameter)];
            let before = *own;
            own.racing_writers |= racing_writers;
            own.is_overlaid |= is_overlaid;
            if *own != before {
                pending.push(parameter);
            }
        }
    }
}

/// A method that nobody calls is there for the outside: a remote call, a library, a later change.
fn mark_written_by_entries(model: &ProjectModel, pous: &[PouFacts], effects: &[Effects], facts: &mut [VariableFacts]) {
    for (((_, pou), known), effects) in model.pous().zip(pous).zip(effects) {
        let Some(owner) = pou.owner.filter(|_| pou.may_be_an_entry() && !known.called) else { continue };
        let written = effects.writes.own.listed().unwrap_or(&model.pou(owner).fields);
        for &member in written {
            facts[model.numbering().of_variable(member)].written_by_entry = true;
        }
    }
}

fn pou_facts(model: &ProjectModel, usages: &[&Usage], graph: &CallGraph<'_>) -> Vec<PouFacts> {
    let mut nodes = vec![PouFacts::default(); graph.node_count()];
    for call in usages.iter().flat_map(|usage| &usage.calls) {
        let facts = &mut nodes[graph.target(call)];
        facts.called = true;
        facts.called_from_outside |= call.receiver != Base::This;
        facts.called_dynamically |= call.dispatch == Dispatch::Dynamic;
    }
    for dispatcher in usages.len()..nodes.len() {
        let from_outside = nodes[dispatcher].called_from_outside;
        for &(target, _) in graph.successors(dispatcher) {
            let facts = &mut nodes[target];
            (facts.called, facts.called_dynamically) = (true, true);
            facts.called_from_outside |= from_outside;
        }
    }
    for program in model.instances.iter().filter_map(|instance| instance.program) {
        nodes[model.numbering().of_pou(program)].scheduled = true;
    }
    for component in graph.components().iter().rev() {
        let reached = component.iter().any(|&node| nodes[node].scheduled || nodes[node].reached);
        for &node in component {
            nodes[node].recursive = graph.is_cycle(component);
            nodes[node].reached = reached;
            for &(callee, _) in graph.successors(node) {
                nodes[callee].reached |= reached;
            }
        }
    }
    for component in graph.components().iter().rev() {
        let passes_on = |&node: &usize| nodes[node].may_be_interrupted || usages.get(node).is_some_and(|it| it.catches);
        if component.iter().any(passes_on) {
            for &(callee, _) in component.iter().flat_map(|&node| graph.successors(node)) {
                nodes[callee].may_be_interrupted = true;
            }
        }
    }
    nodes.truncate(usages.len());
    for (number, (id, _)) in model.pous().enumerate() {
        nodes[model.numbering().of_pou(model.container(id))].may_be_interrupted |= nodes[number].may_be_interrupted;
    }
    for (_, variable) in model.variables().filter(|(_, it)| it.section != SectionKind::InOut) {
        if let &Type::Instance(block) = model.ty(model.innermost(variable.ty)) {
            nodes[model.numbering().of_pou(block)].is_instantiated = true;
        }
    }
    nodes
}
