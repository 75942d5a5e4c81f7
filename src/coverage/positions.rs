//! Turns byte offsets into lines and columns as JavaScript counts them, in UTF-16 code units.
//!
//! The reports of coverage and of mutation are both read by JavaScript programs.

use line_index::{LineIndex, TextSize, WideEncoding};

/// Finds the line and the column of any offset in one text.
pub struct Positions(LineIndex);

/// A line and a column of a text.
pub struct LineAndColumn {
    /// The first line is 1.
    pub line: usize,
    /// How many UTF-16 code units stand before it on its line, so the first column is 0.
    pub column: usize,
}

impl Positions {
    /// Indexes the lines of `text`.
    pub fn new(text: &str) -> Self {
        Self(LineIndex::new(text))
    }

    /// Returns the line, counted from 1, and the column, counted from 0, of a byte offset. The offset must lie between
    /// two characters.
    pub fn locate(&self, offset: usize) -> LineAndColumn {
        let Self(index) = self;
        let in_bytes = index.line_col(TextSize::new(offset as u32));
        let column = match index.to_wide(WideEncoding::Utf16, in_bytes) {
            Some(in_utf16) => in_utf16.col,
            // The library could not convert the column, so the count in bytes is the best that we have.
            None => in_bytes.col,
        };
        LineAndColumn {
            line: in_bytes.line as usize + 1,
            column: column as usize,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_utf16_code_units() {
        let text = "a\né🎨b\n";
        let positions = Positions::new(text);
        let found = [0, text.find('b').unwrap(), text.len()]
            .map(|offset| positions.locate(offset))
            .map(|position| (position.line, position.column));
        assert_eq!(found, [(1, 0), (2, 3), (3, 0)]);
    }
}
