//! Whether a property holds at the end of every cycle.

use scanproof_dataflow::Facts;
use scanproof_ir::Expression;
use scanproof_model::PouId;

use crate::budget::Budget;
use crate::circuit::Precision;
use crate::decide::{Decision, Question};
use crate::execute::{Execution, Failure, Request, execute};
use crate::proof::KnownRange;
use crate::replay::Aim;
use crate::system::{System, Unrolling, World};
use crate::term::Term;

/// The budget of each stage of the search.
const STAGE_STEPS: u64 = 6_000_000;
/// In gates. A larger cycle is taken to end.
const SMALL_CYCLE: u64 = 100_000;

/// Decides a BOOL expression in the scope of a POU. `known` only helps: a proof checks whatever it uses of it.
pub fn prove(facts: &dyn Facts, pou: PouId, property: &Expression, known: &[KnownRange]) -> Decision {
    let (model, decision) = (facts.model(), prove_within(facts, pou, property, known, STAGE_STEPS));
    if decision != Decision::Proved {
        return decision;
    }
    // An instance of a block that extends it is one of its instances too.
    for heir in model.descendants(model.container(pou)).into_iter().filter(|&it| facts.pou_facts(it).is_instantiated) {
        if model.pou(pou).owner.is_some() || facts.body(heir).is_none() {
            return Decision::Unknown(format!(
                "`{}` extends the block, and may override its code",
                model.pou(heir).name
            ));
        }
        match prove_within(facts, heir, property, &[], STAGE_STEPS) {
            Decision::Proved => {}
            Decision::Unknown(reason) => return Decision::Unknown(format!("in `{}`, {reason}", model.pou(heir).name)),
            violated => return violated,
        }
    }
    decision
}

pub(crate) fn prove_within(
    facts: &dyn Facts,
    pou: PouId,
    property: &Expression,
    known: &[KnownRange],
    steps: u64,
) -> Decision {
    let request = Request { at_end: Some(property), at_start: Some(property), interludes: true, ..Request::new(pou) };
    let mut execution = match execute(facts, request) {
        Ok(execution) => execution,
        Err(error) => return Decision::Unknown(error.to_string()),
    };
    execution.merge_twins();
    let failures = [Failure { fails: execution.terms.not(execution.at_end), halted_before: execution.cycle.halts }];
    let aim = Aim::Violation(property);
    let question = Question { facts, execution: &execution, failures: &failures, aim, known, steps, far_fetched: true };
    match question.decide() {
        Decision::Proved if never_ends(&execution) => {
            Decision::Unknown("no cycle ever ends: the first one always hangs or stops at a run-time fault".to_owned())
        }
        decision => decision,
    }
}

/// Anything holds at the end of every cycle then, which tells the user nothing.
fn never_ends(execution: &Execution) -> bool {
    let ends = [Failure { fails: Term::TRUE, halted_before: execution.cycle.halts }];
    if System::estimate(execution, &ends, Precision::Whole).0 > SMALL_CYCLE {
        return false;
    }
    let (system, mut budget) =
        (System::new(execution, &ends, Precision::Whole, World::Worst), Budget::new(10 * SMALL_CYCLE));
    let mut start = Unrolling::from_start(&system, &[]);
    system.interludes.is_empty()
        && start.extend(&mut budget).and_then(|step| start.can_be_bad(step, &mut budget)) == Ok(false)
}
