use rustc_hash::{FxHashMap, FxHashSet};
use scanproof_base::Severity;
use scanproof_dataflow::{Access, Usage, path};
use scanproof_ir::{Op, Operand, Projection, StoreKind};
use scanproof_model::{Model, Owner, PouId, PouKind, SectionKind, Storage, Type, VarId, Variable};

use crate::Finding;
use crate::rule::declare_rule;
use crate::support::{
    Occurrence, Project, acts_when_declared, is_chart_flag, is_implicit_check, is_lifecycle_method, unconverted,
};

declare_rule! {
    name: "unused-variable",
    category: Leftover,
    level: Warning,
    page: "unused_variable.md",
    detectors: [Project(check)],
    vendor_numbers: &[33, 35],
    marks_needless_code: true,
}

fn check(project: &Project<'_>) -> Vec<Finding> {
    let mut verdicts = FxHashMap::default();
    let mut is_judged = |owner, parameter| {
        *verdicts
            .entry((owner, parameter))
            .or_insert_with(|| has_code(project, owner) && !(parameter && has_fixed_signature(project.model, owner)))
    };
    let unused: Vec<_> = project
        .variables()
        .filter(|&(id, variable)| is_unused(project, id, variable))
        .filter(|(_, variable)| match variable.owner {
            Owner::Pou(owner) => is_judged(owner, matches!(variable.section, SectionKind::Input | SectionKind::InOut)),
            _ => !project.model.is_partial(),
        })
        .collect();

    let (inputs, others): (Vec<_>, Vec<_>) = unused.into_iter().partition(|(_, it)| it.section == SectionKind::Input);
    let by_pou = inputs.chunk_by(|(_, a), (_, b)| a.owner == b.owner);
    by_pou.flat_map(|inputs| report_inputs(project.model, inputs)).chain(report_others(project, &others)).collect()
}

/// A POU that reads none of its inputs is a stub, which is one cause.
fn report_inputs(model: &dyn Model, inputs: &[(VarId, &Variable)]) -> Vec<Finding> {
    if let [(_, first), _, ..] = inputs
        && let Owner::Pou(pou) = first.owner
        && model.pou(pou).variables.iter().filter(|&&it| model.variable(it).section == SectionKind::Input).count()
            == inputs.len()
    {
        let message = format!("`{}` reads none of its {} inputs", model.qualified_name(pou), inputs.len());
        return vec![Finding::new(RULE, first.site, message)];
    }
    let message = |input: &Variable| format!("the input `{}` is never read", input.name);
    inputs.iter().map(|(_, input)| Finding::new(RULE, input.site, message(input))).collect()
}

fn report_others(project: &Project<'_>, unused: &[(VarId, &Variable)]) -> Vec<Finding> {
    let written = unused.iter().map(|&(id, _)| id).filter(|&id| project.summary.variable(id).named.any(Access::STORE));
    let written: FxHashSet<_> = written.collect();
    let watched = project.operated_from_outside(written.iter().copied());
    let (mut first_writes, mut computed) = (FxHashMap::default(), FxHashSet::default());
    for write in project.occurrences_near(|it| written.contains(&it)).filter(|it| it.access == Access::STORE) {
        for variable in path(write.place()).filter(|it| written.contains(it)) {
            first_writes.entry(variable).or_insert(write.site);
            computed.extend((!mirrors_an_output(project.model, &write)).then_some(variable));
        }
    }
    let is_mirror = |id: &VarId, variable: &Variable| {
        variable.storage != Storage::Frame && first_writes.contains_key(id) && !computed.contains(id)
    };
    let finding = |(id, variable): &(VarId, &Variable)| {
        let (severity, fault) = match (written.contains(id), watched.contains(id) || is_mirror(id, variable)) {
            (false, _) => (Severity::Warning, "is never used"),
            (true, false) => (Severity::Warning, "is written but never read"),
            (true, true) => (Severity::Note, "is written, but nothing in this export reads it"),
        };
        let finding = Finding::new(RULE, variable.site, format!("`{}` {fault}", variable.name)).with_severity(severity);
        first_writes.get(id).into_iter().fold(finding, |finding, &site| finding.with_related(site, "written here"))
    };
    unused.iter().map(finding).collect()
}

/// Whether a store copies what an instance reports, as is done to watch it online.
fn mirrors_an_output(model: &dyn Model, write: &Occurrence<'_>) -> bool {
    let Op::Store { value, kind, .. } = *write.op else { return false };
    let Operand::Temp(temp) = unconverted(write.body, value) else { return false };
    let is_output = |step: &Projection| match *step {
        Projection::Field(field) => model.variable(field).section == SectionKind::Output,
        Projection::Missing(_) => true,
        Projection::Index(_) | Projection::Bits { .. } => false,
    };
    kind == StoreKind::Output
        || matches!(write.body.instruction(write.body.definition(temp)).op, Op::Load { place, .. }
            if write.body.place(place).projections.iter().any(is_output))
}

fn is_unused(project: &Project<'_>, id: VarId, variable: &Variable) -> bool {
    let (model, facts) = (project.model, project.summary.variable(id));
    let ty = model.innermost(variable.ty);
    let is_used = match variable.section {
        SectionKind::Output => true,
        SectionKind::InOut => !facts.all().is_empty(),
        _ => facts.may_be_read() || project.model.is_read_by_declaration(id),
    };
    let is_seen_outside = variable.address.is_some() || variable.exposed || is_chart_flag(variable);
    let may_act_alone = || match model.ty(ty) {
        Type::Instance(block) => acts_when_declared(model, *block),
        Type::Unknown(_) => !facts.named.any(Access::STORE),
        _ => model.fields(ty).iter().any(|&field| model.variable(field).address.is_some()),
    };
    !(is_used || is_seen_outside || variable.name.as_str().is_empty() || may_act_alone())
}

/// A POU without any code is a stub, a list of data, or the header of a library.
fn has_code(project: &Project<'_>, id: PouId) -> bool {
    let pou = project.model.pou(id);
    let does_something =
        |&pou: &PouId| !project.facts.usage(pou).without_source && *project.facts.usage(pou) != Usage::default();
    !pou.open && pou.members.iter().chain([&id]).any(does_something)
}

/// Whether the parameters are dictated by a base, an interface, an overrider or the runtime.
fn has_fixed_signature(model: &dyn Model, id: PouId) -> bool {
    let pou = model.pou(id);
    let Some(owner) = pou.owner else { return is_implicit_check(pou) };
    let inherited =
        model.lineage(owner).flat_map(|it| model.pou(it).interfaces.iter().copied().chain(model.pou(it).base));
    let declares_it = |other: PouId| model.pou(other).open || model.pou_member(other, &pou.name).is_some();
    pou.kind == PouKind::Setter
        || is_lifecycle_method(pou)
        || model.pou(owner).open
        || inherited.into_iter().any(declares_it)
        || model.overriders(id).len() > 1
}
