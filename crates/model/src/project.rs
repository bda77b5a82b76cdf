//! All declarations of one project.

use std::ops::Deref;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use scanproof_base::{Name, NameKey, Problem, Site, UnitId};
use smallvec::SmallVec;

use crate::{
    Binding, DeclaredTypeId, Model, Namespace, NamespaceId, Origin, Pou, PouId, PouKind, Scope, Settings, TypeId,
    TypeInfo, VarId, Variable,
};

#[derive(Debug, Default)]
pub struct ProjectModel {
    pub tasks: Vec<Task>,
    pub instances: Vec<ProgramInstance>,
    /// What is wrong in the declarations themselves.
    pub problems: Vec<Problem<Site>>,
    pub(crate) settings: Settings,
    pub(crate) uses_libraries: bool,
    pub(crate) numbering: Arc<Numbering>,
    /// In the order of their ids.
    pub(crate) units: Vec<Arc<UnitItems>>,
    pub(crate) pous: Vec<PouId>,
    pub(crate) types: FxHashMap<TypeId, TypeInfo>,
    pub(crate) namespaces: FxHashMap<NamespaceId, Namespace>,
    pub(crate) bindings: FxHashMap<NameKey, SmallVec<[Binding; 1]>>,
    pub(crate) derived: FxHashMap<PouId, Vec<PouId>>,
    pub(crate) read_by_declarations: FxHashSet<VarId>,
    pub(crate) published: FxHashSet<VarId>,
    pub(crate) presets: FxHashSet<VarId>,
}

/// What one unit declares.
#[derive(Clone, Debug, PartialEq)]
pub struct UnitItems {
    pub id: UnitId,
    /// Where its declaration looks names up.
    pub scope: Scope,
    /// By role.
    pub(crate) pous: [Option<Box<Pou>>; 3],
    pub(crate) variables: Vec<Variable>,
    pub(crate) types: Vec<TypeId>,
    /// Its application or configuration, if it belongs to one.
    pub(crate) controller: Option<NameKey>,
}

