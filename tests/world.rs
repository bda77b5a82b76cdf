//! What lies outside the code at hand: tasks, callbacks, start-up and operators. None of it may leave a false proof.

use crate::support::{Sandbox, plcproj, twincat_pou};

/// `[[a|b]]` reads `a` in the first twin and `b` in the second.
fn twin(text: &str, side: usize) -> String {
    let mut parts = text.split("[[");
    let start = parts.next().unwrap().to_owned();
    parts.fold(start, |done, part| {
        let (choices, rest) = part.split_once("]]").unwrap();
        done + choices.split('|').nth(side).unwrap() + rest
    })
}

/// The lines of the divisions that are not proved.
fn open_divisions(sandbox: &Sandbox, arguments: &[&str]) -> Vec<u64> {
    let report = sandbox.report(&[arguments, &["--strict", "--dialect", "codesys"]].concat());
    let findings = report["findings"].as_array().unwrap();
    assert!(findings.iter().all(|it| it["severity"] != "error" || it["rule"] == "division-by-zero"), "{findings:#?}");
    findings.iter().filter(|it| it["rule"] == "division-by-zero").map(|it| it["line"].as_u64().unwrap()).collect()
}

/// The division on the line marked `(*!*)` is open in the first twin, with `--confirm` too, and proved in the second.
#[track_caller]
fn breaks_the_proof(text: &str) {
    let marked: Vec<u64> = (1..).zip(text.lines()).filter(|it| it.1.contains("(*!*)")).map(|it| it.0).collect();
    let [faulty, sound] = [0, 1].map(|side| Sandbox::with("main.st", twin(text, side)));
    assert_eq!(open_divisions(&faulty, &["main.st"]), marked, "faulty twin");
    assert_eq!(open_divisions(&faulty, &["main.st", "--confirm"]), marked, "faulty twin, confirmed");
    assert_eq!(open_divisions(&sound, &["main.st"]), [0; 0], "sound twin");
}

