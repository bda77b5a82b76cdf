//! What a stage finds wrong on its way. The stages know no rules: each rule says which kinds of problem it reports.

use crate::{NodeId, Part, Site, UnitId};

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

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ProblemKind {
    SyntaxError,
    UndefinedName,
    TypeMismatch,
    MissingLibrary,
    InvalidDiagram,
    UnsafeSfc,
    RedundantJump,
    /// A current result of IL that is replaced before anything uses it.
    UnusedResult,
    /// An integer quotient that is turned into a real.
    IntegerQuotient,
    InitialValueOutOfRange,
    TooManyInitialValues,
    NotAnalyzed,
    InternalError,
    UnusedSuppression,
    ViolatedProperty,
}

/// A stage that reads one text knows only the node. [`Problem::at`] makes a [`Site`] of it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Problem<S = NodeId> {
    pub kind: ProblemKind,
    pub severity: Severity,
    pub site: S,
    pub message: String,
    pub related: Option<(Site, String)>,
    /// Problems with the same cause make one finding. For a missing library it is the name in upper case.
    pub cause: Option<String>,
}

impl<S> Problem<S> {
    pub fn new(kind: ProblemKind, severity: Severity, site: S, message: impl Into<String>) -> Self {
        Self { kind, severity, site, message: message.into(), related: None, cause: None }
    }

    pub fn missing_library(site: S, name: &str) -> Self {
        let message = format!("`{name}` is not in this project; whatever it yields is taken as unknown");
        let problem = Self::new(ProblemKind::MissingLibrary, Severity::Note, site, message);
        Self { cause: Some(name.to_uppercase()), ..problem }
    }
}

impl Problem {
    pub fn at(&self, unit: UnitId, part: Part) -> Problem<Site> {
        let Self { kind, severity, site: node, message, related, cause } = self.clone();
        Problem { kind, severity, site: Site { unit, part, node }, message, related, cause }
    }
}
