//! Changes to stylesheets, for one compile. Users' files stay as they are.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

/// What to put in place of a range of a text.
pub type Change = (Range<usize>, String);

/// By its origin, each stylesheet's text and the changes to it. A later edit of the file cannot move those.
#[derive(Debug, Clone, Default)]
pub struct Edits(pub BTreeMap<String, (Arc<str>, Vec<Change>)>);

impl Edits {
    pub fn add(
        &mut self,
        origin: &str,
        text: &Arc<str>,
        changes: impl IntoIterator<Item = Change>,
    ) {
        for change in changes {
            self.0
                .entry(origin.to_owned())
                .or_insert_with(|| (Arc::clone(text), Vec::new()))
                .1
                .push(change);
        }
    }
}

/// A change that starts within another goes with the text that it was meant for.
pub fn splice<'a>(text: &str, changes: impl IntoIterator<Item = &'a Change>) -> String {
    let mut changes = Vec::from_iter(changes);
    changes
        .sort_by_key(|(range, _)| (range.start, !range.is_empty(), std::cmp::Reverse(range.end)));
    let (mut spliced, mut copied) = (String::with_capacity(text.len()), 0);
    for (range, other) in changes {
        if let Some(kept) = text.get(copied..range.start) {
            spliced.extend([kept, other]);
            copied = range.end;
        }
    }
    spliced + text.get(copied..).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::splice;

    #[test]
    fn an_insertion_stays_at_either_end_of_a_replacement_and_not_inside_it() {
        let changes = [
            (4..4, "d"),
            (2..3, "x"),
            (1..4, "c"),
            (2..2, "y"),
            (1..1, "a"),
            (1..1, "b"),
        ];
        assert_eq!(
            splice(
                "01234",
                &changes.map(|(range, text)| (range, text.to_owned()))
            ),
            "0abcd4"
        );
    }
}
