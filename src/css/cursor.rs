//! Steps through CSS text. It finds the ends of names, and of the literals whose content must not be taken for
//! punctuation: strings, comments, escapes and unquoted URLs.
//!
//! Offsets are in bytes, and an "end" is the offset just after the last character. Every delimiter is ASCII, so the
//! offsets returned lie between characters.

/// Returns the end of the string that opens at `start`, or `None` if its line ends first.
pub fn string_end(text: &str, start: usize) -> Option<usize> {
    let bytes = text.as_bytes();
    let quote = bytes[start];
    let mut offset = start + 1;
    while let Some(&byte) = bytes.get(offset) {
        match byte {
            // Skip the escaped character too, which may be a quote.
            b'\\' => offset += 2,
            b'\n' => return None,
            _ if byte == quote => return Some(offset + 1),
            _ => offset += 1,
        }
    }
    None
}

/// Returns whether a `/*` stands at `offset`.
pub fn starts_comment(text: &str, offset: usize) -> bool {
    text.as_bytes()[offset..].starts_with(b"/*")
}

/// Returns the end of the comment that opens at `start`, or `None` if it is never closed.
pub fn comment_end(text: &str, start: usize) -> Option<usize> {
    let content_start = start + "/*".len();
    let content_length = text[content_start..].find("*/")?;
    Some(content_start + content_length + "*/".len())
}

/// Returns the end of the backslash at `start` and the character that it escapes.
pub fn escape_end(text: &str, start: usize) -> usize {
    let after_backslash = start + 1;
    match text[after_backslash..].chars().next() {
        Some(escaped) => after_backslash + escaped.len_utf8(),
        // The backslash is the last character of the text.
        None => after_backslash,
    }
}

/// Returns the end of an unquoted URL such as `url(a.png)`, given the offset of its `(`.
///
/// Returns `None` if the parenthesis does not follow `url`, if the address is quoted, or if another `(` or the end of
/// the line comes before the `)`.
pub fn unquoted_url_end(text: &str, open_parenthesis: usize) -> Option<usize> {
    let bytes = text.as_bytes();
    let name_start = open_parenthesis.checked_sub("url".len())?;
    if !bytes[name_start..open_parenthesis].eq_ignore_ascii_case(b"url") {
        return None;
    }
    let mut offset = skip_space(text, open_parenthesis + 1);
    if matches!(bytes.get(offset), Some(b'"' | b'\'')) {
        return None;
    }
    while let Some(&byte) = bytes.get(offset) {
        match byte {
            // Skip the escaped character too, which may be a `)`.
            b'\\' => offset += 2,
            b')' => return Some(offset + 1),
            b'(' | b'\n' => return None,
            _ => offset += 1,
        }
    }
    None
}

/// Returns the end of the whole string, comment or escape that starts at `start`, or else of the one character there.
/// A loop that advances with this never takes the content of a string or a comment for punctuation.
///
/// The quote of an unclosed string counts as a plain character, and an unclosed comment runs to the end of `text`.
pub fn char_or_literal_end(text: &str, start: usize) -> usize {
    match text.as_bytes()[start] {
        b'"' | b'\'' => string_end(text, start).unwrap_or(start + 1),
        b'/' if starts_comment(text, start) => comment_end(text, start).unwrap_or(text.len()),
        b'\\' => escape_end(text, start),
        _ => text.ceil_char_boundary(start + 1),
    }
}

/// Advances from `start` while `accepts` allows each ASCII character, and returns the offset at which it stops.
///
/// As in a CSS name, escapes and characters outside ASCII are always allowed. A comment always stops it.
pub fn skip_while(text: &str, start: usize, accepts: impl Fn(u8) -> bool) -> usize {
    let mut offset = start;
    while let Some(&byte) = text.as_bytes().get(offset) {
        match byte {
            b'\\' => offset = escape_end(text, offset),
            _ if starts_comment(text, offset) => break,
            _ if !byte.is_ascii() || accepts(byte) => offset += 1,
            _ => break,
        }
    }
    offset
}

/// Returns the end of the identifier at `start`, or `start` if there is none.
pub fn name_end(text: &str, start: usize) -> usize {
    skip_while(text, start, |byte| {
        byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'_')
    })
}

/// Returns the first offset from `start` that is not white space.
pub fn skip_space(text: &str, start: usize) -> usize {
    text.len() - text[start..].trim_ascii_start().len()
}
