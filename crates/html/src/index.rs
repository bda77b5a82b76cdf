//! What the page reads when it opens: the findings, the summary and the list of units.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use scanproof_draw::Signal;
use scanproof_report::{CheckCounts, Location, Report, Witness, severity_name};
use scanproof_syntax::TokenClass;
use serde::Serialize;

use crate::project::{Place, ProjectPages, UnitEntry};

#[derive(Serialize)]
pub(crate) struct Index<'a> {
    version: &'static str,
    units: Vec<UnitEntry>,
    findings: Vec<Finding<'a>>,
    checks: BTreeMap<&'static str, CheckCounts>,
    errors: Vec<String>,
    /// The rules that have findings, each with its summary.
    rules: BTreeMap<&'static str, &'static str>,
    /// The name of each kind of syntax, and the CSS class of its tokens.
    kinds: BTreeMap<u16, (String, &'static str)>,
}

#[derive(Serialize)]
struct Finding<'a> {
    rule: &'static str,
    severity: &'static str,
    pou: Option<&'a str>,
    #[serde(flatten)]
    remark: Remark<'a>,
    related: Vec<Remark<'a>>,
    notes: &'a [String],
    witness: Option<String>,
}

#[derive(Serialize)]
struct Remark<'a> {
    message: &'a str,
    file: &'a str,
    line: u32,
    place: Option<Place>,
}

impl<'a> Index<'a> {
    pub fn new(report: &'a Report, projects: &[ProjectPages]) -> Self {
        let mut units: Vec<UnitEntry> = Vec::new();
        let mut by_file = FxHashMap::default();
        for project in projects {
            let first = units.len();
            for page in &project.units {
                by_file.insert(page.entry.file.as_str(), (project, first));
                let mut entry = page.entry.clone();
                entry.calls.iter_mut().for_each(|call| call.unit = call.unit.map(|unit| first + unit));
                units.push(entry);
            }
        }
        let remark = |message: &'a str, location: &'a Location| {
            let place = by_file.get(location.file.as_str()).and_then(|&(project, first)| {
                let mut place = *project.places.get(&(location.site?, location.offsets.start))?;
                place.unit += first;
                Some(place)
            });
            Remark { message, file: &location.file, line: location.line, place }
        };
        let findings = report.findings.iter().map(|finding| Finding {
            rule: finding.rule.name(),
            severity: severity_name(finding.severity),
            pou: finding.pou.as_deref(),
            remark: remark(&finding.message, &finding.location),
            related: finding.related.iter().map(|related| remark(&related.message, &related.location)).collect(),
            notes: &finding.notes,
            witness: finding.witness.as_ref().map(timing_diagram),
        });
        let kinds = projects.iter().flat_map(|project| &project.kinds);
        Self {
            version: env!("CARGO_PKG_VERSION"),
            findings: findings.collect(),
            units,
            checks: report.checks.iter().map(|(rule, counts)| (rule.name(), *counts)).collect(),
            errors: report.errors.iter().map(ToString::to_string).collect(),
            rules: report.findings.iter().map(|it| (it.rule.name(), it.rule.summary())).collect(),
            kinds: kinds.map(|(&number, kind)| (number, (format!("{kind:?}"), css_class(kind.class())))).collect(),
        }
    }
}

fn timing_diagram(witness: &Witness) -> String {
    let signals = witness.signals.iter();
    let signals = signals.map(|signal| Signal { name: &signal.name, changes: &signal.changes });
    scanproof_draw::timing(&signals.collect::<Vec<_>>(), witness.cycles).inline()
}

fn css_class(class: TokenClass) -> &'static str {
    match class {
        TokenClass::Comment | TokenClass::Pragma => "remark",
        TokenClass::Keyword => "keyword",
        TokenClass::Number => "number",
        TokenClass::String => "string",
        TokenClass::Whitespace | TokenClass::Name | TokenClass::Punctuation | TokenClass::Error => "",
    }
}
