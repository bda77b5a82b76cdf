//! LD, FBD, CFC and SFC bodies.

use roxmltree::Node;
use scanproof_base::diagram::{ElementId, ElementKind, Input, Modifier};
use scanproof_base::{Dialect, Language, Name};

use super::body::Bodies;
use super::chart;
use super::wiring::{Wiring, assigned_at, input_pins, output_pins, shape};
use crate::source::drawing::{Drawing, Figure, Pin, Spot, modifier, operand, point, wired};
use crate::source::units::Body;
use crate::xml::{Element, code};

/// CODESYS numbers the elements of the n-th FBD network from n times this.
const IDS_PER_NETWORK: u64 = 10_000_000_000;
/// Beremiz takes elements this close for one row.
const BEREMIZ_ROW_HEIGHT: f32 = 10.0;

pub(super) fn read(language: Language, bodies: &[Node], context: &mut Bodies) -> Body {
    let mut sheets = Vec::new();
    for &body in bodies {
        let worksheets: Vec<_> = body.all("worksheet").collect();
        sheets.extend(if worksheets.is_empty() { vec![body] } else { worksheets });
    }
    let mut reader = Reader { drawing: Drawing::default(), element_count: 0, context };
    let mut last_network = 0;
    for &sheet in &sheets {
        let nodes: Vec<_> =
            sheet.elements().filter(|node| !matches!(node.tag(), "addData" | "documentation")).collect();
        let numbered = networks(language, &nodes, reader.context.dialect);
        let is_tree = numbered.is_some();
        let mut networks = numbered.unwrap_or_else(|| vec![u32::from(sheets.len() > 1); nodes.len()]);
        networks.iter_mut().for_each(|network| *network = network.saturating_add(last_network));
        last_network = networks.iter().copied().max().unwrap_or(last_network);
        reader.read_sheet(&nodes, &networks, is_tree);
    }
    let row_height = if reader.context.dialect == Dialect::Matiec { BEREMIZ_ROW_HEIGHT } else { f32::EPSILON };
    reader.drawing.finish(language, bodies.first().map_or(0, |body| body.offset()), row_height)
}

/// The network of each node, where the editor has networks.
fn networks(language: Language, nodes: &[Node], dialect: Dialect) -> Option<Vec<u32>> {
    if !matches!(language, Language::Ld | Language::Fbd) {
        return None;
    }
    let id_network = |node: &Node| node.number::<u64>("localId").map_or(0, |id| id / IDS_PER_NETWORK) as u32;
    let is_placed = |node: &Node| node.child("position").and_then(point).is_some_and(|at| at != Default::default());
    let is_unplaced = !nodes.iter().any(is_placed);
    if is_unplaced && nodes.iter().any(|node| id_network(node) > 0) {
        return Some(nodes.iter().map(id_network).collect());
    }
    let has_headings = nodes.iter().any(|node| is_title(*node)) || (is_unplaced && dialect == Dialect::Codesys);
    has_headings.then(|| {
        // A network opens with its comment, its label and its title, in this order.
        let (mut network, mut last_rank) = (0, u8::MAX);
        let numbered = nodes.iter().map(|&node| {
            let headings = [node.tag() == "comment", node.tag() == "label", is_title(node)];
            let rank = headings.iter().position(|is| *is).map_or(u8::MAX, |rank| rank as u8);
            network += u32::from(rank != u8::MAX && rank <= last_rank);
            last_rank = rank;
            network
        });
        numbered.collect()
    })
}

fn is_title(node: Node) -> bool {
    node.tag() == "vendorElement"
        && node.extension("ElementType").and_then(Element::content).is_some_and(|kind| kind.text == "networktitle")
}

fn is_logic(node: Node) -> bool {
    match node.tag() {
        "comment" | "rightPowerRail" => false,
        "inVariable" | "outVariable" => operand_of(node).is_some(),
        // A ParallelBranch only repeats what the wires of the contacts say.
        "vendorElement" if is_title(node) || node.extension("ParallelBranch").is_some() => false,
        "vendorElement" => {
            let holds_text = |data: Node| data.descendants().any(|inner| inner.content().is_some());
            node.descendants().any(|inner| inner.tag().starts_with("connectionPoint"))
                || node.extensions().any(|data| data.tag() != "ElementType" && holds_text(data))
        }
        _ => true,
    }
}

fn operand_of(node: Node) -> Option<String> {
    let holder = node.child("expression").or_else(|| node.child("variable"))?;
    operand(holder.content()?.text)
}

/// The expressions that are written at the input pins of `node` instead of being wired to them.
fn pin_expressions<'a, 'input>(node: Node<'a, 'input>) -> impl Iterator<Item = (Node<'a, 'input>, String)> {
    let holders = input_pins(node).chain([node]).chain(node.child("condition"));
    let points = holders.flat_map(|holder| holder.all("connectionPointIn"));
    let unwired = points.filter(|point| point.child("connection").is_none());
    unwired.filter_map(|point| Some((point.child("expression")?, operand_of(point)?)))
}

struct Reader<'a> {
    drawing: Drawing,
    element_count: usize,
    context: &'a mut Bodies,
}

