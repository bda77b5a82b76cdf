//! CFC: a flat list of elements, and of connections between the ids of their pins.

use rustc_hash::FxHashMap;
use scanproof_base::diagram::{ElementId, ElementKind, Input, Modifier, Source};
use scanproof_base::placement::Point;
use scanproof_base::{Language, Name};

use super::archive::Object;
use crate::source::drawing::{Drawing, Figure, Pin, modifier, operand};
use crate::source::units::Body;

pub(super) fn read(archive: Object, has_explicit_order: bool) -> Body {
    let (connections, elements): (Vec<_>, Vec<_>) =
        archive.list("Items").partition(|item| item.kind() == "CFCConnection");
    let (logic, rest): (Vec<_>, Vec<_>) = elements.into_iter().partition(|element| is_logic(*element));
    let wires = wires(&connections, &logic, &rest);
    let mut drawing = Drawing::default();
    for (&element, order) in logic.iter().zip(1..) {
        let mut spot = element.spot(0);
        spot.shape.position = position(element);
        let is_ordered = !element.kind().contains("ConnectionMark") && element.kind() != "CFCInputElement";
        spot.execution_order = (has_explicit_order && is_ordered).then_some(order);
        let is_box = element.kind() == "CFCBoxElement";
        let mut names = element.list("Texts").map(|text| Name::new(text.text("Text")));
        let inputs = pins(element, "Input", "Inputs").map(|pin| Input {
            pin: names.next().filter(|_| is_box).unwrap_or_default(),
            sources: pin.number("Id").and_then(|id| wires.get(&id).cloned()).unwrap_or_default(),
            modifier: if element.kind() == "CFCOutputElement" { Modifier::default() } else { pin_modifier(pin) },
            in_out: pin.kind().contains("InOut"),
        });
        drawing.add(figure(element), inputs.collect(), spot);
    }
    for comment in rest.into_iter().filter(|element| element.kind() == "CFCCommentElement") {
        drawing.comment(text(comment), comment.spot(0));
    }
    drawing.finish(Language::Cfc, archive.offset(), f32::EPSILON)
}

fn is_logic(element: Object) -> bool {
    match element.kind() {
        "CFCCommentElement" | "CFCPage" => false,
        "CFCInputElement" | "CFCOutputElement" => operand(text(element)).is_some(),
        _ => !element.is_null(),
    }
}

/// The sources of each input pin. An empty input box gives none.
fn wires(connections: &[Object], logic: &[Object], rest: &[Object]) -> FxHashMap<u64, Vec<Source>> {
    let mut origins = FxHashMap::default();
    origins.extend(
        rest.iter().flat_map(|element| pins(*element, "Output", "Outputs")).map(|pin| (pin.number("Id"), None)),
    );
    for (index, &element) in logic.iter().enumerate() {
        for (pin, output) in pins(element, "Output", "Outputs").zip(0..) {
            origins.insert(pin.number("Id"), Some(Source::Element { element: ElementId::new(index), output }));
        }
    }
    let mut wires: FxHashMap<_, Vec<_>> = FxHashMap::default();
    for connection in connections {
        let missing = || Some(Source::Missing(connection.text("SourcePinId").to_owned()));
        let source = origins.get(&connection.number("SourcePinId")).cloned().unwrap_or_else(missing);
        if let Some(pin) = connection.number("DestPinId") {
            wires.entry(pin).or_default().extend(source);
        }
    }
    wires
}

fn pins<'a, 'input>(element: Object<'a, 'input>, one: &str, many: &str) -> impl Iterator<Item = Object<'a, 'input>> {
    element.member(one).into_iter().chain(element.list(many))
}

fn text<'a>(element: Object<'a, '_>) -> &'a str {
    element.member("Text").map_or("", |text| text.member("Text").unwrap_or(text).as_text())
}

fn pin_modifier(pin: Object) -> Modifier {
    modifier(pin.flag("Negated"), None, Some(pin.text("SetReset")))
}

fn position(element: Object) -> Option<Point> {
    let mut numbers = element.text("Bounds").split(',').map(|number| number.trim().parse::<i16>().ok());
    Some(Point { x: numbers.next()??.into(), y: numbers.next()??.into() })
}

fn figure(element: Object) -> Figure {
    let modifier = |side| element.member(side).map(pin_modifier).unwrap_or_default();
    let name = Name::new(text(element));
    match element.kind() {
        "CFCInputElement" => Figure::InVariable(name.to_string(), modifier("Output")),
        "CFCOutputElement" => Figure::OutVariable(name.to_string(), modifier("Input")),
        "CFCBoxElement" => block(element).unwrap_or_else(|| Figure::unread("block with parameters or without a type")),
        "CFCJumpElement" => Figure::Plain(ElementKind::Jump { label: name }),
        "CFCLabelElement" => Figure::Plain(ElementKind::Label { name }),
        "CFCReturnElement" => Figure::Plain(ElementKind::Return),
        kind if kind.contains("ConnectionMark") => Figure::Plain(match element.member("Input") {
            Some(_) => ElementKind::Connector { name },
            None => ElementKind::Continuation { name },
        }),
        other => Figure::unread(format!("element of the kind {other}")),
    }
}

/// The texts of a box name its inputs, its outputs, its type and its instance.
fn block(element: Object) -> Option<Figure> {
    if element.list("Parameters").next().is_some() {
        return None;
    }
    let mut texts = element.list("Texts").skip(element.list("Inputs").count()).map(|text| text.text("Text"));
    let outputs = element.list("Outputs").zip(&mut texts).map(|(pin, name)| Pin {
        name: Name::new(name),
        modifier: pin_modifier(pin),
        target: None,
        in_out: pin.kind().contains("InOut"),
    });
    let outputs = outputs.collect();
    Some(Figure::Block { outputs, type_name: operand(texts.next()?)?, instance: texts.next().and_then(operand) })
}
