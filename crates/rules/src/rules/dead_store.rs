use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use scanproof_dataflow::{Access, Definition, Footprint, Liveness, Slot, Touch};
use scanproof_ir::{BlockId, InstrId, Op, Operand, Place, PlaceId, Projection, Status, StoreKind};
use scanproof_model::{PouKind, Repr, SectionKind, Storage, Type, Value, Variable};

use super::redundant_statement::repeated_stores;
use crate::Finding;
use crate::rule::declare_rule;
use crate::support::{Flow, is_explicit, is_fixed};

declare_rule! {
    name: "dead-store",
    category: Leftover,
    level: Warning,
    page: "dead_store.md",
    detectors: [Body(check)],
    vendor_numbers: &[168],
}

/// How many dead stores of one variable are matched against each later write.
const MAX_PENDING: usize = 8;

fn check(flow: &Flow<'_>) -> Vec<Finding> {
    if flow.body.status != Status::Analyzed || flow.pou().kind == PouKind::Transition {
        return Vec::new();
    }
    let mut dead = dead_variables(flow);
    find_overwriters(flow, &mut dead);
    for block in flow.body.block_ids().filter(|&block| flow.cfg.position(block).is_some()) {
        dead.extend(overwritten_parts(flow, block).into_iter().map(|(store, by)| (store, Some(by))));
    }
    if !dead.is_empty() {
        // The second of two equal stores is the redundant one.
        repeated_stores(flow).iter().for_each(|(first, _)| _ = dead.remove(first));
    }
    let mut reported = FxHashSet::default();
    let finding = |(store, overwriter): (InstrId, Option<InstrId>)| {
        let Op::Store { place, .. } = *flow.op(store) else { return None };
        let (_, variable) = flow.declared_root(place)?;
        let is_first = !is_deliberate(flow, store, variable, overwriter) && reported.insert((place, overwriter));
        is_first.then(|| report(flow, store, place, variable, overwriter))
    };
    dead.into_iter().filter_map(finding).collect()
}

/// The stores to whole variables that are not live afterwards.
fn dead_variables(flow: &Flow<'_>) -> BTreeMap<InstrId, Option<InstrId>> {
    let liveness = Liveness::new(flow.slots, flow.cfg);
    let mut dead = BTreeMap::new();
    for block in flow.body.block_ids() {
        liveness.visit(block, |id, live| {
            if let &[(slot, Touch::Write)] = flow.slots.touches(id)
                && !live.contains(slot.index())
                && is_judged(flow, id)
            {
                dead.insert(id, None);
            }
        });
    }
    dead
}

/// Gives each dead store the first write that it reaches in the same call.
fn find_overwriters(flow: &Flow<'_>, dead: &mut BTreeMap<InstrId, Option<InstrId>>) {
    if dead.is_empty() {
        return;
    }
    let mut pending = FxHashMap::<Slot, Vec<InstrId>>::default();
    for block in flow.body.block_ids() {
        flow.reaching().visit(block, |id, point| {
            let &[(slot, Touch::Write)] = flow.slots.touches(id) else { return };
            let stores = pending.entry(slot).or_default();
            for store in stores.extract_if(stores.len().saturating_sub(MAX_PENDING).., |it| {
                point.is_reached_by(slot, Definition::At(*it))
            }) {
                dead.insert(store, Some(id));
            }
            stores.extend(dead.contains_key(&id).then_some(id));
        });
    }
}

/// The stores to a field, element or bit that another store of the same block replaces, each with that one.
fn overwritten_parts(flow: &Flow<'_>, block: BlockId) -> Vec<(InstrId, InstrId)> {
    let mut unread = FxHashMap::<Slot, FxHashMap<PlaceId, InstrId>>::default();
    let mut found = Vec::new();
    for (id, instruction) in flow.body.instructions_of(block) {
        if !flow.slots.side_reads(id).is_empty() {
            unread = FxHashMap::default();
        }
        match (&instruction.op, flow.slots.touches(id)) {
            (Op::Store { place, .. }, &[(slot, Touch::Change)]) if is_named_member(flow.body.place(*place)) => {
                let earlier = unread.entry(slot).or_default().insert(*place, id);
                found.extend(
                    earlier
                        .filter(|&it| match is_fixed(flow.body.place(*place)) {
                            true => is_judged(flow, it),
                            false => is_lost_setting(flow, it, id),
                        })
                        .map(|it| (it, id)),
                );
            }
            (_, touches) => touches.iter().for_each(|(slot, _)| _ = unread.remove(slot)),
        }
    }
    found
}

