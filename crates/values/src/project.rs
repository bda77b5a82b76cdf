//! Judges a whole project: callees first with free inputs, then callers first with real arguments.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use scanproof_base::{Site, Verdict};
use scanproof_dataflow::Access;
use scanproof_model::{Origin, PouId, SectionKind};

use crate::context::Reach;
use crate::report::{Request, merged};
use crate::{Baseline, Cause, CheckOutcome, Context, EndlessLoop, Report, Values, family};

/// How many uses of one family are judged apart. Any further ones are joined.
const MAX_CONTEXTS: usize = 12;
const MAX_CALLERS: usize = 8;

/// Runs independent jobs, each about one family, and perhaps in parallel.
pub trait Executor {
    /// In the order of the jobs; `None` for one that crashed.
    fn map<I: Sync, T: Send>(
        &self,
        jobs: &[(PouId, I)],
        work: impl Fn(&dyn Values, PouId, &I) -> T + Sync,
    ) -> Vec<Option<T>>;
}

#[derive(Debug, Default)]
pub struct ProjectValues {
    /// Of the project's own families.
    pub baselines: Vec<Arc<Baseline>>,
    /// Sorted. A check that is not listed is unreachable, unless the analysis of its family crashed.
    pub checks: Vec<CheckOutcome>,
    pub endless_loops: Vec<EndlessLoop>,
    /// The families whose analysis ran out of budget, and so is coarse.
    pub exhausted: Vec<PouId>,
}

/// The uses of one family.
#[derive(Default)]
struct Uses {
    waiting: Vec<(Context, Vec<Site>)>,
    /// All calls on instances that several POUs can reach, and the first of them.
    shared: Option<(Context, Vec<Site>)>,
    judged: FxHashSet<Context>,
    is_requested: bool,
}

pub fn check_project(values: &dyn Values, executor: &impl Executor) -> ProjectValues {
    let (model, levels) = (values.model(), &values.outline().levels);
    let mut project = ProjectValues::default();
    let mut open = FxHashMap::default();
    for (family, baseline) in warm_up(values, executor).filter(|it| model.pou(it.0).origin == Origin::Project) {
        project.exhausted.extend(baseline.report.is_exhausted.then_some(family));
        project
            .endless_loops
            .extend(baseline.report.endless_loops.iter().filter(|it| model.container(it.pou) == family));
        if baseline.report.has_open_checks() {
            open.insert(family, baseline.clone());
        } else {
            project.checks.extend(baseline.report.checks().cloned());
        }
        project.baselines.push(baseline);
    }
    let mut uses = FxHashMap::<PouId, Uses>::default();
    // A call on the running instance can lead back up the levels, to a block that extends the caller.
    for sweep in 0.. {
        let mut is_idle = true;
        for level in levels.iter().rev() {
            let mut jobs = Vec::new();
            for &family in level {
                if sweep == 0 && open.contains_key(&family) {
                    uses.entry(family).or_default().add_root(values, family);
                }
                let contexts = uses.get_mut(&family).map(|it| it.take(values, family)).unwrap_or_default();
                jobs.extend(contexts.into_iter().map(|job| (family, job)));
            }
            is_idle &= jobs.is_empty();
            let reports = executor.map(&jobs, |values, family, (context, _)| values.judge(family, context));
            for ((_, (_, callers)), report) in jobs.iter().zip(reports).filter_map(|(job, report)| Some((job, report?)))
            {
                project.checks.extend(report.checks().map(|outcome| called_from(outcome, callers)));
                for request in report.requests.iter().filter(|it| model.pou(it.family).origin == Origin::Project) {
                    uses.entry(request.family).or_default().add(request, callers);
                }
            }
        }
        if is_idle {
            break;
        }
    }
    project.checks.retain(|it| model.pou(it.pou).origin == Origin::Project);
    project.checks = merged(project.checks);
    for outcome in project.checks.iter_mut().filter(|it| it.doubt.as_ref().is_some_and(|it| !it.callers.is_empty())) {
        if let Some(free) = open.get(&model.container(outcome.pou)) {
            drop_idle_callers(outcome, &free.report);
        }
    }
    suspect_global_counters(values, &mut project.checks);
    project
}

/// The calls that lead to a fault explain nothing if it is the same without them.
fn drop_idle_callers(outcome: &mut CheckOutcome, free: &Report) {
    let Ok(index) = free.own.binary_search_by_key(&outcome.key(), CheckOutcome::key) else { return };
    if let (Some(doubt), Some(anyway)) = (&mut outcome.doubt, &free.own[index].doubt)
        && doubt.cause < Cause::Outside
        && (doubt.cause, doubt.provenance) == (anyway.cause, anyway.provenance)
    {
        doubt.callers.clear();
    }
}

