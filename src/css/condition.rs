//! Formats the parameters of at-rules in which the spaces around punctuation mean nothing, such as `@layer a,b` and
//! `@container (width>=1px)`, so that two spellings of them can be compared as text.

use super::cursor::char_or_literal_end;

/// Writes `text` with one space around each comparison and after each comma or colon, and with none
/// around a slash or just inside parentheses. `( a>=1 / 2 ),b` becomes `(a >= 1/2), b`.
pub fn write_evenly_spaced(out: &mut String, text: &str) {
    let text = text.trim_ascii();
    let mut had_space_in_source = false;
    let mut previous_needs_space_after = false;
    let mut start = 0;
    while let Some(&byte) = text.as_bytes().get(start) {
        if byte.is_ascii_whitespace() {
            had_space_in_source = true;
            start += 1;
            continue;
        }

        // First decide whether a space goes before this character.
        let is_comparison = matches!(byte, b'<' | b'>' | b'=');
        let is_space_required = previous_needs_space_after || is_comparison;
        let is_space_dropped =
            matches!(byte, b',' | b':' | b')' | b'/') || out.ends_with(['(', '/']);
        if is_space_required || (had_space_in_source && !is_space_dropped) {
            out.push(' ');
        }

        // Then copy the character. A `<=` or `>=`, a string, a comment and an escape are each copied whole.
        let is_two_character_comparison = is_comparison && text[start + 1..].starts_with('=');
        let end = if is_two_character_comparison {
            start + "<=".len()
        } else {
            char_or_literal_end(text, start)
        };
        out.push_str(&text[start..end]);
        had_space_in_source = false;
        previous_needs_space_after = is_comparison || matches!(byte, b',' | b':');
        start = end;
    }
}
