//! `check --confirm`: a witness makes a finding an error, and a proof removes it.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;
use scanproof_base::{Part, Severity, Verdict};
use scanproof_ir::{CheckKind, Program};
use scanproof_rules::{Finding, Rule};
use scanproof_symbolic::{CheckId, Confirmation, Decision, Entry};

use crate::guard::guarded;
use crate::values::PlacedAlarm;
use crate::{CheckOptions, Gathered, Snapshot};

impl Snapshot {
    /// Like [`Self::analyze`], and then tries to decide each run-time check that is not proved.
    pub(crate) fn analyze_and_confirm(&self, options @ CheckOptions { strict, .. }: CheckOptions) -> Gathered {
        let mut analysis = self.analyze(CheckOptions { strict: true, ..options });
        let open = std::mem::take(&mut analysis.alarms);
        let (view, reported) = (self.view(), self.reported_units());
        let kind_of = |check: &PlacedAlarm| view.body(check.pou)?.instruction(check.instruction).op.check_kind();
        let is_wanted = |check: &&PlacedAlarm| {
            // Any sum of inputs can overflow and any count of a shift be too large, which only `--strict` asks to hear.
            let is_pedantic =
                |kind| check.verdict == Verdict::Unproven && !matches!(kind, CheckKind::Divisor | CheckKind::Index);
            reported.contains(&self.model().pou(check.pou).unit)
                && kind_of(check).is_some_and(|kind| {
                    self.configuration().is_enabled(Rule::of_check(kind)) && (strict || !is_pedantic(kind))
                })
        };
        let wanted: Vec<CheckId> = open.iter().filter(is_wanted).map(|it| (it.pou, it.instruction)).collect();
        let mut decisions = self.decide(&wanted, &mut analysis);
        let mut removed = FxHashSet::default();
        for (check, rule) in open.iter().filter_map(|check| Some((check, Rule::of_check(kind_of(check)?)))) {
            let is_hidden = !strict && check.verdict == Verdict::Unproven;
            match decisions.remove(&(check.pou, check.instruction)) {
                Some(Decision::Proved) if check.verdict != Verdict::Failed => {
                    recount(&mut analysis, rule, check.verdict, Verdict::Proved);
                    removed.extend(check.finding);
                }
                Some(Decision::Violated(witness)) if !(is_hidden && witness.changes_a_setting) => {
                    recount(&mut analysis, rule, check.verdict, Verdict::Failed);
                    let Some(finding) = check.finding.map(|index| &mut analysis.findings[index]) else { continue };
                    finding.severity = Severity::Error;
                    if check.verdict == Verdict::Unproven {
                        finding.message.clone_from(&witness.outcome);
                        finding.related.clear();
                    }
                    analysis.witnesses.entry((finding.rule, finding.site)).or_insert(witness);
                }
                _ => removed.extend(check.finding.filter(|_| is_hidden)),
            }
        }
        let mut indexes = 0..;
        analysis.findings.retain(|_| indexes.next().is_some_and(|index| !removed.contains(&index)));
        prefer_confirmed(&mut analysis);
        analysis
    }

    fn decide(&self, checks: &[CheckId], analysis: &mut Gathered) -> BTreeMap<CheckId, Decision> {
        let confirmation = Confirmation::new(&self.view(), checks);
        let decide = |snapshot: &Self, entry: &Entry| {
            guarded(|| confirmation.decide(&snapshot.view(), entry, &snapshot.known_ranges(entry.pou)))
        };
        let mut answers = Vec::new();
        for (entry, answer) in confirmation.entries.iter().zip(self.map_in_parallel(&confirmation.entries, decide)) {
            answers.push(answer.unwrap_or_else(|crash| {
                analysis.findings.push(crash.at(self.model().pou(entry.pou).unit, Part::Declaration).into());
                vec![Decision::Unknown(crash.message); entry.checks.len()]
            }));
        }
        confirmation.conclude(answers)
    }
}

/// Of the findings with one cause only the first is shown, which should be one with a witness.
fn prefer_confirmed(Gathered { findings, witnesses, .. }: &mut Gathered) {
    let is_confirmed = |it: &Finding| it.severity == Severity::Error && witnesses.contains_key(&(it.rule, it.site));
    let causes: FxHashSet<_> =
        findings.iter().filter(|it| is_confirmed(it)).filter_map(|it| Some((it.rule, it.cause.clone()?))).collect();
    findings.retain(|it| is_confirmed(it) || it.cause.clone().is_none_or(|cause| !causes.contains(&(it.rule, cause))));
}

fn recount(analysis: &mut Gathered, rule: Rule, before: Verdict, after: Verdict) {
    let counts = analysis.checks.entry(rule).or_default();
    *counts.of(before) = counts.of(before).saturating_sub(1);
    *counts.of(after) += 1;
}
