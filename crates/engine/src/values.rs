//! The queries of the value analysis.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

use scanproof_base::{Part, Problem, ProblemKind, Severity, Verdict};
use scanproof_ir::{CheckKind, InstrId};
use scanproof_model::PouId;
use scanproof_report::CheckCounts;
use scanproof_rules::{Finding, Rule};
use scanproof_values::{
    CallOrder, Callback, Context, ContextFreeResult, Executor, ProjectValues, RunReport, Summary, Values,
};
use tracing::debug_span;

use crate::database::{Db, PouKey, ProjectInput};
use crate::guard::guarded;
use crate::queries::{key, name_for_log};
use crate::{Gathered, Snapshot, View};

/// A check that is not proved.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PlacedAlarm {
    pub pou: PouId,
    pub instruction: InstrId,
    pub verdict: Verdict,
    /// An index into [`Gathered::findings`].
    pub finding: Option<usize>,
}

#[salsa::interned]
struct Use<'db> {
    #[returns(copy)]
    family: PouId,
    context: Context,
}

#[salsa::tracked]
fn call_order(db: &dyn Db, _project: ProjectInput) -> CallOrder {
    let _span = debug_span!("call_order").entered();
    CallOrder::new(&View::of_whole_project(db))
}

#[salsa::tracked(returns(copy))]
fn is_cyclic<'db>(db: &'db dyn Db, family: PouKey<'db>) -> bool {
    call_order(db, ProjectInput::get(db)).is_cyclic(family.id(db))
}

#[salsa::tracked(returns(clone))]
fn callbacks<'db>(db: &'db dyn Db, family: PouKey<'db>) -> Vec<Callback> {
    call_order(db, ProjectInput::get(db)).callbacks(family.id(db))
}

#[salsa::tracked(returns(copy))]
fn weight<'db>(db: &'db dyn Db, family: PouKey<'db>) -> u32 {
    scanproof_values::weight(&View::new(db), family.id(db))
}

#[salsa::tracked(returns(clone))]
fn context_free_result<'db>(db: &'db dyn Db, family: PouKey<'db>) -> Arc<ContextFreeResult> {
    let _span = debug_span!("context_free_result", pou = %name_for_log(db, family.id(db))).entered();
    Arc::new(scanproof_values::context_free_result(&View::new(db), family.id(db)))
}

#[salsa::tracked(returns(clone))]
fn summary<'db>(db: &'db dyn Db, family: PouKey<'db>) -> Arc<Summary> {
    Arc::new(scanproof_values::summary(&View::new(db), family.id(db)))
}

#[salsa::tracked(returns(clone))]
fn summary_in<'db>(db: &'db dyn Db, call: Use<'db>) -> Arc<Summary> {
    let _span = debug_span!("summary_in", pou = %name_for_log(db, call.family(db))).entered();
    Arc::new(scanproof_values::summary_in(&View::new(db), call.family(db), call.context(db)))
}

#[salsa::tracked(returns(clone))]
fn analyze_in_context<'db>(db: &'db dyn Db, call: Use<'db>) -> Arc<RunReport> {
    let _span = debug_span!("analyze_in_context", pou = %name_for_log(db, call.family(db))).entered();
    scanproof_values::analyze_in_context(&View::new(db), call.family(db), call.context(db))
}

impl Values for View<'_> {
    fn call_order(&self) -> &CallOrder {
        call_order(self.db, ProjectInput::get(self.db))
    }

    fn is_cyclic(&self, family: PouId) -> bool {
        is_cyclic(self.db, key(self.db, family))
    }

    fn callbacks(&self, family: PouId) -> Vec<Callback> {
        callbacks(self.db, key(self.db, family))
    }

    fn weight(&self, family: PouId) -> u32 {
        weight(self.db, key(self.db, family))
    }

    fn context_free_result(&self, family: PouId) -> Arc<ContextFreeResult> {
        context_free_result(self.db, key(self.db, family))
    }

    fn summary(&self, family: PouId) -> Arc<Summary> {
        summary(self.db, key(self.db, family))
    }

    fn summary_in(&self, function: PouId, context: &Context) -> Arc<Summary> {
        summary_in(self.db, Use::new(self.db, function, context))
    }

    fn analyze_in_context(&self, family: PouId, context: &Context) -> Arc<RunReport> {
        analyze_in_context(self.db, Use::new(self.db, family, context))
    }
}

/// Runs jobs on all cores, and keeps a finding for each that crashes.
struct Workers<'a> {
    snapshot: &'a Snapshot,
    crashes: Mutex<Vec<Finding>>,
}

