//! Internal to scanproof: the one IR of all five languages.
//!
//! A [`Body`] is a control-flow graph over flat arenas. Temporaries are assigned once, before every use, and
//! may be used in later blocks; a value that merges goes through a [`Local`]. Nothing here holds a file offset.

mod body;
mod dominators;
pub mod eval;
mod graph;
mod instruction;
mod operator;
mod place;
pub mod print;
mod program;
mod verify;

pub use body::{Block, BlockId, Body, Expression, ForLoop, Local, LocalId, Status, SwitchArm, Terminator};
pub use dominators::Dominators;
pub use instruction::{
    Call, Check, CheckKind, ConstId, Dispatch, EXCEPTION, External, Fit, InstrId, Instruction, Op, Operand, Region,
    StoreKind, Temp, TestKind,
};
pub use operator::{Comparison, MathFunction, Operator, Rounding, StringFunction};
pub use place::{Place, PlaceId, Projection, Root};
pub use program::{Assumption, Options, Program};
pub use verify::verify;