/// `Sense` has a task of its own in the first twin, and shares that of `Main` in the second.
fn in_two_tasks(text: &str) -> String {
    format!(
        "{text}
        CONFIGURATION Plant RESOURCE Cpu ON PLC
        TASK Quick(INTERVAL := T#2ms, PRIORITY := 1); TASK Slow(INTERVAL := T#50ms, PRIORITY := 7);
        PROGRAM First WITH [[Quick|Slow]] : Sense; PROGRAM Second WITH Slow : Main;
        END_RESOURCE END_CONFIGURATION"
    )
}

#[test]
fn another_task_changes_a_global_instance_after_its_test() {
    breaks_the_proof(&in_two_tasks(
        "FUNCTION_BLOCK Meter VAR_INPUT raw : INT; END_VAR VAR_OUTPUT flow : INT; END_VAR flow := raw; END_FUNCTION_BLOCK
        VAR_GLOBAL inlet : Meter; END_VAR
        PROGRAM Sense VAR pulses AT %IW0 : INT; END_VAR inlet(raw := pulses); END_PROGRAM
        PROGRAM Main VAR_OUTPUT wait : INT; END_VAR
        IF inlet.flow > 0 THEN wait := 900 / inlet.flow; END_IF; (*!*)
        END_PROGRAM",
    ));
}

#[test]
fn another_task_changes_what_an_in_out_is_bound_to() {
    breaks_the_proof(&in_two_tasks(
        "VAR_GLOBAL flow : INT; END_VAR
        FUNCTION Delay : INT VAR_IN_OUT rate : INT; END_VAR
        IF rate > 0 THEN Delay := 900 / rate; END_IF; (*!*)
        END_FUNCTION
        PROGRAM Sense VAR pulses AT %IW0 : INT; END_VAR flow := pulses; END_PROGRAM
        PROGRAM Main VAR_OUTPUT wait : INT; END_VAR wait := Delay(flow); END_PROGRAM",
    ));
}

#[test]
fn another_task_writes_an_overlapping_address() {
    breaks_the_proof(&in_two_tasks(
        "PROGRAM Sense VAR low AT %MB0 : BYTE; END_VAR low := 0; END_PROGRAM
        PROGRAM Main VAR lanes AT %MW0 : INT; END_VAR VAR_OUTPUT each : INT; END_VAR
        IF lanes > 0 THEN each := 900 / lanes; END_IF; (*!*)
        END_PROGRAM",
    ));
}

#[test]
fn a_program_without_a_task_runs_beside_the_others() {
    breaks_the_proof(
        "VAR_GLOBAL flow : INT; END_VAR
        PROGRAM Sense VAR pulses AT %IW0 : INT; END_VAR flow := pulses; END_PROGRAM
        PROGRAM Main VAR_OUTPUT wait : INT; END_VAR
        IF flow > 0 THEN wait := 900 / flow; END_IF; (*!*)
        END_PROGRAM
        CONFIGURATION Plant RESOURCE Cpu ON PLC TASK Quick(INTERVAL := T#2ms, PRIORITY := 1);
        PROGRAM First WITH Quick : Sense; PROGRAM Second [[|WITH Quick]] : Main; END_RESOURCE END_CONFIGURATION",
    );
}

#[test]
fn a_callback_sees_the_state_in_the_middle_of_a_cycle() {
    breaks_the_proof(
        "VAR_GLOBAL oven : Oven; END_VAR
        FUNCTION Announce : INT Announce := [[oven.Share()|0]]; END_FUNCTION
        FUNCTION_BLOCK Oven VAR trays : INT := 3; END_VAR VAR_OUTPUT shown : INT; END_VAR
        METHOD Share : INT Share := 60 / trays; END_METHOD (*!*)
        trays := 0; shown := Announce(); trays := 3;
        END_FUNCTION_BLOCK
        PROGRAM Main oven(); END_PROGRAM",
    );
}

#[test]
fn a_method_that_nobody_calls_may_run_between_cycles() {
    breaks_the_proof(
        "FUNCTION_BLOCK Feeder VAR lanes : INT := 2; END_VAR VAR_OUTPUT each : INT; END_VAR
        METHOD Close lanes := [[0|1]]; END_METHOD
        each := 60 / lanes; (*!*)
        END_FUNCTION_BLOCK
        PROGRAM Main VAR left : Feeder; END_VAR left(); END_PROGRAM",
    );
}

#[test]
fn an_exception_leaves_a_callee_half_way() {
    breaks_the_proof(
        "FUNCTION_BLOCK Reader VAR_INPUT source : POINTER TO INT; END_VAR VAR_OUTPUT size : INT := 1; last : INT; END_VAR
        size := 0; last := source^; size := 1;
        END_FUNCTION_BLOCK
        PROGRAM Main VAR_INPUT cell : POINTER TO INT; END_VAR VAR r : Reader; END_VAR VAR_OUTPUT q : INT; END_VAR
        [[__TRY|]] r(source := cell); [[__CATCH q := 0; __ENDTRY|]]
        q := 60 / r.size; (*!*)
        END_PROGRAM",
    );
}

#[test]
fn the_values_of_a_declaration_come_after_fb_init() {
    breaks_the_proof(
        "FUNCTION_BLOCK Gear VAR_INPUT teeth : INT; END_VAR
        METHOD FB_init : BOOL VAR_INPUT bInitRetains, bInCopyCode : BOOL; END_VAR teeth := 30; END_METHOD
        END_FUNCTION_BLOCK
        PROGRAM Main VAR drive : Gear := (teeth := [[0|12]]); END_VAR VAR_OUTPUT pitch : INT; END_VAR
        [[|IF drive.teeth > 0 THEN]] pitch := 360 / drive.teeth; [[|END_IF;]] (*!*)
        END_PROGRAM",
    );
}

#[test]
fn the_project_can_put_any_number_into_an_enumeration() {
    breaks_the_proof(
        "TYPE Gearing : (Single := 1, Double := 2); END_TYPE
        VAR_GLOBAL gearing : Gearing; END_VAR
        PROGRAM Load VAR_INPUT stored : INT; END_VAR gearing := [[stored|Gearing.Double]]; END_PROGRAM
        PROGRAM Main VAR_OUTPUT step : INT; END_VAR
        step := 360 / TO_INT(gearing); (*!*)
        END_PROGRAM",
    );
}

#[test]
fn an_assumption_does_not_bind_the_projects_own_calls() {
    let text = "FUNCTION_BLOCK Split VAR_INPUT ways : INT; END_VAR VAR_OUTPUT part : INT; END_VAR
        part := 60 / ways;
        END_FUNCTION_BLOCK
        PROGRAM Main VAR s : Split; END_VAR s(ways := [[0|3]]); END_PROGRAM";
    let open = [0, 1].map(|side| {
        let sandbox = Sandbox::with("main.st", twin(text, side));
        open_divisions(sandbox.write("scanproof.toml", "[assume]\n\"Split.ways\" = \"1..8\"\n"), &["main.st"])
    });
    assert_eq!(open, [vec![2], vec![]]);
}

#[test]
fn a_library_declaration_is_unknown_code() {
    let sandbox = Sandbox::with("main.st", "PROGRAM Main VAR_OUTPUT q : INT; END_VAR q := 60 / Axes(); END_PROGRAM");
    sandbox.write("axes.st", "FUNCTION Axes : INT END_FUNCTION");
    let report = sandbox.report(&["main.st", "--library", "axes.st", "--strict"]);
    let division = report["findings"].as_array().unwrap().iter().find(|it| it["rule"] == "division-by-zero");
    assert_eq!(division.unwrap()["severity"], "note");
}

#[test]
fn a_visualization_writes_what_it_assigns_and_not_what_it_shows() {
    let open = ["MAIN.lanes := 0;", "MAIN.each := MAIN.lanes;"].map(|snippet| {
        let sandbox = Sandbox::with("line.plcproj", plcproj(&["MAIN.TcPOU", "Panel.TcVIS"]));
        let declaration = "PROGRAM MAIN VAR lanes : INT := 2; each : INT; END_VAR";
        sandbox.write("MAIN.TcPOU", twincat_pou("MAIN", declaration, "each := 60 / lanes;"));
        let action = format!(r#"<o t="STSnippetInputAction"><v n="STSnippet">"{snippet}"</v></o>"#);
        sandbox.write("Panel.TcVIS", format!(r#"<TcPlcObject><Visu Name="Panel">{action}</Visu></TcPlcObject>"#));
        open_divisions(&sandbox, &["."]).len()
    });
    assert_eq!(open, [1, 0]);
}

#[test]
fn a_missing_visualization_is_no_error() {
    let sandbox = Sandbox::with("line.plcproj", plcproj(&["MAIN.TcPOU", "Panel.TcVIS"]));
    sandbox.write("MAIN.TcPOU", twincat_pou("MAIN", "PROGRAM MAIN VAR_OUTPUT q : INT; END_VAR", "q := 1;"));
    assert_eq!(sandbox.run(&["check", "."]).status, 0);
}

/// The exit status of `prove` for each twin.
fn proofs(text: &str, pou: &str, property: &str) -> [i32; 2] {
    let arguments = ["prove", "main.st", "--dialect", "codesys", "--pou", pou, "--always", property];
    [0, 1].map(|side| Sandbox::with("main.st", twin(text, side)).run(&arguments).status)
}

#[test]
fn a_proof_does_not_survive_another_task() {
    let text = in_two_tasks(
        "VAR_GLOBAL raise : BOOL; END_VAR
        PROGRAM Sense raise := NOT raise; END_PROGRAM
        PROGRAM Main VAR_OUTPUT up, down : BOOL; END_VAR up := raise; down := NOT raise; END_PROGRAM",
    );
    assert_eq!(proofs(&text, "Main", "NOT (up AND down)"), [3, 0]);
}

#[test]
fn a_proof_on_a_block_covers_its_instances() {
    let heir = "FUNCTION_BLOCK Gate VAR_OUTPUT open : BOOL; END_VAR
        METHOD Wanted : BOOL Wanted := FALSE; END_METHOD open := Wanted(); END_FUNCTION_BLOCK
        FUNCTION_BLOCK Hatch EXTENDS Gate METHOD Wanted : BOOL Wanted := TRUE; END_METHOD SUPER^(); END_FUNCTION_BLOCK
        PROGRAM Main VAR door : [[Hatch|Gate]]; END_VAR door(); END_PROGRAM";
    assert_eq!(proofs(heir, "Gate", "NOT open"), [1, 0]);
    let preset = "FUNCTION_BLOCK Gate VAR_INPUT shut : BOOL; END_VAR VAR_OUTPUT open : BOOL; END_VAR
        open := open AND NOT shut; END_FUNCTION_BLOCK
        PROGRAM Main VAR door : Gate [[:= (open := TRUE)|]]; END_VAR door(); END_PROGRAM";
    assert_eq!(proofs(preset, "Gate", "NOT open"), [3, 0]);
}

#[test]
fn fb_init_costs_a_proof_only_what_it_writes() {
    let text = "FUNCTION_BLOCK Gate VAR_INPUT shut : SAFEBOOL; END_VAR VAR_OUTPUT open, ready : BOOL; END_VAR
        METHOD FB_init : BOOL VAR_INPUT bInitRetains, bInCopyCode : BOOL; END_VAR [[open|ready]] := TRUE; END_METHOD
        open := open AND NOT shut; END_FUNCTION_BLOCK
        PROGRAM Main VAR door : Gate; END_VAR door(); END_PROGRAM";
    assert_eq!(proofs(text, "Main", "NOT door.open"), [1, 0]);
}
