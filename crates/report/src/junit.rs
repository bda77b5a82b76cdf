//! JUnit XML: a suite for each file, with a case for each finding and for each body that has none.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};

use quick_junit::{NonSuccessKind, TestCase, TestCaseStatus, TestSuite};
use scanproof_base::Severity;

use crate::{Finding, Report, printable, severity_name};

/// Findings from `threshold` up are failures.
pub fn write_junit(out: &mut dyn Write, report: &Report, threshold: Severity) -> io::Result<()> {
    let mut suites = BTreeMap::<&str, TestSuite>::new();
    let mut add = |file, mut case: TestCase| {
        case.set_classname(text(file));
        suites.entry(file).or_insert_with(|| TestSuite::new(text(file))).add_test_case(case);
    };
    let mut namesakes = BTreeMap::<_, usize>::new();
    for finding in &report.findings {
        let name = case_name(finding);
        let count = namesakes.entry((&finding.location.file, name.clone())).or_default();
        *count += 1;
        let name = if *count == 1 { name } else { format!("{name} ({count})") };
        add(&finding.location.file, finding_case(&name, finding, threshold));
    }
    let failing = report.findings.iter().filter(|finding| finding.severity >= threshold);
    let failing: BTreeSet<_> = failing.filter_map(|it| Some((&it.location.file, it.pou.as_ref()?))).collect();
    for body in report.bodies.iter().filter(|body| !failing.contains(&(&body.file, &body.pou))) {
        let mut status = TestCaseStatus::success();
        if let Some(reason) = body.status.reason() {
            status = TestCaseStatus::skipped();
            status.set_message(text(&format!("{}: {reason}", body.status.name())));
        }
        add(&body.file, TestCase::new(text(&body.pou), status));
    }
    for error in &report.errors {
        let mut status = TestCaseStatus::non_success(NonSuccessKind::Error);
        status.set_message(text(&error.to_string()));
        add(&error.file, TestCase::new("reading the file", status));
    }
    let mut document = quick_junit::Report::new("scanproof");
    document.add_test_suites(suites.into_values());
    // Written whole, so that a closed pipe stays an error of that kind.
    out.write_all(document.to_string().map_err(io::Error::other)?.as_bytes())
}

/// A build server follows a test by its name, so the name holds the code and no line number.
fn case_name(finding: &Finding) -> String {
    let pou = finding.pou.as_ref().map(|pou| format!("{pou}: ")).unwrap_or_default();
    if finding.code.is_empty() {
        format!("{pou}{}", finding.rule)
    } else {
        format!("{pou}{} in {}", finding.rule, finding.code)
    }
}

fn finding_case(name: &str, finding: &Finding, threshold: Severity) -> TestCase {
    let headline =
        format!("{}: {}: {}", finding.location, severity_name(finding.severity), finding.message_with_place());
    let lines: Vec<_> = [headline].into_iter().chain(finding.details()).map(|line| text(&line)).collect();
    if finding.severity < threshold {
        let mut case = TestCase::new(text(name), TestCaseStatus::success());
        case.set_system_out(lines.join("\n"));
        return case;
    }
    let mut status = TestCaseStatus::non_success(NonSuccessKind::Failure);
    status.set_type(finding.rule.name()).set_message(text(&finding.message)).set_description(lines.join("\n"));
    TestCase::new(text(name), status)
}

/// Without the characters that XML cannot hold, even escaped.
fn text(raw: &str) -> String {
    printable(raw).replace(['\u{FFFE}', '\u{FFFF}'], "\u{FFFD}")
}
