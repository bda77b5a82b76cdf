//! Which files make one project.

use crate::support::{CLEAN, Sandbox, export, files_with, loud, plcproj, twincat_pou};

const GLOBALS: &str = "VAR_GLOBAL level AT %IW0 : INT; END_VAR";
const USER: &str = "PROGRAM Main VAR_OUTPUT q : INT; END_VAR q := level; END_PROGRAM";

#[test]
fn text_files_named_together_are_one_project() {
    let sandbox = Sandbox::with("plc/globals.st", GLOBALS);
    sandbox.write("plc/main.st", USER);
    for paths in [&["plc/main.st", "plc/globals.st"][..], &["plc/*.ST"], &["**/*.st"], &["plc", "plc/main.st"]] {
        let report = sandbox.report(paths);
        assert_eq!((loud(&report), report["bodies"].as_array().unwrap().len()), (vec![], 1), "{paths:?}");
    }
    let run = sandbox.run(&["check", "plc/*.il"]);
    assert!(run.status == 2 && run.stderr.contains("no file matches"), "{run:?}");
}

#[test]
fn named_files_keep_their_own_configurations() {
    let sandbox = Sandbox::with("a/main.st", USER);
    sandbox.write("b/main.st", USER).write("a/scanproof.toml", "rules.undefined-name = 'off'");
    assert_eq!(files_with(&sandbox.report(&["a/main.st", "b/main.st"]), "undefined-name"), ["b/main.st"]);
}

#[test]
fn a_linked_file_belongs_to_the_projects_that_list_it() {
    let sandbox = Sandbox::new();
    let lanes = twincat_pou("Lanes", "FUNCTION Lanes : INT VAR spare : INT; END_VAR", "Lanes := belts;");
    let globals = "<TcPlcObject><GVL Name='G'><Declaration>VAR_GLOBAL belts AT %IW0 : INT; END_VAR</Declaration></GVL></TcPlcObject>";
    sandbox.write("Shared/Lanes.TcPOU", lanes);
    for app in ["One", "Two"] {
        sandbox.write(&format!("{app}/App.plcproj"), plcproj(&["G.TcGVL", r"..\Shared\Lanes.TcPOU"]));
        sandbox.write(&format!("{app}/G.TcGVL"), globals);
    }
    for paths in [&["."][..], &["Shared", "One"], &["One/App.plcproj", "Shared/Lanes.TcPOU"]] {
        let report = sandbox.report(paths);
        assert_eq!((loud(&report).len(), files_with(&report, "unused-variable")), (1, vec!["Shared/Lanes.TcPOU"]));
    }
}

#[test]
fn the_parts_of_a_pc_worx_export_do_not_repeat_its_root() {
    let pc_worx = |code| {
        export("Main", code)
            .replace("www.plcopen.org/xml/tc6_0201", "www.kw-software.com/xml/PLCopen/TC6_XML_V10_KW.xsd")
    };
    let sandbox = Sandbox::with("@ROOT.XML", pc_worx("q := 1 / 0;"));
    sandbox.write("POUS.Main.XML", pc_worx("q := 1 / 0;")).write("POUS.Newer.XML", pc_worx("q := 2 / 0;"));
    assert_eq!(files_with(&sandbox.report(&[]), "division-by-zero"), ["@ROOT.XML", "POUS.Newer.XML"]);
    assert_eq!(files_with(&sandbox.report(&["POUS.Main.XML"]), "division-by-zero"), ["POUS.Main.XML"]);
}

#[test]
fn an_absent_submodule_is_one_message_and_can_be_excluded() {
    let sandbox = Sandbox::with("App.plcproj", plcproj(&["Main.TcPOU", r"lib\A.TcPOU", r"lib\deep\B.TcPOU"]));
    sandbox.write("Main.TcPOU", twincat_pou("Main", "PROGRAM Main", ";"));
    std::fs::create_dir(sandbox.path("lib")).unwrap();
    let errors = sandbox.report(&[])["errors"].take();
    assert!(
        errors.as_array().unwrap().len() == 1 && errors[0]["message"].as_str().unwrap().contains("hold 2 of"),
        "{errors}"
    );
    assert!(
        sandbox.run(&["check", "--write-baseline", "known.json"]).status == 2 && !sandbox.path("known.json").exists()
    );
    sandbox.write("scanproof.toml", "exclude.paths = ['lib']");
    assert!(
        sandbox.run(&["check", "--write-baseline", "known.json"]).status == 0 && sandbox.path("known.json").exists()
    );
}

#[test]
fn a_pattern_works_below_a_folder_with_brackets_in_its_name() {
    let sandbox = Sandbox::with("Line [old]/blink.st", CLEAN);
    assert_eq!(sandbox.report(&["Line [old]/*.st"])["bodies"][0]["pou"], "Blink");
}
