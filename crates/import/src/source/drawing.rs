//! Drawn bodies. Each format's reader describes figures; a [`Drawing`] turns them into a listing.

mod line;

use std::cmp::Ordering;
use std::sync::Arc;

use roxmltree::Node;
use scanproof_base::diagram::{
    Diagram, Edge, Element, ElementId, ElementKind, Input, Listing, Modifier, Qualifier, Source, Step, Storage,
};
use scanproof_base::placement::{DrawnComment, Point, Shape};
use scanproof_base::source::BodyForm;
use scanproof_base::{Language, Name, TextRange};

use crate::source::units::Body;
use crate::writer::Writer;
use crate::xml::Element as _;
use line::Lines;

/// An element whose operands are still text.
pub(crate) enum Figure {
    Contact(String, Modifier),
    Coil(String, Modifier),
    InVariable(String, Modifier),
    OutVariable(String, Modifier),
    InOutVariable(String, Modifier),
    Block {
        type_name: String,
        instance: Option<String>,
        outputs: Vec<Pin>,
    },
    Execute {
        code: Writer,
        outputs: Vec<Pin>,
    },
    Transition {
        guard: Guard,
        negated: bool,
        priority: Option<u32>,
    },
    Actions(Vec<Action>),
    /// One without operands.
    Plain(ElementKind),
}

impl Figure {
    pub fn unread(what: impl Into<String>) -> Self {
        Self::Plain(ElementKind::Unread(what.into()))
    }
}

#[derive(Default)]
pub(crate) struct Pin {
    pub name: Name,
    pub modifier: Modifier,
    pub target: Option<String>,
    pub in_out: bool,
}

pub(crate) enum Guard {
    Expression(String),
    Wired(Input),
    Absent,
}

pub(crate) struct Action {
    pub qualifier: Qualifier,
    pub duration: Option<String>,
    pub code: ActionCode,
    pub indicator: Option<String>,
}

pub(crate) enum ActionCode {
    Named(String),
    Inline(Writer),
}

/// Where a figure is: in the file, in the order of execution and on the sheet.
#[derive(Clone, Default)]
pub(crate) struct Spot {
    pub offset: u32,
    pub network: u32,
    pub execution_order: Option<u32>,
    pub shape: Shape,
}

impl Spot {
    pub fn new(offset: u32, network: u32, local_id: Option<u64>) -> Self {
        Self { offset, network, execution_order: None, shape: Shape { local_id, ..Shape::default() } }
    }
}

#[derive(Default)]
pub(crate) struct Drawing {
    lines: Lines,
    elements: Vec<Element>,
    ranges: Vec<TextRange>,
    shapes: Vec<Shape>,
    comments: Vec<DrawnComment>,
}

impl Drawing {
    pub fn add(&mut self, figure: Figure, inputs: Vec<Input>, spot: Spot) -> ElementId {
        let Spot { offset, network, execution_order, shape } = spot;
        let (kind, range) = self.lines.write(figure, offset);
        let rank = self.elements.len() as u32;
        self.elements.push(Element { kind, inputs, network, execution_order, reading_rank: rank, column_rank: rank });
        self.ranges.push(range);
        self.shapes.push(shape);
        ElementId(rank)
    }

    /// Adds a figure, and returns a wire from its first output.
    pub fn add_wired(&mut self, figure: Figure, inputs: Vec<Input>, spot: Spot) -> Source {
        Source::Element { element: self.add(figure, inputs, spot), output: 0 }
    }

    pub fn comment(&mut self, text: &str, Spot { offset, network, shape, .. }: Spot) {
        if !text.trim().is_empty() {
            self.comments.push(DrawnComment { text: text.trim().replace("\r\n", "\n"), offset, network, shape });
        }
    }

