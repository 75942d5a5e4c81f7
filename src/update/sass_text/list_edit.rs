//! Removes, adds and reorders the entries of a map, a list or a selector list in Sass source.
//!
//! An entry takes its comments along when it is moved or removed. The exception is a comment on a line of
//! its own above a removed entry: it may be the heading of a group, so it stays.
//!
//! The `layout` of the old list has the byte ranges of each entry's code, comments and white space. The *wanted*
//! entries are those of the new list: each is new Sass, or an old entry given by its position. The new list is
//! written from left to right into a `Patch`, which turns it into `Change`s: byte ranges with their new text.

use std::ops::Range;

use super::comments::{comments_in_gap, is_line_comment};
use super::list_layout::{EntryLayout, ListLayout};
use crate::compile::{Change, splice};
use crate::update::rewrite::line_breaks;
use crate::update::style::line_break_at;

/// An entry of the list as it should be after the edit.
pub enum WantedEntry {
    /// The old entry at `position`, with `changes` made inside it.
    Old {
        position: usize,
        changes: Vec<Change>,
    },
    /// A new entry, as Sass.
    New(String),
}

impl WantedEntry {
    /// Returns the position that the entry had in the old list, unless it is new.
    pub fn old_position(&self) -> Option<usize> {
        match self {
            Self::Old { position, .. } => Some(*position),
            Self::New(_) => None,
        }
    }

    /// Returns whether it is an old entry that keeps its text.
    pub fn is_unchanged(&self) -> bool {
        matches!(self, Self::Old { changes, .. } if changes.is_empty())
    }
}

/// Which entries are followed by a comma.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Commas {
    /// None is, in a list with spaces.
    Never,
    BetweenEntries,
    AfterEachEntry,
}

/// The outcome of editing a list.
pub struct EditedList {
    pub changes: Vec<Change>,
    /// The entries that go, in order.
    pub removed: Vec<RemovedEntry>,
}

/// An old entry that the edited list no longer has.
pub struct RemovedEntry {
    pub position: usize,
    /// Its text in the source, with its comments.
    pub range: Range<usize>,
}

/// Returns the changes that give the list in `layout` the `wanted` entries, of which there is at least one.
pub fn edit_list(layout: &ListLayout, wanted: Vec<WantedEntry>, commas: Commas) -> EditedList {
    let mut is_removed = vec![true; layout.entries.len()];
    for entry in &wanted {
        if let WantedEntry::Old { position, .. } = entry {
            is_removed[*position] = false;
        }
    }
    let mut removed = Vec::new();
    for (position, entry) in layout.entries.iter().enumerate() {
        if is_removed[position] {
            let range = entry.range_with_comments();
            removed.push(RemovedEntry { position, range });
        }
    }

    let mut writer = ListWriter {
        layout,
        is_removed,
        output: Patch::new(layout.text, layout.range.start),
        is_in_line_comment: false,
    };
    writer.write_list(wanted, commas);
    EditedList {
        changes: writer.output.finish(layout.range.end),
        removed,
    }
}

/// Writes the edited list from left to right.
struct ListWriter<'a> {
    layout: &'a ListLayout<'a>,
    /// For each old entry, whether it goes.
    is_removed: Vec<bool>,
    output: Patch<'a>,
    /// Whether the output ends with a `//` comment, so that a line break must come next.
    is_in_line_comment: bool,
}

