//! The order in which the blocks of a body run: each after those that lead to it, with every loop in one piece.

use rustc_hash::{FxHashMap, FxHashSet};
use scanproof_dataflow::strong_components;
use scanproof_ir::{BlockId, Body, Operand, Temp};

#[derive(Default)]
pub(super) struct BlockOrder {
    pub order: Vec<BlockId>,
    /// By `BlockId`.
    pub positions: Vec<usize>,
    /// By position: for the head of a loop, the position after the loop.
    pub loop_ends: Vec<Option<usize>>,
    /// By position: the position after the innermost loop around it.
    pub enclosing_ends: Vec<usize>,
    /// Temporaries that are set in a loop and used after it, where they must merge as variables do.
    pub escaping: FxHashSet<Temp>,
}

impl BlockOrder {
    pub fn new(body: &Body) -> Self {
        let mut plan = Self { positions: vec![usize::MAX; body.blocks.len()], ..Self::default() };
        plan.lay_out(body, &body.reverse_postorder(), false);
        if plan.loop_ends.iter().any(Option::is_some) {
            plan.find_escaping(body);
        }
        plan
    }

    /// `blocks` are in reverse postorder. If they are a loop, the first is its head.
    fn lay_out(&mut self, body: &Body, blocks: &[BlockId], is_loop: bool) {
        let numbers: FxHashMap<BlockId, usize> = blocks.iter().copied().zip(0..).skip(is_loop.into()).collect();
        let successors = |number: usize| {
            let targets = body.block(blocks[number]).terminator.successors();
            targets.into_iter().filter_map(|target| numbers.get(&target).copied())
        };
        let mut own = Vec::new();
        for component in strong_components(blocks.len(), successors).into_iter().rev() {
            let (first, position) = (component[0], self.order.len());
            if component.len() > 1 || successors(first).any(|next| next == first) {
                self.lay_out(body, &component.iter().map(|&number| blocks[number]).collect::<Vec<_>>(), true);
                self.loop_ends[position] = Some(self.order.len());
            } else {
                own.push(position);
                self.positions[blocks[first].index()] = position;
                self.order.push(blocks[first]);
                self.loop_ends.push(None);
                self.enclosing_ends.push(0);
            }
        }
        for position in own {
            self.enclosing_ends[position] = self.order.len();
        }
    }

    fn find_escaping(&mut self, body: &Body) {
        for (position, &block) in self.order.iter().enumerate() {
            let operations = || body.instructions_of(block).map(|(_, instruction)| &instruction.op);
            let in_places = operations().flat_map(|op| op.places()).flat_map(|place| body.place(place).operands());
            let direct = operations().flat_map(|op| op.operands()).chain(body.block(block).terminator.operand());
            for operand in direct.chain(in_places) {
                let Operand::Temp(temp) = operand else { continue };
                let defined = self.positions[body.block_of(body.definition(temp)).index()];
                if self.enclosing_ends.get(defined).is_some_and(|&end| position >= end) {
                    self.escaping.insert(temp);
                }
            }
        }
    }
}
