//! Internal to scanproof: names, types and constants of a project.
//!
//! A [`ProjectModel`] is built from declarations alone, so editing a body leaves it equal. The stages after it ask a
//! [`Model`], which tells the engine which declarations each of them has used.

mod address;
mod build;
mod constant;
mod extent;
mod id;
mod known;
mod layout;
mod lookup;
mod model;
mod pou;
mod project;
mod standard;
mod types;
mod value;
mod variable;

pub use address::{Address, Area};
pub use build::UnitDeclaration;
pub use constant::{Evaluation, Evaluator};
pub use extent::{Extent, Extents, Space, overlapping_pairs};
pub use id::{DeclaredTypeId, NamespaceId, PouId, TypeId, VarId};
pub use known::{CONSTRUCTOR, KnownItem, TimerKind};
pub use layout::Layout;
pub use lookup::{Binding, Namespace, Scope, Symbol};
pub use model::{Model, Settings};
pub use pou::{Origin, Pou, PouKind};
pub use project::{Numbering, ProgramInstance, ProjectModel, Task, UnitItems};
pub use standard::standard_source;
pub use types::{Bounds, Enumeration, Repr, Structure, Type, TypeInfo};
pub use value::{Initializer, Value};
pub use variable::{Computed, InOutBinding, Owner, STEP_TYPE, Storage, Variable};

pub use scanproof_syntax::ast::SectionKind;
