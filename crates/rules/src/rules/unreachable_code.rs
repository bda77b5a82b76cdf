use scanproof_base::NodeId;
use scanproof_dataflow::Facts;
use scanproof_ir::{BlockId, Body, Op, Operand, PlaceId, Region, Terminator, print};
use scanproof_model::{Model, Value};
use scanproof_values::ProjectValues;

use super::constant_condition::is_deliberate as is_deliberate_test;
use crate::Finding;
use crate::rule::declare_rule;
use crate::support::analyzed_logic;

declare_rule! {
    name: "unreachable-code",
    category: Fault,
    level: Warning,
    page: "unreachable_code.md",
    detectors: [Values(check)],
    vendor_numbers: &[1],
    marks_needless_code: true,
}

/// Dead code that starts at one place, with all the dead code that follows it.
struct DeadRegion<'a> {
    start: BlockId,
    region: &'a Region,
    node: NodeId,
    /// The live block that would lead to it.
    gate: Option<BlockId>,
    blocks: Vec<BlockId>,
}

fn check(facts: &dyn Facts, project: &ProjectValues) -> Vec<Finding> {
    let mut findings = Vec::new();
    for (body, logic) in analyzed_logic(facts, project) {
        let deliberate = logic.constant_tests.iter().filter(|test| is_deliberate_test(facts, body, test));
        let deliberate: Vec<_> = deliberate.map(|test| body.block_of(test.instruction)).collect();
        findings.extend(check_body(facts.model(), body, &logic.reached, &deliberate));
    }
    findings
}

/// `deliberate` are the blocks whose test is constant on purpose.
fn check_body(model: &dyn Model, body: &Body, reached: &[bool], deliberate: &[BlockId]) -> Vec<Finding> {
    if !reached[BlockId::ENTRY.index()] || reached.iter().all(|&it| it) {
        return Vec::new();
    }
    let mut regions = dead_regions(body, reached);
    regions.retain(|it| !is_deliberate(body, it, deliberate));
    let is_arm = |it: &DeadRegion<'_>| *it.region == Region::CaseArm;
    let dead_moves: Vec<_> = regions.iter().filter(|it| is_arm(it)).flat_map(|it| moves(body, it)).collect();
    let follows_dead_arm = |it: &DeadRegion<'_>| is_arm(it) && is_selected_by(body, it, &dead_moves);
    let has_root = regions.iter().any(|it| is_arm(it) && !follows_dead_arm(it));
    // One state or step that is never entered leaves all those behind it dead as well.
    let (mut wants_arm, mut wants_step) = (!has_root, true);
    regions.retain(|it| match it.region {
        Region::Step(_) => std::mem::take(&mut wants_step),
        _ => !follows_dead_arm(it) || std::mem::take(&mut wants_arm),
    });
    regions.iter().map(|it| report(model, body, it)).collect()
}

fn dead_regions<'a>(body: &'a Body, reached: &[bool]) -> Vec<DeadRegion<'a>> {
    let mut gates = vec![None; reached.len()];
    let (mut is_covered, mut regions) = (reached.to_vec(), Vec::new());
    for block in body.block_ids() {
        let begin = body
            .instructions_of(block)
            .find_map(|(_, it)| if let Op::Begin(region) = &it.op { Some((region, it.node)) } else { None });
        let gate = if reached[block.index()] { Some(block) } else { gates[block.index()] };
        for next in body.block(block).terminator.successors() {
            gates[next.index()] = gates[next.index()].or(gate);
        }
        let Some((region, node)) = begin.filter(|_| !is_covered[block.index()]) else { continue };
        let (mut blocks, mut pending) = (Vec::new(), vec![block]);
        while let Some(dead) = pending.pop() {
            if !std::mem::replace(&mut is_covered[dead.index()], true) {
                blocks.push(dead);
                pending.extend(body.block(dead).terminator.successors());
            }
        }
        regions.push(DeadRegion { start: block, region, node, gate, blocks });
    }
    regions
}

/// An action is dead only because its steps are.
fn is_deliberate(body: &Body, dead: &DeadRegion<'_>, deliberate: &[BlockId]) -> bool {
    let is_switch = |gate: BlockId| {
        deliberate.binary_search(&gate).is_ok()
            || matches!(body.block(gate).terminator.operand(), Some(Operand::Const(_)))
    };
    matches!(dead.region, Region::CaseElse | Region::Action)
        || (!matches!(dead.region, Region::Step(_)) && dead.gate.is_some_and(is_switch))
}

/// A store in dead code that may be to a CASE variable.
struct Move {
    place: PlaceId,
    /// `None` if it is computed.
    number: Option<i128>,
    from: BlockId,
}

fn moves(body: &Body, dead: &DeadRegion<'_>) -> impl Iterator<Item = Move> {
    dead.blocks.iter().flat_map(|&block| body.instructions_of(block)).filter_map(|(_, instruction)| {
        let Op::Store { place, value, .. } = instruction.op else { return None };
        let number = match value {
            Operand::Const(id) if let &Value::Int(number) = body.constant(id) => Some(number),
            Operand::Const(_) => return None,
            Operand::Temp(_) => None,
        };
        Some(Move { place, number, from: dead.start })
    })
}

/// Whether another dead arm stores one of this arm's labels in the CASE variable.
fn is_selected_by(body: &Body, arm: &DeadRegion<'_>, moves: &[Move]) -> bool {
    let Some(Terminator::Switch { value: Operand::Temp(selector), arms, .. }) =
        arm.gate.map(|it| &body.block(it).terminator)
    else {
        return false;
    };
    let Op::Load { place, .. } = body.instruction(body.definition(*selector)).op else { return false };
    let labels: Vec<_> = arms.iter().filter(|it| it.target == arm.start).map(|it| it.low..=it.high).collect();
    moves.iter().filter(|it| it.place == place).any(|it| match it.number {
        Some(number) => it.from != arm.start && labels.iter().any(|label| label.contains(&number)),
        // `state := state + 1` leads to the arms that follow.
        None => it.from < arm.start,
    })
}

fn report(model: &dyn Model, body: &Body, dead: &DeadRegion<'_>) -> Finding {
    let gate = dead.gate.map(|it| body.block(it));
    let decider = gate.and_then(|it| it.terminator.operand()).map(|it| print::expression(model, body, it));
    let message = match (dead.region, &decider) {
        (Region::Step(name), _) => format!("step `{name}` never becomes active"),
        (Region::CaseArm, Some(selector)) => {
            format!("this CASE branch never runs: `{selector}` never has such a value here")
        }
        (Region::Network, _) => "this network never runs".to_owned(),
        (_, Some(_)) => "this code never runs".to_owned(),
        (_, None) => "this code never runs: nothing leads to it".to_owned(),
    };
    let finding = Finding::new(RULE, body.site(dead.node), message);
    match (gate, dead.region) {
        (Some(gate), Region::Statement | Region::Network) if decider.is_some() => {
            finding.with_related(body.site(gate.node), "this condition never leads to it")
        }
        _ => finding,
    }
}
