use scanproof_ir::{Check, CheckKind, MathFunction, Op, Operator};

use crate::Finding;
use crate::rule::declare_rule;
use crate::support::AlarmView;

declare_rule! {
    name: "invalid-argument",
    category: Fault,
    level: Warning,
    page: "invalid_argument.md",
    detectors: [Alarm(CheckKind::Argument, report)],
    vendor_numbers: &[53],
}

fn report(it: &AlarmView<'_>) -> Option<Finding> {
    let Op::Check { check: Check::Argument { operator, value, high, .. }, .. } = *it.op() else { return None };
    let (name, allowed) = (operator.name(), it.spell(&it.alarm.allowed, it.body.type_of(value)));
    let need = match operator {
        Operator::Limit => {
            let verb = if it.fails { "is" } else { "can be" };
            let message =
                format!("the minimum `{}` of LIMIT {verb} above its maximum `{}`", it.text(value), it.text(high));
            return Some(it.finding(message, value));
        }
        Operator::Math(MathFunction::Sqrt) => format!("{name} needs 0 or more"),
        Operator::Math(MathFunction::Ln | MathFunction::Log) => format!("{name} needs more than 0"),
        Operator::Math(_) => format!("{name} needs {allowed}"),
        Operator::Select => format!("MUX has inputs {allowed}"),
        _ => format!("a shift by other than {allowed} depends on the target"),
    };
    Some(it.finding(format!("{}; {need}", it.statement("the argument", value)), value))
}
