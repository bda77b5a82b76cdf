//! The comments of a drawing.

use scanproof_base::UnitId;
use scanproof_base::diagram::{Element, ElementKind, Listing, Source};
use scanproof_base::placement::{DrawnComment, Placement, Point, Shape};
use scanproof_base::source::BodyForm;
use scanproof_base::{Language, Part};
use scanproof_import::PlacedUnit;
use scanproof_report::{Excerpt, Finding, Location};

use super::{Scope, Suppression, Written, directive};
use crate::Snapshot;

/// A comment is more often above what it describes than below it.
const UPWARD_PENALTY: f32 = 2.0;

pub(super) fn scan(placed: &PlacedUnit) -> Vec<Suppression> {
    let Some(body) = &placed.unit.body else { return Vec::new() };
    let BodyForm::Drawn(listing) = &body.form else { return Vec::new() };
    let read = |(index, comment): (usize, &DrawnComment)| {
        directive::read(&comment.text, Written::InDrawing(index), || {
            let covered = covered(listing, body.language, &placed.placement, comment);
            let ranges = listing.elements.iter().zip(covered).filter(|(_, covered)| *covered);
            Scope::Text(Part::Body, ranges.map(|(range, _)| range.start().into()..range.end().into()).collect())
        })
    };
    placed.placement.comments.iter().enumerate().flat_map(read).collect()
}

/// For each element, whether it is in the comment's network. On a free sheet that is whatever is wired to the nearest
/// element, and in a chart, where everything is, that element and what hangs on it.
fn covered(listing: &Listing, language: Language, placement: &Placement, comment: &DrawnComment) -> Vec<bool> {
    let elements = &listing.diagram.elements;
    let candidates =
        (0..elements.len()).filter(|&it| elements[it].network == comment.network && !is_rail(&elements[it]));
    let distances = candidates.filter_map(|it| Some((distance(&comment.shape, placement.shapes.get(it)?)?, it)));
    let Some((_, nearest)) = distances.min_by(|a, b| a.0.total_cmp(&b.0)) else {
        return elements.iter().map(|element| element.network == comment.network).collect();
    };
    if language == Language::Sfc {
        return (0..elements.len())
            .map(|it| it == nearest || sources(&elements[it]).any(|from| from == nearest))
            .collect();
    }
    let mut neighbours = vec![Vec::new(); elements.len()];
    for (to, element) in elements.iter().enumerate() {
        for from in sources(element).filter(|&from| !is_rail(&elements[from])) {
            neighbours[to].push(from);
            neighbours[from].push(to);
        }
    }
    let (mut covered, mut pending) = (vec![false; elements.len()], vec![nearest]);
    while let Some(element) = pending.pop() {
        if !std::mem::replace(&mut covered[element], true) {
            pending.extend(&neighbours[element]);
        }
    }
    covered
}

fn is_rail(element: &Element) -> bool {
    element.kind == ElementKind::LeftRail
}

fn sources(element: &Element) -> impl Iterator<Item = usize> {
    element.inputs.iter().flat_map(|input| &input.sources).filter_map(|source| match source {
        Source::Element { element, .. } => Some(element.index()),
        Source::Missing(_) => None,
    })
}

/// The gap between two boxes, if both have a position.
fn distance(comment: &Shape, element: &Shape) -> Option<f32> {
    let corners = |shape: &Shape| {
        let (start, size) = (shape.position?, shape.size.unwrap_or_default());
        Some((start, Point { x: start.x + size.x, y: start.y + size.y }))
    };
    let ((start, end), (other_start, other_end)) = (corners(comment)?, corners(element)?);
    let across = (other_start.x - end.x).max(start.x - other_end.x).max(0.0);
    Some(across.hypot((other_start.y - end.y).max((start.y - other_end.y) * UPWARD_PENALTY).max(0.0)))
}

/// Moves a finding to a comment of its unit's drawing.
pub(super) fn at_comment(snapshot: &Snapshot, unit: UnitId, index: usize, finding: Finding) -> Finding {
    let (file, placed) = snapshot.unit(unit);
    let comment = &placed.placement.comments[index];
    let offset = placed.start + comment.offset;
    let (line, column) = file.position(offset);
    let text = comment.text.lines().find(|line| line.contains(directive::MARK)).unwrap_or_default().to_owned();
    let (excerpt, offsets) = (Excerpt { marked: 0..text.len(), text }, offset..offset);
    let location = Location { line, column, end_line: line, end_column: column, offsets, excerpt, ..finding.location };
    Finding { location, element: comment.shape.local_id, ..finding }
}
