//! Hands a file to the reader of its format.

use std::ops::Deref;
use std::path::Path;
use std::sync::Arc;

use crate::decode::{self, Decoded};
use crate::error::ImportError;
use crate::format::Format;
use crate::formats::{exp, twincat};
use crate::source::{Content, text};
use crate::{conflict, export};

/// The content of a file, and what makes the next import of it cheap.
#[derive(Clone, Debug, Default)]
pub struct Import {
    pub content: Content,
    snapshot: Option<Arc<export::Snapshot>>,
}

impl Deref for Import {
    type Target = Content;

    fn deref(&self) -> &Content {
        &self.content
    }
}

/// Reads and decodes a file that should be PLC code.
pub fn read_file(path: &Path) -> Result<Decoded, ImportError> {
    decode::read(path).map_err(|error| unless_certain(error, Format::of_path(path)))
}

/// Reads a decoded file. What `previous`, an import of the same file, already holds unchanged is shared with it.
///
/// Runs on the current rayon pool.
pub fn import(text: &str, format: Format, previous: Option<&Import>) -> Result<Import, ImportError> {
    decode::check_size(text.len())?;
    conflict::check(text)?;
    let mut content = match format {
        Format::Xml | Format::TwinCatObject => {
            let imported = export::import(text, previous.and_then(|previous| previous.snapshot.as_deref()));
            let (content, snapshot) = imported.map_err(|error| unless_certain(error, Some(format)))?;
            return Ok(Import { content, snapshot: Some(Arc::new(snapshot)) });
        }
        Format::TwinCatProject => twincat::import_project(text)?,
        Format::St | Format::Il => text::import(text, format == Format::Il),
        Format::Exp => exp::import(text)?,
    };
    text::share_unchanged(&mut content.units, previous.map_or(&[], |previous| &previous.units));
    Ok(Import { content, snapshot: None })
}

/// Only PLC code has the extensions of TwinCAT, so such a file with other content is broken, and not foreign.
fn unless_certain(error: ImportError, format: Option<Format>) -> ImportError {
    let is_certain = matches!(format, Some(Format::TwinCatObject | Format::TwinCatProject));
    ImportError { foreign: error.foreign && !is_certain, ..error }
}
