//! Analyzes a family in one context: a quick run, and then refinements for as long as one could settle an alarm.
//!
//! Invariant: each finished run is sound by itself, so what any of them proves is proved. One that runs out of budget
//! is dropped whole. Refining on demand follows Rival and Mauborgne ("The trace partitioning abstract domain", 2007),
//! with alarms in the place of their hand-written directives.
//!
//! ```text
//! IF start THEN parts := 4; ready := TRUE; END_IF
//! IF ready THEN share := 100 / parts; END_IF
//! ```
//!
//! Between two cycles the quick run knows only that `parts` is 0 or 4. That alarm rests on an initial value, and so
//! asks for partitions by flags. Where `ready` is TRUE `parts` is 4, which proves the division.

use std::sync::Arc;

use scanproof_base::{OverflowMode, Verdict};
use scanproof_ir::CheckKind;
use scanproof_model::PouId;

use crate::plan::{Following, Plan};
use crate::run::{Effort, Partitioning, Run};
use crate::{Cause, CheckOutcome, Context, Ending, EndlessLoop, RunReport, Values, grade};

pub fn analyze_in_context(values: &dyn Values, family: PouId, context: &Context) -> Arc<RunReport> {
    let mut best = if *context == Context::free(values, family) {
        values.context_free_result(family).report.clone()
    } else {
        let plan = Plan::new(values, family, context.clone(), Following::Standard);
        let mut run = Run::new(&plan, Effort { logs_tests: true, ..Effort::quick(values.options().overflow) });
        run.run();
        Arc::new(quick_report(&plan, &run))
    };
    // With nothing known of the instance, no refinement has anything to work on.
    if !best.deserves_refinement() || context.state_is_unknown {
        return best;
    }
    let plan = Plan::new(values, family, context.clone(), Following::Light);
    let mut knows_states = Partitioning::States.cells(&plan).is_empty();
    refine(&plan, Effort::quick(values.options().overflow), best.steps, |run| {
        run.run();
        if !run.is_abandoned() {
            knows_states |= run.keeps_states_apart();
            best = Arc::new(improved(&best, RunReport::new(&plan, &run.log)));
        }
        Refinements::of(&best)
    });
    if !knows_states {
        Arc::make_mut(&mut best).own.iter_mut().for_each(grade::demote_in_large_machine);
    }
    best
}

/// The further refinements that could settle an alarm.
#[derive(Clone, Copy)]
pub(crate) struct Refinements {
    pub partitions: bool,
    pub unrolling: bool,
}

impl Refinements {
    pub const ALL: Self = Self { partitions: true, unrolling: true };
    const NONE: Self = Self { partitions: false, unrolling: false };

    fn of(report: &RunReport) -> Self {
        // No care with the code's own values helps against one that comes from outside.
        let is_by_code =
            |it: &CheckOutcome| it.cause().is_some_and(|cause| cause < Cause::Outside || cause.is_from_join());
        let unrolling = report.checks().any(|it| it.deserves_refinement() && is_by_code(it));
        Self { partitions: unrolling || report.own.iter().any(|it| it.verdict == Verdict::Suspect), unrolling }
    }
}

/// Hands out ever more precise runs, for as long as `attempt` asks for them.
pub(crate) fn refine<'p, 'a>(
    plan: &'p Plan<'a>,
    quick: Effort,
    quick_steps: u64,
    mut attempt: impl FnMut(&mut Run<'p, 'a>) -> Refinements,
) {
    let mut expected = quick_steps * plan.limits.refinement_growth;
    // Gives what is still wanted, and the partitioning if the run finished.
    let mut tries = |partitioning, unrolled| {
        let mut run = Run::new(plan, Effort { is_thorough: true, partitioning, unrolled, ..quick });
        if !run.affords(expected) {
            let pou = plan.model.pou(plan.family).name.as_str();
            tracing::debug!(limit = "refinement_budget", pou, "a refinement is not begun");
            return (Refinements::NONE, None);
        }
        let wanted = attempt(&mut run);
        if run.is_abandoned() {
            return (wanted, None);
        }
        expected = run.steps_taken() * plan.limits.refinement_growth;
        (wanted, Some(partitioning))
    };
    let (states, flags) = (Partitioning::States.cells(plan).len(), Partitioning::Flags.cells(plan).len());
    let (mut wanted, mut finished) = tries(Partitioning::States, 1);
    // Go finer if that finished. If it did not, relations alone may still fit in the budget.
    let next = match finished {
        Some(_) if flags > states => Some(Partitioning::Flags),
        None if states > 0 => Some(Partitioning::None),
        _ => None,
    };
    if wanted.partitions
        && let Some(partitioning) = next
    {
        let (still_wanted, also) = tries(partitioning, 1);
        (wanted, finished) = (still_wanted, also.or(finished));
    }
    if wanted.unrolling
        && plan.has_loops()
        && let Some(partitioning) = finished
    {
        tries(partitioning, plan.limits.unrolled_rounds);
    }
}

/// Both reports are sound, so what either proves is proved.
pub(crate) fn improved(earlier: &RunReport, mut later: RunReport) -> RunReport {
    for outcome in &mut later.own {
        match earlier.own.binary_search_by_key(&outcome.key(), CheckOutcome::key) {
            Ok(index) if grade::outlasts(&earlier.own[index], outcome) => *outcome = earlier.own[index].clone(),
            Ok(_) => {}
            // The earlier run did not reach it.
            Err(_) => (outcome.verdict, outcome.alarm) = (Verdict::Unreachable, None),
        }
    }
    RunReport { endless_loops: earlier.endless_loops.clone(), is_exhausted: earlier.is_exhausted, ..later }
}

/// The report of a finished quick run, with the loops that only an overflow can end.
pub(crate) fn quick_report(plan: &Plan<'_>, run: &Run<'_, '_>) -> RunReport {
    let mut report =
        RunReport { steps: run.steps_taken(), is_exhausted: run.is_exhausted, ..RunReport::new(plan, &run.log) };
    let runs_away = |it: &CheckOutcome| {
        it.kind == CheckKind::Overflow
            && matches!(it.cause(), Some(Cause::LoopCounter | Cause::MixedCalls | Cause::Widened))
    };
    if !report.own.iter().any(runs_away) || !plan.has_loops() {
        return report;
    }
    // A loop that cannot end once an overflow stops the run, ends only through that overflow.
    let mut without_wrapping = Run::new(plan, Effort { logs_tests: true, ..Effort::quick(OverflowMode::Fault) });
    without_wrapping.run();
    for endless in RunReport::new(plan, &without_wrapping.log).endless_loops {
        let Some(body) = plan.values.body(endless.pou).filter(|_| endless.ending == Ending::Nothing) else { continue };
        let is_inside = |it: &CheckOutcome| {
            it.pou == endless.pou && (endless.head..endless.end).contains(&body.block_of(it.instruction))
        };
        let mut ends_by_overflow = false;
        for outcome in report.own.iter_mut().filter(|it| runs_away(it) && is_inside(it)) {
            grade::promote(outcome);
            ends_by_overflow = true;
        }
        if ends_by_overflow && !report.endless_loops.contains(&endless) {
            report.endless_loops.retain(|it| (it.pou, it.head) != (endless.pou, endless.head));
            report.endless_loops.push(EndlessLoop { ending: Ending::Overflow, ..endless });
        }
    }
    report
}
