//! The symbols of LD and FBD.

use scanproof_base::diagram::{Edge, ElementKind, Modifier, Source, Storage};
use scanproof_base::placement::Point;

use super::sheet::Sheet;
use super::{Footprint, Scene, paint_chart};
use crate::svg::{Anchor, LINE_HEIGHT, Rect, Svg, point};

pub(super) fn paint(sheet: &Sheet<'_>, scene: &Scene) -> Svg {
    let mut svg = Svg::default();
    let right = scene.frames.iter().flatten().map(|frame| frame.area.right());
    let right = right.chain(scene.rails.iter().map(|[top, _]| top.x)).fold(0.0, f32::max);
    for (at, lines) in &scene.headings {
        if !lines[0].is_empty() {
            svg.line(&[point(at.x - 36.0, at.y - 4.0), point(right + 24.0, at.y - 4.0)], "rule");
        }
        svg.text(point(at.x - 12.0, at.y + 8.0), &lines[0], Anchor::End, "faint");
        svg.lines(point(at.x, at.y + 8.0), &lines[1..], "faint");
    }
    for (area, lines) in &scene.comments {
        svg.rect(*area, "comment");
        svg.lines(point(area.x + 5.0, area.y + 11.0), lines, "faint");
    }
    scene.wires.iter().for_each(|wire| svg.line(wire, ""));
    scene.rails.iter().for_each(|rail| svg.line(rail, "rail"));
    scene.jumps.iter().for_each(|(at, target)| paint_chart::jump(&mut svg, *at, target));
    for (id, frame) in scene.frames.iter().enumerate() {
        let Some(frame) = frame else { continue };
        let mut part = Svg::default();
        element(&mut part, sheet, id, frame);
        svg.group(id, &part);
    }
    svg
}

fn element(svg: &mut Svg, sheet: &Sheet<'_>, id: usize, frame: &Footprint) {
    let (area, caption) = (frame.area, sheet.caption(id));
    match sheet.kind(id) {
        ElementKind::LeftRail => {
            svg.line(&[point(area.right() - 1.0, area.y), point(area.right() - 1.0, area.bottom())], "rail")
        }
        ElementKind::Contact { modifier, .. } => relay(svg, frame, caption, *modifier, false),
        ElementKind::Coil { modifier, .. } => relay(svg, frame, caption, *modifier, true),
        ElementKind::InVariable { modifier, .. } | ElementKind::InOutVariable { output_modifier: modifier, .. } => {
            variable(svg, frame, caption, !frame.inputs.is_empty());
            mark_pin(svg, frame.outputs[0], *modifier, 1.0);
        }
        ElementKind::OutVariable { modifier, .. } => {
            variable(svg, frame, caption, false);
            frame.inputs.iter().for_each(|&pin| mark_pin(svg, pin, *modifier, -1.0));
        }
        ElementKind::Block { .. } | ElementKind::Execute { .. } => block(svg, sheet, id, frame),
        ElementKind::Connector { .. } | ElementKind::Continuation { .. } => flag(svg, area, caption, 6.0),
        ElementKind::Jump { .. } | ElementKind::Return => flag(svg, area, caption, 0.0),
        ElementKind::Label { .. } => {
            svg.text(point(area.x, area.center().y), &format!("{caption}:"), Anchor::Start, "strong")
        }
        ElementKind::Unread(_) => {
            svg.rect(area, "plain unread");
            svg.text(area.center(), caption, Anchor::Middle, "faint");
        }
        _ => return paint_chart::element(svg, sheet, id, frame),
    }
    for (input, &pin) in sheet.inputs(id).zip(&frame.inputs) {
        mark_pin(svg, pin, input.modifier, -1.0);
        if input.sources.iter().any(|source| matches!(source, Source::Missing(_))) {
            svg.text(point(pin.x - 4.0, pin.y - 7.0), "?", Anchor::End, "strong");
        }
    }
}

