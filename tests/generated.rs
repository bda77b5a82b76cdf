//! `schemas/` and `docs/rules/` are generated. `cargo xtask generate` writes them anew.

use std::collections::BTreeMap;
use std::fs;

use scanproof_rules::Rule;

use crate::support::repository;

#[track_caller]
fn assert_folder_holds(folder: &str, expected: &BTreeMap<String, String>) {
    let path = repository().join(folder);
    let present = || fs::read_dir(&path).into_iter().flatten().map(|entry| entry.unwrap());
    if std::env::var_os("UPDATE_EXPECT").is_some() {
        present().for_each(|entry| fs::remove_file(entry.path()).unwrap());
        fs::create_dir_all(&path).unwrap();
        expected.iter().for_each(|(name, text)| fs::write(path.join(name), text).unwrap());
    }
    let read =
        |entry: fs::DirEntry| (entry.file_name().into_string().unwrap(), fs::read_to_string(entry.path()).unwrap());
    let actual: BTreeMap<_, _> = present().map(read).collect();
    let unix = |text: Option<&String>| text.map(|text| text.replace("\r\n", "\n"));
    let stale: Vec<_> =
        expected.keys().chain(actual.keys()).filter(|&it| unix(actual.get(it)) != unix(expected.get(it))).collect();
    assert!(stale.is_empty(), "{folder} is stale in {stale:?}: run `cargo xtask generate`");
}

#[test]
fn the_schemas_are_those_of_the_types() {
    let schemas = [
        ("baseline", scanproof_report::Baseline::schema()),
        ("configuration", scanproof_config::schema()),
        ("report", scanproof_report::json_schema()),
    ];
    let file = |(name, schema)| (format!("{name}.schema.json"), serde_json::to_string_pretty(&schema).unwrap() + "\n");
    assert_folder_holds("schemas", &schemas.map(file).into());
}

#[test]
fn the_rule_pages_are_those_of_the_rules() {
    const NOTICE: &str = "<!-- Generated from the pages in crates/rules/src. -->";
    let page = |rule: &Rule| (format!("{rule}.md"), format!("{NOTICE}\n# {rule}\n\n{}", rule.page()));
    let mut files: BTreeMap<_, _> = Rule::all().iter().map(page).collect();
    let rows: Vec<_> = Rule::all().iter().map(|&it| format!("| [{it}]({it}.md) | {} |\n", it.summary())).collect();
    let opening = "All rules are on by default. `scanproof explain RULE` prints a page, and the\n\
                   [configuration](../configuration.md) turns a rule off, changes its severity or suppresses one finding.";
    let index = format!("{NOTICE}\n# Rules\n\n{opening}\n\n| Rule | Reports |\n|---|---|\n{}", rows.concat());
    files.insert("README.md".to_owned(), index);
    assert_folder_holds("docs/rules", &files);
}