impl Executor for Workers<'_> {
    fn map<I: Sync, T: Send>(
        &self,
        jobs: &[(PouId, I)],
        work: impl Fn(&dyn Values, PouId, &I) -> T + Sync,
    ) -> Vec<Option<T>> {
        let crashes = &self.crashes;
        let run = |snapshot: &Snapshot, (family, input): &(PouId, I)| {
            let keep = |crash: Problem| {
                let finding = crash.at(snapshot.model().pou(*family).unit, Part::Declaration);
                crashes.lock().unwrap_or_else(PoisonError::into_inner).push(finding.into());
            };
            guarded(|| work(&snapshot.view(), *family, input)).map_err(keep).ok()
        };
        match jobs {
            [] | [_] => jobs.iter().map(|job| run(self.snapshot, job)).collect(),
            _ => self.snapshot.map_in_parallel(jobs, run),
        }
    }
}

/// The findings and verdicts of the value rules. `strict` adds a note for each unproven check.
pub(crate) fn check(snapshot: &Snapshot, strict: bool) -> Gathered {
    let rules = snapshot.enabled_rules();
    if !rules.iter().any(|rule| rule.needs_values()) {
        return Gathered::default();
    }
    let (view, workers) = (snapshot.view(), Workers { snapshot, crashes: Mutex::default() });
    let project = scanproof_values::check_project(&view, &workers);
    let mut findings = workers.crashes.into_inner().unwrap_or_else(PoisonError::into_inner);
    let mut alarms = Vec::new();
    for outcome in project.checks.iter().filter(|it| it.verdict > Verdict::Proved) {
        let is_shown = (strict || outcome.verdict > Verdict::Unproven) && rules.contains(&Rule::of_check(outcome.kind));
        let finding = if is_shown { scanproof_rules::report_alarm(&view, outcome) } else { None };
        let (pou, instruction, verdict) = (outcome.pou, outcome.instruction, outcome.verdict);
        alarms.push(PlacedAlarm { pou, instruction, verdict, finding: finding.is_some().then_some(findings.len()) });
        findings.extend(finding);
    }
    findings.extend(scanproof_rules::check_values(&view, &project, rules));
    findings.extend(project.exhausted.iter().map(|&family| {
        let message =
            "the value analysis ran out of its budget here, so fewer checks are proved and fewer faults found";
        Problem::new(ProblemKind::InternalError, Severity::Note, snapshot.model().pou(family).site(), message).into()
    }));
    Gathered { findings, checks: counts(&project), alarms, ..Gathered::default() }
}

fn counts(project: &ProjectValues) -> BTreeMap<Rule, CheckCounts> {
    let mut counts = BTreeMap::<CheckKind, CheckCounts>::new();
    for &(kind, count) in project.context_free_results.iter().flat_map(|it| &it.check_counts) {
        counts.entry(kind).or_default().unreachable += count;
    }
    for outcome in &project.checks {
        let counts = counts.entry(outcome.kind).or_default();
        counts.unreachable = counts.unreachable.saturating_sub(1);
        *match outcome.verdict {
            Verdict::Unreachable => &mut counts.unreachable,
            Verdict::Proved => &mut counts.proved,
            Verdict::Unproven => &mut counts.unproven,
            Verdict::Suspect => &mut counts.suspect,
            Verdict::Failed => &mut counts.failed,
        } += 1;
    }
    counts.into_iter().map(|(kind, counts)| (Rule::of_check(kind), counts)).collect()
}

impl Snapshot {
    /// For each instruction of a POU that loads, stores or computes a number or a BOOL, its values as ST spells them.
    pub fn ranges_of(&self, pou: PouId) -> Vec<(InstrId, String)> {
        guarded(|| scanproof_values::analyze(&self.view(), pou).spelled_values()).unwrap_or_default()
    }

    /// [`Self::ranges_of`] a function, or a block and each of its members, from one quick analysis.
    pub fn ranges_of_family(&self, container: PouId) -> Vec<(PouId, Vec<(InstrId, String)>)> {
        let (view, members) = (self.view(), &self.model().pou(container).members);
        let all = || {
            let mut analysis = scanproof_values::analyze_quickly(&view, container);
            let of = |&pou: &PouId| {
                analysis.select(pou);
                (pou, analysis.spelled_values())
            };
            [container].iter().chain(members).map(of).collect()
        };
        guarded(all).unwrap_or_default()
    }
}
