//! Bounds on input, far above real use, that keep every recursion and allocation finite.

/// Stack of each thread that parses, analyzes or drops a tree. Only the pages in use cost memory.
pub const STACK_BYTES: usize = 256 << 20;
pub const MAX_FILE_BYTES: usize = 512 << 20;
pub const MAX_XML_DEPTH: usize = 256;
/// Depth of a syntax tree. A chain `a + b + c` is one level for each operator.
pub const MAX_TREE_DEPTH: usize = 2_000;
/// Types inside types, and constants defined by constants.
pub const MAX_DECLARATION_DEPTH: usize = 1_000;
/// Levels of EXTENDS between blocks. Each block is analyzed with all that it inherits, so a chain costs its square.
pub const MAX_INHERITANCE_DEPTH: usize = 64;
