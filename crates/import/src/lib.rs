//! Internal to scanproof: from files as IDEs save them to source units.
//!
//! Modules use only those before them in this order: `error`, `format`, `writer`, `decode`, `xml`, `source`,
//! `formats`, `export`, `conflict`, `file`, `recognize`, `discover`.

mod conflict;
mod decode;
mod discover;
mod error;
mod export;
mod file;
mod format;
mod formats;
mod recognize;
mod source;
mod writer;
mod xml;

pub use decode::{Decoded, decode, read};
pub use discover::{Discovery, Grouping, PathError, ProjectFiles, UnreadFile, count_ignored, discover};
pub use error::{ImportError, Position};
pub use file::{Import, import, read_file};
pub use format::Format;
pub use recognize::{UnreadFormat, is_plc_file, plc_extensions};
pub use source::{Content, PlacedUnit};
