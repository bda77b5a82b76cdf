use rustc_hash::FxHashSet;
use scanproof_dataflow::Access;
use scanproof_ir::{InstrId, Op, Place, Projection};
use scanproof_model::{PouKind, SectionKind, Storage, VarId};

use crate::Finding;
use crate::rule::declare_rule;
use crate::support::{Flow, is_explicit};

declare_rule! {
    name: "input-write",
    category: Fault,
    level: Warning,
    page: "input_write.md",
    detectors: [Body(check)],
}

fn check(flow: &Flow<'_>) -> Vec<Finding> {
    let (mut findings, mut judged) = (Vec::new(), FxHashSet::default());
    for (id, op) in flow.instructions() {
        if let Op::Store { place, value, kind } = *op
            && is_explicit(kind)
            && flow.source(value).is_some()
            && !flow.assigns_itself(id)
            && let Some((input, variable)) = flow.declared_root(place)
            && (variable.section, variable.storage) == (SectionKind::Input, Storage::Member)
            && !variable.exposed
            && variable.address.is_none()
            && judged.insert(place)
            && is_given_by_callers(flow, input)
            && !is_read(flow, id, flow.body.place(place))
        {
            let message = format!(
                "this result is lost: `{}` is the block's own copy of an input, and nothing reads it",
                flow.name(place)
            );
            findings.push(
                Finding::new(RULE, flow.site(id), message).with_related(variable.site, "VAR_IN_OUT would hand it back"),
            );
        }
    }
    findings
}

/// Whether the project passes it, and no other body could see what this one stores there.
fn is_given_by_callers(flow: &Flow<'_>, input: VarId) -> bool {
    let facts = flow.facts.variable_facts(input);
    let is_read_elsewhere = facts.read_by_several
        || (facts.named.any(Access::READS) && !flow.facts.usage(flow.body.pou).access(input).any(Access::READS));
    flow.model.pou(flow.model.container(flow.body.pou)).kind == PouKind::FunctionBlock
        && facts.named.any(Access::ARGUMENT)
        && !facts.may_be_read_outside()
        && !is_read_elsewhere
}

/// Whether anything else in the body reads the place, a part of it or what holds it.
fn is_read(flow: &Flow<'_>, store: InstrId, stored: &Place) -> bool {
    let overlaps = |other: &Place| {
        let mut steps = other.projections.iter().zip(&stored.projections);
        let is_apart = |(a, b)| a != b && matches!(a, &Projection::Field(_));
        other.root == stored.root && !steps.any(is_apart)
    };
    let readers = flow.instructions().filter(|&(id, op)| id != store && !matches!(op, Op::Store { .. }));
    readers.flat_map(|(_, op)| op.places()).any(|it| overlaps(flow.body.place(it)))
}
