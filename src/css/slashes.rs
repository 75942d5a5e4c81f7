//! Removes the spaces around a slash in a custom property, so that they do not count when CSS is compared.
//!
//! Sass 1 prints `a/b` where Sass 2 prints `a / b`. A custom property in a test's expected CSS is output just as it
//! was typed, so no expectation could fit both versions if those spaces counted.

use super::cursor::{char_or_literal_end, unquoted_url_end};

/// Removes the spaces around the slashes of a custom property: `--a: b / c` becomes `--a: b/c`.
///
/// `declaration` must already be formatted, with single spaces. Strings, URLs and other declarations are left as they
/// are.
pub fn with_tight_slashes(declaration: &str) -> String {
    if !declaration.starts_with("--") {
        return declaration.to_owned();
    }
    let mut tight = String::new();
    let mut previous_piece = "";
    let mut start = 0;
    while start < declaration.len() {
        // A piece is one character, or a whole string, comment, escape or URL.
        let end = next_piece_end(declaration, start);
        let piece = &declaration[start..end];
        let is_beside_slash = previous_piece == "/" || declaration[end..].starts_with('/');
        let is_dropped = piece == " " && is_beside_slash;
        if !is_dropped {
            tight.push_str(piece);
        }
        previous_piece = piece;
        start = end;
    }
    tight
}

/// Returns the offset after the piece of text at `start`. A piece is a whole string, comment or escape, the
/// parentheses of an unquoted `url(a/b)` with their content, or else one character.
fn next_piece_end(text: &str, start: usize) -> usize {
    if text[start..].starts_with('(')
        && let Some(end) = unquoted_url_end(text, start)
    {
        return end;
    }
    char_or_literal_end(text, start)
}
