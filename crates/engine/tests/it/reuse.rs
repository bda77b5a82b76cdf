//! Counts the queries that run after an edit.

use std::collections::BTreeMap;
use std::path::Path;

use scanproof_engine::{CheckOptions, Project, QueryLog, Settings};
use scanproof_report::Report;

const BLOCKS: usize = 1_000;

struct Editor {
    project: Project,
    log: QueryLog,
    text: String,
    report: Report,
}

impl Editor {
    fn open(text: String) -> Self {
        let log = QueryLog::default();
        let project = Project::new("", Settings::default(), Some(log.clone()));
        let mut editor = Self { project, log, text, report: Report::default() };
        editor.check();
        editor
    }

    /// How often each query ran.
    fn replace(&mut self, old: &str, new: &str) -> BTreeMap<String, usize> {
        assert_eq!(self.text.matches(old).count(), 1, "{old}");
        self.text = self.text.replace(old, new);
        self.check()
    }

    fn check(&mut self) -> BTreeMap<String, usize> {
        self.project.set_file(Path::new("plant.xml"), self.text.clone());
        let snapshot = self.project.snapshot();
        self.report = snapshot.check(CheckOptions::default());
        assert_eq!(self.report.errors, []);
        let mut counts = BTreeMap::new();
        for query in self.log.take(&snapshot) {
            *counts.entry(query).or_default() += 1;
        }
        counts
    }

    fn lines(&self, rule: &str) -> Vec<u32> {
        self.report.findings.iter().filter(|it| it.rule.name() == rule).map(|it| it.location.line).collect()
    }
}

fn pou(name: &str, kind: &str, interface: &str, body: &str) -> String {
    format!("<pou name='{name}' pouType='{kind}'><interface>{interface}</interface><body>{body}</body></pou>\n")
}

fn section(tag: &str, name: &str, ty: &str) -> String {
    format!("<{tag}><variable name='{name}'><type><{ty}/></type></variable></{tag}>")
}

fn st(code: &str) -> String {
    format!("<ST><xhtml xmlns='http://www.w3.org/1999/xhtml'>{code}</xhtml></ST>")
}

/// Line 2 holds a function, line 3 its one caller, line 4 a ladder, and each further line a block of its own.
fn export(blocks: usize) -> String {
    let pins = section("inputVars", "x", "INT") + &section("outputVars", "y", "INT");
    let rung = "<LD><leftPowerRail localId='1'><position x='0' y='20'/></leftPowerRail>\
        <contact localId='2'><position x='60' y='20'/><connectionPointIn><connection refLocalId='1'/>\
        </connectionPointIn><variable>start</variable></contact>\
        <coil localId='3'><position x='200' y='20'/><connectionPointIn><connection refLocalId='2'/>\
        </connectionPointIn><variable>lamp</variable></coil></LD>";
    let mut pous = pou("Parts", "function", "<returnType><INT/></returnType>", &st("Parts := 4;"))
        + &pou("Share", "functionBlock", &pins, &st("y := x / Parts();"))
        + &pou(
            "Lamp",
            "program",
            &(section("inputVars", "start", "BOOL") + &section("outputVars", "lamp", "BOOL")),
            rung,
        );
    for number in 1..=blocks {
        pous += &pou(&format!("Block{number}"), "functionBlock", &pins, &st(&format!("y := x / {number};")));
    }
    format!(
        "<project xmlns='http://www.plcopen.org/xml/tc6_0201'><fileHeader creationDateTime='2026-01-01T00:00:00'/>\
         <types><pous>\n{pous}</pous></types></project>"
    )
}

fn only_parsed(counts: &BTreeMap<String, usize>) -> bool {
    counts.keys().all(|query| ["parse_body", "body_ast", "body_lines"].contains(&query.as_str()))
}

#[test]
fn editing_a_body_reanalyzes_that_pou_alone() {
    let mut editor = Editor::open(export(BLOCKS));
    let counts = editor.replace("x / 500;", "x / 0;");
    assert_eq!(editor.lines("division-by-zero"), [504]);
    assert_eq!((counts["lower"], counts["check_body"], counts.get("project_model")), (1, 1, None));
    assert!(counts.values().all(|&runs| runs <= 2), "{counts:?}");
}

#[test]
fn a_caller_is_reanalyzed_when_its_callee_yields_something_else() {
    let mut editor = Editor::open(export(BLOCKS));
    let counts = editor.replace("Parts := 4;", "Parts := 0;");
    assert_eq!(editor.lines("division-by-zero"), [3]);
    assert_eq!(counts["lower"], 1);
    assert!(counts.values().all(|&runs| runs <= 4), "{counts:?}");
}

#[test]
fn a_comment_or_a_blank_line_moves_findings_and_analyzes_nothing() {
    let mut editor = Editor::open(export(20).replace("x / 10;", "x / 0;"));
    assert_eq!(editor.lines("division-by-zero"), [14]);
    let counts = editor.replace("y := x / 0;", "(* halved *)\n\ny := x / 0;");
    assert!(only_parsed(&counts), "{counts:?}");
    let counts = editor.replace("Parts := 4;", "\nParts := 4;");
    assert!(only_parsed(&counts), "{counts:?}");
    assert_eq!(editor.lines("division-by-zero"), [17]);
}

