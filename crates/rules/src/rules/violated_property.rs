use scanproof_base::ProblemKind;

use crate::rule::declare_rule;

declare_rule! {
    name: "violated-property",
    category: Fault,
    level: Error,
    page: "violated_property.md",
    detectors: [Problem(ProblemKind::ViolatedProperty)],
    survives_no_analysis_pragma: true,
}
