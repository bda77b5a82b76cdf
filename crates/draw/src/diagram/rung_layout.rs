//! Our own layout of LD and FBD, in the manner of the editors that export no coordinates.
//!
//! Networks stand one below the other. In each, an element is one column to the right of all that feed it. Its first
//! input continues its row, and each further branch starts below whatever has been placed so far.

use std::collections::BTreeMap;

use scanproof_base::diagram::ElementKind;
use scanproof_base::placement::Point;

use super::sheet::{PITCH, Port, Sheet};
use super::{Footprint, Scene};
use crate::svg::{LINE_HEIGHT, Rect, point, text_width, widest, wrap};

const COLUMN_GAP: f32 = 28.0;
const ROW_GAP: f32 = 8.0;
/// The wire between a pin and the variable written at it.
const STUB: f32 = 12.0;
/// The name above a contact, a coil or an instance.
const NAME_HEIGHT: f32 = 17.0;
/// Shorter rungs are stretched to this, so that their right rails line up.
const RUNG_WIDTH: f32 = 520.0;

/// Lays out, from `top` down, all that has no frame yet.
pub(super) fn lay_out(sheet: &Sheet<'_>, scene: &mut Scene, top: f32) {
    let count = sheet.len();
    let is_left = |id: usize| scene.frames[id].is_none() && !sheet.is_junction(id) && !is_rail(sheet, id);
    let mut networks: BTreeMap<u32, (Vec<usize>, Vec<String>)> = BTreeMap::new();
    for id in (0..count).filter(|&id| is_left(id) && !is_attached(sheet, id)) {
        networks.entry(sheet.element(id).network).or_default().0.push(id);
    }
    for comment in &sheet.placement.comments {
        networks.entry(comment.network).or_default().1.extend(wrap(&comment.text, f32::MAX));
    }
    let (columns, ascents, state) = (vec![0; count], vec![0.0; count], vec![State::New; count]);
    let mut layout =
        Layout { sheet, scene, columns, ascents, state, lefts: Vec::new(), rights: Vec::new(), floor: top };
    for (position, (network, (mut members, comment))) in networks.into_iter().enumerate() {
        let number = if network == 0 { String::new() } else { (position + 1).to_string() };
        let height = comment.len() as f32 * LINE_HEIGHT;
        layout.scene.headings.push((point(0.0, layout.floor), [vec![number], comment].concat()));
        layout.floor += height + ROW_GAP;
        members
            .sort_by_key(|&id| (!matches!(sheet.kind(id), ElementKind::Label { .. }), sheet.element(id).reading_rank));
        layout.network(&members);
        layout.floor += 2.0 * ROW_GAP;
    }
}

fn is_rail(sheet: &Sheet<'_>, id: usize) -> bool {
    *sheet.kind(id) == ElementKind::LeftRail
}

/// A variable that feeds one pin of a box is written at that pin.
fn is_attached(sheet: &Sheet<'_>, id: usize) -> bool {
    let is_alone_at = |consumer: usize| sheet.sources[consumer].iter().any(|sources| sources[..] == [(id, 0)]);
    matches!(sheet.kind(id), ElementKind::InVariable { .. })
        && matches!(sheet.consumers[id][..], [only] if sheet.is_box(only) && is_alone_at(only))
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    /// Also an element of another network, until its turn comes.
    New,
    Waiting,
    Measuring,
    Measured,
    Placed,
}

struct Layout<'a> {
    sheet: &'a Sheet<'a>,
    scene: &'a mut Scene,
    columns: Vec<usize>,
    /// How far an element and the row that leads to it reach above its first pin.
    ascents: Vec<f32>,
    state: Vec<State>,
    /// Where each column of the current network starts and ends.
    lefts: Vec<f32>,
    rights: Vec<f32>,
    /// All below this is free.
    floor: f32,
}

