use scanproof_base::ProblemKind;

use crate::rule::declare_rule;

declare_rule! {
    name: "redundant-jump",
    category: Leftover,
    level: Warning,
    page: "redundant_jump.md",
    detectors: [Problem(ProblemKind::RedundantJump)],
}
