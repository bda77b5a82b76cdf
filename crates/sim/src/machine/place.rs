//! From places to memory, and reading and writing there.

use scanproof_base::Name;
use scanproof_ir::{Place, PlaceId, Projection, Root, print};
use scanproof_model::{Bounds, Repr, Type, TypeId, Value};

use super::{Frame, Machine, Outcome, Slot, stop};
use crate::FaultKind;
use crate::memory::instance_type;

/// Copying this many bytes counts as one step.
const BYTES_PER_STEP: u64 = 16;

impl Machine<'_> {
    /// Where a place lies. `None` for a place of a missing library that the settings let pass.
    #[inline]
    pub(super) fn locate(&mut self, frame: &Frame<'_>, id: PlaceId) -> Outcome<Option<Slot>> {
        let place = frame.body.place(id);
        let Some(mut slot) = self.root(frame, place)? else { return Ok(None) };
        for projection in &place.projections {
            if slot.address == 0 {
                break;
            }
            slot = match (projection, self.model.ty(slot.ty)) {
                (Projection::Field(field), _) => self.variable_slot(*field, slot.address)?,
                (Projection::Index(index), Type::Array { bounds: Some(_), .. }) => {
                    self.element(slot, frame.integer(*index)).unwrap_or(Slot::new(0, place.ty))
                }
                (&Projection::Bits { index, width }, _) => slice(slot, index, width, place.ty),
                _ => return self.missing_place(frame, id, slot.ty).map(|()| None),
            };
        }
        if slot.address == 0 { self.stray(frame, id) } else { Ok(Some(slot)) }
    }

    #[inline]
    fn root(&mut self, frame: &Frame<'_>, place: &Place) -> Outcome<Option<Slot>> {
        Ok(Some(match &place.root {
            Root::Variable(variable) => self.variable_slot(*variable, frame.this)?,
            Root::Local(local) => {
                Slot::new(frame.activation.locals[local.index()], frame.body.locals[local.index()].ty)
            }
            Root::This => Slot::new(frame.this, self.model.pou(frame.body.pou).this_type),
            Root::Deref { address, ty } => Slot::new(frame.integer(*address) as u64, *ty),
            Root::Direct(address) => {
                let ty = if place.projections.is_empty() { place.ty } else { address.natural_type() };
                self.located(address, ty)?
            }
            Root::Missing(name) => return self.missing(name).map(|()| None),
        }))
    }

    #[inline]
    pub(crate) fn element(&self, array: Slot, index: i128) -> Option<Slot> {
        let &Type::Array { bounds: Some(Bounds { low, high }), element, .. } = self.model.ty(array.ty) else {
            return None;
        };
        let position = (i128::from(low)..=i128::from(high)).contains(&index).then(|| index - i128::from(low))?;
        Some(Slot::new(
            array.address.wrapping_add((position as u64).wrapping_mul(self.model.size_of(element))),
            element,
        ))
    }

    /// Like `locate`, for an access: through a pointer, it must stay in a variable whose address was taken.
    #[inline]
    pub(super) fn access(&mut self, frame: &Frame<'_>, id: PlaceId) -> Outcome<Option<Slot>> {
        let Some(slot) = self.locate(frame, id)? else { return Ok(None) };
        let repr = self.model.repr(slot.ty);
        if repr == Repr::Unknown {
            return self.missing_place(frame, id, slot.ty).map(|()| None);
        }
        // A pointer's type often promises a longer string than there is.
        self.confine(frame, id, slot.address, if repr == Repr::String { 1 } else { self.model.size_of(slot.ty) })?;
        Ok(Some(slot))
    }

    #[inline]
    pub(super) fn confine(&self, frame: &Frame<'_>, id: PlaceId, address: u64, size: u64) -> Outcome {
        let is_exposed =
            || self.exposed.range(..=address).next_back().is_some_and(|(_, &end)| address.saturating_add(size) <= end);
        if matches!(frame.body.place(id).root, Root::Deref { .. }) && !is_exposed() {
            self.stray(frame, id)
        } else {
            Ok(())
        }
    }

    /// Lets pointers reach the whole variable that a place is part of.
    pub(super) fn address_of(&mut self, frame: &Frame<'_>, id: PlaceId) -> Outcome<u64> {
        let Some(slot) = self.locate(frame, id)? else { return Ok(0) };
        let place = frame.body.place(id);
        if !matches!(place.root, Root::Deref { .. }) {
            self.root(frame, place)?.into_iter().chain([slot]).for_each(|slot| self.expose(slot));
        }
        Ok(slot.address)
    }

    pub(crate) fn expose(&mut self, slot: Slot) {
        let is_instance = matches!(self.model.ty(slot.ty), Type::Instance(_));
        let actual = instance_type(&self.memory, slot.address).filter(|_| is_instance);
        let size = self.model.size_of(actual.map_or(slot.ty, |pou| self.model.pou(pou).this_type));
        let (mut start, mut end) = (slot.address, slot.address.saturating_add(size));
        while let Some((&from, &to)) = self.exposed.range(..end).next_back().filter(|&(_, &to)| to > start) {
            self.exposed.remove(&from);
            (start, end) = (start.min(from), end.max(to));
        }
        self.exposed.insert(start, end);
    }

    #[inline]
    pub(crate) fn read(&self, slot: Slot) -> Value {
        match slot.bit {
            Some(bit) => Value::Bool(self.memory.read_word(slot.address, 1) >> bit & 1 == 1),
            None => self.memory.load(slot.address, slot.ty),
        }
    }

    /// Writes an elementary value, and says how many bytes that took.
    #[inline]
    pub(crate) fn write(&mut self, slot: Slot, value: &Value) -> u64 {
        let Some(bit) = slot.bit else { return self.memory.store(slot.address, slot.ty, value) };
        let others = self.memory.read_word(slot.address, 1) as u8 & !(1 << bit);
        self.memory.write(slot.address, &[others | u8::from(*value == Value::Bool(true)) << bit]);
        1
    }

    /// Copies an aggregate. An instance stays one of its own block.
    pub(super) fn copy(&mut self, from: Slot, to: Slot) -> Outcome {
        let header =
            if matches!(self.model.ty(to.ty), Type::Instance(_)) { self.model.size_of(TypeId::POINTER) } else { 0 };
        let size = self.model.size_of(from.ty).min(self.model.size_of(to.ty)).saturating_sub(header);
        self.spend(size / BYTES_PER_STEP)?;
        let mut bytes = vec![0; size as usize];
        self.memory.read(from.address.wrapping_add(header), &mut bytes);
        self.memory.write(to.address.wrapping_add(header), &bytes);
        Ok(())
    }

    #[cold]
    pub(super) fn stray<T>(&self, frame: &Frame<'_>, id: PlaceId) -> Outcome<T> {
        stop(FaultKind::StrayAccess(print::place(self.model, frame.body, id)))
    }

    #[cold]
    pub(super) fn missing_place(&self, frame: &Frame<'_>, id: PlaceId, ty: TypeId) -> Outcome {
        match self.model.ty(ty) {
            Type::Unknown(name) if ty != TypeId::UNKNOWN => self.missing(name),
            Type::Array { bounds: None, .. } if !self.settings.missing_code_is_inert => {
                let place = print::place(self.model, frame.body, id);
                stop(FaultKind::Unsupported(format!(
                    "`{place}`: the bounds of its array come from a caller or a library"
                )))
            }
            _ => self.missing(&Name::new(print::place(self.model, frame.body, id))),
        }
    }
}

/// Slice `index` of `width` bits.
pub(crate) fn slice(whole: Slot, index: u8, width: u8, ty: TypeId) -> Slot {
    let shift = u64::from(index) * u64::from(width);
    Slot { ty, address: whole.address.wrapping_add(shift / 8), bit: (width == 1).then_some((shift % 8) as u8) }
}
