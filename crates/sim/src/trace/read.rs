//! Reads a trace from CSV as spreadsheets save it.

use scanproof_model::{Model, Repr, Type, TypeId};

use super::{CYCLE, Column, Row, Trace, ValueError, read_value, without_text_mark};
use crate::PathError;

const SEPARATORS: [u8; 4] = [b',', b';', b'\t', b'|'];
/// A column is passed over if it has one of these names and no variable has, or if its name starts with `#`.
const REMARKS: [&str; 7] = ["remark", "remarks", "comment", "comments", "note", "notes", "description"];

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum TraceError {
    #[error("there is no header; start with a row such as `cycle,start,level`")]
    Empty,
    #[error("row {row}, column {column}: {error}. A column of remarks has a name that starts with `#`")]
    Column { row: u64, column: usize, error: PathError },
    #[error("row {row}: `{name}` has two columns")]
    Duplicate { row: u64, name: String },
    #[error("row {row}, column `{name}`: {error}")]
    Value { row: u64, name: String, error: ValueError },
    #[error("row {row}, column {column}: `{text}` has no name above it; is a decimal comma not quoted?")]
    Nameless { row: u64, column: usize, text: String },
    #[error("row {row}: the cycle is `{text}`, but must be a whole number from {least} on")]
    Cycle { row: u64, text: String, least: u64 },
    #[error("row {row}, column `{name}`: `{text}` may have a thousands separator; write numbers without one")]
    Ambiguous { row: u64, name: String, text: String },
}

/// The cells of one row that is not empty.
struct Record {
    /// The line that it starts on.
    row: u64,
    cells: Vec<String>,
}

/// What a cell of the header makes of those below it.
#[derive(Clone, Copy, PartialEq)]
enum Heading {
    Blank,
    Cycle,
    Remarks,
    Column(usize),
}

/// Which marks the numbers of a file are seen to use for their decimals.
#[derive(Clone, Copy)]
struct DecimalMarks {
    comma: bool,
    point: bool,
}

impl Trace {
    /// `type_of` finds the variable that a column names.
    pub fn from_csv(
        model: &dyn Model,
        text: &str,
        mut type_of: impl FnMut(&str) -> Result<TypeId, PathError>,
    ) -> Result<Self, TraceError> {
        let (separator, records) = table(text.trim_start_matches('\u{feff}'));
        let (header, records) = records.split_first().ok_or(TraceError::Empty)?;
        let mut trace = Self::default();
        let mut headings = Vec::new();
        for (index, name) in header.cells.iter().map(|cell| without_text_mark(cell.trim())).enumerate() {
            headings.push(if name.is_empty() {
                Heading::Blank
            } else if name.eq_ignore_ascii_case(CYCLE) && !headings.contains(&Heading::Cycle) {
                Heading::Cycle
            } else if name.starts_with('#')
                || (REMARKS.iter().any(|it| it.eq_ignore_ascii_case(name)) && type_of(name).is_err())
            {
                Heading::Remarks
            } else if trace.columns.iter().any(|column| column.name.eq_ignore_ascii_case(name)) {
                return Err(TraceError::Duplicate { row: header.row, name: name.to_owned() });
            } else {
                let ty =
                    type_of(name).map_err(|error| TraceError::Column { row: header.row, column: index + 1, error })?;
                trace.columns.push(Column { name: name.to_owned(), ty });
                Heading::Column(trace.columns.len() - 1)
            });
        }
        let marks = DecimalMarks::of(separator, &headings, records);
        for record in records {
            let row = trace.read_row(model, &headings, marks, record)?;
            trace.rows.push(row);
        }
        Ok(trace)
    }

