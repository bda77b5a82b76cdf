//! Sizes and offsets, as a 64-bit target with natural alignment has them. Real targets differ in padding.

use crate::{Model, Repr, SectionKind, Structure, Type, TypeId, VarId};

/// Of an address, and of the header with which every instance starts.
const ADDRESS_BYTES: u64 = 8;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Layout {
    size: u64,
    alignment: u64,
    /// The same on every target: no padding, no address and nothing unknown inside.
    portable: bool,
    /// Of each field.
    offsets: Vec<u64>,
    bits: Vec<Option<u8>>,
}

impl Layout {
    fn scalar(size: u64, portable: bool) -> Self {
        Self { size, alignment: size, portable, offsets: Vec::new(), bits: Vec::new() }
    }
}

impl dyn Model + '_ {
    /// In bytes. An in-out field takes the room of an address, and an instance has an 8-byte header.
    pub fn size_of(&self, ty: TypeId) -> u64 {
        self.layout(ty).size
    }

    /// The size, if every target agrees on it.
    pub fn portable_size_of(&self, ty: TypeId) -> Option<u64> {
        let layout = self.layout(ty);
        layout.portable.then_some(layout.size)
    }

    /// The offset of each of [`Model::fields`]. A field has the same offset in every type that inherits it.
    pub fn field_offsets(&self, ty: TypeId) -> &[u64] {
        &self.layout(ty).offsets
    }

    /// For each field that is a BIT, which one it is of the byte at its offset.
    pub fn field_bits(&self, ty: TypeId) -> &[Option<u8>] {
        &self.layout(ty).bits
    }

    /// Lays out a type whose parts are laid out.
    pub(crate) fn lay_out(&self, ty: TypeId) -> Layout {
        match (self.ty(ty), self.repr(ty)) {
            (Type::String { wide, capacity }, _) => {
                let unit = 1 + u64::from(*wide);
                Layout { size: (u64::from(*capacity) + 1) * unit, ..Layout::scalar(unit, true) }
            }
            (Type::Array { bounds, element, .. }, _) => {
                let element = self.layout(*element);
                let size = element.size.saturating_mul(bounds.map_or(0, |bounds| bounds.count()));
                Layout { size, ..Layout::scalar(element.alignment, element.portable && bounds.is_some()) }
            }
            (Type::Struct(it), _) => self.lay_out_fields(&it.fields, Layout::scalar(0, !it.open), Some(it)),
            (Type::Instance(_), _) => self.lay_out_fields(self.fields(ty), Layout::scalar(ADDRESS_BYTES, false), None),
            (Type::Time(_), Repr::Int(int)) => Layout::scalar(u64::from(int.bits / 8), !int.signed),
            (_, Repr::Bool) => Layout::scalar(1, true),
            (_, Repr::Int(int)) => Layout::scalar(u64::from(int.bits / 8), true),
            (_, Repr::Real(real)) => Layout::scalar(4 << real as u8, true),
            _ => Layout::scalar(ADDRESS_BYTES, false),
        }
    }

    fn lay_out_fields(&self, fields: &[VarId], mut layout: Layout, structure: Option<&Structure>) -> Layout {
        let pad = |size: u64, alignment: u64| size.checked_next_multiple_of(alignment.max(1)).unwrap_or(u64::MAX);
        let (is_union, packing) = structure.map_or((false, None), |it| (it.union, it.packing));
        // The next bit of the last byte, if the field before was a BIT.
        let mut next_bit = 0;
        for variable in fields.iter().map(|&field| self.variable(field)) {
            let ty = if variable.section == SectionKind::InOut { TypeId::POINTER } else { variable.ty };
            let field = self.layout(ty);
            let alignment = packing.map_or(field.alignment, |most| field.alignment.min(most.max(1).into()));
            let is_bit = variable.is_bit && ty == TypeId::BOOL && structure.is_some() && !is_union;
            let offset = match is_union {
                true => 0,
                false if is_bit && next_bit > 0 => layout.size - 1,
                false => pad(layout.size, alignment),
            };
            layout.bits.push(if is_bit { Some(next_bit) } else { None });
            next_bit = if is_bit { (next_bit + 1) % 8 } else { 0 };
            // Some exports write a BIT as a BOOL.
            let is_certain = packing.is_some() || (ty != TypeId::BOOL && (is_union || offset == layout.size));
            layout.portable &= field.portable && is_certain;
            layout.offsets.push(offset);
            layout.size = layout.size.max(offset.saturating_add(field.size));
            layout.alignment = layout.alignment.max(alignment);
        }
        let padded = pad(layout.size, layout.alignment);
        layout.portable &= padded == layout.size || packing.is_some();
        Layout { size: padded, ..layout }
    }
}
