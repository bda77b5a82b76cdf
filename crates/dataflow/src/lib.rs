//! Internal to scanproof: what the whole project does to each variable, and how data flows within one body.
//!
//! [`Usage`] sums up one body, [`ProjectFacts`] all of them, and [`Facts`] hands the results to the analysis of one
//! POU. [`solve`] is the one solver behind [`Dominators`], [`Reaching`] and [`Liveness`].

mod access;
mod bits;
mod components;
mod effects;
mod facts;
mod liveness;
mod project;
mod reaching;
pub mod show;
mod slots;
mod solver;
mod usage;

pub use access::Access;
pub use bits::Bits;
pub use components::strong_components;
pub use effects::{Effects, Footprint, VarSet};
pub use facts::{EagerFacts, Facts, PouFacts, VariableFacts};
pub use liveness::Liveness;
pub use project::ProjectFacts;
pub use project::TaskSet;
pub use reaching::{Definition, Point, Reaching};
pub use slots::{Slot, Slots, Touch};
pub use solver::{Analysis, Cfg, Direction, Solution, solve};
pub use usage::{Base, CallUse, Usage, VariableUse, accesses, path};
