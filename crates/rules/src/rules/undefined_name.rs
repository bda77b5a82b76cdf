use scanproof_base::ProblemKind;

use crate::rule::declare_rule;

declare_rule! {
    name: "undefined-name",
    category: Input,
    level: Error,
    page: "undefined_name.md",
    detectors: [Problem(ProblemKind::UndefinedName)],
    survives_no_analysis_pragma: true,
}
