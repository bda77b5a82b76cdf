//! A project at one moment.

use std::path::Path;
use std::sync::Arc;

use rayon::prelude::*;
use scanproof_base::{Part, TextRange, UnitId};
use scanproof_import::PlacedUnit;
use scanproof_lower::{Resolution, resolve_body, resolve_declaration};
use scanproof_model::{Origin, PouId, ProjectModel};
use scanproof_rules::Rule;
use scanproof_syntax::ast;

use crate::database::{Database, ProjectInput, UnitInput};
use crate::declarations::project_model;
use crate::guard::guarded;
use crate::queries::{self, key};
use crate::{Configuration, SourceFile, View};

/// Cheap to clone, and each thread needs its own. While one lives its project cannot change; an attempt makes the
/// snapshot's methods unwind with [`crate::Cancelled`].
#[derive(Clone)]
pub struct Snapshot {
    pub(crate) db: Database,
    pub(crate) sources: Arc<Sources>,
}

#[derive(Default)]
pub(crate) struct Sources {
    pub(crate) files: Vec<Arc<SourceFile>>,
    /// Of the units of all files, in their order.
    ids: Vec<UnitId>,
    /// For each file, how many units come before it.
    first_units: Vec<usize>,
}

impl Sources {
    pub(crate) fn new(files: Vec<Arc<SourceFile>>, ids: Vec<UnitId>) -> Self {
        let advance =
            |next: &mut usize, file: &Arc<SourceFile>| Some(std::mem::replace(next, *next + file.import.units.len()));
        Self { first_units: files.iter().scan(0, advance).collect(), ids, files }
    }
}

impl Snapshot {
    /// What the analyses, the simulator and the prover work on.
    pub fn view(&self) -> View<'_> {
        View::of_whole_project(&self.db)
    }

    pub fn model(&self) -> &ProjectModel {
        project_model(&self.db, self.input())
    }

    pub fn configuration(&self) -> &Configuration {
        self.input().configuration(&self.db)
    }

    /// Those of libraries and the standard blocks too.
    pub fn files(&self) -> impl Iterator<Item = &SourceFile> {
        self.sources.files.iter().map(|file| &**file)
    }

    pub fn unit(&self, id: UnitId) -> (&SourceFile, &PlacedUnit) {
        let position = self.sources.ids.partition_point(|&other| other < id);
        let index = self.sources.first_units.partition_point(|&first| first <= position) - 1;
        let file = &*self.sources.files[index];
        (file, &file.import.units[position - self.sources.first_units[index]])
    }

    pub fn units(&self) -> impl Iterator<Item = (UnitId, &SourceFile, &PlacedUnit)> {
        let placed = self.files().flat_map(|file| file.import.units.iter().map(move |placed| (file, placed)));
        self.sources.ids.iter().zip(placed).map(|(&id, (file, placed))| (id, file, placed))
    }

    pub fn units_of<'a>(&'a self, path: &'a Path) -> impl Iterator<Item = (UnitId, &'a PlacedUnit)> {
        self.units().filter(move |(_, file, _)| file.path == path).map(|(id, _, placed)| (id, placed))
    }

    /// The POUs that are reported on.
    pub fn own_pous(&self) -> Vec<PouId> {
        self.model().pous().filter(|(_, pou)| pou.origin == Origin::Project).map(|(id, _)| id).collect()
    }

    pub fn declaration(&self, unit: UnitId) -> &ast::Declaration {
        &queries::parse_declaration(&self.db, self.unit_input(unit)).ast
    }

    pub fn body_ast(&self, unit: UnitId) -> Option<&ast::Body> {
        queries::body_ast(&self.db, self.unit_input(unit)).as_deref()
    }

    /// What each name in one of a unit's two texts stands for.
    pub fn resolutions(&self, unit: UnitId, part: Part) -> Vec<Resolution> {
        let model = self.model();
        match (part, model.pou_of_unit(unit).zip(self.body_ast(unit))) {
            (Part::Declaration, _) => {
                resolve_declaration(model, unit, &self.unit(unit).1.unit.header, self.declaration(unit))
            }
            (Part::Body, Some((pou, body))) => resolve_body(model, pou, body),
            (Part::Body, None) => Vec::new(),
        }
    }

    /// By `NodeId`, in the text that [`Self::text`] gives.
    pub fn spans(&self, unit: UnitId, part: Part) -> &[TextRange] {
        let unit = self.unit_input(unit);
        match part {
            Part::Declaration => &queries::parse_declaration(&self.db, unit).spans,
            Part::Body => queries::parse_body(&self.db, unit).as_ref().map_or(&[], |parsed| &parsed.spans),
        }
    }

    pub fn text(&self, unit: UnitId, part: Part) -> &str {
        let unit = &self.unit(unit).1.unit;
        match part {
            Part::Declaration => &unit.declaration,
            Part::Body => unit.body.as_ref().map_or("", |body| &body.text),
        }
    }

    /// Runs `work` on all cores and keeps the order. It must not be called inside a query.
    pub fn map_in_parallel<I: Sync, T: Send>(&self, items: &[I], work: impl Fn(&Self, &I) -> T + Sync) -> Vec<T> {
        items.par_iter().map_with(self.clone(), |snapshot, item| work(snapshot, item)).collect()
    }

    /// Runs two jobs at once. It must not be called inside a query.
    pub(crate) fn side_by_side<A: Send, B: Send>(
        &self,
        first: impl FnOnce(&Self) -> A + Send,
        second: impl FnOnce(&Self) -> B + Send,
    ) -> (A, B) {
        let (for_first, for_second) = (self.clone(), self.clone());
        rayon::join(move || first(&for_first), move || second(&for_second))
    }

    /// Computes on all cores what every analysis starts from, so that no thread waits for another later.
    /// After a crash here, the query that needs the result crashes again, and that is reported.
    pub fn prepare(&self) {
        _ = guarded(|| self.run_front_end());
    }

    fn run_front_end(&self) {
        let units = self.input().units(&self.db);
        self.map_in_parallel(units, |snapshot, &(_, unit)| _ = queries::signature(&snapshot.db, unit));
        self.side_by_side(
            |it| _ = it.model(),
            |it| it.map_in_parallel(units, |snapshot, &(_, unit)| _ = queries::body_ast(&snapshot.db, unit)),
        );
        self.map_in_parallel(self.model().pou_ids(), |snapshot, &pou| {
            _ = queries::usage(&snapshot.db, key(&snapshot.db, pou))
        });
        queries::project_facts(&self.db, self.input());
    }

    pub(crate) fn enabled_rules(&self) -> &[Rule] {
        queries::enabled_rules(&self.db, self.input())
    }

    pub(crate) fn input(&self) -> ProjectInput {
        ProjectInput::get(&self.db)
    }

    pub(crate) fn unit_input(&self, unit: UnitId) -> UnitInput {
        queries::find_unit(&self.db, unit).expect("the id is of this snapshot")
    }
}
