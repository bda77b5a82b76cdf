//! Initial values that take code to compute, such as `ADR(x)` and the calls of FB_init.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use scanproof_ir::{Dispatch, Op};
use scanproof_model::{Model, PouId, PouKind, SectionKind, Storage, Type, TypeId, VarId};

use super::{Machine, Observer, Outcome, Slot};

/// For each type met, the `Initializer`s that its instances need, however deep inside.
#[derive(Default)]
struct Needs(FxHashMap<TypeId, BTreeSet<PouId>>);

impl Needs {
    fn of(&mut self, model: &dyn Model, ty: TypeId) -> &BTreeSet<PouId> {
        if !self.0.contains_key(&ty) {
            let mut found: BTreeSet<PouId> = own_initializers(model, ty).into_iter().collect();
            if let Type::Array { element, .. } = model.ty(ty) {
                found.extend(self.of(model, *element));
            }
            for field in held_fields(model, ty) {
                found.extend(self.of(model, model.variable(field).ty));
            }
            self.0.insert(ty, found);
        }
        &self.0[&ty]
    }
}

/// Those of a base come first.
fn own_initializers(model: &dyn Model, ty: TypeId) -> Vec<PouId> {
    let &Type::Instance(block) = model.ty(ty) else { return Vec::new() };
    let mut found: Vec<PouId> = model.lineage(block).filter_map(|pou| model.pou(pou).initializer).collect();
    found.reverse();
    found
}

/// Only the instance that is simulated needs them: a declaration calls those of any other.
fn constructors(model: &dyn Model, ty: TypeId) -> Vec<PouId> {
    if let &Type::Instance(block) = model.ty(ty) { model.start_up_methods(block) } else { Vec::new() }
}

fn held_fields(model: &dyn Model, ty: TypeId) -> impl Iterator<Item = VarId> {
    model.fields(ty).iter().copied().filter(|&field| model.variable(field).section != SectionKind::InOut)
}

impl Machine<'_> {
    /// Starts the instance of `subject` and the statics that it can reach. What else the project holds may need
    /// a missing library to start, and must not keep this POU from running.
    pub(crate) fn start(&mut self, subject: PouId, instance: Slot, observer: &mut Observer<'_, '_>) -> Outcome {
        self.start_process_image()?;
        let mut needs = Needs::default();
        let (statics, initializers) = self.reach(subject, instance.ty, &mut needs);
        let mut slots = Vec::new();
        for variable in statics {
            if !needs.of(self.model, self.model.variable(variable).ty).is_empty() {
                slots.push(self.variable_slot(variable, 0)?);
            }
        }
        slots.retain(|&slot| slot != instance);
        slots.into_iter().try_for_each(|slot| self.start_instances(slot, &mut needs, observer))?;
        initializers.into_iter().try_for_each(|pou| self.run_initializer(pou, 0, observer))?;
        self.start_instances(instance, &mut needs, observer)?;
        constructors(self.model, instance.ty)
            .into_iter()
            .try_for_each(|pou| self.run_initializer(pou, instance.address, observer))
    }

    /// The statics that a run can name, and their `Initializer`s.
    fn reach(&self, subject: PouId, instance: TypeId, needs: &mut Needs) -> (BTreeSet<VarId>, BTreeSet<PouId>) {
        let model = self.model;
        let (mut statics, mut initializers) = (BTreeSet::new(), BTreeSet::new());
        let all: Vec<_> = model.project().pous().filter(|(_, pou)| pou.kind == PouKind::Initializer).collect();
        if all.is_empty() {
            return (statics, initializers);
        }
        let of_statics = all.iter().filter(|(_, pou)| pou.owner.is_none());
        let started_by: FxHashMap<VarId, PouId> =
            of_statics.flat_map(|&(id, pou)| pou.variables.iter().map(move |&variable| (variable, id))).collect();
        let mut seen = BTreeSet::new();
        let mut pending: Vec<PouId> = needs.of(model, instance).iter().copied().chain([subject]).collect();
        pending.extend(constructors(model, instance));
        while let Some(pou) = pending.pop() {
            let Some(body) = seen.insert(pou).then(|| self.program.body(pou)).flatten() else { continue };
            for variable in body.places.iter().filter_map(|place| place.variable()) {
                if model.variable(variable).storage == Storage::Static && statics.insert(variable) {
                    initializers.extend(started_by.get(&variable));
                    pending
                        .extend(needs.of(model, model.variable(variable).ty).iter().chain(started_by.get(&variable)));
                }
            }
            for instruction in &body.instructions {
                match &instruction.op {
                    Op::Call(call) if call.dispatch == Dispatch::Dynamic => {
                        pending.extend(model.overriders(call.callee))
                    }
                    Op::Call(call) => pending.push(call.callee),
                    _ => {}
                }
            }
        }
        (statics, initializers)
    }

    /// Inner instances start before the one that holds them.
    fn start_instances(&mut self, slot: Slot, needs: &mut Needs, observer: &mut Observer<'_, '_>) -> Outcome {
        let model = self.model;
        if needs.of(model, slot.ty).is_empty() {
            return Ok(());
        }
        self.spend(1)?;
        if let Type::Array { bounds: Some(bounds), .. } = model.ty(slot.ty) {
            for index in bounds.low..=bounds.high {
                self.element(slot, index.into()).map_or(Ok(()), |it| self.start_instances(it, needs, observer))?;
            }
        }
        for field in held_fields(model, slot.ty) {
            let field = self.variable_slot(field, slot.address)?;
            self.start_instances(field, needs, observer)?;
        }
        own_initializers(model, slot.ty)
            .into_iter()
            .try_for_each(|pou| self.run_initializer(pou, slot.address, observer))
    }

    fn run_initializer(&mut self, pou: PouId, this: u64, observer: &mut Observer<'_, '_>) -> Outcome {
        let entered = self.enter(pou)?;
        let outcome = self.run(&entered, this, observer);
        self.leave(entered);
        outcome
    }
}
