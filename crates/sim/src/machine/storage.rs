//! Where each variable lies. It gets its memory when it is first used.

use std::ops::Range;

use rustc_hash::FxHashMap;
use scanproof_model::{Address, Area, Initializer, Model, Owner, SectionKind, TypeId, VarId, Variable};

use super::{Machine, Outcome, Slot, stop};
use crate::FaultKind;

/// Located variables share memory if they agree in address and size. How others overlap depends on the target.
type Location = (Area, u8, Vec<u64>, u64);

#[derive(Default)]
pub(super) struct Storage {
    /// Once it is known, the address of a static or located variable, or of a frame variable in the
    /// innermost call; for a member, its offset.
    pub(super) positions: FxHashMap<VarId, u64>,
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
            Some(address) => self.located(address, variable.ty)?.address,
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
        for (&field, &offset) in model.fields(container).iter().zip(model.field_offsets(container)) {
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
            return Ok(Slot::new(address, variable.ty));
        }
        let ty = self.bound_types.get(&address).copied().unwrap_or(variable.ty);
        Ok(Slot::new(self.memory.read_word(address, 8), ty))
    }

    pub(crate) fn located(&mut self, address: &Address, ty: TypeId) -> Outcome<Slot> {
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
