//! What the readers of all formats build units from. Nothing here knows a format.

mod content;
pub(crate) mod declare;
pub(crate) mod drawing;
pub(crate) mod libraries;
pub(crate) mod spell;
pub(crate) mod tasks;
pub(crate) mod text;
pub(crate) mod units;

pub use content::Content;
pub use units::PlacedUnit;
