//! Findings before they have a position. They hold no offsets, so an edit elsewhere leaves them equal.

use scanproof_base::{Problem, Severity, Site};

use crate::Rule;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Finding {
    pub rule: Rule,
    pub severity: Severity,
    pub site: Site,
    pub message: String,
    pub related: Vec<(Site, String)>,
    /// Findings of one rule with the same cause are one finding: the first in file order stands for them.
    pub cause: Option<String>,
    /// Other places in the same POU at which this finding could be shown. A baseline that has it there still covers it.
    pub stands_for: Vec<Site>,
}

impl Finding {
    /// At the level that the rule declares.
    pub fn new(rule: Rule, site: Site, message: impl Into<String>) -> Self {
        let (related, cause, stands_for) = Default::default();
        Self { rule, severity: rule.level(), site, message: message.into(), related, cause, stands_for }
    }

    pub fn with_severity(self, severity: Severity) -> Self {
        Self { severity, ..self }
    }

    pub(crate) fn with_related(mut self, site: Site, message: impl Into<String>) -> Self {
        self.related.push((site, message.into()));
        self
    }

    pub(crate) fn with_cause(self, cause: impl Into<String>) -> Self {
        Self { cause: Some(cause.into()), ..self }
    }
}

impl From<Problem<Site>> for Finding {
    fn from(Problem { kind, severity, site, message, related, cause }: Problem<Site>) -> Self {
        Self { severity, related: Vec::from_iter(related), cause, ..Self::new(Rule::of_problem(kind), site, message) }
    }
}
