use scanproof_base::ProblemKind;

use crate::rule::declare_rule;

declare_rule! {
    name: "type-mismatch",
    category: Input,
    level: Error,
    page: "type_mismatch.md",
    detectors: [Problem(ProblemKind::TypeMismatch)],
    survives_no_analysis_pragma: true,
}
