//! Properties and witnesses: what joins the prover to a project.

mod confirm;
mod properties;

use scanproof_base::{Problem, Severity, TextRange};
use scanproof_ir::{Expression, eval};
use scanproof_model::{PouId, TypeId};
use scanproof_report as report;
use scanproof_symbolic::{Decision, KnownRange, Witness};

use crate::Snapshot;

/// The most lines of inputs under a finding.
const SHOWN_PASSAGES: usize = 8;

/// What is wrong in an expression that a user typed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ExpressionError {
    pub message: String,
    /// In the expression's text.
    pub span: TextRange,
}

impl Snapshot {
    /// An ST expression in the scope of a POU.
    pub fn expression(&self, pou: PouId, text: &str) -> Result<Expression, ExpressionError> {
        let parsed = scanproof_syntax::parse_expression(text);
        let first_error = |problems: &[Problem]| match problems.iter().find(|it| it.severity == Severity::Error) {
            Some(it) => Err(ExpressionError {
                message: it.message.clone(),
                span: parsed.spans.get(it.site.index()).copied().unwrap_or_default(),
            }),
            None => Ok(()),
        };
        first_error(&parsed.problems)?;
        let expression = scanproof_lower::lower_expression(self.model(), pou, &parsed.ast);
        first_error(&expression.body.problems)?;
        if scanproof_symbolic::has_effects(&expression) {
            return Err(whole(text, "this must not assign, or call a block or method".to_owned()));
        }
        Ok(expression)
    }

    /// A BOOL expression in the scope of a POU.
    pub fn condition(&self, pou: PouId, text: &str) -> Result<Expression, ExpressionError> {
        let expression = self.expression(pou, text)?;
        match expression.body.locals[expression.result.index()].ty {
            TypeId::BOOL => Ok(expression),
            ty => Err(whole(text, format!("this is of type {}, and must be a BOOL", self.model().type_name(ty)))),
        }
    }

    /// Whether a condition holds at the end of every cycle of a POU.
    pub fn prove(&self, pou: PouId, property: &Expression) -> Decision {
        scanproof_symbolic::prove(&self.view(), pou, property, &self.known_ranges(pou))
    }

    /// What the value analysis finds for the variables of a POU between its cycles.
    fn known_ranges(&self, pou: PouId) -> Vec<KnownRange> {
        let (view, model) = (self.view(), self.model());
        let known = |(variable, range): (_, scanproof_values::Range)| {
            let (low, high) = range.bounds(model.repr(model.variable(variable).ty))?;
            Some(KnownRange { variable, low, high })
        };
        scanproof_values::analyze(&view, pou).at_boundary().into_iter().filter_map(known).collect()
    }

    /// Its inputs in few lines.
    pub fn describe_witness(&self, witness: &Witness, most_lines: usize) -> Vec<String> {
        let mut lines = witness.script.describe(self.model());
        if lines.len() > most_lines {
            let omitted = most_lines / 2..lines.len() - most_lines / 2;
            lines.splice(omitted.clone(), [format!("({} more changes)", omitted.len())]);
        }
        if witness.after_restart {
            lines.insert(0, "after a restart, with the RETAIN values that an earlier run left".to_owned());
        }
        lines
    }

    pub(crate) fn attach_witness(&self, finding: &mut report::Finding, witness: &Witness) {
        let model = self.model();
        let (pou, cycle_time) = (model.qualified_name(witness.pou), eval::display_duration(witness.cycle_time));
        let (cycles, outcome) = (witness.script.cycles(), &witness.outcome);
        finding.notes.push(format!("replayed on `{pou}`, with a cycle time of {cycle_time}:"));
        finding.notes.extend(self.describe_witness(witness, SHOWN_PASSAGES).iter().map(|line| format!("  {line}")));
        finding.notes.extend(
            (!outcome.is_empty() && *outcome != finding.message)
                .then(|| format!("  then, in cycle {cycles}: {outcome}")),
        );
        let signals = witness.signals.iter().cloned();
        let signals =
            signals.map(|it| report::Signal { name: it.name, changes: it.changes, truncated: it.truncated }).collect();
        let inputs = witness.short_trace().to_csv(model);
        finding.witness = Some(report::Witness { pou, cycles, cycle_time, inputs, signals });
    }
}

fn whole(text: &str, message: String) -> ExpressionError {
    ExpressionError { message, span: TextRange::up_to((text.len() as u32).into()) }
}
