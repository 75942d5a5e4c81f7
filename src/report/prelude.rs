//! `additionalData` moves the lines of an entry file. This finds them again.

use serde::{Deserialize, Serialize};

use super::diff::runs;
use crate::compile::Entry;
use crate::engines::resolve::clean_source;

/// How many lines back a rewritten one is looked for.
const NEAREST: usize = 20;

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Prelude {
    origin: String,
    /// For each line that was compiled: the user's line, and how many columns stand before it.
    lines: Vec<Option<(usize, usize)>>,
}

impl Prelude {
    /// The origin of what the user's file does not have.
    pub const ORIGIN: &str = "additionalData";

    pub fn of(entry: &Entry) -> Option<Self> {
        let [own, compiled] = [entry.own_source.clone()?, entry.source.clone()?].map(clean_source);
        let [own, compiled] = [&own, &compiled].map(|text| text.split('\n').collect::<Vec<_>>());
        let mut lines = vec![None; compiled.len()];
        // Most often all of the file comes last, and the search for the shortest diff could pair other lines.
        let ends = own
            .iter()
            .rev()
            .zip(compiled.iter().rev())
            .take_while(|(own, compiled)| compiled.ends_with(**own))
            .count();
        let runs = if ends == own.len() {
            vec![(0..own.len(), 0..compiled.len())]
        } else {
            runs(&own, &compiled)
                .into_iter()
                .map(|it| (it.old, it.new))
                .collect()
        };
        for (old, new) in runs {
            // Each line goes with the last of those that are most like it.
            let mut end = new.end;
            for old in old.rev() {
                let likeness = |at: usize| {
                    if compiled[at].ends_with(own[old]) {
                        1.0
                    } else {
                        strsim::sorensen_dice(own[old], compiled[at])
                    }
                };
                let near = (new.start..end).rev().take(NEAREST);
                let exact = near.clone().find(|&at| {
                    compiled[at] == own[old]
                        || !own[old].is_empty() && compiled[at].ends_with(own[old])
                });
                let Some(at) = exact.or_else(|| {
                    near.filter(|&at| likeness(at) > 0.5)
                        .min_by(|one, other| likeness(*other).total_cmp(&likeness(*one)))
                }) else {
                    continue;
                };
                (lines[at], end) = (
                    Some((
                        old + 1,
                        compiled[at]
                            .strip_suffix(own[old])
                            .map_or(0, |it| it.chars().count()),
                    )),
                    at,
                );
            }
        }
        Some(Self {
            origin: entry.origin.clone(),
            lines,
        })
    }

    /// The origin, the line and the column that the user knows.
    pub fn in_users_text<'a>(
        &self,
        (origin, line, column): (&'a str, usize, usize),
    ) -> (&'a str, usize, usize) {
        match line.checked_sub(1).and_then(|it| *self.lines.get(it)?) {
            _ if origin != self.origin => (origin, line, column),
            Some((own, before)) if column > before => (origin, own, column - before),
            _ => (Self::ORIGIN, line, column),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_is_found_wherever_text_was_added() {
        let place = |compiled: &str, line, column| {
            let entry = Entry {
                own_source: Some("a\nb\nc".to_owned()),
                source: Some(compiled.to_owned()),
                ..Entry::default()
            };
            Some(
                Prelude::of(&entry)
                    .unwrap()
                    .in_users_text(("", line, column)),
            )
            .filter(|it| it.0.is_empty())
            .map(|it| (it.1, it.2))
        };
        assert_eq!(
            [(1, 1), (2, 1), (2, 3), (4, 1)].map(|it| place("a\nx;a\nb\nc", it.0, it.1)),
            [None, None, Some((1, 1)), Some((3, 1))]
        );
        assert_eq!(
            [1, 2, 3, 5].map(|line| place("a\nx\nb\nc\ny", line, 1)),
            [Some((1, 1)), None, Some((2, 1)), None]
        );
    }
}
