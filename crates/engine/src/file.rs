//! One imported file.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use scanproof_base::Dialect;
use scanproof_base::source::{BodyForm, BodySource};
use scanproof_import::{Format, Import, ImportError, PlacedUnit};
use scanproof_model::Origin;
use scanproof_report::FileError;

use crate::LineIndex;
use crate::guard::guarded;

#[derive(Debug)]
pub struct SourceFile {
    pub path: PathBuf,
    /// The path as reports show it.
    pub name: String,
    pub text: String,
    pub origin: Origin,
    /// Empty if there is an error.
    pub import: Import,
    pub error: Option<ImportError>,
    lines: OnceLock<LineIndex>,
}

impl SourceFile {
    pub(crate) fn read(path: &Path, origin: Origin, previous: Option<&Self>) -> Self {
        match scanproof_import::read_file(path) {
            Ok(decoded) => Self::new(path, decoded.text, origin, previous),
            Err(error) => Self::with_import(path, String::new(), origin, Err(error)),
        }
    }

    pub(crate) fn new(path: &Path, text: String, origin: Origin, previous: Option<&Self>) -> Self {
        let failure = |message| ImportError { message, position: None, foreign: false };
        let format = Format::of_path(path).ok_or_else(|| failure("not a kind of file that is read".to_owned()));
        let import = format.and_then(|format| {
            let import = guarded(|| scanproof_import::import(&text, format, previous.map(|file| &file.import)));
            import.unwrap_or_else(|crash| Err(failure(crash.message)))
        });
        let mut file = Self::with_import(path, text, origin, import);
        if origin == Origin::Library {
            drop_empty_bodies(&mut file.import.content.units);
        }
        file
    }

    /// The standard blocks, and the types that drawings keep their state in.
    pub(crate) fn standard(dialect: Dialect) -> Self {
        let text = scanproof_model::standard_source(dialect) + scanproof_diagram::DECLARATIONS;
        Self::new(Path::new("<standard>.st"), text, Origin::Standard, None)
    }

    fn with_import(path: &Path, text: String, origin: Origin, import: Result<Import, ImportError>) -> Self {
        let (import, error) = import.map_or_else(|error| (Import::default(), Some(error)), |import| (import, None));
        Self { path: path.to_owned(), name: display_name(path), text, origin, import, error, lines: OnceLock::new() }
    }

    pub fn lines(&self) -> &LineIndex {
        self.lines.get_or_init(|| LineIndex::new(&self.text))
    }

    /// Line and column from 1, the column in characters.
    pub fn position(&self, offset: u32) -> (u32, u32) {
        (self.lines().line_of(offset) + 1, self.lines().column_of(&self.text, offset).characters + 1)
    }

    pub fn file_error(&self) -> Option<FileError> {
        self.error.as_ref().map(|error| file_error(&self.path, error))
    }
}

/// A library's POU without any code is a declaration, and what it does is unknown.
fn drop_empty_bodies(units: &mut [PlacedUnit]) {
    let is_empty = |body: &Arc<BodySource>| match &body.form {
        BodyForm::Text => {
            scanproof_syntax::lex(&body.text).all(|token| token.kind.is_trivia() || &body.text[token.range] == ";")
        }
        BodyForm::Drawn(listing) => listing.diagram.elements.is_empty(),
        BodyForm::Unread(_) => false,
    };
    // A POU comes before its members. An empty one among others with code is simply empty.
    for family in units.chunk_by_mut(|_, next| next.unit.header.owner.is_some()) {
        if family.iter().all(|placed| placed.unit.body.as_ref().is_none_or(is_empty)) {
            for placed in family {
                placed.unit.body = None;
            }
        }
    }
}

pub(crate) fn file_error(path: &Path, error: &ImportError) -> FileError {
    let position = error.position.map(|position| (position.line, position.column));
    FileError { file: display_name(path), position, message: error.message.clone() }
}

/// With forward slashes on every system, and without a leading `./`.
pub(crate) fn display_name(path: &Path) -> String {
    let path = path.strip_prefix(".").ok().filter(|rest| !rest.as_os_str().is_empty()).unwrap_or(path);
    path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
}
