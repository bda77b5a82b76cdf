//! Gathers what all stages found in a project.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;
use scanproof_base::{NodeId, Part, Problem, ProblemKind, Severity, Site, UnitId};
use scanproof_ir::{Body, Op, Status};
use scanproof_model::{Origin, PouId, PouKind};
use scanproof_report::{BodyEntry, BodyStatus, CheckCounts, FileError, Report};
use scanproof_rules::{Finding, Rule};

use crate::database::RuleKey;
use crate::guard::guarded;
use crate::queries::{self, key};
use crate::suppress::Suppressions;
use crate::{Snapshot, SourceFile, values};

/// Findings before they have positions.
#[derive(Clone, Debug, Default)]
pub(crate) struct Gathered {
    pub findings: Vec<Finding>,
    pub checks: BTreeMap<Rule, CheckCounts>,
    /// Findings about comments and settings, which no suppression covers.
    pub positioned: Vec<scanproof_report::Finding>,
    /// Properties that cannot be read.
    pub errors: Vec<FileError>,
    pub alarms: Vec<values::PlacedAlarm>,
    /// For the findings that `--confirm` has confirmed.
    pub witnesses: BTreeMap<(Rule, Site), scanproof_symbolic::Witness>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct CheckOptions {
    /// Adds a note for each unproven check.
    pub strict: bool,
    /// Tries to decide each check that is not proved, by a proof or a witness.
    pub confirm: bool,
}

impl Snapshot {
    /// Runs the rules that are on, on all cores. A crash that is no one POU's is an error of this project.
    pub fn check(&self, options: CheckOptions) -> Report {
        let check = || {
            self.prepare();
            let analysis = if options.confirm { self.analyze_and_confirm(options) } else { self.analyze(options) };
            self.report(analysis)
        };
        guarded(check).unwrap_or_else(|crash| {
            let file = self.files().next().map(|file| file.name.clone()).unwrap_or_default();
            Report { errors: vec![FileError { file, position: None, message: crash.message }], ..Report::default() }
        })
    }

    pub(crate) fn analyze(&self, CheckOptions { strict, .. }: CheckOptions) -> Gathered {
        let (mut analysis, others) = self.side_by_side(|it| values::check(it, strict), Self::check_without_values);
        analysis.findings.extend(others);
        self.check_properties(&mut analysis);
        analysis
    }

    fn check_without_values(&self) -> Vec<Finding> {
        let own_units = self.units().filter(|(_, file, _)| file.origin == Origin::Project);
        let problems = own_units.flat_map(|(unit, ..)| self.syntax_problems(unit));
        let mut findings: Vec<_> = problems.chain(self.model().problems.iter().cloned()).map(Finding::from).collect();
        findings.extend(self.map_in_parallel(&self.own_pous(), |it, &pou| it.body_findings(pou)).concat());
        let rules: Vec<_> = self.enabled_rules().iter().copied().filter(|rule| rule.looks_at_project()).collect();
        findings.extend(self.map_in_parallel(&rules, |it, &rule| it.project_findings(rule)).concat());
        findings
    }

    fn project_findings(&self, rule: Rule) -> Vec<Finding> {
        guarded(|| queries::check_project(&self.db, RuleKey::new(&self.db, rule)).clone())
            .unwrap_or_else(|crash| Vec::from_iter(self.project_wide(&crash)))
    }

    /// A crash that is no one POU's is shown at the first that is reported on.
    fn project_wide(&self, crash: &Problem) -> Option<Finding> {
        Some(crash.at(self.reported_units().into_iter().min()?, Part::Declaration).into())
    }

    /// Applies the configuration and the suppressions, gives the findings their positions, and lists the bodies.
    fn report(&self, analysis: Gathered) -> Report {
        let (configuration, reported) = (self.configuration(), self.reported_units());
        let Gathered { mut findings, checks, positioned, errors, witnesses, .. } = analysis;
        findings.retain(|finding| reported.contains(&finding.site.unit) && configuration.is_enabled(finding.rule));
        self.merge_causes(&mut findings);
        findings.iter_mut().for_each(|it| it.severity = configuration.severity(it.rule, it.severity));

        let (mut suppressions, bodies) = self.side_by_side(Suppressions::of, |it| it.body_entries(&reported));
        let found = findings.len();
        findings.retain(|finding| !suppressions.cover(self, finding));
        let suppressed = found - findings.len();
        let mut findings = self.map_in_parallel(&findings, |snapshot, finding| {
            let mut positioned = snapshot.position_finding(finding);
            if let Some(witness) = witnesses.get(&(finding.rule, finding.site)) {
                snapshot.attach_witness(&mut positioned, witness);
            }
            positioned
        });
        if configuration.is_enabled(Rule::of_problem(ProblemKind::UnusedSuppression)) && suppressions.has_unused() {
            // A comment is not stale if its finding shows only with `--strict`.
            values::check(self, true).findings.iter().for_each(|finding| _ = suppressions.cover(self, finding));
            findings.extend(suppressions.stale(self, |unit| reported.contains(&unit)));
        }
        findings.extend(positioned);
        findings.sort_by(scanproof_report::Finding::order);

        let files = self.files().filter(|file| file.origin != Origin::Project || !configuration.excludes(&file.path));
        let errors = self
            .configuration_errors()
            .cloned()
            .chain(files.filter_map(SourceFile::file_error))
            .chain(errors)
            .collect();
        Report { findings, bodies, checks, errors, suppressed, in_baseline: 0 }
    }

