//! Puts rewrites into a user's stylesheet. No other code writes to one.
//!
//! The rewrites were made for the file's clean text, which has no byte-order mark and ends its lines
//! with LF. This file carries them over to the text as it is saved, which keeps its mark and endings.
//!
//! A *rewrite* replaces the text of one expectation. A *digest* is a fingerprint of a clean text, which
//! shows whether the file has changed since the tests read it.

use std::io;
use std::path::Path;

use super::edit::{Edit, digest};
use super::locked_file::LockedFile;
use super::rewrite::{NewText, Rewrite, line_breaks};
use crate::engines::resolve::clean_source;

const BYTE_ORDER_MARK: char = '\u{feff}';

/// Why a stylesheet was not written. The report prints the message after the expectation's place.
#[derive(Debug, thiserror::Error)]
pub enum WriteError {
    #[error("the file has changed since it was read")]
    Changed,
    #[error("the file is read-only")]
    ReadOnly,
    /// Such a form feed is a line break in the clean text, and none in the saved text.
    #[error("the file has a form feed in a comment")]
    FormFeed,
    #[error("the file cannot be written: {0}")]
    Io(#[from] io::Error),
}

/// Writes edits, which must all be of one file and in the order of their places.
pub fn write_edits(edits: &[Edit]) -> Result<(), WriteError> {
    let Some(first) = edits.first() else {
        return Ok(());
    };
    let rewrites: Vec<Rewrite> = edits.iter().map(|edit| edit.rewrite.clone()).collect();
    write_rewrites(&first.file, &first.digest, &rewrites)?;
    Ok(())
}

/// Writes rewrites, in the order of their places, to a file whose clean text must still have
/// `expected_digest`. Returns the digest of the new text.
pub fn write_rewrites(
    file: &str,
    expected_digest: &str,
    rewrites: &[Rewrite],
) -> Result<String, WriteError> {
    let mut locked = LockedFile::open(Path::new(file))?;
    let saved = String::from_utf8(locked.read()?).map_err(|_| WriteError::Changed)?;
    let clean = clean_source(saved.clone());
    if digest(&clean) != expected_digest {
        return Err(WriteError::Changed);
    }
    let new_saved = rewrite_saved_text(&saved, &clean, rewrites)?;
    locked.overwrite(saved.as_bytes(), new_saved.as_bytes())?;
    Ok(digest(&clean_source(new_saved)))
}

/// Returns the saved text of a file with rewrites applied, whose offsets refer to its clean text.
fn rewrite_saved_text(
    saved: &str,
    clean: &str,
    rewrites: &[Rewrite],
) -> Result<String, WriteError> {
    let old_endings = line_endings(saved);
    if old_endings.len() != line_breaks(clean) {
        return Err(WriteError::FormFeed);
    }
    let new = apply_rewrites(clean, rewrites)?;

    let mut new_saved = String::with_capacity(saved.len());
    if saved.starts_with(BYTE_ORDER_MARK) {
        new_saved.push(BYTE_ORDER_MARK);
    }
    // Join the lines again, each with the ending of the old line that `line_ends` names for it.
    let mut lines = new.text.split('\n');
    new_saved.extend(lines.next());
    for (line, old_line) in lines.zip(new.line_ends) {
        // The file's last line has no ending to pass on, so the line before it stands in.
        let ending = match old_endings.get(old_line).or(old_endings.last()) {
            // After a lone CR, an LF would read as the second half of a CRLF.
            Some(&"\n") if new_saved.ends_with('\r') => "\r",
            Some(ending) => ending,
            None => "\n",
        };
        new_saved.extend([ending, line]);
    }
    Ok(new_saved)
}

/// Applies rewrites to the clean text of a file. The result says, for each of its lines, from which
/// line of the old file it takes its ending.
fn apply_rewrites(clean: &str, rewrites: &[Rewrite]) -> Result<NewText, WriteError> {
    let mut new = NewText::default();
    let mut copied_up_to = 0;
    let mut old_line = 0;
    for rewrite in rewrites {
        if rewrite.start < copied_up_to || clean.get(rewrite.range()) != Some(&rewrite.original) {
            return Err(WriteError::Changed);
        }
        let unchanged = &clean[copied_up_to..rewrite.start];
        let first_line = old_line + line_breaks(unchanged);
        new.text.push_str(unchanged);
        new.line_ends.extend(old_line..first_line);

        new.text.push_str(&rewrite.replacement.text);
        for line_in_expectation in &rewrite.replacement.line_ends {
            new.line_ends.push(first_line + line_in_expectation);
        }
        copied_up_to = rewrite.range().end;
        old_line = first_line + line_breaks(&rewrite.original);
    }
    let rest = &clean[copied_up_to..];
    new.text.push_str(rest);
    new.line_ends.extend(old_line..old_line + line_breaks(rest));
    Ok(new)
}

/// Returns the ending of each line that has one: CRLF, CR or LF.
fn line_endings(saved: &str) -> Vec<&'static str> {
    let mut endings = Vec::new();
    let mut bytes = saved.bytes().peekable();
    while let Some(byte) = bytes.next() {
        match (byte, bytes.peek()) {
            (b'\r', Some(b'\n')) => {
                bytes.next();
                endings.push("\r\n");
            }
            (b'\r', _) => endings.push("\r"),
            (b'\n', _) => endings.push("\n"),
            _ => {}
        }
    }
    endings
}

#[cfg(test)]
mod tests {
    use std::fs;
    use std::ops::Range;

    use super::*;

    /// Makes a rewrite of a whole text from changes to it.
    fn rewrite(clean: &str, changes: &[(Range<usize>, &str)]) -> Rewrite {
        let owned = |(range, new): &(Range<usize>, &str)| (range.clone(), (*new).to_owned());
        Rewrite::of(clean, 0..clean.len(), |_| {
            Ok(changes.iter().map(owned).collect())
        })
        .unwrap()
    }

    fn saved_after(saved: &str, changes: &[(Range<usize>, &str)]) -> String {
        let clean = clean_source(saved.to_owned());
        rewrite_saved_text(saved, &clean, &[rewrite(&clean, changes)]).unwrap()
    }

    #[test]
    fn each_line_keeps_its_end() {
        let saved = saved_after("\u{feff}a\r\nb\nc\rd", &[(0..1, "x\ny"), (7..7, "\ne")]);
        assert_eq!(saved, "\u{feff}x\r\ny\r\nb\nc\rd\re");
    }

    #[test]
    fn the_edit_decides_which_of_two_equal_lines_goes() {
        assert_eq!(saved_after("a\r\na\nz", &[(0..2, "")]), "a\nz");
        assert_eq!(saved_after("a\r\na\nz", &[(2..4, "")]), "a\r\nz");
    }

    #[test]
    fn two_endings_never_merge_into_one() {
        assert_eq!(saved_after("a\rb\nz", &[(2..3, "")]), "a\r\rz");
    }

    #[test]
    fn a_file_that_differs_from_what_was_read_is_not_written() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.scss");
        let rewrites = [rewrite("a 1", &[(2..3, "2")])];
        for newer in ["a 1 ", "a 3", "a"] {
            fs::write(&path, newer).unwrap();
            let outcome = write_rewrites(path.to_str().unwrap(), &digest("a 1"), &rewrites);
            assert!(matches!(outcome, Err(WriteError::Changed)));
            assert_eq!(fs::read_to_string(&path).unwrap(), newer);
        }
    }
}
