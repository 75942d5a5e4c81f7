//! Reads Sass files as UTF-8 text with uniform line endings. sasso, our built-in compiler, relies on those.

use std::io::ErrorKind;
use std::path::Path;

use super::error::{ReadCause, ReadError};

const BYTE_ORDER_MARK: char = '\u{feff}';
const FORM_FEED: char = '\x0c';

/// Reads a Sass file, and returns its text with LF line endings and no byte-order mark.
pub fn read_source(path: &Path) -> Result<String, ReadError> {
    let cause = match std::fs::read(path) {
        Ok(bytes) => return source_of(path, bytes),
        Err(_) if path.is_dir() => ReadCause::Directory,
        Err(error) if error.kind() == ErrorKind::NotFound => ReadCause::Missing,
        Err(error) => ReadCause::Other(error.to_string()),
    };
    Err(ReadError::new(path, cause))
}

/// Turns the bytes of a Sass file into text, with LF line endings and no byte-order mark.
/// `path` serves only to name the file if the bytes are not UTF-8.
pub fn source_of(path: &Path, bytes: Vec<u8>) -> Result<String, ReadError> {
    match String::from_utf8(bytes) {
        Ok(text) => Ok(clean_source(text)),
        Err(error) => {
            let valid_bytes = &error.as_bytes()[..error.utf8_error().valid_up_to()];
            let line = valid_bytes.iter().filter(|&&byte| byte == b'\n').count() + 1;
            Err(ReadError::new(path, ReadCause::NotUtf8 { line }))
        }
    }
}

/// Drops a byte-order mark and makes every line end in LF.
///
/// sasso would take a file with CR endings for one line, and so for one `//` comment with no tests.
pub fn clean_source(mut text: String) -> String {
    if text.starts_with(BYTE_ORDER_MARK) {
        text.remove(0);
    }
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    // A form feed ends a `//` comment in Sass, but sasso does not know that.
    if text.contains(FORM_FEED) {
        text = text
            .split_inclusive('\n')
            .map(break_line_at_form_feed_in_comment)
            .collect();
    }
    text
}

/// Turns the form feeds after a line's `//` into line breaks, if code follows one of them.
///
/// In Sass a form feed ends a `//` comment, and sasso misses that. Other form feeds stay, since
/// Dart Sass does not count them when it numbers lines.
fn break_line_at_form_feed_in_comment(line: &str) -> String {
    match line.split_once("//") {
        Some((code, comment)) if comment.trim_end().contains(FORM_FEED) => {
            format!("{code}//{}", comment.replace(FORM_FEED, "\n"))
        }
        _ => line.to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decode(bytes: &[u8]) -> Result<String, ReadCause> {
        source_of(Path::new("a.scss"), bytes.to_vec()).map_err(|error| error.cause)
    }

    #[test]
    fn a_byte_order_mark_is_dropped() {
        assert_eq!(decode(b"\xef\xbb\xbfa").unwrap(), "a");
    }

    #[test]
    fn other_encodings_are_refused_at_their_first_bad_line() {
        assert_eq!(decode(b"\xfe\xff\0a"), Err(ReadCause::NotUtf8 { line: 1 }));
        assert_eq!(decode(b"a\0\xe9\0"), Err(ReadCause::NotUtf8 { line: 1 }));
        assert_eq!(decode(b"a\n\xe9"), Err(ReadCause::NotUtf8 { line: 2 }));
    }
}
