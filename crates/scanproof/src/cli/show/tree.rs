//! The syntax trees of a POU.

use scanproof_draw::{Edge, Graph, Node, Svg};
use scanproof_import::PlacedUnit;
use scanproof_syntax::{SyntaxNode, body_tree, declaration_tree};
use serde_json::{Value, json};

use super::Subject;

fn unit<'a>(subject: &Subject<'a>) -> Option<&'a PlacedUnit> {
    Some(subject.snapshot.unit(subject.snapshot.model().pou(subject.pou?).unit).1)
}

/// Of the declaration and of the body.
pub(super) fn roots(subject: &Subject<'_>) -> Option<[SyntaxNode; 2]> {
    let (unit, dialect) = (&unit(subject)?.unit, subject.snapshot.model().dialect());
    Some([declaration_tree(&unit.declaration, unit.header.kind, dialect), body_tree(unit.body.as_ref()?, dialect)])
}

pub(super) fn drawing(subject: &Subject<'_>) -> Option<Svg> {
    let placed = unit(subject)?;
    scanproof_draw::diagram(placed.unit.body.as_ref()?, &placed.placement)
}

pub(super) fn json(node: &SyntaxNode) -> Value {
    let children = node.children_with_tokens().map(|child| match child.as_node() {
        Some(inner) => json(inner),
        None => json!({ "kind": format!("{:?}", child.kind()), "text": child.to_string() }),
    });
    // `json!` would copy each subtree once for every level above it.
    Value::from_iter([("kind", Value::from(format!("{:?}", node.kind()))), ("children", children.collect())])
}

/// Each node with its own tokens.
pub(super) fn graph(root: SyntaxNode) -> Graph {
    let (mut graph, mut pending) = (Graph::default(), vec![(root, None)]);
    while let Some((node, parent)) = pending.pop() {
        let tokens = node.children_with_tokens().filter_map(|child| child.into_token());
        let text: String = tokens.map(|token| token.text().to_owned() + " ").collect();
        let words = text.split_whitespace().collect::<Vec<_>>().join(" ");
        let index = graph.nodes.len();
        graph.nodes.push(Node {
            title: format!("{:?}", node.kind()),
            lines: Vec::from_iter((!words.is_empty()).then_some(words)),
        });
        graph.edges.extend(parent.map(|from| Edge { from, to: index, label: String::new() }));
        pending.extend(node.children().collect::<Vec<_>>().into_iter().rev().map(|child| (child, Some(index))));
    }
    graph
}
