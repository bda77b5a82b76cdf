//! Lays out every type after its parts, and cuts a type that contains itself.

use scanproof_base::limits::MAX_DECLARATION_DEPTH;

use super::{Builder, Progress};
use crate::{Initializer, SectionKind, Type, TypeId, VarId};

impl Builder<'_> {
    pub(super) fn lay_out_types(&mut self) {
        for ty in self.types.clone() {
            self.lay_out_type(ty);
        }
    }

    /// How deep the type nests; `None` if it is part of itself.
    pub(super) fn lay_out_type(&mut self, ty: TypeId) -> Option<usize> {
        match self.nesting.get(&ty).copied().unwrap_or_default() {
            (Progress::Done, depth) => return Some(depth),
            (Progress::Running, _) => return None,
            (Progress::Pending, _) => {}
        }
        let depth = match *self.model.ty(ty) {
            Type::Array { element, .. } => self.lay_out_type(element)? + 1,
            _ => {
                self.nesting.insert(ty, (Progress::Running, 0));
                self.extend_structure(ty);
                let fields = self.model.fields(ty).to_vec();
                fields.into_iter().map(|field| self.lay_out_field(field) + 1).max().unwrap_or(0)
            }
        };
        self.type_mut(ty).layout = self.model.lay_out(ty);
        self.nesting.insert(ty, (Progress::Done, depth));
        Some(depth)
    }

    fn lay_out_field(&mut self, field: VarId) -> usize {
        let declared = self.variable_type(field);
        let variable = self.model.variable(field);
        let (site, name) = (variable.site, variable.name.clone());
        let ty = if variable.section == SectionKind::InOut { TypeId::POINTER } else { declared };
        match self.descend(site, |this| this.lay_out_type(ty)) {
            Some(Some(depth)) if depth < MAX_DECLARATION_DEPTH => return depth,
            Some(Some(_)) => self.refuse_depth(site),
            Some(None) => self.refuse(site, format!("`{name}` makes `{}` contain itself", self.model.type_name(ty))),
            None => {}
        }
        let variable = self.variable_mut(field);
        (variable.ty, variable.initial) = (TypeId::UNKNOWN, Initializer::Unknown);
        self.lay_out_type(TypeId::UNKNOWN).unwrap_or(0)
    }
}
