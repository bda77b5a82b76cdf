use rustc_hash::FxHashSet;
use scanproof_dataflow::Definition;
use scanproof_ir::{Check, ForLoop, InstrId, Op, Operand, StoreKind};

use crate::Finding;
use crate::rule::declare_rule;
use crate::support::{Flow, unconverted};

declare_rule! {
    name: "counter-after-loop",
    category: Fault,
    level: Warning,
    page: "counter_after_loop.md",
    detectors: [Body(check)],
}

fn check(flow: &Flow<'_>) -> Vec<Finding> {
    if flow.body.for_loops.is_empty() {
        return Vec::new();
    }
    let counters: FxHashSet<_> = flow.body.for_loops.iter().map(|it| it.counter).collect();
    let (mut findings, mut reported) = (Vec::new(), FxHashSet::default());
    for (_, op) in flow.instructions() {
        if let Op::Check { check: Check::Index { index, .. }, .. } = *op
            && let Operand::Temp(temp) = unconverted(flow.body, index)
            && flow.loaded(index).is_some_and(|it| counters.contains(&it))
            && let Some(for_loop) = finished_loop(flow, flow.body.definition(temp))
            && reported.insert(for_loop.node)
        {
            let message =
                format!("`{}` is used as an index after its loop has run to the end", flow.name(for_loop.counter));
            let finding = Finding::new(RULE, flow.site(flow.body.definition(temp)), message);
            findings.push(finding.with_related(flow.body.site(for_loop.node), "this loop has no EXIT"));
        }
    }
    findings
}

/// The loop without an early way out whose counting alone gives the loaded variable its value.
fn finished_loop<'a>(flow: &Flow<'a>, load: InstrId) -> Option<&'a ForLoop> {
    let Op::Load { place, .. } = *flow.op(load) else { return None };
    let loops = || flow.body.for_loops.iter().filter(move |it| it.counter == place);
    if loops().any(|it| it.body.contains(&load.0)) {
        return None;
    }
    let last = loops().filter(|it| it.body.end <= load.0).max_by_key(|it| it.body.end)?;
    let (slot, mut is_counted) = (flow.slots.of_place(place)?, false);
    let counts = |definition| {
        matches!(definition, Definition::At(store)
            if store < load && matches!(flow.op(store), Op::Store { kind: StoreKind::LoopControl, .. }))
    };
    flow.reaching()
        .visit(flow.body.block_of(load), |id, point| is_counted |= id == load && point.definitions(slot).all(counts));
    (is_counted && !has_exit(flow, last)).then_some(last)
}

fn has_exit(flow: &Flow<'_>, for_loop: &ForLoop) -> bool {
    let [first, step] = [for_loop.body.start, for_loop.body.end].map(|it| flow.body.block_of(InstrId(it)));
    let inside = flow.body.block_ids().take(step.index()).skip(first.index());
    inside.flat_map(|block| flow.cfg.successors(block)).any(|&next| next > step)
}
