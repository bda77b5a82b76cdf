//! The one streaming pass over a file: checks its form and limits, and cuts it into pieces.

use std::ops::Range;

use quick_xml::Reader;
use quick_xml::errors::{Error, IllFormedError};
use quick_xml::events::{BytesStart, Event};
use scanproof_base::Name;
use scanproof_base::limits::MAX_XML_DEPTH;

use super::producer::{Signs, Vocabulary, attribute};
use crate::error::{Fault, ImportError, Position};
use crate::source::libraries::library_name;
use crate::xml::Scope;

/// An element that can be read alone: a POU, a type, a variable list or a task.
#[derive(Clone, Debug)]
pub(crate) struct Piece {
    pub range: Range<usize>,
    pub scope: Scope,
    /// How many elements enclose it.
    pub depth: usize,
    pub signs: Signs,
}

#[derive(Clone, Debug)]
pub(crate) struct Layout {
    pub vocabulary: Vocabulary,
    pub pieces: Vec<Piece>,
    /// Those outside of all pieces.
    pub signs: Signs,
    pub libraries: Vec<Name>,
}

pub(crate) fn split(text: &str) -> Result<Layout, ImportError> {
    let mut splitter = Splitter::default();
    let outcome = splitter.run(text);
    // Text in front of the root, such as what a merge left, must not make an export pass for other XML.
    let is_foreign = || splitter.root.is_some() && !splitter.is_export && !is_export(text);
    match (outcome, splitter.vocabulary.filter(|_| splitter.is_export)) {
        (Err(fault), _) => Err(ImportError { foreign: is_foreign(), ..ImportError::at(text, fault) }),
        (Ok(()), Some(vocabulary)) => {
            Ok(Layout { vocabulary, pieces: splitter.pieces, signs: splitter.signs, libraries: splitter.libraries })
        }
        (Ok(()), None) => Err(ImportError::foreign(format!(
            "not a PLC export: the root element <{}> holds no PLCopen, IEC 61131-10 or TwinCAT project",
            splitter.root.unwrap_or_default()
        ))),
    }
}

/// Whether a text, which may be cut short, starts as an export does.
pub(crate) fn is_export(text: &str) -> bool {
    let mut splitter = Splitter::default();
    _ = splitter.run(&text[root_offset(text)..]);
    splitter.is_export
}

/// Where the first tag starts, past any text in front of it.
fn root_offset(text: &str) -> usize {
    let opens_tag =
        |&at: &usize| text[at + 1..].starts_with(|next: char| next == '?' || next == '!' || next.is_alphabetic());
    memchr::memchr_iter(b'<', text.as_bytes()).find(opens_tag).unwrap_or(0)
}

/// What a whole pass would make of an edited piece, provided that it is still exactly one piece.
pub(crate) fn split_again(text: &str, vocabulary: Vocabulary, old: &Piece, range: Range<usize>) -> Option<Piece> {
    let mut splitter = Splitter { vocabulary: Some(vocabulary), outer_depth: old.depth, ..Splitter::default() };
    splitter.run(text.get(range.clone())?).ok()?;
    let piece = splitter.pieces.pop().filter(|piece| piece.range == (0..range.len()))?;
    Some(Piece { range, signs: piece.signs, ..old.clone() })
}

#[derive(Default)]
struct Splitter {
    root: Option<String>,
    vocabulary: Option<Vocabulary>,
    is_export: bool,
    declares_entities: Option<usize>,
    outer_depth: usize,
    /// Where each open element starts.
    open: Vec<usize>,
    /// The scope inside each open element that has a name to add, with that element's depth.
    scopes: Vec<(usize, Scope)>,
    /// The innermost open element is a `UsingDirective` outside all pieces.
    is_in_using: bool,
    current: Option<Piece>,
    pieces: Vec<Piece>,
    signs: Signs,
    libraries: Vec<Name>,
}

impl Splitter {
    fn run(&mut self, text: &str) -> Result<(), Fault> {
        let mut reader = Reader::from_str(text);
        loop {
            let start = reader.buffer_position() as usize;
            let event =
                reader.read_event().map_err(|error| self.fault(text, reader.error_position() as usize, error))?;
            let end = reader.buffer_position() as usize;
            match event {
                Event::Start(tag) => self.open(&tag, start)?,
                Event::Empty(tag) => self.open(&tag, start).map(|()| self.close(end))?,
                Event::End(_) => self.close(end),
                Event::DocType(doctype) if doctype.contains("<!ENTITY") => self.declares_entities = Some(start),
                Event::Text(stray) if self.open.is_empty() && !stray.trim().is_empty() => {
                    let offset = end - stray.trim_start().len();
                    return Err(Fault::malformed(offset, "text stands outside the root element"));
                }
                Event::Text(namespace) if self.is_in_using => self.add_using(namespace.trim()),
                Event::Eof => return self.finish(text),
                _ => {}
            }
        }
    }

    fn open(&mut self, tag: &BytesStart, start: usize) -> Result<(), Fault> {
        let depth = self.outer_depth + self.open.len();
        if depth >= MAX_XML_DEPTH {
            let message = format!("elements are nested deeper than the limit of {MAX_XML_DEPTH}");
            return Err(Fault { offset: start, message });
        }
        if depth == 0 {
            self.open_root(tag, start)?;
        } else if let Some(piece) = &mut self.current {
            piece.signs.notice(tag);
        } else if let Some(vocabulary) = self.vocabulary {
            self.open_outside_pieces(vocabulary, tag, start, depth);
        }
        self.open.push(start);
        Ok(())
    }

