//! Which located variables share memory.

use std::ops::Range;

use rustc_hash::FxHashMap;
use scanproof_model::{Address, Area, Model, TypeId};

use super::Cell;

/// The cells that have a complete address of their own.
#[derive(Default)]
pub(super) struct Located {
    by_address: FxHashMap<(Area, u8, Vec<u64>, TypeId), Cell>,
    extents: Vec<(Cell, Extent)>,
    overlaps: FxHashMap<Cell, Vec<Cell>>,
}

struct Extent {
    area: Area,
    bits: u8,
    path: Vec<u64>,
    /// No address of the same size reaches into it: it is a bit, or a channel of a device.
    atomic: bool,
    /// Targets differ on whether `%MW3` starts at byte 3 or at the fourth word, so both count.
    bytes: [Range<u64>; 2],
}

impl Located {
    /// The cell that already stands for this memory, or else `new`, which does from now on.
    pub fn claim(&mut self, model: &dyn Model, address: &Address, ty: TypeId, new: Cell) -> Cell {
        let cell = *self.by_address.entry((address.area, address.bits, address.path.clone(), ty)).or_insert(new);
        if cell == new {
            let (extent, separate) = (Extent::new(model, address, ty), model.semantics().address_sizes_are_separate);
            for (other, _) in self.extents.iter().filter(|(_, other)| extent.may_overlap(other, separate)) {
                self.overlaps.entry(*other).or_default().push(new);
                self.overlaps.entry(new).or_default().push(*other);
            }
            self.extents.push((new, extent));
        }
        cell
    }

    pub fn overlapping(&self, cell: Cell) -> &[Cell] {
        self.overlaps.get(&cell).map_or(&[], Vec::as_slice)
    }
}

impl Extent {
    fn new(model: &dyn Model, address: &Address, ty: TypeId) -> Self {
        let (size, number) = (model.size_of(ty).max(1), address.path.first().copied().unwrap_or(0));
        let bytes = [1, u64::from(address.bits / 8).max(1)].map(|unit| number.saturating_mul(unit));
        let atomic = size <= model.size_of(address.natural_type()) && (address.bits == 1 || address.path.len() > 1);
        let bytes = bytes.map(|start| start..start.saturating_add(size));
        Self { area: address.area, bits: address.bits, path: address.path.clone(), atomic, bytes }
    }

    fn may_overlap(&self, other: &Self, sizes_are_separate: bool) -> bool {
        let meet = |(a, b): (&Range<u64>, &Range<u64>)| a.start < b.end && b.start < a.end;
        match (self.area == other.area, self.bits == other.bits) {
            (false, _) => false,
            (_, false) if sizes_are_separate => false,
            (_, true) if sizes_are_separate || (self.atomic && other.atomic) => self.path == other.path,
            // Words that lie side by side would overlap if their numbers counted bytes.
            (_, true) => meet((&self.bytes[1], &other.bytes[1])),
            (_, false) => self.bytes.iter().zip(&other.bytes).any(meet),
        }
    }
}
