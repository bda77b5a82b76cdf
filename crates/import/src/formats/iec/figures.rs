//! The objects of a drawing.

use roxmltree::Node;
use scanproof_base::Name;
use scanproof_base::diagram::{Edge, ElementKind, Input, Modifier, Qualifier, Source, Step};
use scanproof_base::source::UnitKind;

use super::body::Bodies;
use super::kind;
use crate::source::drawing::{Action, ActionCode, Figure, Guard, Pin, modifier, operand, wired};
use crate::xml::{Element, code};

/// What is wired to a `ConnectionPointIn`.
type Sources<'a> = &'a dyn Fn(Node) -> Vec<Source>;

/// Sysmac Studio names these blocks by their signs.
const OPERATORS: [(&str, &str); 11] = [
    ("=", "EQ"),
    ("<>", "NE"),
    ("<", "LT"),
    ("<=", "LE"),
    (">", "GT"),
    (">=", "GE"),
    ("+", "ADD"),
    ("-", "SUB"),
    ("*", "MUL"),
    ("/", "DIV"),
    ("&", "AND"),
];

pub(super) fn is_logic(node: Node) -> bool {
    match kind(node) {
        "Comment" | "RightPowerRail" => false,
        "DataSource" | "DataSink" | "Unconnected" => variable(node).is_some(),
        _ => true,
    }
}

fn variable(node: Node) -> Option<String> {
    operand(["operand", "identifier", "complexIdentifier"].iter().find_map(|attribute| node.get(attribute))?)
}

/// The pins of `group`, then the in-outs.
fn pins<'a, 'input>(block: Node<'a, 'input>, group: &'static str) -> impl Iterator<Item = Node<'a, 'input>> {
    let groups = block.all(group).chain(block.all("InOutVariables"));
    groups.flat_map(Element::elements).filter(|pin| pin.tag().ends_with("Variable"))
}

/// Each point that a wire can come from, with the index of its output.
pub(super) fn output_points<'a, 'input>(node: Node<'a, 'input>) -> impl Iterator<Item = (Node<'a, 'input>, u32)> {
    let of_pins = pins(node, "OutputVariables").zip(0..);
    let own = node.elements().filter(|point| point.tag().starts_with("ConnectionPointOut"));
    of_pins
        .filter_map(|(pin, index)| Some((pin.child("ConnectionPointOut")?, index)))
        .chain(own.map(|point| (point, 0)))
}

fn modifier_of(node: Node) -> Modifier {
    modifier(node.flag("negated"), node.get("edge"), node.get("latch"))
}

fn pin_name(pin: Node) -> Name {
    Name::new(pin.get("parameterName").unwrap_or_default())
}

pub(super) fn inputs(node: Node, sources: Sources) -> Vec<Input> {
    let all_sources = |holder: Node| -> Vec<_> { holder.all("ConnectionPointIn").flat_map(sources).collect() };
    match kind(node) {
        "LeftPowerRail" | "DataSource" | "Continuation" => Vec::new(),
        "SelectionConvergence" | "SimultaneousConvergence" => {
            all_sources(node).into_iter().map(|source| wired(vec![source])).collect()
        }
        "InlineST" => vec![Input { pin: Name::new("EN"), ..wired(all_sources(node)) }],
        "Block" => {
            // In Sysmac Studio, `@MOVE` runs on the rising edge of its EN.
            let is_pulsed = node.get("typeName").is_some_and(|name| name.starts_with('@'));
            let inputs = pins(node, "InputVariables").map(|pin| {
                let mut modifier = modifier_of(pin);
                modifier.edge = modifier.edge.or((is_pulsed && pin_name(pin).is("EN")).then_some(Edge::Rising));
                Input { pin: pin_name(pin), sources: all_sources(pin), modifier, in_out: pin.tag() == "InOutVariable" }
            });
            inputs.collect()
        }
        _ => vec![wired(all_sources(node))],
    }
}

