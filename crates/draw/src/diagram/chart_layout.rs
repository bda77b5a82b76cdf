//! Our own layout of a chart: a sequence runs down one lane, and each further branch takes a lane to the right.

use scanproof_base::diagram::ElementKind;
use scanproof_base::placement::Point;

use super::sheet::Sheet;
use super::{Footprint, Scene};
use crate::svg::{LINE_HEIGHT, Rect, point, text_width, widest};

const ROW_GAP: f32 = 16.0;
const LANE_GAP: f32 = 24.0;
/// Between an element and what stands to its right.
const SIDE_GAP: f32 = 14.0;

/// Gives the height that the chart takes.
pub(super) fn lay_out(sheet: &Sheet<'_>, scene: &mut Scene) -> f32 {
    let members: Vec<usize> = (0..sheet.len()).filter(|&id| sheet.is_in_chart(id)).collect();
    let grid = Grid::new(sheet, &members);
    let count = |of: &[usize]| members.iter().map(|&id| of[id] + 1).max().unwrap_or(0);
    let (mut heights, mut reaches) = (vec![0.0_f32; count(&grid.rows)], vec![(0.0_f32, 0.0_f32); count(&grid.lanes)]);
    for &id in &members {
        let (size, aside) = (sheet.measure(id), measure_aside(sheet, id));
        let jumps = if grid.back[id].is_empty() { 0.0 } else { 2.0 * ROW_GAP };
        heights[grid.rows[id]] = heights[grid.rows[id]].max(size.y.max(aside.y) + jumps);
        let (left, right) = &mut reaches[grid.lanes[id]];
        (*left, *right) = (left.max(size.x / 2.0), right.max(size.x / 2.0 + SIDE_GAP + aside.x));
    }
    let advance =
        |next: &mut f32, (before, after): (f32, f32)| Some(std::mem::replace(next, *next + before + after) + before);
    let tops: Vec<f32> =
        heights.iter().map(|height| (0.0, height + ROW_GAP)).chain([(0.0, 0.0)]).scan(0.0, advance).collect();
    let axes: Vec<f32> = reaches.iter().map(|&(left, right)| (left, right + LANE_GAP)).scan(0.0, advance).collect();

    for &id in &members {
        let (size, axis, top) = (sheet.measure(id), axes[grid.lanes[id]], tops[grid.rows[id]]);
        let mut area = Rect::new(point(axis - size.x / 2.0, top), size);
        if sheet.is_bar(id) {
            let joined = grid.above[id].iter().chain(&grid.below[id]).map(|&other| axes[grid.lanes[other]]);
            let (left, right) = joined.fold((axis, axis), |(left, right), x| (left.min(x), right.max(x)));
            area = Rect { x: left, width: right - left, ..area };
        }
        let (inputs, outputs) = (vec![point(axis, top)], vec![point(axis, area.bottom())]);
        scene.frames[id] = Some(Footprint { area, inputs, outputs, bare: true });
        place_aside(sheet, scene, id, area);
    }
    for &id in &members {
        let from = point(axes[grid.lanes[id]], tops[grid.rows[id]] + sheet.measure(id).y);
        for &next in &grid.below[id] {
            let to = point(axes[grid.lanes[next]], tops[grid.rows[next]]);
            let from = if sheet.is_bar(id) { point(to.x, from.y) } else { from };
            scene.descend(from, if sheet.is_bar(next) { point(from.x, to.y) } else { to }, to.y - ROW_GAP / 2.0);
        }
        if !grid.back[id].is_empty() {
            let (end, targets) = (point(from.x, from.y + ROW_GAP), grid.back[id].iter());
            scene.wires.push(vec![from, end]);
            scene.jumps.push((end, targets.map(|&target| first_step(sheet, target)).collect::<Vec<_>>().join(", ")));
        }
    }
    tops.last().copied().unwrap_or_default()
}

/// The name of the step that a line leads to, behind any bars.
fn first_step<'a>(sheet: &Sheet<'a>, start: usize) -> &'a str {
    let path = std::iter::successors(Some(start), |&id| sheet.consumers[id].first().copied()).take(sheet.len());
    path.filter(|&id| !sheet.is_bar(id)).map(|id| sheet.caption(id)).next().unwrap_or_default()
}

/// The action blocks of a step, or the variable box that is a transition's condition.
fn asides(sheet: &Sheet<'_>, id: usize) -> Vec<usize> {
    match sheet.kind(id) {
        ElementKind::Transition { .. } => {
            let sources = sheet.sources[id].iter().flatten().map(|&(source, _)| source);
            let is_text = |&it: &usize| {
                matches!(sheet.kind(it), ElementKind::InVariable { .. }) && sheet.consumers[it].len() == 1
            };
            sources.filter(is_text).collect()
        }
        _ => sheet.consumers[id]
            .iter()
            .copied()
            .filter(|&it| matches!(sheet.kind(it), ElementKind::ActionBlock { .. }))
            .collect(),
    }
}

