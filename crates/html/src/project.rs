//! What the page needs from a project, gathered while the project is still in memory.

use rustc_hash::FxHashMap;
use scanproof_base::source::UnitKind;
use scanproof_base::{NodeId, Part, Site, TextRange, UnitId};
use scanproof_engine::Snapshot;
use scanproof_model::Origin;
use scanproof_report::{BodyStatus, Location, Report};
use serde::Serialize;

use crate::source::{Kinds, Offsets};
use crate::unit::{self, Callee};

/// The code, drawings and graphs of one project.
pub struct ProjectPages {
    pub(crate) units: Vec<UnitPage>,
    pub(crate) kinds: Kinds,
    /// Where the findings and their related places are, by site and offset in the file.
    pub(crate) places: FxHashMap<(Site, u32), Place>,
}

pub(crate) struct UnitPage {
    pub entry: UnitEntry,
    pub json: String,
}

/// Units are numbered within their project here, and across projects on the page.
#[derive(Clone, Serialize)]
pub(crate) struct UnitEntry {
    pub file: String,
    name: String,
    kind: &'static str,
    /// It belongs to the POU before it.
    member: bool,
    language: Option<&'static str>,
    status: Option<&'static str>,
    reason: Option<String>,
    pub calls: Vec<Call>,
}

#[derive(Clone, Serialize)]
pub(crate) struct Call {
    name: String,
    pub unit: Option<usize>,
    origin: &'static str,
}

#[derive(Clone, Copy, Serialize)]
pub(crate) struct Place {
    pub unit: usize,
    part: &'static str,
    start: u32,
    end: u32,
    element: Option<u32>,
}

impl ProjectPages {
    /// `report` is that of this project. It must not be called inside a query.
    pub fn new(snapshot: &Snapshot, report: &Report) -> Self {
        let own = snapshot.units().filter(|(_, file, _)| file.origin == Origin::Project);
        let ids: Vec<UnitId> = own.map(|(id, ..)| id).collect();
        let mut families = snapshot.own_pous();
        families.retain(|&pou| snapshot.model().container(pou) == pou);
        let values = snapshot.map_in_parallel(&families, |snapshot, &family| snapshot.ranges_of_family(family));
        let values: unit::Values = values.into_iter().flatten().collect();
        let pages = snapshot.map_in_parallel(&ids, |snapshot, &id| {
            let mut kinds = Kinds::new();
            (UnitPage { entry: entry(snapshot, id, &ids), json: unit::json(snapshot, id, &values, &mut kinds) }, kinds)
        });
        let (units, kinds): (Vec<_>, Vec<_>) = pages.into_iter().unzip();
        Self { units, kinds: kinds.into_iter().flatten().collect(), places: places(snapshot, report, &ids) }
    }
}

fn places(snapshot: &Snapshot, report: &Report, ids: &[UnitId]) -> FxHashMap<(Site, u32), Place> {
    let related = report.findings.iter().flat_map(|finding| &finding.related).map(|related| &related.location);
    let mut offsets = FxHashMap::default();
    let place = |location: &Location| {
        let site @ Site { unit, part, .. } = location.site?;
        let offsets = offsets.entry((unit, part)).or_insert_with(|| Offsets::new(snapshot.text(unit, part)));
        let (start, end) = offsets.of(comment_span(snapshot, location).unwrap_or_else(|| snapshot.span(site)));
        let (unit, part) = (ids.binary_search(&unit).ok()?, if part == Part::Body { "body" } else { "declaration" });
        let element = snapshot.element_at(site).map(|element| element.0);
        Some(((site, location.offsets.start), Place { unit, part, start, end, element }))
    };
    report.findings.iter().map(|finding| &finding.location).chain(related).filter_map(place).collect()
}

/// A comment has no node, so a finding on one tells its place only in the file.
fn comment_span(snapshot: &Snapshot, location: &Location) -> Option<TextRange> {
    let site = location.site.filter(|site| site.node == NodeId::ROOT)?;
    let placed = snapshot.unit(site.unit).1;
    let map = if site.part == Part::Body { &placed.placement.body } else { &placed.placement.declaration };
    let in_text = |offset: u32| map.to_text(offset.checked_sub(placed.start)?);
    let (start, end) = (in_text(location.offsets.start)?, in_text(location.offsets.end)?);
    (start < end).then(|| TextRange::new(start.into(), end.into()))
}

fn entry(snapshot: &Snapshot, id: UnitId, ids: &[UnitId]) -> UnitEntry {
    let ((file, placed), model) = (snapshot.unit(id), snapshot.model());
    let (header, pou) = (&placed.unit.header, model.pou_of_unit(id));
    let status = pou.and_then(|pou| snapshot.body_entry(pou)).map(|entry| entry.status);
    let call = |callee| match callee {
        Callee::Missing(name) => Call { name, unit: None, origin: "missing library" },
        Callee::Pou(pou) => {
            let origin = match model.pou(pou).origin {
                Origin::Project => "project",
                Origin::Library => "library",
                Origin::Standard => "standard",
            };
            Call { name: model.qualified_name(pou), unit: ids.binary_search(&model.pou(pou).unit).ok(), origin }
        }
    };
    let first_type = || snapshot.declaration(id).types.first().map(|declared| declared.name.name.to_string());
    let name = match pou {
        Some(pou) => model.qualified_name(pou),
        None if let [task] = &snapshot.declaration(id).tasks[..] => format!("{}.{}", header.name, task.name.name),
        None if header.name.as_str().is_empty() => first_type().unwrap_or_else(|| kind_name(header.kind).to_owned()),
        None => header.name.to_string(),
    };
    UnitEntry {
        file: file.name.clone(),
        name,
        kind: kind_name(header.kind),
        member: header.owner.is_some(),
        language: placed.unit.body.as_ref().map(|body| body.language.name()),
        status: status.as_ref().map(BodyStatus::name),
        reason: status.as_ref().and_then(BodyStatus::reason).map(str::to_owned),
        calls: pou.map(|pou| unit::callees(snapshot, pou)).unwrap_or_default().into_iter().map(call).collect(),
    }
}

fn kind_name(kind: UnitKind) -> &'static str {
    match kind {
        UnitKind::Types => "data type",
        UnitKind::Globals => "globals",
        UnitKind::Configuration => "configuration",
        UnitKind::Program => "program",
        UnitKind::FunctionBlock => "function block",
        UnitKind::Function => "function",
        UnitKind::Interface => "interface",
        UnitKind::Method => "method",
        UnitKind::Getter | UnitKind::Setter => "property",
        UnitKind::Action => "action",
        UnitKind::Transition => "transition",
    }
}
