//! Which memory a direct address stands for. Every stage that asks whether two share any, asks here.

use std::ops::Range;

use smallvec::{SmallVec, smallvec};

use crate::{Address, Area, Model, Repr, TypeId};

/// Addresses in different spaces share no bit.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Space {
    pub area: Area,
    /// The bus, rack and slot of a hierarchical address.
    pub device: Vec<u64>,
    /// Set where each size has a table of its own.
    pub size: Option<u8>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Extent {
    pub space: Space,
    pub bits: Range<u128>,
}

/// Where a variable lies under each way of counting that its target may have.
#[derive(Clone, Debug)]
pub struct Extents {
    /// Of the address's own size letter.
    unit: u8,
    /// The likeliest first.
    readings: SmallVec<[Extent; 3]>,
}

impl Extents {
    /// What findings and the simulator go by.
    pub fn likeliest(&self) -> &Extent {
        &self.readings[0]
    }

    pub fn may_overlap(&self, other: &Self) -> bool {
        let meet =
            |a: &Extent, b: &Extent| a.space == b.space && a.bits.start < b.bits.end && b.bits.start < a.bits.end;
        (0..self.readings_against(other)).any(|index| meet(&self.readings[index], &other.readings[index]))
    }

    /// Whoever puts `%QW1` beside `%QW0` has a target on which they lie apart.
    fn readings_against(&self, other: &Self) -> usize {
        if self.unit == other.unit { 1 } else { self.readings.len().min(other.readings.len()) }
    }
}

/// The indexes of all that may overlap, the lower first.
pub fn overlapping_pairs(all: &[Extents]) -> Vec<(usize, usize)> {
    let mut pairs = Vec::new();
    for reading in 0..all.iter().map(|it| it.readings.len()).max().unwrap_or(0) {
        let mut sorted: Vec<_> =
            (0..).zip(all).filter_map(|(index, it)| Some((index, it.readings.get(reading)?))).collect();
        sorted.sort_by_key(|&(_, extent)| (&extent.space, extent.bits.start));
        for (position, &(a, extent)) in sorted.iter().enumerate() {
            let reaches =
                |(_, other): &&(usize, &Extent)| other.space == extent.space && other.bits.start < extent.bits.end;
            for &(b, _) in sorted[position + 1..].iter().take_while(reaches) {
                if reading < all[a].readings_against(&all[b]) {
                    pairs.push((a.min(b), a.max(b)));
                }
            }
        }
    }
    pairs.sort_unstable();
    pairs.dedup();
    pairs
}

impl dyn Model + '_ {
    /// `None` for an address that is not assigned yet, such as `%I*`.
    pub fn extents(&self, address: &Address, ty: TypeId) -> Option<Extents> {
        let (unit, first) = (u128::from(address.bits), u128::from(*address.path.first()?));
        let (counts_bytes, is_separate) =
            (self.settings().addresses_count_bytes, self.semantics().address_sizes_are_separate);
        let (device, start) = match (address.bits, &address.path[..]) {
            (1, &[byte, bit]) if bit < 8 => (&[][..], u128::from(byte) * 8 + u128::from(bit)),
            (8.., [_]) if counts_bytes => (&[][..], first * 8),
            (_, [device @ .., index]) => (device, u128::from(*index) * unit),
            (_, []) => return None,
        };
        let has_own_table = is_separate || !device.is_empty();
        let length = match self.repr(ty) {
            Repr::Bool if address.bits == 1 => 1,
            Repr::Unknown => unit,
            repr if has_own_table && repr != Repr::Aggregate => unit,
            _ => u128::from(self.size_of(ty)) * 8,
        };
        let in_table = if has_own_table && address.bits == 1 { length.div_ceil(8) } else { length };
        let space =
            Space { area: address.area, device: device.to_vec(), size: Some(address.bits).filter(|_| has_own_table) };
        let mut readings: SmallVec<_> = smallvec![Extent { space, bits: start..start + in_table }];
        if !counts_bytes && !is_separate {
            // The first number may count bytes; or it may count the address's own size, and words for a bit.
            let bit = if let (1, &[_, bit]) = (address.bits, &address.path[..]) { bit.into() } else { 0 };
            for start in [first * 8 + bit, first * if address.bits == 1 { 16 } else { unit } + bit] {
                let space = Space { area: address.area, device: Vec::new(), size: None };
                readings.push(Extent { space, bits: start..start + length });
            }
        }
        Some(Extents { unit: address.bits, readings })
    }
}
