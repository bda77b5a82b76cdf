use rustc_hash::FxHashSet;
use scanproof_ir::{Check, InstrId, Op, PlaceId};
use scanproof_model::VarId;

use crate::Finding;
use crate::rule::declare_rule;
use crate::support::{Flow, is_fixed};

declare_rule! {
    name: "use-after-delete",
    category: Fault,
    level: Warning,
    page: "use_after_delete.md",
    detectors: [Body(check)],
}

const DELETE: &str = "__DELETE";

fn check(flow: &Flow<'_>) -> Vec<Finding> {
    let (mut findings, mut reported) = (Vec::new(), FxHashSet::default());
    for (delete, op) in flow.instructions() {
        if let Some(pointer) = deleted_pointer(flow, op).filter(|&it| is_fixed(flow.body.place(it)))
            && let Some(access) = next_access(flow, delete, pointer).filter(|&it| reported.insert(it))
        {
            let message = format!("`{}` is followed after its memory has been given back", flow.name(pointer));
            findings
                .push(Finding::new(RULE, flow.site(access), message).with_related(flow.site(delete), "deleted here"));
        }
    }
    findings
}

fn deleted_pointer(flow: &Flow<'_>, op: &Op) -> Option<PlaceId> {
    match op {
        Op::Call(call) if flow.facts.usage(call.callee).external => {
            let callee = flow.facts.body(call.callee)?;
            let deletes = |input: VarId| {
                let mut deleted = callee.instructions.iter().filter_map(|it| operand_of_delete(&it.op));
                deleted.any(|it| callee.place(it).variable() == Some(input) && callee.place(it).projections.is_empty())
            };
            call.inputs
                .iter()
                .filter_map(|&(input, value)| Some((input, flow.loaded(value)?)))
                .find(|it| deletes(it.0))
                .map(|it| it.1)
        }
        _ => operand_of_delete(op),
    }
}

fn operand_of_delete(op: &Op) -> Option<PlaceId> {
    let Op::External(external) = op else { return None };
    external.places.first().copied().filter(|_| external.name.is(DELETE))
}

/// Follows the code that must run next, up to the first branch or anything that may set the pointer anew.
fn next_access(flow: &Flow<'_>, delete: InstrId, pointer: PlaceId) -> Option<InstrId> {
    let (mut block, slot) = (flow.body.block_of(delete), flow.slots.of_place(pointer)?);
    loop {
        for (id, instruction) in flow.body.instructions_of(block).filter(|&(id, _)| id > delete) {
            match instruction.op {
                Op::Check { check: Check::NotNull(address), .. } if flow.loaded(address) == Some(pointer) => {
                    return Some(id);
                }
                Op::Load { .. } => {}
                _ if flow.slots.touches(id).iter().any(|it| it.0 == slot) => return None,
                _ if flow.slots.side_writes(id).contains(slot.index()) => return None,
                _ => {}
            }
        }
        match flow.cfg.successors(block) {
            &[next] if next > block => block = next,
            _ => return None,
        }
    }
}
