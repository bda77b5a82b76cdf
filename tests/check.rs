//! `check`: projects, exit statuses and what goes where.

use serde_json::json;

use crate::support::{Run, Sandbox, fixture, loud};

const UNGUARDED: &str = "PROGRAM Main
VAR_INPUT total, parts : INT; END_VAR
VAR_OUTPUT each : INT; END_VAR
each := total / parts;
END_PROGRAM
";

#[test]
fn a_folder_without_plc_files_is_an_error() {
    let run = Sandbox::with("pom.xml", "<project><modelVersion/></project>").run(&["check"]);
    assert_eq!((run.status, run.stderr.as_str()), (2, "error: no PLC file found\n"));
}

#[test]
fn a_sound_project_is_quiet() {
    let run = Sandbox::new().run(&["check", &fixture("plant"), "--fail-on", "note"]);
    assert_eq!((run.status, run.stdout.as_str()), (0, ""));
    assert!(run.stderr.starts_with("Analyzed 3 bodies: 0 errors, 0 warnings, 0 notes."), "{run:?}");
}

#[test]
fn a_finding_in_an_export_has_its_place_in_the_file_and_in_the_ide() {
    let report = Sandbox::new().report(&[&fixture("mixer.xml")]);
    assert_eq!(loud(&report), [("index-out-of-bounds", 30)]);
    let finding = &report["findings"][0];
    assert_eq!(
        (&finding["pou"], &finding["language"], &finding["body_line"]),
        (&json!("History"), &json!("ST"), &json!(1))
    );
    assert_eq!(report["checks"]["index-out-of-bounds"]["suspect"], 1);
}

#[test]
fn text_shows_decoded_code_at_the_position_of_its_markup() {
    let line = "<pou name='P' pouType='program'><interface><outputVars><variable name='q'><type><BOOL/></type>\
        </variable></outputVars></interface><body><ST><xhtml>(* é *) q := 1 &lt; 2 &amp; 7 / 0 &gt; 1;</xhtml></ST></body></pou>";
    let sandbox = Sandbox::with("p.xml", format!("<project><types><pous>\r\n{line}\r\n</pous></types></project>"));
    let run = sandbox.run(&["check", "p.xml"]);
    assert!(run.stdout.contains("q := 1 < 2 & 7 / 0 > 1;"), "{run:?}");
    let column = sandbox.report(&["p.xml"])["findings"][0]["column"].as_u64().unwrap() as usize;
    let marked: String = line.chars().skip(column - 1).collect();
    assert!(marked.starts_with("7 / 0") || marked.starts_with("0 &gt;"), "{marked}");
    assert!(run.stdout.contains(&format!("p.xml:2:{column}")), "{run:?}");
}

#[test]
fn the_exit_status_follows_fail_on_and_the_selection() {
    let sandbox = Sandbox::with("main.st", UNGUARDED);
    let status = |flags: &[&str]| sandbox.run(&[&["check"], flags].concat()).status;
    assert_eq!(status(&[]), 1);
    assert_eq!(status(&["--fail-on", "error"]), 0);
    assert_eq!(status(&["--ignore", "division-by-zero"]), 0);
    assert_eq!(status(&["--select", "overflow,dead-store"]), 0);
    assert_eq!(status(&["--select", "no-such-rule"]), 2);
}

#[test]
fn unproven_checks_are_notes_and_only_with_strict() {
    let sandbox = Sandbox::with("main.st", UNGUARDED.replace("total / parts", "total + parts"));
    assert_eq!(sandbox.report(&[])["findings"], json!([]));
    let strict = sandbox.report(&["--strict"]);
    assert_eq!(
        (&strict["findings"][0]["rule"], &strict["findings"][0]["severity"]),
        (&json!("overflow"), &json!("note"))
    );
}

#[test]
fn a_malformed_file_is_named_and_the_rest_of_the_batch_is_reported() {
    let sandbox = Sandbox::with("main.st", UNGUARDED);
    sandbox.write("broken.xml", "<project><types><pous>\n<pou name='P'>\n</pous></types></project>");
    let run = sandbox.run(&["check", "--format", "json"]);
    assert_eq!(run.status, 2);
    assert!(run.stderr.contains("broken.xml:3:"), "{run:?}");
    assert_eq!(loud(&run.json()), [("division-by-zero", 4)]);
}

