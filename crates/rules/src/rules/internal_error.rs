use scanproof_base::ProblemKind;

use crate::rule::declare_rule;

declare_rule! {
    name: "internal-error",
    category: Input,
    level: Error,
    page: "internal_error.md",
    detectors: [Problem(ProblemKind::InternalError)],
    survives_no_analysis_pragma: true,
}
