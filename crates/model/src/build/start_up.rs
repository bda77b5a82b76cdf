//! Which variables take code to start, and the POUs that hold that code.
//!
//! An instance gets the initial values of its block, then FB_init runs, then it gets the values of its own declaration,
//! and then the `call_after_init` methods run.

use rustc_hash::FxHashMap;

use super::Builder;
use crate::id::PouRole;
use crate::{Computed, Owner, PouId, PouKind, SectionKind, Storage, Type, TypeId, VarId};

/// What runs when a value of some type starts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum StartUp {
    Nothing,
    /// Methods of instances that lie inside an instance, which its own initializer calls.
    InsideInstance,
    /// Methods that the declaration of the value has to call.
    Methods,
}

impl Builder<'_> {
    pub(super) fn plan_start_up(&mut self) {
        let has_methods = self.model.pous().any(|(_, pou)| pou.known.is_some_and(|it| it.is_life_cycle_method()));
        if !has_methods {
            return;
        }
        let mut known = FxHashMap::default();
        for id in self.model.variables().map(|(id, _)| id).collect::<Vec<_>>() {
            let (start_up, pending) = (self.start_up_of_variable(id, &mut known), self.pending(id));
            let Some(source) = pending.source else { continue };
            if start_up == StartUp::Nothing || (start_up == StartUp::InsideInstance && source.initial.is_none()) {
                continue;
            }
            // The declared values come after FB_init, so they cannot be part of the memory that it starts from.
            let (scope, of_type) = (pending.context.scope, pending.start_of_type.clone());
            let variable = self.variable_mut(id);
            variable.initial = of_type;
            variable.computed = Some(Box::new(Computed {
                scope,
                value: source.initial.clone(),
                constructor: source.constructor.clone(),
            }));
        }
    }

    fn start_up_of_variable(&self, id: VarId, known: &mut FxHashMap<TypeId, StartUp>) -> StartUp {
        let variable = self.model.variable(id);
        if matches!(variable.section, SectionKind::InOut | SectionKind::External) {
            return StartUp::Nothing;
        }
        let ty = self.model.innermost(variable.ty);
        if !matches!(self.model.ty(ty), Type::Instance(_) | Type::Struct(_)) {
            return StartUp::Nothing;
        }
        if let Some(&start_up) = known.get(&ty) {
            return start_up;
        }
        let fields = self.model.fields(ty).iter().map(|&field| self.start_up_of_variable(field, known));
        let inside = fields.max().unwrap_or(StartUp::Nothing);
        let start_up = match *self.model.ty(ty) {
            Type::Instance(block) if !self.model.start_up_methods(block).is_empty() => StartUp::Methods,
            Type::Instance(_) => inside.min(StartUp::InsideInstance),
            _ => inside,
        };
        known.insert(ty, start_up);
        start_up
    }

    /// Gathers the variables whose start is computed into POUs of kind `Initializer`.
    pub(super) fn add_initializers(&mut self) {
        let mut initializers = FxHashMap::default();
        let computed = self.model.variables().filter(|(_, variable)| variable.computed.is_some());
        for id in computed.map(|(id, _)| id).collect::<Vec<_>>() {
            let variable = self.model.variable(id);
            let Some(scope) = variable.computed.as_ref().map(|computed| computed.scope) else { continue };
            let (unit, owner) = match (variable.storage, variable.owner) {
                (Storage::Static, _) => (variable.site.unit, None),
                (Storage::Member, Owner::Pou(pou)) => {
                    let block = self.model.container(pou);
                    (self.model.pou(block).unit, Some(block))
                }
                _ => continue,
            };
            let initializer = *initializers.entry((unit, owner)).or_insert_with(|| {
                let role = if owner.is_some() { PouRole::InstanceInitializer } else { PouRole::StaticInitializer };
                let initializer = self.add_pou(unit, role, PouKind::Initializer, scope.namespace);
                self.attach_initializer(initializer, owner);
                initializer
            });
            self.pou_mut(initializer).variables.push(id);
        }
    }

    fn attach_initializer(&mut self, initializer: PouId, owner: Option<PouId>) {
        let this_type = owner.map_or(TypeId::UNKNOWN, |owner| {
            self.pou_mut(owner).initializer = Some(initializer);
            self.model.pou(owner).this_type
        });
        let pou = self.pou_mut(initializer);
        (pou.owner, pou.this_type, pou.has_body) = (owner, this_type, true);
    }
}
