//! The formats for build servers.

use serde_json::{Value, json};

use crate::support::Sandbox;

const CODE: &str = "FUNCTION Half : INT
VAR_INPUT x : INT; END_VAR VAR y : INT; END_VAR
y := x;
y := x / 2;
Half := y;
END_FUNCTION
FUNCTION One : INT One := 1; END_FUNCTION
";
const MESSAGE: &str = "this value of `y` is overwritten before anything reads it; in Half (ST), line 1";

/// Names a POU and a variable with markup, quotes, a workflow command, an escape code and a line break.
const HOSTILE: &str = r#"<project xmlns="http://www.plcopen.org/xml/tc6_0201"><types><pous>
<pou name="&lt;b&gt;&quot;]]&gt;&amp;" pouType="program"><interface><localVars>
<variable name="a&#10;::error::%0A&#x9B;31m&#x202E;[x](y){0}"><type><INT/></type></variable></localVars>
<outputVars><variable name="q"><type><INT/></type></variable></outputVars></interface>
<body><ST><xhtml xmlns="http://www.w3.org/1999/xhtml">q := 1;</xhtml></ST></body></pou></pous></types></project>"#;

fn output(sandbox: &Sandbox, format: &str) -> String {
    let run = sandbox.run(&["check", sandbox.path(".").canonicalize().unwrap().to_str().unwrap(), "--format", format]);
    assert_eq!(run.status, 1, "{run:?}");
    run.stdout
}

fn parsed(sandbox: &Sandbox, format: &str) -> Value {
    serde_json::from_str(&output(sandbox, format)).unwrap()
}

#[test]
fn sarif_has_help_related_locations_and_relative_uris() {
    let log = parsed(&Sandbox::with("cell 1/half.st", CODE), "sarif");
    let (run, result) = (&log["runs"][0], &log["runs"][0]["results"][0]);
    assert_eq!(
        (&log["version"], &result["level"], &result["message"]["text"]),
        (&json!("2.1.0"), &json!("warning"), &json!(format!("{MESSAGE}\n[overwritten here](0)")))
    );
    let rule = &run["tool"]["driver"]["rules"][result["ruleIndex"].as_u64().unwrap() as usize];
    assert_eq!((&rule["id"], &result["ruleId"]), (&json!("dead-store"), &json!("dead-store")));
    assert!(rule["help"]["markdown"].as_str().unwrap().contains("## Faulty"));
    let place = &result["locations"][0]["physicalLocation"];
    assert_eq!(
        (&place["artifactLocation"]["uri"], &place["region"]["startLine"]),
        (&json!("cell%201/half.st"), &json!(3))
    );
    assert_eq!(result["relatedLocations"][0]["physicalLocation"]["region"]["startLine"], 4);
    assert_eq!(result["relatedLocations"][0]["id"], 0);
    assert_eq!(result["partialFingerprints"]["primaryLocationLineHash"].as_str().map(str::len), Some(32));
}

#[test]
fn fingerprints_survive_shifted_lines_and_tell_equal_findings_apart() {
    let fingerprints = |code: &str| {
        let issues = parsed(&Sandbox::with("half.st", code), "gitlab");
        issues.as_array().unwrap().iter().map(|issue| issue["fingerprint"].to_string()).collect::<Vec<_>>()
    };
    let repeated = fingerprints(&CODE.replace("Half := y;", "Half := y;\ny := x;\ny := x / 3;\nHalf := Half / 2 + y;"));
    assert!(repeated.len() == 2 && repeated[0] != repeated[1], "{repeated:?}");
    assert_eq!(fingerprints(&format!("\n\n{CODE}")), repeated[..1]);
}

#[test]
fn gitlab_has_the_required_fields() {
    let mut issues = parsed(&Sandbox::with("half.st", CODE), "gitlab");
    assert_eq!(issues[0]["fingerprint"].take().as_str().unwrap().len(), 32);
    let location = json!({ "path": "half.st", "lines": { "begin": 3 } });
    let issue = json!({ "description": MESSAGE, "check_name": "dead-store", "fingerprint": null, "severity": "major", "location": location });
    assert_eq!(issues, json!([issue]));
}

#[test]
fn github_gets_one_command_for_each_finding() {
    let expected = format!(
        "::warning file=a%2Cb%25.st,line=3,endLine=3,col=1,endColumn=2,title=dead-store::{MESSAGE}%0Aa,b%25.st:4:1: overwritten here\n"
    );
    assert_eq!(output(&Sandbox::with("a,b%.st", CODE), "github"), expected);
}

