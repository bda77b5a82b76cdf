//! The rules that rest on control flow, data flow and the project's facts.

mod conditional_timer;
mod dead_store;
mod loop_counter_write;
mod multiple_writes;
mod non_integer_counter;
mod overlapping_address;
mod real_equality;
mod recursion;
mod redundant_statement;
mod task_race;
mod uncalled_instance;
mod uninitialized_read;
mod unused_pou;
mod unused_variable;

use scanproof_base::Finding;
use scanproof_dataflow::{Cfg, Facts, ProjectFacts, Slots};
use scanproof_model::{PouId, PouKind};

use crate::support::{Flow, Project};

const BODY_RULES: &[fn(&Flow<'_>) -> Vec<Finding>] = &[
    conditional_timer::check,
    dead_store::check,
    loop_counter_write::check,
    multiple_writes::check_coils,
    non_integer_counter::check,
    real_equality::check,
    redundant_statement::check,
    uninitialized_read::check_frame,
];

const PROJECT_RULES: &[fn(&Project<'_>) -> Vec<Finding>] = &[
    multiple_writes::check_outputs,
    overlapping_address::check,
    recursion::check,
    task_race::check,
    uncalled_instance::check,
    uninitialized_read::check_state,
    unused_pou::check,
    unused_variable::check,
];

/// The findings of the flow rules in one body.
pub fn check_pou(facts: &dyn Facts, pou: PouId) -> Vec<Finding> {
    let Some(body) = facts.body(pou).filter(|_| facts.model().pou(pou).kind != PouKind::Initializer) else {
        return Vec::new();
    };
    let (slots, cfg) = (Slots::new(facts, body), Cfg::new(body));
    let flow = Flow::new(&slots, &cfg);
    BODY_RULES.iter().inspect(|_| facts.checkpoint()).flat_map(|rule| rule(&flow)).collect()
}

/// The findings that take the whole project to see.
pub fn check_project(facts: &dyn Facts, summary: &ProjectFacts) -> Vec<Finding> {
    let project = Project { facts, model: facts.model().project(), summary };
    PROJECT_RULES.iter().inspect(|_| facts.checkpoint()).flat_map(|rule| rule(&project)).collect()
}
