//! The standard function blocks, as timing diagrams with one character for each cycle of 100 ms.

use scanproof_base::Dialect;

use crate::{compile, trace_in};

/// What `outputs` of an instance do when each BOOL input follows its row. `a` and `b` name the two rows.
fn respond(dialect: Dialect, block: &str, arguments: &str, rows: [&str; 2], outputs: &str) -> Vec<String> {
    let text = format!("PROGRAM Main VAR a, b : BOOL; it : {block}; END_VAR it({arguments}); END_PROGRAM");
    let level = |row: &str, cycle: usize| u8::from(row.as_bytes().get(cycle) == Some(&b'#'));
    let writes: Vec<_> =
        (0..rows[0].len()).map(|it| format!("a={} b={}", level(rows[0], it), level(rows[1], it))).collect();
    trace_in(dialect, &text, &writes.iter().map(String::as_str).collect::<Vec<_>>(), outputs)
}

fn wave(dialect: Dialect, block: &str, arguments: &str, rows: [&str; 2], output: &str) -> String {
    respond(dialect, block, arguments, rows, output).iter().map(|it| if it == "TRUE" { '#' } else { '_' }).collect()
}

#[test]
fn every_dialect_accepts_its_own_library() {
    for dialect in Dialect::ALL {
        assert_eq!(compile("", dialect).problems(), []);
    }
}

#[test]
fn timers_delay_and_pulse() {
    for dialect in Dialect::ALL {
        let timer = |block, input| wave(dialect, block, "IN := a, PT := T#200ms", [input, ""], "it.Q");
        assert_eq!(timer("TON", "_##_####_"), "______##_");
        assert_eq!(timer("TOF", "_#_#____#"), "_#####__#");
        assert_eq!(timer("TP", "_#__####_"), "_##_##___");
        assert_eq!(wave(dialect, "LTON", "IN := a, PT := LTIME#200ms", ["####_", ""], "it.Q"), "__##_");
        let elapsed = respond(dialect, "TON", "IN := a, PT := T#150ms", ["####_", ""], "it.ET");
        assert_eq!(elapsed, ["T#0ms", "T#100ms", "T#150ms", "T#150ms", "T#0ms"]);
    }
}

#[test]
fn matiec_starts_a_timer_one_call_late() {
    let waves = Dialect::ALL.map(|dialect| wave(dialect, "TON", "IN := a, PT := T#0s", ["##", ""], "it.Q"));
    assert_eq!(waves, ["##", "##", "_#"]);
}

#[test]
fn only_matiec_sees_a_falling_edge_at_the_start() {
    let waves = Dialect::ALL.map(|dialect| wave(dialect, "F_TRIG", "CLK := a", ["_#__", ""], "it.Q"));
    assert_eq!(waves, ["__#_", "__#_", "#_#_"]);
    assert_eq!(wave(Dialect::Iec, "R_TRIG", "CLK := a", ["##_#", ""], "it.Q"), "#__#");
}

#[test]
fn counters_stop_where_the_dialect_says() {
    let last = |dialect, block, arguments| respond(dialect, block, arguments, ["_#_#_#", "#"], "it.CV").pop().unwrap();
    assert_eq!(Dialect::ALL.map(|it| last(it, "CTU", "CU := a, R := b, PV := 2")), ["3", "3", "2"]);
    assert_eq!(Dialect::ALL.map(|it| last(it, "CTD", "CD := a, LD := b, PV := 2")), ["-1", "0", "0"]);
    assert_eq!(last(Dialect::Iec, "CTUD_DINT", "CU := a, CD := a, LD := b, PV := 70000"), "70000");
}

#[test]
fn pins_answer_to_the_names_of_every_vendor() {
    let rows = ["#_#__", "__#_#"];
    for arguments in ["S1 := a, R := b", "SET1 := a, RESET := b"] {
        assert_eq!(wave(Dialect::Iec, "SR", arguments, rows, "it.Q1"), "####_");
    }
    assert_eq!(wave(Dialect::Codesys, "RS", "SET := a, RESET1 := b", rows, "it.Q1"), "##___");
}

#[test]
fn a_semaphore_and_a_clock_follow_the_dialect() {
    let busy =
        Dialect::ALL.map(|dialect| wave(dialect, "SEMA", "CLAIM := a, RELEASE := b", ["#___", "__#_"], "it.BUSY"));
    assert_eq!(busy, ["_#__", "_#__", "##__"]);
    for (dialect, pin) in [(Dialect::Matiec, "IN"), (Dialect::Codesys, "EN")] {
        let arguments = format!("{pin} := a, PDT := DT#2024-02-28-23:59:59");
        assert_eq!(respond(dialect, "RTC", &arguments, ["###########", ""], "it.CDT")[10], "DT#2024-02-29-00:00:00");
    }
}

#[test]
fn the_control_blocks_of_matiec_compute() {
    let outputs = |block, arguments| respond(Dialect::Matiec, block, arguments, ["_###", ""], "it.XOUT");
    assert_eq!(outputs("INTEGRAL", "RUN := a, XIN := 4.0, CYCLE := T#500ms"), ["0.0", "2.0", "4.0", "6.0"]);
    assert_eq!(
        outputs("RAMP", "RUN := a, X0 := 1.0, X1 := 5.0, TR := T#2s, CYCLE := T#1s"),
        ["1.0", "1.0", "3.0", "5.0"]
    );
    let pid = outputs("PID", "AUTO := a, PV := 3.0, SP := 1.0, KP := 1.0, TR := 2.0, CYCLE := T#1s");
    assert_eq!(pid, ["0.0", "1.0", "2.0", "3.0"]);
}
