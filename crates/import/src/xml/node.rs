//! The tree of one piece. Elements match by local name, since exports use any namespace or none.

use roxmltree::{Document, Error, Node};

use crate::error::Fault;

/// More prefixes than this in one piece are taken for an attempt to waste time.
const MAX_PREFIXES: usize = 32;

/// Parses one element that was cut out of a file. Offsets count from its start.
pub(crate) fn with_tree<T>(piece: &str, read: impl FnOnce(Node) -> T) -> Result<T, Fault> {
    // Whether or not the file declares a prefix somewhere above the piece, the wrapper does.
    let mut prefixes = vec!["xhtml".to_owned(), "xsi".to_owned()];
    loop {
        let declarations: String = prefixes.iter().map(|prefix| format!(" xmlns:{prefix}=\"{prefix}\"")).collect();
        let opening = format!("<piece{declarations}>");
        let wrapped = [&opening, piece, "</piece>"].concat();
        match Document::parse(&wrapped) {
            Ok(document) => return Ok(read(document.root_element().first_element_child().unwrap_or(document.root()))),
            Err(Error::UnknownNamespace(prefix, _)) if prefixes.len() < MAX_PREFIXES => prefixes.push(prefix),
            Err(error) => return Err(fault(&error, &wrapped, opening.len(), piece.len())),
        }
    }
}

/// Parses a small file whole.
pub(crate) fn with_document<T>(text: &str, read: impl FnOnce(Node) -> T) -> Result<T, Fault> {
    let start = text.len() - text.trim_start().len();
    match Document::parse(&text[start..]) {
        Ok(document) => Ok(read(document.root_element())),
        Err(error) => {
            let fault = fault(&error, &text[start..], 0, text.len() - start);
            Err(Fault { offset: start + fault.offset, ..fault })
        }
    }
}

fn fault(error: &Error, wrapped: &str, start: usize, length: usize) -> Fault {
    let position = error.pos();
    let line: usize = wrapped.split_inclusive('\n').take(position.row as usize - 1).map(str::len).sum();
    let column: usize = wrapped[line..].chars().take(position.col as usize - 1).map(char::len_utf8).sum();
    let cause = match error {
        Error::MalformedEntityReference(_) => "a `&` that starts no reference; write it as `&amp;`".to_owned(),
        _ => error.to_string().replace(&format!(" at {position}"), ""),
    };
    Fault::malformed((line + column).saturating_sub(start).min(length), &cause)
}

/// An attribute's value or an element's short text: trimmed, and not empty.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Value<'a> {
    pub text: &'a str,
    pub offset: u32,
    /// The file holds these very letters at `offset`.
    pub is_verbatim: bool,
}

pub(crate) trait Element<'a>: Copy {
    fn tag(self) -> &'a str;
    /// Where the start tag is in the piece.
    fn offset(self) -> u32;
    fn elements(self) -> impl Iterator<Item = Self> + Clone;
    fn value(self, attribute: &str) -> Option<Value<'a>>;
    fn content(self) -> Option<Value<'a>>;

    fn all(self, tag: &str) -> impl Iterator<Item = Self> + Clone {
        self.elements().filter(move |child| child.tag() == tag)
    }

    fn child(self, tag: &str) -> Option<Self> {
        self.all(tag).next()
    }

    fn get(self, attribute: &str) -> Option<&'a str> {
        self.value(attribute).map(|value| value.text)
    }

    fn child_text(self, tag: &str) -> Option<&'a str> {
        Some(self.child(tag)?.content()?.text)
    }

    /// The `name` attribute, empty if there is none.
    fn named(self) -> Value<'a> {
        self.value("name").unwrap_or(Value { text: "", offset: self.offset(), is_verbatim: false })
    }

    fn flag(self, attribute: &str) -> bool {
        self.get(attribute).is_some_and(|value| value == "1" || value.eq_ignore_ascii_case("true"))
    }

    fn number<T: std::str::FromStr>(self, attribute: &str) -> Option<T> {
        self.get(attribute)?.parse().ok()
    }

    /// The elements that vendors put into `addData`. Their tags tell more than the names of their wrappers do.
    fn extensions(self) -> impl Iterator<Item = Self> {
        self.all("addData").flat_map(Self::elements).flat_map(Self::elements)
    }

    fn extension(self, tag: &str) -> Option<Self> {
        self.extensions().find(|extension| extension.tag() == tag)
    }
}

impl<'a, 'input: 'a> Element<'a> for Node<'a, 'input> {
    fn tag(self) -> &'a str {
        self.tag_name().name()
    }

    fn offset(self) -> u32 {
        piece_offset(self, self.range().start)
    }

    fn elements(self) -> impl Iterator<Item = Self> + Clone {
        self.children().filter(Node::is_element)
    }

    fn value(self, attribute: &str) -> Option<Value<'a>> {
        let attribute = self.attribute_node(attribute)?;
        located(self, attribute.value(), attribute.range_value().start)
    }

    fn content(self) -> Option<Value<'a>> {
        self.children().filter(Node::is_text).find_map(|text| located(self, text.text()?, text.range().start))
    }
}

fn located<'a>(node: Node, text: &'a str, start: usize) -> Option<Value<'a>> {
    let trimmed = text.trim();
    let start = start + text.len() - text.trim_start().len();
    let is_verbatim = node.document().input_text().get(start..start + trimmed.len()) == Some(trimmed);
    let offset = if is_verbatim { piece_offset(node, start) } else { node.offset() };
    (!trimmed.is_empty()).then_some(Value { text: trimmed, offset, is_verbatim })
}

/// From a position in the wrapped text to one in the piece.
pub(super) fn piece_offset(node: Node, position: usize) -> u32 {
    let start = node.document().root_element().first_child().map_or(0, |piece| piece.range().start);
    position.saturating_sub(start) as u32
}
