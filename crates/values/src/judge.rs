//! Judges the checks of a family in one context. It starts with a quick run, and tries harder only while a doubt is
//! left that more effort could settle.

use std::sync::Arc;

use scanproof_base::{OverflowMode, Verdict};
use scanproof_ir::CheckKind;
use scanproof_model::PouId;

use crate::plan::{Following, Plan};
use crate::run::{Effort, Modes, Run};
use crate::{Cause, CheckOutcome, Context, Doubt, Ending, EndlessLoop, Report, Values};

/// Each closer look takes at least so many times the steps of the one before. One that cannot finish is not begun.
const GROWTH: u64 = 2;
const UNROLLED_ROUNDS: u32 = 66;

pub fn judge(values: &dyn Values, family: PouId, context: &Context) -> Arc<Report> {
    let mut best = if *context == Context::free(values, family) {
        values.baseline(family).report.clone()
    } else {
        let plan = Plan::new(values, family, context.clone(), Following::Standard);
        let mut run = Run::new(&plan, Effort { logs_tests: true, ..Effort::quick(values.options().overflow) });
        run.run();
        Arc::new(quick_report(&plan, &run))
    };
    if best.deserves_a_closer_look() && !context.state_is_unknown {
        let plan = Plan::new(values, family, context.clone(), Following::Light);
        let mut knows_states = Modes::States.cells(&plan).is_empty();
        escalate(&plan, false, best.steps, |run| {
            run.run();
            if !run.is_abandoned() {
                knows_states |= run.keeps_states_apart();
                best = Arc::new(improved(&best, Report::new(&plan, &run.log, false)));
            }
            Wish::of(&best)
        });
        if !knows_states {
            Arc::make_mut(&mut best).own.iter_mut().for_each(excuse_by_states);
        }
    }
    best
}

/// In a machine too large to take state by state, one state may well set or stop what another uses.
fn excuse_by_states(outcome: &mut CheckOutcome) {
    let is_by_order = |it: &&mut Box<Doubt>| {
        matches!(it.cause, Cause::Initial | Cause::Counter) && outcome.kind != CheckKind::Overflow
    };
    if let Some(doubt) = outcome.doubt.as_mut().filter(is_by_order).filter(|_| outcome.verdict == Verdict::Suspect) {
        (doubt.cause, outcome.verdict) = (Cause::Widened, Verdict::Unproven);
    }
}

/// The further efforts that could settle a doubt.
#[derive(Clone, Copy)]
pub(crate) struct Wish {
    pub for_modes: bool,
    pub for_unrolling: bool,
}

impl Wish {
    fn of(report: &Report) -> Self {
        let is_by_code =
            |it: &CheckOutcome| matches!(it.cause(), Some(cause) if cause < Cause::Outside || cause == Cause::Widened);
        let for_unrolling = report.checks().any(|it| it.deserves_a_closer_look() && is_by_code(it));
        Self { for_modes: for_unrolling || report.own.iter().any(|it| it.verdict == Verdict::Suspect), for_unrolling }
    }
}

/// Hands out ever more thorough runs, for as long as `attempt` wishes for them.
pub(crate) fn escalate<'p, 'a>(
    plan: &'p Plan<'a>,
    observes: bool,
    quick_steps: u64,
    mut attempt: impl FnMut(&mut Run<'p, 'a>) -> Wish,
) {
    let thorough = Effort { is_thorough: true, observes, ..Effort::quick(plan.values.options().overflow) };
    let mut expected = quick_steps * GROWTH;
    let mut tries = |modes, unrolled| {
        let mut run = Run::new(plan, Effort { modes, unrolled, ..thorough });
        if !run.affords(expected) {
            return (Wish { for_modes: false, for_unrolling: false }, None);
        }
        let wish = attempt(&mut run);
        if !run.is_abandoned() {
            expected = run.steps_taken() * GROWTH;
        }
        (wish, (!run.is_abandoned()).then_some(modes))
    };
    let (states, flags) = (Modes::States.cells(plan).len(), Modes::Flags.cells(plan).len());
    let (mut wish, mut finished) = tries(Modes::States, 1);
    let next =
        if finished.is_some() { (flags > states).then_some(Modes::Flags) } else { (states > 0).then_some(Modes::None) };
    if let Some(modes) = next.filter(|_| wish.for_modes) {
        let (next_wish, also) = tries(modes, 1);
        (wish, finished) = (next_wish, also.or(finished));
    }
    if let Some(modes) = finished.filter(|_| wish.for_unrolling && plan.has_loops()) {
        tries(modes, UNROLLED_ROUNDS);
    }
}

/// Both reports are sound, so what either proves is proved.
pub(crate) fn improved(earlier: &Report, mut later: Report) -> Report {
    for outcome in &mut later.own {
        match earlier.own.binary_search_by_key(&outcome.key(), CheckOutcome::key) {
            Ok(index) if outlasts(&earlier.own[index], outcome) => *outcome = earlier.own[index].clone(),
            Ok(_) => {}
            Err(_) => (outcome.verdict, outcome.doubt) = (Verdict::Unreachable, None),
        }
    }
    Report { endless_loops: earlier.endless_loops.clone(), is_exhausted: earlier.is_exhausted, ..later }
}

fn outlasts(earlier: &CheckOutcome, later: &CheckOutcome) -> bool {
    match (earlier.verdict, later.verdict) {
        (Verdict::Unreachable | Verdict::Proved | Verdict::Failed, _) => true,
        // The earlier message covers all values at once, and the later one those of some paths.
        (Verdict::Suspect, Verdict::Suspect) => {
            earlier.cause() <= later.cause() || later.cause() <= Some(Cause::Initial)
        }
        (Verdict::Suspect, Verdict::Unproven) => matches!(later.cause(), Some(Cause::Widened | Cause::LoopCounter)),
        // A test of an input does not make its extreme values any more likely.
        (Verdict::Unproven, Verdict::Suspect) => earlier.cause() == Some(Cause::Outside),
        _ => false,
    }
}

/// The report of a finished quick run, with the loops that only an overflow can end.
pub(crate) fn quick_report(plan: &Plan<'_>, run: &Run<'_, '_>) -> Report {
    let mut report = Report { steps: run.steps_taken(), ..Report::new(plan, &run.log, run.is_exhausted) };
    let runs_away = |it: &CheckOutcome| {
        it.kind == CheckKind::Overflow && matches!(it.cause(), Some(Cause::LoopCounter | Cause::Widened))
    };

    if !report.own.iter().any(runs_away) || !plan.has_loops() {
        return report;
    }
    let mut without_wrapping = Run::new(plan, Effort { logs_tests: true, ..Effort::quick(OverflowMode::Fault) });
    without_wrapping.run();
    for endless in Report::new(plan, &without_wrapping.log, false).endless_loops {
        let Some(body) = plan.values.body(endless.pou).filter(|_| endless.ending == Ending::Nothing) else { continue };
        let is_inside = |it: &CheckOutcome| {
            it.pou == endless.pou && (endless.head..endless.end).contains(&body.block_of(it.instruction))
        };
        let mut ends_by_overflow = false;
        for outcome in report.own.iter_mut().filter(|it| runs_away(it) && is_inside(it)) {
            (outcome.verdict, ends_by_overflow) = (outcome.verdict.max(Verdict::Suspect), true);
        }
        if ends_by_overflow && !report.endless_loops.contains(&endless) {
            report.endless_loops.retain(|it| (it.pou, it.head) != (endless.pou, endless.head));
            report.endless_loops.push(EndlessLoop { ending: Ending::Overflow, ..endless });
        }
    }
    report
}
