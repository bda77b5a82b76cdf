//! No PLC code is passed over in silence.

use crate::support::{CLEAN, Sandbox, export, files_with, loud, plcproj, twincat_pou};

const BINARY: &str = "PK\u{3}\u{4}\0\0\0\0\u{1}\u{2}";

const UNREAD: [(&str, &str, &str); 13] = [
    ("line.L5X", "<RSLogix5000Content/>", "Rockwell"),
    ("line.ACD", BINARY, "Save As"),
    ("Main.xml", r#"<?xml version="1.0"?><Document><Engineering/><SW.Blocks.OB/></Document>"#, "Siemens"),
    ("Valve.SCL", "FUNCTION_BLOCK \"Valve\"", "Siemens"),
    ("Recipe.db", "DATA_BLOCK \"Recipe\"", "Siemens"),
    ("pump.xst", "<STExchangeFile><program/></STExchangeFile>", "Schneider"),
    ("Global.var", "(* Shared *)\nVAR\n level : INT;\nEND_VAR", "B&R"),
    ("main.ld", "PROGRAM main VAR x : BOOL; END_VAR {\"rungs\": []} END_PROGRAM", "OpenPLC"),
    ("project.json", r#"{"meta": {"type": "plc-project"}}"#, "OpenPLC"),
    ("all.export", "<ExportFile/>", "Export PLCopenXML"),
    ("plant.project", BINARY, "Export PLCopenXML"),
    ("Split.txt", "PROGRAM Split VAR n : INT; END_VAR n := 8;", "rename it"),
    ("Task.xml", "<RTACModule/>", "RTAC"),
];

#[test]
fn each_format_without_a_reader_gets_a_warning_that_says_what_to_do() {
    for (name, content, says) in UNREAD {
        let (sandbox, path) = (Sandbox::with("ours/blink.st", CLEAN), format!("theirs/{name}"));
        let run = sandbox.write(&path, content).run(&["check", "--format", "json"]);
        assert_eq!((run.status, files_with(&run.json(), "not-analyzed")), (1, vec![&*path]), "{run:?}");
        assert!(run.json()["findings"][0]["message"].as_str().unwrap().contains(says), "{run:?}");
        for alone in ["theirs", &path] {
            let run = sandbox.run(&["check", alone]);
            assert!(run.status == 2 && (run.stdout + &run.stderr).contains(says), "{name} as {alone}");
        }
    }
}

#[test]
fn files_that_only_share_an_extension_are_left_alone() {
    let sandbox = Sandbox::with("blink.st", CLEAN);
    for (name, content) in [
        ("link.ld", "MEMORY { FLASH : ORIGIN = 0 }"),
        ("notes.txt", "Program notes: the function of each type is below."),
        ("other/XRef.db", BINARY),
        ("other/gui.pro", "QT += widgets"),
        ("project.json", "{}"),
        ("word.xml", "<Document><Body/></Document>"),
        ("tool.py", "class Program: pass"),
        ("plant.project", BINARY),
    ] {
        sandbox.write(name, content);
    }
    assert_eq!(loud(&sandbox.report(&[])), []);
}

#[test]
fn the_warning_is_in_every_format_and_can_be_excluded_or_accepted() {
    let sandbox = Sandbox::with("blink.st", CLEAN);
    sandbox.write("theirs/line.L5X", "<RSLogix5000Content/>");
    for format in ["text", "concise", "json", "sarif", "junit", "gitlab", "github", "html"] {
        let text = sandbox.run(&["check", "--format", format]).stdout;
        assert!(text.contains("theirs/line.L5X") && text.contains("Rockwell Logix export, which"), "{format}");
    }
    sandbox.run(&["check", "--write-baseline", "known.json"]);
    sandbox.write("theirs/new.L5X", "<RSLogix5000Content/>");
    assert_eq!(files_with(&sandbox.report(&["--baseline", "known.json"]), "not-analyzed"), ["theirs/new.L5X"]);
    for configuration in ["exclude.paths = ['theirs']", "rules.not-analyzed = 'off'"] {
        assert_eq!(sandbox.write("scanproof.toml", configuration).run(&["check"]).status, 0, "{configuration}");
    }
}

#[test]
fn a_body_that_is_skipped_or_partial_is_a_finding() {
    let skipped = twincat_pou("Odd", "PROGRAM Odd", "").replace("<ST><![CDATA[]]></ST>", "<UML/>");
    let sandbox = Sandbox::with("Odd.TcPOU", skipped);
    sandbox.write("jump.st", "PROGRAM Jump VAR_OUTPUT q : INT; END_VAR\nq := 1;\nq := q + ;\nEND_PROGRAM");
    let report = sandbox.report(&["--select", "not-analyzed"]);
    assert_eq!((files_with(&report, "not-analyzed"), loud(&report)[1].1), (vec!["Odd.TcPOU", "jump.st"], 3));
    assert_eq!(loud(&sandbox.write("scanproof.toml", "exclude.pous = ['Odd', 'Jump']").report(&[])), []);
}

#[test]
fn a_conflict_marker_is_an_error_and_the_other_files_are_checked() {
    let conflict = |side: &str| format!("<<<<<<< HEAD\r\n{side}\r\n=======\r\n{side}\r\n>>>>>>> feature\r\n");
    let object = twincat_pou("Bad", "PROGRAM Bad", ";");
    for (name, content) in [
        ("plant.xml", conflict(&export("Bad", "q := 1;"))),
        ("inner.xml", export("Bad", &format!("<![CDATA[\n{}]]>", conflict("q := 1;")))),
        ("bad.st", conflict("PROGRAM Bad END_PROGRAM")),
        ("Bad.TcPOU", conflict(&object)),
    ] {
        let run = Sandbox::with("blink.st", CLEAN).write(name, content).run(&["check", "--format", "json"]);
        assert!(run.status == 2 && run.stderr.contains(name) && run.stderr.contains("conflict marker"), "{run:?}");
        assert_eq!(run.json()["bodies"][0]["pou"], "Blink");
    }
    let decorated = format!("(*\n<<<<<<<<<< note\n=======\n>>>>>>>>>>\n*)\n{CLEAN}");
    assert_eq!(Sandbox::with("blink.st", decorated).run(&["check"]).status, 0);
}

#[test]
fn a_damaged_export_or_twincat_object_never_passes_for_other_xml() {
    let half_merged = format!("<<<<<<< HEAD\n{}", export("Bad", "q := 1;"));
    for (name, content) in [("plant.xml", &*half_merged), ("Bad.TcPOU", "<html/>"), ("Bad.TcPOU", BINARY)] {
        let sandbox = Sandbox::with("App.plcproj", plcproj(&["Bad.TcPOU"]));
        let run =
            sandbox.write("Bad.TcPOU", twincat_pou("Bad", "PROGRAM Bad", ";")).write(name, content).run(&["check"]);
        assert!(run.status == 2 && run.stderr.contains(name), "{run:?}");
    }
}

#[test]
fn what_an_ignore_file_hides_is_counted() {
    let sandbox = Sandbox::with(".ignore", "*.xml");
    sandbox.write("exports/plant.xml", export("Main", "q := 1;")).write("exports/pom.xml", "<project/>");
    let alone = sandbox.run(&["check", "exports"]);
    assert!(alone.stderr.contains("no PLC file found") && alone.stderr.contains("Ignored 1 PLC file "), "{alone:?}");
    let beside = sandbox.write("exports/blink.st", CLEAN).run(&["check", "exports"]);
    assert!(beside.status == 0 && beside.stderr.contains("Ignored 1 PLC file "), "{beside:?}");
    assert!(!sandbox.run(&["check", "exports", "exports/plant.xml"]).stderr.contains("Ignored"));
}
