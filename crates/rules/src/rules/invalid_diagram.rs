use scanproof_base::ProblemKind;

use crate::rule::declare_rule;

declare_rule! {
    name: "invalid-diagram",
    category: Input,
    level: Error,
    page: "invalid_diagram.md",
    detectors: [Problem(ProblemKind::InvalidDiagram)],
    survives_no_analysis_pragma: true,
}
