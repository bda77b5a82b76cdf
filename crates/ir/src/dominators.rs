//! Dominators: the blocks that every path from the entry to a block goes through.

use petgraph::algo::dominators;
use petgraph::graph::{DiGraph, NodeIndex};

use crate::{BlockId, Body, Terminator};

/// Every cycle starts at the entry, so what holds for one call holds for each.
pub struct Dominators {
    tree: dominators::Dominators<NodeIndex>,
    /// By `BlockId`.
    is_on_every_path: Vec<bool>,
}

impl Dominators {
    pub fn new(body: &Body) -> Self {
        // One node more stands behind every return.
        let exit = body.blocks.len() as u32;
        let mut graph = DiGraph::<(), ()>::new();
        for _ in 0..=exit {
            graph.add_node(());
        }
        for block in body.block_ids() {
            match &body.block(block).terminator {
                Terminator::Return => graph.extend_with_edges([(block.0, exit)]),
                jump => graph.extend_with_edges(jump.successors().iter().map(|next| (block.0, next.0))),
            }
        }
        let tree = dominators::simple_fast(&graph, BlockId::ENTRY.0.into());
        let never_returns = tree.immediate_dominator(exit.into()).is_none();
        let mut is_on_every_path = vec![never_returns; body.blocks.len()];
        for block in tree.strict_dominators(exit.into()).into_iter().flatten() {
            is_on_every_path[block.index()] = true;
        }
        Self { tree, is_on_every_path }
    }

    pub fn is_reached(&self, block: BlockId) -> bool {
        self.tree.dominators(block.0.into()).is_some()
    }

    /// A block dominates itself, unless no path reaches it.
    pub fn dominates(&self, dominator: BlockId, block: BlockId) -> bool {
        self.tree.dominators(block.0.into()).is_some_and(|mut all| all.any(|it| it.index() == dominator.index()))
    }

    pub fn immediate(&self, block: BlockId) -> Option<BlockId> {
        self.tree.immediate_dominator(block.0.into()).map(|it| BlockId::new(it.index()))
    }

    /// Whether each call that returns has run the block.
    pub fn is_on_every_path(&self, block: BlockId) -> bool {
        self.is_on_every_path[block.index()]
    }
}
