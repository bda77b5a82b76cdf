//! What all the bodies together do to each variable.

use rustc_hash::{FxHashMap, FxHashSet};
use scanproof_model::{Owner, PouId, ProjectModel, SectionKind, Storage, Type, TypeId, VarId};

use crate::{Access, PouFacts, Usage, VariableFacts};

pub(super) fn collect(model: &ProjectModel, usages: &[&Usage], pous: &[PouFacts]) -> Vec<VariableFacts> {
    let mut table = Table { model, facts: vec![VariableFacts::default(); model.numbering().variable_count()] };
    for used in usages.iter().flat_map(|usage| &usage.variables) {
        let facts = table.of(used.variable);
        let access = used.as_root | used.as_field;
        facts.read_by_several |= facts.named.any(Access::READS) && access.any(Access::READS);
        facts.written_by_several |= facts.named.any(Access::WRITES) && access.any(Access::WRITES);
        facts.named |= access;
        facts.outside |= used.as_field;
    }
    for trigger in model.tasks.iter().filter_map(|task| task.trigger) {
        table.of(trigger).named |= Access::LOAD;
    }
    for variable in model.published() {
        table.of(variable).named |= Access::LOAD;
    }
    for block in model.instances.iter().filter_map(|instance| instance.variable) {
        table.of(block).named |= Access::CALL;
    }
    let breached: FxHashSet<_> = usages.iter().flat_map(|usage| &usage.breached_types).collect();
    if !breached.is_empty() {
        for (facts, (_, variable)) in table.facts.iter_mut().zip(model.variables()) {
            facts.may_leave_its_type = breached.contains(&model.innermost(variable.ty));
        }
    }
    for member in model.presets() {
        table.of(member).preset = true;
    }
    table.follow_unknown_code(usages);
    table.follow_bindings(usages, pous);
    table.follow_wholes(usages.iter().flat_map(|usage| usage.wholes.iter().copied()).collect());
    table.facts
}

struct Table<'a> {
    model: &'a ProjectModel,
    facts: Vec<VariableFacts>,
}

