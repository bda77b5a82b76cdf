//! `prove`, `invariants`, properties in `check`, and `check --confirm`.

use serde_json::json;

use crate::support::{Sandbox, fixture, loud};

const HOIST: &str = "PROGRAM Hoist
VAR_INPUT raise, lower : BOOL; END_VAR
VAR_OUTPUT up, down : BOOL; END_VAR
// PROPERTY
up := raise;
down := lower;
END_PROGRAM
";

fn text_of(name: &str) -> String {
    std::fs::read_to_string(fixture(&format!("proofs/{name}"))).unwrap()
}

#[test]
fn the_fixtures_keep_their_properties() {
    for name in ["emergency_stop.st", "interlock.xml", "traffic_light.st"] {
        let report = Sandbox::new().report(&[&fixture(&format!("proofs/{name}"))]);
        assert_eq!((loud(&report), &report["errors"]), (vec![], &json!([])), "{name}");
    }
}

#[test]
fn a_witness_replays_in_the_simulator() {
    let sound = text_of("emergency_stop.st");
    let sandbox = Sandbox::with("sound.st", &sound);
    sandbox.write("faulty.st", sound.replace("ELSIF NOT S_EStopIn THEN DiagCode := WAIT_FOR_RELEASE_1;", ""));
    let prove = |file| {
        sandbox.run(&[
            "prove",
            file,
            "--pou",
            "EmergencyStop",
            "--always",
            "S_EStopIn OR NOT S_EStopOut",
            "--witness",
            "w.csv",
        ])
    };
    assert_eq!(prove("sound.st").status, 0);
    assert!(!sandbox.path("w.csv").exists());
    let violated = prove("faulty.st");
    assert_eq!(violated.status, 1, "{violated:?}");
    assert!(violated.stdout.ends_with("replay: scanproof simulate faulty.st --pou EmergencyStop --inputs w.csv\n"));
    let replay = sandbox.run(&[
        "simulate",
        "faulty.st",
        "--pou",
        "EmergencyStop",
        "--inputs",
        "w.csv",
        "--format",
        "csv",
        "--variable",
        "S_EStopIn",
        "--variable",
        "S_EStopOut",
    ]);
    assert_eq!(replay.stdout.lines().last(), Some("4,FALSE,TRUE"));
}

#[test]
fn what_cannot_be_decided_has_a_status_of_its_own() {
    let sandbox = Sandbox::with("a.st", "FUNCTION F : REAL VAR_INPUT x : REAL; END_VAR F := COS(x); END_FUNCTION");
    let run = sandbox.run(&["prove", "a.st", "--pou", "F", "--always", "NOT (F > 2.0)"]);
    assert_eq!((run.status, run.stdout.as_str()), (3, "unknown: it depends on the result of COS\n"));
}

#[test]
fn a_bad_expression_is_pointed_at() {
    let sandbox = Sandbox::with("hoist.st", HOIST);
    for (expression, expected) in [
        ("up AND dwon", "  up AND dwon\n         ^^^^\n"),
        ("up AND", "in --always"),
        ("1 + 1", "must be a BOOL"),
        ("(up := TRUE)", "must not assign"),
    ] {
        let run = sandbox.run(&["prove", "hoist.st", "--pou", "Hoist", "--always", expression]);
        assert!(run.status == 2 && run.stderr.contains(expected), "{run:?}");
    }
    for flags in [["--variable", "upp"], ["--variable", "up OR down"], ["--when", "raise ="]] {
        let run = sandbox.run(&[&["invariants", "hoist.st", "--pou", "Hoist"], &flags[..]].concat());
        assert!(run.status == 2 && run.stderr.contains(flags[0]), "{run:?}");
    }
}

#[test]
fn invariants_come_as_text_and_as_json() {
    let (sandbox, file) = (Sandbox::new(), fixture("proofs/interlock.xml"));
    let arguments = ["invariants", &file, "--pou", "Conveyor", "--variable", "FORWARD", "--when", "NOT reverse"];
    assert_eq!(
        sandbox.run(&arguments).stdout,
        "when NOT reverse\n    forward := (start_forward OR forward) AND NOT stop\n"
    );
    let then = json!([{"variable": "forward", "value": "(start_forward OR forward) AND NOT stop"}]);
    assert_eq!(
        sandbox.run(&[&arguments[..], &["--format", "json"]].concat()).json(),
        json!({"version": 1, "invariants": [{"when": "NOT reverse", "then": then}], "left_out": []})
    );
}

#[test]
fn check_proves_the_properties_in_comments() {
    for comment in [
        "// scanproof: always NOT (up AND down)",
        "{scanproof: always NOT (up AND down) -- one way}",
        "(* scanproof: always NOT up\n OR NOT down *)",
    ] {
        let faulty = HOIST.replace("// PROPERTY", comment);
        let report = Sandbox::with("hoist.st", &faulty).report(&[]);
        assert_eq!(loud(&report), [("violated-property", 4)], "{comment}");
        assert_eq!(report["findings"][0]["witness"]["inputs"], "cycle,raise,lower\n1,TRUE,TRUE\n");
        assert_eq!(loud(&Sandbox::with("hoist.st", faulty.replace(":= lower", ":= lower AND NOT up")).report(&[])), []);
    }
}

