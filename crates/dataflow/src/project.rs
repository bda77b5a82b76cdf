//! Facts that take the whole project to know, computed in time linear in its usages.

mod calls;
mod summaries;
mod tasks;
mod variables;

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use scanproof_ir::Dispatch;
use scanproof_model::{Numbering, PouId, ProjectModel, VarId};

use calls::CallGraph;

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
        let pous = pou_facts(model, usages, &graph);
        let tasks = tasks::by_pou(model, &graph);
        let mut variables = variables::collect(model, usages, &pous);
        tasks::mark_contested(model, usages, &tasks, &mut variables);
        let numbering = model.numbering().clone();
        Self { numbering, effects: summaries::summarize(model, usages, &graph), variables, pous, tasks }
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
    nodes.truncate(usages.len());
    nodes
}
