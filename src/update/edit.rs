//! What an update has decided: the edits to write, and the expectations to leave.

use std::collections::BTreeSet;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use serde::{Deserialize, Serialize};

use super::finding::{Reason, Rewrite};
use super::style::line_start;
use crate::report::runs;

/// Each is the number of a run, and of a test in it.
pub type Tests = BTreeSet<(usize, usize)>;

#[derive(Clone, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Edit {
    pub file: String,
    /// Of all the file's text, as it was read.
    pub digest: String,
    pub start: usize,
    pub before: String,
    pub after: String,
    /// The first that changes.
    pub line: usize,
    /// Each line that goes or comes, after a `-` or a `+`.
    pub lines: Vec<String>,
    pub tests: Tests,
}

#[derive(Clone, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Left {
    pub file: String,
    pub line: Option<usize>,
    pub reason: String,
    pub tests: Tests,
}

impl Left {
    pub fn new(file: String, line: Option<usize>, reason: &Reason, tests: Tests) -> Self {
        Self {
            file,
            line,
            reason: reason.text(),
            tests,
        }
    }
}

pub fn digest(text: &str) -> String {
    format!(
        "{} {:x}",
        text.len(),
        BuildHasherDefault::<DefaultHasher>::default().hash_one(text)
    )
}

impl Edit {
    /// The rewrites are in order.
    pub fn all<'a>(
        file: &str,
        text: &str,
        rewrites: impl Iterator<Item = (&'a Rewrite, Tests)>,
    ) -> Vec<Self> {
        let (digest, mut counted, mut first_line) = (digest(text), 0, 1);
        let edit = |(
            &Rewrite {
                start,
                ref before,
                ref after,
                ..
            },
            tests,
        )| {
            first_line += text[counted..start].matches('\n').count();
            counted = start;
            let rest = text[start + before.len()..]
                .split('\n')
                .next()
                .unwrap_or_default();
            let [old, new] = [before, after]
                .map(|it| [&text[line_start(text, start)..start], it, rest].concat());
            let [old, new] = [&old, &new].map(|it| it.split('\n').collect::<Vec<_>>());
            let changed: Vec<_> = runs(&old, &new)
                .into_iter()
                .filter(|it| it.is_change)
                .collect();
            let marked = |mark: char, lines: &[&str]| {
                lines
                    .iter()
                    .map(|it| format!("{mark}{it}"))
                    .collect::<Vec<_>>()
            };
            let lines = changed.iter().flat_map(|it| {
                [
                    marked('-', &old[it.old.clone()]),
                    marked('+', &new[it.new.clone()]),
                ]
            });
            let (file, digest, line) = (
                file.to_owned(),
                digest.clone(),
                first_line + changed.first().map_or(0, |it| it.old.start),
            );
            Self {
                file,
                digest,
                start,
                before: before.clone(),
                after: after.clone(),
                line,
                lines: lines.flatten().collect(),
                tests,
            }
        };
        rewrites.map(edit).collect()
    }
}
