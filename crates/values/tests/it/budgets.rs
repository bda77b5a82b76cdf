//! Shapes that would take a naive analysis for ever, or all its stack.

use scanproof_base::Verdict;
use scanproof_ir::CheckKind;
use scanproof_testkit::Compiled;
use scanproof_values::{ProjectValues, check_project};

use crate::with_values;

fn project(text: &str) -> ProjectValues {
    with_values(&Compiled::from_text(text), |values| check_project(values, values))
}

fn divisions(project: &ProjectValues) -> Vec<Verdict> {
    project.checks.iter().filter(|it| it.kind == CheckKind::Divisor).map(|it| it.verdict).collect()
}

fn function(number: usize, body: &str) -> String {
    format!("FUNCTION F{number} : INT VAR_INPUT n : INT; END_VAR F{number} := {body}; END_FUNCTION\n")
}

#[test]
fn an_argument_travels_down_a_long_chain_of_calls() {
    let chain: String = (0..1_500).map(|it| function(it, &format!("F{}(n)", it + 1))).collect();
    let text =
        format!("{chain}{} PROGRAM Main VAR q : INT; END_VAR q := F0(0); END_PROGRAM", function(1_500, "10 / n"));
    assert_eq!(divisions(&project(&text)), [Verdict::Failed]);
}

#[test]
fn calls_that_double_at_each_level_are_joined() {
    let tree: String = (0..40).map(|it| function(it, &format!("F{0}(n) + F{0}(n + {1})", it + 1, it + 1))).collect();
    let text = format!("{tree}{} PROGRAM Main VAR q : INT; END_VAR q := F0(1); END_PROGRAM", function(40, "10 / n"));
    assert_eq!(divisions(&project(&text)), [Verdict::Proved]);
}

#[test]
fn recursion_is_judged_with_free_inputs() {
    let text = function(0, "F1(n - 1)") + &function(1, "F0(100 / n)");
    assert_eq!(divisions(&project(&text)), [Verdict::Suspect]);
}

#[test]
fn loops_nested_past_the_budget_prove_nothing_false() {
    let (open, close) = ("WHILE x > n DO n := n + 1; ".repeat(30), "END_WHILE; ".repeat(30));
    let project = project(&format!(
        "PROGRAM Main VAR_INPUT x : INT; END_VAR VAR n, q : INT; END_VAR n := -50; {open} q := 1 / n; {close} END_PROGRAM"
    ));
    assert!(divisions(&project)[0] > Verdict::Proved);
    assert_eq!(project.exhausted.len(), 1);
}

#[test]
fn every_state_of_a_long_sequence_is_reached() {
    let arms: String = (0..400).map(|it| format!("{}: state := {};", it * 3, (it + 1) * 3)).collect();
    let project = project(&format!("PROGRAM Main VAR state : INT; END_VAR CASE state OF {arms} END_CASE; END_PROGRAM"));
    assert!(project.exhausted.is_empty() && project.context_free_results[0].logic[0].reached.iter().all(|&it| it));
}

#[test]
fn many_in_outs_that_may_be_aliases_prove_nothing_false() {
    let in_outs: String = (0..1_000).map(|it| format!("v{it} : INT; ")).collect();
    let copies: String = (0..1_000).map(|it| format!("v{it} := v{};", (it + 1) % 1_000)).collect();
    let body = format!("{copies} v0 := 1; v1 := 0; q := 1 / v0; IF v2 > 0 THEN q := 1 / v2; END_IF;");
    let text =
        format!("FUNCTION_BLOCK Main VAR_IN_OUT {in_outs} END_VAR VAR q : INT; END_VAR {body} END_FUNCTION_BLOCK");
    assert_eq!(divisions(&project(&text)), [Verdict::Unproven, Verdict::Proved]);
}
