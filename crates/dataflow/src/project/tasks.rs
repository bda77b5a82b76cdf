//! Which tasks run each POU, and which variables they share.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;
use scanproof_model::{Owner, ProjectModel, Storage, VarId};

use super::CallGraph;
use crate::{Access, Usage, VariableFacts};

pub(super) fn by_pou(model: &ProjectModel, graph: &CallGraph<'_>) -> Vec<FixedBitSet> {
    let mut tasks = vec![FixedBitSet::new(); graph.node_count()];
    for instance in &model.instances {
        if let (Some(program), Some(task)) = (instance.program, instance.task) {
            tasks[model.numbering().of_pou(program)].grow_and_insert(task);
        }
    }
    for component in graph.components().iter().rev() {
        let mut running = FixedBitSet::new();
        component.iter().for_each(|&node| running.union_with(&tasks[node]));
        for &node in component {
            tasks[node].union_with(&running);
            graph.successors(node).iter().for_each(|&(callee, _)| tasks[callee].union_with(&running));
        }
    }
    tasks.truncate(model.pous().len());
    tasks
}

#[derive(Default)]
struct Sharing {
    users: FixedBitSet,
    writers: FixedBitSet,
}

pub(super) fn mark_contested(
    model: &ProjectModel,
    usages: &[&Usage],
    tasks: &[FixedBitSet],
    facts: &mut [VariableFacts],
) {
    if model.tasks.len() < 2 {
        return;
    }
    let mut sharing = FxHashMap::<VarId, Sharing>::default();
    for (usage, tasks) in usages.iter().zip(tasks) {
        for used in usage.variables.iter().filter(|it| has_one_copy(model, it.variable, facts)) {
            let access = used.as_root | used.as_field;
            let entry = sharing.entry(used.variable).or_default();
            if access.any(Access::READS | Access::WRITES | Access::ESCAPES) {
                entry.users.union_with(tasks);
            }
            if access.any(Access::WRITES | Access::ESCAPES) {
                entry.writers.union_with(tasks);
            }
        }
    }
    let rivals = |a: usize, b: usize| a != b && model.tasks[a].group == model.tasks[b].group;
    for (variable, Sharing { users, writers }) in sharing {
        facts[model.numbering().of_variable(variable)].contested =
            writers.ones().any(|writer| users.ones().any(|user| rivals(writer, user)));
    }
}

/// Each instance of a program has variables of its own, unless code reaches them through the program's name.
fn has_one_copy(model: &ProjectModel, id: VarId, facts: &[VariableFacts]) -> bool {
    let variable = model.variable(id);
    match (variable.storage, variable.owner) {
        (Storage::Static, _) => !variable.is_fixed(),
        (Storage::Member, Owner::Pou(owner)) => model
            .pou(model.container(owner))
            .instance
            .is_some_and(|it| !facts[model.numbering().of_variable(it)].named.is_empty()),
        _ => false,
    }
}
