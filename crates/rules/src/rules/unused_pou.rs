use rustc_hash::FxHashSet;
use scanproof_dataflow::Access;
use scanproof_ir::Dispatch;
use scanproof_model::{Owner, Pou, PouId, PouKind, Type, VarId};

use crate::Finding;
use crate::rule::declare_rule;
use crate::support::{Project, acts_when_declared, is_implicit_check};

declare_rule! {
    name: "unused-pou",
    category: Leftover,
    level: Note,
    page: "unused_pou.md",
    detectors: [Project(check)],
    vendor_numbers: &[31],
    marks_needless_code: true,
}

fn check(project: &Project<'_>) -> Vec<Finding> {
    let model = project.model;
    let is_whole = !model.instances.is_empty() && model.instances.iter().all(|instance| instance.program.is_some());
    let is_unclear = |(id, _)| project.summary.pou(id).reached && project.facts.usage(id).opaque;
    if model.tasks.is_empty() || !is_whole || model.pous().any(is_unclear) {
        return Vec::new();
    }
    let used = used_pous(project);
    let kinds =
        [(PouKind::Program, "program"), (PouKind::FunctionBlock, "function block"), (PouKind::Function, "function")];
    let finding = |(id, pou): (PouId, &Pou)| {
        let (_, kind) = kinds.iter().find(|(kind, _)| *kind == pou.kind).filter(|_| !used.contains(&id))?;
        Some(Finding::new(RULE, pou.site(), format!("no task runs the {kind} `{}`", pou.name)))
    };
    project.pous().filter_map(finding).collect()
}

/// What the tasks reach, and what the runtime or a missing library may call on their behalf.
fn used_pous(project: &Project<'_>) -> FxHashSet<PouId> {
    let model = project.model;
    let roots = model.pous().filter(|&(id, pou)| {
        project.summary.pou(id).reached
            || is_implicit_check(pou)
            || (pou.kind == PouKind::Initializer && pou.owner.is_none())
    });
    let mut pending: Vec<_> = roots.map(|(id, _)| id).collect();
    let lists =
        model.variables().filter(|(_, variable)| !matches!(variable.owner, Owner::Pou(_)) && !variable.implicit);
    lists.for_each(|(id, _)| pending.extend(run_unseen(project, id)));

    let mut used = FxHashSet::default();
    while let Some(id) = pending.pop() {
        if !used.insert(id) {
            continue;
        }
        let pou = model.pou(id);
        pending.extend([pou.owner, pou.base, pou.initializer].into_iter().flatten());
        pending.extend(pou.variables.iter().flat_map(|&variable| run_unseen(project, variable)));
        for call in project.facts.usage(id).calls.iter().filter(|_| !project.summary.pou(id).reached) {
            match call.dispatch {
                Dispatch::Static => pending.push(call.callee),
                Dispatch::Dynamic => pending.extend(model.overriders(call.callee)),
            }
        }
    }
    used
}

/// The block of an instance and its members, if they may run without a call that the project shows.
fn run_unseen(project: &Project<'_>, variable: VarId) -> Vec<PouId> {
    let model = project.model;
    let &Type::Instance(block) = model.ty(model.innermost(model.variable(variable).ty)) else { return Vec::new() };
    let is_handed_on = project.summary.variable(variable).named.any(Access::ESCAPES | Access::UNKNOWN);
    if !is_handed_on && !acts_when_declared(model, block) {
        return Vec::new();
    }
    model.lineage(block).flat_map(|pou| model.pou(pou).members.iter().copied().chain([pou])).collect()
}