#[test]
fn a_property_is_found_wherever_it_stands_in_a_pou() {
    let property = "// scanproof: always NOT (up AND down)\n";
    for before in ["PROGRAM Hoist", "VAR_INPUT", "VAR_OUTPUT", "up := raise", "END_PROGRAM"] {
        let report = Sandbox::with("hoist.st", HOIST.replacen(before, &format!("{property}{before}"), 1)).report(&[]);
        assert_eq!(loud(&report).len(), 1, "before {before}");
    }
    let ladder = text_of("interlock.xml").replace("always NOT (forward AND reverse)", "always NOT forward");
    assert_eq!(Sandbox::with("a.xml", ladder).report(&[])["findings"][0]["element"], 30);
}

#[test]
fn a_property_that_cannot_be_read_fails_the_run() {
    let run = Sandbox::with("hoist.st", HOIST.replace("PROPERTY", "scanproof: always up AND dwon")).run(&["check"]);
    assert!(run.status == 2 && run.stderr.contains("hoist.st:4:29: in the property `up AND dwon`"), "{run:?}");
    let sandbox = Sandbox::with("hoist.st", HOIST);
    let run = sandbox.write("scanproof.toml", "[[property]]\npou = \"Hoist\"\nalways = \"up AND\"\n").run(&["check"]);
    assert!(run.status == 2 && run.stderr.contains("scanproof.toml:3:"), "{run:?}");
}

const COUNTER: &str = "PROGRAM Main
VAR_INPUT part_seen : BOOL; END_VAR
VAR_OUTPUT parts : INT; END_VAR
IF part_seen THEN parts := parts + 1; END_IF;
END_PROGRAM
";

#[test]
fn a_confirmed_warning_is_an_error_whose_inputs_replay() {
    let sandbox = Sandbox::with("main.st", COUNTER);
    assert_eq!(sandbox.report(&[])["findings"][0]["severity"], "warning");
    let report = sandbox.report(&["--confirm"]);
    let finding = &report["findings"][0];
    assert_eq!((&finding["severity"], &report["checks"]["overflow"]["failed"]), (&json!("error"), &json!(1)));
    assert_eq!(finding["notes"][1], "  cycles 1..32768: part_seen = TRUE");
    sandbox.write("inputs.csv", finding["witness"]["inputs"].as_str().unwrap());
    let replay = sandbox.run(&["simulate", "main.st", "--pou", "Main", "--inputs", "inputs.csv", "--format", "csv"]);
    assert_eq!(replay.stdout.lines().last(), Some("32768,TRUE,-32768"));
}

#[test]
fn a_proof_removes_a_finding() {
    let text = "FUNCTION F : INT VAR_INPUT a, b : INT; END_VAR IF (a XOR b) <> b THEN F := 1000 / a; ELSE F := 0; END_IF; END_FUNCTION";
    let sandbox = Sandbox::with("f.st", text);
    assert_eq!(loud(&sandbox.report(&[])), [("division-by-zero", 1)]);
    let report = sandbox.report(&["--confirm"]);
    assert_eq!((loud(&report), &report["checks"]["division-by-zero"]["proved"]), (vec![], &json!(1)));
}

#[test]
fn an_overflow_that_needs_extreme_inputs_is_confirmed_only_on_request() {
    let sandbox = Sandbox::with("f.st", "FUNCTION F : INT VAR_INPUT a, b : INT; END_VAR F := a + b; END_FUNCTION");
    assert_eq!(sandbox.report(&["--confirm"])["findings"], json!([]));
    assert_eq!(loud(&sandbox.report(&["--confirm", "--strict"])), [("overflow", 1)]);
}

#[cfg(unix)]
#[test]
fn the_replay_line_can_be_pasted_into_a_shell() {
    let code =
        "PROGRAM Gate VAR_INPUT go : BOOL; END_VAR VAR_OUTPUT open : BOOL; END_VAR open := Same(go); END_PROGRAM";
    let sandbox = Sandbox::with("it's here/gate.st", code);
    sandbox.write("my lib/same.st", "FUNCTION Same : BOOL VAR_INPUT x : BOOL; END_VAR Same := x; END_FUNCTION");
    let question = ["prove", "it's here/gate.st", "--pou", "Gate", "--always", "NOT open", "--witness", "my $in.csv"];
    let flags = ["--dialect", "codesys", "--overflow", "fault", "--library", "my lib"];
    let answer = sandbox.run(&[&question[..], &flags].concat()).stdout;
    let words = answer.lines().find_map(|line| line.strip_prefix("replay: scanproof ")).unwrap();
    assert!(words.ends_with("--dialect codesys --overflow fault --library 'my lib'"), "{words}");
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", &format!("exec \"$0\" {words} --format csv"), env!("CARGO_BIN_EXE_scanproof")]);
    assert_eq!(crate::support::Run::of(shell.current_dir(sandbox.path(""))).stdout, "cycle,go,open\n1,TRUE,TRUE\n");
}
