//! Internal to scanproof: concrete execution by scan cycles.
//!
//! A [`Simulator`] runs one POU on byte-addressed memory with the model's layout, so unions and pointer
//! arithmetic behave as on a little-endian controller. What an operator computes is up to `scanproof_ir::eval`.

mod fault;
mod machine;
mod memory;
mod path;
mod simulator;
mod trace;

pub use fault::{Failure, Fault, FaultKind};
pub use machine::{Executed, Slot};
pub use path::PathError;
pub use simulator::{Settings, Simulator, Snapshot, Watch, declared_variables, default_cycle_time};
pub use trace::{Column, Row, Trace, TraceError, ValueError, csv_line, read_value};
