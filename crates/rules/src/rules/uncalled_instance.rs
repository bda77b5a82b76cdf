use rustc_hash::FxHashSet;
use scanproof_dataflow::{Access, path};
use scanproof_ir::print;
use scanproof_model::{Owner, PouKind, SectionKind, Type, VarId, Variable};

use crate::Finding;
use crate::rule::declare_rule;
use crate::support::{Project, acts_when_declared};

declare_rule! {
    name: "uncalled-instance",
    category: Fault,
    level: Warning,
    page: "uncalled_instance.md",
    detectors: [Project(check)],
}

fn check(project: &Project<'_>) -> Vec<Finding> {
    let model = project.model;
    let uncalled = model.variables().filter(|&(id, variable)| is_uncalled(project, id, variable));
    let uncalled: FxHashSet<_> = uncalled.map(|(id, _)| id).collect();
    let (mut findings, mut reported) = (Vec::new(), FxHashSet::default());
    for read in project.occurrences_near(|it| uncalled.contains(&it)).filter(|it| it.access == Access::LOAD) {
        let is_own = read.place().variable().is_some_and(|root| is_in_sight(project, model.variable(root)));
        let mut members = path(read.place()).zip(path(read.place()).skip(1));
        let is_stale = |&(instance, member): &(VarId, VarId)| {
            let is_output = model.variable(member).section == SectionKind::Output;
            let facts = project.summary.variable(member);
            uncalled.contains(&instance) && is_output && facts.may_be_written() && !facts.outside.any(Access::STORE)
        };
        if let Some((id, _)) = members.find(is_stale).filter(|&(id, _)| is_own && reported.insert(id)) {
            let (instance, output) = (model.variable(id), print::place(model, read.body, read.place));
            let message = format!("`{output}` never changes, because `{}` is never called", instance.name);
            findings.push(Finding::new(RULE, read.site, message).with_related(instance.site, "declared here"));
        }
    }
    let devices = project.variables().filter(|&(id, variable)| is_idle_device(project, id, variable));
    for (_, device) in devices.filter(|(id, _)| !reported.contains(id)) {
        let message = format!("`{}` has inputs or outputs of the field, but is never called", device.name);
        findings.push(Finding::new(RULE, device.site, message));
    }
    findings
}

/// An instance in a running program that a link ties to the field, and that no code touches.
fn is_idle_device(project: &Project<'_>, id: VarId, variable: &Variable) -> bool {
    let model = project.model;
    let (&Type::Instance(block), Owner::Pou(owner)) = (model.ty(variable.ty), variable.owner) else { return false };
    variable.exposed
        && model.pou(owner).kind == PouKind::Program
        && project.summary.variable(id).named.is_empty()
        && model.pou(block).fields.iter().any(|&field| model.variable(field).address.is_some())
        && project.facts.usage(block).variables.iter().any(|it| model.variable(it.variable).address.is_some())
        && is_in_sight(project, variable)
        && !project.is_idle(owner)
        && !project.facts.usage(owner).opaque
}

fn is_uncalled(project: &Project<'_>, id: VarId, variable: &Variable) -> bool {
    let (model, facts) = (project.model, project.summary.variable(id));
    let &Type::Instance(block) = model.ty(model.innermost(variable.ty)) else { return false };
    let is_assigned = model.fields(model.pou(block).this_type).first().is_some_and(|&field| {
        facts.named.any(Access::STORE) && project.summary.variable(field).enclosing.any(Access::STORE)
    });
    facts.named.any(Access::LOAD)
        && !facts.all().any(Access::CALL | Access::BIND | Access::ESCAPES | Access::UNKNOWN)
        && !variable.implicit
        && is_in_sight(project, variable)
        && !is_assigned
        && !acts_when_declared(model, block)
}

/// Whether all the code that could call into the variable is in the project.
fn is_in_sight(project: &Project<'_>, variable: &Variable) -> bool {
    match variable.owner {
        Owner::Pou(owner) => {
            !matches!(variable.section, SectionKind::Input | SectionKind::InOut) && !project.model.pou(owner).open
        }
        Owner::Global => variable.implicit || !project.model.is_partial() || !project.model.instances.is_empty(),
        Owner::Struct(_) => true,
    }
}
