//! Finds the edits that turn the old text of a Sass file into the new, each small enough to be undone by itself.
//!
//! A *hunk* is one such edit, with the lines that it covers in both texts. A report shows an edit in the *title* of
//! the entry that it has caused, as in "`$ink` from `#111` to `#222`".

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::compile::Syntax;
use crate::report::runs;
use crate::scan::{Statement, StatementKind, find_delimiter, scan_statements};

/// In a file with more edits than this, we do not look for the variable that each lies in. It would take too long.
const MOST_EDITS_TO_NAME: usize = 100;
/// How many bytes of edited lines a title can show.
const LONGEST_SHOWN: usize = 100;

/// One edit of a Sass file, as the title of a report's entry names it.
#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct SassEdit {
    pub file: String,
    /// Its line in the new text, counted from 1.
    pub line: usize,
    /// The variable in whose value it lies, with its `$`.
    pub variable: Option<String>,
    /// Whether `old` and `new` are that variable's whole value. If not, they are the edited lines.
    #[serde(rename = "is_whole")]
    pub is_whole_value: bool,
    /// It is empty if the edit only adds.
    pub old: String,
    /// It is empty if the edit only removes.
    pub new: String,
}

/// The lines that an edit takes out of the old text, and those that it puts in the new. They count from 0.
struct EditedLines {
    old: Range<usize>,
    new: Range<usize>,
}

/// An edit, with what it takes to undo it.
pub struct Hunk {
    pub edit: SassEdit,
    lines: EditedLines,
}

impl Hunk {
    /// Returns whether the edit is fit to be shown in a title. A change of one variable's whole value always is.
    /// Other edits must fit in full, since cutting them short could hide the part that matters.
    pub fn is_short(&self) -> bool {
        let SassEdit {
            is_whole_value,
            old,
            new,
            ..
        } = &self.edit;
        *is_whole_value || old.len().max(new.len()) <= LONGEST_SHOWN
    }

    /// Returns the file's new text with this one edit undone.
    pub fn undone(&self, old_text: &str, new_text: &str) -> String {
        let old_lines = lines_of(old_text);
        let mut lines = lines_of(new_text);
        let restored = &old_lines[self.lines.old.clone()];
        lines.splice(self.lines.new.clone(), restored.iter().copied());
        lines.join("\n")
    }
}

/// Returns the edits between two texts of the file with the name `file`, in order.
pub fn hunks(file: &str, old_text: &str, new_text: &str) -> Vec<Hunk> {
    let old_lines = lines_of(old_text);
    let new_lines = lines_of(new_text);
    let all_edited = edited_lines(&old_lines, &new_lines);
    // The statements serve only to name the variable that an edit lies in, such as a map of many lines. We do without
    // that name if there are too many edits to look up, or if the text cannot be scanned.
    let statements = if all_edited.len() > MOST_EDITS_TO_NAME {
        Vec::new()
    } else {
        scan_statements(new_text, Syntax::of_file(file.as_ref())).unwrap_or_default()
    };

    let mut hunks = Vec::new();
    for lines in all_edited {
        let mut edit = describe_edit(file, &old_lines, &new_lines, &lines);
        if edit.variable.is_none() && !statements.is_empty() {
            let offset = offset_of_line(&new_lines, lines.new.start);
            edit.variable = variable_around(offset, &statements, new_text).map(str::to_owned);
        }
        hunks.push(Hunk { edit, lines });
    }
    hunks
}

/// Splits a text at each line break, so that joining the lines gives the same text again.
fn lines_of(text: &str) -> Vec<&str> {
    text.split('\n').collect()
}

/// Returns the offset at which the line with this index starts.
fn offset_of_line(lines: &[&str], index: usize) -> usize {
    lines[..index].iter().map(|line| line.len() + 1).sum()
}

