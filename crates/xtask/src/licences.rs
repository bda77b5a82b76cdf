//! Every dependency, on every platform, must offer a licence that asks for no more than a notice.

use anyhow::{Result, ensure};
use serde::Deserialize;
use spdx::{Expression, ParseMode};

const ALLOWED: [&str; 11] = [
    "0BSD",
    "Apache-2.0",
    "BSD-2-Clause",
    "BSD-3-Clause",
    "BSL-1.0",
    "CC0-1.0",
    "ISC",
    "MIT",
    "Unicode-3.0",
    "Unlicense",
    "Zlib",
];

#[derive(Deserialize)]
struct Metadata {
    packages: Vec<Package>,
}

#[derive(Deserialize)]
struct Package {
    name: String,
    license: Option<String>,
}

pub fn check() -> Result<()> {
    let output = crate::cargo(&["metadata", "--locked", "--format-version", "1"]).output()?;
    ensure!(output.status.success(), "cargo metadata failed: {}", String::from_utf8_lossy(&output.stderr));
    let Metadata { packages } = serde_json::from_slice(&output.stdout)?;
    let mut refused = Vec::new();
    for Package { name, license } in &packages {
        let licence = license.as_deref().unwrap_or("no licence");
        if !is_allowed(licence) {
            refused.push(format!("{name} ({licence})"));
        }
    }
    ensure!(refused.is_empty(), "these may not be shipped: {}", refused.join(", "));
    println!("the licences of {} packages are allowed", packages.len());
    Ok(())
}

fn is_allowed(licence: &str) -> bool {
    Expression::parse_mode(licence, ParseMode::LAX)
        .is_ok_and(|choice| choice.evaluate(|term| term.license.id().is_some_and(|id| ALLOWED.contains(&id.name))))
}

#[cfg(test)]
mod tests {
    use super::is_allowed;

    #[test]
    fn one_allowed_choice_is_enough_but_each_demand_counts() {
        assert!(is_allowed("MIT OR GPL-3.0-only") && is_allowed("MIT/Apache-2.0"));
        assert!(!is_allowed("MIT AND GPL-3.0-only") && !is_allowed("no licence"));
    }
}
