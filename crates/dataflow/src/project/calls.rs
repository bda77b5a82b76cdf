//! The call graph.

use rustc_hash::FxHashMap;
use scanproof_ir::Dispatch;
use scanproof_model::{Numbering, PouId, ProjectModel};

use crate::{Base, CallUse, Usage, strong_components};

/// Its first nodes are the POUs. Each POU that is called dynamically has a further node, its dispatcher, which calls
/// all its overriders: many callers of many overriders then take a linear number of edges.
pub(super) struct CallGraph<'a> {
    numbering: &'a Numbering,
    edges: Vec<Vec<(usize, Base)>>,
    dispatchers: FxHashMap<PouId, usize>,
    components: Vec<Vec<usize>>,
}

impl<'a> CallGraph<'a> {
    pub(super) fn new(model: &'a ProjectModel, usages: &[&Usage]) -> Self {
        let edges = vec![Vec::new(); usages.len()];
        let numbering = &**model.numbering();
        let mut graph = Self { numbering, edges, dispatchers: FxHashMap::default(), components: Vec::new() };
        for (caller, usage) in usages.iter().enumerate() {
            for call in &usage.calls {
                if call.dispatch == Dispatch::Dynamic && !graph.dispatchers.contains_key(&call.callee) {
                    graph.dispatchers.insert(call.callee, graph.edges.len());
                    graph.edges.push(
                        model.overriders(call.callee).iter().map(|&it| (numbering.of_pou(it), Base::This)).collect(),
                    );
                }
                let target = graph.target(call);
                graph.edges[caller].push((target, call.receiver));
            }
        }
        graph.components = strong_components(graph.edges.len(), |node| graph.edges[node].iter().map(|edge| edge.0));
        graph
    }

    pub(super) fn node_count(&self) -> usize {
        self.edges.len()
    }

    pub(super) fn target(&self, call: &CallUse) -> usize {
        match call.dispatch {
            Dispatch::Static => self.numbering.of_pou(call.callee),
            Dispatch::Dynamic => self.widest(call.callee),
        }
    }

    /// The node that stands for every call of a POU.
    pub(super) fn widest(&self, pou: PouId) -> usize {
        self.dispatchers.get(&pou).copied().unwrap_or_else(|| self.numbering.of_pou(pou))
    }

    pub(super) fn successors(&self, node: usize) -> &[(usize, Base)] {
        &self.edges[node]
    }

    /// Callees come before their callers.
    pub(super) fn components(&self) -> &[Vec<usize>] {
        &self.components
    }

    pub(super) fn is_cycle(&self, component: &[usize]) -> bool {
        component.len() > 1 || self.edges[component[0]].iter().any(|&(callee, _)| callee == component[0])
    }
}
