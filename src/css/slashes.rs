//! Forgives the spaces around a slash in a custom property.
//!
//! Sass 1 prints `a/b` where Sass 2 prints `a / b`. An expected custom property is written out as it was
//! typed, so no expectation could fit both versions if those spaces counted.

use super::cursor::{bare_url_end, piece_end};

/// Removes the spaces around the slashes of a custom property: `--a: b / c` becomes `--a: b/c`.
///
/// `declaration` is in its normal spelling. Strings, URLs and other declarations are left as they are.
pub fn with_tight_slashes(declaration: &str) -> String {
    if !declaration.starts_with("--") {
        return declaration.to_owned();
    }
    let mut tight = String::new();
    let mut previous_piece = "";
    let mut start = 0;
    while start < declaration.len() {
        let end = piece_or_url_end(declaration, start);
        let piece = &declaration[start..end];
        let is_beside_slash = previous_piece == "/" || declaration[end..].starts_with('/');
        if piece != " " || !is_beside_slash {
            tight.push_str(piece);
        }
        previous_piece = piece;
        start = end;
    }
    tight
}

/// Returns the end of the unquoted URL whose `(` is at `start`, or else of the one piece there.
fn piece_or_url_end(text: &str, start: usize) -> usize {
    if text[start..].starts_with('(')
        && let Some(end) = bare_url_end(text, start)
    {
        return end;
    }
    piece_end(text, start)
}
