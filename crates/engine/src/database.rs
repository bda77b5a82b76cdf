//! The salsa database of one project, and its inputs.

use std::sync::{Arc, Mutex, PoisonError};

use scanproof_base::source::{BodySource, UnitHeader};
use scanproof_base::{Dialect, NameKey, UnitId};
use scanproof_model::{DeclaredTypeId, NamespaceId, Origin, PouId, Settings, TypeId, VarId};
use scanproof_rules::Rule;

use crate::Configuration;

#[salsa::db]
#[derive(Clone)]
pub(crate) struct Database {
    storage: salsa::Storage<Self>,
}

#[salsa::db]
impl salsa::Database for Database {}

pub(crate) use salsa::Database as Db;

#[salsa::input(singleton)]
pub(crate) struct ProjectInput {
    /// The ids ascend.
    pub(crate) units: Vec<(UnitId, UnitInput)>,
    #[returns(copy)]
    pub(crate) dialect: Dialect,
    /// Apart from the dialect, so that nothing is parsed again if only the rest changes.
    #[returns(copy)]
    pub(crate) settings: Settings,
    pub(crate) configuration: Configuration,
}

#[salsa::input]
pub(crate) struct UnitInput {
    pub(crate) shape: UnitShape,
    pub(crate) declaration: Arc<str>,
    pub(crate) body: Option<Arc<BodySource>>,
}

/// What stays the same while a unit's texts are edited.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct UnitShape {
    pub(crate) header: UnitHeader,
    pub(crate) origin: Origin,
    pub(crate) language: Option<scanproof_base::Language>,
}

/// A query takes an id only inside one of these. They are a few bytes each, and are never reclaimed.
macro_rules! keys {
    ($($key:ident($id:ty))*) => {$(
        #[salsa::interned(revisions = usize::MAX)]
        pub(crate) struct $key<'db> {
            #[returns(clone)]
            pub(crate) id: $id,
        }
    )*};
}

keys! {
    UnitKey(UnitId)
    PouKey(PouId)
    VariableKey(VarId)
    TypeKey(TypeId)
    DeclaredTypeKey(DeclaredTypeId)
    NamespaceKey(NamespaceId)
    NameLookup(NameKey)
    RuleKey(Rule)
}

/// Records which queries ran, for tests of what an edit costs.
#[derive(Clone, Default)]
pub struct QueryLog(Arc<Mutex<Vec<salsa::DatabaseKeyIndex>>>);

impl Database {
    pub(crate) fn new(log: Option<QueryLog>) -> Self {
        let record = |log: QueryLog| -> Box<dyn Fn(salsa::Event) + Send + Sync> {
            Box::new(move |event| {
                if let salsa::EventKind::WillExecute { database_key } = event.kind {
                    log.0.lock().unwrap_or_else(PoisonError::into_inner).push(database_key);
                }
            })
        };
        Self { storage: salsa::Storage::new(log.map(record)) }
    }
}

impl QueryLog {
    /// The name of each query that ran since the last call.
    pub fn take(&self, snapshot: &crate::Snapshot) -> Vec<String> {
        let keys = std::mem::take(&mut *self.0.lock().unwrap_or_else(PoisonError::into_inner));
        keys.iter().map(|key| snapshot.db.ingredient_debug_name(key.ingredient_index()).into_owned()).collect()
    }
}
