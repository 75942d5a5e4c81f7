//! Lays out the parameters of at-rules in which spaces round punctuation mean nothing, such as
//! `@layer a,b` and `@container (width>=1px)`.

use super::cursor::piece_end;

/// Writes `text` with one space around each comparison and after each comma or colon, and with none
/// around a slash or just inside parentheses. `( a>=1 / 2 ),b` becomes `(a >= 1/2), b`.
pub fn write_evenly_spaced(out: &mut String, text: &str) {
    let text = text.trim_ascii();
    let mut follows_space = false;
    let mut previous_needs_space = false;
    let mut start = 0;
    while let Some(&byte) = text.as_bytes().get(start) {
        if byte.is_ascii_whitespace() {
            follows_space = true;
            start += 1;
            continue;
        }

        let is_comparison = matches!(byte, b'<' | b'>' | b'=');
        let refuses_space = matches!(byte, b',' | b':' | b')' | b'/') || out.ends_with(['(', '/']);
        if previous_needs_space || is_comparison || (follows_space && !refuses_space) {
            out.push(' ');
        }

        let end = if is_comparison && text[start + 1..].starts_with('=') {
            start + "<=".len()
        } else {
            piece_end(text, start)
        };
        out.push_str(&text[start..end]);
        follows_space = false;
        previous_needs_space = is_comparison || matches!(byte, b',' | b':');
        start = end;
    }
}
