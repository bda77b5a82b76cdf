//! Bodies. In a drawing, a wire names the id of an output pin, which is unique within its network.

use std::cell::RefCell;

use roxmltree::Node;
use rustc_hash::FxHashMap;
use scanproof_base::diagram::{ElementId, ElementKind, Modifier, Source};
use scanproof_base::source::{BodyForm, UnitHeader, UnitKind};
use scanproof_base::{Language, Name};

use super::figures::{figure, inputs, is_logic, output_points};
use super::kind;
use crate::source::drawing::{ActionCode, Drawing, Figure, Spot, operand, point, wired};
use crate::source::units::{Body, header, unit};
use crate::source::{PlacedUnit, spell};
use crate::writer::Writer;
use crate::xml::{Element, code};

/// Reads the bodies of one POU.
pub(super) struct Bodies {
    pub owner: Name,
    /// Made from code that is drawn inside a chart.
    pub inline_units: Vec<PlacedUnit>,
}

impl Bodies {
    /// Several contents are the sections of one body.
    pub fn read(&mut self, holder: Node) -> Option<Body> {
        let contents = in_evaluation_order(holder.all("BodyContent").chain(holder.all("PredicateContent")));
        let first = *contents.first()?;
        let Some(language) = language(first).filter(|one| contents.iter().all(|c| language(*c) == Some(*one))) else {
            let kinds: Vec<_> = contents.iter().map(|content| kind(*content)).collect();
            let reason = format!("a body of the kind {} is not read", kinds.join(" and "));
            return Some(Body::unread(Language::St, first.offset(), reason));
        };
        if matches!(language, Language::St | Language::Il) {
            let mut text = Writer::default();
            for content in contents {
                text.end_line().append(&code(content.child(language.name()).unwrap_or(content)));
            }
            return Some(Body::text(language, text));
        }
        let mut sheet = Sheet::default();
        for content in contents {
            let networks = in_evaluation_order(content.all("Rung").chain(content.all("Network")));
            for network in if networks.is_empty() { vec![content] } else { networks } {
                sheet.network += u32::from(network != content);
                sheet.collect(network, None);
            }
        }
        Some(sheet.draw(self).finish(language, first.offset(), f32::EPSILON))
    }

    /// ST stays in the listing; any other language becomes a unit, referred to by name.
    pub fn inline(&mut self, kind: UnitKind, holder: Node) -> Option<ActionCode> {
        let body = self.read(holder)?;
        if body.source.language == Language::St && body.source.form == BodyForm::Text {
            return Some(ActionCode::Inline(Writer { text: body.source.text, map: body.placement.body }));
        }
        let name = format!("inline {}", self.inline_units.len() + 1);
        let header = UnitHeader { inline: true, ..header(kind, &name, Some(&self.owner)) };
        self.inline_units.push(unit(header, Writer::starting_at(holder.offset()), Some(body)));
        Some(ActionCode::Named(spell::name(&name).into_owned()))
    }
}

fn language(content: Node) -> Option<Language> {
    Some(match kind(content) {
        "ST" | "StSection" => Language::St,
        "IL" => Language::Il,
        "LD" | "LdSection" => Language::Ld,
        "FBD" => Language::Fbd,
        "SFC" => Language::Sfc,
        _ => return None,
    })
}

fn in_evaluation_order<'a, 'input>(nodes: impl Iterator<Item = Node<'a, 'input>>) -> Vec<Node<'a, 'input>> {
    let mut nodes: Vec<_> = nodes.collect();
    nodes.sort_by_key(|node| node.number::<u32>("evaluationOrder"));
    nodes
}

/// The pins of one network. The network of a transition's condition also sees those of its chart.
struct Pins<'a> {
    /// `None` for a pin that gives nothing, such as that of an empty input box.
    by_id: FxHashMap<&'a str, Option<Source>>,
    outer: Option<usize>,
}