    fn open_root(&mut self, tag: &BytesStart, start: usize) -> Result<(), Fault> {
        if self.root.replace(tag.name().0.to_owned()).is_some() {
            return Err(Fault::malformed(start, "a second root element follows the first"));
        }
        self.vocabulary = Vocabulary::of_root(tag);
        self.is_export = self.vocabulary.is_some() && Vocabulary::is_named_by(tag);
        self.signs.notice_root(tag);
        if let Some(offset) = self.declares_entities {
            let message = "the DOCTYPE declares entities, which are never expanded or loaded".to_owned();
            return Err(Fault { offset, message });
        }
        // A POU or a type that was copied out of an editor has no project around it.
        if self.vocabulary.is_some_and(|vocabulary| vocabulary.is_piece(tag.local_name().as_ref())) {
            self.start_piece(start, 0);
        }
        Ok(())
    }

    fn open_outside_pieces(&mut self, vocabulary: Vocabulary, tag: &BytesStart, start: usize, depth: usize) {
        let name = tag.local_name();
        let name: &str = name.as_ref();
        self.is_export |= vocabulary.is_proved_by(name);
        self.signs.notice(tag);
        match name {
            _ if vocabulary.is_piece(name) => self.start_piece(start, depth),
            "configuration" => self.enter(tag, |scope| &mut scope.configuration),
            "resource" => self.enter(tag, |scope| &mut scope.resource),
            "NamespaceDecl" => self.enter(tag, |scope| &mut scope.namespace),
            "UsingDirective" => self.is_in_using = true,
            "Library" | "library" => {
                let names = ["Name", "Namespace", "name"].into_iter().filter_map(|key| attribute(tag, key));
                self.libraries.extend(names.filter_map(|name| library_name(&name)));
            }
            // Code in a place that is not known is cut out with its holder, so that it gets listed.
            "ST" | "IL" | "LD" | "FBD" | "SFC" => self.start_piece_above(2),
            // Of a device's many parameters, only those that are mapped to variables matter.
            "Mapping" if vocabulary == Vocabulary::Tc6 => self.start_piece_above(1),
            _ => {}
        }
    }

    fn scope(&self) -> Scope {
        self.scopes.last().map(|(_, scope)| scope.clone()).unwrap_or_default()
    }

    fn enter(&mut self, tag: &BytesStart, path: fn(&mut Scope) -> &mut Name) {
        let (mut scope, name) = (self.scope(), attribute(tag, "name").unwrap_or_default());
        let path = path(&mut scope);
        *path = Name::new(if path.as_str().is_empty() { name } else { format!("{path}.{name}") });
        self.scopes.push((self.open.len(), scope));
    }

    /// It holds until the element around the directive ends.
    fn add_using(&mut self, namespace: &str) {
        let (mut scope, depth) = (self.scope(), self.open.len().saturating_sub(2));
        scope.usings.push(Name::new(namespace));
        self.scopes.pop_if(|(own, _)| *own == depth);
        self.scopes.push((depth, scope));
    }

    fn start_piece(&mut self, start: usize, depth: usize) {
        self.current = Some(Piece { range: start..start, scope: self.scope(), depth, signs: Signs::default() });
    }

    /// Makes a piece of an element that is already open, unless it is the root or holds pieces itself.
    fn start_piece_above(&mut self, levels: usize) {
        let Some(depth) = self.open.len().checked_sub(levels).filter(|depth| *depth > 0) else { return };
        if self.pieces.last().is_none_or(|piece| piece.range.end <= self.open[depth]) {
            self.start_piece(self.open[depth], self.outer_depth + depth);
        }
    }

    fn close(&mut self, end: usize) {
        let start = self.open.pop();
        self.is_in_using = false;
        if let Some(piece) = self.current.take_if(|piece| Some(piece.range.start) == start) {
            self.pieces.push(Piece { range: piece.range.start..end, ..piece });
        }
        self.scopes.pop_if(|(depth, _)| *depth == self.open.len());
    }

    fn finish(&self, text: &str) -> Result<(), Fault> {
        match self.innermost(text) {
            Some(element) => Err(Fault::malformed(text.trim_end().len(), &format!("the file ends inside {element}"))),
            None if self.root.is_none() && self.vocabulary.is_none() => {
                Err(Fault::malformed(0, "the file holds no element"))
            }
            None => Ok(()),
        }
    }

    fn innermost(&self, text: &str) -> Option<String> {
        let start = *self.open.last()?;
        let name = text.get(start + 1..)?.split(|c: char| c == '>' || c.is_whitespace()).next()?;
        Some(format!("<{name}> of line {}", Position::of(text, start).line))
    }

    fn fault(&self, text: &str, offset: usize, error: Error) -> Fault {
        let cause = match error {
            Error::IllFormed(IllFormedError::MismatchedEndTag { found, .. }) => {
                format!("</{found}> does not close {}", self.innermost(text).unwrap_or_default())
            }
            Error::IllFormed(IllFormedError::UnclosedReference) => {
                "a `&` that starts no reference; write it as `&amp;`".to_owned()
            }
            Error::IllFormed(error) => error.to_string(),
            Error::Syntax(error) => error.to_string(),
            error => error.to_string(),
        };
        Fault::malformed(offset, &cause)
    }
}
