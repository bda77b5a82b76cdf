//! Reads twins and judges their findings.
//!
//! A case starts with `=== name`. `[[a|b]]` reads `a` in the faulty twin and `b` in the sound one. The faulty twin
//! must get the rule once on each line marked `(*!*)` and nowhere else, and the sound twin not at all. A case without
//! a choice is one program, which gets the rule on its marked lines only. A case that starts with `program` or
//! `function` in lower case is a [`sketch`] of an export.

use std::collections::HashSet;

use scanproof_base::{Finding, Language, Rule, Severity};
use scanproof_dataflow::EagerFacts;
use scanproof_ir::Program;
use scanproof_model::Origin;
use scanproof_testkit::Compiled;
use scanproof_values::EagerValues;

use crate::sketch;

const MARK: &str = "(*!*)";

pub struct Case {
    pub rule: Rule,
    name: &'static str,
    text: &'static str,
}

impl Case {
    /// `rule_of` is given the name of each case.
    pub fn read(file: &'static str, rule_of: impl Fn(&str) -> String) -> Vec<Self> {
        let case = |case: &'static str| {
            let (name, text) = case.split_once('\n').unwrap();
            Self { rule: Rule::from_name(&rule_of(name)).unwrap(), name: name.trim(), text }
        };
        file.split("=== ").skip(1).map(case).collect()
    }

    /// The languages of the POUs in which the faulty twin gets the rule. An action counts as its POU.
    pub fn languages(&self) -> Vec<Language> {
        let compiled = self.compile(true);
        let model = compiled.model();
        let language = |finding: &Finding| {
            let (pou, _) = model.project().pous().find(|(_, pou)| pou.unit == finding.site.unit)?;
            Some(compiled.body(model.container(pou))?.language)
        };
        findings(&compiled).iter().filter(|it| self.has_twin() && self.is_about(it)).filter_map(language).collect()
    }

    fn has_twin(&self) -> bool {
        self.text.contains("[[")
    }

    fn is_about(&self, finding: &Finding) -> bool {
        let is_always_a_note = matches!(self.rule, Rule::UnusedPou | Rule::MissingLibrary);
        finding.rule == self.rule && (finding.severity > Severity::Note || is_always_a_note)
    }

    fn compile(&self, faulty: bool) -> Compiled {
        let text = choose(self.text, faulty).replace(MARK, "");
        let is_sketch = text.starts_with("program") || text.starts_with("function");
        Compiled::from_text(&if is_sketch { sketch::export(&text) } else { text })
    }

    /// What is wrong with the findings of one twin, if anything.
    fn judge(&self, faulty: bool) -> Option<String> {
        let marked = (1..).zip(self.text.lines()).filter(|(_, line)| faulty && line.contains(MARK));
        let expected: Vec<u32> = marked.map(|(number, _)| number).collect();
        let compiled = self.compile(faulty);
        let findings = findings(&compiled);
        let mut lines: Vec<_> =
            findings.iter().filter(|it| self.is_about(it)).map(|it| compiled.line(it.site)).collect();
        lines.sort_unstable();
        let is_valid = self.name.starts_with("broken")
            || findings.iter().all(|it| it.severity < Severity::Error || it.rule == self.rule);
        let all: Vec<_> = findings.iter().map(|it| format!("{}: {}", compiled.line(it.site), it.message)).collect();
        let twin = if faulty { "" } else { "sound " };
        (lines != expected || !is_valid)
            .then(|| format!("{twin}{}: expected lines {expected:?}, got {all:?}", self.name))
    }
}

pub fn check(cases: &[Case]) {
    let mut failures = Vec::new();
    for case in cases {
        failures.extend(case.judge(true));
        if case.has_twin() {
            assert!(case.text.contains(MARK), "{} has no mark", case.name);
            failures.extend(case.judge(false));
        }
    }
    assert!(!cases.is_empty() && failures.is_empty(), "\n{}", failures.join("\n"));
}

fn findings(compiled: &Compiled) -> Vec<Finding> {
    let facts = EagerFacts::new(compiled);
    let own = compiled.model().project().pous().filter(|(_, pou)| pou.origin == Origin::Project);
    let mut findings = compiled.findings();
    findings.extend(own.flat_map(|(pou, _)| scanproof_rules::check_pou(&facts, pou)));
    findings.extend(scanproof_rules::check_project(&facts, facts.project()));
    let values = EagerValues::new(&facts);
    let project = scanproof_values::check_project(&values, &values);
    let outcomes = project.checks.iter().filter_map(|it| scanproof_rules::values::check_outcome(&facts, it));
    let mut causes = HashSet::new();
    let of_values = outcomes.chain(scanproof_rules::values::check_control(&facts, &project));
    findings.extend(of_values.filter(|it| it.cause.clone().is_none_or(|cause| causes.insert((it.rule, cause)))));
    findings
}

fn choose(text: &str, faulty: bool) -> String {
    let mut parts = text.split("[[");
    let mut chosen = parts.next().unwrap().to_owned();
    for part in parts {
        let (choice, rest) = part.split_once("]]").unwrap();
        let (first, second) = choice.split_once('|').unwrap();
        chosen.extend([if faulty { first } else { second }, rest]);
    }
    chosen
}
