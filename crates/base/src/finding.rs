//! Findings before they have a position. They hold no offsets, so an edit elsewhere leaves them equal.

use crate::{Rule, define_id};

/// A source unit of one project. Ids ascend in the order of the files, and leave gaps, so that a new unit changes no other's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct UnitId(pub u32);

impl UnitId {
    /// Every id is below this.
    pub const LIMIT: u32 = 1 << 30;
}

define_id! {
    /// An AST node: an index into the span table of one declaration or one body.
    NodeId
}

impl NodeId {
    /// The whole body, or the name in a declaration's header.
    pub const ROOT: Self = Self(0);
}

/// The two texts of a unit. They are parsed apart, so that editing a body leaves its declaration equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Part {
    Declaration,
    Body,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Site {
    pub unit: UnitId,
    pub part: Part,
    pub node: NodeId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Severity {
    Note,
    Warning,
    Error,
}

/// What is known of one run-time check, from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Verdict {
    Unreachable,
    Proved,
    Unproven,
    Suspect,
    Failed,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Finding {
    pub rule: Rule,
    pub severity: Severity,
    pub site: Site,
    pub message: String,
    pub related: Vec<(Site, String)>,
    /// Findings of one rule with the same cause are one finding: the first in file order stands for them.
    pub cause: Option<String>,
}

impl Finding {
    pub fn new(rule: Rule, severity: Severity, site: Site, message: impl Into<String>) -> Self {
        Self { rule, severity, site, message: message.into(), related: Vec::new(), cause: None }
    }

    pub fn with_related(mut self, site: Site, message: impl Into<String>) -> Self {
        self.related.push((site, message.into()));
        self
    }

    pub fn with_cause(mut self, cause: impl Into<String>) -> Self {
        self.cause = Some(cause.into());
        self
    }
}

/// Something wrong that a stage met while it read one declaration or body.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Problem {
    pub rule: Rule,
    pub severity: Severity,
    pub node: NodeId,
    pub message: String,
    /// See [`Finding::cause`]. For a missing library it is the name in upper case.
    pub cause: Option<String>,
}

impl Problem {
    pub fn new(rule: Rule, severity: Severity, node: NodeId, message: impl Into<String>) -> Self {
        Self { rule, severity, node, message: message.into(), cause: None }
    }

    pub fn missing_library(node: NodeId, name: &str) -> Self {
        let message = format!("`{name}` is not in this project; whatever it yields is taken as unknown");
        Self { cause: Some(name.to_uppercase()), ..Self::new(Rule::MissingLibrary, Severity::Note, node, message) }
    }

    pub fn at(&self, unit: UnitId, part: Part) -> Finding {
        let site = Site { unit, part, node: self.node };
        Finding { cause: self.cause.clone(), ..Finding::new(self.rule, self.severity, site, &self.message) }
    }
}
