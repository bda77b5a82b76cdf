//! Between byte offsets, lines and columns.

use std::ops::Range;
use std::sync::OnceLock;

/// Bytes between two running counts. An export can be one line of megabytes, with thousands of findings on it.
const STRIDE: usize = 512;

/// How much text lies before an offset on its line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Column {
    pub characters: u32,
    pub utf16_units: u32,
}

impl Column {
    fn advanced_by(mut self, bytes: &[u8]) -> Self {
        for &byte in bytes {
            let starts_character = u32::from(byte & 0xC0 != 0x80);
            self.characters += starts_character;
            // A character of four bytes takes two units.
            self.utf16_units += starts_character + u32::from(byte >= 0xF0);
        }
        self
    }
}

/// Lines end with LF, CRLF or a lone CR, and count from 0.
#[derive(Debug)]
pub struct LineIndex {
    starts: Vec<u32>,
    length: u32,
    /// From the start of the text to each multiple of [`STRIDE`]. Only long lines need them.
    running_counts: OnceLock<Vec<Column>>,
}

impl LineIndex {
    pub fn new(text: &str) -> Self {
        let bytes = text.as_bytes();
        let ends = memchr::memchr2_iter(b'\n', b'\r', bytes).filter(|&at| !bytes[at..].starts_with(b"\r\n"));
        Self {
            starts: std::iter::once(0).chain(ends.map(|at| at as u32 + 1)).collect(),
            length: text.len() as u32,
            running_counts: OnceLock::new(),
        }
    }

    pub fn line_of(&self, offset: u32) -> u32 {
        self.starts.partition_point(|&start| start <= offset) as u32 - 1
    }

    /// `text` is the one that was indexed.
    pub fn column_of(&self, text: &str, offset: u32) -> Column {
        let (bytes, end) = (text.as_bytes(), text.floor_char_boundary(offset as usize));
        let start = self.range_of(self.line_of(offset)).start;
        if end - start <= 2 * STRIDE {
            return Column::default().advanced_by(&bytes[start..end]);
        }
        let counts = self.running_counts.get_or_init(|| {
            let mut counts = vec![Column::default()];
            for chunk in bytes.chunks(STRIDE) {
                counts.push(counts[counts.len() - 1].advanced_by(chunk));
            }
            counts
        });
        let [start, end] = [start, end].map(|at| counts[at / STRIDE].advanced_by(&bytes[at - at % STRIDE..at]));
        Column { characters: end.characters - start.characters, utf16_units: end.utf16_units - start.utf16_units }
    }

    /// With its line break. Empty past the last line.
    pub fn range_of(&self, line: u32) -> Range<usize> {
        let start = |line: usize| *self.starts.get(line).unwrap_or(&self.length) as usize;
        start(line as usize)..start(line as usize + 1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_of_line_break_counts_once() {
        let index = LineIndex::new("a\r\nb\rc\nd");
        assert_eq!([0, 2, 3, 5, 7, 8].map(|offset| index.line_of(offset)), [0, 0, 1, 2, 3, 3]);
        assert_eq!((index.range_of(0), index.range_of(3), index.range_of(9)), (0..3, 7..8, 8..8));
    }

    #[test]
    fn columns_on_a_long_line_are_those_of_a_plain_count() {
        let line = "aä€😀".repeat(400);
        let text = format!("ü\n{line}");
        let index = LineIndex::new(&text);
        for (at, _) in line.char_indices() {
            let (characters, utf16_units) =
                (line[..at].chars().count() as u32, line[..at].encode_utf16().count() as u32);
            assert_eq!(index.column_of(&text, 3 + at as u32), Column { characters, utf16_units });
        }
    }
}
