use scanproof_ir::{Check, CheckKind, Op};
use scanproof_values::Cause;

use crate::Finding;
use crate::rule::declare_rule;
use crate::support::AlarmView;

declare_rule! {
    name: "division-by-zero",
    category: Fault,
    level: Warning,
    page: "division_by_zero.md",
    detectors: [Alarm(CheckKind::Divisor, report)],
    vendor_numbers: &[40],
}

fn report(it: &AlarmView<'_>) -> Option<Finding> {
    let Op::Check { check: Check::Divisor(divisor), stops } = *it.op() else { return None };
    let (text, value) = (it.text(divisor), it.value(divisor));
    let problem = match it.fails {
        true => it.statement("the divisor", divisor),
        _ if it.alarm.value.is_constant()
            || it.alarm.cause >= Cause::Outside
            || value == "any"
            || value.contains("INF") =>
        {
            format!("the divisor `{text}` can be 0")
        }
        _ => format!("the divisor `{text}` can be 0 (it is {value})"),
    };
    let effect = if stops { "dividing by it can stop the PLC" } else { "dividing by it gives no usable result" };
    Some(it.finding(format!("{problem}; {effect}"), divisor))
}
