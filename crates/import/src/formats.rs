//! One reader for each format. A reader uses `source` and `xml`, and never another reader.

pub(crate) mod exp;
pub(crate) mod iec;
pub(crate) mod tc6;
pub(crate) mod twincat;
