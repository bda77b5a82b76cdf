//! Which cells a cycle can read from the cycle before. The others need no further pass when they change.

use scanproof_ir::{BlockId, Op};

use super::{Cells, Frame, FrameId, Plan};

#[derive(Clone, Copy)]
enum Use {
    None,
    /// The first access is a store in this block, and the last load so far lies in the other.
    Stored {
        frame: FrameId,
        first: BlockId,
        last: BlockId,
    },
    Carried,
}

impl Plan<'_> {
    /// By cell.
    pub(super) fn carried_cells(&self) -> Vec<bool> {
        let mut uses = vec![Use::None; self.cells.len()];
        for frame in &self.frames {
            for block in frame.body.block_ids() {
                for (_, instruction) in frame.body.instructions_of(block) {
                    self.note_uses(&mut uses, frame, block, &instruction.op);
                }
            }
        }
        let entrances: Vec<_> = self.frames.iter().map(predecessor_spans).collect();
        let is_carried = |used: &Use| match *used {
            Use::None => false,
            Use::Stored { frame, first, last } => {
                let between = &entrances[frame.index()][first.index() + 1..last.index() + 1];
                let reach = between.iter().map(|it| it.1).fold(last, BlockId::max);
                reach.0 - first.0 > self.limits.store_reach
                    || entrances[frame.index()][first.index() + 1..reach.index() + 1]
                        .iter()
                        .any(|it| it.0 < first || it.1 > reach)
            }
            Use::Carried => true,
        };
        uses.iter().map(is_carried).collect()
    }

    fn note_uses(&self, uses: &mut [Use], frame: &Frame<'_>, block: BlockId, op: &Op) {
        match *op {
            Op::Store { place, .. } if frame.location(place).bits.is_none() => {
                let cell = frame.location(place).cell;
                if matches!(uses[cell.index()], Use::None) && self.cells[cell].dimensions == 0 {
                    uses[cell.index()] = Use::Stored { frame: frame.id, first: block, last: block };
                }
            }
            Op::Load { place, .. } if self.cells[frame.location(place).cell].is_leaf() => {
                let used = &mut uses[frame.location(place).cell.index()];
                *used = match *used {
                    Use::Stored { frame: same, first, .. }
                        if same == frame.id && block.0 - first.0 <= self.limits.store_reach =>
                    {
                        Use::Stored { frame: same, first, last: block }
                    }
                    _ => Use::Carried,
                };
            }
            Op::Compute { .. } | Op::Check { .. } | Op::Begin(_) | Op::Test { .. } => {}
            _ => {
                let cells = op.places().into_iter().map(|place| frame.location(place).cell);
                let read = cells.filter(|&cell| cell != Cells::THIS || !matches!(op, Op::Call(_)));
                read.flat_map(|cell| self.cells.leaves(cell)).for_each(|leaf| uses[leaf.index()] = Use::Carried);
            }
        }
    }
}

/// By block: the first and the last block that leads to it.
fn predecessor_spans(frame: &Frame<'_>) -> Vec<(BlockId, BlockId)> {
    let mut spans: Vec<_> = frame.body.block_ids().map(|it| (it, it)).collect();
    for block in frame.body.block_ids() {
        for next in frame.body.block(block).terminator.successors() {
            let span = &mut spans[next.index()];
            *span = (span.0.min(block), span.1.max(block));
        }
    }
    spans
}
