//! All that the page shows of one unit.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;
use scanproof_base::{Language, NodeId, Part, UnitId};
use scanproof_dataflow::Facts;
use scanproof_draw::Graph;
use scanproof_engine::{Format, Snapshot};
use scanproof_ir::{Body, InstrId, Instruction, Op, Program, StoreKind, print};
use scanproof_model::{Model, PouId};
use scanproof_syntax::{body_tree, declaration_tree};
use serde::Serialize;

use crate::source::{Kinds, Offsets, Source};

/// Nobody reads a graph with more blocks than this, and it would double the size of the page.
const MAX_DRAWN_BLOCKS: usize = 400;
const MAX_TOOLTIP_LINES: usize = 8;

#[derive(Serialize)]
struct Detail<'a> {
    declaration: Source<'a>,
    body: Option<Source<'a>>,
    drawing: Option<String>,
    ranges: Vec<Range>,
    ir: Option<String>,
    graph: Option<String>,
}

/// Its start and end in the body, its element in a drawing, and its values in words.
#[derive(Serialize)]
struct Range(u32, u32, Option<u32>, String);

/// What a body calls.
pub(crate) enum Callee {
    Pou(PouId),
    Missing(String),
}

/// The values at the instructions of each POU.
pub(crate) type Values = FxHashMap<PouId, Vec<(InstrId, String)>>;

pub(crate) fn json(snapshot: &Snapshot, id: UnitId, values: &Values, kinds: &mut Kinds) -> String {
    let (placed, model, view) = (snapshot.unit(id).1, snapshot.model(), snapshot.view());
    let (unit, body) = (&placed.unit, placed.unit.body.as_deref());
    let mut source = |part, tree| Source::new(snapshot.text(id, part), first_line(snapshot, id, part), &tree, kinds);
    let lowered = model.pou_of_unit(id).and_then(|pou| view.body(pou));
    let drawn = lowered.filter(|body| body.blocks.len() <= MAX_DRAWN_BLOCKS);
    let detail = Detail {
        declaration: source(Part::Declaration, declaration_tree(&unit.declaration, unit.header.kind, model.dialect())),
        body: body.map(|body| source(Part::Body, body_tree(body, model.dialect()))),
        drawing: body.and_then(|body| scanproof_draw::diagram(body, &placed.placement)).map(|svg| svg.inline()),
        ranges: lowered.and_then(|body| Some(ranges(snapshot, body, values.get(&body.pou)?))).unwrap_or_default(),
        ir: lowered.map(|body| print::body(model, body)),
        graph: drawn.map(|body| Graph::control_flow(model, body).draw().inline()),
    };
    serde_json::to_string(&detail).unwrap_or_default()
}

/// Lines are numbered as the user's editor does: through a source file, and from 1 in each pane of an IDE.
fn first_line(snapshot: &Snapshot, id: UnitId, part: Part) -> u32 {
    let (file, placed) = snapshot.unit(id);
    let map = if part == Part::Body { &placed.placement.body } else { &placed.placement.declaration };
    match Format::of_path(&file.path) {
        Some(Format::St | Format::Il) => file.position(placed.start + map.to_file(0)).0,
        _ => 1,
    }
}

fn ranges(snapshot: &Snapshot, body: &Body, values: &[(InstrId, String)]) -> Vec<Range> {
    let mut by_node: BTreeMap<NodeId, Vec<String>> = BTreeMap::new();
    for (id, values) in values {
        let Instruction { op, node } = body.instruction(*id);
        let Some(line) = subject(snapshot.model(), body, op).map(|subject| format!("{subject} {values}")) else {
            continue;
        };
        let lines = by_node.entry(*node).or_default();
        lines.extend((lines.len() < MAX_TOOLTIP_LINES && !lines.contains(&line)).then_some(line));
    }
    by_node.remove(&NodeId::ROOT);
    let offsets = Offsets::new(snapshot.text(body.unit, Part::Body));
    let range = |(node, lines): (NodeId, Vec<String>)| {
        let (start, end) = offsets.of(snapshot.span(body.site(node)));
        Range(start, end, snapshot.element_at(body.site(node)).map(|element| element.0), lines.join("\n"))
    };
    by_node.into_iter().map(range).collect()
}

/// The words before the values of an instruction. `None` for bookkeeping that the user did not write.
fn subject(model: &dyn Model, body: &Body, op: &Op) -> Option<String> {
    let subject = match op {
        Op::Load { place, .. } => format!("{} is", print::place(model, body, *place)),
        Op::Store { kind: StoreKind::Implicit, .. } => return None,
        Op::Store { place, .. } => format!("{} becomes", print::place(model, body, *place)),
        _ if body.language == Language::Sfc => return None,
        _ => "the result is".to_owned(),
    };
    Some(subject).filter(|subject| !subject.starts_with("__") && !subject.contains("._"))
}

pub(crate) fn callees(snapshot: &Snapshot, pou: PouId) -> Vec<Callee> {
    let view = snapshot.view();
    let instructions = view.body(pou).into_iter().flat_map(|body| &body.instructions);
    let missing = instructions.filter_map(|instruction| match &instruction.op {
        Op::External(external) if !external.name.as_str().starts_with("__") => Some(external.name.to_string()),
        _ => None,
    });
    let missing: BTreeSet<String> = missing.collect();
    let mut pous: Vec<PouId> = view.usage(pou).calls.iter().map(|call| call.callee).collect();
    pous.dedup();
    pous.into_iter().map(Callee::Pou).chain(missing.into_iter().map(Callee::Missing)).collect()
}