/// Numbers the POUs and the variables from 0, for tables over a whole project. An edit may change any number.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Numbering {
    pub(crate) units: FxHashMap<UnitId, UnitNumbers>,
    pub(crate) variable_count: usize,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct UnitNumbers {
    pub(crate) unit: u32,
    pub(crate) first_variable: u32,
    /// By role.
    pub(crate) pous: [u32; 3],
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Task {
    pub name: Name,
    pub site: Site,
    pub interval_nanoseconds: Option<i128>,
    pub priority: Option<i128>,
    /// The variable whose edge starts it.
    pub trigger: Option<VarId>,
    /// Tasks of different applications or configurations share no variable.
    pub group: u32,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ProgramInstance {
    pub name: Name,
    pub site: Site,
    /// `None` if the project does not hold it.
    pub program: Option<PouId>,
    /// An index into [`ProjectModel::tasks`].
    pub task: Option<usize>,
    /// For a block that has a task of its own, the variable of its program that holds it.
    pub variable: Option<VarId>,
}

impl UnitItems {
    #[inline]
    pub fn variable(&self, id: VarId) -> Option<&Variable> {
        self.variables.get(id.index_in_unit())
    }

    #[inline]
    pub fn pou(&self, id: PouId) -> Option<&Pou> {
        self.pous[id.role()].as_deref()
    }

    pub fn declared_type(&self, id: DeclaredTypeId) -> Option<TypeId> {
        self.types.get(id.index as usize).copied()
    }

    pub fn variables(&self) -> impl Iterator<Item = (VarId, &Variable)> {
        self.variables.iter().enumerate().map(|(index, variable)| (VarId::new(self.id, index), variable))
    }
}

impl Numbering {
    /// Its place in [`ProjectModel::pous`].
    #[inline]
    pub fn of_pou(&self, id: PouId) -> usize {
        self.units[&id.unit()].pous[id.role()] as usize
    }

    /// Its place in [`ProjectModel::variables`].
    #[inline]
    pub fn of_variable(&self, id: VarId) -> usize {
        self.units[&id.unit()].first_variable as usize + id.index_in_unit()
    }

    pub fn variable_count(&self) -> usize {
        self.variable_count
    }
}

impl ProjectModel {
    pub fn numbering(&self) -> &Arc<Numbering> {
        &self.numbering
    }

    pub fn pou_ids(&self) -> &[PouId] {
        &self.pous
    }

    pub fn pous(&self) -> impl ExactSizeIterator<Item = (PouId, &Pou)> {
        self.pous.iter().map(|&id| (id, self.pou(id)))
    }

    pub fn variables(&self) -> impl Iterator<Item = (VarId, &Variable)> {
        self.units.iter().flat_map(|unit| unit.variables())
    }

    /// Here and in the other `find_` methods, an id from before an edit may stand for nothing.
    pub fn find_unit(&self, id: UnitId) -> Option<&Arc<UnitItems>> {
        Some(&self.units[self.numbering.units.get(&id)?.unit as usize])
    }

    pub fn find_type(&self, id: TypeId) -> Option<&TypeInfo> {
        self.types.get(&id)
    }

    pub fn find_namespace_by_id(&self, id: NamespaceId) -> Option<&Namespace> {
        self.namespaces.get(&id)
    }

    /// The POU whose body a unit holds.
    pub fn pou_of_unit(&self, id: UnitId) -> Option<PouId> {
        self.find_unit(id)?.scope.pou
    }

    /// The first POU with this qualified name, the project's own before any other.
    pub fn find_pou(&self, name: &str) -> Option<PouId> {
        let name = Name::new(name);
        let named =
            self.pous().filter(|(id, pou)| pou.kind != PouKind::Initializer && name.is(self.qualified_name(*id)));
        named.min_by_key(|(_, pou)| pou.origin != Origin::Project).map(|(id, _)| id)
    }

    /// False if the units belong to different applications or configurations.
    pub fn may_share_memory(&self, a: UnitId, b: UnitId) -> bool {
        let [a, b] = [a, b].map(|unit| self.unit(unit).controller.as_ref());
        a.zip(b).is_none_or(|(a, b)| a == b)
    }

    /// Whether another declaration reads it, as an array bound or an initial value.
    pub fn is_read_by_declaration(&self, id: VarId) -> bool {
        self.read_by_declarations.contains(&id)
    }

    /// The variables that a panel or an access path only reads.
    pub fn published(&self) -> impl Iterator<Item = VarId> {
        self.published.iter().copied()
    }

    /// The members to which the declaration or configuration of some instance gives a start of their own.
    pub fn presets(&self) -> impl Iterator<Item = VarId> {
        self.presets.iter().copied()
    }

    #[inline]
    pub(crate) fn position(&self, id: UnitId) -> usize {
        self.numbering.units[&id].unit as usize
    }

    #[inline]
    pub fn unit(&self, id: UnitId) -> &UnitItems {
        &self.units[self.position(id)]
    }

    #[inline]
    pub fn variable(&self, id: VarId) -> &Variable {
        &self.unit(id.unit()).variables[id.index_in_unit()]
    }

    #[inline]
    pub fn pou(&self, id: PouId) -> &Pou {
        self.unit(id.unit()).pou(id).expect("an id comes from the model that it is used with")
    }
}

impl Model for ProjectModel {
    fn settings(&self) -> Settings {
        self.settings
    }

    fn variable(&self, id: VarId) -> &Variable {
        self.variable(id)
    }

    fn pou(&self, id: PouId) -> &Pou {
        self.pou(id)
    }

    fn type_info(&self, id: TypeId) -> &TypeInfo {
        &self.types[&id]
    }

    fn declared_type(&self, id: DeclaredTypeId) -> TypeId {
        self.unit(id.unit).types[id.index as usize]
    }

    fn namespace(&self, id: NamespaceId) -> &Namespace {
        &self.namespaces[&id]
    }

    fn bindings(&self, name: &NameKey) -> &[Binding] {
        self.bindings.get(name).map_or(&[], SmallVec::as_slice)
    }

    fn derived(&self, id: PouId) -> &[PouId] {
        self.derived.get(&id).map_or(&[], Vec::as_slice)
    }

    fn uses_libraries(&self) -> bool {
        self.uses_libraries
    }

    fn project(&self) -> &ProjectModel {
        self
    }
}

/// Gives it the methods of `dyn Model`.
impl Deref for ProjectModel {
    type Target = dyn Model;

    #[inline]
    fn deref(&self) -> &Self::Target {
        self
    }
}