pub(super) fn figure(node: Node, bodies: &mut Bodies, condition_sources: Sources) -> Figure {
    let name = |attribute| Name::new(node.get(attribute).unwrap_or_default());
    let with_variable = |figure: fn(String, Modifier) -> Figure| Some(figure(variable(node)?, modifier_of(node)));
    let plain = |kind| Some(Figure::Plain(kind));
    let figure = match kind(node) {
        "LeftPowerRail" => plain(ElementKind::LeftRail),
        "Contact" => with_variable(Figure::Contact),
        "Coil" => with_variable(Figure::Coil),
        "DataSource" => with_variable(Figure::InVariable),
        "DataSink" => with_variable(Figure::OutVariable),
        "Unconnected" => with_variable(Figure::InOutVariable),
        "CompareContact" => comparison(node),
        "Block" => block(node),
        "InlineST" => node.child("ST").map(|text| Figure::Execute {
            code: code(text.child("ST").unwrap_or(text)),
            outputs: vec![Pin { name: Name::new("ENO"), ..Pin::default() }],
        }),
        "Connector" => plain(ElementKind::Connector { name: name("label") }),
        "Continuation" => plain(ElementKind::Continuation { name: name("label") }),
        "Jump" => plain(ElementKind::Jump { label: name("targetNetworkLabel") }),
        "Return" => plain(ElementKind::Return),
        "Step" => {
            plain(ElementKind::Step(Step { name: name("name"), initial: node.flag("initialStep"), ..Step::default() }))
        }
        "SelectionDivergence" => plain(ElementKind::SelectionDivergence),
        "SelectionConvergence" => plain(ElementKind::SelectionConvergence),
        "SimultaneousDivergence" => plain(ElementKind::SimultaneousDivergence),
        "SimultaneousConvergence" => plain(ElementKind::SimultaneousConvergence),
        "Transition" => {
            let guard = node.child("Condition").and_then(|condition| guard(condition, bodies, condition_sources));
            Some(Figure::Transition { guard: guard.unwrap_or(Guard::Absent), negated: false, priority: None })
        }
        "ActionBlocks" => {
            node.all("ActionBlock").map(|block| action(block, bodies)).collect::<Option<_>>().map(Figure::Actions)
        }
        other => return Figure::unread(format!("object of the kind {other}")),
    };
    figure.unwrap_or_else(|| Figure::unread(format!("incomplete {}", kind(node))))
}

fn comparison(node: Node) -> Option<Figure> {
    let text = format!("{} {} {}", node.get("operand1")?, node.get("compareOperator")?, node.get("operand2")?);
    Some(Figure::Contact(text, Modifier::default()))
}

fn block(node: Node) -> Option<Figure> {
    let written = node.get("typeName")?.trim_start_matches('@');
    let type_name = OPERATORS.iter().find(|(sign, _)| *sign == written).map_or(written, |(_, name)| name);
    let outputs = pins(node, "OutputVariables").map(|pin| {
        let in_out = pin.tag() == "InOutVariable";
        Pin {
            name: pin_name(pin),
            modifier: if in_out { Modifier::default() } else { modifier_of(pin) },
            target: None,
            in_out,
        }
    });
    let instance = node.get("instanceName").and_then(operand);
    Some(Figure::Block { type_name: operand(type_name)?, instance, outputs: outputs.collect() })
}

fn guard(condition: Node, bodies: &mut Bodies, sources: Sources) -> Option<Guard> {
    if let Some(predicate) = condition.child("GraphicalPredicate") {
        return Some(Guard::Wired(wired(sources(predicate.child("ConnectionPointIn")?))));
    }
    let text = match condition.child("TextualPredicate") {
        Some(predicate) => match bodies.inline(UnitKind::Transition, predicate)? {
            ActionCode::Named(name) => name,
            ActionCode::Inline(expression) => expression.text,
        },
        None => condition.child("Reference")?.get("name")?.to_owned(),
    };
    operand(&text).map(Guard::Expression)
}

fn action(block: Node, bodies: &mut Bodies) -> Option<Action> {
    let setting = |attribute| block.child("ActionQualifier")?.get(attribute);
    let named = block.child_text("ReferenceName").or(block.child_text("ComplexOperand")).and_then(operand);
    Some(Action {
        qualifier: Qualifier::from_name(setting("qualifier").unwrap_or("N"))?,
        duration: setting("duration").and_then(operand),
        code: named.map(ActionCode::Named).or_else(|| bodies.inline(UnitKind::Action, block.child("Inline")?))?,
        indicator: block.get("indicator").and_then(operand),
    })
}
