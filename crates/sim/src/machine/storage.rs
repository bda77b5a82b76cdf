//! Where each variable lies. It gets its memory when it is first used.

use std::ops::Range;

use rustc_hash::FxHashMap;
use scanproof_model::{
    Address, Area, Extent, Initializer, Model, Owner, Repr, SectionKind, Type, TypeId, VarId, Variable,
};

use super::{Machine, Outcome, Slot, stop};
use crate::FaultKind;

/// The bytes of each area that addresses of all sizes share.
const IMAGE_BYTES: u64 = 1 << 24;
/// Where the word that holds an address has the number of a bit, plus one.
const BIT_SHIFT: u32 = 56;

/// Outside the process image, located variables share memory if they agree in address and size.
type Location = (Area, u8, Vec<u64>, u64);

#[derive(Default)]
pub(super) struct Storage {
    /// Once it is known, the address of a static or located variable, or of a frame variable in the
    /// innermost call; for a member, its offset.
    pub(super) positions: FxHashMap<VarId, u64>,
    /// For a BIT or a located BOOL, which bit of the byte at its position.
    bits: FxHashMap<VarId, u8>,
    /// Where the process image of each area starts.
    images: FxHashMap<Area, u64>,
    located: FxHashMap<Location, u64>,
    /// The located variables with an initial value.
    initialized: Option<FxHashMap<Location, VarId>>,
}

fn location(model: &dyn Model, address: &Address, ty: TypeId) -> Location {
    (address.area, address.bits, address.path.clone(), model.size_of(ty))
}

#[inline]
fn assigned_address(variable: &Variable) -> Option<&Address> {
    variable.address.as_ref().filter(|address| !address.path.is_empty() && !matches!(variable.owner, Owner::Struct(_)))
}

