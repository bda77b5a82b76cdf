use scanproof_base::Dialect;
use scanproof_dataflow::EagerFacts;
use scanproof_ir::{CheckKind, InstrId, Program};
use scanproof_model::Origin;

use super::compile;
use crate::{Confirmation, Decision};

/// For each check of the kind in the text, the cycles of its witness or what else is known.
fn confirm(text: &str, kind: CheckKind) -> Vec<String> {
    let (compiled, _) = compile(text, Dialect::Iec);
    let facts = EagerFacts::new(&compiled);
    let own = compiled.model().project().pous().filter(|(_, pou)| pou.origin == Origin::Project);
    let instructions = own.filter_map(|(pou, _)| compiled.body(pou)).flat_map(|body| {
        let checks = body.instructions.iter().enumerate().filter(|(_, it)| it.op.check_kind() == Some(kind));
        checks.map(|(index, _)| (body.pou, InstrId::new(index)))
    });
    let confirmation = Confirmation::new(&facts, &instructions.collect::<Vec<_>>());
    let answers = confirmation.entries.iter().map(|entry| confirmation.decide(&facts, entry, &[])).collect();
    let describe = |decision| match decision {
        Decision::Proved => "proved".to_owned(),
        Decision::Unknown(_) => "unknown".to_owned(),
        Decision::Violated(witness) => witness.script.describe(compiled.model()).join("; "),
    };
    confirmation.conclude(answers).into_values().map(describe).collect()
}

#[test]
fn a_counter_overflows_after_32768_cycles() {
    let text =
        "PROGRAM Main VAR_INPUT seen : BOOL; END_VAR VAR n : INT; END_VAR IF seen THEN n := n + 1; END_IF; END_PROGRAM";
    assert_eq!(confirm(text, CheckKind::Overflow), ["cycles 1..32768: seen = TRUE"]);
    assert_eq!(confirm(&text.replace("IF seen", "IF seen AND n < 30000"), CheckKind::Overflow), ["proved"]);
}

#[test]
fn a_ring_buffer_runs_past_its_end() {
    let text = "FUNCTION_BLOCK History VAR_INPUT x : INT; END_VAR VAR slots : ARRAY[0..15] OF INT; head : INT; END_VAR
        slots[head] := x; head := head + 1; IF head = 17 THEN head := 0; END_IF; END_FUNCTION_BLOCK";
    assert_eq!(confirm(text, CheckKind::Index), ["cycles 1..17: no input is set"]);
    assert_eq!(confirm(&text.replace("17", "16"), CheckKind::Index), ["proved"]);
}

#[test]
fn a_real_divisor_is_zero() {
    let text = "FUNCTION Scale : REAL VAR_INPUT x, low, high : REAL; END_VAR
        IF low > 3.0 AND high >= low THEN Scale := x / (high - low); END_IF; END_FUNCTION";
    assert!(confirm(text, CheckKind::Divisor)[0].starts_with("cycle 1: "));
    assert_eq!(confirm(&text.replace("high >= low", "high > low"), CheckKind::Divisor), ["proved"]);
}

#[test]
fn a_function_is_judged_by_its_callers() {
    let text = "FUNCTION Share : INT VAR_INPUT n : INT; END_VAR Share := 100 / n; END_FUNCTION
        PROGRAM First VAR_INPUT k : INT; END_VAR VAR y : INT; END_VAR y := Share(k OR 1); END_PROGRAM
        PROGRAM Second VAR_INPUT k : INT; END_VAR VAR y : INT; END_VAR IF k > 40 THEN y := Share(k - 42); END_IF; END_PROGRAM";
    assert_eq!(confirm(text, CheckKind::Divisor), ["cycle 1: k = 42"]);
    assert_eq!(confirm(&text.replace("k - 42", "k - 40"), CheckKind::Divisor), ["proved"]);
}

#[test]
fn a_fault_waits_for_a_timer() {
    let text = "PROGRAM Main VAR_INPUT run : BOOL; END_VAR VAR t : TON; left : INT := 3; y : INT; END_VAR
        t(IN := run AND NOT t.Q, PT := T#30s); IF t.Q THEN left := left - 1; END_IF; y := 100 / left; END_PROGRAM";
    assert_eq!(confirm(text, CheckKind::Divisor), ["cycles 1..905: run = TRUE"]);
}

#[test]
fn a_call_that_is_not_followed_prevents_a_proof() {
    let text = "FUNCTION Down : INT VAR_INPUT n : INT; END_VAR Down := 10 / n; Down := Down(n - 1); END_FUNCTION
        PROGRAM Main VAR y : INT; END_VAR y := Down(3); END_PROGRAM";
    assert_ne!(confirm(text, CheckKind::Divisor), ["proved"]);
}

#[test]
fn a_witness_leaves_alone_what_the_program_writes() {
    let text = "VAR_GLOBAL parts : INT := 1; END_VAR PROGRAM Main VAR y : INT; END_VAR y := 100 / parts; parts := 5; END_PROGRAM";
    assert_eq!(confirm(text, CheckKind::Divisor), ["unknown"]);
    assert_eq!(confirm(&text.replace("parts := 5;", ""), CheckKind::Divisor), ["cycle 1: parts = 0"]);
}

#[test]
fn a_witness_leaves_a_global_at_its_initial_value_if_it_can() {
    let text = "VAR_GLOBAL offset : INT := 7; END_VAR PROGRAM Main VAR_INPUT x : INT; END_VAR VAR y : INT; END_VAR
        IF offset < 10 THEN y := 100 / x; END_IF; END_PROGRAM";
    assert_eq!(confirm(text, CheckKind::Divisor), ["cycle 1: x = 0"]);
}

#[test]
fn a_fault_that_hides_behind_another_is_not_proved() {
    let text = "PROGRAM Main VAR_INPUT a : INT; END_VAR VAR y : INT; END_VAR y := 100 / a; y := 200 / a; END_PROGRAM";
    assert_eq!(confirm(text, CheckKind::Divisor), ["cycle 1: a = 0", "unknown"]);
}
