//! Puts rewrites into a user's stylesheet. No other code writes to one.
//!
//! A *rewrite* replaces the text of one expectation. Its offsets refer to the file's *clean* text, which has no
//! byte-order mark and ends its lines with LF. The *saved* text is what is on the disk, and this file keeps
//! its byte-order mark and its line endings.
//!
//! A *digest* is a hash of a clean text, which shows whether the file has changed since the tests read it.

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

/// Writes edits to the disk. They must all be for one file, and in source order.
pub fn write_edits(edits: &[Edit]) -> Result<(), WriteError> {
    let Some(first) = edits.first() else {
        return Ok(());
    };
    let rewrites: Vec<Rewrite> = edits.iter().map(|edit| edit.rewrite.clone()).collect();
    write_rewrites(&first.file, &first.digest, &rewrites)?;
    Ok(())
}

/// Applies `rewrites`, which are in source order, to the file at the path `file`, and returns the digest of its
/// new text. Fails with `WriteError::Changed` unless its clean text still has `expected_digest`.
pub fn write_rewrites(
    file: &str,
    expected_digest: &str,
    rewrites: &[Rewrite],
) -> Result<String, WriteError> {
    let mut locked = LockedFile::open(Path::new(file))?;
    // The file was valid UTF-8 when the tests read it, so anything else means that it has changed.
    let saved = String::from_utf8(locked.read()?).map_err(|_| WriteError::Changed)?;
    let clean = clean_source(saved.clone());
    if digest(&clean) != expected_digest {
        return Err(WriteError::Changed);
    }
    let new_saved = rewrite_saved_text(&saved, &clean, rewrites)?;
    locked.overwrite(saved.as_bytes(), new_saved.as_bytes())?;
    Ok(digest(&clean_source(new_saved)))
}

/// Applies `rewrites` to a file's text, and returns the text to save, with the byte-order mark and the
/// line endings that the file had. `saved` and `clean` are the two forms of its present text.
fn rewrite_saved_text(
    saved: &str,
    clean: &str,
    rewrites: &[Rewrite],
) -> Result<String, WriteError> {
    let old_endings = line_endings(saved);
    // Cleaning turns a form feed into a line break, and the lines of the two texts then do not match up.
    if old_endings.len() != line_breaks(clean) {
        return Err(WriteError::FormFeed);
    }
    let new_clean = apply_rewrites(clean, rewrites)?;

    let mut new_saved = String::with_capacity(saved.len());
    if saved.starts_with(BYTE_ORDER_MARK) {
        new_saved.push(BYTE_ORDER_MARK);
    }
    push_with_old_endings(&mut new_saved, &new_clean, &old_endings);
    Ok(new_saved)
}

/// Appends the text of `new` to `output`, with each LF replaced by the line ending that the file had there.
///
/// `old_endings` has the ending of each old line. `new.line_ends` has, for each LF, an index into those.
fn push_with_old_endings(output: &mut String, new: &NewText, old_endings: &[&str]) {
    let mut lines = new.text.split('\n');
    output.push_str(lines.next().unwrap_or_default());
    for (line, &old_line) in lines.zip(&new.line_ends) {
        // The old file's last line has no ending of its own, so it borrows the ending of the line before it.
        let old_ending = old_endings.get(old_line).or(old_endings.last());
        let ending = match old_ending {
            // An LF right after a CR would merge with it into one CRLF, and lose a line. So we write another CR.
            Some(&"\n") if output.ends_with('\r') => "\r",
            Some(ending) => ending,
            // The old file had no line break at all.
            None => "\n",
        };
        output.push_str(ending);
        output.push_str(line);
    }
}

/// Applies `rewrites`, which are in source order, to the clean text of a file. Fails if two rewrites overlap, or if
/// the text is not what one of them expects.
///
/// Besides the new text, the result has `line_ends`: for each line break in the new text, the number of the old line
/// whose ending (LF, CRLF or CR) it should get when the file is saved.
fn apply_rewrites(clean: &str, rewrites: &[Rewrite]) -> Result<NewText, WriteError> {
    let mut new = NewText::default();
    let mut copied_up_to = 0;
    // The number of the old line on which `copied_up_to` lies.
    let mut old_line = 0;
    for rewrite in rewrites {
        let overlaps_previous = rewrite.start < copied_up_to;
        let has_expected_text = clean.get(rewrite.range()) == Some(&rewrite.original);
        if overlaps_previous || !has_expected_text {
            return Err(WriteError::Changed);
        }
        // Copy the text before the rewrite. Each of its lines keeps its own ending.
        let unchanged = &clean[copied_up_to..rewrite.start];
        let first_rewritten_line = old_line + line_breaks(unchanged);
        new.text.push_str(unchanged);
        new.line_ends.extend(old_line..first_rewritten_line);

        // Add the replacement. Its own `line_ends` count from the first line of the expectation.
        new.text.push_str(&rewrite.replacement.text);
        for line_in_expectation in &rewrite.replacement.line_ends {
            new.line_ends
                .push(first_rewritten_line + line_in_expectation);
        }
        copied_up_to = rewrite.range().end;
        old_line = first_rewritten_line + line_breaks(&rewrite.original);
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
