use scanproof_ir::{Check, CheckKind, Op};
use scanproof_model::Type;

use crate::Finding;
use crate::rule::declare_rule;
use crate::support::{AlarmView, is_binding_marker};

declare_rule! {
    name: "null-dereference",
    category: Fault,
    level: Warning,
    page: "null_dereference.md",
    detectors: [Alarm(CheckKind::NotNull, report)],
    vendor_numbers: &[39, 46, 145],
}

fn report(it: &AlarmView<'_>) -> Option<Finding> {
    let Op::Check { check: Check::NotNull(address), .. } = *it.op() else { return None };
    if is_binding_marker(it.model, it.body, address) {
        let verb = if it.fails { "runs" } else { "can run" };
        let name = it.text(address);
        let message =
            format!("this {verb} before a call of the body has bound the in-out `{name}`; using it can stop the PLC");
        return Some(it.finding(message, address));
    }
    let kind = match it.model.ty(it.body.type_of(address)) {
        Type::Reference(_) => "reference",
        Type::Interface(_) => "interface",
        _ => "pointer",
    };
    let verb = if it.fails { "is" } else { "can be" };
    let message = format!("the {kind} `{}` {verb} unset here; using it can stop the PLC", it.text(address));
    Some(it.finding(message, address))
}
