use rustc_hash::FxHashMap;
use scanproof_dataflow::path;
use scanproof_ir::{InstrId, Op, Operand, PlaceId, StoreKind, print};
use scanproof_model::{TypeId, VarId};

use crate::Finding;
use crate::rule::declare_rule;
use crate::support::{Flow, depends_on_earlier_calls, is_fixed};

declare_rule! {
    name: "double-call",
    category: Fault,
    level: Warning,
    page: "double_call.md",
    detectors: [Body(check)],
}

/// What one call hands to its instance.
#[derive(Default)]
struct Arguments {
    values: Vec<(VarId, Operand)>,
    in_outs: Vec<(VarId, PlaceId)>,
}

fn check(flow: &Flow<'_>) -> Vec<Finding> {
    let mut findings = Vec::new();
    for block in flow.body.block_ids().filter(|&block| flow.cfg.position(block).is_some()) {
        // `None` once the instance is reported.
        let mut earlier = FxHashMap::<PlaceId, Option<(InstrId, Arguments)>>::default();
        let mut values = Vec::new();
        for (id, instruction) in flow.body.instructions_of(block) {
            match &instruction.op {
                &Op::Store { place, value, kind: StoreKind::Argument } => {
                    values.extend(path(flow.body.place(place)).last().map(|input| (input, value)));
                }
                Op::Call(call) if flow.model.pou(call.callee).owner.is_none() => {
                    let Some(instance) = call.receiver else { continue };
                    let arguments = Arguments { values: std::mem::take(&mut values), in_outs: call.in_outs.clone() };
                    if !is_fixed(flow.body.place(instance)) || !depends_on_earlier_calls(flow.model, call.callee) {
                        continue;
                    }
                    let next = match earlier.get(&instance) {
                        Some(None) => None,
                        Some(Some((first, before))) if have_other_subjects(flow, before, &arguments) => {
                            let name = flow.name(instance);
                            let message = format!(
                                "`{name}` is called a second time, for another signal; each call undoes the other"
                            );
                            findings.push(
                                Finding::new(RULE, flow.site(id), message)
                                    .with_related(flow.site(*first), "called here first"),
                            );
                            None
                        }
                        _ => Some((id, arguments)),
                    };
                    earlier.insert(instance, next);
                }
                _ => {}
            }
        }
    }
    findings
}

/// A call with a constant in place of a signal resets or starts the instance, which is meant.
fn have_other_subjects(flow: &Flow<'_>, first: &Arguments, second: &Arguments) -> bool {
    let mut differs =
        first.in_outs.iter().any(|a| second.in_outs.iter().any(|b| a.0 == b.0 && flow.name(a.1) != flow.name(b.1)));
    for &(input, a) in first.values.iter().filter(|it| flow.model.variable(it.0).ty == TypeId::BOOL) {
        let Some(&(_, b)) = second.values.iter().find(|it| it.0 == input) else { continue };
        let [left, right] = [a, b].map(|it| print::expression(flow.model, flow.body, it));
        if left != right && (flow.source(a).is_none() || flow.source(b).is_none()) {
            return false;
        }
        differs |= left != right;
    }
    differs
}
