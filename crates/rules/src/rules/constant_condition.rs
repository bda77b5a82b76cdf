use scanproof_dataflow::Facts;
use scanproof_ir::{Body, Comparison, InstrId, Instruction, Op, Operand, Operator, Temp, Terminator, TestKind, print};
use scanproof_model::{Initializer, Model, Storage, Type, TypeId, Value, VarId};
use scanproof_values::{ConstantTest, ProjectValues, Range};

use crate::Finding;
use crate::rule::declare_rule;
use crate::support::{analyzed_logic, is_binding_marker, unconverted};

declare_rule! {
    name: "constant-condition",
    category: Fault,
    level: Warning,
    page: "constant_condition.md",
    detectors: [Values(check)],
    vendor_numbers: &[55, 59, 62],
}

const MAX_EXPLAINED: usize = 3;

fn check(facts: &dyn Facts, project: &ProjectValues) -> Vec<Finding> {
    let mut findings = Vec::new();
    for (body, logic) in analyzed_logic(facts, project) {
        let slips = logic.constant_tests.iter().filter(|test| !is_deliberate(facts, body, test));
        findings.extend(slips.filter_map(|test| report(facts, body, test)));
    }
    findings
}

pub(super) fn is_deliberate(facts: &dyn Facts, body: &Body, test: &ConstantTest) -> bool {
    let model = facts.model();
    let Op::Test { condition, kind, deliberate } = body.instruction(test.instruction).op else { return true };
    let is_expected = match kind {
        TestKind::If => closes_a_chain(body, test),
        // A step's action sets the flag that its transition waits for.
        TestKind::Transition => test.operands.iter().any(|it| it.1.is_constant()),
        _ => false,
    };
    let guards_in_out = test.operands.iter().any(|it| is_binding_marker(model, body, Operand::Temp(it.0)));
    let tests_setting = test.operands.iter().all(|it| it.1.is_constant())
        && test.operands.iter().filter_map(|it| loaded_variable(body, it.0)).any(|it| is_setting(facts, it));
    deliberate
        || guards_in_out
        || tests_setting
        || (test.value && is_expected)
        || checks_declared_range(model, body, condition)
}

/// A variable with a stated value that no code changes is there to be set online. One that starts TRUE is more likely a
/// first-cycle flag that nothing clears.
fn is_setting(facts: &dyn Facts, id: VarId) -> bool {
    let variable = facts.model().variable(id);
    variable.has_initial
        && !variable.is_fixed()
        && variable.storage != Storage::Frame
        && !facts.variable_facts(id).may_be_written()
        && variable.initial != Initializer::Value(Value::Bool(true))
}

/// The last ELSIF spells out the one case that is left. An ELSE behind it is a fallback, unless an OR made it dead.
fn closes_a_chain(body: &Body, test: &ConstantTest) -> bool {
    let block = body.block_of(test.instruction);
    let Terminator::Branch { on_false, .. } = body.block(block).terminator else { return false };
    let falls_through = body.block(scanproof_ir::BlockId(on_false.0 - 1)).terminator == Terminator::Jump(on_false);
    let is_statement = |(_, it): (InstrId, &Instruction)| matches!(it.op, Op::Begin(_));
    let is_or = |(_, it): (InstrId, &Instruction)| matches!(it.op, Op::Compute { operator: Operator::Or, .. });
    let has_fallback = body.instructions_of(on_false).any(is_statement) && !body.instructions_of(block).any(is_or);
    !body.instructions_of(block).any(is_statement)
        && (falls_through || has_fallback || body.block(on_false).instructions.is_empty())
}

/// A defence against an enumeration or subrange that holds something it does not declare.
fn checks_declared_range(model: &dyn Model, body: &Body, condition: Operand) -> bool {
    let Operand::Temp(temp) = condition else { return false };
    let Op::Compute { operator, operands, .. } = &body.instruction(body.definition(temp)).op else { return false };
    match (operator, &operands[..]) {
        (Operator::And | Operator::Or | Operator::Not, _) => {
            operands.iter().all(|&it| checks_declared_range(model, body, it))
        }
        (
            Operator::Compare(Comparison::Lt | Comparison::Le | Comparison::Gt | Comparison::Ge),
            &[value, Operand::Const(limit)],
        ) => {
            let ty = body.type_of(unconverted(body, value));
            let is_end = |(low, high)| [low, high].contains(body.constant(limit));
            matches!(model.ty(ty), Type::Enum(_) | Type::Subrange { .. })
                && Range::of_type(model, ty).bounds(model.repr(ty)).is_some_and(is_end)
        }
        _ => false,
    }
}

fn report(facts: &dyn Facts, body: &Body, test: &ConstantTest) -> Option<Finding> {
    let (model, instruction) = (facts.model(), body.instruction(test.instruction));
    let Op::Test { condition, kind, .. } = instruction.op else { return None };
    let (text, value) = (print::expression(model, body, condition), if test.value { "TRUE" } else { "FALSE" });
    let mut message = match (kind, test.value) {
        (TestKind::Rung, true) => format!("this rung always conducts: `{text}` is always {value}"),
        (TestKind::Rung, false) => format!("this rung never conducts: `{text}` is always {value}"),
        (TestKind::Transition, false) => format!("this transition never fires: `{text}` is always {value}"),
        _ => format!("`{text}` is always {value}"),
    };
    let mut known = Vec::new();
    for (temp, range) in test.operands.iter().filter(|it| Operand::Temp(it.0) != condition) {
        let (operand, ty) = (Operand::Temp(*temp), body.type_of(Operand::Temp(*temp)));
        let is_telling = !range.includes(&Range::of_type(model, ty))
            || matches!(model.repr(ty), scanproof_model::Repr::Int(it) if !it.signed && test.operands.len() == 1);
        let sentence = format!("`{}` is {}", print::expression(model, body, operand), range.display(model, ty));
        if is_telling && known.len() < MAX_EXPLAINED && !known.contains(&sentence) {
            known.push(sentence);
        }
    }
    if !known.is_empty() {
        message = format!("{message}, since {}", known.join(" and "));
    }
    let finding = Finding::new(RULE, body.site(instruction.node), message);
    let constants = test.operands.iter().filter(|it| it.1.is_constant());
    let is_unwritten = |it: VarId| !facts.variable_facts(it).may_be_written();
    let is_stuck = |&it: &VarId| is_unwritten(it) || model.variable(it).ty == TypeId::BOOL;
    let Some(id) = constants.filter_map(|it| loaded_variable(body, it.0)).find(is_stuck) else { return Some(finding) };
    let variable = model.variable(id);
    let label = format!("nothing writes `{}`, so it keeps its initial value", variable.name);
    let related = is_unwritten(id).then_some((variable.site, label)).into_iter().collect();
    Some(Finding { related, ..finding }.with_cause(format!("{id:?} in {:?}", body.pou)))
}

fn loaded_variable(body: &Body, loaded: Temp) -> Option<VarId> {
    let Op::Load { place, .. } = body.instruction(body.definition(loaded)).op else { return None };
    body.place(place).variable()
}
