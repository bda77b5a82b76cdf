//! Sizes and offsets, as a 64-bit target with natural alignment has them. Real targets differ in padding.

use crate::{Model, Repr, SectionKind, Type, TypeId, VarId};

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
}

impl Layout {
    fn scalar(size: u64, portable: bool) -> Self {
        Self { size, alignment: size, portable, offsets: Vec::new() }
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
            (Type::Struct(it), _) => self.lay_out_fields(&it.fields, Layout::scalar(0, !it.open), it.union),
            (Type::Instance(_), _) => self.lay_out_fields(self.fields(ty), Layout::scalar(ADDRESS_BYTES, false), false),
            (Type::Time(_), Repr::Int(int)) => Layout::scalar(u64::from(int.bits / 8), !int.signed),
            (_, Repr::Bool) => Layout::scalar(1, true),
            (_, Repr::Int(int)) => Layout::scalar(u64::from(int.bits / 8), true),
            (_, Repr::Real(real)) => Layout::scalar(4 << real as u8, true),
            _ => Layout::scalar(ADDRESS_BYTES, false),
        }
    }

    fn lay_out_fields(&self, fields: &[VarId], mut layout: Layout, union: bool) -> Layout {
        let pad = |size: u64, alignment: u64| size.checked_next_multiple_of(alignment.max(1)).unwrap_or(u64::MAX);
        for variable in fields.iter().map(|&field| self.variable(field)) {
            let ty = if variable.section == SectionKind::InOut { TypeId::POINTER } else { variable.ty };
            let field = self.layout(ty);
            let offset = if union { 0 } else { pad(layout.size, field.alignment) };
            // A BOOL field may have been declared BIT, which packs.
            layout.portable &= field.portable && ty != TypeId::BOOL && (union || offset == layout.size);
            layout.offsets.push(offset);
            layout.size = layout.size.max(offset.saturating_add(field.size));
            layout.alignment = layout.alignment.max(field.alignment);
        }
        let padded = pad(layout.size, layout.alignment);
        layout.portable &= padded == layout.size;
        Layout { size: padded, ..layout }
    }
}
