//! The quick mode. `src/main.rs` is the long one.

use std::path::Path;

use scanproof_base::{Dialect, OverflowMode};
use scanproof_soundness::{Features, Generated, Oracle, Tally, shrink, test_generated};
use scanproof_testkit::{Compiled, with_large_stack};

fn test_seeds(seeds: std::ops::Range<u64>) {
    let test = |seed| {
        let program = Generated::new(seed, Features::ALL);
        test_generated(&program, seed).unwrap_or_else(|violation| panic!("seed {seed}: {violation}\n{}", program.text))
    };
    let tally = with_large_stack(|| seeds.map(test).fold(Tally::default(), |sum, tally| sum + tally));
    assert!(tally.proved_checks > 100 && tally.failed_checks > 10, "the runs put too little to the test: {tally:?}");
}

#[test]
fn runs_of_generated_programs_stay_within_the_analysis() {
    test_seeds(0..40);
}

#[test]
fn runs_of_further_generated_programs_stay_within_the_analysis() {
    test_seeds(40..80);
}

#[test]
fn an_action_that_is_not_entered_still_changes_the_simulated_ranges() {
    let program = Generated::new(501_732, Features::ALL);
    with_large_stack(|| test_generated(&program, 501_732).unwrap_or_else(|violation| panic!("{violation}")));
}

#[test]
fn runs_of_drawn_programs_stay_within_the_analysis() {
    for file in ["mixer.xml", "five-languages/ld.xml", "five-languages/fbd.xml", "five-languages/sfc.st"] {
        let compiled = Compiled::from_file(Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fixtures").join(file));
        let steps = with_large_stack(|| {
            Oracle::with(&compiled, |it| {
                it.subjects().into_iter().map(|pou| it.test(pou, 1).unwrap().steps).sum::<u64>()
            })
        });
        assert!(steps > 1_000, "{file}");
    }
}

#[test]
fn the_generator_reaches_every_construct() {
    let text: String = (0..300).map(|seed| Generated::new(seed, Features::ALL).text).collect();
    let constructs = "FOR WHILE REPEAT CASE EXIT CONTINUE JMPC CALC TRANSITION VAR_IN_OUT VAR_STAT METHOD EXTENDS \
                      PROPERTY SUPER^ UNION ADR( REF= SQRT( SHL( MUX( AND_THEN TON CTU";
    for construct in constructs.split(' ') {
        assert!(text.contains(construct), "{construct}");
    }
}

#[test]
fn shrinking_keeps_only_what_the_failure_needs() {
    let text = "keep\nIF a THEN\n  noise\n  IF b THEN\n    cause\n  END_IF\nELSE\n  noise\nEND_IF\nnoise\n".to_owned();
    let program = Generated { text, ..Generated::new(0, Features::ALL) };
    let is_balanced = |text: &str| text.matches("THEN").count() == text.matches("END_IF").count();
    let small = shrink(&program, |it| is_balanced(&it.text) && it.text.contains("keep") && it.text.contains("cause"));
    assert_eq!(small.text, "keep\n    cause\n");
}

#[test]
fn programs_that_once_escaped_the_analysis_stay_within_it() {
    for text in [
        "PROGRAM Main VAR_INPUT g : BOOL; END_VAR VAR_TEMP e, d, y : ULINT; END_VAR
         IF g THEN e := 3; END_IF; d := e - 2; IF d >= e + 1 THEN y := d; END_IF; END_PROGRAM",
        "FUNCTION_BLOCK Built VAR_OUTPUT x : INT; END_VAR
         METHOD FB_init : BOOL VAR_INPUT bInitRetains, bInCopyCode : BOOL; END_VAR x := 5; END_METHOD END_FUNCTION_BLOCK
         PROGRAM Main VAR b : Built; y : INT; END_VAR y := b.x; END_PROGRAM",
        "PROGRAM Main VAR_INPUT r : LREAL; END_VAR r := ACOS(r); r := LIMIT(5.0, r, r); END_PROGRAM",
        "PROGRAM Main VAR_INPUT r : REAL; END_VAR VAR_TEMP z : REAL; END_VAR r := r / ((z - 5.0) * 3.0E38); END_PROGRAM",
        "FUNCTION_BLOCK Base VAR_OUTPUT x : INT := 2; END_VAR VAR y : INT; END_VAR
         METHOD FB_init : BOOL VAR_INPUT bInitRetains, bInCopyCode : BOOL; n : INT; END_VAR x := 0; END_METHOD
         METHOD Look : INT Look := x; END_METHOD END_FUNCTION_BLOCK
         FUNCTION_BLOCK Derived EXTENDS Base
         METHOD FB_init : BOOL VAR_INPUT bInitRetains, bInCopyCode : BOOL; n, m : INT; END_VAR y := m; END_METHOD
         END_FUNCTION_BLOCK
         PROGRAM Main VAR d : Derived(n := 1, m := 2); y : INT; END_VAR y := d.Look(); END_PROGRAM",
    ] {
        let program = Generated { text: text.to_owned(), dialect: Dialect::Iec, overflow: OverflowMode::Wrap };
        assert_eq!(with_large_stack(|| test_generated(&program, 0)).err(), None, "{text}");
    }
}

#[test]
fn what_one_path_learned_does_not_outlast_a_join_with_another() {
    let text = "PROGRAM Main VAR_INPUT x : INT; gate : BOOL; END_VAR
        VAR_OUTPUT low, pick, zero, step : INT; flag : BOOL; times : ARRAY[1..3] OF TIME := [T#1s, T#2s]; END_VAR
        IF pick >= MUX(pick, zero - low, pick - step, 5) THEN
            pick := BOOL_TO_INT(flag) MOD SUB(zero, x);
            flag := times[3] - times[LIMIT(1, pick, 3)] <= T#250ms;
        END_IF;
        CASE step OF 0:
            IF gate THEN times[1] := times[2] + times[1]; zero := -zero * (step MOD 7); END_IF;
            low := MIN(x, step); step := 0;
        END_CASE; END_PROGRAM";
    let program = Generated { text: text.to_owned(), dialect: Dialect::Matiec, overflow: OverflowMode::Fault };
    assert_eq!(with_large_stack(|| (0..8).find_map(|seed| test_generated(&program, seed).err())), None);
}