    /// Elements less than `row_height` apart are in one row.
    pub fn finish(mut self, language: Language, offset: u32, row_height: f32) -> Body {
        if self.shapes.iter().any(|shape| shape.position.is_some_and(|position| position != Point::default())) {
            self.rank_by_position(row_height);
        } else {
            self.forget_coordinates();
        }
        let Lines { mut text, fragments } = self.lines;
        if self.elements.is_empty() {
            text.at(offset);
        }
        let diagram = Arc::new(Diagram { elements: self.elements });
        let mut body =
            Body::new(language, text, BodyForm::Drawn(Listing { diagram, elements: self.ranges, fragments }));
        body.placement.shapes = self.shapes;
        body.placement.comments = self.comments;
        body
    }

    fn forget_coordinates(&mut self) {
        for shape in self.shapes.iter_mut().chain(self.comments.iter_mut().map(|comment| &mut comment.shape)) {
            *shape = Shape { local_id: shape.local_id, ..Shape::default() };
        }
    }

    fn rank_by_position(&mut self, row_height: f32) {
        let networks: Vec<u32> = self.elements.iter().map(|element| element.network).collect();
        let mut points: Vec<Point> = self.shapes.iter().map(|shape| shape.position.unwrap_or_default()).collect();
        let sorted = |compare: &dyn Fn(usize, usize) -> Ordering| {
            let mut order: Vec<usize> = (0..networks.len()).collect();
            order.sort_by(|&a, &b| networks[a].cmp(&networks[b]).then(compare(a, b)));
            order
        };
        let mut row = f32::NEG_INFINITY;
        for index in sorted(&|a, b| points[a].y.total_cmp(&points[b].y)) {
            if (points[index].y - row).abs() >= row_height {
                row = points[index].y;
            }
            points[index].y = row;
        }
        let leftwards = |a: usize, b: usize| points[a].x.total_cmp(&points[b].x);
        let reading = sorted(&|a, b| points[a].y.total_cmp(&points[b].y).then(leftwards(a, b)));
        for (rank, (reading, column)) in reading.into_iter().zip(sorted(&leftwards)).enumerate() {
            self.elements[reading].reading_rank = rank as u32;
            self.elements[column].column_rank = rank as u32;
        }
    }
}

/// CODESYS and TwinCAT keep the actions of a step in attributes, whose keys are these GUIDs.
pub(crate) fn codesys_step<'a>(name: &str, initial: bool, attribute: impl Fn(&str) -> Option<&'a str>) -> Step {
    Step {
        name: Name::new(name),
        initial,
        entry_action: attribute("a6b08bd8-b696-47e3-9cbf-7408b61c9ff8").map(Name::new),
        active_action: attribute("700a583f-b4d4-43e4-8c14-629c7cd3bec8").map(Name::new),
        exit_action: attribute("a2621e18-7de3-4ea6-ae6d-89e9e0b7befd").map(Name::new),
    }
}

/// An unnamed input.
pub(crate) fn wired(sources: Vec<Source>) -> Input {
    Input { sources, ..Input::default() }
}

/// `None` for an operand that was left open, which CODESYS shows as `???`.
pub(crate) fn operand(text: &str) -> Option<String> {
    Some(text.trim()).filter(|text| !text.chars().all(|c| c == '?')).map(str::to_owned)
}

pub(crate) fn modifier(negated: bool, edge: Option<&str>, storage: Option<&str>) -> Modifier {
    let is = |value: Option<&str>, word| value.is_some_and(|value| value.eq_ignore_ascii_case(word));
    let edges = [("rising", Edge::Rising), ("falling", Edge::Falling)];
    let storages = [("set", Storage::Set), ("reset", Storage::Reset)];
    Modifier {
        negated,
        edge: edges.into_iter().find(|(word, _)| is(edge, word)).map(|(_, edge)| edge),
        storage: storages.into_iter().find(|(word, _)| is(storage, word)).map(|(_, storage)| storage),
    }
}

pub(crate) fn point(node: Node) -> Option<Point> {
    let coordinate = |name| node.number::<f32>(name).filter(|value| value.is_finite());
    Some(Point { x: coordinate("x")?, y: coordinate("y")? })
}
