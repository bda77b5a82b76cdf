//! Which located variables share memory.

use rustc_hash::FxHashMap;
use scanproof_model::{Address, Area, Extents, Model, TypeId};

use super::Cell;

/// The cells that have a complete address of their own.
#[derive(Default)]
pub(super) struct Located {
    by_address: FxHashMap<(Area, u8, Vec<u64>, TypeId), Cell>,
    extents: Vec<(Cell, Extents)>,
    overlaps: FxHashMap<Cell, Vec<Cell>>,
}

impl Located {
    /// The cell that already stands for this memory, or else `new`, which does from now on.
    pub fn claim(&mut self, model: &dyn Model, address: &Address, ty: TypeId, new: Cell) -> Cell {
        let cell = *self.by_address.entry((address.area, address.bits, address.path.clone(), ty)).or_insert(new);
        if cell == new
            && let Some(extent) = model.extents(address, ty)
        {
            for (other, _) in self.extents.iter().filter(|(_, other)| extent.may_overlap(other)) {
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
