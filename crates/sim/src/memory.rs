//! The address space. Small variables lie in one vector; a large one gets a page only where it is written.

mod image;
mod text;

use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;

use scanproof_base::{IntType, RealType};
use scanproof_model::{Initializer, Model, Repr, TypeId, Value};

pub(crate) use image::instance_type;

/// Addresses stay below 2^32 where they can, since older code keeps them in a DWORD.
const DENSE_START: u64 = 0x1_0000;
const SPARSE_START: u64 = 0x1000_0000;
const LARGEST_DENSE: u64 = 1 << 16;
const LARGEST: u64 = 1 << 48;
const PAGE: u64 = 1 << 10;

/// What has been written. Whatever it lacks still has its initial value.
#[derive(Clone, Default)]
pub(crate) struct Contents {
    dense: Vec<u8>,
    pages: BTreeMap<u64, Rc<[u8; PAGE as usize]>>,
}

struct LargeVariable {
    extent: Range<u64>,
    ty: TypeId,
    initial: Initializer,
}

pub(crate) struct Memory<'p> {
    model: &'p dyn Model,
    pub(crate) contents: Contents,
    /// The initial values of the small variables.
    pristine: Vec<u8>,
    large: Vec<LargeVariable>,
    code_page: text::CodePage,
}

impl<'p> Memory<'p> {
    pub(crate) fn new(model: &'p dyn Model) -> Self {
        Self {
            model,
            contents: Contents::default(),
            pristine: Vec::new(),
            large: Vec::new(),
            code_page: Default::default(),
        }
    }

    /// Makes a variable. `None` if no address space could hold it.
    pub(crate) fn allocate(&mut self, ty: TypeId, initial: &Initializer) -> Option<Range<u64>> {
        let size = self.model.size_of(ty);
        // The gap keeps a pointer that runs off one variable out of the next.
        let start = (self.pristine.len() as u64 + 8).next_multiple_of(8);
        if size <= LARGEST_DENSE && DENSE_START + start + size <= SPARSE_START {
            self.pristine.resize((start + size) as usize, 0);
            let bytes = &mut self.pristine[start as usize..];
            image::Window { model: self.model, code_page: &self.code_page, start: 0, bytes }.fill(0, ty, initial);
            return Some(DENSE_START + start..DENSE_START + start + size);
        }
        let start = self.next_large();
        let extent = start..start.checked_add(size).filter(|&end| end < LARGEST)?;
        self.large.push(LargeVariable { extent: extent.clone(), ty, initial: initial.clone() });
        Some(extent)
    }

    /// Makes room that belongs to no one variable.
    pub(crate) fn allocate_zeros(&mut self, size: u64) -> u64 {
        let start = self.next_large();
        self.large.push(LargeVariable { extent: start..start + size, ty: TypeId::BYTE, initial: Initializer::Default });
        start
    }

    fn next_large(&self) -> u64 {
        self.large.last().map_or(SPARSE_START, |last| (last.extent.end + 1).next_multiple_of(PAGE))
    }

    /// Gives whole variables their initial values again.
    pub(crate) fn reset(&mut self, extent: Range<u64>) {
        if extent.start >= SPARSE_START {
            let written: Vec<u64> = self.contents.pages.range(extent).map(|(&page, _)| page).collect();
            written.iter().for_each(|page| drop(self.contents.pages.remove(page)));
        } else {
            let end = ((extent.end - DENSE_START) as usize).min(self.contents.dense.len());
            let span = ((extent.start - DENSE_START) as usize).min(end)..end;
            self.contents.dense[span.clone()].copy_from_slice(&self.pristine[span]);
        }
    }

    #[inline]
    pub(crate) fn read(&self, address: u64, bytes: &mut [u8]) {
        match dense_span(address, bytes.len()).and_then(|span| self.contents.dense.get(span)) {
            Some(found) => bytes.copy_from_slice(found),
            None => self.read_elsewhere(address, bytes),
        }
    }

    fn read_elsewhere(&self, address: u64, bytes: &mut [u8]) {
        if let Some(span) = dense_span(address, bytes.len()) {
            for (byte, index) in bytes.iter_mut().zip(span) {
                *byte = self.contents.dense.get(index).or(self.pristine.get(index)).copied().unwrap_or(0);
            }
            return;
        }
        for (page, within, part) in pages_of(address, bytes.len()) {
            match self.contents.pages.get(&page) {
                Some(found) => bytes[part].copy_from_slice(&found[within]),
                None => self.read_initial(page + within.start as u64, &mut bytes[part]),
            }
        }
    }