impl Table<'_> {
    fn of(&mut self, id: VarId) -> &mut VariableFacts {
        &mut self.facts[self.model.numbering().of_variable(id)]
    }

    /// Code that cannot be seen may name any global, the fields of structures, and the parameters of instances.
    fn follow_unknown_code(&mut self, usages: &[&Usage]) {
        let model = self.model;
        let unseen = usages.iter().filter(|usage| usage.opaque || usage.without_source);
        let mut pending: Vec<_> = unseen.flat_map(|usage| &usage.variables).map(|used| used.variable).collect();
        if usages.iter().any(|usage| usage.opaque) {
            let globals =
                model.variables().filter(|(_, it)| it.storage == Storage::Static && it.owner == Owner::Global);
            pending.extend(globals.map(|(id, _)| id).chain(model.pous().filter_map(|(_, pou)| pou.instance)));
        }
        let mut seen = FxHashSet::default();
        while let Some(id) = pending.pop() {
            self.of(id).named |= Access::UNKNOWN;
            let ty = model.innermost(model.variable(id).ty);
            if !seen.insert(ty) {
                continue;
            }
            for &field in model.fields(ty) {
                let facts = self.of(field);
                let access = match (model.ty(ty), model.variable(field).section) {
                    (Type::Struct(_), _) | (_, SectionKind::Input) => Access::UNKNOWN,
                    (_, SectionKind::Output) => Access::LOAD,
                    _ => continue,
                };
                facts.named |= access;
                facts.outside |= access;
                pending.extend((access == Access::UNKNOWN).then_some(field));
            }
        }
    }

    /// An argument escapes if the in-out that it is bound to does, or may be used after the call has returned.
    fn follow_bindings(&mut self, usages: &[&Usage], pous: &[PouFacts]) {
        let model = self.model;
        let mut arguments = FxHashMap::<VarId, Vec<VarId>>::default();
        for &(callee, parameter, argument) in usages.iter().flat_map(|usage| &usage.bindings) {
            if !arguments.contains_key(&parameter) && pous[model.numbering().of_pou(callee)].called_dynamically {
                for twin in overriding_parameters(model, callee, parameter) {
                    arguments.entry(twin).or_default().push(parameter);
                }
            }
            arguments.entry(parameter).or_default().push(argument);
        }
        self.mark_lasting_bindings(usages, pous);
        let escapes = |facts: VariableFacts| facts.named.only(Access::ESCAPES);
        let mut pending: Vec<_> = arguments.keys().copied().collect();
        while let Some(parameter) = pending.pop() {
            let escape = escapes(*self.of(parameter));
            for &argument in arguments.get(&parameter).into_iter().flatten() {
                let facts = self.of(argument);
                if !escape.without(facts.named).is_empty() {
                    facts.named |= escape;
                    pending.push(argument);
                }
            }
        }
    }

    /// A block keeps its bindings, so a member that is called from outside acts on them as through a pointer.
    fn mark_lasting_bindings(&mut self, usages: &[&Usage], pous: &[PouFacts]) {
        let model = self.model;
        let entered = model
            .pous()
            .filter(|(id, _)| pous[model.numbering().of_pou(*id)].called_from_outside)
            .filter_map(|(_, it)| it.owner);
        let entered: FxHashSet<_> = entered.flat_map(|owner| model.lineage(owner)).collect();
        for ((_, pou), usage) in model.pous().zip(usages) {
            for used in &usage.variables {
                let variable = model.variable(used.variable);
                let by_member =
                    pou.owner.is_some() && matches!(variable.owner, Owner::Pou(it) if entered.contains(&it));
                let lasts = variable.section == SectionKind::InOut && variable.storage == Storage::Member;
                if lasts && (by_member || !used.as_field.is_empty()) {
                    self.of(used.variable).named |= Access::ADDRESS;
                }
            }
        }
    }

    fn follow_wholes(&mut self, mut pending: Vec<(TypeId, Access)>) {
        let model = self.model;
        let mut done = FxHashMap::<TypeId, Access>::default();
        while let Some((ty, access)) = pending.pop() {
            let ty = model.innermost(ty);
            let known = done.entry(ty).or_default();
            if access.without(*known).is_empty() {
                continue;
            }
            *known |= access;
            for &field in model.fields(ty) {
                self.of(field).enclosing |= access;
                pending.push((model.variable(field).ty, access));
            }
            // THIS and in-outs may stand for an instance of a derived block.
            if let Type::Instance(block) = model.ty(ty) {
                pending.extend(model.derived(*block).iter().map(|&it| (model.pou(it).this_type, access)));
            }
        }
    }
}

/// Each variable on the path of an argument, with the in-outs that it is bound to, overriding ones included.
pub(super) fn parameters_by_argument(model: &ProjectModel, usages: &[&Usage]) -> FxHashMap<VarId, Vec<VarId>> {
    let (mut parameters, mut seen) = (FxHashMap::<_, Vec<_>>::default(), FxHashSet::default());
    for &(callee, parameter, argument) in usages.iter().flat_map(|usage| &usage.bindings) {
        parameters.entry(argument).or_default().push(parameter);
        if seen.insert(parameter) && !model.derived(model.container(callee)).is_empty() {
            parameters.entry(parameter).or_default().extend(overriding_parameters(model, callee, parameter));
        }
    }
    parameters
}

/// The parameters that take the place of `parameter` in the overriders of `callee`.
fn overriding_parameters(model: &ProjectModel, callee: PouId, parameter: VarId) -> Vec<VarId> {
    let name = &model.variable(parameter).name;
    let parameters = model.overriders(callee).into_iter().flat_map(|pou| model.pou(pou).parameters.iter().copied());
    parameters.filter(|&it| it != parameter && model.variable(it).name.is(name)).collect()
}
