//! Rewrites a comma-separated value or selector that has comments in it, such as `a, /* Why. */ b`.
//!
//! Such a list is edited entry by entry, so that each comment stays with its entry. Three texts take part:
//! the *source* is the user's Sass, the *old* text is the CSS that it compiles to, and the *new* text is the CSS
//! that it should compile to. An entry is *computed* if it has a variable, a function call or arithmetic.

use std::ops::Range;

use super::list_edit::{Commas, WantedEntry, edit_list};
use super::list_layout::ListLayout;
use super::{has_comments, has_expression, have_same_tokens, rewritten_by_tokens};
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
    /// Splits the three texts at their commas, after any at-keyword such as `@media`.
    ///
    /// Returns `None` if the source has no comments to keep, is no list, or cannot be matched with the old CSS entry
    /// by entry. It also does if the new list is empty.
    pub fn split(source: &'a str, old: &'a str, new: &'a str) -> Option<Self> {
        // In a custom property, comments are part of the CSS. The new text then has its own, and none need keeping.
        let has_comments_to_keep = has_comments(source) && !has_comments(new);
        if !has_comments_to_keep {
            return None;
        }
        let source_list = after_at_keyword(source);
        let source_entries = split_at_commas(source_list);
        let old_entries = split_at_commas(after_at_keyword(old));
        let new_entries = split_at_commas(after_at_keyword(new));

        let is_list = source_entries.len() > 1;
        // The lengths differ if one entry, such as a variable, compiles to several.
        let entries_correspond = source_entries.len() == old_entries.len();
        if !is_list || !entries_correspond || new_entries.is_empty() {
            return None;
        }
        let ranges: Vec<_> = source_entries.iter().map(|entry| entry.range()).collect();
        Some(Self {
            // The layout records where the commas and the comments stand around each entry.
            layout: ListLayout::read(source, source_list.range(), &ranges),
            source: source_entries,
            old: old_entries,
            new: new_entries,
        })
    }

    /// Returns the source, edited to compile to the new entries. `to_sass` turns a piece of the new CSS into Sass.
    /// Fails if a computed entry would have to change or be removed.
    pub fn rewritten(&self, to_sass: &dyn Fn(&str) -> String) -> Result<String, Reason> {
        let wanted = self.wanted_entries(to_sass)?;
        let edited = edit_list(&self.layout, wanted, Commas::BetweenEntries);
        for removed in &edited.removed {
            let position = removed.position;
            let is_computed = has_expression(self.source[position].text, self.old[position].text);
            if is_computed {
                return Err(Reason::Computed);
            }
        }
        let whole_source = self.layout.text;
        Ok(splice(whole_source, &edited.changes))
    }

    /// Returns how each entry of the new CSS is to be written: as an edit of the source entry that it comes
    /// from, or else as new Sass. `to_sass` turns a piece of the new CSS into Sass.
    fn wanted_entries(&self, to_sass: &dyn Fn(&str) -> String) -> Result<Vec<WantedEntry>, Reason> {
        let mut wanted = Vec::new();
        for (new, old_position) in self.new.iter().zip(self.old_positions()) {
            let Some(position) = old_position else {
                wanted.push(WantedEntry::New(to_sass(new.text)));
                continue;
            };
            let source = self.source[position];
            let old = self.old[position];
            // Only the tokens that differ are replaced. This fails if one of them is computed.
            let sass = rewritten_by_tokens(source.text, old.text, new.text, to_sass)?;
            wanted.push(WantedEntry::Old {
                position,
                changes: vec![(source.range(), sass)],
            });
        }
        Ok(wanted)
    }

    /// Returns, for each new entry, the position of the old entry that it comes from, or `None` if it is added.
    ///
    /// Equal entries are matched first. Any other new entry counts as an edit of the old entry in its own
    /// position, if that has no match. From `a, b, c` to `c, x, a, y`, the positions are 2, 1, 0 and `None`.
    fn old_positions(&self) -> Vec<Option<usize>> {
        let mut unmatched_old: Vec<usize> = (0..self.old.len()).collect();
        let mut old_positions = Vec::new();
        for new in &self.new {
            let is_equal = |&position: &usize| have_same_tokens(self.old[position].text, new.text);
            match unmatched_old.iter().position(is_equal) {
                Some(index_in_unmatched) => {
                    let old_position = unmatched_old.remove(index_in_unmatched);
                    old_positions.push(Some(old_position));
                }
                None => old_positions.push(None),
            }
        }
        // A new entry without an equal takes the old entry in its own position, if that is still free.
        for (new_position, old_position) in old_positions.iter_mut().enumerate() {
            if old_position.is_none() && unmatched_old.contains(&new_position) {
                *old_position = Some(new_position);
            }
        }
        old_positions
    }
}

/// An entry that [`CommaList::rewritten`] takes out of its list.
pub struct DroppedEntry<'a> {
    /// The CSS that it compiled to.
    pub old: &'a str,
    /// Its text in the source, with its comments.
    pub range: Range<usize>,
}

/// Returns the entries of `source` that are dropped when its CSS changes from `old` to `new`.
/// The result is empty unless `source` is a list with comments.
pub fn removed_entries<'a>(source: &'a str, old: &'a str, new: &'a str) -> Vec<DroppedEntry<'a>> {
    let Some(list) = CommaList::split(source, old, new) else {
        return Vec::new();
    };
    // For each new entry, this has the position of the old entry that it comes from. Any other old entry is dropped.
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