    fn read_initial(&self, start: u64, bytes: &mut [u8]) {
        bytes.fill(0);
        if let Some(variable) = self.large.get(self.large.partition_point(|it| it.extent.end <= start)) {
            let mut window = image::Window { model: self.model, code_page: &self.code_page, start, bytes };
            window.fill(variable.extent.start, variable.ty, &variable.initial);
        }
    }

    #[inline]
    pub(crate) fn write(&mut self, address: u64, bytes: &[u8]) {
        match dense_span(address, bytes.len()).and_then(|span| self.contents.dense.get_mut(span)) {
            Some(found) => found.copy_from_slice(bytes),
            None => self.write_elsewhere(address, bytes),
        }
    }

    fn write_elsewhere(&mut self, address: u64, bytes: &[u8]) {
        if let Some(span) = dense_span(address, bytes.len()) {
            let dense = &mut self.contents.dense;
            dense.extend_from_slice(&self.pristine[dense.len()..]);
            dense.iter_mut().skip(span.start).zip(bytes).for_each(|(to, from)| *to = *from);
            return;
        }
        for (page, within, part) in pages_of(address, bytes.len()) {
            let mut found = self.contents.pages.remove(&page).unwrap_or_else(|| {
                let mut initial = [0; PAGE as usize];
                self.read_initial(page, &mut initial);
                Rc::new(initial)
            });
            Rc::make_mut(&mut found)[within].copy_from_slice(&bytes[part]);
            self.contents.pages.insert(page, found);
        }
    }

    #[inline]
    pub(crate) fn read_word(&self, address: u64, size: usize) -> u64 {
        let span = dense_span(address, 8).and_then(|span| self.contents.dense.get(span));
        if let Some(whole) = span.and_then(|bytes| bytes.first_chunk()) {
            return u64::from_le_bytes(*whole) & (u64::MAX >> (64 - 8 * size));
        }
        let mut bytes = [0; 8];
        self.read(address, &mut bytes[..size]);
        u64::from_le_bytes(bytes)
    }

    /// Reads an elementary value.
    #[inline]
    pub(crate) fn load(&self, address: u64, ty: TypeId) -> Value {
        let integer = |format: IntType| format.wrap(self.read_word(address, usize::from(format.bits / 8)).into());
        match self.model.repr(ty) {
            Repr::Bool => Value::Bool(self.read_word(address, 1) != 0),
            Repr::Int(format) => Value::Int(integer(format)),
            Repr::Real(RealType::Single) => Value::Real(f32::from_bits(self.read_word(address, 4) as u32).into()),
            Repr::Real(RealType::Double) => Value::Real(f64::from_bits(self.read_word(address, 8))),
            Repr::String => {
                Value::String(self.code_page.decode(self.model.ty(ty), |offset, size| {
                    self.read_word(address.wrapping_add(offset), size) as u16
                }))
            }
            Repr::Address | Repr::Aggregate | Repr::Unknown => Value::Int(self.read_word(address, 8).into()),
        }
    }

    /// Writes an elementary value, and says how many bytes that took.
    #[inline]
    pub(crate) fn store(&mut self, address: u64, ty: TypeId, value: &Value) -> u64 {
        if let Value::String(text) = value {
            let bytes = self.code_page.encode(self.model.ty(ty), text);
            self.write(address, &bytes);
            return bytes.len() as u64;
        }
        let size = self.model.size_of(ty).min(8);
        self.write(address, &bits_of(value, size).to_le_bytes()[..size as usize]);
        size
    }
}

#[inline]
fn bits_of(value: &Value, size: u64) -> u64 {
    match *value {
        Value::Bool(value) => value.into(),
        Value::Int(value) => value as u64,
        Value::Real(value) if size == 4 => (value as f32).to_bits().into(),
        Value::Real(value) => value.to_bits(),
        Value::String(_) => 0,
    }
}

#[inline]
fn dense_span(address: u64, length: usize) -> Option<Range<usize>> {
    let start = (DENSE_START..SPARSE_START).contains(&address).then(|| (address - DENSE_START) as usize)?;
    Some(start..start + length)
}

/// Each page that an access touches, with the span in that page and the span in the accessed bytes.
fn pages_of(address: u64, length: usize) -> impl Iterator<Item = (u64, Range<usize>, Range<usize>)> {
    let address = address.min(LARGEST);
    let end = address + length as u64;
    (address / PAGE..end.div_ceil(PAGE)).map(move |number| {
        let page = number * PAGE;
        let from = |origin: u64| (address.max(page) - origin) as usize..(end.min(page + PAGE) - origin) as usize;
        (page, from(page), from(address))
    })
}
