//! Which cells may be the same memory.

use std::ops::Range as Span;

use rustc_hash::FxHashMap;
use scanproof_ir::{InstrId, Op};
use scanproof_model::{Model, Repr, VarId, overlapping_pairs};
use smallvec::SmallVec;

use super::{CallPlan, CellInfo, Cells, Frame, Link, Plan};
use crate::state::Cell;

#[derive(Default)]
pub(crate) struct Sharing {
    /// The leaves that a store through a pointer may change.
    pub exposed: Vec<Cell>,
    pub floating: Vec<Cell>,
    /// The leaves that a floating in-out may stand for, the floating ones included.
    pub bindable: Vec<Cell>,
    /// The leaves whose memory may have another name.
    pub overlaid: Vec<Cell>,
    /// The cells of each variable, in any instance or call.
    pub by_variable: FxHashMap<VarId, SmallVec<[Cell; 2]>>,
    /// Some place has no cell of its own.
    pub has_heap: bool,
    /// The leaves that share memory with each located one.
    overlaps: FxHashMap<Cell, Vec<Cell>>,
    /// The leaves that one field of the running instance has by different paths.
    namesakes: FxHashMap<VarId, Vec<Cell>>,
    bindable_as: FxHashMap<Repr, Vec<Cell>>,
    floating_as: FxHashMap<Repr, Vec<Cell>>,
}

impl Sharing {
    pub(super) fn new(model: &dyn Model, cells: &Cells) -> Self {
        let mut sharing = Self::default();
        for (cell, info) in cells.iter() {
            sharing.has_heap |= info.traits.untracked.is_some();
            if let Some(variable) = info.variable() {
                sharing.by_variable.entry(variable).or_default().push(cell);
            }
            let traits = info.traits;
            if !info.is_mutable() {
                continue;
            }
            if traits.overlaid {
                sharing.overlaid.push(cell);
            }
            if traits.escaped || traits.floating {
                sharing.exposed.push(cell);
            }
            if traits.floating {
                sharing.floating.push(cell);
                sharing.floating_as.entry(info.repr).or_default().push(cell);
            }
            if traits.floating || traits.bound || traits.escaped {
                sharing.bindable.push(cell);
                sharing.bindable_as.entry(info.repr).or_default().push(cell);
            }
            if let Some(field) = last_variable(cells, cell).filter(|_| traits.named_twice) {
                sharing.namesakes.entry(field).or_default().push(cell);
            }
        }
        sharing.overlaps = overlaps(model, cells, &sharing.overlaid);
        sharing
    }

    /// The leaves that a store to this one may also reach, as a value of the same kind.
    pub fn aliases(&self, cells: &Cells, cell: Cell) -> SmallVec<[Cell; 4]> {
        let info = &cells[cell];
        let group = match info.traits {
            traits if traits.floating => self.bindable_as.get(&info.repr),
            traits if traits.bound || traits.escaped => self.floating_as.get(&info.repr),
            _ => None,
        };
        let could_be_same = |&other: &Cell| {
            outermost(cells, other) != outermost(cells, cell)
                && match (field_of(cells, cell), field_of(cells, other)) {
                    (Some(a), Some(b)) => a == b,
                    _ => true,
                }
        };
        let mut aliases: SmallVec<_> = group.into_iter().flatten().copied().filter(could_be_same).collect();
        if info.traits.named_twice {
            let namesakes = last_variable(cells, cell).and_then(|field| self.namesakes.get(&field));
            let is_own = |it: Cell| cells[it].root == Cells::THIS && !cells[it].traits.floating;
            aliases.extend(namesakes.into_iter().flatten().copied().filter(|&other| is_own(other) != is_own(cell)));
        }
        aliases
    }

    /// The leaves whose bits a store to this one may change.
    pub fn overlapping(&self, cell: Cell) -> &[Cell] {
        self.overlaps.get(&cell).map_or(&[], Vec::as_slice)
    }
}