/// Diffs two texts, and returns the ranges of old and new lines that each edit covers.
///
/// A plain diff would make one edit of two variables that change on neighbouring lines. Here each is its own edit.
fn edited_lines(old_lines: &[&str], new_lines: &[&str]) -> Vec<EditedLines> {
    let mut edits = Vec::new();
    // `runs` is the diff. It splits both lists into runs of lines, each of which is either equal or changed.
    let line_runs = runs(old_lines, new_lines);
    for changed in line_runs.into_iter().filter(|run| run.is_change) {
        // A second diff of only the variables' names pairs each old assignment with its new one.
        let old_names = variable_names_or_lines(&old_lines[changed.old.clone()]);
        let new_names = variable_names_or_lines(&new_lines[changed.new.clone()]);
        for run in runs(&old_names, &new_names) {
            // The ranges of this second diff count from the start of `changed`.
            let old = shifted(run.old, changed.old.start);
            let new = shifted(run.new, changed.new.start);
            if run.is_change {
                edits.push(EditedLines { old, new });
                continue;
            }
            // These lines set the same variables on both sides, so each pair of them is an edit of its own.
            for (old_index, new_index) in old.zip(new) {
                edits.push(EditedLines {
                    old: old_index..old_index + 1,
                    new: new_index..new_index + 1,
                });
            }
        }
    }
    edits
}

/// Returns a range with `distance` added to both its ends.
fn shifted(range: Range<usize>, distance: usize) -> Range<usize> {
    range.start + distance..range.end + distance
}

/// Returns for each line the name of the variable that it sets, or the whole line if it sets none.
fn variable_names_or_lines<'a>(lines: &[&'a str]) -> Vec<&'a str> {
    let name_or_line = |line: &&'a str| match VariableLine::parse(line) {
        Some(variable) => variable.name,
        None => line,
    };
    lines.iter().map(name_or_line).collect()
}

/// Describes an edit: by the old and the new value if it changes just one variable, and else by its lines.
fn describe_edit(
    file: &str,
    old_lines: &[&str],
    new_lines: &[&str],
    edited: &EditedLines,
) -> SassEdit {
    let removed = code_lines(&old_lines[edited.old.clone()]);
    let added = code_lines(&new_lines[edited.new.clone()]);
    // Point at the first added line that is neither blank nor a comment, or else at the edit's start. Count from 1.
    let first_code_line = edited.new.clone().find(|&index| is_code(new_lines[index]));
    let line = first_code_line.unwrap_or(edited.new.start) + 1;
    let file = file.to_owned();
    match ValueChange::between(&removed, &added) {
        Some(change) => SassEdit {
            file,
            line,
            variable: Some(change.variable.to_owned()),
            is_whole_value: true,
            old: change.old.to_owned(),
            new: change.new.to_owned(),
        },
        None => SassEdit {
            file,
            line,
            variable: None,
            is_whole_value: false,
            old: on_one_line(&removed),
            new: on_one_line(&added),
        },
    }
}

/// Returns whether a line is neither blank nor a `//` comment.
fn is_code(line: &str) -> bool {
    let line = line.trim();
    !line.is_empty() && !line.starts_with("//")
}

/// Returns the lines that hold code, without their indentation.
fn code_lines<'a>(lines: &[&'a str]) -> Vec<&'a str> {
    let trimmed = lines.iter().map(|line| line.trim());
    trimmed.filter(|line| is_code(line)).collect()
}

/// Joins lines with spaces, and drops a `;` or a `,` at the end.
fn on_one_line(lines: &[&str]) -> String {
    lines.join(" ").trim_end_matches([';', ',']).to_owned()
}

/// Returns the name of the variable whose assignment spans `offset`, or `None` if that is inside no assignment.
/// For an offset on an inner line of `$sizes: (…)`, it is `$sizes`. `statements` are those of `text`.
fn variable_around<'a>(offset: usize, statements: &[Statement], text: &'a str) -> Option<&'a str> {
    let statement = statements
        .iter()
        .find(|statement| statement.head.start < offset && offset < statement.head.end)?;
    match statement.kind(text) {
        StatementKind::Assignment(assignment) => Some(assignment.variable),
        _ => None,
    }
}

/// A line that holds all of one `$name: value`: an assignment, or one setting of a `@use … with (…)`.
struct VariableLine<'a> {
    name: &'a str,
    /// The value without `!default`.
    value: &'a str,
    /// The value with its `!default`, if it has one.
    value_with_flag: &'a str,
}

