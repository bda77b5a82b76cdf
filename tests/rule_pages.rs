//! The examples on the rules' pages, and the commands that print the pages.

use scanproof_base::ProblemKind;
use scanproof_rules::Rule;

use crate::support::{Sandbox, loud};

/// Checks the code blocks under one heading of a page.
fn check_example(rule: Rule, heading: &str) -> serde_json::Value {
    let page = rule.page().replace("\r\n", "\n");
    let section = page.split("\n## ").find(|it| it.starts_with(heading));
    let sandbox = Sandbox::new();
    for block in section.unwrap_or_else(|| panic!("{rule} has no {heading} example")).split("```").skip(1).step_by(2) {
        let (language, code) = block.split_once('\n').unwrap();
        let files = [
            ("iecst", "example.st"),
            ("iecil", "example.il"),
            ("scl", "example.scl"),
            ("xml", "example.xml"),
            ("toml", "scanproof.toml"),
        ];
        sandbox.write(files.iter().find(|(fence, _)| *fence == language).unwrap().1, code);
    }
    sandbox.report(&[])
}

#[test]
fn each_faulty_example_gets_its_rule_and_each_sound_one_is_clean() {
    let mut failures = Vec::new();
    // No program is meant to cause an internal error.
    for &rule in Rule::all().iter().filter(|&&rule| rule != Rule::of_problem(ProblemKind::InternalError)) {
        let has_rule = |report: &serde_json::Value| {
            report["findings"].as_array().unwrap().iter().any(|it| it["rule"] == rule.name())
        };
        let (faulty, sound) = (check_example(rule, "Faulty"), check_example(rule, "Sound"));
        if !has_rule(&faulty) || has_rule(&sound) || !loud(&sound).is_empty() {
            failures.push(format!("{rule}: faulty {:?}, sound {:?}", loud(&faulty), loud(&sound)));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn rules_lists_every_rule_with_a_sentence() {
    let run = Sandbox::new().run(&["rules"]);
    assert_eq!(run.stdout.lines().filter(|line| line.ends_with('.')).count(), Rule::all().len(), "{}", run.stdout);
}

#[test]
fn explain_prints_a_page_or_suggests_a_name() {
    let sandbox = Sandbox::new();
    assert!(sandbox.run(&["explain", "dead-store"]).stdout.starts_with("# dead-store\n\nA value is overwritten"));
    let run = sandbox.run(&["explain", "dead-stor"]);
    assert!(run.status == 2 && run.stderr.contains("did you mean `dead-store`?"), "{run:?}");
}
