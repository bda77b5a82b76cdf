//! Values in memory.

use scanproof_base::Dialect;
use scanproof_ir::Program;
use scanproof_model::Value;
use scanproof_sim::{Settings, Simulator, default_cycle_time};

use crate::{Bench, after, compile, trace_in};

#[test]
fn state_survives_a_cycle_and_temporaries_do_not() {
    let text = "PROGRAM Main VAR kept : INT := 5; END_VAR VAR_TEMP fresh : INT := 5; END_VAR
        kept := kept + 1; fresh := fresh + 1; END_PROGRAM";
    assert_eq!(after(3, text, "kept fresh"), "8 6");
}

#[test]
fn intermediate_results_have_the_width_of_the_dialect() {
    let text = "PROGRAM Main VAR a : INT := 30000; mean : INT; END_VAR mean := (a + a) / 2; END_PROGRAM";
    assert_eq!(Dialect::ALL.map(|it| trace_in(it, text, &[""], "mean").concat()), ["-2768", "30000", "30000"]);
}

#[test]
fn aggregates_start_as_declared_and_are_copied_whole() {
    let text = "TYPE Point : STRUCT x : SINT := -1; y : ARRAY[1..3] OF LREAL := [2(0.5)]; END_STRUCT END_TYPE
        PROGRAM Main VAR a : Point := (x := 7); all : ARRAY[0..1, 1..2] OF Point; END_VAR
        a.y[3] := 9.0; all[1, 2] := a; a.x := 0; END_PROGRAM";
    assert_eq!(after(1, text, "all[0,1].x all[0,1].y[2] all[0,1].y[3] all[1,2].x all[1,2].y[3]"), "-1 0.5 0.0 7 9.0");
}

#[test]
fn a_billion_elements_cost_nothing_until_touched() {
    let text = "TYPE Slot : STRUCT used : BOOL; weight : DINT := 4; END_STRUCT END_TYPE
        PROGRAM Main VAR slots : ARRAY[1..1000000000] OF Slot; sum : DINT; END_VAR
        slots[999999999].weight := slots[999999999].weight + 1;
        sum := slots[999999999].weight + slots[1000000000].weight + slots[17].weight; END_PROGRAM";
    assert_eq!(after(2, text, "sum"), "14");
}

#[test]
fn unions_bits_and_pointers_see_little_endian_bytes() {
    let text = "TYPE Both : UNION r : REAL; bits : DWORD; END_UNION END_TYPE
        PROGRAM Main VAR u : Both; w : WORD := 16#1234; p : POINTER TO BYTE; high : BYTE; END_VAR
        u.r := 1.0; u.bits.31 := TRUE; p := ADR(w); p := p + 1; high := p^; p^ := 0; END_PROGRAM";
    assert_eq!(after(1, text, "u.r high w w.2"), "-1.0 18 52 TRUE");
}

#[test]
fn strings_are_cut_to_fit_and_keep_any_script() {
    let text = "PROGRAM Main VAR short : STRING(6); n : INT; wide : WSTRING := \"Ω\"; END_VAR
        short := CONCAT('Да ', '5°', '€uro'); n := LEN(short) + STRING_TO_INT('40 bar'); END_PROGRAM";
    assert_eq!(after(1, text, "short n wide"), "'Да 5°€' 46 \"Ω\"");
}

#[test]
fn numbers_become_the_strings_of_the_dialect() {
    let text = "PROGRAM Main VAR w : WORD := 255; x : REAL := 47.0; tiny : LREAL := 1.5E-7; a, b, c : STRING; END_VAR
        a := WORD_TO_STRING(w); b := REAL_TO_STRING(x); c := LREAL_TO_STRING(tiny); END_PROGRAM";
    assert_eq!(trace_in(Dialect::Codesys, text, &[""], "a b c"), ["'255' '47.0' '1.5E-7'"]);
    assert_eq!(trace_in(Dialect::Matiec, text, &[""], "a b c"), ["'16#ff' '47' '1.5e-07'"]);
}

