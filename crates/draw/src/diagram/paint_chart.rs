//! The symbols of SFC.

use scanproof_base::diagram::{Association, ElementKind};
use scanproof_base::placement::Point;

use super::Footprint;
use super::sheet::{Sheet, row_height};
use crate::svg::{Anchor, LINE_HEIGHT, Rect, Svg, point, widest};

pub(super) fn element(svg: &mut Svg, sheet: &Sheet<'_>, id: usize, frame: &Footprint) {
    let (area, caption) = (frame.area, sheet.caption(id));
    let across = |svg: &mut Svg, y: f32, overhang: f32, class| {
        svg.line(&[point(area.x - overhang, y), point(area.right() + overhang, y)], class);
    };
    match sheet.kind(id) {
        ElementKind::Step(step) => {
            svg.rect(area, "box");
            if step.initial {
                svg.rect(area.grown(-3.0), "");
            }
            svg.text(area.center(), caption, Anchor::Middle, "strong");
            svg.lines(point(area.right() + 10.0, area.y + 7.0), &sheet.step_actions(id), "faint");
        }
        ElementKind::MacroStep { .. } => {
            svg.rect(area, "box");
            [area.y + 4.0, area.bottom() - 4.0].into_iter().for_each(|y| across(svg, y, 0.0, ""));
            svg.text(area.center(), caption, Anchor::Middle, "strong");
        }
        ElementKind::Transition { negated, .. } => {
            across(svg, area.center().y, 0.0, "rail");
            // A mark on the bare bar would be too thin to see.
            svg.cover(Rect::new(area.center(), Point::default()).grown(7.0));
            let condition = if *negated { format!("NOT ({caption})") } else { caption.to_owned() };
            svg.text(point(area.right() + 6.0, area.center().y), &condition, Anchor::Start, "");
        }
        ElementKind::JumpStep { .. } => jump(svg, point(area.center().x, area.y), caption),
        ElementKind::SimultaneousDivergence | ElementKind::SimultaneousConvergence => {
            [area.y, area.y + 3.0].into_iter().for_each(|y| across(svg, y, 12.0, ""));
        }
        ElementKind::ActionBlock { actions } => action_block(svg, sheet, area, actions),
        _ => across(svg, area.y, 0.0, ""),
    }
}

pub(super) fn jump(svg: &mut Svg, top: Point, target: &str) {
    svg.polygon(&[point(top.x - 6.0, top.y), point(top.x + 6.0, top.y), point(top.x, top.y + 11.0)], "solid");
    svg.text(point(top.x + 11.0, top.y + 5.0), target, Anchor::Start, "");
}

fn action_block(svg: &mut Svg, sheet: &Sheet<'_>, area: Rect, actions: &[Association]) {
    let rows: Vec<_> = actions.iter().map(|action| sheet.association(action)).collect();
    let divide = area.x + widest(rows.iter().map(|(qualifier, _)| qualifier)) + 12.0;
    let stretch = area.height / rows.iter().map(|(_, lines)| row_height(lines)).sum::<f32>().max(1.0);
    svg.rect(area, "plain");
    svg.line(&[point(divide, area.y), point(divide, area.bottom())], "");
    let mut top = area.y;
    for (qualifier, mut lines) in rows {
        let height = row_height(&lines) * stretch;
        let room = ((height / LINE_HEIGHT).round() as usize).max(1);
        if lines.len() > room {
            let rest = lines.split_off(room - 1);
            lines.push(rest.iter().map(|line| line.trim()).collect::<Vec<_>>().join(" "));
        }
        svg.line(&[point(area.x, top), point(area.right(), top)], "");
        svg.text(point(area.x + 6.0, top + height / 2.0), &qualifier, Anchor::Start, "strong");
        svg.lines(point(divide + 6.0, top + (height - (lines.len() as f32 - 1.0) * LINE_HEIGHT) / 2.0), &lines, "");
        top += height;
    }
}
