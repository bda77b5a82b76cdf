//! The `analysis` and `warning` pragmas of CODESYS and TwinCAT, applied to the rules that match their numbers.

use std::collections::BTreeMap;

use scanproof_base::Part;
use scanproof_rules::Rule;
use scanproof_syntax::{attribute, pragma_content};

use super::{Scope, Suppression};

pub(super) const MARK: &str = "analysis";
pub(super) const WARNING: &str = "warning disable";

/// The compiler's warnings about a change of sign and a loss of digits.
const COMPILER_WARNINGS: [(&str, u32, &str); 3] =
    [("C0195", 195, "overflow"), ("C0196", 196, "overflow"), ("C0197", 197, "precision-loss")];

/// Each number of `-10, +24` that has a rule, and whether it is turned off.
fn switches(list: &str) -> impl Iterator<Item = (u32, Rule, bool)> {
    list.split(',').map(str::trim).filter_map(|item| {
        let number = item.strip_prefix(['-', '+'])?.trim().parse().ok()?;
        Some((number, Rule::from_vendor_number(number)?, item.starts_with('-')))
    })
}

/// The same for `warning disable C0195` and `warning restore C0195`.
fn warning_switches(content: &str) -> impl Iterator<Item = (u32, Rule, bool)> {
    let off = content.starts_with(WARNING);
    let is_switch = off || content.starts_with("warning restore");
    let named = COMPILER_WARNINGS.into_iter().filter(move |(id, ..)| is_switch && content.contains(id));
    named.filter_map(move |(_, number, rule)| Some((number, Rule::from_name(rule)?, off)))
}

/// `{attribute 'analysis' := '-33'}` or `{attribute 'no-analysis'}`.
pub(super) fn read_attribute(pragma: &str, scope: impl Fn() -> Scope) -> Vec<Suppression> {
    let rules: Vec<_> = match attribute(pragma) {
        Some(it) if it.name.is("no-analysis") => {
            Rule::all().iter().copied().filter(|it| !it.survives_no_analysis_pragma()).collect()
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
        let content = pragma_content(pragma);
        for (number, rule, off) in
            switches(content.strip_prefix(MARK).unwrap_or_default()).chain(warning_switches(content))
        {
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
