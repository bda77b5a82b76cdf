use std::collections::BTreeMap;

use rustc_hash::FxHashSet;
use scanproof_base::TimeKind;
use scanproof_dataflow::{Access, path};
use scanproof_ir::{Op, print};
use scanproof_model::{Model, Repr, Storage, Type, TypeId, VarId};

use crate::Finding;
use crate::rule::declare_rule;
use crate::support::{Occurrence, Project};

declare_rule! {
    name: "task-race",
    category: Fault,
    level: Warning,
    page: "task_race.md",
    detectors: [Project(check)],
    vendor_numbers: &[6, 103],
}

/// What every target loads and stores in one step.
const WORD_BYTES: u64 = 4;
/// How many distinct uses of one variable are matched against each other.
const MAX_USES: usize = 256;

/// One task's use of one part of a variable.
struct Use<'a> {
    at: Occurrence<'a>,
    task: usize,
    writes: bool,
    steps: Vec<Option<i128>>,
}

impl Use<'_> {
    fn meets(&self, other: &Self, model: &dyn Model) -> bool {
        let (a, b) = (&model.project().tasks[self.task], &model.project().tasks[other.task]);
        let rivals = a.group == b.group && !a.name.is(&b.name);
        rivals && self.steps.iter().zip(&other.steps).all(|(a, b)| a.is_none() || b.is_none() || a == b)
    }
}

fn check(project: &Project<'_>) -> Vec<Finding> {
    if project.model.tasks.len() < 2 {
        return Vec::new();
    }
    let is_raced = |variable| project.summary.variable(variable).is_raced;
    let mut uses = BTreeMap::<VarId, Vec<Use<'_>>>::new();
    let mut seen = FxHashSet::default();
    for at in project.occurrences_near(is_raced).filter(|it| it.access != Access::UNKNOWN) {
        let Some((variable, depth)) = shared_variable(project.model, &at).filter(|it| is_raced(it.0)) else {
            continue;
        };
        let writes = project.writes(&at) || runs_block(project, &at);
        let steps: Vec<_> = at.steps().skip(depth).collect();
        for task in project.summary.tasks(at.body.pou).filter(|_| writes || at.access == Access::LOAD) {
            let known = uses.entry(variable).or_default();
            if known.len() < MAX_USES && seen.insert((variable, task, writes, steps.clone())) {
                known.push(Use { at, task, writes, steps: steps.clone() });
            }
        }
    }
    let finding = |(&variable, uses): (&VarId, &Vec<Use<'_>>)| {
        two_writers(project.model, uses).or_else(|| torn_read(project.model, variable, uses))
    };
    uses.iter().filter_map(finding).collect()
}

/// The static or the program's variable that a place lies in, and how many projections lead to it.
fn shared_variable(model: &dyn Model, at: &Occurrence<'_>) -> Option<(VarId, usize)> {
    let root = at.place().variable()?;
    let variable = model.variable(root);
    match variable.storage {
        Storage::Static if variable.implicit => Some((path(at.place()).nth(1)?, 1)),
        _ => (!variable.implicit).then_some((root, 0)),
    }
}

/// A method that calls a library may be taking a lock, but the body of a block or a plain method is no match for a race.
fn runs_block(project: &Project<'_>, at: &Occurrence<'_>) -> bool {
    let (Op::Call(call), Access::CALL) = (at.op, at.access) else { return false };
    let writes = &project.summary.effects(call.callee).writes;
    project.model.pou(call.callee).owner.is_none() || !(writes.own.is_empty() || writes.indirect)
}

fn two_writers(model: &dyn Model, uses: &[Use<'_>]) -> Option<Finding> {
    let writers = || uses.iter().filter(|it| it.writes);
    let (first, second) = writers().enumerate().find_map(|(index, second)| {
        writers().take(index).find(|first| first.meets(second, model)).map(|first| (first, second))
    })?;
    let [a, b] = [first, second].map(|it| &model.project().tasks[it.task].name);
    let name = print::place(model, second.at.body, second.at.place);
    let message = format!("`{name}` is written by the tasks `{a}` and `{b}`, so one can undo the other at any moment");
    let finding = Finding::new(RULE, second.at.site, message);
    let finding = finding.with_related(first.at.site, format!("task `{a}` writes it here"));
    // A POU that both tasks run collides with itself on all that it writes.
    let [pou, other] = [first, second].map(|it| model.container(it.at.body.pou));
    Some(if pou == other { finding.with_cause(format!("{pou:?} {} {}", first.task, second.task)) } else { finding })
}

fn torn_read(model: &dyn Model, id: VarId, uses: &[Use<'_>]) -> Option<Finding> {
    let variable = model.variable(id);
    let (write, read) = uses.iter().filter(|it| !it.writes).find_map(|read| {
        let write = uses.iter().find(|write| write.writes && write.meets(read, model))?;
        let from_same_writer = |it: &&Use<'_>| {
            !it.writes
                && it.task == read.task
                && uses.iter().any(|w| w.writes && w.task == write.task && w.meets(it, model))
        };
        let is_instance = matches!(model.ty(variable.ty), Type::Instance(_));
        let shared_bytes = match is_instance {
            true => width(model, read.at.place().ty),
            false => uses
                .iter()
                .filter(from_same_writer)
                .map(|it| width(model, it.at.place().ty))
                .fold(0, u64::saturating_add),
        };
        (shared_bytes.min(width(model, variable.ty)) > WORD_BYTES).then_some((write, read))
    })?;
    let [writer, reader] = [write, read].map(|it| &model.project().tasks[it.task].name);
    let message = format!(
        "task `{reader}` can read `{}` half updated: it is wider than 32 bits, and task `{writer}` writes it",
        variable.name
    );
    Some(
        Finding::new(RULE, read.at.site, message)
            .with_related(write.at.site, format!("task `{writer}` writes it here")),
    )
}

fn width(model: &dyn Model, ty: TypeId) -> u64 {
    match model.repr(ty) {
        Repr::Unknown => 0,
        Repr::Address => WORD_BYTES,
        _ if *model.ty(ty) == Type::Time(TimeKind::Time) => WORD_BYTES,
        _ => model.size_of(ty),
    }
}
