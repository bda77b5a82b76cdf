use scanproof_base::ProblemKind;

use crate::rule::declare_rule;

declare_rule! {
    name: "syntax-error",
    category: Input,
    level: Error,
    page: "syntax_error.md",
    detectors: [Problem(ProblemKind::SyntaxError)],
    survives_no_analysis_pragma: true,
}