impl ListWriter<'_> {
    /// Writes all that stands between the list's brackets: the `wanted` entries, with their commas and comments.
    fn write_list(&mut self, wanted: Vec<WantedEntry>, commas: Commas) {
        // First come the comments after the opening bracket, and those above any removed entries at the list's start.
        self.copy_comments(self.layout.opening_comments.clone());
        self.keep_comments_above_removed(0);

        let count = wanted.len();
        for (index, entry) in wanted.into_iter().enumerate() {
            let is_last = index + 1 == count;
            let comma = match commas {
                Commas::AfterEachEntry => ",",
                Commas::BetweenEntries if !is_last => ",",
                Commas::BetweenEntries | Commas::Never => "",
            };
            self.write_space(&self.space_before(&entry, index));
            self.write_entry(entry, comma);
        }
        self.write_end_of_list();
    }

    /// Copies `layout.closing`: the white space and comments between the last entry and the closing bracket.
    fn write_end_of_list(&mut self) {
        let layout = self.layout;
        let has_line_break = layout.text[layout.closing.clone()].contains('\n');
        if self.is_in_line_comment && !has_line_break {
            // The output ends in a `//` comment, which would swallow the bracket. Write a line break instead,
            // indented like the line on which the list starts.
            let line_break = line_break_at(layout.text, layout.range.start);
            self.output.push(&line_break);
        } else {
            self.output.copy(layout.closing.clone());
        }
    }

    /// Writes one entry, followed by `comma`, which may be empty. An old entry brings its own comments, and is
    /// followed by any heading comments of the removed entries that came directly after it.
    fn write_entry(&mut self, entry: WantedEntry, comma: &str) {
        match entry {
            WantedEntry::New(sass) => self.output.push(&(sass + comma)),
            WantedEntry::Old { position, changes } => {
                let old = &self.layout.entries[position];
                // The comments before the entry, its code, and anything else up to its old comma.
                let up_to_comma = old.comments_before.start..old.before_comma.end;
                // `changes` are edits inside the entry, such as a new value.
                self.output.copy_with_changes(up_to_comma, changes);
                self.output.push(comma);
                self.copy_comments(old.comments_after.clone());
                self.keep_comments_above_removed(position + 1);
            }
        }
    }

    /// Copies to the output the comment lines that stood above removed entries, since those may be headings.
    /// It looks at the old entries from position `first` on, and stops at the first one that is not removed.
    fn keep_comments_above_removed(&mut self, first: usize) {
        let layout = self.layout;
        for (position, entry) in layout.entries.iter().enumerate().skip(first) {
            if !self.is_removed[position] {
                return;
            }
            if layout.has_comment_lines_above(entry) {
                let start = entry.comments_before.start;
                let comments = layout.text[entry.comments_before.clone()].trim_end();
                self.write_space(self.space_of(entry));
                self.copy_comments(start..start + comments.len());
            }
        }
    }

    /// Returns the white space to write before `entry`, which will be at `new_position` in the edited list.
    fn space_before(&self, entry: &WantedEntry, new_position: usize) -> String {
        // Whichever entry comes first gets the space that followed the opening bracket.
        if new_position == 0 {
            return self.space_of(&self.layout.entries[0]).to_owned();
        }
        if let Some(old_position) = entry.old_position()
            && old_position > 0
        {
            // An old entry keeps its own space, or takes over that of removed entries just before it.
            return self.inherited_space(old_position);
        }
        // The entry is new or was the first, so it has never had a separator before it.
        if self.has_line_for_each_entry() {
            self.line_break()
        } else {
            " ".to_owned()
        }
    }

    /// Returns the white space to write before the old entry at `position`.
    ///
    /// That is normally the entry's own space. If the entries directly before it are removed, their spaces count too,
    /// and the space with the most line breaks wins. So removing `b` from `a,\n b, c` gives `a,\n c`.
    fn inherited_space(&self, position: usize) -> String {
        let entries = &self.layout.entries;
        let mut space = self.space_of(&entries[position]);
        // The first entry does not count, since its space belongs to the opening bracket.
        for earlier in (1..position).rev() {
            // The comment above a removed entry stays, and so does the space before that comment.
            let keeps_its_space =
                !self.is_removed[earlier] || self.layout.has_comment_lines_above(&entries[earlier]);
            if keeps_its_space {
                break;
            }
            let earlier_space = self.space_of(&entries[earlier]);
            if line_breaks(earlier_space) > line_breaks(space) {
                space = earlier_space;
            }
        }
        space.to_owned()
    }

    /// Returns whether the old list has each entry on a line of its own.
    /// If it has several entries, the first may share the line of the opening bracket.
    fn has_line_for_each_entry(&self) -> bool {
        let entries = &self.layout.entries;
        let entries_to_check = if entries.len() > 1 {
            &entries[1..]
        } else {
            entries
        };
        entries_to_check
            .iter()
            .all(|entry| self.space_of(entry).contains('\n'))
    }

    /// Returns a line break with the indentation of the line on which the last old entry starts.
    fn line_break(&self) -> String {
        let entries = &self.layout.entries;
        line_break_at(self.layout.text, entries[entries.len() - 1].code.start)
    }

    /// Writes the white space `space`. If the output ends in a `//` comment and `space` has no line break, it writes
    /// a line break instead, so that the next code does not become part of the comment.
    fn write_space(&mut self, space: &str) {
        if self.is_in_line_comment && !space.contains('\n') {
            self.output.push(&self.line_break());
        } else {
            self.output.push(space);
        }
        self.is_in_line_comment = false;
    }

    /// Copies a range that holds only comments and white space, and notes whether it ends in a `//` comment.
    fn copy_comments(&mut self, range: Range<usize>) {
        let text = self.layout.text;
        if let Some(last) = comments_in_gap(text, range.clone()).pop() {
            self.is_in_line_comment = is_line_comment(&text[last]);
        }
        self.output.copy(range);
    }
}

