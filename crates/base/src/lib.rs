//! Internal to scanproof: the vocabulary that every stage shares.

pub mod diagram;
mod dialect;
pub mod limits;
mod name;
mod number;
pub mod placement;
mod problem;
mod site;
pub mod source;

pub use dialect::{Dialect, OverflowMode, Semantics};
pub use name::{Name, NameKey};
pub use number::{IntType, RealType, TimeKind};
pub use problem::{Problem, ProblemKind, Severity, Verdict};
pub use site::{NodeId, Part, Site, UnitId};
pub use source::Language;
pub use text_size::{TextRange, TextSize};

/// Declares a `u32` index into one arena.
#[macro_export]
macro_rules! define_id {
    ($(#[$meta:meta])* $name:ident) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub u32);

        impl $name {
            #[inline]
            pub fn new(index: usize) -> Self {
                Self(index as u32)
            }

            #[inline]
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}
