//! Strongly connected components.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

/// The components of a graph over `0..count`, each sorted, and each after all those that it leads to.
pub fn strong_components<I: Iterator<Item = usize>>(count: usize, successors: impl Fn(usize) -> I) -> Vec<Vec<usize>> {
    let mut graph = DiGraph::<(), ()>::with_capacity(count, count);
    for _ in 0..count {
        graph.add_node(());
    }
    for from in 0..count {
        graph.extend_with_edges(successors(from).map(|to| (NodeIndex::new(from), NodeIndex::new(to))));
    }
    let sorted = |component: Vec<NodeIndex>| {
        let mut nodes: Vec<_> = component.into_iter().map(NodeIndex::index).collect();
        nodes.sort_unstable();
        nodes
    };
    // Unlike petgraph's Tarjan, this does not recurse, so a long chain of calls cannot overflow the stack.
    kosaraju_scc(&graph).into_iter().map(sorted).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cycle_is_one_component_and_follows_what_it_leads_to() {
        let edges: [&[usize]; 5] = [&[1], &[2], &[1, 3], &[], &[0, 4]];
        let components = strong_components(5, |node| edges[node].iter().copied());
        assert_eq!(components, [vec![3], vec![1, 2], vec![0], vec![4]]);
    }
}