#[test]
fn a_moved_box_or_a_new_export_date_runs_no_query() {
    let mut editor = Editor::open(export(20).replace("x / 10;", "x / 0;"));
    assert_eq!(editor.replace("x='200' y='20'", "x='340' y='22'"), BTreeMap::new());
    assert_eq!(editor.replace("creationDateTime='2026-01-01", "\ncreationDateTime='2026-02-17"), BTreeMap::new());
    assert_eq!(editor.lines("division-by-zero"), [15]);
}

/// The export, after a list of globals. `Scaled` uses its constant, `Twice` holds a `Share`, and `Early` names a
/// function that does not exist.
fn plant() -> Editor {
    let output = section("outputVars", "y", "INT");
    let instance = "<localVars><variable name='share'><type><derived name='Share'/></type></variable></localVars>";
    let more = pou("Scaled", "functionBlock", &output, &st("y := 100 / SCALE;"))
        + &pou("Shifted", "functionBlock", &output, &st("y := OFFSET;"))
        + &pou("Twice", "functionBlock", &format!("{instance}{output}"), &st("share(x := 2, y => y);"))
        + &pou("Early", "functionBlock", &output, &st("y := 100 / Late();"));
    let constant = |name, value| {
        format!(
            "<variable name='{name}'><type><INT/></type><initialValue><simpleValue value='{value}'/></initialValue></variable>"
        )
    };
    let globals = format!("<globalVars constant='true'>{}{}</globalVars>", constant("SCALE", 5), constant("OFFSET", 7));
    let instances = format!(
        "<instances><configurations><configuration name='C'>{globals}</configuration></configurations></instances>"
    );
    Editor::open(export(BLOCKS).replace("</pous></types>", &format!("{more}</pous></types>{instances}")))
}

/// How many bodies were lowered. No analysis may run for many more than those.
#[track_caller]
fn lowered(counts: &BTreeMap<String, usize>) -> usize {
    for analysis in ["check_body", "usage", "summary"] {
        assert!(counts.get(analysis).is_none_or(|&runs| runs <= counts["lower"] + 1), "{counts:?}");
    }
    counts["lower"]
}

#[test]
fn an_edit_of_a_declaration_lowers_only_what_uses_it() {
    let mut editor = plant();
    let header = |name: &str| format!("<pou name='{name}' pouType='functionBlock'><interface>");

    let local = editor.replace(&header("Block500"), &(header("Block500") + &section("localVars", "spare", "INT")));
    assert_eq!((lowered(&local), editor.lines("unused-variable")), (1, vec![504]));

    assert_eq!(lowered(&editor.replace("<contact localId='2'>", "<contact localId='2' edge='rising'>")), 1);

    let first = pou("First", "functionBlock", &section("outputVars", "y", "INT"), &st("y := 1;"));
    assert_eq!(lowered(&editor.replace("<pous>\n", &format!("<pous>\n{first}"))), 1);

    let input = |ty| header("Share") + &section("inputVars", "x", ty);
    assert_eq!(lowered(&editor.replace(&input("INT"), &input("SINT"))), 2);

    assert_eq!(lowered(&editor.replace("value='5'", "value='0'")), 1);
    assert_eq!(editor.lines("division-by-zero").len(), 1);

    let late = pou("Late", "function", "<returnType><INT/></returnType>", &st("Late := 0;"));
    assert_eq!(lowered(&editor.replace("</pous>", &format!("{late}</pous>"))), 2);
    assert_eq!(editor.lines("division-by-zero").len(), 2);
}

#[test]
fn a_new_step_lowers_only_its_chart() {
    let chart = "PROGRAM Cycle VAR_INPUT go : BOOL; END_VAR INITIAL_STEP Idle: END_STEP
        TRANSITION FROM Idle TO Idle := go; END_TRANSITION END_PROGRAM";
    let mut editor = Editor::open(export(20));
    editor.project.set_file(Path::new("chart.st"), chart.to_owned());
    editor.check();
    editor.project.set_file(Path::new("chart.st"), chart.replace("END_STEP", "END_STEP STEP Busy: END_STEP"));
    assert_eq!(lowered(&editor.check()), 1);
}

#[test]
fn a_rule_that_is_off_does_not_run() {
    let queries_with = |rule| {
        let (log, select) = (QueryLog::default(), Vec::from_iter(scanproof_rules::Rule::from_name(rule)));
        let mut project = Project::new("", Settings { select, ..Settings::default() }, Some(log.clone()));
        project.set_file(Path::new("a.st"), "PROGRAM Main VAR a : INT; END_VAR a := 1 / a; END_PROGRAM".to_owned());
        let snapshot = project.snapshot();
        snapshot.check(CheckOptions::default());
        let queries = log.take(&snapshot);
        ["context_free_result", "check_project"].map(|name| queries.iter().filter(|it| *it == name).count())
    };
    assert_eq!(queries_with("division-by-zero"), [1, 0]);
    assert_eq!(queries_with("recursion"), [0, 1]);
}