impl Machine<'_> {
    pub(crate) fn allocate(&mut self, ty: TypeId, initial: &Initializer) -> Outcome<Range<u64>> {
        let too_large = || stop(FaultKind::Unsupported(format!("a variable as large as {}", self.model.type_name(ty))));
        self.memory.allocate(ty, initial).map_or_else(too_large, Ok)
    }

    /// An in-out holds only the address of what is bound to it.
    pub(super) fn allocate_variable(&mut self, variable: &Variable) -> Outcome<Range<u64>> {
        match variable.section {
            SectionKind::InOut => self.allocate(TypeId::POINTER, &Initializer::Default),
            _ => self.allocate(variable.ty, &variable.initial),
        }
    }

    /// The memory of the variable itself. `container` is the instance or structure that a member is in.
    #[inline]
    pub(crate) fn own_address(&mut self, id: VarId, container: u64) -> Outcome<u64> {
        let variable = self.model.variable(id);
        let is_relative = variable.storage == scanproof_model::Storage::Member && assigned_address(variable).is_none();
        let position = match self.storage.positions.get(&id) {
            Some(&position) if position != 0 || is_relative => position,
            _ => self.find_position(id, is_relative)?,
        };
        Ok(if is_relative { container.wrapping_add(position) } else { position })
    }

    #[cold]
    fn find_position(&mut self, id: VarId, is_relative: bool) -> Outcome<u64> {
        let variable = self.model.variable(id);
        let position = match assigned_address(variable) {
            Some(address) => {
                let slot = self.located(address, variable.ty)?;
                self.storage.bits.extend(slot.bit.map(|bit| (id, bit)));
                slot.address
            }
            None if is_relative => return self.find_offsets(id),
            None => self.allocate_variable(variable)?.start,
        };
        self.storage.positions.insert(id, position);
        Ok(position)
    }

    /// Finds the offsets of a member and of all beside it.
    fn find_offsets(&mut self, id: VarId) -> Outcome<u64> {
        let model = self.model;
        let container = match model.variable(id).owner {
            Owner::Struct(ty) => ty,
            Owner::Pou(pou) => model.pou(pou).this_type,
            Owner::Global => TypeId::UNKNOWN,
        };
        let places = model.field_offsets(container).iter().zip(model.field_bits(container));
        for (&field, (&offset, bit)) in model.fields(container).iter().zip(places) {
            self.storage.bits.extend(bit.map(|bit| (field, bit)));
            if assigned_address(model.variable(field)).is_none() {
                self.storage.positions.insert(field, offset);
            }
        }
        match self.storage.positions.get(&id) {
            Some(&offset) => Ok(offset),
            None => stop(FaultKind::Missing(model.variable(id).name.clone())),
        }
    }

    /// What the variable stands for: itself, or what is bound to an in-out, which is at 0 if nothing is.
    #[inline]
    pub(crate) fn variable_slot(&mut self, id: VarId, container: u64) -> Outcome<Slot> {
        let variable = self.model.variable(id);
        let address = self.own_address(id, container)?;
        if variable.section != SectionKind::InOut {
            let may_be_bit = variable.is_bit || variable.address.is_some();
            let bit = if may_be_bit { self.storage.bits.get(&id).copied() } else { None };
            return Ok(Slot { bit, ..Slot::new(address, variable.ty) });
        }
        let ty = self.bound_types.get(&address).copied().unwrap_or(variable.ty);
        let word = self.memory.read_word(address, 8);
        Ok(Slot { ty, address: word % (1 << BIT_SHIFT), bit: ((word >> BIT_SHIFT) as u8).checked_sub(1) })
    }

    /// Binds the in-out at `address`.
    pub(super) fn write_binding(&mut self, address: u64, target: Slot) {
        let bit = target.bit.map_or(0, |bit| u64::from(bit) + 1);
        self.memory.write(address, &(target.address | bit << BIT_SHIFT).to_le_bytes());
    }

    /// `None` for an address that has a table or a device of its own, or a type that the image cannot hold.
    fn in_process_image(&mut self, address: &Address, ty: TypeId) -> Option<Slot> {
        let extents = self.model.extents(address, ty)?;
        let Extent { space, bits } = extents.likeliest();
        let is_bit = bits.end - bits.start == 1;
        let is_plain = !matches!(self.model.ty(self.model.innermost(ty)), Type::Instance(_) | Type::Unknown(_));
        if space.size.is_some()
            || bits.end > u128::from(IMAGE_BYTES) * 8
            || !is_plain
            || !(is_bit || bits.start % 8 == 0)
        {
            return None;
        }
        let image = *self.storage.images.entry(space.area).or_insert_with(|| self.memory.allocate_zeros(IMAGE_BYTES));
        Some(Slot {
            ty,
            address: image + (bits.start / 8) as u64,
            bit: if is_bit { Some((bits.start % 8) as u8) } else { None },
        })
    }

    /// Writes the initial values of located variables.
    pub(super) fn start_process_image(&mut self) -> Outcome {
        for (_, variable) in self.model.project().variables() {
            let is_zero = variable.initial == Initializer::Default && self.model.repr(variable.ty) != Repr::Aggregate;
            let Some(address) = assigned_address(variable).filter(|_| !is_zero) else { continue };
            let Some(slot) = self.in_process_image(address, variable.ty) else { continue };
            let start = Slot::new(self.allocate_variable(variable)?.start, variable.ty);
            match self.model.repr(variable.ty) {
                Repr::Aggregate => {
                    let mut bytes = vec![0; self.model.size_of(variable.ty) as usize];
                    self.memory.read(start.address, &mut bytes);
                    // Zeros that nobody asked for must not wipe the start of a variable that overlaps this one.
                    if bytes.iter().any(|&byte| byte != 0) {
                        self.memory.write(slot.address, &bytes);
                    }
                }
                _ => _ = self.write(slot, &self.read(start)),
            }
        }
        Ok(())
    }

    pub(crate) fn located(&mut self, address: &Address, ty: TypeId) -> Outcome<Slot> {
        if let Some(slot) = self.in_process_image(address, ty) {
            return Ok(slot);
        }
        let model = self.model;
        let key = location(model, address, ty);
        if let Some(&found) = self.storage.located.get(&key) {
            return Ok(Slot::new(found, ty));
        }
        let initialized = self.storage.initialized.get_or_insert_with(|| {
            let variables =
                model.project().variables().filter(|(_, variable)| variable.initial != Initializer::Default);
            variables.filter_map(|(id, it)| Some((location(model, assigned_address(it)?, it.ty), id))).collect()
        });
        let extent = match initialized.get(&key).copied() {
            Some(id) => self.allocate_variable(model.variable(id))?,
            None => self.allocate(ty, &Initializer::Default)?,
        };
        self.storage.located.insert(key, extent.start);
        Ok(Slot::new(extent.start, ty))
    }
}
