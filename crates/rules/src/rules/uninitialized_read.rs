use std::collections::BTreeMap;

use rustc_hash::FxHashSet;
use scanproof_base::{Severity, Site};
use scanproof_dataflow::{Access, Definition, Point, Slot, Touch};
use scanproof_ir::{BlockId, InstrId, Op, Operand, Place, Terminator};
use scanproof_model::{Model, Owner, PouKind, Repr, SectionKind, Storage, TypeId, Value, VarId, Variable};
use scanproof_values::Paths;

use crate::Finding;
use crate::rule::declare_rule;
use crate::support::{Flow, Project, is_chart_flag, starts_blank};

declare_rule! {
    name: "uninitialized-read",
    category: Fault,
    level: Warning,
    page: "uninitialized_read.md",
    detectors: [Body(check_frame), Project(check_state)],
    vendor_numbers: &[22],
}

/// The places where a variable may still be as the call found it.
#[derive(Default)]
struct Suspect {
    /// Each with its block, and whether no write reaches it at all.
    reads: Vec<(BlockId, InstrId, bool)>,
    is_unset_result: bool,
}

/// Temporaries, the locals of functions and methods, and results.
fn check_frame(flow: &Flow<'_>) -> Vec<Finding> {
    let suspects = suspects(flow);
    if suspects.is_empty() {
        return Vec::new();
    }
    let finding = |(&slot, suspect): (&Slot, &Suspect)| {
        let variable = flow.model.variable(flow.slots.variable(slot)?);
        // Without paths to go by, only the reads that no write reaches at all are reported.
        let is_plain = suspect.reads.first().is_some_and(|&(_, _, certain)| certain);
        let writes = flow.reaching().writes(slot).filter(|&(_, is_whole)| is_whole).map(|(write, _)| write);
        let paths = if is_plain { None } else { flow.paths(writes) };
        let is_real = |block, certain| paths.as_ref().map_or(certain, |paths| paths.enters(block));
        let finding = match suspect.reads.iter().find(|&&(block, _, certain)| is_real(block, certain)) {
            Some(&(_, read, certain)) => early_read(flow, variable, read, certain),
            None => unset_result(flow, slot, variable, &paths.filter(|_| suspect.is_unset_result)?)?,
        };
        let mut stands_for: Vec<_> = suspect.reads.iter().map(|&(_, read, _)| flow.site(read)).collect();
        if suspect.is_unset_result {
            stands_for.push(flow.pou().site());
        }
        Some(Finding { stands_for, ..finding })
    };
    suspects.iter().filter_map(finding).collect()
}

fn suspects(flow: &Flow<'_>) -> BTreeMap<Slot, Suspect> {
    let watched: FxHashSet<_> = flow.slots.variables().filter(|&(_, it)| is_watched(flow, it)).map(|it| it.0).collect();
    let mut suspects = BTreeMap::<_, Suspect>::new();
    if watched.is_empty() {
        return suspects;
    }
    let reaching = flow.reaching();
    // Which elements a loop or a callee fills is not known, so there any write counts for all paths.
    let piecemeal: FxHashSet<_> = watched.iter().filter(|&&it| reaching.writes(it).any(|(_, whole)| !whole)).collect();
    let is_unset = |point: &Point<'_>, slot: Slot| {
        let mut definitions = point.definitions(slot);
        let (first, second) = (definitions.next(), definitions.next());
        let written = second.is_some_and(|it| it == Definition::SideEffect || piecemeal.contains(&slot));
        (first == Some(Definition::Start) && !written).then_some(second.is_none())
    };
    for block in flow.body.block_ids() {
        reaching.visit(block, |id, point| {
            if let (Op::Load { place, .. }, &[(slot, Touch::Read)]) = (flow.op(id), flow.slots.touches(id))
                && watched.contains(&slot)
                && let Some(certain) = is_unset(point, slot)
                && !(certain
                    && is_template(flow.model, flow.body.place(*place))
                    && reaching.writes(slot).next().is_none())
            {
                suspects.entry(slot).or_default().reads.push((block, id, certain));
            }
        });
    }
    if let Some(result) = flow.pou().result
        && let Some(slot) = flow.slots.of_variable(result).filter(|slot| watched.contains(slot))
        && is_unset(&reaching.at_exit(), slot).is_some()
        && result_matters(flow, slot, result)
    {
        suspects.entry(slot).or_default().is_unset_result = true;
    }
    suspects
}

fn is_watched(flow: &Flow<'_>, id: VarId) -> bool {
    let variable = flow.model.variable(id);
    let is_local = matches!(variable.section, SectionKind::Local | SectionKind::Temp) && !variable.implicit;
    let is_result = flow.pou().result == Some(id) && flow.pou().kind != PouKind::Transition;
    // An action shares the temporaries of its POU, so it answers only for those that no other body writes.
    let starts_here = || {
        let (facts, own) = (flow.facts.variable_facts(id), flow.facts.usage(flow.body.pou).access(id));
        let has_other_writer = facts.written_by_several || (facts.may_be_written() && !own.any(Access::WRITES));
        variable.owner == Owner::Pou(flow.body.pou) || !(has_other_writer || facts.is_address_taken())
    };
    let is_unset = variable.storage == Storage::Frame && !variable.constant && (is_local || is_result);
    is_unset && starts_here() && starts_blank(flow.model, variable)
}

