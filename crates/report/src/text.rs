//! Findings for a terminal: the code as the IDE shows it, beside its real position in the file.

use std::io::{self, Write};
use std::ops::Range;

use codespan_reporting::diagnostic::{self, Diagnostic, Label};
use codespan_reporting::files::{self, Files};
use codespan_reporting::term::termcolor::{Ansi, NoColor};
use codespan_reporting::term::{self, Config};
use scanproof_base::Severity;

use crate::{Finding, Location, Report, printable};

pub fn write_text(out: &mut dyn Write, report: &Report, color: bool) -> io::Result<()> {
    let config = Config { before_label_lines: 0, after_label_lines: 0, ..Config::default() };
    for finding in &report.findings {
        let excerpts = Excerpts::of(finding);
        let diagnostic = excerpts.diagnostic(finding);
        let written = if color {
            term::emit_to_write_style(&mut Ansi::new(&mut *out), &config, &excerpts, &diagnostic)
        } else {
            term::emit_to_write_style(&mut NoColor::new(&mut *out), &config, &excerpts, &diagnostic)
        };
        written.map_err(|error| if let files::Error::Io(error) = error { error } else { io::Error::other(error) })?;
    }
    Ok(())
}

/// Stand-ins for the files of one finding, each holding only the lines that its labels are on.
struct Excerpts<'a>(Vec<ExcerptFile<'a>>);

struct ExcerptFile<'a> {
    name: &'a str,
    text: String,
    /// Where each line starts in `text`, and what it shows. Empty lines stand for those left out.
    lines: Vec<(usize, Option<&'a Location>)>,
}

impl<'a> Excerpts<'a> {
    fn of(finding: &'a Finding) -> Self {
        let mut locations = vec![&finding.location];
        locations.extend(finding.related.iter().map(|related| &related.location));
        locations.sort_by_key(|location| (&location.file, location.line));
        Self(locations.chunk_by(|a, b| a.file == b.file).map(ExcerptFile::new).collect())
    }

    fn diagnostic(&self, finding: &Finding) -> Diagnostic<usize> {
        let severity = match finding.severity {
            Severity::Note => diagnostic::Severity::Note,
            Severity::Warning => diagnostic::Severity::Warning,
            Severity::Error => diagnostic::Severity::Error,
        };
        let is_about_code = finding.location.site.is_some();
        let primary =
            self.find(&finding.location).filter(|_| is_about_code).map(|(file, range)| Label::primary(file, range));
        let secondary = finding.related.iter().filter_map(|related| {
            let (file, range) = self.find(&related.location)?;
            Some(Label::secondary(file, range).with_message(printable(&related.message)))
        });
        let place = if is_about_code { finding.place_in_ide() } else { Some(format!("in {}", finding.location.file)) };
        let notes = place.into_iter().chain(finding.notes.iter().cloned());
        Diagnostic::new(severity)
            .with_code(finding.rule.name())
            .with_message(printable(&finding.message))
            .with_labels_iter(primary.into_iter().chain(secondary))
            .with_notes_iter(notes.map(|note| printable(&note).into_owned()))
    }

    fn find(&self, location: &Location) -> Option<(usize, Range<usize>)> {
        let index = self.0.iter().position(|file| file.name == location.file)?;
        let &(start, _) =
            self.0[index].lines.iter().find(|(_, shown)| shown.is_some_and(|it| same_line(it, location)))?;
        let shifted = |end: usize| Some(start + printable(location.excerpt.text.get(..end)?).len());
        Some((index, shifted(location.excerpt.marked.start)?..shifted(location.excerpt.marked.end)?))
    }

    fn file(&self, id: usize) -> Result<&ExcerptFile<'a>, files::Error> {
        self.0.get(id).ok_or(files::Error::FileMissing)
    }

    fn shown(&self, id: usize, line: usize) -> Result<Option<&'a Location>, files::Error> {
        Ok(self.file(id)?.lines.get(line).and_then(|(_, shown)| *shown))
    }
}

impl<'a> ExcerptFile<'a> {
    fn new(locations: &[&'a Location]) -> Self {
        let mut file = Self { name: &locations[0].file, text: String::new(), lines: Vec::new() };
        for &location in locations {
            let shown = || file.lines.iter().filter_map(|(_, shown)| *shown);
            if shown().any(|earlier| same_line(earlier, location)) {
                continue;
            }
            // The renderer prints a gap of one line, and elides a longer one.
            let gap = if shown().next_back().is_some_and(|last| last.line + 1 < location.line) { 2 } else { 0 };
            for line in std::iter::repeat_n(None, gap).chain([Some(location)]) {
                file.lines.push((file.text.len(), line));
                file.text.extend([&printable(line.map_or("", |it| &it.excerpt.text)), "\n"]);
            }
        }
        file
    }
}

fn same_line(a: &Location, b: &Location) -> bool {
    a.line == b.line && a.excerpt.text == b.excerpt.text
}

impl<'a> Files<'a> for Excerpts<'_> {
    type FileId = usize;
    type Name = String;
    type Source = &'a str;

    fn name(&'a self, id: usize) -> Result<String, files::Error> {
        Ok(printable(self.file(id)?.name).into_owned())
    }

    fn source(&'a self, id: usize) -> Result<&'a str, files::Error> {
        Ok(&self.file(id)?.text)
    }

    fn line_index(&'a self, id: usize, byte: usize) -> Result<usize, files::Error> {
        Ok(self.file(id)?.lines.partition_point(|(start, _)| *start <= byte).saturating_sub(1))
    }

    fn line_number(&'a self, id: usize, line: usize) -> Result<usize, files::Error> {
        Ok(self.shown(id, line)?.map_or(0, |location| location.line as usize))
    }

    fn column_number(&'a self, id: usize, line: usize, _byte: usize) -> Result<usize, files::Error> {
        Ok(self.shown(id, line)?.map_or(1, |location| location.column as usize))
    }

    fn line_range(&'a self, id: usize, line: usize) -> Result<Range<usize>, files::Error> {
        let file = self.file(id)?;
        let start = |line: usize| file.lines.get(line).map_or(file.text.len(), |(start, _)| *start);
        Ok(start(line)..start(line + 1))
    }
}