impl<'a> VariableLine<'a> {
    /// Parses a line that holds one whole `$name: value`, such as `$gap: 1px !default; // Small`.
    /// The line may end in `;`, in `,` (as in `@use … with (…)`) or in neither. Any other line gives `None`.
    fn parse(line: &'a str) -> Option<Self> {
        let (name, after_colon) = line.trim().split_once(':')?;
        let name = name.trim();
        if !name.starts_with('$') || name.contains(' ') {
            return None;
        }
        // This skips strings, comments and brackets, and gives the end of the line if there is no `;`. It fails if a
        // bracket is left open, as on the first line of a long map.
        let semicolon = find_delimiter(after_colon, 0, b";").ok()?;
        let after_semicolon = after_colon
            .get(semicolon.offset + 1..)
            .unwrap_or_default()
            .trim();
        let is_comment = after_semicolon.starts_with('/');
        let has_more_code = !after_semicolon.is_empty() && !is_comment;

        let value_with_flag = after_colon[..semicolon.code_end]
            .trim()
            .trim_end_matches(',');
        let value = value_with_flag.trim_end_matches("!default").trim_end();
        if has_more_code || value.is_empty() {
            return None;
        }
        Some(Self {
            name,
            value,
            value_with_flag,
        })
    }

    /// Returns whether the line ends in `!default`.
    fn is_default(&self) -> bool {
        self.value != self.value_with_flag
    }
}

/// The old and the new value of one variable. A value is empty on a side that does not set the variable.
struct ValueChange<'a> {
    variable: &'a str,
    old: &'a str,
    new: &'a str,
}

impl<'a> ValueChange<'a> {
    /// Returns the variable and its two values, if an edit does nothing but change, remove or add one `$name: value`
    /// line. `$a: 1;` replaced by `$a: 2;` gives `$a`, `1` and `2`. A removed or added variable has one empty value.
    ///
    /// The values include `!default` only if the edit adds or removes that flag.
    fn between(removed: &[&'a str], added: &[&'a str]) -> Option<Self> {
        match (removed, added) {
            ([old_line], [new_line]) => {
                let old = VariableLine::parse(old_line)?;
                let new = VariableLine::parse(new_line)?;
                if old.name != new.name {
                    return None;
                }
                let variable = old.name;
                if old.is_default() == new.is_default() {
                    Some(Self {
                        variable,
                        old: old.value,
                        new: new.value,
                    })
                } else {
                    Some(Self {
                        variable,
                        old: old.value_with_flag,
                        new: new.value_with_flag,
                    })
                }
            }
            ([old_line], []) => {
                let old = VariableLine::parse(old_line)?;
                Some(Self {
                    variable: old.name,
                    old: old.value,
                    new: "",
                })
            }
            ([], [new_line]) => {
                let new = VariableLine::parse(new_line)?;
                Some(Self {
                    variable: new.name,
                    old: "",
                    new: new.value,
                })
            }
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_variable_is_an_edit_of_its_own() {
        let old = "$a: 1 !default; // x\n$b: 2;\n$m: (\n  k: 1,\n);\na { b: c; }";
        let new = "$a: 3 !default; // y\n$b: 4;\n$c: 5;\n$m: (\n  k: 2,\n);\n";
        let all = hunks("a.scss", old, new);
        let edits: Vec<_> = all
            .iter()
            .map(|Hunk { edit, .. }| (edit.line, edit.variable.as_deref(), &*edit.old, &*edit.new))
            .collect();
        assert_eq!(
            edits,
            [
                (1, Some("$a"), "1", "3"),
                (2, Some("$b"), "2", "4"),
                (3, Some("$c"), "", "5"),
                (5, Some("$m"), "k: 1", "k: 2"),
                (7, None, "a { b: c; }", "")
            ]
        );
        assert_eq!(all[1].undone(old, new), new.replace("$b: 4", "$b: 2"));
    }

    #[test]
    fn a_flag_that_comes_or_goes_is_part_of_the_edit() {
        let all = hunks(
            "a.scss",
            "$a: 1 !default;\n$b: 2;",
            "$a: 1;\n$b: 3 !default;",
        );
        let values: Vec<_> = all
            .iter()
            .map(|Hunk { edit, .. }| [&edit.old, &edit.new])
            .collect();
        assert_eq!(values, [["1 !default", "1"], ["2", "3 !default"]]);
    }
}
