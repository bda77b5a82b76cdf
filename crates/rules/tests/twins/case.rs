//! Reads twins and judges their findings.
//!
//! A case starts with `=== name`. `[[a|b]]` reads `a` in the faulty twin and `b` in the sound one. The faulty twin
//! must get the rule once on each line marked `(*!*)` and nowhere else, and the sound twin not at all. A case without
//! a choice is one program, which gets the rule on its marked lines only. A case that starts with `program` or
//! `function` in lower case is a [`sketch`] of an export.

use std::path::Path;

use scanproof_base::{Language, Severity};
use scanproof_engine::{CheckOptions, Project, Settings};
use scanproof_ir::Program;
use scanproof_rules::Rule;

use crate::sketch;

const MARK: &str = "(*!*)";

pub struct Case<'a> {
    rule: Rule,
    name: &'a str,
    text: &'a str,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Twin {
    Faulty,
    Sound,
}

impl<'a> Case<'a> {
    pub fn new(rule: Rule, case: &'a str) -> Self {
        let (name, text) = case.split_once('\n').unwrap();
        Self { rule, name: name.trim(), text }
    }

    /// The languages in which it shows both a faulty and a sound twin.
    pub fn check(&self) -> Result<Vec<Language>, String> {
        let languages = self.check_twin(Twin::Faulty)?;
        if !self.text.contains("[[") {
            return Ok(Vec::new());
        }
        assert!(self.text.contains(MARK), "{} has no mark", self.name);
        self.check_twin(Twin::Sound)?;
        Ok(languages)
    }

    /// The languages of the POUs that get the rule. An action counts as its POU.
    fn check_twin(&self, twin: Twin) -> Result<Vec<Language>, String> {
        let text = choose(self.text, twin).replace(MARK, "");
        let is_sketch = text.starts_with("program") || text.starts_with("function");
        let text = if is_sketch { sketch::export(&text) } else { text };
        let mut project = Project::new("", Settings::default(), None);
        project.set_file(Path::new(if text.starts_with('<') { "case.xml" } else { "case.st" }), text);
        let snapshot = project.snapshot();
        let report = snapshot.check(CheckOptions::default());

        let marked = (1..).zip(self.text.lines()).filter(|(_, line)| twin == Twin::Faulty && line.contains(MARK));
        let expected: Vec<u32> = marked.map(|(number, _)| number).collect();
        let least = self.rule.level().min(Severity::Warning);
        let own: Vec<_> = report.findings.iter().filter(|it| it.rule == self.rule && it.severity >= least).collect();
        let has_other_errors = report.findings.iter().any(|it| it.severity == Severity::Error && it.rule != self.rule);
        let is_valid = report.errors.is_empty() && (!has_other_errors || self.name.starts_with("broken"));
        if !own.iter().map(|it| it.location.line).eq(expected.iter().copied()) || !is_valid {
            let all: Vec<_> = report.findings.iter().map(|it| (it.location.line, &it.message)).collect();
            return Err(format!("{} ({twin:?}): expected lines {expected:?}, got {all:?}", self.name));
        }
        let (model, view) = (snapshot.model(), snapshot.view());
        let pous = own.iter().filter_map(|it| model.pou_of_unit(it.location.site?.unit));
        Ok(pous.filter_map(|pou| Some(view.body(model.container(pou))?.language)).collect())
    }
}

fn choose(text: &str, twin: Twin) -> String {
    let mut parts = text.split("[[");
    let mut chosen = parts.next().unwrap().to_owned();
    for part in parts {
        let (choice, rest) = part.split_once("]]").unwrap();
        let (first, second) = choice.split_once('|').unwrap();
        chosen.extend([if twin == Twin::Faulty { first } else { second }, rest]);
    }
    chosen
}
