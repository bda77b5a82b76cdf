//! The bytes that a variable starts with, computed for any window of it.

use scanproof_model::{Initializer, Model, PouId, Repr, SectionKind, Type, TypeId, Value};

use super::text::CodePage;
use super::{Memory, bits_of};

/// Zeroed bytes that stand for the addresses from `start` on.
pub(super) struct Window<'a> {
    pub(super) model: &'a dyn Model,
    pub(super) code_page: &'a CodePage,
    pub(super) start: u64,
    pub(super) bytes: &'a mut [u8],
}

/// The block that an instance belongs to, which its header names.
pub(crate) fn instance_type(memory: &Memory<'_>, address: u64) -> Option<PouId> {
    let index = memory.read_word(address, 8).checked_sub(1)?;
    memory.model.project().pou_ids().get(usize::try_from(index).ok()?).copied()
}

impl Window<'_> {
    pub(super) fn fill(&mut self, address: u64, ty: TypeId, initial: &Initializer) {
        let size = self.model.size_of(ty);
        if address >= self.end() || address + size <= self.start {
            return;
        }
        match (self.model.ty(ty), initial) {
            (Type::Array { element, .. }, _) => self.fill_array(address, address + size, *element, initial),
            (Type::Instance(pou), _) => {
                self.put(address, &(self.model.project().numbering().of_pou(*pou) as u64 + 1).to_le_bytes());
                self.fill_fields(address, ty, initial);
            }
            (Type::Struct(_), _) => self.fill_fields(address, ty, initial),
            (string, Initializer::Value(Value::String(text))) => {
                self.put(address, &self.code_page.encode(string, text))
            }
            (_, Initializer::Value(value)) => {
                self.put(address, &bits_of(value, size).to_le_bytes()[..size.min(8) as usize])
            }
            _ => {}
        }
    }

    fn fill_array(&mut self, mut address: u64, end: u64, element: TypeId, initial: &Initializer) {
        let stride = self.model.size_of(element).max(1);
        let runs = if let Initializer::Array(runs) = initial { &runs[..] } else { &[] };
        let rest = (self.model.repr(element) == Repr::Aggregate).then_some((u64::MAX, Initializer::Default));
        for (count, initial) in runs.iter().chain(&rest) {
            let run_end = address.saturating_add(count.saturating_mul(stride)).min(end);
            let first = address + self.start.saturating_sub(address) / stride * stride;
            for address in (first..run_end.min(self.end())).step_by(stride as usize) {
                self.fill(address, element, initial);
            }
            address = run_end;
        }
    }

    fn fill_fields(&mut self, address: u64, ty: TypeId, initial: &Initializer) {
        let listed = if let Initializer::Struct(listed) = initial { &listed[..] } else { &[] };
        let places = self.model.field_offsets(ty).iter().zip(self.model.field_bits(ty));
        for (&id, (offset, bit)) in self.model.fields(ty).iter().zip(places) {
            let field = self.model.variable(id);
            let initial = listed.iter().rfind(|(listed, _)| *listed == id).map_or(&field.initial, |(_, it)| it);
            if let Some(bit) = bit {
                let index = (address + offset).checked_sub(self.start);
                if let Some(byte) = index.and_then(|index| self.bytes.get_mut(index as usize)) {
                    *byte |= u8::from(*initial == Initializer::Value(Value::Bool(true))) << bit;
                }
            } else if field.section != SectionKind::InOut {
                self.fill(address + offset, field.ty, initial);
            }
        }
    }

    fn put(&mut self, address: u64, bytes: &[u8]) {
        let window = self.bytes.iter_mut().skip(address.saturating_sub(self.start) as usize);
        window.zip(bytes.iter().skip(self.start.saturating_sub(address) as usize)).for_each(|(to, from)| *to = *from);
    }

    fn end(&self) -> u64 {
        self.start + self.bytes.len() as u64
    }
}
