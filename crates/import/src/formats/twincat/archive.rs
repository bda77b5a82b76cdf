//! An `XmlArchive`: objects `<o>` whose members, named by `n`, are values `<v>`, lists or objects again.

use roxmltree::Node;

use crate::source::drawing::Spot;
use crate::writer::Writer;
use crate::xml::{Element, code};

#[derive(Clone, Copy)]
pub(super) struct Object<'a, 'input>(Node<'a, 'input>);

impl<'a, 'input> Object<'a, 'input> {
    pub fn in_archive(holder: Node<'a, 'input>) -> Option<Self> {
        holder.child("XmlArchive")?.child("Data")?.child("o").map(Self)
    }

    /// A list names the type once if all its items have the same.
    pub fn kind(self) -> &'a str {
        self.0.get("t").or_else(|| self.0.parent()?.get("cet")).unwrap_or_default()
    }

    pub fn is_null(self) -> bool {
        self.0.tag() == "n"
    }

    pub fn offset(self) -> u32 {
        self.0.offset()
    }

    pub fn member(self, name: &str) -> Option<Self> {
        self.0.elements().find(|member| member.get("n") == Some(name)).map(Self).filter(|member| !member.is_null())
    }

    /// The items of a list, nulls included. The list may be wrapped in an object of its own.
    pub fn list(self, name: &str) -> impl Iterator<Item = Self> + Clone + use<'a, 'input> {
        let list = self.member(name).map(|list| list.member("InnerList").or(list.member(name)).unwrap_or(list));
        list.into_iter().flat_map(|list| list.0.elements()).map(Self)
    }

    /// This value, without the quotes of a string. Empty if there is none.
    pub fn as_text(self) -> &'a str {
        let text = self.0.content().map_or("", |content| content.text);
        text.strip_prefix('"').and_then(|text| text.strip_suffix('"')).unwrap_or(text).trim()
    }

    pub fn text(self, name: &str) -> &'a str {
        self.member(name).map_or("", Self::as_text)
    }

    pub fn flag(self, name: &str) -> bool {
        self.text(name) == "true"
    }

    pub fn number(self, name: &str) -> Option<u64> {
        self.text(name).trim_end_matches('L').parse().ok()
    }

    /// A string member as code that keeps its place in the file.
    pub fn code(self, name: &str) -> Option<Writer> {
        let quoted = code(self.member(name)?.0);
        let inside = quoted.text.strip_prefix('"')?.strip_suffix('"')?;
        Some(quoted.slice(1..1 + inside.len()))
    }

    pub fn spot(self, network: u32) -> Spot {
        Spot::new(self.offset(), network, self.number("Id"))
    }
}
