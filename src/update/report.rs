//! Formats the report of `--update`: which expectations of Sass tests it has rewritten, and which it has not.
//!
//! An *edit* is the rewrite of one expectation, with its changed lines marked by `-` and `+` as in a diff.
//! An expectation is *left* if it fails and has not been rewritten.

use std::collections::BTreeSet;
use std::path::Path;

use super::edit::{Edit, LeftExpectation};
use crate::patterns::{real_path, relative};
use crate::report::{Colour, count, cut, printable};

/// How many changed lines of one edit the closing report shows.
const MAX_BRIEF_LINES: usize = 6;

/// How much of an edit is shown.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Extent {
    /// Every changed line in full, for a user who is asked to accept the edit.
    Whole,
    /// The first few changed lines, each cut to a readable width.
    Brief,
}

/// Prints the parts of an update's report.
pub struct UpdatePrinter<'a> {
    /// The folder from which files are named.
    pub cwd: &'a Path,
    pub has_colour: bool,
}

impl UpdatePrinter<'_> {
    /// Returns the closing report: a block of text for each file that has changed, and one for the
    /// expectations that are left.
    pub fn blocks(&self, written: &[Edit], left: &[LeftExpectation]) -> Vec<String> {
        let mut blocks: Vec<String> = written
            .chunk_by(|edit, next| edit.file == next.file)
            .map(|edits| self.updated_file(edits))
            .collect();
        if !left.is_empty() {
            blocks.push(self.not_updated(left));
        }
        blocks
    }

    /// Returns an edit as text: its file and line, and below that the lines that it removes and adds.
    /// With `Extent::Brief`, only the first few lines are shown, followed by a count of the rest.
    pub fn edit(&self, edit: &Edit, extent: Extent) -> String {
        let shown_count = match extent {
            Extent::Whole => edit.lines.len(),
            Extent::Brief => edit.lines.len().min(MAX_BRIEF_LINES),
        };
        let (shown, hidden) = edit.lines.split_at(shown_count);
        let indent = common_indent(shown);

        let mut text = format!("  {}:{}", self.file_name(&edit.file), edit.line);
        for line in shown {
            text.push_str("\n    ");
            text.push_str(&self.changed_line(line, indent, extent));
        }
        if !hidden.is_empty() {
            text.push_str("\n    and ");
            text.push_str(&count(hidden.len(), "more line"));
        }
        text
    }

    /// Returns a changed line, which starts with `-` or `+`, in red or green and with `indent`
    /// bytes of its indentation removed.
    fn changed_line(&self, line: &str, indent: usize, extent: Extent) -> String {
        let (mark, code) = line.split_at(1);
        // A blank line may be shorter than the indentation. `printable` spells out any control characters.
        let code = printable(code.get(indent..).unwrap_or_default());
        let code = match extent {
            Extent::Whole => code.into_owned(),
            // A brief report shortens a long line.
            Extent::Brief => cut(&code),
        };
        let colour = match mark {
            "-" => Colour::Red,
            _ => Colour::Green,
        };
        colour.paint(format!("{mark} {code}").trim_end(), self.has_colour)
    }

    /// Returns the paragraph that lists the edits written to one file. `edits` is never empty.
    fn updated_file(&self, edits: &[Edit]) -> String {
        let how_many = count(edits.len(), "expectation");
        let mut text = format!("Updated {how_many} in {}:", self.file_name(&edits[0].file));
        for edit in edits {
            text.push('\n');
            text.push_str(&self.edit(edit, Extent::Brief));
        }
        text
    }

    /// Returns the paragraph that lists the failing expectations which were not rewritten, each with the reason.
    /// They are sorted by file and line, and duplicates are dropped.
    fn not_updated(&self, left: &[LeftExpectation]) -> String {
        let sorted: BTreeSet<_> = left
            .iter()
            .map(|entry| (self.file_name(&entry.file), entry.line, &entry.reason))
            .collect();
        let mut text = Colour::Yellow.paint("Not updated:", self.has_colour);
        for (file, line, reason) in sorted {
            let place = match line {
                Some(line) => format!("{file}:{line}"),
                None => file,
            };
            text.push_str(&format!("\n  {place}: {}", printable(reason)));
        }
        text
    }

    /// Returns the name under which the report shows a file: its path from the working directory.
    fn file_name(&self, file: &str) -> String {
        let path = Path::new(file);
        // Sass that was passed in as a string has no absolute path.
        if !path.is_absolute() {
            return "<source string>".to_owned();
        }
        printable(&relative(&real_path(self.cwd), path)).into_owned()
    }
}

/// Returns how many bytes of indentation all the changed lines share, after their `-` or `+`.
/// Blank lines do not count.
fn common_indent(changed_lines: &[String]) -> usize {
    changed_lines
        .iter()
        .map(|line| &line[1..])
        .filter(|code| !code.trim().is_empty())
        .map(|code| code.len() - code.trim_ascii_start().len())
        .min()
        .unwrap_or_default()
}
