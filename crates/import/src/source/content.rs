//! What every format is reduced to.

use scanproof_base::{Dialect, Name};

use super::units::PlacedUnit;

/// All that one file holds.
#[derive(Clone, Debug, Default)]
pub struct Content {
    /// `None` where the file does not tell who wrote it.
    pub dialect: Option<Dialect>,
    /// In file order, except that a POU comes before its members.
    pub units: Vec<PlacedUnit>,
    /// The names and namespaces of the libraries that the file refers to.
    pub libraries: Vec<Name>,
    /// An export may name things that it does not hold.
    pub partial: bool,
    /// As in TwinCAT, `%MW4` starts at byte 4.
    pub addresses_count_bytes: bool,
}
