//! After any series of edits, the report equals that of a fresh run.

use std::collections::BTreeMap;
use std::path::Path;

use fastrand::Rng;
use scanproof_engine::{CheckOptions, Project, Settings};
use scanproof_report::Report;

const FILES: [(&str, &str); 5] = [
    ("blocks.st", include_str!("../../../../fixtures/plant/blocks.st")),
    ("globals.st", include_str!("../../../../fixtures/plant/globals.st")),
    ("layout.xml", include_str!("../../../../fixtures/layouts/codesys.xml")),
    ("main.st", include_str!("../../../../fixtures/plant/main.st")),
    ("mixer.xml", include_str!("../../../../fixtures/mixer.xml")),
];

fn report(project: &Project) -> Report {
    let snapshot = project.snapshot();
    let mut report = snapshot.check(CheckOptions { strict: true, confirm: false });
    // A site holds the id of its unit, which does depend on the edits.
    for finding in &mut report.findings {
        finding.location.site = None;
        finding.related.iter_mut().for_each(|related| related.location.site = None);
    }
    report
}

/// Moves, removes or copies a whole POU or list.
fn with_declarations_edited(text: &str, random: &mut Rng) -> String {
    let separator = if text.starts_with('<') { "<pou " } else { "\n\n" };
    let mut parts: Vec<_> = text.split(separator).map(str::to_owned).collect();
    // The first and the last part of an export hold its frame.
    let inner = if text.starts_with('<') { 1..parts.len() - 1 } else { 0..parts.len() };
    if inner.len() < 2 {
        return text.to_owned();
    }
    let (here, there) = (random.usize(inner.clone()), random.usize(inner));
    match random.u8(..3) {
        0 => parts.swap(here, there),
        1 => _ = parts.remove(here),
        _ => parts.insert(here, parts[there].replacen("BLOCK ", "BLOCK New", 1).replacen("name=\"", "name=\"New", 1)),
    }
    parts.join(separator)
}

fn edited(text: &str, random: &mut Rng) -> String {
    let mut lines: Vec<_> = text.lines().map(str::to_owned).collect();
    let (here, there) = (random.usize(..lines.len()), random.usize(..lines.len()));
    match random.u8(..6) {
        0 => _ = lines.remove(here),
        1 => lines.insert(here, lines[there].clone()),
        2 => lines.insert(here, String::new()),
        3 => lines[here] = lines[here].to_lowercase(),
        4 => lines[here] = lines[here].replace(" + ", " - ").replace(" AND ", " OR "),
        _ => lines[here] = lines[here].replace(|c: char| c.is_ascii_digit(), &random.digit(10).to_string()),
    }
    lines.join("\n")
}

#[test]
fn edits_give_what_a_fresh_run_gives() {
    let (mut random, mut distinct) = (Rng::with_seed(7), Vec::new());
    let mut project = Project::new("", Settings::default(), None);
    let mut texts: BTreeMap<&str, String> = BTreeMap::new();
    for step in 0..200 {
        let (name, original) = FILES[random.usize(..FILES.len())];
        match (texts.remove(name), random.u8(..12)) {
            (Some(_), 0) => project.remove_file(Path::new(name)),
            (Some(text), 3..6) => _ = texts.insert(name, with_declarations_edited(&text, &mut random)),
            (Some(text), 6..) => _ = texts.insert(name, edited(&text, &mut random)),
            _ => _ = texts.insert(name, original.to_owned()),
        }
        let mut fresh = Project::new("", Settings::default(), None);
        for (name, text) in &texts {
            project.set_file(Path::new(name), text.clone());
            fresh.set_file(Path::new(name), text.clone());
        }
        let expected = report(&fresh);
        assert_eq!(report(&project), expected, "after step {step}");
        distinct.extend((!distinct.contains(&expected)).then_some(expected));
    }
    assert!(distinct.len() > 50, "only {} edits changed the report", distinct.len());
}
