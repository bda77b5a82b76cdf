//! `--write-baseline` and `--baseline`.

use crate::support::{Run, Sandbox, fixture, loud};

const OLD: &str = "PROGRAM Main
VAR_INPUT x : REAL; END_VAR VAR_OUTPUT p, q : BOOL; END_VAR
VAR spare : INT; END_VAR
p := x * 0.1 = 1.5;
END_PROGRAM
";

fn accepted(file: &str, text: &str) -> Sandbox {
    let sandbox = Sandbox::with(file, text);
    let run = sandbox.run(&["check", "--write-baseline", "baseline.json"]);
    assert!(run.status == 0 && run.stderr.contains("in the baseline"), "{run:?}");
    sandbox
}

#[test]
fn only_new_findings_are_reported_after_the_code_is_laid_out_anew() {
    let sandbox = accepted("plc/main.st", OLD);
    let edited = OLD.replace("p := x * 0.1 = 1.5;", "\n\n  P:=x*0.1=1.5; // known\nq := x * 0.2 = 1.5;");
    sandbox.write("plc/main.st", edited.replace("VAR spare", "VAR extra, spare"));
    assert_eq!(loud(&sandbox.report(&["--baseline", "baseline.json"])), [("unused-variable", 3), ("real-equality", 7)]);
}

#[test]
fn a_baseline_holds_in_a_moved_checkout_and_from_any_folder() {
    let moved = Sandbox::with("checkout/baseline.json", accepted("plc/main.st", OLD).read("baseline.json"));
    moved.write("checkout/plc/main.st", OLD);
    let mut command = moved.command(&["check", "--baseline", "../baseline.json"]);
    assert_eq!(Run::of(command.current_dir(moved.path("checkout/plc"))).status, 0);
    let absolute = moved.path("checkout/plc");
    assert_eq!(moved.run(&["check", absolute.to_str().unwrap(), "--baseline", "checkout/baseline.json"]).status, 0);
}

#[test]
fn a_baseline_survives_a_fresh_export_under_a_new_name() {
    let export = std::fs::read_to_string(fixture("five-languages/ld.xml")).unwrap();
    let export = export.replacen(
        "<variable name=",
        r#"<variable name="spare"><type><INT/></type></variable><variable name="#,
        1,
    );
    let sandbox = accepted("monday.xml", &export);
    sandbox.write("tuesday.xml", export.replace("ocalId=\"", "ocalId=\"70").replace('\n', "\r\n\r\n"));
    assert_eq!(sandbox.run(&["check", "tuesday.xml", "--baseline", "baseline.json"]).status, 0);
    // Beside the file that it was written for, a copy has findings of its own.
    assert_eq!(sandbox.run(&["check", "--baseline", "baseline.json"]).status, 1);
}

#[test]
fn a_run_that_cannot_read_everything_leaves_the_baseline_alone() {
    let sandbox = accepted("main.st", OLD);
    let before = sandbox.read("baseline.json");
    assert_eq!(sandbox.run(&["check", "missing.st", "--write-baseline", "baseline.json"]).status, 2);
    assert_eq!(sandbox.read("baseline.json"), before);
    assert_eq!(std::fs::read_dir(sandbox.path(".")).unwrap().count(), 2);
}

#[test]
fn an_unusable_baseline_is_an_error() {
    let sandbox = Sandbox::with("main.st", OLD);
    for (content, message) in
        [(r#"{"version": 2}"#, "version 1 of the baseline format, not 2"), ("[", "not a baseline")]
    {
        let run = sandbox.write("baseline.json", content).run(&["check", "--baseline", "baseline.json"]);
        assert!(run.status == 2 && run.stderr.contains(message), "{run:?}");
    }
}

#[test]
fn the_stored_form_of_version_1_stays_as_it_is() {
    let stored: serde_json::Value = serde_json::from_str(&accepted("plc/main.st", OLD).read("baseline.json")).unwrap();
    let entry = |rule, code| serde_json::json!({ "file": "plc/main.st", "pou": "Main", "rule": rule, "code": code, "count": 1 });
    let findings = [entry("real-equality", "P := X * 0.1 = 1.5 ;"), entry("unused-variable", "SPARE")];
    assert_eq!(stored, serde_json::json!({ "version": 1, "findings": findings }));
}

#[test]
fn a_baseline_covers_a_finding_that_is_now_shown_at_a_later_read() {
    let code = "FUNCTION F : INT VAR_INPUT a : BOOL; END_VAR VAR t, n : INT; END_VAR
        F := 0; n := 2;
        IF a THEN t := 1; END_IF;
        IF n * 2 < 3 THEN F := t + 1; END_IF;
        F := F + t;
        END_FUNCTION";
    let sandbox = Sandbox::with("f.st", code);
    let check = ["--select", "uninitialized-read", "--baseline", "baseline.json"];
    let baseline = |code| {
        let entry = format!(r#"{{"file":"f.st","pou":"F","rule":"uninitialized-read","code":"{code}","count":1}}"#);
        sandbox.write("baseline.json", format!(r#"{{"version":1,"findings":[{entry}]}}"#));
    };
    baseline("F := 0");
    assert_eq!(loud(&sandbox.report(&check)), [("uninitialized-read", 5)]);
    baseline("IF N * 2 < 3 THEN F := T + 1 ; END_IF ;");
    assert_eq!(loud(&sandbox.report(&check)), []);
}
