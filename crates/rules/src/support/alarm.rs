//! What the findings about run-time checks share: severity, where the value came from, and the calls that led there.

use scanproof_base::{Severity, Site, Verdict};
use scanproof_dataflow::Facts;
use scanproof_ir::{Body, Op, Operand, print};
use scanproof_model::{Model, TypeId, VarId};
use scanproof_values::{Alarm, Cause, CheckOutcome, Demotion, Provenance, Range};

use super::unconverted;
use crate::{Finding, Rule};

/// A check that is not proved.
pub(crate) struct AlarmView<'a> {
    rule: Rule,
    pub model: &'a dyn Model,
    pub body: &'a Body,
    pub outcome: &'a CheckOutcome,
    pub alarm: &'a Alarm,
    /// Whenever it is reached.
    pub fails: bool,
}

impl<'a> AlarmView<'a> {
    pub fn new(facts: &'a dyn Facts, rule: Rule, outcome: &'a CheckOutcome) -> Option<Self> {
        let (body, alarm) = (facts.body(outcome.pou)?, outcome.alarm.as_deref()?);
        Some(Self { rule, model: facts.model(), body, outcome, alarm, fails: outcome.verdict == Verdict::Failed })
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
        self.spell(&self.alarm.value, self.body.type_of(operand))
    }

    /// "`x` is 3" or "`x` can be 0..16". A literal speaks for itself.
    pub fn statement(&self, what: &str, operand: Operand) -> String {
        let (text, value) = (self.text(operand), self.value(operand));
        match operand {
            Operand::Const(_) if text == value => format!("{what} is {value}"),
            _ if self.fails => format!("`{text}` is {value}"),
            _ if value == "any" || (self.alarm.cause >= Cause::Outside && value.contains("INF")) => {
                format!("nothing keeps `{text}` in range")
            }
            _ => format!("`{text}` can be {value}"),
        }
    }

    pub fn variable(&self) -> Option<VarId> {
        match self.alarm.provenance? {
            Provenance::Variable(variable) => Some(variable),
            Provenance::Instruction(_) => None,
        }
    }

    /// `subject` is what is checked. All checks that one variable or one expression spoils have one cause.
    pub fn finding(&self, message: String, subject: Operand) -> Finding {
        let site = self.body.site(self.body.instruction(self.outcome.instruction).node);
        let (severity, message) = match self.alarm.demotion.map(explain) {
            Some((name, reason)) => (Severity::Note, format!("not proved, since {reason} ({name}): {message}")),
            None if self.fails => (Severity::Error, message),
            None => (self.rule.level(), message),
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
        finding.related.extend(self.alarm.callers.iter().map(|&it| (it, "when it is called from here".to_owned())));
        finding.with_cause(format!("{severity:?} {cause}"))
    }

    fn origin(&self) -> Option<(Site, String)> {
        let variable = match self.alarm.provenance? {
            Provenance::Variable(variable) => self.model.variable(variable),
            Provenance::Instruction(site) => {
                let label = match self.alarm.cause {
                    Cause::Missing => "this code is not in the project",
                    Cause::Call => "this call was not followed",
                    _ => "the value comes from here",
                };
                return Some((site, label.to_owned()));
            }
        };
        let role = match self.alarm.cause {
            Cause::Own => "gets this value from the caller",
            Cause::Initial => "has an initial value that leads to it",
            Cause::Counter => "counts on from cycle to cycle, and nothing stops it",
            Cause::LoopCounter => "is stepped in a loop that does not limit it",
            Cause::Outside => "comes from outside, and no test keeps it in range",
            Cause::MixedCalls
            | Cause::Widened
            | Cause::Wrapped
            | Cause::OtherTarget
            | Cause::Call
            | Cause::Untracked
            | Cause::Missing => {
                return (self.outcome.verdict == Verdict::Unproven)
                    .then(|| (variable.site, format!("`{}` could not be bounded", variable.name)));
            }
        };
        Some((variable.site, format!("`{}` {role}", variable.name)))
    }
}

/// Its name, by which a reader can look it up and count it, and its reason.
fn explain(demotion: Demotion) -> (&'static str, &'static str) {
    match demotion {
        Demotion::ExtremeInput => ("extreme-input", "an input could be near the ends of its type"),
        Demotion::UnknownRounds => ("unknown-rounds", "the number of rounds of a loop is unknown"),
        Demotion::CounterSteppedElsewhere => ("counter-elsewhere", "a counter that is stepped elsewhere has no limit"),
        Demotion::CounterOutlastsPlant => ("long-counter", "a counter of 64 bits has no limit, but outlasts the plant"),
        Demotion::CounterHeldBack => ("held-counter", "only a timer or another counter seems to limit a counter"),
        Demotion::CounterOfStates => ("state-counter", "only the order of its states limits a state number"),
        Demotion::ArrayBehindPointer => ("pointed-array", "the true size of an array behind a pointer is unknown"),
        Demotion::TrustedCaller => ("trusted-caller", "the value is left to the caller"),
        Demotion::CorrelatedOperands => ("correlated", "one value stands on both sides of an operator"),
        Demotion::LargeStateMachine => ("large-machine", "the state machine is too large to take state by state"),
        Demotion::OtherImplementer => {
            ("other-implementer", "the call may be meant for another block with this interface")
        }
        Demotion::CallOrder => ("call-order", "it depends on whether the body is called first"),
        Demotion::MixedCalls => ("mixed-calls", "the arguments of several calls were taken together"),
        Demotion::Widening => ("widening", "no bound was found for a value that keeps changing"),
        Demotion::EarlierOverflow => ("earlier-overflow", "an earlier result could overflow, underflow or be NaN"),
        Demotion::CallNotFollowed => ("call", "a call was not followed"),
        Demotion::UntrackedMemory => ("untracked", "the value passes through memory that is not tracked exactly"),
        Demotion::MissingCode => ("missing-code", "the value comes from code that is not in the project"),
    }
}
