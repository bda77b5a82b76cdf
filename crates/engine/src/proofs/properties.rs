//! The rule `violated-property`, for the properties in comments and in the configuration.

use scanproof_base::{NodeId, Part, ProblemKind, Severity, Site, TextRange, TextSize, UnitId};
use scanproof_model::PouId;
use scanproof_report::{self as report, FileError};
use scanproof_rules::{Finding, Rule};
use scanproof_symbolic::Decision;
use scanproof_syntax::{TokenClass, lex};

use super::ExpressionError;
use crate::guard::guarded;
use crate::suppress::{MARK, Written, finding_at};
use crate::{Gathered, Snapshot};

const VERB: &str = "always";
/// What ends a property before its comment ends, and starts its name.
const DASHES: &str = " -- ";

struct Property {
    name: Option<String>,
    always: String,
    origin: StatedIn,
}

enum StatedIn {
    Comment(UnitId, Written),
    /// With its line and column.
    Configuration(PouId, (u32, u32)),
}

impl Snapshot {
    pub(crate) fn check_properties(&self, analysis: &mut Gathered) {
        if !self.configuration().is_enabled(Rule::of_problem(ProblemKind::ViolatedProperty)) {
            return;
        }
        for outcome in self.map_in_parallel(&self.properties(), Self::check_property) {
            match outcome {
                Ok(finding) => analysis.positioned.extend(finding),
                Err(error) => analysis.errors.push(error),
            }
        }
    }

    fn properties(&self) -> Vec<Property> {
        let (reported, mut properties) = (self.reported_units(), Vec::new());
        let mark = memchr::memmem::Finder::new(MARK);
        for (unit, _, placed) in self.units().filter(|(unit, ..)| reported.contains(unit)) {
            let mut read = |comment: &str, written: &dyn Fn(TextRange) -> Written| {
                properties.extend(stated_in(comment).map(|(span, name)| Property {
                    name: name.map(str::to_owned),
                    always: comment[span].to_owned(),
                    origin: StatedIn::Comment(unit, written(span)),
                }));
            };
            for part in [Part::Declaration, Part::Body] {
                let text =
                    Some(self.text(unit, part)).filter(|text| mark.find(text.as_bytes()).is_some()).unwrap_or_default();
                for remark in lex(text).filter(|it| matches!(it.kind.class(), TokenClass::Comment | TokenClass::Pragma))
                {
                    read(&text[remark.range], &|span| Written::InText(part, span + remark.range.start()));
                }
            }
            for (index, comment) in placed.placement.comments.iter().enumerate() {
                read(&comment.text, &|_| Written::InDrawing(index));
            }
        }
        for stated in &self.configuration().config.properties {
            let pou = self.model().find_pou(&stated.pou).filter(|&pou| reported.contains(&self.model().pou(pou).unit));
            let origin = pou.map(|pou| StatedIn::Configuration(pou, stated.position));
            properties.extend(origin.map(|origin| Property {
                name: stated.name.clone(),
                always: stated.always.clone(),
                origin,
            }));
        }
        properties
    }

    fn check_property(&self, property: &Property) -> Result<Option<report::Finding>, FileError> {
        let model = self.model();
        let pou = match property.origin {
            StatedIn::Configuration(pou, _) => Some(pou),
            // Code drawn inside a chart is a part of its POU.
            StatedIn::Comment(unit, _) => {
                model.pou_of_unit(unit).map(|pou| if model.pou(pou).inline { model.container(pou) } else { pou })
            }
        };
        let outside = || ExpressionError { message: "it must stand in a POU".to_owned(), span: TextRange::default() };
        let read = pou.ok_or_else(outside).and_then(|pou| Ok((pou, self.condition(pou, &property.always)?)));
        let (pou, condition) = read.map_err(|error| self.unreadable(property, &error))?;
        let always = property.always.split_whitespace().collect::<Vec<_>>().join(" ");
        let label =
            property.name.as_ref().map_or_else(|| format!("`{always}`"), |name| format!("\"{name}\" (`{always}`)"));
        let decision = match guarded(|| self.prove(pou, &condition)) {
            Ok(decision) => decision,
            Err(crash) => {
                return Ok(Some(self.position_finding(&crash.at(model.pou(pou).unit, Part::Declaration).into())));
            }
        };
        let mut finding = match &decision {
            Decision::Proved => return Ok(None),
            Decision::Violated(_) => {
                self.property_finding(property, Severity::Error, format!("{label} does not always hold"))
            }
            Decision::Unknown(reason) => {
                self.property_finding(property, Severity::Warning, format!("{label} could not be decided: {reason}"))
            }
        };
        if let Decision::Violated(witness) = &decision {
            self.attach_witness(&mut finding, witness);
        }
        Ok(Some(report::Finding { code: always.to_uppercase(), ..finding }))
    }

