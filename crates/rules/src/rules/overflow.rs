use scanproof_base::ProblemKind;
use scanproof_ir::{Check, CheckKind, Op, Operand, Operator, Temp};
use scanproof_model::{TypeId, Value};
use scanproof_values::Cause;

use crate::Finding;
use crate::rule::declare_rule;
use crate::support::AlarmView;

declare_rule! {
    name: "overflow",
    category: Fault,
    level: Warning,
    page: "overflow.md",
    detectors: [Alarm(CheckKind::Overflow, report), Problem(ProblemKind::InitialValueOutOfRange)],
    vendor_numbers: &[8, 56],
}

fn report(it: &AlarmView<'_>) -> Option<Finding> {
    match *it.op() {
        Op::Compute { result, .. } => Some(report_result(it, result)),
        Op::Check { check: Check::Subrange { value, .. }, .. } => Some(report_subrange(it, value)),
        _ => None,
    }
}

fn report_result(it: &AlarmView<'_>, result: Temp) -> Finding {
    let ty = it.body.type_of(Operand::Temp(result));
    let computed = match it.op() {
        Op::Compute { operator: Operator::Convert, operands, .. } => operands[0],
        _ => Operand::Temp(result),
    };
    let (name, holds) = (it.model.type_name(ty), it.spell(&it.alarm.allowed, TypeId::LINT));
    let counter = it.variable().filter(|_| matches!(it.alarm.cause, Cause::Counter | Cause::LoopCounter));
    let message = match (counter, furthest(it), computed) {
        (Some(counter), ..) => {
            format!("nothing stops `{}`, so it overflows: {name} holds {holds}", it.model.variable(counter).name)
        }
        (_, value, Operand::Const(_)) => format!("{value} does not fit: {name} holds {holds}"),
        (_, value, _) => format!(
            "`{}` {} {value}; {name} holds {holds}",
            it.text(computed),
            if it.fails { "reaches" } else { "can reach" }
        ),
    };
    it.finding(message, computed)
}

/// The end of the value's range that lies beyond the type.
fn furthest(it: &AlarmView<'_>) -> i128 {
    let repr = it.model.repr(TypeId::LINT);
    match (it.alarm.value.bounds(repr), it.alarm.allowed.bounds(repr)) {
        (Some((Value::Int(low), Value::Int(high))), Some((_, Value::Int(ceiling)))) => {
            if high > ceiling {
                high
            } else {
                low
            }
        }
        _ => 0,
    }
}

fn report_subrange(it: &AlarmView<'_>, value: Operand) -> Finding {
    let holds = it.spell(&it.alarm.allowed, TypeId::LINT);
    it.finding(format!("{}; the subrange holds {holds}", it.statement("the value", value)), value)
}
