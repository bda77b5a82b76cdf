//! What at the start of a file shows its kind. Most PLC extensions have other uses too: `.ld` is a linker script.

use std::cell::OnceCell;
use std::path::Path;

use quick_xml::Reader;
use quick_xml::events::Event;
use scanproof_syntax::{TokenClass, lex};

use crate::decode::{Decoded, read_start};
use crate::error::ImportError;

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Sign {
    /// Nothing else has this extension.
    Extension,
    Binary,
    Text,
    /// It starts with an IEC 61131-3 declaration.
    Code,
    Holds(&'static str),
    /// The whole file name, and what the file holds.
    Named(&'static str, &'static str),
    /// XML, with the end of its root's name.
    Root(&'static str),
    /// XML, with its root and what it holds.
    RootWith(&'static str, &'static str),
}

/// The start of a file, read when a sign first needs it.
pub(super) struct Start<'a> {
    path: &'a Path,
    decoded: OnceCell<Result<Decoded, ImportError>>,
}

impl<'a> Start<'a> {
    pub(super) fn new(path: &'a Path) -> Self {
        Self { path, decoded: OnceCell::new() }
    }

    fn decoded(&self) -> &Result<Decoded, ImportError> {
        self.decoded.get_or_init(|| read_start(self.path))
    }

    fn text(&self) -> &str {
        self.decoded().as_ref().map_or("", |decoded| &decoded.text)
    }

    fn is_binary(&self) -> bool {
        // Compressed or encrypted bytes hold few zeros, and decode as some code page.
        let has_controls = self.text().contains(|it: char| it.is_ascii_control() && !it.is_ascii_whitespace());
        has_controls || self.decoded().as_ref().is_err_and(|error| error.foreign)
    }
}

impl Sign {
    pub(super) fn fits(&self, start: &Start<'_>) -> bool {
        match *self {
            Self::Extension => true,
            Self::Binary => start.is_binary(),
            Self::Text => !start.text().trim().is_empty(),
            Self::Code => starts_like_code(start.text()),
            Self::Holds(text) => start.text().contains(text),
            Self::Named(name, text) => start.path.ends_with(name) && start.text().contains(text),
            Self::Root(end) => root(start.text()).is_some_and(|root| root.ends_with(end)),
            Self::RootWith(name, text) => {
                root(start.text()).is_some_and(|it| it == name) && start.text().contains(text)
            }
        }
    }
}

fn root(text: &str) -> Option<String> {
    let mut reader = Reader::from_str(text);
    loop {
        match reader.read_event().ok()? {
            Event::Start(tag) | Event::Empty(tag) => return Some(tag.name().0.to_owned()),
            Event::Text(stray) if !stray.trim().is_empty() => return None,
            Event::Eof => return None,
            _ => {}
        }
    }
}

/// Prose can start with "Program" or "Type" too, so a keyword that is no English word must follow.
pub(super) fn starts_like_code(text: &str) -> bool {
    const OPENERS: &[&str] =
        &["PROGRAM", "FUNCTION", "METHOD", "PROPERTY", "INTERFACE", "CLASS", "NAMESPACE", "ACTION", "TYPE", "VAR"];
    const CERTAIN: &[&str] = &["FUNCTION_BLOCK", "DATA_BLOCK", "VAR_GLOBAL", "VAR_INPUT", "VAR_OUTPUT", "END_VAR"];
    const CLOSERS: &[&str] = &["END_TYPE", "END_STRUCT", "END_PROGRAM", "END_FUNCTION", "END_ACTION", "END_IF"];
    let is_code = |class| !matches!(class, TokenClass::Whitespace | TokenClass::Comment | TokenClass::Pragma);
    let mut words = lex(text).filter(|token| is_code(token.kind.class())).map(|token| &text[token.range]).peekable();
    let is_among = |word: &str, keywords: &[&str]| keywords.iter().any(|keyword| keyword.eq_ignore_ascii_case(word));
    words.peek().is_some_and(|first| is_among(first, OPENERS) || is_among(first, CERTAIN))
        && words.any(|word| is_among(word, CERTAIN) || is_among(word, CLOSERS))
}
