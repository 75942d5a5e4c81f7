//! Where the tokens that hide their contents end: strings, comments, escapes and bare URLs.
//!
//! Offsets are bytes. Every delimiter is ASCII, so the offsets returned lie between characters.

/// The end of the string that opens at `start`, unless its line ends first.
pub fn string_end(text: &str, start: usize) -> Option<usize> {
    let bytes = text.as_bytes();
    let mut at = start + 1;
    while let Some(&byte) = bytes.get(at) {
        match byte {
            b'\\' => at += 2,
            b'\n' => return None,
            _ if byte == bytes[start] => return Some(at + 1),
            _ => at += 1,
        }
    }
    None
}

pub fn starts_comment(text: &str, at: usize) -> bool {
    text.as_bytes()[at..].starts_with(b"/*")
}

pub fn comment_end(text: &str, start: usize) -> Option<usize> {
    text[start + 2..].find("*/").map(|at| start + at + 4)
}

/// The end of the backslash at `start` and the character that it escapes.
pub fn escape_end(text: &str, start: usize) -> usize {
    start + 1 + text[start + 1..].chars().next().map_or(0, char::len_utf8)
}

/// The end of an unquoted `url(…)`, if the parenthesis at `open` starts one.
pub fn bare_url_end(text: &str, open: usize) -> Option<usize> {
    let bytes = text.as_bytes();
    if !bytes[open.checked_sub(3)?..open].eq_ignore_ascii_case(b"url") {
        return None;
    }
    let mut at = skip_space(text, open + 1);
    if matches!(bytes.get(at), Some(b'"' | b'\'')) {
        return None;
    }
    while let Some(&byte) = bytes.get(at) {
        match byte {
            b'\\' => at += 2,
            b')' => return Some(at + 1),
            b'(' | b'\n' => return None,
            _ => at += 1,
        }
    }
    None
}

/// The end of the string, comment or escape at `start`, or else of the one character there.
pub fn unit_end(text: &str, start: usize) -> usize {
    match text.as_bytes()[start] {
        b'"' | b'\'' => string_end(text, start).unwrap_or(start + 1),
        b'/' if starts_comment(text, start) => comment_end(text, start).unwrap_or(text.len()),
        b'\\' => escape_end(text, start),
        _ => text.ceil_char_boundary(start + 1),
    }
}

/// The end of the run of characters and escapes from `start` that `accepts` allows.
pub fn run_end(text: &str, start: usize, accepts: impl Fn(u8) -> bool) -> usize {
    let mut at = start;
    while let Some(&byte) = text.as_bytes().get(at) {
        match byte {
            b'\\' => at = escape_end(text, at),
            _ if starts_comment(text, at) => break,
            _ if !byte.is_ascii() || accepts(byte) => at += 1,
            _ => break,
        }
    }
    at
}

pub fn name_end(text: &str, start: usize) -> usize {
    run_end(text, start, |byte| {
        byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'_')
    })
}

pub fn skip_space(text: &str, start: usize) -> usize {
    text.len() - text[start..].trim_ascii_start().len()
}
