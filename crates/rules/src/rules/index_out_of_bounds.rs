use scanproof_base::ProblemKind;
use scanproof_ir::{Check, CheckKind, Op, Operand, print};

use crate::Finding;
use crate::rule::declare_rule;
use crate::support::AlarmView;

declare_rule! {
    name: "index-out-of-bounds",
    category: Fault,
    level: Warning,
    page: "index_out_of_bounds.md",
    detectors: [Alarm(CheckKind::Index, report), Problem(ProblemKind::TooManyInitialValues)],
    vendor_numbers: &[80, 172],
}

fn report(it: &AlarmView<'_>) -> Option<Finding> {
    let Op::Check { check: Check::Index { index, low, high, array }, .. } = *it.op() else { return None };
    let array = print::place(it.model, it.body, array);
    let message = match [low, high] {
        [Operand::Const(_), Operand::Const(_)] => {
            let [low, high] = [low, high].map(|bound| it.text(bound));
            format!("{}; `{array}` has {low}..{high}", it.statement("the index", index))
        }
        _ => format!("`{}` can lie outside the bounds of `{array}`", it.text(index)),
    };
    Some(it.finding(message, index))
}
