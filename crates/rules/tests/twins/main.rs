//! One test for each rule. It reads `cases/<rule>.twins`, whose form [`case`] describes.
//!
//! A rule needs twins in each of the five languages, unless its file starts with a line such as `only in ST SFC`.

mod case;
mod sketch;

use std::path::Path;

use libtest_mimic::{Arguments, Failed, Trial};
use scanproof_rules::Rule;

use self::case::Case;

/// These are about a run of the tool, not about code. The tests of the command line show them.
const WITHOUT_TWINS: [&str; 4] = ["internal-error", "not-analyzed", "unused-suppression", "violated-property"];

fn main() {
    let rules = Rule::all().iter().filter(|rule| !WITHOUT_TWINS.contains(&rule.name()));
    let trials = rules.map(|&rule| Trial::test(rule.name(), move || check(rule))).collect();
    libtest_mimic::run(&Arguments::from_args(), trials).exit();
}

fn check(rule: Rule) -> Result<(), Failed> {
    let name = format!("tests/twins/cases/{}.twins", rule.name().replace('-', "_"));
    let file = std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(&name))
        .map_err(|error| format!("{name}: {error}"))?;
    let mut parts = file.split("=== ");
    let only_in = parts.next().and_then(|head| head.strip_prefix("only in"));
    let mut unshown: Vec<_> = only_in.unwrap_or("ST IL LD FBD SFC").split_whitespace().collect();
    let mut failures = Vec::new();
    for text in parts {
        match Case::new(rule, text).check() {
            Ok(shown) => unshown.retain(|&language| !shown.iter().any(|it| it.name() == language)),
            Err(failure) => failures.push(failure),
        }
    }
    if !unshown.is_empty() {
        failures.push(format!("no twins in {unshown:?}"));
    }
    if failures.is_empty() { Ok(()) } else { Err(failures.join("\n").into()) }
}
