//! The layout that the file itself gives.

use scanproof_base::Language;
use scanproof_base::diagram::ElementKind;
use scanproof_base::placement::{Point, Shape};

use super::sheet::{HEADER, PITCH, Sheet};
use super::{Footprint, Scene};
use crate::svg::{LINE_HEIGHT, Rect, point, text_width, widest, wrap};

/// Widths for a cell of CFC's grid, whose height is that of a pin. The first at which nothing overlaps is taken.
const CFC_CELLS: [f32; 4] = [10.0, 12.0, 16.0, 20.0];
/// CFC has the first pin of a box in the middle of its third cell.
const CFC_BOX_INSET: f32 = 2.5 * PITCH - HEADER - 1.0;
/// Coordinates beyond this are not those of a drawing.
const MAX_COORDINATE: f32 = 1e7;
/// Steering wires round elements takes quadratic time.
const MAX_ROUTED_ELEMENTS: usize = 2_000;

/// `None` if the file has no coordinates to speak of.
pub(super) fn lay_out(sheet: &Sheet<'_>, language: Language) -> Option<Scene> {
    let shapes = &sheet.placement.shapes;
    let visible = || shapes.iter().enumerate().filter(|&(id, _)| !sheet.is_junction(id)).map(|(_, shape)| shape);
    let is_sane = |at: Point| at.x.abs().max(at.y.abs()) < MAX_COORDINATE;
    if shapes.is_empty()
        || !visible().all(|shape| shape.position.is_some_and(is_sane) && shape.size.is_none_or(is_sane))
    {
        return None;
    }
    if 2 * visible().filter(|shape| shape.size.is_some_and(|size| size.y > 0.0)).count() > visible().count() {
        let scale = scale_of_sized(sheet);
        return Some(place(sheet, point(scale, scale))).filter(|scene| has_pins_on_boxes(sheet, scene));
    }
    CFC_CELLS
        .into_iter()
        .filter(|_| language == Language::Cfc)
        .map(|cell| place(sheet, point(cell, PITCH)))
        .find(is_legible)
}

/// Some editors count in cells of a grid, where a line of text is only two or four high.
fn scale_of_sized(sheet: &Sheet<'_>) -> f32 {
    let is_one_line = |id| matches!(sheet.kind(id), ElementKind::InVariable { .. } | ElementKind::OutVariable { .. });
    let shapes = sheet.placement.shapes.iter().enumerate().filter(|&(id, _)| is_one_line(id));
    let lowest = shapes.filter_map(|(_, shape)| shape.size).map(|size| size.y).filter(|&height| height >= 1.0);
    lowest.reduce(f32::min).filter(|&height| height < LINE_HEIGHT).map_or(1.0, |height| (LINE_HEIGHT + 1.0) / height)
}

/// Files that were converted from another tool can have sizes that belong to none of their other coordinates.
fn has_pins_on_boxes(sheet: &Sheet<'_>, scene: &Scene) -> bool {
    let boxes = scene.frames.iter().enumerate().filter(|&(id, _)| sheet.is_box(id)).filter_map(|(_, it)| it.as_ref());
    let is_odd = |frame: &&Footprint| frame.inputs.iter().any(|pin| pin.y > frame.area.bottom());
    4 * boxes.clone().filter(is_odd).count() <= boxes.count()
}

fn is_legible(scene: &Scene) -> bool {
    let mut areas: Vec<Rect> = scene.frames.iter().flatten().map(|frame| frame.area).collect();
    areas.sort_by(|a, b| a.y.total_cmp(&b.y));
    areas.iter().enumerate().all(|(index, &area)| {
        areas[index + 1..].iter().take_while(|other| other.y < area.bottom()).all(|other| !other.overlaps(area))
    })
}

