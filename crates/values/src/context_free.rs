//! The quick analysis of a family with free inputs. Every family gets one, and most need no other.

use std::collections::BTreeMap;
use std::sync::Arc;

use scanproof_ir::CheckKind;
use scanproof_model::{PouId, VarId};

use crate::domain::AbstractValue;
use crate::plan::{Following, Plan};
use crate::refinement::quick_report;
use crate::run::{Effort, Run};
use crate::{Context, EndlessLoop, Logic, RunReport, Values, family, logic, summary, waiting};

#[derive(Debug, PartialEq, Eq)]
pub struct ContextFreeResult {
    pub logic: Vec<Logic>,
    /// How many checks the family's own bodies have.
    pub check_counts: Vec<(CheckKind, u64)>,
    pub(crate) report: Arc<RunReport>,
    pub(crate) results: Vec<(VarId, AbstractValue)>,
}

pub fn context_free_result(values: &dyn Values, family: PouId) -> ContextFreeResult {
    let plan = Plan::new(values, family, Context::free(values, family), Following::Standard);
    let mut run = Run::new(&plan, Effort { logs_tests: true, ..Effort::quick(values.options().overflow) });
    let boundary = run.run();
    let mut report = quick_report(&plan, &run);
    let is_new =
        |it: &EndlessLoop| !report.endless_loops.iter().any(|known| (known.pou, known.head) == (it.pou, it.head));
    let waits: Vec<_> = waiting::timer_loops(&plan).filter(is_new).collect();
    report.endless_loops.extend(waits);
    let (logic, results) = (logic::of_run(&plan, &run), summary::results(&plan, &run.log, &boundary));
    ContextFreeResult { logic, check_counts: check_counts(values, family), report: Arc::new(report), results }
}

fn check_counts(values: &dyn Values, family: PouId) -> Vec<(CheckKind, u64)> {
    let bodies = family::own_pous(values.model(), family).filter_map(|pou| values.body(pou));
    let mut counts = BTreeMap::new();
    for kind in bodies.flat_map(|it| &it.instructions).filter_map(|it| it.op.check_kind()) {
        *counts.entry(kind).or_default() += 1;
    }
    counts.into_iter().collect()
}
