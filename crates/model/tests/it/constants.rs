use scanproof_base::Severity;
use scanproof_ir::Program;
use scanproof_model::{Initializer, Value};

use crate::{compile, messages, variable};

fn number(value: i128) -> Initializer {
    Initializer::Value(Value::Int(value))
}

#[test]
fn constants_may_be_defined_by_later_ones() {
    let globals = "VAR_GLOBAL CONSTANT LAST : INT := COUNT - 1; COUNT : INT := MAX(2, ROWS[2]) * SIZEOF(DINT);
        ROWS : ARRAY[1..2] OF INT := [1, 3]; END_VAR";
    let compiled = compile(globals, "items : ARRAY[0..LAST] OF STRING(COUNT);");
    assert_eq!(compiled.model().type_name(variable(&compiled, "items").ty), "ARRAY[0..11] OF STRING(12)");
    assert!(compiled.model().project().is_read_by_declaration(compiled.variable("Main", "COUNT")));
}

#[test]
fn a_constant_that_is_defined_by_itself_is_an_error() {
    let compiled = compile("VAR_GLOBAL CONSTANT A : INT := B; B : INT := A + 1; END_VAR", "n : INT := A;");
    assert_eq!(messages(&compiled, Severity::Error), ["the constant `A` is defined by itself"]);
}

#[test]
fn a_type_gives_its_variables_their_start() {
    let types = "TYPE Speed : INT := 5; Gear : (Low := 3, High); Digit : INT(2..9); END_TYPE";
    let compiled = compile(types, "speed : Speed; gear : Gear; top : Gear := High; digit : Digit;");
    let starts = ["speed", "gear", "top", "digit"].map(|name| variable(&compiled, name).initial.clone());
    assert_eq!(starts, [5, 3, 4, 2].map(number));
}

#[test]
fn a_flat_list_fills_rows_without_spelling_out_its_runs() {
    let compiled = compile("", "grid : ARRAY[1..1000000, 1..1000] OF BYTE := [999999000(7), 1];");
    let row = |runs: &[(u64, Initializer)]| Initializer::Array(runs.into());
    let last = row(&[(1, number(1)), (999, Initializer::Default)]);
    assert_eq!(variable(&compiled, "grid").initial, row(&[(999_999, row(&[(1000, number(7))])), (1, last)]));
}

#[test]
fn a_start_that_is_not_constant_is_left_to_an_initializer() {
    let compiled = compile("", "n : INT; p : POINTER TO INT := ADR(n);");
    assert_eq!(variable(&compiled, "p").initial, Initializer::Unknown);
    let model = compiled.model();
    let initializer = model.pou(compiled.pou("Main")).initializer.unwrap();
    assert_eq!(model.pou(initializer).variables, [compiled.variable("Main", "p")]);
}

#[test]
fn starts_that_do_not_fit_are_warnings() {
    let compiled = compile("", "small : SINT := 300; mask : INT := 16#FFFF; pair : ARRAY[1..2] OF INT := [1, 2, 3];");
    let expected = ["the initial value 300 does not fit SINT", "3 initial values for an array of 2 elements"];
    assert_eq!(messages(&compiled, Severity::Warning), expected);
}

#[test]
fn a_long_chain_of_constants_may_be_in_any_order() {
    let chain: String = (1..3000).rev().map(|number| format!("C{number} : DINT := C{} + 1;\n", number - 1)).collect();
    let compiled = compile(&format!("VAR_GLOBAL CONSTANT {chain} C0 : DINT; END_VAR"), "last : DINT := C2999;");
    assert_eq!((&variable(&compiled, "last").initial, compiled.problems()), (&number(2999), vec![]));
}

#[test]
fn a_bound_may_use_any_standard_function() {
    let globals = "VAR_GLOBAL CONSTANT BIG : BOOL := 2 > 1; N : INT := 4; ROW : Row := (cells := [1, 2]); END_VAR
        TYPE Row : STRUCT cells : ARRAY[1..N] OF INT; END_STRUCT END_TYPE";
    for (bound, high) in [
        ("SEL(BIG, N, N * 2)", 8),
        ("REAL_TO_INT(2.0 * 4.5)", 9),
        ("2 ** N", 16),
        ("SIZEOF(Row)", 8),
        ("SIZEOF(ROW.cells) / SIZEOF(ROW.cells[1])", 4),
        ("ROW.cells[2] + ROW.cells[3]", 2),
        ("LIMIT(1, N, 3)", 3),
    ] {
        let compiled = compile(globals, &format!("items : ARRAY[0..{bound}] OF INT;"));
        assert_eq!(
            compiled.model().type_name(variable(&compiled, "items").ty),
            format!("ARRAY[0..{high}] OF INT"),
            "{bound}"
        );
    }
}

#[test]
fn a_bound_without_a_value_gets_a_note() {
    for bound in ["n", "4 / 0"] {
        let compiled = compile("", &format!("n : INT := 3; items : ARRAY[0..{bound}] OF INT;"));
        assert!(matches!(&messages(&compiled, Severity::Note)[..], [note] if note.contains("no value")), "{bound}");
    }
}

#[test]
fn an_enumerator_may_be_defined_by_one_that_another_type_has_too() {
    let compiled = compile("TYPE A : (Idle := 1); B : (Idle := 10, Busy := Idle + 1); END_TYPE", "b : B := Busy;");
    assert_eq!(variable(&compiled, "b").initial, number(11));
}

#[test]
fn a_constant_may_hold_its_own_address_or_size() {
    let compiled = compile(
        "VAR_GLOBAL CONSTANT SIZE : DINT := SIZEOF(SIZE); SELF : PVOID := ADR(SELF); END_VAR",
        "n : DINT := SIZE;",
    );
    assert_eq!((&variable(&compiled, "n").initial, messages(&compiled, Severity::Error)), (&number(4), vec![]));
}

#[test]
fn a_bound_may_be_a_constant_of_a_block_that_has_no_instance() {
    let block = "FUNCTION_BLOCK Queue VAR CONSTANT SIZE : INT := 2 * 4; END_VAR END_FUNCTION_BLOCK";
    let compiled = compile(block, "items : ARRAY[1..Queue.SIZE] OF INT;");
    assert_eq!(compiled.model().type_name(variable(&compiled, "items").ty), "ARRAY[1..8] OF INT");
}
