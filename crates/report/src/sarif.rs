//! SARIF 2.1.0.

use std::io::{self, Write};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use scanproof_rules::Rule;
use serde_json::{Value, json};

use crate::fingerprint::fingerprints;
use crate::{Finding, Location, Report, severity_name};

const SCHEMA: &str = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";
const ESCAPED_IN_PATHS: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'.').remove(b'_').remove(b'~');

pub fn write_sarif(out: &mut dyn Write, report: &Report) -> io::Result<()> {
    let results = report.findings.iter().zip(fingerprints(&report.findings));
    let run = json!({
        "tool": { "driver": {
            "name": "scanproof",
            "semanticVersion": env!("CARGO_PKG_VERSION"),
            "rules": Rule::all().iter().map(|&rule| descriptor(rule)).collect::<Vec<_>>(),
        } },
        "invocations": [{
            "executionSuccessful": report.errors.is_empty(),
            "toolExecutionNotifications": notifications(report),
        }],
        "columnKind": "unicodeCodePoints",
        "results": results.map(|(finding, fingerprint)| result(finding, &fingerprint)).collect::<Vec<_>>(),
    });
    serde_json::to_writer_pretty(&mut *out, &json!({ "$schema": SCHEMA, "version": "2.1.0", "runs": [run] }))?;
    writeln!(out)
}

fn descriptor(rule: Rule) -> Value {
    let page = rule.page();
    let opening: Vec<_> = page.split("\n\n").take(2).collect();
    json!({
        "id": rule.name(),
        "shortDescription": message(rule.summary()),
        "fullDescription": message(&opening.join(" ").replace('\n', " ")),
        "defaultConfiguration": { "level": severity_name(rule.level()) },
        "help": { "text": without_placeholders(page), "markdown": without_placeholders(page) },
    })
}

fn result(finding: &Finding, fingerprint: &str) -> Value {
    let mut location = json!({ "physicalLocation": physical_location(&finding.location) });
    if let Some(pou) = &finding.pou {
        location["logicalLocations"] = json!([{ "fullyQualifiedName": pou, "kind": "function" }]);
    }
    let related = finding.related.iter().enumerate().map(|(id, related)| {
        json!({ "id": id, "physicalLocation": physical_location(&related.location), "message": message(&related.message) })
    });
    json!({
        "ruleId": finding.rule.name(),
        "ruleIndex": Rule::all().partition_point(|&rule| rule < finding.rule),
        "level": severity_name(finding.severity),
        "message": result_message(finding),
        "locations": [location],
        "relatedLocations": related.collect::<Vec<_>>(),
        // GitHub reads only the second key.
        "partialFingerprints": { "scanproof/v1": fingerprint, "primaryLocationLineHash": fingerprint },
    })
}

/// GitHub shows a related location only if the message links it, by its id.
fn result_message(finding: &Finding) -> Value {
    let lines: Vec<_> = [finding.message_with_place()].into_iter().chain(finding.notes.iter().cloned()).collect();
    if finding.related.is_empty() {
        return message(&lines.join("\n"));
    }
    let mut text = without_links(&lines.join("\n"));
    for (id, related) in finding.related.iter().enumerate() {
        text += &format!("\n[{}]({id})", without_links(&related.message));
    }
    json!({ "text": without_placeholders(&text) })
}

/// The files and bodies that were not analyzed whole.
fn notifications(report: &Report) -> Vec<Value> {
    let notification = |level, text: &str, file: &str| {
        let location = json!({ "physicalLocation": { "artifactLocation": { "uri": uri(file) } } });
        json!({ "level": level, "message": message(text), "locations": [location] })
    };
    let errors = report.errors.iter().map(|error| notification("error", &error.to_string(), &error.file));
    let bodies = report.bodies.iter().filter_map(|body| {
        let text = format!("{} is {}: {}", body.pou, body.status.name(), body.status.reason()?);
        Some(notification("warning", &text, &body.file))
    });
    errors.chain(bodies).collect()
}

fn physical_location(at: &Location) -> Value {
    json!({
        "artifactLocation": { "uri": uri(&at.file) },
        "region": { "startLine": at.line, "startColumn": at.column, "endLine": at.end_line, "endColumn": at.end_column },
    })
}

/// `file` has forward slashes.
fn uri(file: &str) -> String {
    let encoded = |path| utf8_percent_encode(path, ESCAPED_IN_PATHS);
    match file.as_bytes() {
        [b'/', b'/', ..] => format!("file:{}", encoded(file)),
        [b'/', ..] => format!("file://{}", encoded(file)),
        [drive, b':', b'/', ..] if drive.is_ascii_alphabetic() => {
            format!("file:///{}{}", &file[..2], encoded(&file[2..]))
        }
        _ => encoded(file).to_string(),
    }
}

/// Even plain text has markup in SARIF: `{0}` is a placeholder and `[text](target)` a link.
fn message(text: &str) -> Value {
    let text = without_placeholders(text);
    json!({ "text": if text.contains("](") { without_links(&text) } else { text } })
}

fn without_links(text: &str) -> String {
    text.replace('\\', "\\\\").replace('[', "\\[").replace(']', "\\]")
}

fn without_placeholders(text: &str) -> String {
    text.replace('{', "{{").replace('}', "}}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn paths_of_every_system_become_uris() {
        assert_eq!(uri("cell 1/a#b:ü.xml"), "cell%201/a%23b%3A%C3%BC.xml");
        assert_eq!(uri("/plant/a.xml"), "file:///plant/a.xml");
        assert_eq!(uri("D:/plant/a.xml"), "file:///D:/plant/a.xml");
        assert_eq!(uri("//server/share/a.xml"), "file://server/share/a.xml");
    }

    #[test]
    fn text_makes_neither_a_link_nor_a_placeholder() {
        assert_eq!(message("[a](b) {0}")["text"], r"\[a\](b) {{0}}");
        assert_eq!(message("slots[head]")["text"], "slots[head]");
    }
}