    /// The project's own units, less those that are excluded.
    pub fn reported_units(&self) -> FxHashSet<UnitId> {
        let (model, configuration) = (self.model(), self.configuration());
        let by_file = self.files().flat_map(|file| {
            let is_reported = file.origin == Origin::Project && !configuration.excludes(&file.path);
            std::iter::repeat_n(is_reported, file.import.units.len())
        });
        let is_excluded = |pou| configuration.config.excludes_pou(&model.qualified_name(pou));
        let in_reported_files =
            self.units().zip(by_file).filter(|&(_, is_reported)| is_reported).map(|((unit, ..), _)| unit);
        in_reported_files.filter(|&unit| !model.pou_of_unit(unit).is_some_and(is_excluded)).collect()
    }

    /// Keeps the first finding of each cause.
    fn merge_causes(&self, findings: &mut Vec<Finding>) {
        findings.sort_by_cached_key(|it| (it.site.unit, it.site.part, self.span(it.site).start(), it.message.clone()));
        let mut causes = FxHashSet::default();
        findings.retain(|finding| finding.cause.clone().is_none_or(|cause| causes.insert((finding.rule, cause))));
        findings.dedup_by(|a, b| (a.rule, a.site, &a.message) == (b.rule, b.site, &b.message));
    }

    fn syntax_problems(&self, unit: UnitId) -> impl Iterator<Item = Problem<Site>> {
        let input = self.unit_input(unit);
        let in_declaration = queries::parse_declaration(&self.db, input).problems.iter();
        let in_body = queries::parse_body(&self.db, input).iter().flat_map(|parsed| &parsed.problems);
        in_declaration
            .map(move |it| it.at(unit, Part::Declaration))
            .chain(in_body.map(move |it| it.at(unit, Part::Body)))
    }

    fn body_findings(&self, pou: PouId) -> Vec<Finding> {
        let key = key(&self.db, pou);
        let Some(body) = queries::lower(&self.db, key) else { return Vec::new() };
        let problems = body.problems.iter().map(|problem| problem.at(body.unit, body.part));
        let mut findings: Vec<_> = problems.chain(self.not_analyzed(pou, body)).map(Finding::from).collect();
        match guarded(|| queries::check_body(&self.db, key)) {
            Ok(found) => findings.extend(found.iter().cloned()),
            Err(crash) => findings.push(crash.at(body.unit, body.part).into()),
        }
        findings
    }

    fn not_analyzed(&self, pou: PouId, body: &Body) -> Option<Problem<Site>> {
        let message = match self.body_entry(pou)?.status {
            BodyStatus::Analyzed => return None,
            // One cause gives one finding.
            _ if self.configuration().is_enabled(Rule::of_problem(ProblemKind::SyntaxError))
                && self.syntax_problems(body.unit).next().is_some() =>
            {
                return None;
            }
            BodyStatus::Partial(reason) => {
                format!("this body is analyzed only in part: {reason}; mend that, or exclude the POU in scanproof.toml")
            }
            BodyStatus::Skipped(reason) => format!(
                "this body is not analyzed: {reason}; convert it to another language, or exclude the POU in scanproof.toml"
            ),
        };
        let gap = body.instructions.iter().find(|it| it.op == Op::Opaque).map_or(NodeId::ROOT, |it| it.node);
        Some(Problem::new(ProblemKind::NotAnalyzed, Severity::Warning, body.site(gap), message))
    }

    fn body_entries(&self, reported: &FxHashSet<UnitId>) -> Vec<BodyEntry> {
        let listed = self.model().pous().filter(|(_, pou)| reported.contains(&pou.unit));
        let listed: Vec<_> = listed.map(|(id, _)| id).collect();
        self.map_in_parallel(&listed, |it, &pou| it.body_entry(pou)).into_iter().flatten().collect()
    }

    /// `None` for a POU without a body of its own.
    pub fn body_entry(&self, id: PouId) -> Option<BodyEntry> {
        let pou = self.model().pou(id);
        let body = queries::lower(&self.db, key(&self.db, id)).as_ref().filter(|_| pou.kind != PouKind::Initializer)?;
        let status = match &body.status {
            Status::Skipped(reason) => BodyStatus::Skipped(reason.clone()),
            Status::Partial(reason) => BodyStatus::Partial(reason.clone()),
            Status::Analyzed if self.syntax_problems(pou.unit).next().is_some() => {
                BodyStatus::Partial("it has a syntax error".to_owned())
            }
            // Code drawn inside a chart is listed only if there is something to say of it.
            Status::Analyzed if pou.inline => return None,
            Status::Analyzed => BodyStatus::Analyzed,
        };
        let file = self.unit(pou.unit).0.name.clone();
        Some(BodyEntry { file, pou: self.model().qualified_name(id), language: body.language, status })
    }
}
