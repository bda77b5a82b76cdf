//! Where in an export an element stands.

use scanproof_base::Name;

/// The names of what encloses an element. Each is a dotted path, or empty.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Scope {
    pub configuration: Name,
    pub resource: Name,
    pub namespace: Name,
    /// The namespaces that the enclosing ones use.
    pub usings: Vec<Name>,
}