#[test]
fn one_address_is_one_piece_of_memory() {
    let text = "PROGRAM Main VAR button AT %IX0.1 : BOOL; lamp AT %QX0.0 : BOOL; END_VAR %QX0.0 := button; END_PROGRAM";
    assert_eq!(trace_in(Dialect::Iec, text, &["", "%IX0.1=1"], "lamp"), ["FALSE", "TRUE"]);
}

#[test]
fn a_snapshot_restores_what_was_first_used_after_it() {
    let text = "VAR_GLOBAL late : INT := 3; big : ARRAY[0..99999] OF INT; END_VAR
        PROGRAM Main VAR now : TIME; END_VAR late := late + 1; big[70000] := big[70000] + 1; now := TIME(); END_PROGRAM";
    let compiled = compile(text, Dialect::Iec);
    let mut bench = Bench::new(&compiled);
    let start = bench.0.snapshot();
    for _ in 0..2 {
        (0..2).for_each(|_| bench.cycle("").unwrap());
        assert_eq!(bench.read("late big[70000] now"), "5 2 T#100ms");
        bench.0.restore(&start);
    }
}

#[test]
fn the_cycle_time_is_that_of_the_task() {
    let text = "PROGRAM Main VAR x : INT; END_VAR x := 1; END_PROGRAM
        CONFIGURATION Plant RESOURCE Cpu ON PLC TASK Fast(INTERVAL := T#20ms, PRIORITY := 1);
        PROGRAM One WITH Fast : Main; END_RESOURCE END_CONFIGURATION";
    let compiled = compile(text, Dialect::Iec);
    assert_eq!(default_cycle_time(compiled.model(), compiled.pou("Main")), 20_000_000);
}

#[test]
fn an_observer_sees_each_result() {
    let compiled = compile("PROGRAM Main VAR x : DINT := 6; END_VAR x := x * 7; END_PROGRAM", Dialect::Iec);
    let pou = compiled.pou("Main");
    let mut seen = Vec::new();
    let mut simulator = Simulator::new(&compiled, pou, Settings::new(compiled.model(), pou)).unwrap();
    let outcome = simulator.cycle_observed(&mut |step| {
        let results = step.body.instruction(step.instruction).op.results();
        seen.extend(results.into_iter().map(|temp| step.value(scanproof_ir::Operand::Temp(temp)).clone()));
    });
    assert_eq!((outcome, seen), (Ok(()), vec![Value::Int(6), Value::Int(42)]));
}

#[test]
fn located_variables_share_their_memory() {
    let text = "PROGRAM Main VAR whole AT %MW0 : WORD; high AT %MB1 : BYTE; flag AT %MX0.2 : BOOL; END_VAR
        whole := 16#0300; flag := TRUE; END_PROGRAM";
    assert_eq!(after(1, text, "whole high"), after(1, &text.replace("16#0300; flag := TRUE", "16#0304"), "whole high"));
    assert_eq!(after(1, &text.replace("16#0300; flag := TRUE", "4"), "flag"), "TRUE");
}

#[test]
fn packed_structures_and_bit_fields_have_no_padding() {
    let text = "{attribute 'pack_mode' := '1'} TYPE Frame : STRUCT kind : BYTE; value : DINT; END_STRUCT END_TYPE
        TYPE Flags : STRUCT a, b, c : BIT; END_STRUCT END_TYPE
        PROGRAM Main VAR f : Frame; g : Flags; x, y : UDINT; END_VAR x := SIZEOF(f); y := SIZEOF(g); END_PROGRAM";
    assert_eq!(after(1, text, "x y"), "5 1");
}

#[test]
fn a_fraction_of_a_second_stays_in_its_day() {
    let text = "PROGRAM Main VAR day : DATE; END_VAR day := DT_TO_DATE(DT#2029-02-28-23:59:59.75); END_PROGRAM";
    assert_eq!(after(1, text, "day"), "D#2029-02-28");
}