struct Item<'a, 'input> {
    node: Node<'a, 'input>,
    network: u32,
    pins: usize,
    /// The pins that a transition's condition is wired to.
    condition_pins: usize,
}

#[derive(Default)]
struct Sheet<'a, 'input> {
    items: Vec<Item<'a, 'input>>,
    pins: Vec<Pins<'a>>,
    element_count: usize,
    /// Each feedback wire reads a variable, which is written from the wire's source. Both boxes follow all others.
    feedback: RefCell<Vec<(String, Source)>>,
    network: u32,
}

impl<'a, 'input> Sheet<'a, 'input> {
    /// Numbers the elements before any is drawn, since a wire may come from one further down.
    fn collect(&mut self, network: Node<'a, 'input>, outer: Option<usize>) -> usize {
        let pins = self.pins.len();
        self.pins.push(Pins { by_id: FxHashMap::default(), outer });
        let label = Some(network).filter(|network| network.get("label").is_some());
        for node in label.into_iter().chain(network.elements().filter(|node| node.tag().ends_with("Object"))) {
            let nested =
                node.child("Condition").and_then(|c| c.child("GraphicalPredicate")?.child("GraphicalExpression"));
            let condition_pins = nested.map_or(pins, |nested| self.collect(nested, Some(pins)));
            let element = is_logic(node).then(|| ElementId::new(self.element_count));
            self.element_count += usize::from(element.is_some());
            for (point, output) in output_points(node) {
                if let Some(id) = point.get("connectionPointOutId") {
                    self.pins[pins].by_id.insert(id, element.map(|element| Source::Element { element, output }));
                }
            }
            self.items.push(Item { node, network: self.network, pins, condition_pins });
        }
        pins
    }

    fn sources(&self, pins: usize, point: Node) -> Vec<Source> {
        let find = |id: &str| {
            let scopes = std::iter::successors(Some(&self.pins[pins]), |pins| Some(&self.pins[pins.outer?]));
            let known = scopes.filter_map(|pins| pins.by_id.get(id)).next();
            known.cloned().unwrap_or_else(|| Some(Source::Missing(id.to_owned())))
        };
        let source = |connection: Node| {
            let source = find(connection.get("refConnectionPointOutId")?)?;
            let Some(variable) = connection.get("feedbackVariable").and_then(operand) else { return Some(source) };
            let mut feedback = self.feedback.borrow_mut();
            let element = ElementId::new(self.element_count + 2 * feedback.len());
            feedback.push((variable, source));
            Some(Source::Element { element, output: 0 })
        };
        point.elements().filter_map(source).collect()
    }

    fn draw(&self, bodies: &mut Bodies) -> Drawing {
        let (mut drawing, mut feedback_spots) = (Drawing::default(), Vec::new());
        for &Item { node, network, pins, condition_pins } in &self.items {
            let mut spot = Spot::new(node.offset(), network, None);
            spot.shape.position = node.child("RelPosition").and_then(point);
            if !node.tag().ends_with("Object") {
                let name = Name::new(node.get("label").unwrap_or_default());
                drawing.add(
                    Figure::Plain(ElementKind::Label { name }),
                    Vec::new(),
                    Spot::new(spot.offset, network, None),
                );
            } else if is_logic(node) {
                let figure = figure(node, bodies, &|point| self.sources(condition_pins, point));
                drawing.add(figure, inputs(node, &|point| self.sources(pins, point)), spot.clone());
                feedback_spots.resize(self.feedback.borrow().len(), spot);
            } else if let Some(comment) = node.child("Content") {
                drawing.comment(&code(comment).text, spot);
            }
        }
        for ((variable, source), spot) in self.feedback.take().into_iter().zip(feedback_spots) {
            drawing.add(Figure::InVariable(variable.clone(), Modifier::default()), Vec::new(), spot.clone());
            drawing.add(Figure::OutVariable(variable, Modifier::default()), vec![wired(vec![source])], spot);
        }
        drawing
    }
}
