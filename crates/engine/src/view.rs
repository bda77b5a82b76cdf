//! The project as the analyses see it. Inside a query, each answer is recorded as a dependency.

use std::cell::Cell;

use rustc_hash::FxHashMap;
use scanproof_dataflow::{Effects, Facts, PouFacts, Usage, VariableFacts};
use scanproof_ir::{Body, Options, Program};
use scanproof_model::{Model, Owner, PouId, ProjectModel, VarId};

use crate::database::{Db, ProjectInput, VariableKey};
use crate::declarations::{TrackedModel, project_model};
use crate::queries::{self, key};

pub struct View<'db> {
    pub(crate) db: &'db dyn Db,
    model: ViewedModel<'db>,
    /// An analysis asks about one POU's variables many times in a row.
    recent: Cell<Option<(PouId, &'db FxHashMap<VarId, VariableFacts>)>>,
}

enum ViewedModel<'db> {
    ByItem(TrackedModel<'db>),
    Whole(&'db ProjectModel),
}

impl<'db> View<'db> {
    /// Each query about one POU makes its own, and so depends on just the declarations that it reads.
    pub(crate) fn new(db: &'db dyn Db) -> Self {
        Self { db, model: ViewedModel::ByItem(TrackedModel::new(db)), recent: Cell::new(None) }
    }

    /// For work that depends on every declaration anyway, or that is in no query.
    pub(crate) fn of_whole_project(db: &'db dyn Db) -> Self {
        Self { db, model: ViewedModel::Whole(project_model(db, ProjectInput::get(db))), recent: Cell::new(None) }
    }

    fn own_variable_facts(&self, pou: PouId) -> &'db FxHashMap<VarId, VariableFacts> {
        let recent = self.recent.get().filter(|(recent, _)| *recent == pou);
        let facts = recent.map_or_else(|| queries::own_variable_facts(self.db, key(self.db, pou)), |(_, facts)| facts);
        self.recent.set(Some((pou, facts)));
        facts
    }
}

impl Program for View<'_> {
    fn model(&self) -> &dyn Model {
        match &self.model {
            ViewedModel::ByItem(model) => model,
            ViewedModel::Whole(model) => *model,
        }
    }

    fn body(&self, pou: PouId) -> Option<&Body> {
        queries::lower(self.db, key(self.db, pou)).as_ref()
    }

    fn options(&self) -> &Options {
        crate::options::options(self.db, ProjectInput::get(self.db))
    }

    fn checkpoint(&self) {
        self.db.unwind_if_revision_cancelled();
    }
}

impl Facts for View<'_> {
    fn usage(&self, pou: PouId) -> &Usage {
        queries::usage(self.db, key(self.db, pou))
    }

    fn effects(&self, pou: PouId) -> &Effects {
        queries::effects(self.db, key(self.db, pou))
    }

    fn variable_facts(&self, variable: VarId) -> VariableFacts {
        let own = match self.model().variable(variable).owner {
            Owner::Pou(pou) => self.own_variable_facts(pou).get(&variable).copied(),
            Owner::Global | Owner::Struct(_) => None,
        };
        own.unwrap_or_else(|| queries::variable_facts(self.db, VariableKey::new(self.db, variable)))
    }

    fn pou_facts(&self, pou: PouId) -> PouFacts {
        queries::pou_facts(self.db, key(self.db, pou))
    }
}