impl<'a> ListWriter<'a> {
    /// Returns the white space that stands before an old entry and its comments.
    fn space_of(&self, entry: &EntryLayout) -> &'a str {
        &self.layout.text[entry.space_before.clone()]
    }
}

/// Builds new text out of new pieces and ranges of the old text, as changes to the old text.
/// A range that is copied in its original order is left untouched, and so keeps its line endings.
struct Patch<'a> {
    text: &'a str,
    /// How far the old text has been kept or replaced.
    handled_up_to: usize,
    /// New text that is to stand before the next range that is left untouched.
    pending: String,
    changes: Vec<Change>,
}

impl<'a> Patch<'a> {
    /// Returns a patch with no changes yet, which will rewrite `text` from the offset `start` on.
    fn new(text: &'a str, start: usize) -> Self {
        Self {
            text,
            handled_up_to: start,
            pending: String::new(),
            changes: Vec::new(),
        }
    }

    /// Appends new text.
    fn push(&mut self, new: &str) {
        self.pending.push_str(new);
    }

    /// Appends a range of the old text.
    fn copy(&mut self, range: Range<usize>) {
        self.copy_with_changes(range, Vec::new());
    }

    /// Appends a range of the old text to the output, with `changes` made inside it.
    ///
    /// The patch goes through the old text once, and has come as far as `handled_up_to`. To keep the edits small,
    /// a range beyond that point stays where it is. `pending` holds the new text that is to go before it.
    fn copy_with_changes(&mut self, range: Range<usize>, changes: Vec<Change>) {
        if range.is_empty() {
            return;
        }
        if range.start < self.handled_up_to {
            // The patch has already passed this range, so the text has moved and must be written anew.
            let moved_text = changed_text(self.text, range, &changes);
            self.pending.push_str(&moved_text);
            return;
        }
        // The pending text replaces the old text between `handled_up_to` and the range.
        self.replace_up_to(range.start);
        self.changes.extend(changes);
        self.handled_up_to = range.end;
    }

    /// Records a change that replaces the old text from `self.handled_up_to` to `end` with the pending new text,
    /// unless the two are equal. The pending text is empty afterwards.
    fn replace_up_to(&mut self, end: usize) {
        let pending = std::mem::take(&mut self.pending);
        if self.text[self.handled_up_to..end] != pending {
            self.changes.push((self.handled_up_to..end, pending));
        }
    }

    /// Returns the changes that replace the old text up to `end` with all that has been appended.
    fn finish(mut self, end: usize) -> Vec<Change> {
        self.replace_up_to(end);
        self.changes
    }
}

/// Returns the part of `text` in `range`, with `changes` applied to it.
/// The changes have offsets in the whole `text`, and those outside `range` are ignored.
pub fn changed_text(text: &str, range: Range<usize>, changes: &[Change]) -> String {
    let mut relative_changes = Vec::new();
    for (changed, new_text) in changes {
        let is_inside = range.start <= changed.start && changed.end <= range.end;
        if is_inside {
            let relative_range = changed.start - range.start..changed.end - range.start;
            relative_changes.push((relative_range, new_text.clone()));
        }
    }
    splice(&text[range], &relative_changes)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scan::{Excerpt, split_at_commas};

    /// Edits `list` to have the `wanted` entries: a digit is the position of an old one.
    fn edited(list: &str, wanted: &str) -> String {
        let entries = split_at_commas(Excerpt::whole(list));
        let ranges: Vec<_> = entries.iter().map(|entry| entry.range()).collect();
        let layout = ListLayout::read(list, 0..list.len(), &ranges);
        let wanted_entry = |word: &str| match word.parse() {
            Ok(position) => WantedEntry::Old {
                position,
                changes: Vec::new(),
            },
            Err(_) => WantedEntry::New(word.to_owned()),
        };
        let wanted = wanted.split(' ').map(wanted_entry).collect();
        splice(
            list,
            &edit_list(&layout, wanted, Commas::BetweenEntries).changes,
        )
    }

    #[test]
    fn a_comment_goes_where_its_entry_goes() {
        let list = "a, // A\n  b /* B */, /* C */ c";
        assert_eq!(edited(list, "0 1 2"), list);
        assert_eq!(edited(list, "0 2"), "a, // A\n  /* C */ c");
        assert_eq!(edited(list, "1 2"), "b /* B */, /* C */ c");
        assert_eq!(edited(list, "2 0 x"), "/* C */ c, a, // A\n  x");
        assert_eq!(edited(list, "0"), "a // A\n");
    }

    #[test]
    fn a_heading_stays() {
        let list = " // All\n  // Group\n  a,\n  b // B\n  // End\n";
        assert_eq!(
            edited(list, "1 x"),
            " // All\n  // Group\n  b, // B\n  x\n  // End\n"
        );
    }
}
