use scanproof_base::ProblemKind;

use crate::rule::declare_rule;

declare_rule! {
    name: "unsafe-sfc",
    category: Fault,
    level: Warning,
    page: "unsafe_sfc.md",
    detectors: [Problem(ProblemKind::UnsafeSfc)],
}
