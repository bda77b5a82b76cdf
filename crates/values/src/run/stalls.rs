//! A way round a loop that changes nothing which the loop reads. A run that takes it once takes it for ever.

use std::ops::Range as Span;

use scanproof_ir::Op;

use super::Run;
use crate::plan::Frame;
use crate::state::{Cell, State};

impl Run<'_, '_> {
    /// `back` has come round from `head`.
    pub(super) fn can_stall(&mut self, frame: &Frame<'_>, blocks: &Span<u32>, head: &State, back: &State) -> bool {
        let Some(read) = self.cells_read(frame, blocks) else { return false };
        let keeps =
            |known, cell| self.terms.assume_same(known, self.terms.get(back, cell)?, self.terms.get(head, cell)?);
        read.into_iter().try_fold(back.known, keeps).is_some()
    }

    /// Those that it reads before it writes them. `None` if the loop also depends on something that can change by itself.
    fn cells_read(&self, frame: &Frame<'_>, blocks: &Span<u32>) -> Option<Vec<Cell>> {
        let inside =
            Some(frame.instructions_in(blocks)).filter(|it| it.len() <= self.plan.limits.stall_instructions)?;
        let (mut read, mut written) = (Vec::new(), Vec::new());
        for at in inside {
            match frame.body.instructions[at as usize].op {
                Op::Load { place, .. } => {
                    let cell = frame.location(place).cell;
                    let info = &self.plan.cells[cell];
                    if !info.is_leaf() || info.traits.volatile {
                        return None;
                    }
                    read.extend(Some(cell).filter(|it| info.dimensions > 0 || !written.contains(it)));
                }
                Op::Store { place, .. } if frame.location(place).bits.is_none() => {
                    written.push(frame.location(place).cell)
                }
                Op::Call(_) | Op::External(_) | Op::Opaque | Op::Clock { .. } => return None,
                _ => {}
            }
        }
        Some(read)
    }
}
