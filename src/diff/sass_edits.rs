//! The edits that turn the old Sass into the new, each as small as can be undone by itself.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::compile::Syntax;
use crate::report::runs;
use crate::scan::{head_end, scan};

/// With more, nobody looks for the variable that each lies in.
const MOST_PLACED: usize = 100;
const LONGEST_SHOWN: usize = 100;

#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct SassEdit {
    pub file: String,
    /// In the new text.
    pub line: usize,
    /// With its `$`.
    pub variable: Option<String>,
    /// Whether `old` and `new` are all of its value, and not some lines.
    pub is_whole: bool,
    pub old: String,
    pub new: String,
}

/// An edit, and the lines that it takes out and puts in.
pub struct Hunk {
    pub edit: SassEdit,
    old: Range<usize>,
    new: Range<usize>,
}

impl Hunk {
    /// Whether a title can show it. A longer one could hide anything.
    pub fn is_short(&self) -> bool {
        self.edit.is_whole || self.edit.old.len().max(self.edit.new.len()) <= LONGEST_SHOWN
    }

    /// The new text without it.
    pub fn undone(&self, old: &str, new: &str) -> String {
        let [old, new] = [old, new].map(|it| it.split('\n').collect::<Vec<_>>());
        [
            &new[..self.new.start],
            &old[self.old.clone()],
            &new[self.new.end..],
        ]
        .concat()
        .join("\n")
    }
}

/// The name and the value, if the line holds all of one `$name: value`.
fn assignment(line: &str) -> Option<(&str, &str)> {
    let (name, rest) = line
        .trim()
        .split_once(':')
        .filter(|(name, _)| name.starts_with('$') && !name.trim().contains(' '))?;
    let (stop, last) = head_end(rest, 0, b";").ok()?;
    let value = rest[..last]
        .trim()
        .trim_end_matches(',')
        .trim_end_matches("!default")
        .trim_end();
    let after = rest.get(stop + 1..).unwrap_or_default().trim();
    (!value.is_empty() && (after.is_empty() || after.starts_with('/')))
        .then_some((name.trim(), value))
}

pub fn hunks(file: &str, old_text: &str, new_text: &str) -> Vec<Hunk> {
    let [old, new] = [old_text, new_text].map(|it| it.split('\n').collect::<Vec<_>>());
    let mut ranges = Vec::new();
    for run in runs(&old, &new).into_iter().filter(|it| it.is_change) {
        // Two variables on neighbouring lines are two edits.
        let [one, other] = [&old[run.old.clone()], &new[run.new.clone()]].map(|lines| {
            lines
                .iter()
                .map(|&line| assignment(line).map_or(line, |it| it.0))
                .collect::<Vec<_>>()
        });
        for inner in runs(&one, &other) {
            let moved = |range: Range<usize>, by: usize| range.start + by..range.end + by;
            let (olds, news) = (
                moved(inner.old, run.old.start),
                moved(inner.new, run.new.start),
            );
            match inner.is_change {
                true => ranges.push((olds, news)),
                false => ranges.extend(
                    olds.zip(news)
                        .map(|(old, new)| (old..old + 1, new..new + 1)),
                ),
            }
        }
    }
    let statements = if ranges.len() > MOST_PLACED {
        Vec::new()
    } else {
        scan(new_text, Syntax::of_file(file.as_ref())).unwrap_or_default()
    };
    let hunk = |(olds, news): (Range<usize>, Range<usize>)| {
        let [before, after] = [&old[olds.clone()], &new[news.clone()]].map(|lines| {
            lines
                .iter()
                .map(|it| it.trim())
                .filter(|it| !it.is_empty() && !it.starts_with("//"))
                .collect::<Vec<_>>()
        });
        let whole = match (&before[..], &after[..]) {
            ([old], [new]) => assignment(old)
                .zip(assignment(new))
                .filter(|it| it.0.0 == it.1.0)
                .map(|(old, new)| (old.0, old.1, new.1)),
            ([old], []) => assignment(old).map(|it| (it.0, it.1, "")),
            ([], [new]) => assignment(new).map(|it| (it.0, "", it.1)),
            _ => None,
        };
        let round = || {
            let at: usize = new[..news.start]
                .iter()
                .take_while(|_| !statements.is_empty())
                .map(|it| it.len() + 1)
                .sum();
            statements
                .iter()
                .find(|it| it.head.start < at && at < it.head.end)?
                .assigned(new_text)
        };
        let variable = whole.map(|it| it.0).or_else(round).map(str::to_owned);
        let lines = |all: &[&str]| all.join(" ").trim_end_matches([';', ',']).to_owned();
        let (old_words, new_words) = whole.map_or_else(
            || (lines(&before), lines(&after)),
            |it| (it.1.to_owned(), it.2.to_owned()),
        );
        let skipped = new[news.clone()]
            .iter()
            .position(|it| after.first() == Some(&it.trim()))
            .unwrap_or_default();
        let edit = SassEdit {
            file: file.to_owned(),
            line: news.start + skipped + 1,
            variable,
            is_whole: whole.is_some(),
            old: old_words,
            new: new_words,
        };
        Hunk {
            edit,
            old: olds,
            new: news,
        }
    };
    ranges.into_iter().map(hunk).collect()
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
            .map(|Hunk { edit: it, .. }| (it.line, it.variable.as_deref(), &*it.old, &*it.new))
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
}
