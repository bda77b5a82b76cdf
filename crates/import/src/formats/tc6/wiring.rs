//! Which pin each connection of a drawing comes from, and where things are drawn.

use roxmltree::{Node, NodeId};
use rustc_hash::FxHashMap;
use scanproof_base::diagram::{ElementId, Source};
use scanproof_base::placement::{Point, Shape};
use scanproof_base::{Name, NameKey};

use crate::source::drawing::{operand, point};
use crate::xml::Element;

/// The elements of one worksheet, within which a `localId` is unique.
#[derive(Default)]
pub(super) struct Wiring<'a, 'input> {
    /// `None` for an element that gives nothing, such as an empty input box.
    by_id: FxHashMap<&'a str, Option<WireStart<'a, 'input>>>,
    /// Expressions written at an input pin, which become elements of their own.
    pub by_expression: FxHashMap<NodeId, ElementId>,
    /// Networks are trees, where only the first output of a block can be wired on without naming it.
    pub is_tree: bool,
}

struct WireStart<'a, 'input> {
    element: ElementId,
    node: Node<'a, 'input>,
    outputs: Vec<Node<'a, 'input>>,
    by_name: FxHashMap<NameKey, usize>,
}

impl<'a, 'input> Wiring<'a, 'input> {
    pub fn declare(&mut self, node: Node<'a, 'input>, element: Option<ElementId>) {
        let Some(id) = node.get("localId") else { return };
        let origin = element.map(|element| {
            let outputs: Vec<_> = output_pins(node).collect();
            let names = outputs.iter().enumerate().rev();
            let by_name = names.filter_map(|(index, pin)| Some((NameKey::new(pin.get("formalParameter")?), index)));
            WireStart { element, node, by_name: by_name.collect(), outputs }
        });
        let known = self.by_id.entry(id).or_default();
        if known.is_none() {
            *known = origin;
        }
    }

    /// What is wired to a `connectionPointIn`.
    pub fn sources(&self, point: Node) -> Vec<Source> {
        let written = point.child("expression").and_then(|expression| self.by_expression.get(&expression.id()));
        let written = written.map(|&element| Source::Element { element, output: 0 });
        point.all("connection").filter_map(|connection| self.source(connection)).chain(written).collect()
    }

    fn source(&self, connection: Node) -> Option<Source> {
        let id = connection.get("refLocalId")?;
        let Some(origin) = self.by_id.get(id) else { return Some(Source::Missing(id.to_owned())) };
        let origin = origin.as_ref()?;
        Some(Source::Element { element: origin.element, output: self.output(origin, connection) as u32 })
    }

    fn output(&self, origin: &WireStart, connection: Node) -> usize {
        if origin.outputs.len() < 2 {
            return 0;
        }
        let name = connection.attribute("formalParameter").map(str::trim);
        let position = |test: &dyn Fn(Node) -> bool| origin.outputs.iter().position(|pin| test(*pin));
        let is_result = |pin: Node| !Name::new(pin.get("formalParameter").unwrap_or_default()).is("ENO");
        name.and_then(|name| origin.by_name.get(&NameKey::new(name)).copied())
            .or_else(|| position(&|pin| name.is_some() && assigned_at(pin).as_deref() == name))
            .or_else(|| drawn_output(origin, connection))
            .or_else(|| position(&is_result).filter(|_| !self.is_tree || name == Some("")))
            .unwrap_or(0)
    }
}

/// Old files name no pin; the wire is drawn to it.
fn drawn_output(origin: &WireStart, connection: Node) -> Option<usize> {
    let (block, end) = (point(origin.node.child("position")?)?, point(connection.all("position").last()?)?);
    let touches = |pin: Point| block.x + pin.x == end.x && block.y + pin.y == end.y;
    origin.outputs.iter().position(|pin| pin.child("connectionPointOut").and_then(pin_position).is_some_and(touches))
}

/// Inputs first, then in-outs.
pub(super) fn input_pins<'a, 'input>(block: Node<'a, 'input>) -> impl Iterator<Item = Node<'a, 'input>> {
    block.all("inputVariables").chain(block.all("inOutVariables")).flat_map(|pins| pins.all("variable"))
}

/// Outputs first, then in-outs.
pub(super) fn output_pins<'a, 'input>(block: Node<'a, 'input>) -> impl Iterator<Item = Node<'a, 'input>> {
    block.all("outputVariables").chain(block.all("inOutVariables")).flat_map(|pins| pins.all("variable"))
}

pub(super) fn assigned_at(pin: Node) -> Option<String> {
    operand(pin.child("connectionPointOut")?.child_text("expression")?)
}

fn pin_position(connection_point: Node) -> Option<Point> {
    point(connection_point.child("relPosition")?)
}

pub(super) fn shape(node: Node) -> Shape {
    let points = |pins: Vec<Node>, tag| -> Vec<_> {
        let own = node.all(tag).map(pin_position);
        pins.into_iter().map(|pin| pin_position(pin.child(tag)?)).chain(own).collect()
    };
    let ends = input_pins(node).chain([node]).chain(node.child("condition"));
    let connections = ends.flat_map(|end| end.all("connectionPointIn")).flat_map(|end| end.all("connection"));
    let wires = connections.map(|wire| wire.all("position").filter_map(point).collect::<Vec<_>>());
    let size = node.number::<f32>("width").zip(node.number::<f32>("height"));
    Shape {
        local_id: node.number("localId"),
        position: node.child("position").and_then(point),
        size: size.filter(|(x, y)| x.is_finite() && y.is_finite()).map(|(x, y)| Point { x, y }),
        input_pins: points(input_pins(node).collect(), "connectionPointIn"),
        output_pins: points(output_pins(node).collect(), "connectionPointOut"),
        wires: wires.filter(|course| !course.is_empty()).collect(),
    }
}
