//! Baselines: the findings that a project already had. The stored form is released, and never changes in one version.

use std::collections::{BTreeMap, BTreeSet};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Finding, Report};

const VERSION: u32 = 1;

/// What `scanproof check --write-baseline` writes. It holds no line numbers and no element ids.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
pub struct Baseline {
    #[schemars(range(min = 1, max = 1))]
    version: u32,
    findings: Vec<Entry>,
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
struct Entry {
    /// Relative to the baseline's folder, with forward slashes.
    file: String,
    /// Null in a type, a global list or a configuration.
    pou: Option<String>,
    rule: String,
    /// The line, the element or the declared name, in upper case and without comments.
    code: String,
    /// How many findings there are like this.
    count: usize,
}

#[derive(Debug, thiserror::Error)]
pub enum BaselineError {
    #[error("not a baseline: {0}")]
    Malformed(#[from] serde_json::Error),
    #[error("this scanproof reads version {VERSION} of the baseline format, not {0}")]
    Version(u32),
}

/// The POU in upper case, the rule and the code.
type Identity = (Option<String>, String, String);

fn identity(pou: Option<&String>, rule: &str, code: &str) -> Identity {
    (pou.map(|pou| pou.to_uppercase()), rule.to_owned(), code.to_owned())
}

impl Baseline {
    /// `relative` turns a file of the report into its path from the baseline's folder.
    pub fn of(report: &Report, relative: impl Fn(&str) -> String) -> Self {
        let mut counts = BTreeMap::<_, usize>::new();
        for finding in &report.findings {
            *counts.entry((&finding.location.file, &finding.pou, finding.rule.name(), &finding.code)).or_default() += 1;
        }
        let entry = |((file, pou, rule, code), count): ((&String, &Option<String>, &str, &String), usize)| Entry {
            file: relative(file),
            pou: pou.clone(),
            rule: rule.to_owned(),
            code: code.clone(),
            count,
        };
        Self { version: VERSION, findings: counts.into_iter().map(entry).collect() }
    }

    pub fn parse(text: &str) -> Result<Self, BaselineError> {
        #[derive(Deserialize)]
        struct Header {
            version: u32,
        }
        match serde_json::from_str::<Header>(text)?.version {
            VERSION => Ok(serde_json::from_str(text)?),
            version => Err(BaselineError::Version(version)),
        }
    }

    pub fn schema() -> schemars::Schema {
        schemars::schema_for!(Self)
    }

    /// Takes the known findings out of a report. The entries of a file that the report does not cover may stand for
    /// the same findings in any file, since an export often gets a new name.
    pub fn subtract(&self, report: &mut Report, relative: impl Fn(&str) -> String) {
        let files = report.bodies.iter().map(|it| &it.file).chain(report.findings.iter().map(|it| &it.location.file));
        let files: BTreeSet<_> = files.collect();
        let paths: BTreeMap<_, _> = files.into_iter().map(|file| (file.clone(), relative(file))).collect();
        let covered: BTreeSet<_> = paths.values().collect();
        let known: BTreeSet<_> = self.findings.iter().map(|entry| &entry.file).collect();

        let mut left = BTreeMap::<(Option<&String>, Identity), usize>::new();
        for entry in &self.findings {
            let file = covered.contains(&entry.file).then_some(&entry.file);
            let count = left.entry((file, identity(entry.pou.as_ref(), &entry.rule, &entry.code))).or_default();
            *count = count.saturating_add(entry.count);
        }
        let mut is_known = |finding: &Finding, code: &str| {
            let file = Some(&paths[&finding.location.file]).filter(|path| known.contains(path));
            let count = left.get_mut(&(file, identity(finding.pou.as_ref(), finding.rule.name(), code)));
            count.filter(|count| **count > 0).map(|count| *count -= 1).is_some()
        };
        let before = report.findings.len();
        report.findings.retain(|finding| !is_known(finding, &finding.code));
        // Only now, so that a finding that has moved does not take the entry of one that has not.
        report.findings.retain(|finding| !finding.other_codes.iter().any(|code| is_known(finding, code)));
        report.in_baseline += before - report.findings.len();
    }
}
