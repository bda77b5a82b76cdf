//! Writes the three files of a rule, and its line in the list. Its tests fail until they are filled in.

use std::fs;
use std::path::Path;

use anyhow::{Result, ensure};

const LIST: &str = "crates/rules/src/rules.rs";

const SOURCE: &str = r#"use crate::Finding;
use crate::rule::declare_rule;
use crate::support::Flow;

declare_rule! {
    name: "NAME",
    category: Fault,
    level: Warning,
    page: "MODULE.md",
    detectors: [Body(check)],
}

fn check(_flow: &Flow<'_>) -> Vec<Finding> {
    Vec::new()
}
"#;

const PAGE: &str = "One sentence that says what is reported.

What it does to the machine, and what the rule leaves alone.

## Faulty

```iecst
```

## Sound

```iecst
```
";

const TWINS: &str = "=== what this case shows
PROGRAM Main
VAR_OUTPUT q : BOOL; END_VAR
q := [[TRUE|FALSE]]; (*!*)
END_PROGRAM
";

/// Gives the files that it touched.
pub fn create(repository: &Path, name: &str) -> Result<Vec<String>> {
    let is_word = |word: &str| !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_lowercase());
    ensure!(name.split('-').all(is_word), "`{name}` is no rule name: use words in lower case, joined by `-`");
    let module = name.replace('-', "_");
    let list = fs::read_to_string(repository.join(LIST))?;
    let (mut lines, entry) = (Vec::from_iter(list.lines()), format!("mod {module};"));
    ensure!(!lines.contains(&entry.as_str()), "there is a rule `{name}` already");
    let first = lines.iter().take_while(|line| !line.starts_with("mod ")).count();
    let earlier = lines.iter().filter(|line| line.starts_with("mod ") && **line < entry.as_str()).count();
    lines.insert(first + earlier, &entry);
    let files = [
        (format!("crates/rules/src/rules/{module}.rs"), SOURCE.replace("NAME", name).replace("MODULE", &module)),
        (format!("crates/rules/src/rules/{module}.md"), PAGE.to_owned()),
        (format!("crates/rules/tests/twins/cases/{module}.twins"), TWINS.to_owned()),
        (LIST.to_owned(), lines.join("\n") + "\n"),
    ];
    for (file, text) in &files {
        fs::write(repository.join(file), text)?;
    }
    Ok(files.into_iter().map(|(file, _)| file).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rule_gets_three_files_and_one_line_in_its_place() {
        let folder = tempfile::tempdir().unwrap();
        for inner in ["crates/rules/src/rules", "crates/rules/tests/twins/cases"] {
            fs::create_dir_all(folder.path().join(inner)).unwrap();
        }
        fs::write(folder.path().join(LIST), "//! Rules.\n\nmod a;\nmod z;\n").unwrap();
        assert_eq!(create(folder.path(), "lost-state").unwrap().len(), 4);
        let list = fs::read_to_string(folder.path().join(LIST)).unwrap();
        assert_eq!(list, "//! Rules.\n\nmod a;\nmod lost_state;\nmod z;\n");
        assert!(create(folder.path(), "lost-state").is_err() && create(folder.path(), "../x").is_err());
    }
}