/// A contact or a coil.
fn relay(svg: &mut Svg, frame: &Footprint, name: &str, modifier: Modifier, is_coil: bool) {
    let (area, y) = (frame.area, frame.outputs[0].y);
    let (x, top, bottom) = (area.center().x, y - 9.0, y + 9.0);
    for (side, end) in [(-1.0, area.x), (1.0, area.right())] {
        let at = |distance: f32, y| point(x + side * distance, y);
        if is_coil {
            svg.curve(&[at(6.0, top), at(11.0, y - 4.0), at(11.0, y + 4.0), at(6.0, bottom)], "symbol");
        } else {
            svg.line(&[at(7.0, top), at(7.0, bottom)], "symbol");
        }
        svg.line(&[at(if is_coil { 10.0 } else { 7.0 }, y), point(end, y)], "");
    }
    if modifier.negated {
        svg.line(&[point(x - 4.0, bottom - 2.0), point(x + 4.0, top + 2.0)], "symbol");
    }
    svg.text(point(x, y), letter(modifier), Anchor::Middle, "strong");
    svg.text(point(x, top - 9.0), name, Anchor::Middle, "");
}

fn letter(modifier: Modifier) -> &'static str {
    match (modifier.storage, modifier.edge) {
        (Some(Storage::Set), _) => "S",
        (Some(Storage::Reset), _) => "R",
        (None, Some(Edge::Rising)) => "P",
        (None, Some(Edge::Falling)) => "N",
        (None, None) => "",
    }
}

/// Shows a modifier outside a pin. `side` is -1 on the left of an element and 1 on its right.
fn mark_pin(svg: &mut Svg, pin: Point, modifier: Modifier, side: f32) {
    if modifier.negated {
        svg.circle(point(pin.x + side * 4.0, pin.y), 3.5, "plain");
    }
    svg.text(point(pin.x + side * 6.0, pin.y - 7.0), letter(modifier), Anchor::Middle, "small strong");
}

fn variable(svg: &mut Svg, frame: &Footprint, text: &str, is_passed_through: bool) {
    if !frame.bare || is_passed_through {
        svg.rect(frame.area, "plain");
    }
    svg.text(frame.area.center(), text, Anchor::Middle, "");
}

/// An arrow-shaped box, notched on the left by `notch`.
fn flag(svg: &mut Svg, area: Rect, text: &str, notch: f32) {
    let (middle, shoulder) = (area.center().y, area.right() - 7.0);
    let xs = [area.x, shoulder, area.right(), shoulder, area.x, area.x + notch];
    let ys = [area.y, area.y, middle, area.bottom(), area.bottom(), middle];
    svg.polygon(&xs.into_iter().zip(ys).map(|(x, y)| point(x, y)).collect::<Vec<_>>(), "plain");
    svg.text(area.center(), text, Anchor::Middle, "");
}

fn block(svg: &mut Svg, sheet: &Sheet<'_>, id: usize, frame: &Footprint) {
    let (area, element) = (frame.area, sheet.element(id));
    svg.rect(area, "box");
    svg.text(point(area.center().x, area.y + 10.0), sheet.caption(id), Anchor::Middle, "strong");
    match element.kind {
        ElementKind::Block { instance: Some(instance), .. } => {
            svg.text(point(area.center().x, area.y - 8.0), sheet.fragment(instance), Anchor::Middle, "");
        }
        ElementKind::Execute { code, .. } => {
            let lines = sheet.code(code);
            svg.lines(point(area.x + 6.0, area.bottom() + 4.0 - lines.len() as f32 * LINE_HEIGHT), &lines, "");
        }
        _ => {}
    }
    if let Some(order) = element.execution_order {
        svg.text(point(area.right(), area.bottom() + 7.0), &order.to_string(), Anchor::End, "small faint");
    }
    for (input, pin) in element.inputs.iter().zip(&frame.inputs) {
        svg.text(point(area.x + 4.0, pin.y), input.pin.as_str(), Anchor::Start, "small");
    }
    for (output, &pin) in sheet.outputs(id).iter().zip(&frame.outputs) {
        svg.text(point(area.right() - 4.0, pin.y), output.pin.as_str(), Anchor::End, "small");
        if let Some(target) = output.target {
            svg.line(&[pin, point(pin.x + 12.0, pin.y)], "");
            svg.text(point(pin.x + 16.0, pin.y), sheet.fragment(target), Anchor::Start, "");
        }
        mark_pin(svg, pin, output.modifier, 1.0);
    }
}