impl Reader<'_> {
    fn read_sheet(&mut self, nodes: &[Node], networks: &[u32], is_tree: bool) {
        let wiring = self.number_elements(nodes, is_tree);
        for (&node, &network) in nodes.iter().zip(networks) {
            let execution_order = node.number("executionOrderId").filter(|order| *order != 0);
            let spot = Spot { offset: node.offset(), network, execution_order, shape: shape(node) };
            if !is_logic(node) {
                let title = node.child("alternativeText").filter(|_| is_title(node));
                if let Some(content) = node.child("content").or(title) {
                    self.drawing.comment(&code(content).text, spot);
                }
                continue;
            }
            for (expression, text) in pin_expressions(node) {
                let mut spot = Spot::new(expression.offset(), network, node.number("localId"));
                spot.shape.position = node.child("position").and_then(point);
                self.drawing.add(Figure::InVariable(text, Modifier::default()), Vec::new(), spot);
            }
            let figure = chart::figure(node, &wiring, self.context).unwrap_or_else(|| figure(node));
            self.drawing.add(figure, inputs(node, &wiring), spot);
        }
    }

    /// A wire may come from an element further down, so all get their numbers first.
    fn number_elements<'a, 'input>(&mut self, nodes: &[Node<'a, 'input>], is_tree: bool) -> Wiring<'a, 'input> {
        let mut wiring = Wiring::default();
        wiring.is_tree = is_tree;
        let mut next = || {
            self.element_count += 1;
            ElementId::new(self.element_count - 1)
        };
        for &node in nodes {
            let element = is_logic(node).then(|| {
                wiring.by_expression.extend(pin_expressions(node).map(|(expression, _)| (expression.id(), next())));
                next()
            });
            wiring.declare(node, element);
        }
        wiring
    }
}

fn modifier_of(node: Node) -> Modifier {
    modifier(node.flag("negated"), node.get("edge"), node.get("storage"))
}

fn is_in_out(pin: Node) -> bool {
    pin.parent().is_some_and(|group| group.tag() == "inOutVariables")
}

fn pin_name(pin: Node) -> Name {
    Name::new(pin.get("formalParameter").unwrap_or_default())
}

fn inputs(node: Node, wiring: &Wiring) -> Vec<Input> {
    let sources = |holder: Node| holder.all("connectionPointIn").flat_map(|point| wiring.sources(point)).collect();
    match node.tag() {
        "leftPowerRail" | "inVariable" | "continuation" | "label" => Vec::new(),
        "block" | "vendorElement" => input_pins(node)
            .map(|pin| Input {
                pin: pin_name(pin),
                sources: sources(pin),
                modifier: modifier_of(pin),
                in_out: is_in_out(pin),
            })
            .collect(),
        "selectionConvergence" | "simultaneousConvergence" => {
            let branches = node.all("connectionPointIn").flat_map(|point| wiring.sources(point));
            branches.map(|source| wired(vec![source])).collect()
        }
        "inOutVariable" => {
            let modifier = modifier(node.flag("negatedIn"), node.get("edgeIn"), node.get("storageIn"));
            vec![Input { modifier, ..wired(sources(node)) }]
        }
        "jump" | "return" => vec![Input { modifier: modifier_of(node), ..wired(sources(node)) }],
        _ => vec![wired(sources(node))],
    }
}

fn figure(node: Node) -> Figure {
    let name = |attribute| Name::new(node.get(attribute).unwrap_or_default());
    let with_operand = |figure: fn(String, Modifier) -> Figure, modifier| match operand_of(node) {
        Some(text) => figure(text, modifier),
        None => Figure::unread(format!("{} without a variable", node.tag())),
    };
    match node.tag() {
        "leftPowerRail" => Figure::Plain(ElementKind::LeftRail),
        "contact" => with_operand(Figure::Contact, modifier_of(node)),
        "coil" => with_operand(Figure::Coil, modifier_of(node)),
        "inVariable" => with_operand(Figure::InVariable, modifier_of(node)),
        "outVariable" => with_operand(Figure::OutVariable, modifier_of(node)),
        "inOutVariable" => {
            with_operand(Figure::InOutVariable, modifier(node.flag("negatedOut"), node.get("edgeOut"), None))
        }
        "block" => block(node),
        "connector" => Figure::Plain(ElementKind::Connector { name: name("name") }),
        "continuation" => Figure::Plain(ElementKind::Continuation { name: name("name") }),
        "label" => Figure::Plain(ElementKind::Label { name: name("label") }),
        "jump" => Figure::Plain(ElementKind::Jump { label: name("label") }),
        "return" => Figure::Plain(ElementKind::Return),
        "vendorElement" => {
            let kind = node.extensions().next().map(|data| data.content().map_or(data.tag(), |kind| kind.text));
            Figure::unread(format!("vendor element {}", kind.unwrap_or("without a kind")))
        }
        other => Figure::unread(format!("<{other}> element")),
    }
}

fn block(node: Node) -> Figure {
    let output = |pin| {
        // The modifier of an in-out pin is on its input side.
        let modifier = if is_in_out(pin) { Modifier::default() } else { modifier_of(pin) };
        Pin { name: pin_name(pin), modifier, target: assigned_at(pin), in_out: is_in_out(pin) }
    };
    let outputs = output_pins(node).map(output).collect();
    if let Some(statements) = node.extension("STCode") {
        return Figure::Execute { code: code(statements), outputs };
    }
    match node.get("typeName").and_then(operand) {
        Some(type_name) => Figure::Block { type_name, instance: node.get("instanceName").and_then(operand), outputs },
        None => Figure::unread("block without a type"),
    }
}
