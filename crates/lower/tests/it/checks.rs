use scanproof_base::Dialect::{self, Codesys, Iec};
use scanproof_ir::{Fit, Op};

use crate::{instructions, main_of};

const VARIABLES: &str = "i : INT; u : UINT; d : DINT; w : WORD; b : BYTE; r : REAL; l : LREAL; t : TIME; ok : BOOL;
    items : ARRAY[1..3] OF INT; digit : INT(0..9); p : POINTER TO INT;";

#[track_caller]
fn checks(dialect: Dialect, code: &str) -> Vec<String> {
    instructions(dialect, &main_of(VARIABLES, code), |op| match op {
        Op::Compute { fit, .. } if *fit != Fit::Unchecked => Some(format!("{fit:?}")),
        _ => op.check_kind().map(|kind| scanproof_rules::Rule::of_check(kind).to_string()),
    })
}

#[test]
fn stored_arithmetic_is_one_check_and_a_promoted_quotient_is_cut_back() {
    assert_eq!(checks(Codesys, "i := i + 1;"), ["Overflow: i + 1"]);
    assert_eq!(checks(Codesys, "u := i - 1;"), ["Overflow: i - 1"]);
    assert_eq!(checks(Codesys, "i := d * 2;"), ["Overflow: d * 2", "ImplicitNarrowing: d * 2"]);
    assert_eq!(checks(Codesys, "i := i MOD 2;"), ["division-by-zero: i MOD 2", "Overflow: i MOD 2"]);
}

#[test]
fn bit_strings_times_and_changes_of_sign_alone_are_no_checks() {
    let code =
        "w := w + 1; t := t - T#1s; i := w; w := i; ok := INT_TO_BOOL(i); b := WORD_TO_BYTE(w); d := i; r := 0.1;";
    assert!(checks(Iec, code).is_empty());
}

#[test]
fn narrowing_is_marked_by_who_asked_for_it() {
    let found = checks(Iec, "i := d; i := DINT_TO_INT(d); i := r; r := l; r := LREAL_TO_REAL(l);");
    assert_eq!(
        found,
        ["ImplicitNarrowing: d", "ExplicitNarrowing: DINT_TO_INT(d)", "ImplicitNarrowing: r", "ImplicitNarrowing: l"]
    );
}

#[test]
fn folding_keeps_every_division_and_index_and_each_failing_check() {
    let found = checks(
        Iec,
        "i := 8 / 2; i := items[4]; i := 30000 + 30000; i := INT#30000 * 2; r := SQRT(4.0); r := SQRT(-4.0);",
    );
    let expected = [
        "division-by-zero: 8 / 2",
        "index-out-of-bounds: 4",
        "Overflow: 30000 + 30000",
        "Overflow: INT#30000 * 2",
        "invalid-argument: SQRT(-4.0)",
    ];
    assert_eq!(found, expected);
}

#[test]
fn subranges_pointers_and_arguments_are_checked() {
    let found = checks(Iec, "digit := p^; w := SHL(w, i); w := SHL(w, 3); i := LIMIT(0, i, 9);");
    assert_eq!(found, ["null-dereference: p^", "overflow: p^", "invalid-argument: SHL(w, i)"]);
}
