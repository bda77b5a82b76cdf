use rustc_hash::FxHashSet;
use scanproof_dataflow::Access;
use scanproof_ir::{BlockId, Call, ForLoop, InstrId, Op, PlaceId, Root};
use scanproof_model::{Storage, VarId};

use crate::Finding;
use crate::rule::declare_rule;
use crate::support::{Flow, is_fixed, writes};

declare_rule! {
    name: "loop-counter-write",
    category: Fault,
    level: Warning,
    page: "loop_counter_write.md",
    detectors: [Body(check)],
    vendor_numbers: &[72],
}

fn check(flow: &Flow<'_>) -> Vec<Finding> {
    let (mut findings, mut reported) = (Vec::new(), FxHashSet::default());
    for for_loop in &flow.body.for_loops {
        let bounds = for_loop.bounds.iter().map(|&bound| (bound, "bound"));
        let watched = [(for_loop.counter, "counter")].into_iter().chain(bounds);
        for (place, role) in watched.filter(|&(place, _)| is_fixed(flow.body.place(place))) {
            let mut changes = for_loop.body.clone().map(InstrId).filter(|&id| changes(flow, id, place));
            let matters = |&id: &InstrId| role == "counter" || loops_again(flow, for_loop, id);
            if let Some(write) = changes.find(matters).filter(|&write| reported.insert((write, place))) {
                let how = if matches!(flow.op(write), Op::Call(_)) { "this call changes" } else { "this changes" };
                let message = format!("{how} `{}`, the {role} of a FOR loop that is still running", flow.name(place));
                let finding = Finding::new(RULE, flow.site(write), message);
                findings.push(finding.with_related(flow.body.site(for_loop.node), "the loop"));
            }
        }
    }
    findings
}

fn changes(flow: &Flow<'_>, id: InstrId, watched: PlaceId) -> bool {
    let op = flow.op(id);
    let place = flow.body.place(watched);
    if !matches!(op, Op::Store { .. } | Op::Call(_))
        || matches!(place.root, Root::Local(_) | Root::Missing(_))
        || flow.assigns_itself(id)
    {
        return false;
    }
    let overlaps = |other: PlaceId| {
        let other = flow.body.place(other);
        other.root == place.root && other.projections.iter().zip(&place.projections).all(|(a, b)| a == b)
    };
    let by_callee = match (op, place.variable()) {
        (Op::Call(call), Some(variable)) if place.projections.is_empty() => callee_stores(flow, call, variable),
        _ => false,
    };
    by_callee || op.places().into_iter().any(|it| overlaps(it) && writes(flow.facts, op, it))
}

/// Whether the callee, or what it calls, assigns the variable by name: typically an action that reuses the counter.
fn callee_stores(flow: &Flow<'_>, call: &Call, variable: VarId) -> bool {
    let effects = flow.facts.effects(call.callee);
    let is_own = call.receiver.is_some_and(|it| flow.body.place(it).root == Root::This);
    let set = match flow.model.variable(variable).storage {
        Storage::Static => &effects.writes.shared,
        _ if is_own => &effects.writes.own,
        _ => return false,
    };
    let is_certain = !flow.facts.variable_facts(variable).named.any(Access::UNKNOWN | Access::BIND);
    is_certain && set.listed().is_some() && set.contains(variable)
}

/// A bound that changes just before EXIT or RETURN is never tested again.
fn loops_again(flow: &Flow<'_>, for_loop: &ForLoop, write: InstrId) -> bool {
    let is_inside =
        |block: BlockId| block > for_loop.head && flow.body.block(block).instructions.start <= for_loop.body.end;
    let mut pending = vec![flow.body.block_of(write)];
    let mut seen = FxHashSet::default();
    while let Some(block) = pending.pop() {
        let successors = flow.cfg.successors(block);
        if successors.iter().any(|&next| next == for_loop.head || flow.cfg.successors(next).contains(&for_loop.head)) {
            return true;
        }
        pending.extend(successors.iter().filter(|&&next| is_inside(next) && seen.insert(next)));
    }
    false
}
