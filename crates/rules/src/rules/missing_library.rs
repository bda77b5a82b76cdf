use scanproof_base::ProblemKind;

use crate::rule::declare_rule;

declare_rule! {
    name: "missing-library",
    category: Input,
    level: Note,
    page: "missing_library.md",
    detectors: [Problem(ProblemKind::MissingLibrary)],
}
