//! Describes a byte offset in a stylesheet as Sass does, for the errors and warnings that we add to a compiler's own.

use crate::scan::line_at;

/// Returns the offset at which the line that holds `offset` starts.
pub fn line_start(text: &str, offset: usize) -> usize {
    text[..offset]
        .rfind('\n')
        .map_or(0, |line_break| line_break + 1)
}

/// Returns the line that holds `offset`, without its line break.
pub fn line_around(text: &str, offset: usize) -> &str {
    let from_line_start = &text[line_start(text, offset)..];
    from_line_start.lines().next().unwrap_or_default()
}

/// Returns a stack trace whose one frame is `offset` in the stylesheet at `origin`,
/// such as `/src/a.scss 3:5  root stylesheet`.
pub fn trace_at(origin: &str, text: &str, offset: usize) -> String {
    let line = line_at(text, offset);
    let column = text[line_start(text, offset)..offset].chars().count() + 1;
    format!("{origin} {line}:{column}  root stylesheet\n")
}
