//! The questions that can be asked about declarations.

use scanproof_base::{Dialect, NameKey, Semantics};

use crate::{
    Binding, DeclaredTypeId, Layout, Namespace, NamespaceId, Pou, PouId, ProjectModel, TypeId, TypeInfo, VarId,
    Variable,
};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Settings {
    pub dialect: Dialect,
    /// The project may use names that it does not hold, as an export does.
    pub partial: bool,
    /// The project's files refer to libraries.
    pub lists_libraries: bool,
    /// As in TwinCAT, `%MW4` starts at byte 4. Otherwise it is not known what the number counts.
    pub addresses_count_bytes: bool,
}

/// The engine has a query behind each of these methods, and runs a stage again only if an answer that it got has changed.
/// All further methods of `dyn Model` are built on them.
pub trait Model {
    fn settings(&self) -> Settings;

    fn variable(&self, id: VarId) -> &Variable;

    fn pou(&self, id: PouId) -> &Pou;

    fn type_info(&self, id: TypeId) -> &TypeInfo;

    fn layout(&self, id: TypeId) -> &Layout {
        &self.type_info(id).layout
    }

    fn declared_type(&self, id: DeclaredTypeId) -> TypeId;

    fn namespace(&self, id: NamespaceId) -> &Namespace;

    /// All that a name means outside of POUs, in any namespace.
    fn bindings(&self, name: &NameKey) -> &[Binding];

    /// The POUs that extend or implement one directly.
    fn derived(&self, id: PouId) -> &[PouId];

    /// Whether the project lists libraries or, as some exports do instead, lacks types.
    fn uses_libraries(&self) -> bool;

    /// Every declaration. Whatever asks this runs again when any of them changes, so it is for project-wide work only.
    fn project(&self) -> &ProjectModel;
}

impl dyn Model + '_ {
    pub fn dialect(&self) -> Dialect {
        self.settings().dialect
    }

    pub fn semantics(&self) -> &'static Semantics {
        self.dialect().semantics()
    }

    pub fn is_partial(&self) -> bool {
        self.settings().partial
    }
}
