//! LD, FBD, CFC and SFC as an engineer knows them from the editor.
//!
//! A layout gives each element a frame and each wire a course: from the file's coordinates, or else by our own
//! rules for rungs and for charts. Painting is the same for all three.

mod chart_layout;
mod paint;
mod paint_chart;
mod rung_layout;
mod sheet;
mod sheet_layout;

use scanproof_base::placement::{Placement, Point};
use scanproof_base::source::{BodyForm, BodySource};

use self::sheet::Sheet;
use crate::svg::{Rect, Svg, point};

/// `None` for a body that is text. Each element is a group with its index in `data-element`.
pub fn diagram(body: &BodySource, placement: &Placement) -> Option<Svg> {
    let BodyForm::Drawn(listing) = &body.form else { return None };
    let sheet = Sheet::new(&body.text, listing, placement);
    let scene = sheet_layout::lay_out(&sheet, body.language).unwrap_or_else(|| {
        let mut scene = Scene::new(sheet.len());
        let top = chart_layout::lay_out(&sheet, &mut scene);
        rung_layout::lay_out(&sheet, &mut scene, top);
        scene
    });
    Some(paint::paint(&sheet, &scene))
}

#[derive(Default)]
struct Scene {
    /// By element. Rails of our own layout and nameless connectors have none.
    frames: Vec<Option<Footprint>>,
    wires: Vec<Vec<Point>>,
    /// The ends of each power rail.
    rails: Vec<[Point; 2]>,
    comments: Vec<(Rect, Vec<String>)>,
    /// The start of each network's heading, and its lines.
    headings: Vec<(Point, Vec<String>)>,
    /// Where a line of a chart ends in an arrow to an earlier step.
    jumps: Vec<(Point, String)>,
}

#[derive(Clone, Default)]
struct Footprint {
    area: Rect,
    inputs: Vec<Point>,
    outputs: Vec<Point>,
    /// A variable that is written as plain text at its pin.
    bare: bool,
}

impl Scene {
    fn new(elements: usize) -> Self {
        Self { frames: vec![None; elements], ..Self::default() }
    }

    /// A wire from left to right that changes its height at `bend`. One that leads back goes round underneath.
    fn connect(&mut self, from: Point, to: Point, bend: f32, underneath: f32) {
        self.wires.push(if from.x > to.x {
            let (out, back) = (from.x + 8.0, to.x - 8.0);
            let corners = [(out, from.y), (out, underneath), (back, underneath), (back, to.y)];
            [from].into_iter().chain(corners.map(|(x, y)| point(x, y))).chain([to]).collect()
        } else if (from.y - to.y).abs() < 1.0 {
            vec![from, to]
        } else {
            vec![from, point(bend, from.y), point(bend, to.y), to]
        });
    }

    /// A line of a chart, from top to bottom, that moves sideways at `bend`.
    fn descend(&mut self, from: Point, to: Point, bend: f32) {
        let is_straight = (from.x - to.x).abs() < 1.0;
        self.wires.push(if is_straight {
            vec![from, to]
        } else {
            vec![from, point(from.x, bend), point(to.x, bend), to]
        });
    }

    /// The right rail is no element, so each last coil gets a piece of its own.
    fn close_rung(&mut self, coil: Point, name_end: f32) {
        let x = name_end + 16.0;
        self.wires.push(vec![coil, point(x, coil.y)]);
        self.rails.push([point(x, coil.y - 16.0), point(x, coil.y + 16.0)]);
    }
}
