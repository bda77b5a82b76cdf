use scanproof_base::ProblemKind;

use crate::rule::declare_rule;

declare_rule! {
    name: "not-analyzed",
    category: Input,
    level: Warning,
    page: "not_analyzed.md",
    detectors: [Problem(ProblemKind::NotAnalyzed)],
    survives_no_analysis_pragma: true,
}