fn measure_aside(sheet: &Sheet<'_>, id: usize) -> Point {
    let notes = sheet.step_actions(id);
    let own = match sheet.kind(id) {
        ElementKind::Transition { .. } | ElementKind::JumpStep { .. } => point(text_width(sheet.caption(id)), 0.0),
        _ => point(widest(&notes), notes.len() as f32 * LINE_HEIGHT),
    };
    let sizes = asides(sheet, id).into_iter().map(|aside| sheet.measure(aside));
    let size = sizes.fold(own, |all, size| point(all.x.max(size.x), all.y + size.y));
    if let ElementKind::Transition { .. } = sheet.kind(id) { point(size.x, 0.0) } else { size }
}

fn place_aside(sheet: &Sheet<'_>, scene: &mut Scene, id: usize, owner: Rect) {
    let is_step = !matches!(sheet.kind(id), ElementKind::Transition { .. });
    let mut top = owner.y + sheet.step_actions(id).len() as f32 * LINE_HEIGHT;
    for aside in asides(sheet, id) {
        let size = sheet.measure(aside);
        let corner = if is_step {
            point(owner.right() + SIDE_GAP, top)
        } else {
            point(owner.right(), owner.center().y - size.y / 2.0)
        };
        if is_step {
            let (from, to) = (point(owner.right(), owner.y + 11.0), point(corner.x, top + 11.0));
            scene.connect(from, to, from.x + 3.0, 0.0);
        }
        scene.frames[aside] = Some(Footprint {
            area: Rect::new(corner, size),
            outputs: vec![corner],
            bare: true,
            ..Footprint::default()
        });
        top += size.y;
    }
}

/// The row and the lane of each element.
struct Grid {
    above: Vec<Vec<usize>>,
    below: Vec<Vec<usize>>,
    /// The lines that lead back up, which are drawn as jumps.
    back: Vec<Vec<usize>>,
    rows: Vec<usize>,
    lanes: Vec<usize>,
}

impl Grid {
    fn new(sheet: &Sheet<'_>, members: &[usize]) -> Self {
        let (lists, zeros) = (vec![Vec::new(); sheet.len()], vec![0; sheet.len()]);
        let mut grid =
            Self { above: lists.clone(), below: lists.clone(), back: lists, rows: zeros.clone(), lanes: zeros };
        let mut starts = members.to_vec();
        starts.sort_by_key(|&id| !matches!(sheet.kind(id), ElementKind::Step(step) if step.initial));
        grid.direct(sheet, &starts);
        starts.retain(|&id| grid.above[id].is_empty());
        grid.arrange(&starts);
        grid
    }

    /// Sorts the lines into those that lead down and those that close a loop.
    fn direct(&mut self, sheet: &Sheet<'_>, starts: &[usize]) {
        let (mut seen, mut open) = (vec![false; sheet.len()], vec![false; sheet.len()]);
        for &start in starts {
            let mut stack = Vec::from_iter((!seen[start]).then_some((start, 0)));
            while let Some((id, position)) = stack.pop() {
                (seen[id], open[id]) = (true, position < sheet.consumers[id].len());
                let Some(&next) = sheet.consumers[id].get(position) else { continue };
                stack.push((id, position + 1));
                // CODESYS wires a jump to the end of its selection, though no token goes that way.
                if !sheet.is_in_chart(next) || matches!(sheet.kind(id), ElementKind::JumpStep { .. }) {
                    continue;
                }
                if open[next] {
                    self.back[id].push(next);
                    continue;
                }
                self.below[id].push(next);
                self.above[next].push(id);
                stack.extend((!seen[next]).then_some((next, 0)));
            }
        }
    }

    /// Goes down each branch in turn, and past a junction once all that lead to it have their places.
    fn arrange(&mut self, starts: &[usize]) {
        let mut awaited: Vec<usize> = self.above.iter().map(Vec::len).collect();
        // By lane, the first row that is free.
        let mut free: Vec<usize> = Vec::new();
        let mut pending: Vec<usize> = starts.iter().rev().copied().collect();
        while let Some(id) = pending.pop() {
            let row = self.above[id].iter().map(|&above| self.rows[above] + 1).max().unwrap_or(0);
            let inherited =
                self.above[id].iter().map(|&above| self.lanes[above]).min().filter(|&lane| free[lane] <= row);
            let lane =
                inherited.unwrap_or_else(|| free.iter().rposition(|&free| free > row).map_or(0, |lane| lane + 1));
            free.resize(free.len().max(lane + 1), 0);
            for taken in self.above[id].iter().map(|&above| self.lanes[above]).chain([lane]) {
                free[taken] = free[taken].max(row + 1);
            }
            (self.rows[id], self.lanes[id]) = (row, lane);
            for &next in self.below[id].iter().rev() {
                awaited[next] -= 1;
                pending.extend((awaited[next] == 0).then_some(next));
            }
        }
    }
}
