//! The one place where a Sass file becomes text.

use std::io::ErrorKind;
use std::path::Path;

/// The file's clean text, or a message that names the file and the cause.
pub fn read_source(path: &Path) -> Result<String, String> {
    let cause = match std::fs::read(path) {
        Ok(bytes) => return source_of(path, bytes),
        Err(_) if path.is_dir() => "it is a directory, not a file".to_owned(),
        Err(error) if error.kind() == ErrorKind::NotFound => "no such file".to_owned(),
        Err(error) => error.to_string(),
    };
    Err(format!("Cannot read {}: {cause}.", path.display()))
}

/// The same, for content that has been read.
pub fn source_of(path: &Path, bytes: Vec<u8>) -> Result<String, String> {
    decode(bytes).map_err(|encoding| {
        format!(
            "Cannot read {}: it is saved as {encoding}. Sass reads only UTF-8; save it as that.",
            path.display()
        )
    })
}

/// Drops a byte-order mark and makes every line end in LF. sasso would take a file with CR endings
/// for one line, and so for one `//` comment with no tests.
pub fn clean_source(mut text: String) -> String {
    if text.starts_with('\u{feff}') {
        text.remove(0);
    }
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    if text.contains('\x0c') {
        text.split_inclusive('\n').map(with_comment_ended).collect()
    } else {
        text
    }
}

/// A form feed ends a `//` comment, but no line. So it becomes one only where code would be lost.
fn with_comment_ended(line: &str) -> String {
    match line.split_once("//") {
        Some((code, comment)) if comment.trim_end().contains('\x0c') => {
            format!("{code}//{}", comment.replace('\x0c', "\n"))
        }
        _ => line.to_owned(),
    }
}

fn decode(bytes: Vec<u8>) -> Result<String, String> {
    match bytes[..] {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => return Err("UTF-32".to_owned()),
        // With no mark, UTF-16 shows in the zero half of its first character.
        [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [0, _, ..] | [_, 0, ..] => {
            return Err("UTF-16".to_owned());
        }
        _ => {}
    }
    match String::from_utf8(bytes) {
        Ok(text) => Ok(clean_source(text)),
        Err(error) => {
            let (valid, rest) = error.as_bytes().split_at(error.utf8_error().valid_up_to());
            let line = valid.iter().filter(|&&byte| byte == b'\n').count() + 1;
            Err(format!(
                "Latin-1 or another legacy encoding (byte 0x{:02X} on line {line})",
                rest[0]
            ))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::decode;

    #[test]
    fn encodings_are_told_apart() {
        assert_eq!(decode(b"\xef\xbb\xbfa".to_vec()).unwrap(), "a");
        assert_eq!(decode(b"a\0b\0".to_vec()).unwrap_err(), "UTF-16");
        assert_eq!(decode(b"\xfe\xff\0a".to_vec()).unwrap_err(), "UTF-16");
        assert!(
            decode(b"a\n\xe9".to_vec())
                .unwrap_err()
                .contains("0xE9 on line 2")
        );
    }
}
