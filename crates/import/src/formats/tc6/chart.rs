//! The elements that only an SFC has.

use roxmltree::Node;
use scanproof_base::Name;
use scanproof_base::diagram::{ElementKind, Qualifier, Step};
use scanproof_base::source::UnitKind;

use super::body::Bodies;
use super::wiring::Wiring;
use crate::source::drawing::{Action, ActionCode, Figure, Guard, codesys_step, operand, wired};
use crate::source::spell;
use crate::xml::{Element, code};

pub(super) fn figure(node: Node, wiring: &Wiring, bodies: &mut Bodies) -> Option<Figure> {
    Some(Figure::Plain(match node.tag() {
        "step" => ElementKind::Step(step(node)),
        "macroStep" => {
            let name = format!("{} (macro)", node.get("name").or(node.get("localId")).unwrap_or_default());
            let chart = bodies.read(node).map(|body| bodies.add_inline(UnitKind::Action, &name, node, body, true));
            ElementKind::MacroStep { name: Name::new(node.named().text), chart }
        }
        "jumpStep" => ElementKind::JumpStep { target: Name::new(node.get("targetName").unwrap_or_default()) },
        "selectionDivergence" => ElementKind::SelectionDivergence,
        "selectionConvergence" => ElementKind::SelectionConvergence,
        "simultaneousDivergence" => ElementKind::SimultaneousDivergence,
        "simultaneousConvergence" => ElementKind::SimultaneousConvergence,
        "transition" => {
            let condition = node.child("condition");
            let guard = condition.and_then(|condition| guard(condition, wiring, bodies)).unwrap_or(Guard::Absent);
            let negated = condition.is_some_and(|condition| condition.flag("negated"));
            return Some(Figure::Transition { guard, negated, priority: node.number("priority") });
        }
        "actionBlock" => return Some(actions(node, bodies)),
        _ => return None,
    }))
}

fn step(node: Node) -> Step {
    let attribute = |key: &str| {
        let found = node.extension("attributes")?.elements().find(|attribute| attribute.get("guid") == Some(key))?;
        Some(found.content()?.text)
    };
    codesys_step(node.named().text, node.flag("initialStep"), attribute)
}

fn guard(condition: Node, wiring: &Wiring, bodies: &mut Bodies) -> Option<Guard> {
    if let Some(reference) = condition.child("reference") {
        return operand(reference.get("name")?).map(Guard::Expression);
    }
    if let Some(inline) = condition.child("inline") {
        return Some(Guard::Expression(match inline_code(inline, UnitKind::Transition, bodies)? {
            ActionCode::Named(name) => name,
            ActionCode::Inline(expression) => operand(&expression.text)?,
        }));
    }
    // Version 1.0 has the connections in the condition itself.
    let sources = wiring.sources(condition.child("connectionPointIn").unwrap_or(condition));
    (!sources.is_empty()).then(|| Guard::Wired(wired(sources)))
}

/// ST stays in the listing; any other language becomes a unit, referred to by name.
fn inline_code(inline: Node, kind: UnitKind, bodies: &mut Bodies) -> Option<ActionCode> {
    if let Some(text) = inline.child("ST").or(inline.content().map(|_| inline)) {
        return Some(ActionCode::Inline(code(text)));
    }
    let body = bodies.read_sheets(&[inline])?;
    let name = inline.get("name").map_or_else(|| format!("inline {}", bodies.inline_units.len() + 1), str::to_owned);
    bodies.add_inline(kind, &name, inline, body, false);
    Some(ActionCode::Named(spell::name(&name).into_owned()))
}

fn actions(block: Node, bodies: &mut Bodies) -> Figure {
    let mut actions = Vec::new();
    for action in block.all("action") {
        // CODESYS may leave the time in the qualifier, as in `L T#2s`.
        let written = action.get("qualifier").unwrap_or("N");
        let (letters, time) = written.split_once(' ').unwrap_or((written, ""));
        let Some(qualifier) = Qualifier::from_name(letters) else {
            return Figure::unread(format!("action qualifier {written}"));
        };
        let named = action.child("reference").and_then(|reference| operand(reference.get("name")?));
        let code =
            named.map(ActionCode::Named).or_else(|| inline_code(action.child("inline")?, UnitKind::Action, bodies));
        actions.extend(code.map(|code| Action {
            qualifier,
            duration: operand(action.get("duration").unwrap_or(time)),
            code,
            indicator: action.get("indicator").and_then(operand),
        }));
    }
    Figure::Actions(actions)
}
