//! Each stage as text, as JSON and as a graph.

use std::collections::BTreeMap;
use std::fmt::Display;

use scanproof_dataflow::show::{self as dataflow, Caller};
use scanproof_draw::{Edge, Graph, Node};
use scanproof_ir::{Body, Program, print};
use scanproof_model::Model;
use serde_json::{Value, json};

use super::{Stage, Subject, ranges, tree};

pub(super) fn text(stage: Stage, subject: &Subject<'_>) -> String {
    let view = subject.snapshot.view();
    let body = subject.pou.and_then(|pou| view.body(pou));
    let rows = match (stage, body) {
        (Stage::Calls, _) | (_, None) => return lines(callers(subject)),
        (Stage::Ir, Some(body)) => print::body(view.model(), body),
        (Stage::Tree, _) => tree::roots(subject).iter().flatten().map(scanproof_syntax::dump_tree).collect(),
        (Stage::Cfg, Some(body)) => {
            lines(body.block_ids().map(|id| format!("b{}: {}", id.0, print::terminator(view.model(), body, id))))
        }
        (Stage::Ranges, Some(body)) => lines(ranges::rows(subject.snapshot, body)),
        (Stage::Reaching, Some(body)) => lines(dataflow::reaching(&view, body)),
        (Stage::Live, Some(body)) => lines(dataflow::live(&view, body)),
        (Stage::Dominators, Some(body)) => lines(dataflow::dominators(body)),
    };
    format!("{}\n{}", subject.name(), lines(rows.lines().map(|row| format!("  {row}"))))
}

/// One object for each POU.
pub(super) fn json(stage: Stage, subject: &Subject<'_>) -> Vec<Value> {
    let view = subject.snapshot.view();
    let body = subject.pou.and_then(|pou| view.body(pou));
    let (key, content) = match (stage, body) {
        (Stage::Calls, _) | (_, None) => return callers(subject).iter().map(|caller| json!(caller)).collect(),
        (Stage::Tree, _) => ("trees", tree::roots(subject).iter().flatten().map(tree::json).collect()),
        (Stage::Ir | Stage::Cfg, Some(body)) => ("blocks", blocks(view.model(), body)),
        (Stage::Ranges, Some(body)) => ("statements", json!(ranges::rows(subject.snapshot, body))),
        (Stage::Reaching, Some(body)) => ("reads", json!(dataflow::reaching(&view, body))),
        (Stage::Live, Some(body)) => ("blocks", json!(dataflow::live(&view, body))),
        (Stage::Dominators, Some(body)) => ("blocks", json!(dataflow::dominators(body))),
    };
    vec![Value::from_iter([("pou", Value::from(subject.name())), (key, content)])]
}

pub(super) fn graph(stage: Stage, subject: &Subject<'_>) -> Option<Graph> {
    let view = subject.snapshot.view();
    match stage {
        Stage::Calls => Some(call_graph(&callers(subject))),
        Stage::Tree => tree::roots(subject).map(|[_, body]| tree::graph(body)),
        Stage::Ir | Stage::Cfg => Some(Graph::control_flow(view.model(), view.body(subject.pou?)?)),
        Stage::Dominators => Some(dominator_tree(view.body(subject.pou?)?)),
        Stage::Ranges | Stage::Reaching | Stage::Live => None,
    }
}

fn lines(rows: impl IntoIterator<Item = impl Display>) -> String {
    rows.into_iter().map(|row| format!("{row}\n")).collect()
}

fn blocks(model: &dyn Model, body: &Body) -> Value {
    let block = |id: scanproof_ir::BlockId| {
        let instructions =
            body.instructions_of(id).map(|(instruction, _)| print::instruction(model, body, instruction));
        json!({
            "block": id.index(),
            "instructions": instructions.chain([print::terminator(model, body, id)]).collect::<Value>(),
            "successors": body.block(id).terminator.successors().iter().map(|next| next.0).collect::<Value>(),
        })
    };
    body.block_ids().map(block).collect()
}

fn callers(subject: &Subject<'_>) -> Vec<Caller> {
    let (mut callers, name) = (dataflow::calls(&subject.snapshot.view()), subject.name());
    callers.retain(|caller| subject.pou.is_none() || caller.pou == name);
    callers
}

fn call_graph(callers: &[Caller]) -> Graph {
    let (mut graph, mut indexes) = (Graph::default(), BTreeMap::new());
    let mut index_of = |name: &String| {
        *indexes.entry(name.clone()).or_insert_with(|| {
            graph.nodes.push(Node { title: name.clone(), lines: Vec::new() });
            graph.nodes.len() - 1
        })
    };
    for caller in callers {
        let from = index_of(&caller.pou);
        for callee in &caller.calls {
            let label = if callee.dynamic { "dynamic" } else { "" }.to_owned();
            graph.edges.push(Edge { from, to: index_of(&callee.pou), label });
        }
    }
    graph
}

fn dominator_tree(body: &Body) -> Graph {
    let edge = |row: dataflow::DominatedBlock| {
        Some(Edge { from: row.immediate_dominator? as usize, to: row.block as usize, label: String::new() })
    };
    Graph {
        nodes: body.block_ids().map(|id| Node { title: format!("b{}", id.0), lines: Vec::new() }).collect(),
        edges: dataflow::dominators(body).into_iter().filter_map(edge).collect(),
    }
}
