//! Suppressions: comments and pragmas that silence rules in part of a unit.

mod directive;
mod drawn;
mod pragma;
mod text;

use std::ops::Range;

use rustc_hash::FxHashMap;
use scanproof_base::{NodeId, Part, ProblemKind, Site, TextRange, UnitId};
use scanproof_model::Origin;
use scanproof_report as report;
use scanproof_rules::{Finding, Rule};

use crate::Snapshot;
pub(crate) use directive::MARK;

/// One rule, silenced in one place.
struct Suppression {
    /// For a name that is no rule, or a comment that cannot be read, what is wrong with it.
    rule: Result<Rule, String>,
    scope: Scope,
    /// `None` for the pragmas of other tools, which are never stale.
    written: Option<Written>,
}

#[derive(Clone)]
enum Scope {
    /// The findings that start in one of these ranges, which ascend.
    Text(Part, Vec<Range<u32>>),
    /// The whole unit, with the methods and actions of its POU.
    Unit,
}

#[derive(Clone, Copy)]
pub(crate) enum Written {
    InText(Part, TextRange),
    /// An index into the comments of the drawing.
    InDrawing(usize),
}

impl Written {
    pub(crate) fn part(self) -> Part {
        if let Self::InText(part, _) = self { part } else { Part::Body }
    }
}

/// Those of all the project's own units.
pub(crate) struct Suppressions {
    /// Each with whether it has silenced a finding.
    all: Vec<(UnitId, Suppression, bool)>,
    by_rule: FxHashMap<(UnitId, Rule), Vec<usize>>,
}

impl Suppressions {
    pub(crate) fn of(snapshot: &Snapshot) -> Self {
        let mut suppressions = Self { all: Vec::new(), by_rule: FxHashMap::default() };
        for (unit, _, placed) in snapshot.units().filter(|(_, file, _)| file.origin == Origin::Project) {
            let in_text = [Part::Declaration, Part::Body].map(|part| text::scan(snapshot.text(unit, part), part));
            for suppression in in_text.into_iter().flatten().chain(drawn::scan(placed)) {
                if let Ok(rule) = suppression.rule {
                    suppressions.by_rule.entry((unit, rule)).or_default().push(suppressions.all.len());
                }
                suppressions.all.push((unit, suppression, false));
            }
        }
        suppressions
    }

    /// Whether a finding is silenced. Every suppression that covers it counts as used.
    pub(crate) fn cover(&mut self, snapshot: &Snapshot, finding: &Finding) -> bool {
        let (model, site) = (snapshot.model(), finding.site);
        let owner = model.pou_of_unit(site.unit).and_then(|pou| model.pou(pou).owner).map(|it| model.pou(it).unit);
        let candidates =
            [Some(site.unit), owner].into_iter().flatten().filter_map(|it| self.by_rule.get(&(it, finding.rule)));
        let start = u32::from(snapshot.span(site).start());
        let mut covered = false;
        for &index in candidates.flatten() {
            let (unit, suppression, used) = &mut self.all[index];
            let covers = match &suppression.scope {
                Scope::Unit => true,
                Scope::Text(part, ranges) => {
                    let range = ranges.get(ranges.partition_point(|range| range.end <= start));
                    (*unit, *part) == (site.unit, site.part) && range.is_some_and(|range| range.contains(&start))
                }
            };
            *used |= covers;
            covered |= covers;
        }
        covered
    }

    pub(crate) fn has_unused(&self) -> bool {
        self.all.iter().any(|(_, suppression, used)| !used && suppression.written.is_some())
    }

    /// An `unused-suppression` for each comment that silenced nothing, in the units and for the rules that are judged.
    pub(crate) fn stale(&self, snapshot: &Snapshot, is_reported: impl Fn(UnitId) -> bool) -> Vec<report::Finding> {
        let configuration = snapshot.configuration();
        // Broken code hides findings, which come back once it is mended.
        let is_whole = |unit| {
            let body = snapshot.model().pou_of_unit(unit).and_then(|pou| snapshot.body_entry(pou));
            body.is_none_or(|body| body.status.reason().is_none())
        };
        let finding = |(unit, suppression, _): &(UnitId, Suppression, bool)| {
            let message = match &suppression.rule {
                Ok(rule) if configuration.is_enabled(*rule) && is_whole(*unit) => {
                    format!("there is no `{rule}` finding to suppress here")
                }
                Ok(_) => return None,
                Err(message) => message.clone(),
            };
            Some(stale_finding(snapshot, *unit, suppression.written?, message))
        };
        self.all.iter().filter(|(unit, _, used)| !used && is_reported(*unit)).filter_map(finding).collect()
    }
}

fn stale_finding(snapshot: &Snapshot, unit: UnitId, written: Written, message: String) -> report::Finding {
    let (rule, site) =
        (Rule::of_problem(ProblemKind::UnusedSuppression), Site { unit, part: written.part(), node: NodeId::ROOT });
    let severity = snapshot.configuration().severity(rule, rule.level());
    let finding = report::Finding {
        code: message.to_uppercase(),
        ..snapshot.position_finding(&Finding::new(rule, site, message).with_severity(severity))
    };
    finding_at(snapshot, written, finding)
}

/// Moves a finding to a comment in the text or drawing that holds it.
pub(crate) fn finding_at(snapshot: &Snapshot, written: Written, finding: report::Finding) -> report::Finding {
    let Some(site @ Site { unit, part, .. }) = finding.location.site else { return finding };
    match written {
        Written::InText(_, span) => {
            let line = || snapshot.text(unit, part)[..span.start().into()].matches('\n').count() as u32 + 1;
            let body_line = finding.body_line.map(|_| line());
            report::Finding { location: snapshot.locate_span(site, span), body_line, element: None, ..finding }
        }
        Written::InDrawing(index) => drawn::at_comment(snapshot, unit, index, finding),
    }
}
