//! The `analysis` pragmas of CODESYS and TwinCAT, applied to the rules that match their numbers.

use std::collections::BTreeMap;

use scanproof_base::{Part, Rule};
use scanproof_syntax::{attribute, pragma_content};

use super::{Scope, Suppression};

pub(super) const MARK: &str = "analysis";

/// SA0004 is missing, because its own tools do not let a pragma turn it off.
const NUMBERS: &[(Rule, &[u32])] = &[
    (Rule::ConstantCondition, &[55, 59, 62]),
    (Rule::DeadStore, &[168]),
    (Rule::DivisionByZero, &[40]),
    (Rule::IndexOutOfBounds, &[80, 172]),
    (Rule::InvalidArgument, &[53]),
    (Rule::LoopCounterWrite, &[72]),
    (Rule::NullDereference, &[39, 46, 145]),
    (Rule::Overflow, &[8, 56]),
    (Rule::OverlappingAddress, &[28]),
    (Rule::PrecisionLoss, &[20, 57, 131, 132, 133, 134]),
    (Rule::RealEquality, &[54]),
    (Rule::Recursion, &[160]),
    (Rule::TaskRace, &[6, 103]),
    (Rule::UninitializedRead, &[22]),
    (Rule::UnreachableCode, &[1]),
    (Rule::UnusedPou, &[31]),
    (Rule::UnusedVariable, &[33, 35]),
];

/// What `no-analysis` leaves on: the compiler's own errors, and what says that a result is incomplete or untrue.
const NEVER_OFF: &[Rule] = &[
    Rule::SyntaxError,
    Rule::TypeMismatch,
    Rule::UndefinedName,
    Rule::InvalidDiagram,
    Rule::InternalError,
    Rule::NotAnalyzed,
    Rule::ViolatedProperty,
];

/// Each number of `-10, +24` that has a rule, and whether it is turned off.
fn switches(list: &str) -> impl Iterator<Item = (u32, Rule, bool)> {
    list.split(',').map(str::trim).filter_map(|item| {
        let number = item.strip_prefix(['-', '+'])?.trim().parse().ok()?;
        let (rule, _) = NUMBERS.iter().find(|(_, numbers)| numbers.contains(&number))?;
        Some((number, *rule, item.starts_with('-')))
    })
}

/// `{attribute 'analysis' := '-33'}` or `{attribute 'no-analysis'}`.
pub(super) fn read_attribute(pragma: &str, scope: impl Fn() -> Scope) -> Vec<Suppression> {
    let rules: Vec<_> = match attribute(pragma) {
        Some(it) if it.name.is("no-analysis") => {
            Rule::ALL.iter().copied().filter(|it| !NEVER_OFF.contains(it)).collect()
        }
        Some(it) if it.name.is(MARK) => {
            switches(it.value.as_deref().unwrap_or_default()).filter_map(|(_, rule, off)| off.then_some(rule)).collect()
        }
        _ => Vec::new(),
    };
    rules.into_iter().map(|rule| Suppression { rule: Ok(rule), scope: scope(), written: None }).collect()
}

/// Follows `{analysis -24}` and `{analysis +24}` through one text.
#[derive(Default)]
pub(super) struct Regions(BTreeMap<(u32, Rule), Vec<std::ops::Range<u32>>>);

impl Regions {
    const OPEN: u32 = u32::MAX;

    pub(super) fn read(&mut self, pragma: &str, offset: u32) {
        for (number, rule, off) in switches(pragma_content(pragma).strip_prefix(MARK).unwrap_or_default()) {
            let ranges = self.0.entry((number, rule)).or_default();
            match ranges.last_mut().filter(|range| range.end == Self::OPEN) {
                Some(open) if !off => open.end = offset,
                None if off => ranges.push(offset..Self::OPEN),
                _ => {}
            }
        }
    }

    pub(super) fn finish(self, part: Part) -> impl Iterator<Item = Suppression> {
        self.0.into_iter().map(move |((_, rule), ranges)| Suppression {
            rule: Ok(rule),
            scope: Scope::Text(part, ranges),
            written: None,
        })
    }
}
