use scanproof_base::ProblemKind;
use scanproof_ir::{CheckKind, Fit, Op, Operand};
use scanproof_model::Repr;

use crate::Finding;
use crate::rule::declare_rule;
use crate::support::AlarmView;

declare_rule! {
    name: "precision-loss",
    category: Fault,
    level: Warning,
    page: "precision_loss.md",
    detectors: [Alarm(CheckKind::Narrowing, report), Problem(ProblemKind::IntegerQuotient)],
    vendor_numbers: &[20, 57, 131, 132, 133, 134],
}

fn report(it: &AlarmView<'_>) -> Option<Finding> {
    let Op::Compute { result, ref operands, fit, .. } = *it.op() else { return None };
    let value = operands[0];
    let [from, to] = [value, Operand::Temp(result)].map(|operand| it.body.type_of(operand));
    let ([from_name, to_name], text) = ([from, to].map(|ty| it.model.type_name(ty)), it.text(value));
    let problem = format!("{}; {to_name} holds {}", it.statement("the value", value), it.spell(&it.alarm.allowed, to));
    let message = match (fit, it.model.repr(from), it.model.repr(to)) {
        (Fit::ImplicitNarrowing, Repr::Real(_), Repr::Real(_)) => {
            format!("`{text}` is an {from_name} and silently becomes a {to_name}, which keeps about 7 digits")
        }
        (Fit::ImplicitNarrowing, Repr::Real(_), _) => {
            format!("`{text}` is silently rounded from {from_name} to {to_name}, and loses its fraction")
        }
        (Fit::ImplicitNarrowing, ..) => format!("{from_name} is silently cut to {to_name}: {problem}"),
        _ => format!("the conversion does not fit: {problem}"),
    };
    Some(it.finding(message, value))
}
