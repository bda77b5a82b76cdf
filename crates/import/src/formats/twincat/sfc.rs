//! SFC: a sequence of steps and transitions, in which a branch holds one sequence for each of its arms.

use scanproof_base::diagram::{ElementKind, Qualifier, Source};
use scanproof_base::{Language, Name};

use super::archive::Object;
use crate::source::drawing::{Action, ActionCode, Drawing, Figure, Guard, codesys_step, operand, wired};
use crate::source::units::Body;

/// The name of a step, the condition of a transition or the target of a jump.
const NAME: &str = "38391c6d-6d4a-42f8-8ee7-9f45e5adafa8";
const IS_INITIAL: &str = "6844a48e-46c2-4cc8-a185-a478f3b99cc0";
const QUALIFIER: &str = "e174fc0d-80b0-4a9e-a530-ca239c249a50";
const EMBEDDED_CODE: [&str; 4] =
    ["EmbeddedMainAction", "EmbeddedEntryAction", "EmbeddedExitAction", "EmbeddedTransition"];

pub(super) fn read(archive: Object) -> Body {
    let Some(root) = archive.member("Root") else {
        return Body::unread(Language::Sfc, archive.offset(), "the chart is stored in a form that is not read");
    };
    let mut drawing = Drawing::default();
    sequence(&mut drawing, root, None);
    drawing.finish(Language::Sfc, archive.offset(), 0.0)
}

/// Draws a sequence below `above`, and returns its lower end, unless it ends in a jump.
fn sequence(drawing: &mut Drawing, segment: Object, above: Option<Source>) -> Option<Source> {
    segment.list("ElementList").fold(above, |above, element| match element.kind() {
        "SFCBranch" => branch(drawing, element, above),
        // A macro only folds a part of the chart away.
        "SFCMacro" | "SFCSegment" if element.member("ElementList").is_some() => sequence(drawing, element, above),
        kind => {
            let added = add(drawing, figure(element), above, element);
            if kind == "SFCStep" && element.list("ElementList").next().is_some() {
                add(drawing, actions(element), Some(added.clone()), element);
            }
            if EMBEDDED_CODE.iter().any(|member| element.member(member).is_some()) {
                add(drawing, Figure::unread("code embedded in a step or transition"), None, element);
            }
            (kind != "SFCJump").then_some(added)
        }
    })
}

fn add(drawing: &mut Drawing, figure: Figure, above: Option<Source>, element: Object) -> Source {
    drawing.add_wired(figure, vec![wired(above.into_iter().collect())], element.spot(0))
}

fn branch(drawing: &mut Drawing, branch: Object, above: Option<Source>) -> Option<Source> {
    let (divergence, convergence) = if starts_with_step(branch) {
        (ElementKind::SimultaneousDivergence, ElementKind::SimultaneousConvergence)
    } else {
        (ElementKind::SelectionDivergence, ElementKind::SelectionConvergence)
    };
    let top = add(drawing, Figure::Plain(divergence), above, branch);
    let ends = branch.list("ElementList").filter_map(|arm| sequence(drawing, arm, Some(top.clone())));
    let inputs: Vec<_> = ends.map(|end| wired(vec![end])).collect();
    (!inputs.is_empty()).then(|| drawing.add_wired(Figure::Plain(convergence), inputs, branch.spot(0)))
}

fn starts_with_step(element: Object) -> bool {
    matches!(element.kind(), "SFCStep" | "SFCMacro") || element.list("ElementList").next().is_some_and(starts_with_step)
}

fn attribute<'a>(element: Object<'a, '_>, key: &str) -> Option<&'a str> {
    let found = element.list("Attributes").find(|attribute| attribute.text("AttributeId").contains(key))?;
    Some(found.member("Value")?.text("Value")).filter(|value| !value.is_empty())
}

fn figure(element: Object) -> Figure {
    let name = attribute(element, NAME).unwrap_or_default();
    match element.kind() {
        "SFCStep" => {
            let initial = attribute(element, IS_INITIAL) == Some("TRUE");
            Figure::Plain(ElementKind::Step(codesys_step(name, initial, |key| attribute(element, key))))
        }
        "SFCTransition" => {
            let guard = operand(name).map_or(Guard::Absent, Guard::Expression);
            Figure::Transition { guard, negated: false, priority: None }
        }
        "SFCJump" => Figure::Plain(ElementKind::JumpStep { target: Name::new(name) }),
        other => Figure::unread(format!("element of the kind {other}")),
    }
}

fn actions(step: Object) -> Figure {
    let named = step.list("ElementList").filter_map(|action| Some((action, operand(attribute(action, NAME)?)?)));
    let actions = named.map(|(action, name)| {
        let written = attribute(action, QUALIFIER).unwrap_or("N");
        let (letters, time) = written.split_once(' ').unwrap_or((written, ""));
        let qualifier = Qualifier::from_name(letters).ok_or(written)?;
        Ok(Action { qualifier, duration: operand(time), code: ActionCode::Named(name), indicator: None })
    });
    match actions.collect::<Result<_, &str>>() {
        Ok(actions) => Figure::Actions(actions),
        Err(qualifier) => Figure::unread(format!("action qualifier {qualifier}")),
    }
}
