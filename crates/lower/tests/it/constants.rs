//! An expression has one value, in a declaration and in a body.

use fastrand::Rng;
use scanproof_base::{Dialect, Severity};
use scanproof_ir::Program;
use scanproof_model::Initializer;
use scanproof_sim::{Settings, Simulator};
use scanproof_testkit::Compiled;

const CONSTANTS: &str = "VAR CONSTANT N : INT := 7; BIG : DINT := 70000; HALF : REAL := 0.5; ON : BOOL := TRUE;
    MASK : WORD := 16#F0F0; TABLE : ARRAY[1..3] OF INT := [4, -5]; END_VAR";

fn pick<'a>(random: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[random.usize(..choices.len())]
}

fn number(random: &mut Rng, depth: u32) -> String {
    if depth == 0 {
        let leaves =
            ["2", "3", "10", "-8", "200", "2.5", "N", "BIG", "HALF", "TABLE[2]", "TABLE[3]", "INT#9", "SIZEOF(BIG)"];
        return pick(random, &leaves).to_owned();
    }
    let [a, b] = [(); 2].map(|()| {
        let depth = random.u32(..depth);
        number(random, depth)
    });
    match random.u8(..10) {
        0..5 => format!("({a} {} {b})", pick(random, &["+", "-", "*", "/", "/", "MOD", "**"])),
        5 => format!("{}({a}, {b})", pick(random, &["MIN", "MAX"])),
        6 => format!("SEL({a} > 3 AND ON, {a}, {b})"),
        7 => format!("WORD_TO_INT(SHR(MASK, {}))", random.u8(..16)),
        _ => format!("{}({a})", pick(random, &["ABS", "-", "TO_INT", "TO_REAL", "TO_DINT"])),
    }
}

#[test]
fn an_expression_has_one_value_in_a_declaration_and_in_a_body() {
    let (mut random, mut compared) = (Rng::with_seed(12), 0);
    for _ in 0..400 {
        let (expression, ty) =
            (number(&mut random, 3), pick(&mut random, &["SINT", "INT", "DINT", "UDINT", "REAL", "LREAL"]));
        let text = format!(
            "PROGRAM Main {CONSTANTS} VAR declared : {ty} := {expression}; assigned : {ty}; END_VAR
            assigned := {expression}; END_PROGRAM"
        );
        let dialect = Dialect::ALL[random.usize(..Dialect::ALL.len())];
        let compiled = Compiled::from_text_in(&text, dialect);
        let is_refused = compiled.problems().iter().any(|it| it.severity == Severity::Error);
        let Initializer::Value(declared) = &compiled.model().variable(compiled.variable("Main", "declared")).initial
        else {
            continue;
        };
        if !is_refused {
            let main = compiled.pou("Main");
            let mut simulator = Simulator::new(&compiled, main, Settings::new(compiled.model(), main)).unwrap();
            simulator.cycle().unwrap();
            let slot = simulator.slot("assigned").unwrap();
            assert_eq!(&simulator.get(slot), declared, "{expression} as {ty} in {dialect:?}");
            compared += 1;
        }
    }
    assert!(compared > 150, "only {compared} expressions were constant");
}
