use scanproof_base::ProblemKind;

use crate::rule::declare_rule;

declare_rule! {
    name: "unused-suppression",
    category: Leftover,
    level: Warning,
    page: "unused_suppression.md",
    detectors: [Problem(ProblemKind::UnusedSuppression)],
}
