use std::collections::BTreeMap;

use scanproof_base::diagram::Edge;
use scanproof_dataflow::{Access, path};
use scanproof_ir::{BlockId, Dominators, InstrId, Op, PlaceId, Terminator};
use scanproof_model::{KnownItem, PouKind, SectionKind, Storage, TimerKind, Value, VarId};
use scanproof_values::Range;

use crate::Finding;
use crate::rule::declare_rule;
use crate::support::Flow;

declare_rule! {
    name: "conditional-timer",
    category: Fault,
    level: Warning,
    page: "conditional_timer.md",
    detectors: [Body(check)],
}

/// What goes wrong in a block that must see its first input FALSE, if it never does.
fn consequence(block: KnownItem) -> Option<&'static str> {
    Some(match block {
        KnownItem::Timer(TimerKind::OnDelay) => "never resets",
        KnownItem::Timer(TimerKind::OffDelay) => "never runs out",
        KnownItem::Timer(TimerKind::Pulse) => "gives one pulse only",
        KnownItem::EdgeDetector(Edge::Rising) => "sees one edge only",
        KnownItem::EdgeDetector(Edge::Falling) => "never sees an edge",
        _ => return None,
    })
}

struct TimerCall {
    call: InstrId,
    instance: PlaceId,
    /// The variable or field that declares the instance.
    declared: VarId,
    input: VarId,
    consequence: &'static str,
}

fn check(flow: &Flow<'_>) -> Vec<Finding> {
    let mut timers = BTreeMap::<VarId, Vec<TimerCall>>::new();
    for call in flow.instructions().filter_map(|(id, op)| timer_call(flow, id, op)) {
        timers.entry(call.declared).or_default().push(call);
    }
    timers.retain(|&declared, calls| is_called_here_only(flow, declared, calls[0].instance));
    if timers.is_empty() {
        return Vec::new();
    }
    let dominators = Dominators::new(flow.body);
    let always_runs = |call: &TimerCall| {
        let block = flow.body.block_of(call.call);
        !is_step_action(flow) && dominators.is_on_every_path(block)
    };
    timers.retain(|_, calls| !calls.iter().any(always_runs));
    if timers.is_empty() {
        return Vec::new();
    }
    let Some(paths) = flow.paths([]) else { return Vec::new() };
    let has_true_input =
        |it: &TimerCall| paths.argument(it.call, it.input).is_some_and(|it| *it == Range::constant(&Value::Bool(true)));
    let stuck = timers.values().filter(|calls| calls.iter().all(has_true_input));
    stuck.map(|calls| report(flow, &dominators, &calls[0])).collect()
}

fn timer_call(flow: &Flow<'_>, id: InstrId, op: &Op) -> Option<TimerCall> {
    let Op::Call(call) = op else { return None };
    let block = flow.model.pou(call.callee);
    let consequence = consequence(block.known?)?;
    let (instance, input) = (call.receiver?, *block.parameters.first()?);
    Some(TimerCall { call: id, instance, declared: path(flow.body.place(instance)).last()?, input, consequence })
}

fn is_called_here_only(flow: &Flow<'_>, declared: VarId, instance: PlaceId) -> bool {
    let facts = flow.facts.variable_facts(declared);
    let is_own = flow.body.place(instance).variable().map(|it| flow.model.variable(it)).is_some_and(|root| {
        root.storage != Storage::Frame
            && !matches!(root.section, SectionKind::Input | SectionKind::InOut)
            && !root.implicit
    });
    is_own && !facts.written_by_several && !facts.all().any(Access::ESCAPES | Access::BIND | Access::UNKNOWN)
}

/// An action of a chart runs only while its step is active.
fn is_step_action(flow: &Flow<'_>) -> bool {
    let owner = flow.pou().owner.filter(|_| flow.pou().kind == PouKind::Action);
    owner.and_then(|owner| flow.facts.body(owner)).is_some_and(|chart| chart.language.is_chart())
}

fn report(flow: &Flow<'_>, dominators: &Dominators, timer: &TimerCall) -> Finding {
    let (name, input) = (flow.name(timer.instance), &flow.model.variable(timer.input).name);
    let message = format!("`{name}` is called only while {input} is TRUE, so it {}", timer.consequence);
    let finding = Finding::new(RULE, flow.site(timer.call), message);
    let outward = std::iter::successors(Some(flow.body.block_of(timer.call)), |&block| dominators.immediate(block));
    let sole_predecessor = |block: BlockId| <&[BlockId; 1]>::try_from(flow.cfg.predecessors(block)).ok();
    let mut guards = outward.filter_map(sole_predecessor).map(|&[guard]| flow.body.block(guard));
    match guards.find(|guard| !matches!(guard.terminator, Terminator::Jump(_))) {
        Some(guard) => {
            finding.with_related(flow.body.site(guard.node), "this skips the call; it does not reset the block")
        }
        None => finding,
    }
}
