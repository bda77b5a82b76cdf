//! The results of the analyses for people and scripts. Blocks and instructions have the numbers of the IR's listing.

use std::collections::BTreeMap;
use std::fmt::{self, Display, Formatter};

use scanproof_ir::{Body, Dispatch, Dominators, InstrId, print};
use scanproof_model::{Origin, PouKind};
use serde::Serialize;

use crate::{Bits, Cfg, Definition, Facts, Liveness, Reaching, Slot, Slots, Touch};

/// What reaches one read of a variable.
#[derive(Debug, PartialEq, Eq, Serialize)]
pub struct UseChain {
    pub variable: String,
    #[serde(flatten)]
    pub at: ShownInstruction,
    /// It may still hold its initial value, or one from the caller or the outside.
    pub from_start: bool,
    /// A callee or a store through a pointer may have changed it.
    pub from_side_effect: bool,
    pub this_cycle: Vec<ShownInstruction>,
    pub earlier_cycle: Vec<ShownInstruction>,
}

#[derive(Debug, PartialEq, Eq, Serialize)]
pub struct ShownInstruction {
    pub block: u32,
    pub instruction: String,
}

#[derive(Debug, PartialEq, Eq, Serialize)]
pub struct LiveBlock {
    pub block: u32,
    pub at_start: Vec<String>,
    pub at_end: Vec<String>,
}

#[derive(Debug, PartialEq, Eq, Serialize)]
pub struct DominatedBlock {
    pub block: u32,
    /// `None` for the entry.
    pub immediate_dominator: Option<u32>,
}

#[derive(Debug, PartialEq, Eq, Serialize)]
pub struct Caller {
    pub pou: String,
    pub recursive: bool,
    pub calls: Vec<Callee>,
}

#[derive(Debug, PartialEq, Eq, Serialize)]
pub struct Callee {
    pub pou: String,
    /// An overrider may run in its place.
    pub dynamic: bool,
}

/// Each read of a declared variable, in the order of the blocks.
pub fn reaching(facts: &dyn Facts, body: &Body) -> Vec<UseChain> {
    let slots = Slots::new(facts, body);
    let reaching = Reaching::new(&slots, &Cfg::new(body));
    let step = |id: InstrId| ShownInstruction {
        block: body.block_of(id).0,
        instruction: print::instruction(facts.model(), body, id),
    };
    let steps = |definitions: &[Definition]| {
        definitions.iter().filter_map(|it| if let Definition::At(id) = it { Some(step(*id)) } else { None }).collect()
    };
    let mut chains = Vec::new();
    for block in body.block_ids() {
        reaching.visit(block, |id, point| {
            for &(slot, _) in slots.touches(id).iter().filter(|(_, touch)| *touch == Touch::Read) {
                let Some(variable) = name(&slots, slot) else { continue };
                let now: Vec<_> = point.definitions(slot).collect();
                let from_start = now.contains(&Definition::Start);
                let earlier: Vec<_> = reaching.carried_over(slot).take_while(|_| from_start).collect();
                let from_side_effect = now.iter().chain(&earlier).any(|&it| it == Definition::SideEffect);
                let (this_cycle, earlier_cycle) = (steps(&now), steps(&earlier));
                chains.push(UseChain {
                    variable,
                    at: step(id),
                    from_start,
                    from_side_effect,
                    this_cycle,
                    earlier_cycle,
                });
            }
        });
    }
    chains
}

pub fn live(facts: &dyn Facts, body: &Body) -> Vec<LiveBlock> {
    let slots = Slots::new(facts, body);
    let liveness = Liveness::new(&slots, &Cfg::new(body));
    let names = |live: &Bits| live.iter().filter_map(|slot| name(&slots, Slot::new(slot))).collect();
    let row = |block| {
        let (at_start, at_end) = (names(liveness.at_start(block)?), names(liveness.at_end(block)?));
        Some(LiveBlock { block: block.0, at_start, at_end })
    };
    body.block_ids().filter_map(row).collect()
}

pub fn dominators(body: &Body) -> Vec<DominatedBlock> {
    let dominators = Dominators::new(body);
    let reached = body.block_ids().filter(|&block| dominators.is_reached(block));
    reached
        .map(|it| DominatedBlock { block: it.0, immediate_dominator: dominators.immediate(it).map(|it| it.0) })
        .collect()
}

/// The project's own POUs that have a body.
pub fn calls(facts: &dyn Facts) -> Vec<Caller> {
    let model = facts.model();
    let caller = |id| {
        let mut callees = BTreeMap::<_, bool>::new();
        for call in &facts.usage(id).calls {
            *callees.entry(model.qualified_name(call.callee)).or_default() |= call.dispatch == Dispatch::Dynamic;
        }
        let calls = callees.into_iter().map(|(pou, dynamic)| Callee { pou, dynamic }).collect();
        Caller { pou: model.qualified_name(id), recursive: facts.pou_facts(id).recursive, calls }
    };
    let listed = model.project().pous().filter(|(_, pou)| pou.origin == Origin::Project && pou.has_body);
    listed.filter(|(_, pou)| pou.kind != PouKind::Initializer).map(|(id, _)| caller(id)).collect()
}

fn name(slots: &Slots<'_>, slot: Slot) -> Option<String> {
    Some(slots.facts().model().variable(slots.variable(slot)?).name.to_string())
}

impl Display for ShownInstruction {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "b{}: {}", self.block, self.instruction)
    }
}

impl Display for UseChain {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{} in {}", self.variable, self.at)?;
        let others = [(self.from_start, "the start"), (self.from_side_effect, "a callee or a pointer")];
        others.iter().filter(|(reaches, _)| *reaches).try_for_each(|(_, source)| write!(f, "\n    from {source}"))?;
        self.this_cycle.iter().try_for_each(|step| write!(f, "\n    from {step}"))?;
        self.earlier_cycle.iter().try_for_each(|step| write!(f, "\n    from {step} (an earlier cycle)"))
    }
}

impl Display for LiveBlock {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "b{}: in {{{}}} out {{{}}}", self.block, self.at_start.join(", "), self.at_end.join(", "))
    }
}

impl Display for DominatedBlock {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.immediate_dominator {
            Some(dominator) => write!(f, "b{}: dominated by b{dominator}", self.block),
            None => write!(f, "b{}: entry", self.block),
        }
    }
}

impl Display for Caller {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.pou, if self.recursive { " (recursive)" } else { "" })?;
        self.calls.iter().try_for_each(|it| write!(f, "\n    {}{}", it.pou, if it.dynamic { " (dynamic)" } else { "" }))
    }
}
