//! Input traces: what the outside world writes before each cycle.

mod cell;
mod read;

use scanproof_ir::eval;
use scanproof_model::{Model, TypeId, Value};

pub use cell::{ValueError, read_value};
pub use read::TraceError;

/// The header of the column that numbers the rows.
const CYCLE: &str = "cycle";

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Trace {
    pub columns: Vec<Column>,
    /// In the order of their cycles. A cycle without a row writes nothing.
    pub rows: Vec<Row>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Column {
    /// A path for [`crate::Simulator::slot`].
    pub name: String,
    pub ty: TypeId,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Row {
    /// From 1.
    pub cycle: u64,
    /// One for each column. `None` writes nothing, so the variable keeps what it holds.
    pub values: Vec<Option<Value>>,
}

impl Trace {
    /// The cycle of the last row.
    pub fn cycles(&self) -> u64 {
        self.rows.last().map_or(0, |row| row.cycle)
    }

    /// What is written before a cycle, each value with the index of its column.
    pub fn writes(&self, cycle: u64) -> impl Iterator<Item = (usize, &Value)> {
        let row = self.rows.binary_search_by_key(&cycle, |row| row.cycle).ok().map(|index| &self.rows[index]);
        row.into_iter()
            .flat_map(|row| row.values.iter().enumerate().filter_map(|(index, it)| Some((index, it.as_ref()?))))
    }

    pub fn to_csv(&self, model: &dyn Model) -> String {
        let header = [CYCLE].into_iter().chain(self.columns.iter().map(|column| column.name.as_str()));
        let mut text = csv_line(header);
        for row in &self.rows {
            let cells = self.columns.iter().zip(&row.values).map(|(column, value)| {
                value.as_ref().map(|value| eval::display(model, column.ty, value)).unwrap_or_default()
            });
            text += &csv_line([row.cycle.to_string()].into_iter().chain(cells));
        }
        text
    }
}

/// What tells a spreadsheet that a cell is text.
const TEXT_MARK: char = '\'';

/// Whether a spreadsheet would run a cell. A negative number or range is only a value.
fn is_formula(cell: &str) -> bool {
    let is_number = |part: &str| part.trim().parse::<f64>().is_ok();
    cell.trim_start().starts_with(['=', '+', '-', '@'])
        && !cell.split(',').flat_map(|part| part.split("..")).all(is_number)
}

/// A name or an enumerator as it was before [`csv_line`] marked it.
fn without_text_mark(cell: &str) -> &str {
    cell.strip_prefix(TEXT_MARK).filter(|rest| is_formula(rest)).unwrap_or(cell)
}

/// One line of comma-separated cells, quoted where they need it.
pub fn csv_line(cells: impl IntoIterator<Item: AsRef<str>>) -> String {
    let quoted = |cell: &str| {
        let cell = if is_formula(cell) { format!("{TEXT_MARK}{cell}") } else { cell.to_owned() };
        if cell.contains([',', ';', '"', '\n', '\r', '\t']) {
            format!("\"{}\"", cell.replace('"', "\"\""))
        } else {
            cell
        }
    };
    cells.into_iter().map(|cell| quoted(cell.as_ref())).collect::<Vec<_>>().join(",") + "\n"
}
