use rustc_hash::FxHashMap;
use scanproof_base::ProblemKind;
use scanproof_dataflow::{Slot, Touch};
use scanproof_ir::{InstrId, Op, Operand, PlaceId};

use crate::Finding;
use crate::rule::declare_rule;
use crate::support::{Flow, is_explicit, is_fixed};

declare_rule! {
    name: "redundant-statement",
    category: Leftover,
    level: Warning,
    page: "redundant_statement.md",
    detectors: [Body(check), Problem(ProblemKind::UnusedResult)],
}

/// Lowering raises the other half of the rule, an IL result that is replaced before any use.
fn check(flow: &Flow<'_>) -> Vec<Finding> {
    let repeated = repeated_stores(flow).into_iter().filter_map(|(first, second)| {
        let Op::Store { place, .. } = *flow.op(second) else { return None };
        let message = format!("`{}` already has this value", flow.name(place));
        Some(Finding::new(RULE, flow.site(second), message).with_related(flow.site(first), "stored here"))
    });
    repeated.collect()
}

/// The pairs of stores in one block that put the same value in the same place, with no change between them.
pub(super) fn repeated_stores(flow: &Flow<'_>) -> Vec<(InstrId, InstrId)> {
    let mut scan =
        Scan { flow, changed: vec![None; flow.slots.count()], disturbed: None, stores: FxHashMap::default() };
    let mut found = Vec::new();
    for block in flow.body.block_ids().filter(|&block| flow.cfg.position(block).is_some()) {
        let start = InstrId(flow.body.block(block).instructions.start);
        scan.disturbed = start.0.checked_sub(1).map(InstrId);
        for (id, instruction) in flow.body.instructions_of(block) {
            if let Op::Store { place, value, kind } = instruction.op
                && is_explicit(kind)
            {
                found.extend(scan.repeats(place, value).map(|first| (first, id)));
                scan.stores.insert(place, (id, value));
            }
            scan.step(id);
        }
    }
    found
}

struct Scan<'a, 'f> {
    flow: &'a Flow<'f>,
    /// By slot, the last instruction that wrote it.
    changed: Vec<Option<InstrId>>,
    /// The last instruction after which anything may have changed.
    disturbed: Option<InstrId>,
    stores: FxHashMap<PlaceId, (InstrId, Operand)>,
}

impl Scan<'_, '_> {
    fn step(&mut self, id: InstrId) {
        for &(slot, _) in self.flow.slots.touches(id).iter().filter(|(_, touch)| *touch != Touch::Read) {
            self.changed[slot.index()] = Some(id);
        }
        if !self.flow.slots.side_writes(id).is_empty() {
            self.disturbed = Some(id);
        }
    }

    fn repeats(&self, place: PlaceId, value: Operand) -> Option<InstrId> {
        let flow = self.flow;
        let &(first, first_value) = self.stores.get(&place).filter(|(first, _)| Some(*first) > self.disturbed)?;
        let (variable, _) = flow.declared_root(place).filter(|_| is_fixed(flow.body.place(place)))?;
        if self.changed[flow.slots.of_place(place)?.index()] != Some(first)
            || flow.facts.variable_facts(variable).is_contested()
        {
            return None;
        }
        let is_unchanged = |since| move |slot: &Slot| self.changed[slot.index()] < since;
        let is_same = value == first_value
            || flow.terms().of(value) == flow.terms().of(first_value)
                && flow.terms().inputs(first_value).is_none_or(|inputs| {
                    inputs.complete
                        && inputs.since > self.disturbed
                        && inputs.slots.iter().all(is_unchanged(inputs.since))
                });
        (is_same && !flow.is_of_missing_type(value)).then_some(first)
    }
}
