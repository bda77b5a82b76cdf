//! What a rule is, and how one is declared.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::LazyLock;

use scanproof_base::{ProblemKind, Severity};
use scanproof_dataflow::Facts;
use scanproof_ir::CheckKind;
use scanproof_values::ProjectValues;

use crate::Finding;
use crate::support::{AlarmView, Flow, Project};

/// Rules compare by their names.
#[derive(Clone, Copy)]
pub struct Rule(pub(crate) &'static Declaration);

pub(crate) struct Declaration {
    pub name: &'static str,
    pub category: Category,
    /// The severity of a finding, unless the rule is surer or less sure of it than usual.
    pub level: Severity,
    pub page: &'static str,
    pub detectors: &'static [Detector],
    pub extras: Extras,
}

/// What most rules leave out of their declaration.
pub(crate) struct Extras {
    /// The static-analysis numbers of CODESYS and TwinCAT whose pragmas silence this rule too.
    pub vendor_numbers: &'static [u32],
    /// It reports what the compiler refuses, or that a result is incomplete or untrue.
    pub survives_no_analysis_pragma: bool,
    /// An editor greys out the code, since it could be deleted.
    pub marks_needless_code: bool,
}

impl Extras {
    pub const NONE: Self = Self { vendor_numbers: &[], survives_no_analysis_pragma: false, marks_needless_code: false };
}

/// What a rule's findings mean for the machine, the most pressing first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Category {
    /// The machine can stop, or does something else than its author meant.
    Fault,
    /// The code cannot be read, or would not compile.
    Input,
    /// True and harmless: unused, overwritten, repeated.
    Leftover,
}

/// Where a rule's findings come from.
pub(crate) enum Detector {
    /// Looks at one body. Its result is kept until something that it read changes.
    Body(fn(&Flow<'_>) -> Vec<Finding>),
    /// Looks at all bodies and declarations, and runs again after each edit.
    Project(fn(&Project<'_>) -> Vec<Finding>),
    /// Words a run-time check that the value analysis did not prove.
    Alarm(CheckKind, fn(&AlarmView<'_>) -> Option<Finding>),
    /// Reads what the value analysis found out about conditions and loops.
    Values(fn(&dyn Facts, &ProjectValues) -> Vec<Finding>),
    /// Passes on what another stage met while it did its own work.
    Problem(ProblemKind),
}

/// Declares `RULE` in a rule's module, and adds it to [`Rule::all`]. Fields of [`Extras`] may follow `detectors`.
macro_rules! declare_rule {
    (
        name: $name:literal,
        category: $category:ident,
        level: $level:ident,
        page: $page:literal,
        detectors: [$($detector:ident($($argument:expr),+)),+],
        $($extra:ident: $value:expr,)*
    ) => {
        static DECLARATION: $crate::rule::Declaration = $crate::rule::Declaration {
            name: $name,
            category: $crate::Category::$category,
            level: scanproof_base::Severity::$level,
            page: include_str!($page),
            detectors: &[$($crate::rule::Detector::$detector($($argument),+)),+],
            extras: $crate::rule::Extras { $($extra: $value,)* ..$crate::rule::Extras::NONE },
        };
        pub(crate) const RULE: $crate::Rule = $crate::Rule(&DECLARATION);
        inventory::submit!(RULE);
    };
}
pub(crate) use declare_rule;

inventory::collect!(Rule);

impl Rule {
    /// In order.
    pub fn all() -> &'static [Self] {
        static ALL: LazyLock<Vec<Rule>> = LazyLock::new(|| {
            let mut rules: Vec<_> = inventory::iter::<Rule>().copied().collect();
            rules.sort_unstable();
            rules
        });
        &ALL
    }

    pub fn from_name(name: &str) -> Option<Self> {
        Self::all().iter().copied().find(|rule| rule.name() == name)
    }

    pub fn from_vendor_number(number: u32) -> Option<Self> {
        Self::all().iter().copied().find(|rule| rule.0.extras.vendor_numbers.contains(&number))
    }

    pub fn of_problem(kind: ProblemKind) -> Self {
        Self::with_detector(|detector| matches!(detector, Detector::Problem(own) if *own == kind))
    }

    pub fn of_check(kind: CheckKind) -> Self {
        Self::with_detector(|detector| matches!(detector, Detector::Alarm(own, _) if *own == kind))
    }

    /// What no rule claims is a fault of the tool, and is reported as one.
    fn with_detector(is_wanted: impl Fn(&Detector) -> bool) -> Self {
        let found = Self::all().iter().copied().find(|rule| rule.0.detectors.iter().any(&is_wanted));
        found.unwrap_or(crate::rules::INTERNAL_ERROR)
    }

    pub fn name(self) -> &'static str {
        self.0.name
    }

    pub fn category(self) -> Category {
        self.0.category
    }

    pub fn level(self) -> Severity {
        self.0.level
    }

    /// Markdown: a summary on the first line, then prose, then a `## Faulty` and a `## Sound` example.
    pub fn page(self) -> &'static str {
        self.0.page
    }

    /// One sentence that says what the rule reports.
    pub fn summary(self) -> &'static str {
        self.page().lines().next().unwrap_or_default()
    }

    pub fn survives_no_analysis_pragma(self) -> bool {
        self.0.extras.survives_no_analysis_pragma
    }

    pub fn marks_needless_code(self) -> bool {
        self.0.extras.marks_needless_code
    }

    /// Whether it reads the value analysis of the whole project.
    pub fn needs_values(self) -> bool {
        self.0.detectors.iter().any(|detector| matches!(detector, Detector::Alarm(..) | Detector::Values(_)))
    }

    pub fn looks_at_project(self) -> bool {
        self.0.detectors.iter().any(|detector| matches!(detector, Detector::Project(_)))
    }
}

impl PartialEq for Rule {
    fn eq(&self, other: &Self) -> bool {
        self.name() == other.name()
    }
}

impl Eq for Rule {}

impl Ord for Rule {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.name().cmp(other.name())
    }
}

impl PartialOrd for Rule {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Rule {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name().hash(state);
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl fmt::Debug for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
