//! Declarations as queries.
//!
//! [`project_model`] is built anew whenever any declaration changes. The queries of one POU never read it: they read the
//! small queries here, each of which copies one item out. Salsa finds most of those copies equal to the ones before, and
//! so runs again only what has used an item that did change.
//!
//! An id from before an edit may stand for nothing, and salsa runs its query all the same. Those queries give `None`.

use std::cell::{Cell, OnceCell, RefCell};
use std::hash::Hash;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use scanproof_base::{NameKey, UnitId};
use scanproof_model::{
    Binding, DeclaredTypeId, Model, Namespace, NamespaceId, Pou, PouId, ProjectModel, Settings, TypeId, TypeInfo,
    UnitDeclaration, UnitItems, VarId, Variable,
};
use tracing::debug_span;

use crate::database::{
    Db, DeclaredTypeKey, NameLookup, NamespaceKey, PouKey, ProjectInput, TypeKey, UnitInput, UnitKey, VariableKey,
};
use crate::queries::signature;

#[salsa::tracked(no_eq)]
pub(crate) fn project_model(db: &dyn Db, project: ProjectInput) -> ProjectModel {
    let _span = debug_span!("project_model").entered();
    let declaration = |&(id, unit): &(UnitId, UnitInput)| {
        let (shape, (declaration, hidden)) = (unit.shape(db), signature(db, unit));
        let (header, has_body, origin) = (&shape.header, shape.language.is_some(), shape.origin);
        UnitDeclaration { id, header, declaration, hidden, has_body, origin }
    };
    let units: Vec<_> = project.units(db).iter().map(declaration).collect();
    ProjectModel::build(&units, project.settings(db), scanproof_lower::evaluate)
}

fn whole(db: &dyn Db) -> &ProjectModel {
    project_model(db, ProjectInput::get(db))
}

/// A POU is used with most of its variables, so its unit is one item. A list of globals or types is not.
#[salsa::tracked]
fn pou_items<'db>(db: &'db dyn Db, key: UnitKey<'db>) -> Option<Arc<UnitItems>> {
    whole(db).find_unit(key.id(db)).filter(|items| items.scope.pou.is_some()).cloned()
}

/// A global, or the field of a declared structure.
#[salsa::tracked]
fn listed_variable<'db>(db: &'db dyn Db, key: VariableKey<'db>) -> Option<Variable> {
    let id = key.id(db);
    whole(db).find_unit(id.unit())?.variable(id).cloned()
}

/// The initializer of a list of globals.
#[salsa::tracked]
fn list_initializer<'db>(db: &'db dyn Db, key: PouKey<'db>) -> Option<Pou> {
    let id = key.id(db);
    whole(db).find_unit(id.unit())?.pou(id).cloned()
}

#[salsa::tracked]
fn type_info<'db>(db: &'db dyn Db, key: TypeKey<'db>) -> Option<TypeInfo> {
    whole(db).find_type(key.id(db)).cloned()
}

#[salsa::tracked(returns(copy))]
fn declared_type<'db>(db: &'db dyn Db, key: DeclaredTypeKey<'db>) -> Option<TypeId> {
    let id = key.id(db);
    whole(db).find_unit(id.unit)?.declared_type(id)
}

#[salsa::tracked]
fn namespace<'db>(db: &'db dyn Db, key: NamespaceKey<'db>) -> Option<Namespace> {
    whole(db).find_namespace_by_id(key.id(db)).cloned()
}

/// That a name means nothing is an answer too: declaring it runs again the bodies that missed it.
#[salsa::tracked]
fn bindings<'db>(db: &'db dyn Db, key: NameLookup<'db>) -> Vec<Binding> {
    whole(db).bindings(&key.id(db)).to_vec()
}

#[salsa::tracked]
fn derived<'db>(db: &'db dyn Db, key: PouKey<'db>) -> Vec<PouId> {
    whole(db).derived(key.id(db)).to_vec()
}

#[salsa::tracked(returns(copy))]
fn uses_libraries(db: &dyn Db, project: ProjectInput) -> bool {
    project_model(db, project).uses_libraries()
}

/// The model as one run of one query sees it. Salsa needs to hear of each item only once, and the accessors are hot.
pub(crate) struct TrackedModel<'db> {
    db: &'db dyn Db,
    settings: OnceCell<Settings>,
    latest_unit: Cell<Option<&'db UnitItems>>,
    units: Seen<UnitId, Option<&'db UnitItems>>,
    variables: Seen<VarId, &'db Variable>,
    types: Seen<TypeId, &'db TypeInfo>,
    namespaces: Seen<NamespaceId, &'db Namespace>,
}

struct Seen<K, V>(RefCell<FxHashMap<K, V>>);

impl<K, V> Default for Seen<K, V> {
    fn default() -> Self {
        Self(RefCell::default())
    }
}

impl<K: Eq + Hash, V: Copy> Seen<K, V> {
    #[inline]
    fn or_ask(&self, key: K, ask: impl FnOnce() -> V) -> V {
        *self.0.borrow_mut().entry(key).or_insert_with(ask)
    }
}

const CURRENT: &str = "a running query holds only ids of the present revision";

impl<'db> TrackedModel<'db> {
    pub(crate) fn new(db: &'db dyn Db) -> Self {
        let (settings, latest_unit, units, variables, types, namespaces) = Default::default();
        Self { db, settings, latest_unit, units, variables, types, namespaces }
    }

    #[inline]
    fn pou_items(&self, id: UnitId) -> Option<&'db UnitItems> {
        if let Some(items) = self.latest_unit.get().filter(|items| items.id == id) {
            return Some(items);
        }
        let items = self.units.or_ask(id, || pou_items(self.db, UnitKey::new(self.db, id)).as_deref())?;
        self.latest_unit.set(Some(items));
        Some(items)
    }
}

impl Model for TrackedModel<'_> {
    fn settings(&self) -> Settings {
        *self.settings.get_or_init(|| ProjectInput::get(self.db).settings(self.db))
    }

    fn variable(&self, id: VarId) -> &Variable {
        let ask = || listed_variable(self.db, VariableKey::new(self.db, id)).as_ref().expect(CURRENT);
        match self.pou_items(id.unit()) {
            Some(items) => items.variable(id).expect(CURRENT),
            None => self.variables.or_ask(id, ask),
        }
    }

    fn pou(&self, id: PouId) -> &Pou {
        match self.pou_items(id.unit()) {
            Some(items) => items.pou(id).expect(CURRENT),
            None => list_initializer(self.db, PouKey::new(self.db, id)).as_ref().expect(CURRENT),
        }
    }

    fn type_info(&self, id: TypeId) -> &TypeInfo {
        self.types.or_ask(id, || type_info(self.db, TypeKey::new(self.db, id)).as_ref().expect(CURRENT))
    }

    fn declared_type(&self, id: DeclaredTypeId) -> TypeId {
        declared_type(self.db, DeclaredTypeKey::new(self.db, id)).expect(CURRENT)
    }

    fn namespace(&self, id: NamespaceId) -> &Namespace {
        self.namespaces.or_ask(id, || namespace(self.db, NamespaceKey::new(self.db, id)).as_ref().expect(CURRENT))
    }

    fn bindings(&self, name: &NameKey) -> &[Binding] {
        bindings(self.db, NameLookup::new(self.db, name))
    }

    fn derived(&self, id: PouId) -> &[PouId] {
        derived(self.db, PouKey::new(self.db, id))
    }

    fn uses_libraries(&self) -> bool {
        uses_libraries(self.db, ProjectInput::get(self.db))
    }

    fn project(&self) -> &ProjectModel {
        whole(self.db)
    }
}
