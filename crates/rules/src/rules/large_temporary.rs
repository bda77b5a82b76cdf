use rustc_hash::FxHashSet;
use scanproof_model::{Model, SectionKind, Storage, Type, TypeId, VarId, Variable};

use crate::Finding;
use crate::rule::declare_rule;
use crate::support::Project;

declare_rule! {
    name: "large-temporary",
    category: Fault,
    level: Warning,
    page: "large_temporary.md",
    detectors: [Project(check)],
}

/// In bytes: the stack that TwinCAT gives a task unless it is configured otherwise.
const DEFAULT_STACK: u64 = 64 * 1024;

fn check(project: &Project<'_>) -> Vec<Finding> {
    let finding = |(_, variable): (VarId, &Variable)| {
        let is_on_stack =
            variable.storage == Storage::Frame && variable.section != SectionKind::InOut && !variable.is_fixed();
        let size = is_on_stack.then(|| project.model.size_of(variable.ty)).filter(|&size| size >= DEFAULT_STACK)?;
        if holds_unbounded_string(project.model, variable.ty) {
            return None;
        }
        let message = format!(
            "`{}` takes {} KB of the task's stack; if that runs out, the PLC stops",
            variable.name,
            size / 1024
        );
        Some(Finding::new(RULE, variable.site, message))
    };
    project.variables().filter_map(finding).collect()
}

/// A string whose length is in a missing library has the largest length, which says nothing of its size.
fn holds_unbounded_string(model: &dyn Model, ty: TypeId) -> bool {
    let (mut pending, mut seen) = (vec![ty], FxHashSet::default());
    while let Some(ty) = pending.pop().map(|it| model.innermost(it)) {
        if matches!(model.ty(ty), Type::String { .. }) && model.size_of(ty) >= DEFAULT_STACK {
            return true;
        }
        if seen.insert(ty) {
            pending.extend(model.fields(ty).iter().map(|&field| model.variable(field).ty));
        }
    }
    false
}
