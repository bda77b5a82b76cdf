//! Analyzes a whole project: callees first with free inputs, then callers first with real arguments.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use scanproof_base::Site;
use scanproof_model::{Origin, PouId};

use crate::context::Reach;
use crate::outcome::merged;
use crate::report::Request;
use crate::{Cause, CheckOutcome, Context, ContextFreeResult, EndlessLoop, Limits, RunReport, Values, family, grade};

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
    pub context_free_results: Vec<Arc<ContextFreeResult>>,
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
    analyzed: FxHashSet<Context>,
    is_requested: bool,
}

pub fn check_project(values: &dyn Values, executor: &impl Executor) -> ProjectValues {
    let (model, levels) = (values.model(), &values.call_order().levels);
    let mut project = ProjectValues::default();
    let mut open = FxHashMap::default();
    for (family, context_free_result) in
        warm_up(values, executor).filter(|it| model.pou(it.0).origin == Origin::Project)
    {
        if context_free_result.report.is_exhausted {
            project.exhausted.push(family);
        }
        project
            .endless_loops
            .extend(context_free_result.report.endless_loops.iter().filter(|it| model.container(it.pou) == family));
        if context_free_result.report.has_alarms() {
            open.insert(family, context_free_result.clone());
        } else {
            project.checks.extend(context_free_result.report.checks().cloned());
        }
        project.context_free_results.push(context_free_result);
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
            let reports =
                executor.map(&jobs, |values, family, (context, _)| values.analyze_in_context(family, context));
            for ((family, (context, callers)), report) in
                jobs.iter().zip(reports).filter_map(|(job, report)| Some((job, report?)))
            {
                let callbacks = if context.state_is_unknown { Vec::new() } else { values.callbacks(*family) };
                let outcomes = report.checks().filter(|outcome| !grade::is_moot(outcome, &callbacks));
                project.checks.extend(outcomes.map(|outcome| called_from(outcome, callers, values.limits())));
                for request in report.requests.iter().filter(|it| model.pou(it.family).origin == Origin::Project) {
                    uses.entry(request.family).or_default().add(request, callers, values.limits());
                }
            }
        }
        if is_idle {
            break;
        }
    }
    project.checks.retain(|it| model.pou(it.pou).origin == Origin::Project);
    project.checks = merged(project.checks);
    for outcome in project.checks.iter_mut().filter(|it| it.alarm.as_ref().is_some_and(|it| !it.callers.is_empty())) {
        if let Some(free) = open.get(&model.container(outcome.pou)) {
            drop_idle_callers(outcome, &free.report);
        }
    }
    grade::promote_global_counters(values, &mut project.checks);
    project
}

/// The calls that lead to a fault explain nothing if it is the same without them.
fn drop_idle_callers(outcome: &mut CheckOutcome, free: &RunReport) {
    let Ok(index) = free.own.binary_search_by_key(&outcome.key(), CheckOutcome::key) else { return };
    if let (Some(alarm), Some(anyway)) = (&mut outcome.alarm, &free.own[index].alarm)
        && alarm.cause < Cause::Outside
        && (alarm.cause, alarm.provenance) == (anyway.cause, anyway.provenance)
    {
        alarm.callers.clear();
    }
}

/// Works upward from the callees, so that no query waits on a long chain of others.
fn warm_up(values: &dyn Values, executor: &impl Executor) -> impl Iterator<Item = (PouId, Arc<ContextFreeResult>)> {
    values.call_order().levels.iter().flat_map(|level| {
        let jobs: Vec<_> = level.iter().map(|&family| (family, ())).collect();
        let context_free_results = executor.map(&jobs, |values, family, ()| {
            if !values.is_cyclic(family) {
                values.summary(family);
            }
            values.context_free_result(family)
        });
        level
            .iter()
            .copied()
            .zip(context_free_results)
            .filter_map(|(family, context_free_result)| Some((family, context_free_result?)))
    })
}

fn chain(inner: &[Site], outer: &[Site], limits: &Limits) -> Vec<Site> {
    inner.iter().chain(outer).copied().take(limits.callers).collect()
}

fn called_from(outcome: &CheckOutcome, callers: &[Site], limits: &Limits) -> CheckOutcome {
    let mut outcome = outcome.clone();
    if let Some(alarm) = &mut outcome.alarm {
        alarm.callers = chain(&alarm.callers, callers, limits);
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
        } else if !self.is_requested && family::uncalled_members(values, family).next().is_some() {
            // Its callers have entered it, or never run. Completing this adds the members that they leave out.
            self.waiting.push((Context::default(), Vec::new()));
        }
    }

    fn add(&mut self, request: &Request, outer: &[Site], limits: &Limits) {
        self.is_requested |= request.reach != Reach::MidCycle;
        let call = (request.context.clone(), chain(&request.callers, outer, limits));
        match (request.reach, &mut self.shared) {
            (Reach::Shared, Some((all, _))) => all.join_call(&request.context),
            (Reach::Shared, shared) => *shared = Some(call),
            (Reach::Private | Reach::MidCycle, _) => self.waiting.push(call),
        }
    }

    /// The contexts that have not been analyzed yet.
    fn take(&mut self, values: &dyn Values, family: PouId) -> Vec<(Context, Vec<Site>)> {
        let mut seen = FxHashSet::default();
        self.waiting.retain(|it| seen.insert(it.0.clone()));
        let (mut apart, mut rest) = (Vec::new(), None::<(Context, Vec<Site>)>);
        for call in self.waiting.drain(..) {
            match &mut rest {
                _ if apart.len() < values.limits().contexts || call.0.is_free() => apart.push(call),
                Some((all, _)) => all.join_call(&call.0),
                None => {
                    let pou = values.model().pou(family).name.as_str();
                    tracing::debug!(limit = "contexts", pou, "further uses are joined");
                    rest = Some(call);
                }
            }
        }
        let all = apart.into_iter().chain(rest).chain(self.shared.clone());
        let completed = all.map(|(context, callers)| (context.completed(values, family), callers));
        completed.filter(|it| self.analyzed.insert(it.0.clone())).collect()
    }
}
