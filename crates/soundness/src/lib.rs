//! Internal to scanproof: tests the analyses against runs of generated and real programs.

mod claims;
mod generate;
mod oracle;
mod ranges;
mod shrink;
mod stimulus;
mod tiny_limits;

pub use generate::{Features, Generated, MAIN};
pub use oracle::{Oracle, Tally, Violation, test_generated};
pub use ranges::ON_RANGES;
pub use shrink::shrink;
pub use stimulus::Stimulus;
