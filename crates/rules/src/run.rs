//! Runs the detectors of the rules that the caller has turned on.

use scanproof_dataflow::{Cfg, Facts, ProjectFacts, Slots};
use scanproof_model::{PouId, PouKind};
use scanproof_values::{CheckOutcome, ProjectValues, Values};

use crate::rule::Detector;
use crate::support::{AlarmView, Flow, Project};
use crate::{Finding, Rule};

pub fn check_body(values: &dyn Values, pou: PouId, rules: &[Rule]) -> Vec<Finding> {
    let mut findings = Vec::new();
    let Some(body) = values.body(pou) else { return findings };
    if values.model().pou(pou).kind == PouKind::Initializer {
        return findings;
    }
    let (slots, cfg) = (Slots::new(values, body), Cfg::new(body));
    let flow = Flow::new(values, &slots, &cfg);
    for detector in detectors(rules) {
        if let Detector::Body(check) = detector {
            values.checkpoint();
            findings.extend(check(&flow));
        }
    }
    findings
}

pub fn check_project(facts: &dyn Facts, summary: &ProjectFacts, rule: Rule) -> Vec<Finding> {
    let project = Project { facts, model: facts.model().project(), summary };
    let mut findings = Vec::new();
    for detector in rule.0.detectors {
        if let Detector::Project(check) = detector {
            findings.extend(check(&project));
        }
    }
    findings
}

/// The findings about conditions and loops. Those about run-time checks come from [`report_alarm`].
pub fn check_values(facts: &dyn Facts, project: &ProjectValues, rules: &[Rule]) -> Vec<Finding> {
    let mut findings = Vec::new();
    for detector in detectors(rules) {
        if let Detector::Values(check) = detector {
            findings.extend(check(facts, project));
        }
    }
    findings
}

/// The finding for a check that is not proved: an error, a warning or a note by its verdict.
pub fn report_alarm(facts: &dyn Facts, outcome: &CheckOutcome) -> Option<Finding> {
    let rule = Rule::of_check(outcome.kind);
    let alarm = AlarmView::new(facts, rule, outcome)?;
    rule.0.detectors.iter().find_map(|detector| match detector {
        Detector::Alarm(kind, report) if *kind == outcome.kind => report(&alarm),
        _ => None,
    })
}

fn detectors(rules: &[Rule]) -> impl Iterator<Item = &'static Detector> {
    rules.iter().flat_map(|rule| rule.0.detectors)
}
