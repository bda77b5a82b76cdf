//! Which tasks run each POU, and what one task can change under the hands of another.
//!
//! Priorities are not used: on a controller with several cores, a slow task also runs beside a fast one.

use std::ops::{BitOr, BitOrAssign};

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};
use scanproof_model::{Origin, Owner, ProjectModel, Repr, SectionKind, Storage, Type, TypeId, VarId};

use super::CallGraph;
use super::overlays::Located;
use crate::{Access, PouFacts, Usage, VariableFacts};

/// Tasks by their index. The last bit stands for all from the 64th on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct TaskSet(u64);

impl TaskSet {
    const LAST: usize = 63;

    fn of(task: usize) -> Self {
        Self(1 << task.min(Self::LAST))
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    fn indexes(self) -> impl Iterator<Item = usize> {
        (0..=Self::LAST).take_while(move |task| self.0 >> task != 0).filter(move |&task| self.meets(Self::of(task)))
    }
}

impl BitOr for TaskSet {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for TaskSet {
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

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

#[derive(Clone, Copy, Default)]
struct Sharing {
    users: TaskSet,
    writers: TaskSet,
}

impl Sharing {
    fn of(access: Access, tasks: TaskSet) -> Self {
        let by = |kinds| if access.any(kinds) { tasks } else { TaskSet::default() };
        Self {
            users: by(Access::READS | Access::WRITES | Access::ESCAPES),
            writers: by(Access::WRITES | Access::ESCAPES),
        }
    }

