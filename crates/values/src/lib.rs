//! Internal to scanproof: abstract interpretation over scan cycles.
//!
//! The unit of analysis is a *family*: a function, or a block or program with its methods and actions. `domain` has
//! the sets of values, `state` the relations between them, `plan` what is settled before a run, and `run` the
//! interpreter. It reports facts, which `grade` turns into verdicts. `docs/analysis.md` tells the whole.

mod analysis;
mod call_order;
mod context;
mod context_free;
mod domain;
mod family;
mod grade;
mod limits;
mod logic;
mod outcome;
mod paths;
mod plan;
mod project;
mod queries;
mod refinement;
mod report;
mod run;
mod simulation;
mod state;
mod summary;
mod waiting;

pub use analysis::{Analysis, analyze, analyze_quickly};
pub use call_order::{CallOrder, Callback};
pub use context::Context;
pub use context_free::{ContextFreeResult, context_free_result};
pub use domain::{Cause, Range};
pub use grade::Demotion;
pub use limits::{Budget, Limits};
pub use logic::{ConstantTest, Logic};
pub use outcome::{Alarm, CheckOutcome, Provenance};
pub use paths::{Barriers, PathAnalysis, Paths};
pub use project::{Executor, ProjectValues, check_project};
pub use queries::{EagerValues, Values};
pub use refinement::analyze_in_context;
pub use report::{Ending, EndlessLoop, RunReport};
pub use simulation::Simulation;
pub use summary::{Summary, summary, summary_in, weight};
