//! Describes temporary changes to the text of stylesheets, which apply to one compile. The user's files stay as they
//! are.
//!
//! A stylesheet is known by its *origin*, which is its absolute path, or else its URL.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

/// A range of a text, and the text to put in its place. An empty range makes it an insertion.
pub type Change = (Range<usize>, String);

/// For each edited stylesheet, by its origin: the text that the changes refer to, and those changes.
/// The text is kept, so that the ranges stay right if the user saves the file in the meantime.
#[derive(Debug, Clone, Default)]
pub struct Edits(pub BTreeMap<String, (Arc<str>, Vec<Change>)>);

impl Edits {
    /// Adds changes to the stylesheet at `origin`, whose text is `text`. With no changes, it stays unedited.
    pub fn add(
        &mut self,
        origin: &str,
        text: &Arc<str>,
        changes: impl IntoIterator<Item = Change>,
    ) {
        let mut changes = changes.into_iter().peekable();
        if changes.peek().is_none() {
            return;
        }
        let text_and_changes_by_origin = &mut self.0;
        let (_text, known_changes) = text_and_changes_by_origin
            .entry(origin.to_owned())
            .or_insert_with(|| (Arc::clone(text), Vec::new()));
        known_changes.extend(changes);
    }

    /// Puts `text` in place of the whole stylesheet at `origin`, and drops any earlier changes to it.
    pub fn replace_text(&mut self, origin: &str, text: &str) {
        self.0.insert(origin.to_owned(), (text.into(), Vec::new()));
    }
}

/// Returns `text` with the changes made. Each is a byte range with its new text, and they may come in any order.
/// A change that starts inside a range which another change replaces is dropped.
pub fn splice<'a>(text: &str, changes: impl IntoIterator<Item = &'a Change>) -> String {
    let mut changes = Vec::from_iter(changes);
    // At one offset, insertions come first, in the order given, and then the longest replacement.
    changes.sort_by_key(|(range, _)| {
        let is_replacement = !range.is_empty();
        (range.start, is_replacement, Reverse(range.end))
    });

    let mut spliced = String::with_capacity(text.len());
    let mut copied_up_to = 0;
    for (range, replacement) in changes {
        let Some(unchanged) = text.get(copied_up_to..range.start) else {
            // This change starts inside a range that has already been replaced.
            continue;
        };
        spliced.push_str(unchanged);
        spliced.push_str(replacement);
        copied_up_to = range.end;
    }
    spliced.push_str(text.get(copied_up_to..).unwrap_or_default());
    spliced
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
