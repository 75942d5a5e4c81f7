//! Lays out the parameters of at-rules in which spaces round punctuation mean nothing: `@layer a,b`
//! and `@container (width>=1px)`.

use super::cursor::unit_end;

pub fn write_evenly_spaced(out: &mut String, text: &str) {
    let text = text.trim_ascii();
    let (mut at, mut has_space, mut wants_space) = (0, false, false);
    while let Some(&byte) = text.as_bytes().get(at) {
        let is_comparison = matches!(byte, b'<' | b'>' | b'=');
        let end = if is_comparison && text[at + 1..].starts_with('=') {
            at + 2
        } else {
            unit_end(text, at)
        };
        let piece = &text[at..end];
        at = end;
        if byte.is_ascii_whitespace() {
            has_space = true;
            continue;
        }
        let is_tight = matches!(byte, b',' | b':' | b')' | b'/') || out.ends_with(['(', '/']);
        if wants_space || is_comparison || (has_space && !is_tight) {
            out.push(' ');
        }
        out.push_str(piece);
        (has_space, wants_space) = (false, is_comparison || matches!(byte, b',' | b':'));
    }
}
