//! Why a file could not be read.

use std::fmt;

/// What is wrong with the XML, and where.
#[derive(Debug)]
pub(crate) struct Fault {
    pub offset: usize,
    pub message: String,
}

impl Fault {
    pub fn malformed(offset: usize, cause: &str) -> Self {
        Self { offset, message: format!("malformed XML: {cause}") }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ImportError {
    pub message: String,
    pub position: Option<Position>,
    /// The file is something other than PLC code, so a walk of its folder passes over it.
    pub foreign: bool,
}

/// Both count from 1, the column in characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub line: u32,
    pub column: u32,
}

impl Position {
    pub(crate) fn of(text: &str, offset: usize) -> Self {
        let before = &text[..text.floor_char_boundary(offset)];
        let line_start = before.rfind('\n').map_or(0, |newline| newline + 1);
        Self {
            line: memchr::memchr_iter(b'\n', before.as_bytes()).count() as u32 + 1,
            column: before[line_start..].chars().count() as u32 + 1,
        }
    }
}

impl ImportError {
    pub(crate) fn at(text: &str, fault: Fault) -> Self {
        Self { position: Some(Position::of(text, fault.offset)), ..Self::new(fault.message) }
    }

    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), position: None, foreign: false }
    }

    pub(crate) fn foreign(message: impl Into<String>) -> Self {
        Self { foreign: true, ..Self::new(message) }
    }
}

impl fmt::Display for ImportError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(Position { line, column }) = self.position {
            write!(f, "line {line}, column {column}: ")?;
        }
        f.write_str(&self.message)
    }
}

impl std::error::Error for ImportError {}