impl Layout<'_> {
    fn network(&mut self, members: &[usize]) {
        let (sheet, top) = (self.sheet, self.floor);
        members.iter().for_each(|&id| self.state[id] = State::Waiting);
        let is_last = |id: &usize| sheet.consumers[*id].is_empty();
        let roots: Vec<usize> = members.iter().copied().filter(is_last).chain(members.iter().copied()).collect();
        roots.iter().for_each(|&root| self.measure(root));

        self.space_columns(members);
        for &root in &roots {
            if self.state[root] == State::Measured {
                self.place_tree(root, self.floor + self.ascents[root]);
            }
        }
        members.iter().for_each(|&id| self.wire(id));
        if members.iter().flat_map(|&id| sheet.sources[id].iter().flatten()).any(|&(source, _)| is_rail(sheet, source))
        {
            self.scene.rails.push([point(0.0, top), point(0.0, self.floor)]);
        }
    }

    /// The last coils of a network all stand in its last column.
    fn space_columns(&mut self, members: &[usize]) {
        let sheet = self.sheet;
        let ends_rung =
            |&id: &usize| sheet.consumers[id].is_empty() && matches!(sheet.kind(id), ElementKind::Coil { .. });
        let last = members.iter().map(|&id| self.columns[id]).max().unwrap_or(0);
        let mut widths = vec![0.0_f32; last + 1];
        for id in members {
            let column = if ends_rung(id) { last } else { self.columns[*id] };
            let (before, after) = self.margins(*id);
            widths[column] = widths[column].max(before + sheet.measure(*id).x + after);
            self.columns[*id] = column;
        }
        let advance = |left: &mut f32, width: f32| Some(std::mem::replace(left, *left + width + COLUMN_GAP));
        self.lefts = widths.iter().copied().scan(COLUMN_GAP, advance).collect();
        if members.iter().any(ends_rung) {
            self.lefts[last] = self.lefts[last].max(RUNG_WIDTH - widths[last]);
        }
        self.rights = self.lefts.iter().zip(widths).map(|(left, width)| left + width).collect();
    }

    /// Finds the columns and ascents of all that feeds `root`.
    fn measure(&mut self, root: usize) {
        let mut stack = vec![root];
        while let Some(&id) = stack.last() {
            let sources = self.sheet.sources[id].iter().flatten();
            match self.state[id] {
                State::Waiting => {
                    self.state[id] = State::Measuring;
                    stack.extend(sources.map(|&(source, _)| source).filter(|&it| self.state[it] == State::Waiting));
                    continue;
                }
                State::Measuring => {
                    let is_before = |port: &&Port| self.state[port.0] == State::Measured;
                    let first = self.sheet.sources[id].first().and_then(|sources| sources.first()).filter(is_before);
                    self.ascents[id] = first.map_or(0.0, |&port| self.ascent(port)).max(self.own_ascent(id));
                    self.columns[id] =
                        sources.filter(is_before).map(|&(it, _)| self.columns[it] + 1).max().unwrap_or(0);
                    self.state[id] = State::Measured;
                }
                _ => {}
            }
            stack.pop();
        }
    }

    fn ascent(&self, (id, output): Port) -> f32 {
        self.ascents[id] + output as f32 * PITCH
    }

    fn own_ascent(&self, id: usize) -> f32 {
        let is_named = matches!(
            self.sheet.kind(id),
            ElementKind::Contact { .. } | ElementKind::Coil { .. } | ElementKind::Block { instance: Some(_), .. }
        );
        self.sheet.pin_offset(id, 0, self.sheet.measure(id).y) + if is_named { NAME_HEIGHT } else { 0.0 }
    }

    /// The room that names take to the left and the right of an element.
    fn margins(&self, id: usize) -> (f32, f32) {
        let sheet = self.sheet;
        let name = match sheet.kind(id) {
            ElementKind::Contact { .. } | ElementKind::Coil { .. } => sheet.caption(id),
            ElementKind::Block { instance: Some(instance), .. } => sheet.fragment(*instance),
            _ => "",
        };
        let overhang = ((text_width(name) - sheet.measure(id).x) / 2.0).max(0.0);
        let attached = sheet.sources[id].iter().flatten().filter(|&&(source, _)| is_attached(sheet, source));
        let before = widest(attached.map(|&(source, _)| sheet.caption(source)));
        let after = widest(sheet.outputs(id).iter().filter_map(|output| Some(sheet.fragment(output.target?))));
        let room = |width: f32| if width > 0.0 { width + STUB + 10.0 } else { 0.0 };
        (room(before).max(overhang), room(after).max(overhang))
    }

    /// Places `root` with its first pin at the height `y`, and all that feeds it and has no place yet.
    fn place_tree(&mut self, root: usize, y: f32) {
        self.open(root, y);
        let mut stack = vec![(root, 0, 0)];
        while let Some((id, input, branch)) = stack.pop() {
            let Some(sources) = self.sheet.sources[id].get(input) else {
                self.close(id);
                continue;
            };
            let source = sources.get(branch).copied();
            stack.push(if branch + 1 < sources.len() { (id, input, branch + 1) } else { (id, input + 1, 0) });
            let Some(frame) = &self.scene.frames[id] else { continue };
            let mut y = if input == 0 { frame.inputs[0].y } else { frame.inputs[input - 1].y + PITCH };
            let unplaced = source.filter(|&(source, _)| self.state[source] == State::Measured);
            if (input, branch) != (0, 0) && source.is_some_and(|(source, _)| !is_attached(self.sheet, source)) {
                y = y.max(self.floor + unplaced.map_or(0.0, |port| self.ascent(port)));
            }
            if let (0, Some(frame)) = (branch, &mut self.scene.frames[id]) {
                frame.inputs[input].y = y;
            }
            if let Some((source, output)) = unplaced {
                self.open(source, y - output as f32 * PITCH);
                stack.push((source, 0, 0));
            } else if source.is_some_and(|(source, _)| !is_attached(self.sheet, source)) {
                self.floor = self.floor.max(y + ROW_GAP);
            }
        }
    }

    fn open(&mut self, id: usize, y: f32) {
        let (sheet, size, column) = (self.sheet, self.sheet.measure(id), self.columns[id]);
        let ((before, after), room) = (self.margins(id), self.rights[column] - self.lefts[column]);
        let slack = match sheet.kind(id) {
            ElementKind::Contact { .. } | ElementKind::Coil { .. } => (room - before - size.x - after) / 2.0,
            ElementKind::InVariable { .. } => room - size.x,
            _ => 0.0,
        };
        let area = Rect::new(point(self.lefts[column] + before + slack, y - sheet.pin_offset(id, 0, size.y)), size);
        let pins = |count: usize, x: f32| (0..count).map(|index| point(x, y + index as f32 * PITCH)).collect();
        let (inputs, outputs) =
            (pins(sheet.sources[id].len(), area.x), pins(sheet.outputs(id).len().max(1), area.right()));
        self.scene.frames[id] = Some(Footprint { area, inputs, outputs, bare: true });
        self.state[id] = State::Placed;
    }

    /// A box grows to reach the last of its inputs.
    fn close(&mut self, id: usize) {
        let Some(frame) = &mut self.scene.frames[id] else { return };
        if let (Some(last), true) = (frame.inputs.last(), self.sheet.is_box(id)) {
            frame.area.height = frame.area.height.max(last.y + 0.6 * PITCH - frame.area.y);
        }
        self.floor = self.floor.max(frame.area.bottom() + ROW_GAP);
    }

    fn wire(&mut self, id: usize) {
        let (sheet, Some(frame)) = (self.sheet, self.scene.frames[id].clone()) else { return };
        let before = self.lefts[self.columns[id]] - COLUMN_GAP / 2.0;
        for (sources, &to) in sheet.sources[id].iter().zip(&frame.inputs) {
            for &(source, output) in sources {
                if is_attached(sheet, source) {
                    self.attach(source, to);
                }
                let (from, bottom) = match &self.scene.frames[source] {
                    Some(it) => (it.outputs[output.min(it.outputs.len() - 1)], it.area.bottom()),
                    None if is_rail(sheet, source) => (point(0.0, to.y), to.y),
                    None => continue,
                };
                // Branches part just after their source, and meet just before their consumer.
                let after = self.rights.get(self.columns[source]).map_or(before, |right| right + COLUMN_GAP / 2.0);
                let bend = if from.y < to.y { after - 4.0 * output.min(3) as f32 } else { before };
                self.scene.connect(from, to, bend, bottom.max(frame.area.bottom()) + ROW_GAP / 2.0);
            }
        }
        match (sheet.kind(id), &sheet.consumers[id][..]) {
            (ElementKind::Coil { .. }, []) => self.scene.close_rung(frame.outputs[0], self.rights[self.columns[id]]),
            (_, consumers) => consumers.iter().for_each(|&consumer| self.wire_transition(id, consumer)),
        }
    }

    /// A condition that is drawn apart from its chart.
    fn wire_transition(&mut self, id: usize, transition: usize) {
        if self.sheet.is_in_chart(transition)
            && let (Some(from), Some(to)) = (&self.scene.frames[id], &self.scene.frames[transition])
        {
            let (from, to, bottom) = (from.outputs[0], point(to.area.x, to.area.center().y), from.area.bottom());
            self.scene.connect(from, to, to.x - STUB, bottom + ROW_GAP / 2.0);
        }
    }

    fn attach(&mut self, variable: usize, pin: Point) {
        let size = self.sheet.measure(variable);
        let area = Rect::new(point(pin.x - STUB - size.x, pin.y - size.y / 2.0), size);
        let outputs = vec![point(area.right(), pin.y)];
        self.scene.frames[variable] = Some(Footprint { area, inputs: Vec::new(), outputs, bare: true });
    }
}