#[test]
fn junit_fails_what_fails_the_run_and_passes_clean_bodies() {
    let sandbox = Sandbox::with("half.st", CODE);
    let cases = |xml: &str| {
        let document = roxmltree::Document::parse(xml).unwrap();
        let cases = document.descendants().filter(|node| node.has_tag_name("testcase"));
        let outcome =
            |case: roxmltree::Node| case.first_element_child().map_or("passed", |it| it.tag_name().name()).to_owned();
        let cases: Vec<_> =
            cases.map(|case| format!("{} {}", case.attribute("name").unwrap(), outcome(case))).collect();
        (document.root_element().attribute("failures").unwrap().to_owned(), cases.join(", "))
    };
    assert_eq!(
        cases(&output(&sandbox, "junit")),
        ("1".into(), "Half: dead-store in Y := X ; failure, One passed".into())
    );
    let lenient = sandbox.run(&["check", "--format", "junit", "--fail-on", "error"]).stdout;
    assert_eq!(
        cases(&lenient),
        ("0".into(), "Half: dead-store in Y := X ; system-out, Half passed, One passed".into())
    );
}

#[test]
fn junit_names_survive_shifted_lines_and_tell_equal_findings_apart() {
    let names = |code: &str| {
        let xml = output(&Sandbox::with("half.st", code), "junit");
        let document = roxmltree::Document::parse(&xml).unwrap();
        let cases = document.descendants().filter(|node| node.has_tag_name("testcase"));
        cases.map(|case| case.attribute("name").unwrap().to_owned()).collect::<Vec<_>>()
    };
    let repeated = CODE.replace("Half := y;", "Half := y;\ny := x;\ny := x / 3;\nHalf := Half / 2 + y;");
    assert_eq!(names(&repeated), ["Half: dead-store in Y := X ;", "Half: dead-store in Y := X ; (2)", "One"]);
    assert_eq!(names(&format!("\n\n{repeated}")), names(&repeated));
}

#[test]
fn github_gets_faults_first_and_is_told_when_some_will_not_show() {
    let spares: String = (0..12).map(|number| format!("spare{number} : INT; ")).collect();
    let code = format!("FUNCTION F : INT VAR {spares} END_VAR VAR_INPUT d : INT; END_VAR\nF := 9 / d; END_FUNCTION");
    let text = output(&Sandbox::with("f.st", code), "github");
    let lines: Vec<_> = text.lines().collect();
    assert!(lines[0].starts_with("::notice") && lines[0].ends_with("has all 13."), "{text}");
    assert!(lines[1].contains("title=division-by-zero") && lines.len() == 14, "{text}");
}

#[cfg(unix)]
#[test]
fn a_file_name_is_no_workflow_command() {
    let sandbox = Sandbox::with("::error::##[group].st", CODE);
    sandbox.write("a\n::stop-commands::b.xml", "<project><fileHeader>");
    for format in ["text", "concise"] {
        let run = sandbox.run(&["check", "--format", format]);
        let log = run.stdout + &run.stderr;
        assert!(log.contains("[group].st:3"), "{log}");
        assert!(!log.lines().any(|line| line.trim_start().starts_with("::") || line.contains("##[")), "{log}");
    }
}

#[test]
fn an_unreadable_file_shows_in_the_report() {
    let sandbox = Sandbox::with("cut.xml", &HOSTILE[..200]);
    let stdout = |format| sandbox.run(&["check", "cut.xml", "--format", format]).stdout;
    assert!(stdout("sarif").contains(r#""executionSuccessful": false"#));
    assert!(stdout("junit").contains("<error message="));
    assert!(stdout("github").starts_with("::error file=cut.xml"));
}

#[test]
fn hostile_names_stay_text() {
    let sandbox = Sandbox::with("a.xml", HOSTILE);
    for format in ["text", "concise", "github", "junit"] {
        let text = output(&sandbox, format);
        assert!(!text.contains(['\u{9B}', '\u{202E}']) && !text.contains("\n::error"), "{format}: {text}");
    }
    assert_eq!(output(&sandbox, "concise").lines().count(), 1);
    assert!(output(&sandbox, "github").contains("::error::%250A"));
    let junit = output(&sandbox, "junit");
    let document = roxmltree::Document::parse(&junit).unwrap();
    assert!(document.descendants().any(|node| node.attribute("name").is_some_and(|it| it.starts_with("<b>\"]]>&"))));
    let sarif = parsed(&sandbox, "sarif");
    assert!(sarif["runs"][0]["results"][0]["message"]["text"].as_str().unwrap().contains(r"\[x\](y){{0}}"));
    assert_eq!(parsed(&sandbox, "json")["findings"][0]["pou"], "<b>\"]]>&");
}