    fn property_finding(&self, property: &Property, severity: Severity, message: String) -> report::Finding {
        let rule = Rule::of_problem(ProblemKind::ViolatedProperty);
        let severity = self.configuration().severity(rule, severity);
        let finding = |site| self.position_finding(&Finding::new(rule, site, message).with_severity(severity));
        match property.origin {
            StatedIn::Configuration(pou, _) => finding(self.model().pou(pou).site()),
            StatedIn::Comment(unit, written) => {
                finding_at(self, written, finding(Site { unit, part: written.part(), node: NodeId::ROOT }))
            }
        }
    }

    fn unreadable(&self, property: &Property, error: &ExpressionError) -> FileError {
        let message = format!("in the property `{}`: {}", property.always, error.message);
        let origin = match property.origin {
            StatedIn::Configuration(_, position) => return self.configuration().error_at(Some(position), message),
            StatedIn::Comment(unit, Written::InText(part, span)) => {
                StatedIn::Comment(unit, Written::InText(part, error.span + span.start()))
            }
            StatedIn::Comment(unit, written) => StatedIn::Comment(unit, written),
        };
        let pointed = Property { name: None, always: String::new(), origin };
        let location = self.property_finding(&pointed, Severity::Error, String::new()).location;
        FileError { file: location.file, position: Some((location.line, location.column)), message }
    }
}

/// The expression and the name of each property in a comment. One runs up to the next, to a blank line, or to the
/// end of the comment, so that no part of it is dropped in silence.
fn stated_in(comment: &str) -> impl Iterator<Item = (TextRange, Option<&str>)> {
    let closers = [("(*", "*)"), ("/*", "*/"), ("{", "}")];
    let inner =
        closers.iter().find_map(|(open, close)| comment.strip_suffix(close).filter(|_| comment.starts_with(open)));
    let comment = inner.unwrap_or(comment);
    comment.match_indices(MARK).filter_map(move |(start, _)| {
        let rest = comment[start + MARK.len()..].trim_start().strip_prefix(VERB)?.trim_start();
        let offset = TextSize::of(comment) - TextSize::of(rest);
        let own = rest.split(MARK).next().unwrap_or(rest);
        let length: usize = own.split_inclusive('\n').take_while(|line| !line.trim().is_empty()).map(str::len).sum();
        let (always, name) = own[..length]
            .split_once(DASHES)
            .map_or((&own[..length], None), |(always, name)| (always, name.lines().next()));
        Some((
            TextRange::at(offset, TextSize::of(always.trim_end())),
            name.map(str::trim).filter(|name| !name.is_empty()),
        ))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(comment: &str) -> Vec<(&str, Option<&str>)> {
        stated_in(comment).map(|(span, name)| (&comment[span], name)).collect()
    }

    #[test]
    fn a_property_runs_to_the_end_of_its_comment() {
        assert_eq!(read("// scanproof: always a OR b"), [("a OR b", None)]);
        assert_eq!(read("{scanproof: always a -- the gate}"), [("a", Some("the gate"))]);
        assert_eq!(
            read("(* scanproof: always a\r\n AND b\r\n\r\n prose scanproof: always c *)"),
            [("a\r\n AND b", None), ("c", None)]
        );
        assert_eq!(read("// scanproof: ignore overflow"), []);
    }
}
