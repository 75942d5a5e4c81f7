//! Rewrites a value or a selector that is a list with commas and has comments in it.
//!
//! Such a list is edited entry by entry, so that each comment stays with its entry. The *source* is the
//! user's Sass, the *old* text is the CSS that it compiles to, and the *new* text is the wanted CSS.

use std::ops::Range;

use super::list_edit::{Commas, WantedEntry, edit_list};
use super::list_layout::ListLayout;
use super::{has_comments, has_expression, have_same_words, rewritten_by_words};
use crate::compile::splice;
use crate::scan::{Excerpt, split_at_commas};
use crate::update::finding::Reason;

/// A list in the source, and the entries of its old and its new CSS.
pub struct CommaList<'a> {
    layout: ListLayout<'a>,
    source: Vec<Excerpt<'a>>,
    old: Vec<Excerpt<'a>>,
    new: Vec<Excerpt<'a>>,
}

impl<'a> CommaList<'a> {
    /// Splits the three texts at their commas. Returns `None` unless the source has comments and
    /// several entries, each of which compiles to one old entry.
    pub fn split(source: &'a str, old: &'a str, new: &'a str) -> Option<Self> {
        if !has_comments(source) || has_comments(new) {
            return None;
        }
        let source_list = after_at_keyword(source);
        let entries = split_at_commas(source_list);
        let old = split_at_commas(after_at_keyword(old));
        let new = split_at_commas(after_at_keyword(new));
        if entries.len() < 2 || entries.len() != old.len() || new.is_empty() {
            return None;
        }
        let ranges: Vec<_> = entries.iter().map(|entry| entry.range()).collect();
        Some(Self {
            layout: ListLayout::read(source, source_list.range(), &ranges),
            source: entries,
            old,
            new,
        })
    }

    /// Returns the source, edited to compile to the new entries. `to_sass` spells new words.
    /// Fails if a computed entry would have to change or go.
    pub fn rewritten(&self, to_sass: &dyn Fn(&str) -> String) -> Result<String, Reason> {
        let mut wanted = Vec::new();
        for (new, old_position) in self.new.iter().zip(self.old_positions()) {
            let Some(position) = old_position else {
                wanted.push(WantedEntry::New(to_sass(new.text)));
                continue;
            };
            let source = self.source[position];
            let sass = rewritten_by_words(source.text, self.old[position].text, new.text, to_sass)?;
            wanted.push(WantedEntry::Old {
                position,
                changes: vec![(source.range(), sass)],
            });
        }

        let edited = edit_list(&self.layout, wanted, Commas::BetweenEntries);
        for removed in &edited.removed {
            let position = removed.position;
            if has_expression(self.source[position].text, self.old[position].text) {
                return Err(Reason::Computed);
            }
        }
        Ok(splice(self.layout.text, &edited.changes))
    }

    /// Returns, for each new entry, the position of the old entry that it comes from, or `None` if it is added.
    ///
    /// Equal entries are matched first. Any other new entry counts as an edit of the old entry in its own
    /// position, if that has no match. From `a, b, c` to `c, x, a, y`, the positions are 2, 1, 0 and `None`.
    fn old_positions(&self) -> Vec<Option<usize>> {
        let mut unused: Vec<usize> = (0..self.old.len()).collect();
        let mut positions = Vec::new();
        for new in &self.new {
            let equal = unused
                .iter()
                .position(|&old| have_same_words(self.old[old].text, new.text));
            positions.push(equal.map(|index| unused.remove(index)));
        }
        for (index, position) in positions.iter_mut().enumerate() {
            if position.is_none() && unused.contains(&index) {
                *position = Some(index);
            }
        }
        positions
    }
}

/// An entry that [`CommaList::rewritten`] takes out of its list.
pub struct DroppedEntry<'a> {
    /// The CSS that it compiled to.
    pub old: &'a str,
    /// Its text in the source, with its comments.
    pub range: Range<usize>,
}

/// Returns the entries that leave a list with comments when it is rewritten from `old` to `new`.
pub fn removed_entries<'a>(source: &'a str, old: &'a str, new: &'a str) -> Vec<DroppedEntry<'a>> {
    let Some(list) = CommaList::split(source, old, new) else {
        return Vec::new();
    };
    let staying_positions = list.old_positions();
    let mut dropped = Vec::new();
    for (position, entry) in list.layout.entries.iter().enumerate() {
        if !staying_positions.contains(&Some(position)) {
            dropped.push(DroppedEntry {
                old: list.old[position].text,
                range: entry.range_with_comments(),
            });
        }
    }
    dropped
}

/// Returns what follows a leading at-keyword such as `@media`, or all of a text that has none.
fn after_at_keyword(text: &str) -> Excerpt<'_> {
    let whole = Excerpt::whole(text);
    match text.find(' ') {
        Some(space) if text.starts_with('@') => whole.skip(space + 1),
        _ => whole,
    }
}