    fn add(&mut self, other: Self) {
        self.users |= other.users;
        self.writers |= other.writers;
    }
}

pub(super) struct Races<'a> {
    model: &'a ProjectModel,
    usages: &'a [&'a Usage],
    /// By POU.
    tasks: Vec<TaskSet>,
    /// By task: the others of its controller.
    rivals: Vec<TaskSet>,
    /// By variable, in any instance.
    sharing: Vec<Sharing>,
}

impl<'a> Races<'a> {
    pub(super) fn new(model: &'a ProjectModel, usages: &'a [&'a Usage], tasks: &[FixedBitSet]) -> Self {
        let tasks = tasks.iter().map(|it| it.ones().map(TaskSet::of).fold(TaskSet::default(), BitOr::bitor)).collect();
        let mut rivals = vec![TaskSet::default(); TaskSet::LAST + 1];
        for (index, task) in model.tasks.iter().enumerate() {
            for (other, _) in
                model.tasks.iter().enumerate().filter(|(other, it)| *other != index && it.group == task.group)
            {
                rivals[index.min(TaskSet::LAST)] |= TaskSet::of(other);
            }
        }
        let mut races = Self {
            model,
            usages,
            tasks,
            rivals,
            sharing: vec![Sharing::default(); model.numbering().variable_count()],
        };
        for (usage, &tasks) in usages.iter().zip(&races.tasks) {
            for used in &usage.variables {
                races.sharing[model.numbering().of_variable(used.variable)]
                    .add(Sharing::of(used.as_root | used.as_field, tasks));
            }
        }
        for instance in &model.instances {
            if let (Some(block), Some(task)) = (instance.variable, instance.task) {
                races.sharing[model.numbering().of_variable(block)].add(Sharing::of(Access::CALL, TaskSet::of(task)));
            }
        }
        races
    }

    fn rivals_of(&self, tasks: TaskSet) -> TaskSet {
        tasks.indexes().fold(TaskSet::default(), |all, task| all | self.rivals[task])
    }

    fn racing_writers(&self, sharing: Sharing) -> TaskSet {
        TaskSet(sharing.writers.0 & self.rivals_of(sharing.users).0)
    }

    fn is_used_by_rivals(&self, sharing: Sharing) -> bool {
        sharing.users.meets(self.rivals_of(sharing.users))
    }

    pub(super) fn mark(mut self, overlays: &[[Located; 2]], variables: &mut [VariableFacts], pous: &mut [PouFacts]) {
        let (model, numbering) = (self.model, self.model.numbering());
        self.share_overlays(overlays, variables, pous);
        let has_own_task: FxHashSet<_> = model.instances.iter().filter_map(|it| it.variable).collect();
        let mut shared_types = Vec::new();
        for (number, (id, variable)) in model.variables().enumerate() {
            if has_one_copy(model, id, variables) || has_own_task.contains(&id) {
                variables[number].racing_writers |= self.racing_writers(self.sharing[number]);
                variables[number].is_raced = variables[number].is_contested();
                if self.is_used_by_rivals(self.sharing[number]) && !variable.implicit {
                    shared_types.push(variable.ty);
                }
            }
        }
        let mut seen = FxHashSet::default();
        let pointers_cross = self.share_members(shared_types, &mut seen, variables);
        if pointers_cross {
            // Any task that follows a pointer may then reach whatever has its address taken.
            let mut by_pointer = Sharing::default();
            for (usage, &tasks) in self.usages.iter().zip(&self.tasks) {
                by_pointer.add(Sharing::of(usage.indirect, tasks));
            }
            let mut escaped_types = Vec::new();
            for (number, (_, variable)) in model.variables().enumerate() {
                if variables[number].named.any(Access::ESCAPES)
                    && variable.storage != Storage::Frame
                    && !variable.is_fixed()
                {
                    escaped_types.push(variable.ty);
                    if variables[number].named.any(Access::ADDRESS) && !matches!(variable.owner, Owner::Struct(_)) {
                        let mut sharing = self.sharing[number];
                        sharing.add(by_pointer);
                        variables[number].racing_writers |= self.racing_writers(sharing);
                    }
                }
            }
            self.share_members(escaped_types, &mut seen, variables);
        }
        let escaped = variables.iter().filter(|it| it.is_address_taken());
        let pointee_writers = escaped.fold(TaskSet::default(), |all, it| all | it.racing_writers);
        for (number, (id, _)) in model.pous().enumerate() {
            let rivals = self.rivals_of(self.tasks[number]);
            for pou in [number, numbering.of_pou(model.container(id))] {
                pous[pou].rivals |= rivals;
                pous[pou].pointees_race |= rivals.meets(pointee_writers);
            }
        }
    }

    /// What is done to one name of some memory is done to the other.
    fn share_overlays(&mut self, overlays: &[[Located; 2]], variables: &mut [VariableFacts], pous: &mut [PouFacts]) {
        let (model, numbering) = (self.model, self.model.numbering());
        let mut added = FxHashMap::<usize, Sharing>::default();
        for &[a, b] in overlays {
            for (own, other) in [(a, b), (b, a)] {
                let other = match other {
                    Located::Variable(id) => self.sharing[numbering.of_variable(id)],
                    Located::Direct(pou, access) => Sharing::of(access, self.tasks[pou]),
                };
                match own {
                    Located::Variable(id) => added.entry(numbering.of_variable(id)).or_default().add(other),
                    Located::Direct(pou, _) if other.writers.meets(self.rivals_of(self.tasks[pou])) => {
                        pous[numbering.of_pou(model.container(model.pou_ids()[pou]))].addresses_race = true;
                    }
                    Located::Direct(..) => {}
                }
            }
        }
        for (number, other) in added {
            self.sharing[number].add(other);
            variables[number].racing_writers |= self.racing_writers(self.sharing[number]);
        }
        // A POU that two tasks run races with itself on the addresses that it writes.
        for (number, usage) in self.usages.iter().enumerate() {
            let writes = usage.addresses.iter().any(|it| it.1.any(Access::WRITES));
            if writes && self.tasks[number].meets(self.rivals_of(self.tasks[number])) {
                pous[numbering.of_pou(model.container(model.pou_ids()[number]))].addresses_race = true;
            }
        }
    }

    /// Marks the members of all blocks inside values of these types. Gives whether any of them holds an address.
    fn share_members(
        &self,
        mut pending: Vec<TypeId>,
        seen: &mut FxHashSet<TypeId>,
        variables: &mut [VariableFacts],
    ) -> bool {
        let (model, mut holds_address) = (self.model, false);
        while let Some(ty) = pending.pop().map(|ty| model.innermost(ty)) {
            holds_address |= model.repr(ty) == Repr::Address;
            // A standard block is analyzed as a part of its holder, whose race it shares.
            let is_standard =
                matches!(*model.ty(ty), Type::Instance(block) if model.pou(block).origin == Origin::Standard);
            if is_standard || !seen.insert(ty) {
                continue;
            }
            for &id in model.fields(ty) {
                let (number, field) = (model.numbering().of_variable(id), model.variable(id));
                if matches!(field.owner, Owner::Pou(_)) && !field.is_fixed() {
                    variables[number].racing_writers |= self.racing_writers(self.sharing[number]);
                }
                if field.section != SectionKind::InOut && !field.implicit {
                    pending.push(field.ty);
                }
            }
        }
        holds_address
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