    fn read_row(
        &self,
        model: &dyn Model,
        headings: &[Heading],
        marks: DecimalMarks,
        record: &Record,
    ) -> Result<Row, TraceError> {
        let (row, least) = (record.row, self.cycles().saturating_add(1));
        let mut read = Row { cycle: least, values: vec![None; self.columns.len()] };
        for (index, text) in record.cells.iter().enumerate().filter(|(_, cell)| !cell.trim().is_empty()) {
            match headings.get(index).unwrap_or(&Heading::Blank) {
                Heading::Blank => return Err(TraceError::Nameless { row, column: index + 1, text: text.clone() }),
                Heading::Remarks => {}
                Heading::Cycle => {
                    let number = text.trim();
                    let cycle =
                        number.strip_suffix(".0").unwrap_or(number).parse().ok().filter(|&cycle| cycle >= least);
                    read.cycle = cycle.ok_or_else(|| TraceError::Cycle { row, text: number.to_owned(), least })?;
                }
                &Heading::Column(column) => {
                    let Column { name, ty } = &self.columns[column];
                    let is_text = model.repr(*ty) == Repr::String || matches!(model.ty(*ty), Type::Char { .. });
                    if !is_text && marks.leave_open(text.trim()) {
                        return Err(TraceError::Ambiguous { row, name: name.clone(), text: text.trim().to_owned() });
                    }
                    let has_decimal_comma = !is_text && !text.contains('.') && text.matches(',').count() == 1;
                    let text = if is_text { text } else { without_text_mark(text) };
                    let value = if has_decimal_comma {
                        read_value(model, *ty, &text.replace(',', ".")).map_err(|error| error.quoting(text))
                    } else {
                        read_value(model, *ty, text)
                    };
                    read.values[column] =
                        Some(value.map_err(|error| TraceError::Value { row, name: name.clone(), error })?);
                }
            }
        }
        Ok(read)
    }
}

impl DecimalMarks {
    fn of(separator: u8, headings: &[Heading], records: &[Record]) -> Self {
        let is_seen = |mark: char| {
            let cells = records.iter().flat_map(|record| record.cells.iter().zip(headings));
            let mut cells = cells.filter(|(_, heading)| **heading != Heading::Remarks).map(|(cell, _)| cell.trim());
            cells.any(|cell| {
                cell.matches(mark).count() == 1
                    && cell.replace(mark, "").parse::<i128>().is_ok()
                    && !may_be_grouped(cell, mark)
            })
        };
        let (comma, point) = (is_seen(','), is_seen('.'));
        Self { comma: comma || (separator == b';' && !point), point: point || (separator != b';' && !comma) }
    }

    /// Whether `1,234` or `1.234` has a mark that the file does not show to be its decimal one.
    fn leave_open(self, text: &str) -> bool {
        (!self.comma && may_be_grouped(text, ',')) || (!self.point && may_be_grouped(text, '.'))
    }
}

fn may_be_grouped(text: &str, mark: char) -> bool {
    text.trim_start_matches(['-', '+']).split_once(mark).is_some_and(|(thousands, rest)| {
        let is_group = rest.len() == 3 && rest.bytes().all(|digit| digit.is_ascii_digit());
        is_group && !thousands.starts_with('0') && matches!(thousands.parse::<u16>(), Ok(1..1000))
    })
}

/// The separator, and the records from the header on. A title may stand above a header that has a `cycle` column.
fn table(text: &str) -> (u8, Vec<Record>) {
    let readings = SEPARATORS.map(|separator| {
        let mut records = records(text, separator);
        let is_header = |record: &Record| record.cells.iter().any(|cell| cell.trim().eq_ignore_ascii_case(CYCLE));
        let header = records.iter().position(is_header);
        records.drain(..header.unwrap_or(0));
        (header.is_some(), separator, records)
    });
    let width = |records: &[Record]| records.first().map_or(0, |header| header.cells.len());
    let best = readings.into_iter().rev().max_by_key(|(numbered, _, records)| (*numbered, width(records)));
    best.map(|(_, separator, records)| (separator, records)).unwrap_or_default()
}

fn records(text: &str, separator: u8) -> Vec<Record> {
    // The reader passes over blank lines without counting them, so each gets a space.
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let text: String = text.split_inclusive('\n').map(|line| if line == "\n" { " \n" } else { line }).collect();
    let mut builder = csv::ReaderBuilder::new();
    let reader = builder.has_headers(false).flexible(true).delimiter(separator).from_reader(text.as_bytes());
    let records = reader.into_records().filter_map(Result::ok).map(|record| Record {
        row: record.position().map_or(0, csv::Position::line),
        cells: record.iter().map(str::to_owned).collect(),
    });
    records.filter(|record| record.cells.iter().any(|cell| !cell.trim().is_empty())).collect()
}