/// A variable that nothing reads is `unused-variable`, and one that others can watch may be signalling to them.
fn is_judged(flow: &Flow<'_>, store: InstrId) -> bool {
    let Op::Store { place, kind, .. } = *flow.op(store) else { return false };
    let Some((id, variable)) = flow.declared_root(place) else { return false };
    let facts = flow.facts.variable_facts(id);
    let is_plain = flow.model.repr(flow.body.place(place).ty) != Repr::Unknown
        && !matches!(flow.model.ty(variable.ty), Type::Reference(_));
    let is_read = is_visible(flow, variable) || facts.all().any(Access::READS | Access::ESCAPES);
    // An exception may end the call before the next store.
    let may_be_last = variable.storage != Storage::Frame && flow.facts.pou_facts(flow.body.pou).may_be_interrupted;
    is_explicit(kind) && is_plain && is_read && !may_be_last && !facts.is_contested()
}

fn is_visible(flow: &Flow<'_>, variable: &Variable) -> bool {
    let is_result = flow.pou().result.is_some_and(|result| std::ptr::eq(flow.model.variable(result), variable));
    let is_passed_out = matches!(variable.section, SectionKind::Output | SectionKind::InOut);
    is_result || is_passed_out || variable.storage == Storage::Static || variable.address.is_some()
}

fn is_deliberate(flow: &Flow<'_>, store: InstrId, variable: &Variable, overwriter: Option<InstrId>) -> bool {
    let Op::Store { place, value, kind } = *flow.op(store) else { return false };
    let in_same_block = overwriter.is_some_and(|it| flow.body.block_of(it) == flow.body.block_of(store));
    let is_constant = matches!(value, Operand::Const(_));
    let is_call_for_effect = match flow.source(value) {
        Some(Op::Call(call)) => {
            flow.facts.effects(call.callee).writes != Footprint::default() || !call.in_outs.is_empty()
        }
        Some(Op::External(_)) => true,
        _ => false,
    };
    let is_double_coil = kind == StoreKind::Coil && is_visible(flow, variable);
    let is_safe_default = is_constant && is_visible(flow, variable) && !in_same_block;
    let starts_loop = |it| matches!(flow.op(it), Op::Store { kind: StoreKind::LoopControl, .. });
    let is_tidying = is_constant && overwriter.is_none_or(starts_loop);
    // The last of several like steps, which moves an index on for symmetry.
    let is_last_step = overwriter.is_none()
        && matches!(flow.source(value), Some(Op::Compute { operands, .. })
            if matches!(operands[..], [old, Operand::Const(_)] if flow.loaded(old) == Some(place)));
    let is_in_reset_list = is_constant && !in_same_block && has_constant_neighbour(flow, store);
    is_in_reset_list || is_call_for_effect || is_double_coil || is_safe_default || is_tidying || is_last_step
}

/// Whether the statement before or after also stores a constant.
fn has_constant_neighbour(flow: &Flow<'_>, store: InstrId) -> bool {
    let block = flow.body.block(flow.body.block_of(store)).instructions.clone();
    let is_code = |op: &&Op| !matches!(op, Op::Begin(_));
    let before = (block.start..store.0).rev().map(|it| flow.op(InstrId(it))).find(is_code);
    let after = (store.0 + 1..block.end).map(|it| flow.op(InstrId(it))).find(is_code);
    [before, after].into_iter().flatten().any(|op| matches!(op, Op::Store { value: Operand::Const(_), .. }))
}

/// A member of a missing type may be a property that acts on each store. Only two constants are judged, and not a pulse.
fn is_lost_setting(flow: &Flow<'_>, first: InstrId, second: InstrId) -> bool {
    let (&Op::Store { value: Operand::Const(a), kind, .. }, &Op::Store { value: Operand::Const(b), .. }) =
        (flow.op(first), flow.op(second))
    else {
        return false;
    };
    is_explicit(kind)
        && (flow.body.constant(a) == flow.body.constant(b) || !matches!(flow.body.constant(a), Value::Bool(_)))
}

fn is_named_member(place: &Place) -> bool {
    let is_element = |it: &Projection| matches!(it, Projection::Missing(name) if name.as_str().starts_with('['));
    place.operands().all(|it| matches!(it, Operand::Const(_))) && !place.projections.iter().any(is_element)
}

fn report(
    flow: &Flow<'_>,
    store: InstrId,
    place: PlaceId,
    variable: &Variable,
    overwriter: Option<InstrId>,
) -> Finding {
    let found = |message| Finding::new(RULE, flow.site(store), message);
    let name = flow.name(place);
    let overwritten = || found(format!("this value of `{name}` is overwritten before anything reads it"));
    let first_write = || flow.reaching().writes(flow.slots.of_place(place)?).find(|&(_, whole)| whole);
    match (overwriter, first_write()) {
        (Some(overwriter), _) => overwritten().with_related(flow.site(overwriter), "overwritten here"),
        (None, Some((first, _))) if variable.storage != Storage::Frame => {
            overwritten().with_related(flow.site(first), "overwritten here, the next time this runs")
        }
        _ => found(format!("this value of `{name}` is never read"))
            .with_related(variable.site, "it keeps nothing from one call to the next"),
    }
}
