//! Sets of values. An integer is the reduced product of the small domains in the first four modules.

mod bits;
mod congruence;
mod holes;
mod interval;

mod abstract_value;
mod int;
mod int_operators;
mod operators;
mod origin;
mod range;
mod real;
mod real_operators;
#[cfg(test)]
mod tests;

pub(crate) use abstract_value::{AbstractValue, Threshold};
pub(crate) use int::Int;
pub(crate) use interval::Interval;
pub use origin::Cause;
pub(crate) use origin::{BoundOrigin, Source};
pub use range::Range;
pub(crate) use range::{Set, int_format};
pub(crate) use real::Real;
