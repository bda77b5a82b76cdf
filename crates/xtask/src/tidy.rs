//! The invariants of `docs/architecture.md` that the compiler does not keep.

use std::fs;

/// The lines of the product's source, outside these crates, that hold one of the phrases.
fn lines_with(phrases: &[&str], except: &[&str]) -> Vec<String> {
    let crates = crate::repository().join("crates");
    let (mut found, mut files) = (Vec::new(), 0);
    for entry in ignore::Walk::new(&crates).map(Result::unwrap) {
        let path = entry.path().strip_prefix(&crates).unwrap();
        let is_test = path.iter().any(|part| part == "tests" || part == "tests.rs");
        let is_for_developers =
            ["bench", "soundness", "testkit", "triage", "xtask"].iter().any(|it| path.starts_with(it));
        if path.extension() != Some("rs".as_ref()) || is_test || is_for_developers {
            continue;
        }
        files += 1;
        if except.iter().any(|name| path.starts_with(name)) {
            continue;
        }
        let text = fs::read_to_string(entry.path()).unwrap();
        for line in text.lines().take_while(|&line| line != "mod tests {") {
            if phrases.iter().any(|phrase| line.contains(phrase)) {
                found.push(format!("{}: {}", path.display(), line.trim()));
            }
        }
    }
    assert!(files > 100, "the source was not found");
    found
}

#[test]
fn only_import_and_the_configuration_name_a_dialect() {
    let named = lines_with(&["Dialect::Codesys", "Dialect::Matiec", "Dialect::Iec"], &["base", "import", "config"]);
    assert_eq!(named, [""; 0]);
}

#[test]
fn no_analysis_names_a_language() {
    let front_and_back = ["base", "import", "syntax", "diagram", "lower", "engine", "draw", "html"];
    assert_eq!(lines_with(&["Language::"], &front_and_back), [""; 0]);
}

#[test]
fn only_the_engine_uses_salsa() {
    assert_eq!(lines_with(&["salsa::"], &["engine"]), [""; 0]);
}