/// A global may hold anything when a cycle starts, but one that a single body writes is that body's counter.
fn suspect_global_counters(values: &dyn Values, checks: &mut [CheckOutcome]) {
    let counter = |outcome: &CheckOutcome| {
        outcome.doubt.as_ref()?.shared_counter.filter(|&it| values.model().variable(it).section != SectionKind::InOut)
    };
    let mut writers: FxHashMap<_, _> = checks.iter().filter_map(counter).map(|it| (it, 0)).collect();
    if writers.is_empty() {
        return;
    }
    for used in values.model().project().pous().flat_map(|(pou, _)| &values.usage(pou).variables) {
        let writes = (used.as_root | used.as_field).any(Access::WRITES);
        writers.entry(used.variable).and_modify(|count| *count += u32::from(writes));
    }
    for outcome in checks.iter_mut().filter(|it| counter(it).is_some_and(|it| writers[&it] == 1)) {
        outcome.verdict = Verdict::Suspect;
        outcome.doubt.iter_mut().for_each(|doubt| doubt.cause = Cause::Counter);
    }
}

/// Works upward from the callees, so that no query waits on a long chain of others.
fn warm_up(values: &dyn Values, executor: &impl Executor) -> impl Iterator<Item = (PouId, Arc<Baseline>)> {
    values.outline().levels.iter().flat_map(|level| {
        let jobs: Vec<_> = level.iter().map(|&family| (family, ())).collect();
        let baselines = executor.map(&jobs, |values, family, ()| {
            if !values.is_cyclic(family) {
                values.summary(family);
            }
            values.baseline(family)
        });
        level.iter().copied().zip(baselines).filter_map(|(family, baseline)| Some((family, baseline?)))
    })
}

fn chain(inner: &[Site], outer: &[Site]) -> Vec<Site> {
    inner.iter().chain(outer).copied().take(MAX_CALLERS).collect()
}

fn called_from(outcome: &CheckOutcome, callers: &[Site]) -> CheckOutcome {
    let mut outcome = outcome.clone();
    if let Some(doubt) = &mut outcome.doubt {
        doubt.callers = chain(&doubt.callers, callers);
    }
    outcome
}

impl Uses {
    /// A family that no other calls is a library entry, and so is one whose callers are not told apart.
    fn add_root(&mut self, values: &dyn Values, family: PouId) {
        let model = values.model();
        let is_called = |pou| {
            let facts = values.pou_facts(pou);
            if family::has_state(model, family) { facts.called_from_outside } else { facts.called }
        };
        let mut own = family::own_pous(model, family).filter(|&it| !model.is_constructor(it));
        let is_root = !own.any(is_called) || (values.pou_facts(family).scheduled && self.shared.is_none());
        let is_covered = self.is_requested && !values.pou_facts(family).scheduled;
        if values.is_cyclic(family) || (is_root && !is_covered) {
            self.waiting.push((Context::root(values, family), Vec::new()));
        }
    }

    fn add(&mut self, request: &Request, outer: &[Site]) {
        self.is_requested |= request.reach != Reach::MidCycle;
        let call = (request.context.clone(), chain(&request.callers, outer));
        match (request.reach, &mut self.shared) {
            (Reach::Shared, Some((all, _))) => all.join_call(&request.context),
            (Reach::Shared, shared) => *shared = Some(call),
            (Reach::Private | Reach::MidCycle, _) => self.waiting.push(call),
        }
    }

    /// The contexts that have not been judged yet.
    fn take(&mut self, values: &dyn Values, family: PouId) -> Vec<(Context, Vec<Site>)> {
        let mut seen = FxHashSet::default();
        self.waiting.retain(|it| seen.insert(it.0.clone()));
        let (mut apart, mut rest) = (Vec::new(), None::<(Context, Vec<Site>)>);
        for call in self.waiting.drain(..) {
            match &mut rest {
                _ if apart.len() < MAX_CONTEXTS || call.0.is_free() => apart.push(call),
                Some((all, _)) => all.join_call(&call.0),
                None => rest = Some(call),
            }
        }
        let all = apart.into_iter().chain(rest).chain(self.shared.clone());
        let completed = all.map(|(context, callers)| (context.completed(values, family), callers));
        completed.filter(|it| self.judged.insert(it.0.clone())).collect()
    }
}