fn place(sheet: &Sheet<'_>, scale: Point) -> Scene {
    let mut scene = Scene::new(sheet.len());
    let scaled = |at: Point| point(at.x * scale.x, at.y * scale.y);
    for (id, shape) in sheet.placement.shapes.iter().enumerate().filter(|&(id, _)| !sheet.is_junction(id)) {
        let mut frame = frame(sheet, id, shape, &scaled);
        if sheet.is_box(id) {
            // PC WORX puts each pin at the end of a stub.
            for pin in frame.inputs.iter_mut().chain(&mut frame.outputs) {
                let edge = point(pin.x.clamp(frame.area.x, frame.area.right()), pin.y);
                scene.wires.extend((edge != *pin).then(|| vec![std::mem::replace(pin, edge), edge]));
            }
        }
        scene.frames[id] = Some(frame);
    }
    for (id, shape) in sheet.placement.shapes.iter().enumerate().filter(|&(id, _)| !sheet.is_junction(id)) {
        let courses = shape.wires.iter().filter(|course| course.len() > 1);
        if courses.clone().count() == 0 {
            route(sheet, &mut scene, id);
        }
        scene.wires.extend(courses.map(|course| course.iter().copied().map(scaled).collect()));
        if let (ElementKind::Coil { .. }, [], Some(frame)) =
            (sheet.kind(id), &sheet.consumers[id][..], &scene.frames[id])
        {
            let name_end = frame.area.center().x + text_width(sheet.caption(id)) / 2.0;
            scene.close_rung(frame.outputs[0], name_end.max(frame.area.right()));
        }
    }
    for comment in &sheet.placement.comments {
        let Some(corner) = comment.shape.position.map(scaled) else { continue };
        let size = comment.shape.size.map(scaled).filter(|size| size.x > 0.0);
        let lines = wrap(&comment.text, size.map_or(f32::MAX, |size| size.x - 8.0));
        let needed = point(widest(&lines) + 10.0, lines.len() as f32 * LINE_HEIGHT + 6.0);
        scene
            .comments
            .push((Rect::new(corner, size.map_or(needed, |size| point(size.x, size.y.max(needed.y)))), lines));
    }
    scene
}

fn frame(sheet: &Sheet<'_>, id: usize, shape: &Shape, scaled: &impl Fn(Point) -> Point) -> Footprint {
    let size = shape.size.map(scaled).filter(|size| size.x > 0.0 && size.y > 0.0).unwrap_or_else(|| sheet.measure(id));
    let mut area = Rect::new(scaled(shape.position.unwrap_or_default()), size);
    area.y += if sheet.is_box(id) && shape.size.is_none() { CFC_BOX_INSET } else { 0.0 };
    let pins = |given: &[Option<Point>], count: usize, is_output: bool| -> Vec<Point> {
        let usual = |index| match (sheet.is_in_chart(id), is_output) {
            (true, false) if index >= sheet.element(id).inputs.len() => point(0.0, size.y / 2.0),
            (true, _) => point(size.x / 2.0, if is_output { size.y } else { 0.0 }),
            (false, _) => point(if is_output { size.x } else { 0.0 }, sheet.pin_offset(id, index, size.y)),
        };
        // Without a size, as in CFC, the positions of pins are mere ordinals.
        let given = if shape.size.is_some() { given } else { &[] };
        let offsets = (0..count).map(|index| given.get(index).copied().flatten().map_or_else(|| usual(index), scaled));
        offsets.map(|offset| point(area.x + offset.x, area.y + offset.y)).collect()
    };
    let inputs = pins(&shape.input_pins, sheet.sources[id].len(), false);
    Footprint { area, inputs, outputs: pins(&shape.output_pins, sheet.outputs(id).len().max(1), true), bare: false }
}

/// Draws the wires into an element whose file does not say where they run.
fn route(sheet: &Sheet<'_>, scene: &mut Scene, id: usize) {
    let Some(frame) = scene.frames[id].clone() else { return };
    for (index, (sources, &to)) in sheet.sources[id].iter().zip(&frame.inputs).enumerate() {
        for &(source, output) in sources {
            let Some(Footprint { area, outputs, .. }) = &scene.frames[source] else { continue };
            let (area, from) = (*area, outputs[output.min(outputs.len() - 1)]);
            if sheet.is_in_chart(source) && sheet.is_in_chart(id) {
                let from = if sheet.is_bar(source) { point(to.x, from.y) } else { from };
                scene.descend(from, if sheet.is_bar(id) { point(from.x, to.y) } else { to }, (from.y + to.y) / 2.0);
            } else {
                let from = match sheet.kind(source) {
                    ElementKind::LeftRail => point(from.x, to.y.clamp(area.y, area.bottom())),
                    ElementKind::Step(_) => point(area.right(), area.center().y),
                    _ => from,
                };
                // Each pin bends at its own distance, so that wires to one box do not lie on each other.
                let bend = free_bend(scene, from, to, (to.x - 10.0 - 5.0 * index as f32).max((from.x + to.x) / 2.0));
                scene.connect(from, to, bend, area.bottom().max(frame.area.bottom()) + 10.0);
            }
        }
    }
}

/// Moves the upright part of a wire to the left, out of the elements that it would cross.
fn free_bend(scene: &Scene, from: Point, to: Point, wanted: f32) -> f32 {
    let is_free = |&x: &f32| {
        let upright = Rect { x: x - 4.0, y: from.y.min(to.y), width: 8.0, height: (from.y - to.y).abs() };
        scene.frames.iter().flatten().all(|frame| !frame.area.overlaps(upright))
    };
    let tries = if scene.frames.len() <= MAX_ROUTED_ELEMENTS { 12 } else { 0 };
    (0..tries).map(|step| wanted - 12.0 * step as f32).take_while(|&x| x > from.x).find(is_free).unwrap_or(wanted)
}
