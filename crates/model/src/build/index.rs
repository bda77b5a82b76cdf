//! Tables that can be made only once all declarations are complete.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Builder;
use crate::{Initializer, Symbol, Type};

/// Up to this many members are searched one by one.
const SHORT_LIST: usize = 16;

impl Builder<'_> {
    pub(super) fn index_members(&mut self) {
        for ty in std::mem::take(&mut self.types) {
            let members: FxHashMap<_, _> = match self.model.ty(ty) {
                Type::Struct(it) if it.fields.len() > SHORT_LIST => {
                    it.fields.iter().map(|&id| (self.model.variable(id).name.key(), Symbol::Variable(id))).collect()
                }
                Type::Enum(it) if it.values.len() > SHORT_LIST => {
                    // The first of two equal names wins.
                    let numbered = it.values.iter().enumerate().rev();
                    numbered
                        .map(|(index, (name, _))| (name.key(), Symbol::Enumerator { ty, index: index as u32 }))
                        .collect()
                }
                _ => continue,
            };
            self.type_mut(ty).members = Some(members);
        }
    }

    pub(super) fn note_presets(&mut self) {
        let mut pending: Vec<_> = self.model.variables().map(|(_, it)| &it.initial).collect();
        // Initial values share their parts, and would be exponential as trees.
        let (mut presets, mut seen) = (FxHashSet::default(), FxHashSet::default());
        while let Some(initializer) = pending.pop() {
            match initializer {
                Initializer::Array(runs) if seen.insert(runs.as_ptr().addr()) => {
                    pending.extend(runs.iter().map(|(_, element)| element));
                }
                Initializer::Struct(fields) if seen.insert(fields.as_ptr().addr()) => {
                    presets.extend(fields.iter().map(|(field, _)| *field));
                    pending.extend(fields.iter().map(|(_, value)| value));
                }
                _ => {}
            }
        }
        self.model.presets.extend(presets);
    }
}
