//! What the value analysis says of each instruction, held against what a run does there.

use scanproof_base::{OverflowMode, Verdict};
use scanproof_ir::{Body, Fit, InstrId, Op, Operand, Program, eval, print};
use scanproof_model::{Model, Repr, Value};
use scanproof_sim::Executed;
use scanproof_values::{Analysis, CheckOutcome, Logic, Range};

pub(crate) struct Claim {
    /// `None` where the analysis says that the instruction yields nothing.
    results: Vec<(Operand, Option<Range>)>,
    is_reached: bool,
    /// If it fails.
    ends_run: bool,
    /// For a condition that the user wrote.
    constant: Option<bool>,
    /// With free inputs, and as the project's callers use it.
    verdicts: Option<(Verdict, Verdict)>,
}

pub(crate) fn of_body(
    program: &dyn Program,
    body: &Body,
    analysis: &Analysis<'_>,
    logic: Option<&Logic>,
    project: &[CheckOutcome],
) -> Vec<Claim> {
    let model = program.model();
    let claim = |id: InstrId, op: &Op| {
        let block = body.block_of(id);
        let is_elementary = |operand| !matches!(model.repr(body.type_of(operand)), Repr::Aggregate | Repr::Unknown);
        let results = op.results().into_iter().map(|temp| (Operand::Temp(temp), analysis.temp(temp)));
        let in_context = project.binary_search_by_key(&(body.pou, id), |it| (it.pou, it.instruction));
        let in_context = in_context.map_or(Verdict::Unreachable, |index| project[index].verdict);
        Claim {
            results: results.filter(|&(operand, _)| is_elementary(operand)).collect(),
            is_reached: analysis.reaches(block) && logic.is_none_or(|logic| logic.reached[block.index()]),
            ends_run: program.options().overflow == OverflowMode::Fault
                && matches!(op, Op::Compute { fit: Fit::Overflow, .. }),
            constant: logic
                .and_then(|logic| logic.constant_tests.iter().find(|it| it.instruction == id))
                .map(|it| it.value),
            verdicts: op.check_kind().map(|_| (analysis.verdict(id), in_context)),
        }
    };
    body.instructions.iter().enumerate().map(|(index, it)| claim(InstrId::new(index), &it.op)).collect()
}

impl Claim {
    pub(crate) fn is_proved(&self) -> bool {
        self.verdicts.is_some_and(|(free, in_context)| free == Verdict::Proved || in_context == Verdict::Proved)
    }

    /// How the step contradicts the claim. Verdicts by callers hold only for a run that starts `from_root`.
    pub(crate) fn refuted_by(&self, model: &dyn Model, step: &Executed<'_>, from_root: bool) -> Option<String> {
        if !self.is_reached {
            return Some("it runs, but is called unreachable".to_owned());
        }
        if let Op::Test { condition, .. } = step.body.instruction(step.instruction).op
            && let Some(constant) = self.constant.filter(|&constant| *step.value(condition) != Value::Bool(constant))
        {
            return Some(format!("the condition is called always {constant}, but is not"));
        }
        // An overflow that ends the run leaves no result.
        let mut results = self.results.iter().filter(|_| !(step.failed && self.ends_run));
        if let Some((operand, range)) =
            results.find(|(it, range)| !range.as_ref().is_some_and(|range| range.contains(step.value(*it))))
        {
            let (ty, code) = (step.body.type_of(*operand), print::expression(model, step.body, *operand));
            let range = range.as_ref().map_or("nothing".to_owned(), |range| range.display(model, ty));
            return Some(format!(
                "`{code}` is {}, but is said to be {range}",
                eval::display(model, ty, step.value(*operand))
            ));
        }
        let (free, in_context) = self.verdicts?;
        let is_wrong = |verdict| verdict == Verdict::Unreachable || (verdict == Verdict::Proved && step.failed);
        let outcome = if step.failed { "fails" } else { "passes" };
        if is_wrong(free) || (free == Verdict::Failed && !step.failed) {
            return Some(format!("the check {outcome}, but with free inputs it is called {free:?}"));
        }
        (from_root && is_wrong(in_context))
            .then(|| format!("the check {outcome}, but in the project it is called {in_context:?}"))
    }
}