impl Plan<'_> {
    /// Every leaf that these instructions, or the calls among them, may change.
    pub fn written_by(&self, frame: &Frame<'_>, instructions: Span<u32>) -> Vec<Cell> {
        let (mut written, mut reaches_out) = (vec![Cells::HEAP], false);
        let mut pending = vec![(frame, instructions)];
        while let Some((frame, instructions)) = pending.pop() {
            for at in instructions.map(InstrId) {
                let op = &frame.body.instruction(at).op;
                match op {
                    Op::Opaque => return self.cells.iter().map(|it| it.0).collect(),
                    Op::Call(_) => match &self.calls[&frame.point(at)] {
                        CallPlan { entered: Some(callee), .. } => {
                            pending.push((self.frame(*callee), 0..self.frame(*callee).body.instructions.len() as u32));
                            continue;
                        }
                        call => written.extend_from_slice(&call.clobbered),
                    },
                    Op::External(_) => reaches_out = true,
                    Op::Store { .. } => {}
                    _ => continue,
                }
                for cell in op.places().into_iter().map(|place| frame.location(place).cell) {
                    let traits = self.cells[cell].traits;
                    reaches_out |= traits.untracked.is_some() || traits.floating || traits.bound || traits.escaped;
                    reaches_out |= self.cells[cell].repr == Repr::Address && matches!(op, Op::Call(_));
                    for leaf in self.cells.leaves(cell) {
                        written.push(leaf);
                        written.extend(self.sharing.aliases(&self.cells, leaf));
                        written.extend_from_slice(self.sharing.overlapping(leaf));
                    }
                }
            }
        }
        written.extend(self.sharing.bindable.iter().filter(|_| reaches_out));
        written.sort_unstable();
        written.dedup();
        written
    }
}

/// The variable that a cell lies in.
fn outermost(cells: &Cells, cell: Cell) -> Option<Cell> {
    cells.outward(cell).filter(|&it| it != Cells::THIS).last()
}

fn last_variable(cells: &Cells, cell: Cell) -> Option<VarId> {
    cells.outward(cell).find_map(|it| cells[it].variable())
}

/// The field that a leaf is or lies in, unless it is part of no structure but the running instance.
fn field_of(cells: &Cells, cell: Cell) -> Option<VarId> {
    let named = cells.outward(cell).find(|&it| cells[it].link != Link::Element)?;
    cells[named].variable().filter(|_| cells[named].parent.is_some_and(|it| it != Cells::THIS))
}

fn overlaps(model: &dyn Model, cells: &Cells, overlaid: &[Cell]) -> FxHashMap<Cell, Vec<Cell>> {
    let extents = |(cell, info): (Cell, &CellInfo)| {
        let address = match &info.link {
            Link::Direct(address) => address,
            _ => model.variable(info.variable()?).address.as_ref()?,
        };
        Some((cell, model.extents(address, info.ty)?))
    };
    let (located, extents): (Vec<_>, Vec<_>) =
        cells.iter().filter(|(_, it)| it.traits.located).filter_map(extents).unzip();
    let mut overlaps = FxHashMap::<Cell, Vec<Cell>>::default();
    let mut connect = |a, b| {
        for (from, to) in [(a, b), (b, a)] {
            for leaf in cells.leaves(from) {
                overlaps.entry(leaf).or_default().extend(cells.leaves(to));
            }
        }
    };
    for (a, b) in overlapping_pairs(&extents) {
        connect(located[a], located[b]);
    }
    // An in-out that is bound to a field of a union, or to shared addresses, may lie on any other such memory.
    for &in_out in overlaid.iter().filter(|&&it| cells[it].traits.floating) {
        for &other in overlaid.iter().filter(|&&it| outermost(cells, it) != outermost(cells, in_out)) {
            connect(in_out, other);
        }
    }
    overlaps
}
