//! What the findings about run-time checks share: severity, where the value came from, and the calls that led there.

use scanproof_base::{Severity, Site, Verdict};
use scanproof_dataflow::Facts;
use scanproof_ir::{Body, Op, Operand, print};
use scanproof_model::{Model, TypeId, VarId};
use scanproof_values::{Cause, CheckOutcome, Doubt, Provenance, Range};

use super::unconverted;
use crate::{Finding, Rule};

/// A check that is not proved.
pub(crate) struct OpenAlarm<'a> {
    rule: Rule,
    pub model: &'a dyn Model,
    pub body: &'a Body,
    pub outcome: &'a CheckOutcome,
    pub doubt: &'a Doubt,
    /// Whenever it is reached.
    pub fails: bool,
}

impl<'a> OpenAlarm<'a> {
    pub fn new(facts: &'a dyn Facts, rule: Rule, outcome: &'a CheckOutcome) -> Option<Self> {
        let (body, doubt) = (facts.body(outcome.pou)?, outcome.doubt.as_deref()?);
        Some(Self { rule, model: facts.model(), body, outcome, doubt, fails: outcome.verdict == Verdict::Failed })
    }

    pub fn op(&self) -> &'a Op {
        &self.body.instruction(self.outcome.instruction).op
    }

    pub fn text(&self, operand: Operand) -> String {
        print::expression(self.model, self.body, operand)
    }

    pub fn spell(&self, range: &Range, ty: TypeId) -> String {
        range.display(self.model, ty)
    }

    /// The values that an operand has where the check may fail.
    pub fn value(&self, operand: Operand) -> String {
        self.spell(&self.doubt.value, self.body.type_of(operand))
    }

    /// "`x` is 3" or "`x` can be 0..16". A literal speaks for itself.
    pub fn statement(&self, what: &str, operand: Operand) -> String {
        let (text, value) = (self.text(operand), self.value(operand));
        match operand {
            Operand::Const(_) if text == value => format!("{what} is {value}"),
            _ if self.fails => format!("`{text}` is {value}"),
            _ if value == "any" || (self.doubt.cause >= Cause::Outside && value.contains("INF")) => {
                format!("nothing keeps `{text}` in range")
            }
            _ => format!("`{text}` can be {value}"),
        }
    }

    pub fn variable(&self) -> Option<VarId> {
        match self.doubt.provenance? {
            Provenance::Variable(variable) => Some(variable),
            Provenance::Instruction(_) => None,
        }
    }

    /// `subject` is what is checked. All checks that one variable or one expression spoils have one cause.
    pub fn finding(&self, message: String, subject: Operand) -> Finding {
        let site = self.body.site(self.body.instruction(self.outcome.instruction).node);
        let (severity, message) = match self.outcome.verdict {
            Verdict::Failed => (Severity::Error, message),
            Verdict::Suspect => (self.rule.level(), message),
            _ => (Severity::Note, format!("not proved, since {}: {message}", excuse(self.doubt.cause))),
        };
        let cause = match self.variable() {
            _ if matches!(unconverted(self.body, subject), Operand::Const(_)) => format!("{site:?}"),
            Some(variable) if !self.fails => {
                format!("{variable:?} in {:?}", self.model.container(self.body.pou))
            }
            _ => format!("{} in {:?}", self.text(unconverted(self.body, subject)).to_uppercase(), self.body.pou),
        };
        let mut finding = Finding::new(self.rule, site, message).with_severity(severity);
        finding.related.extend(self.origin().filter(|it| it.0 != site));
        finding.related.extend(self.doubt.callers.iter().map(|&it| (it, "when it is called from here".to_owned())));
        finding.with_cause(format!("{severity:?} {cause}"))
    }

    fn origin(&self) -> Option<(Site, String)> {
        let variable = match self.doubt.provenance? {
            Provenance::Variable(variable) => self.model.variable(variable),
            Provenance::Instruction(site) => {
                let label = match self.doubt.cause {
                    Cause::Missing => "this code is not in the project",
                    Cause::Call => "this call was not followed",
                    _ => "the value comes from here",
                };
                return Some((site, label.to_owned()));
            }
        };
        let role = match self.doubt.cause {
            Cause::Own => "gets this value from the caller",

            Cause::Initial => "has an initial value that leads to it",
            Cause::Counter => "counts on from cycle to cycle, and nothing stops it",
            Cause::LoopCounter => "is stepped in a loop that does not limit it",
            Cause::Outside => "comes from outside, and no test keeps it in range",
            Cause::Widened | Cause::Wrapped | Cause::Call | Cause::Untracked | Cause::Missing => {
                return (self.outcome.verdict == Verdict::Unproven)
                    .then(|| (variable.site, format!("`{}` could not be bounded", variable.name)));
            }
        };
        Some((variable.site, format!("`{}` {role}", variable.name)))
    }
}

fn excuse(cause: Cause) -> &'static str {
    match cause {
        Cause::Own | Cause::Initial => "it depends on the order of calls",
        Cause::Counter => "a counter has no limit",
        Cause::LoopCounter => "the number of rounds of a loop is unknown",
        Cause::Outside => "an input could be near the ends of its type",
        Cause::Widened => "no bound was found for a value that keeps changing",
        Cause::Wrapped => "an earlier result could overflow, underflow or be NaN",
        Cause::Call => "a call was not followed",
        Cause::Untracked => "the value passes through memory or arithmetic that is not tracked exactly",
        Cause::Missing => "the value comes from code that is not in the project",
    }
}