/// IDEs give every new method and function a BOOL result, which many never set and no caller looks at. Where it is
/// used, leaving it FALSE is the usual way to say no.
fn result_matters(flow: &Flow<'_>, slot: Slot, result: VarId) -> bool {
    let is_used = flow.facts.variable_facts(result).outside.any(Access::LOAD);
    let usage = flow.facts.pou_facts(flow.body.pou);
    let is_ignored = usage.called && !usage.called_dynamically && !is_used;
    let is_empty = flow.body.instructions.iter().all(|it| matches!(it.op, Op::Begin(_)));
    let is_stub = is_empty && !(flow.pou().kind == PouKind::Getter && is_used && !is_left_to_heirs(flow));
    let is_bool = flow.model.variable(result).ty == TypeId::BOOL;
    let is_status = is_bool && flow.pou().kind == PouKind::Method;
    let is_refusal = |(write, _)| matches!(*flow.op(write), Op::Store { value: Operand::Const(id), .. } if *flow.body.constant(id) == Value::Bool(false));
    match flow.reaching().writes(slot).next() {
        None => !(is_stub || is_ignored || (is_status && !is_used)),
        Some(_) => !is_bool || (!(is_status && is_ignored) && flow.reaching().writes(slot).all(is_refusal)),
    }
}

fn is_left_to_heirs(flow: &Flow<'_>) -> bool {
    flow.pou().is_abstract || !flow.model.derived(flow.model.container(flow.body.pou)).is_empty()
}

/// A structure or array that is only ever copied as a whole serves to clear others.
fn is_template(model: &dyn Model, place: &Place) -> bool {
    place.projections.is_empty() && model.repr(place.ty) == Repr::Aggregate
}

fn early_read(flow: &Flow<'_>, variable: &Variable, read: InstrId, certain: bool) -> Finding {
    let name = &variable.name;
    let message = match certain {
        true => format!("`{name}` is read before anything is written to it"),
        false => format!("`{name}` is read here, but on some paths nothing has been written to it"),
    };
    Finding::new(RULE, flow.site(read), message)
        .with_related(variable.site, "it has no initial value, and keeps nothing from the previous call")
        .with_cause(format!("{:?}", variable.site))
}

fn unset_result(flow: &Flow<'_>, slot: Slot, result: &Variable, paths: &Paths) -> Option<Finding> {
    let exit = flow.cfg.exits().iter().copied().find(|&exit| paths.leaves(exit))?;
    let (name, site) = (&result.name, flow.pou().site());
    if flow.reaching().writes(slot).next().is_none() {
        return Some(Finding::new(RULE, site, format!("`{name}` never sets its result")));
    }
    let finding = Finding::new(RULE, site, format!("`{name}` can return without setting its result"));
    Some(match last_decision(flow, exit, paths) {
        Some(decision) => finding.with_related(decision, "on one way from here the result is not set"),
        None => finding,
    })
}

/// The last branch on a path that reaches `block` without a write.
fn last_decision(flow: &Flow<'_>, mut block: BlockId, paths: &Paths) -> Option<Site> {
    while matches!(flow.body.block(block).terminator, Terminator::Jump(_) | Terminator::Return) {
        let is_earlier = |it: &BlockId| flow.cfg.position(*it) < flow.cfg.position(block) && paths.leaves(*it);
        block = flow.cfg.predecessors(block).iter().copied().rfind(is_earlier)?;
    }
    Some(flow.body.site(flow.body.block(block).node))
}

/// The locals of programs and blocks that are read and never written.
fn check_state(project: &Project<'_>) -> Vec<Finding> {
    let unwritten = project.variables().filter(|&(id, variable)| is_unwritten_state(project, id, variable));
    let unwritten: FxHashSet<_> = unwritten.map(|(id, _)| id).collect();
    let operated = project.operated_from_outside(unwritten.iter().copied());
    let (mut findings, mut reported) = (Vec::new(), FxHashSet::default());
    let reads = project.occurrences_near(|it| unwritten.contains(&it)).filter(|it| it.access == Access::LOAD);
    for read in reads.filter(|it| !is_template(project.model, it.place())) {
        if let Some(id) = read.place().variable().filter(|&it| unwritten.contains(&it) && reported.insert(it)) {
            let variable = project.model.variable(id);
            let (severity, reason) = match operated.contains(&id) {
                true => (Severity::Note, "nothing in this export writes it"),
                false => (Severity::Warning, "nothing ever writes it"),
            };
            let message = format!("`{}` is read, but {reason}", variable.name);
            let finding = Finding::new(RULE, read.site, message).with_severity(severity);
            findings.push(finding.with_related(variable.site, "it has no initial value and no address"));
        }
    }
    findings
}

fn is_unwritten_state(project: &Project<'_>, id: VarId, variable: &Variable) -> bool {
    let Owner::Pou(owner) = variable.owner else { return false };
    let facts = project.summary.variable(id);
    let is_local = matches!(variable.section, SectionKind::Local | SectionKind::Static | SectionKind::Instance);
    let is_set_elsewhere = variable.constant || variable.retain || variable.exposed || is_chart_flag(variable);
    is_local
        && variable.storage != Storage::Frame
        && facts.named.any(Access::LOAD)
        && !facts.may_be_written()
        && !is_set_elsewhere
        && !project.model.pou(owner).open
        && starts_blank(project.model, variable)
}
