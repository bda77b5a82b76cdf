use rustc_hash::FxHashMap;
use scanproof_ir::{BlockId, InstrId, Op};
use scanproof_model::{SectionKind, Storage, VarId};

use crate::Finding;
use crate::rule::declare_rule;
use crate::support::{Flow, depends_on_earlier_calls};

declare_rule! {
    name: "lost-state",
    category: Fault,
    level: Warning,
    page: "lost_state.md",
    detectors: [Body(check)],
}

fn check(flow: &Flow<'_>) -> Vec<Finding> {
    let mut calls = FxHashMap::<VarId, Vec<InstrId>>::default();
    for (id, op) in flow.instructions() {
        if let Op::Call(call) = op
            && let Some((instance, variable)) = call.receiver.and_then(|it| flow.declared_root(it))
            && variable.storage == Storage::Frame
            && matches!(variable.section, SectionKind::Local | SectionKind::Temp)
            && flow.model.pou(call.callee).known.is_some()
            && depends_on_earlier_calls(flow.model, call.callee)
        {
            calls.entry(instance).or_default().push(id);
        }
    }
    let mut lost = Vec::from_iter(calls.into_iter().filter(|(_, calls)| !is_called_again(flow, calls)));
    lost.sort_unstable_by_key(|(_, calls)| calls[0]);
    let finding = |(instance, calls): (VarId, Vec<InstrId>)| {
        let variable = flow.model.variable(instance);
        let message =
            format!("`{}` starts anew at each call, so it never sees time pass or a signal change", variable.name);
        Finding::new(RULE, flow.site(calls[0]), message)
            .with_related(variable.site, "it keeps nothing from the previous call")
    };
    lost.into_iter().map(finding).collect()
}

/// Whether one run of the body may call the instance several times, and so give it a history.
fn is_called_again(flow: &Flow<'_>, calls: &[InstrId]) -> bool {
    let block = flow.body.block_of(calls[0]);
    let jumps_back = |later: BlockId| flow.cfg.successors(later).iter().any(|&next| next <= block);
    calls.len() > 1 || flow.body.block_ids().skip(block.index()).any(jumps_back)
}
