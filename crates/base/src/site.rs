//! Where something is in a project. A site holds no offset, so an edit elsewhere leaves it equal.

use crate::define_id;

/// A source unit of one project. Ids ascend in the order of the files, and leave gaps, so that a new unit changes no other's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct UnitId(pub u32);

impl UnitId {
    /// Every id is below this.
    pub const LIMIT: u32 = 1 << 30;
}

define_id! {
    /// An AST node: an index into the span table of one declaration or one body.
    NodeId
}

impl NodeId {
    /// The whole body, or the name in a declaration's header.
    pub const ROOT: Self = Self(0);
}

/// The two texts of a unit. They are parsed apart, so that editing a body leaves its declaration equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Part {
    Declaration,
    Body,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Site {
    pub unit: UnitId,
    pub part: Part,
    pub node: NodeId,
}