#[test]
fn a_syntax_error_in_one_pou_leaves_the_others_analyzed() {
    let report =
        Sandbox::with("main.st", format!("{UNGUARDED}PROGRAM Other\nIF THEN\nEND_IF;\nEND_PROGRAM\n")).report(&[]);
    assert_eq!(loud(&report), [("division-by-zero", 4), ("syntax-error", 7)]);
    assert_eq!(
        (&report["bodies"][0]["status"], &report["bodies"][1]["status"]),
        (&json!("analyzed"), &json!("partial"))
    );
}

#[test]
fn files_that_repeat_a_name_each_keep_their_own() {
    let project = |divisor: u8| {
        format!(
            "FUNCTION Parts : INT\nParts := {divisor};\nEND_FUNCTION\n\
             PROGRAM Main\nVAR_OUTPUT each : INT; END_VAR\neach := 100 / Parts();\nEND_PROGRAM\n"
        )
    };
    let sandbox = Sandbox::with("a.st", project(4));
    let report = sandbox.write("b.st", project(0)).report(&[]);
    assert_eq!((loud(&report), &report["findings"][0]["file"]), (vec![("division-by-zero", 6)], &json!("b.st")));
}

#[test]
fn a_library_supplies_what_is_missing_and_is_not_reported_on() {
    let sandbox = Sandbox::with("app/main.st", UNGUARDED.replace("/ parts", "/ Parts()").replace(", parts", ""));
    sandbox.write("lib/parts.st", "FUNCTION Parts : INT\nVAR unused : INT; END_VAR\nParts := 0;\nEND_FUNCTION");
    assert_eq!(sandbox.report(&["app"])["findings"][0]["rule"], "missing-library");
    assert_eq!(loud(&sandbox.report(&["app", "--library", "lib"])), [("division-by-zero", 4)]);
}

#[test]
fn the_report_is_the_same_for_any_number_of_threads() {
    let report = |jobs| Sandbox::new().report(&[&fixture(""), "--strict", "--jobs", jobs]);
    assert!(!loud(&report("1")).is_empty());
    assert_eq!(report("1"), report("4"));
}

#[test]
fn color_needs_a_terminal_or_a_request_and_no_color_wins() {
    let sandbox = Sandbox::with("main.st", UNGUARDED);
    let colored = |variables: &[(&str, &str)]| {
        Run::of(sandbox.command(&["check"]).envs(variables.iter().copied())).stdout.contains('\x1b')
    };
    assert!(!colored(&[]));
    assert!(colored(&[("CLICOLOR_FORCE", "1")]));
    assert!(!colored(&[("CLICOLOR_FORCE", "1"), ("NO_COLOR", "1")]));
}

#[test]
fn a_closed_pipe_ends_the_output_quietly() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let sandbox = Sandbox::with("main.st", UNGUARDED);
    let run = Run::of(sandbox.command(&["check"]).stdout(writer));
    assert_eq!(run.status, 1);
    assert!(run.stderr.starts_with("Analyzed 1 body") && run.stderr.lines().count() == 1, "{run:?}");
}

#[test]
fn a_name_in_capitals_is_a_library_constant_only_in_an_export_that_lacks_a_library() {
    let export = |ty: &str| {
        format!(
            "<project><types><pous><pou name='P' pouType='program'><interface><outputVars>\
             <variable name='level'><type>{ty}</type></variable><variable name='n'><type><INT/></type></variable>\
             </outputVars></interface><body><ST>n := MAX_LEVEL;</ST></body></pou></pous></types></project>"
        )
    };
    assert_eq!(loud(&Sandbox::with("p.xml", export("<INT/>")).report(&[])), [("undefined-name", 1)]);
    assert_eq!(loud(&Sandbox::with("p.xml", export("<derived name='LOGLEVEL'/>")).report(&[])), []);
}

#[test]
fn the_log_names_each_query_and_each_limit_that_is_hit() {
    let sandbox = Sandbox::new();
    let nest = format!("{}n := n + 1;{}", "WHILE n < 3 DO ".repeat(12), " END_WHILE;".repeat(12));
    sandbox.write("deep.st", format!("PROGRAM Deep VAR_OUTPUT n : INT; END_VAR {nest} END_PROGRAM"));
    let log = |filter| {
        let output = sandbox.command(&["check", "deep.st"]).env("SCANPROOF_LOG", filter).output().unwrap();
        String::from_utf8(output.stderr).unwrap()
    };
    let lines = log("scanproof=debug");
    assert!(lines.contains("lower{pou=Deep}") && lines.contains("the run loses precision"), "{lines}");
    assert!(log("a=b=c").contains("SCANPROOF_LOG is no filter"));
}
