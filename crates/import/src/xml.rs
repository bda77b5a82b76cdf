//! Reading XML, in any vocabulary.

mod code;
mod node;
mod scope;

pub(crate) use code::code;
pub(crate) use node::{Element, Value, with_document, with_tree};
pub(crate) use scope::Scope;
