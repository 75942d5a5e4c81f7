//! Edits the Sass source of an assertion's expected value, so that it equals the actual value.
//!
//! The *old* value is the expression in the stylesheet. The *new* value is the actual one, as our Sass test
//! library describes it: which parts are the same as expected, and what replaces the others. In a map or a list,
//! only the entries that differ are touched. From `(a: $x, b: 2)` to `(a: 1, b: 3)`, where `$x` is 1, only the
//! `2` changes.
//!
//! Source is *computed* if it has a variable, a function call or arithmetic. It is never replaced with a literal:
//! the edit fails with `Reason::Computed` instead. A `Change` is a byte range of the stylesheet with its new text.

use std::ops::Range;

use super::description::{Collection, CollectionKind, DescribedEntry, DescribedValue};
use super::expression::WrittenExpression;
use super::literal::LiteralWriter;
use crate::compile::Change;
use crate::update::finding::Reason;
use crate::update::sass_text::{
    Commas, Inventory, ListLayout, WantedEntry, changed_text, edit_list, has_comments,
    has_only_literal_tokens, have_same_tokens, is_literal, mentions,
};
use crate::update::style::indent_at;

/// Returns the changes to `text` that make the expression `old` equal the value `new`.
/// `text` is the whole stylesheet, and `writer` prints new values in its style.
///
/// Fails if they would replace something computed, or lose the comment of an entry that is still there.
pub fn edit_value(
    text: &str,
    old: &WrittenExpression,
    new: &DescribedValue,
    writer: &LiteralWriter,
) -> Result<Vec<Change>, Reason> {
    let mut editor = ValueEditor {
        text,
        removed: Vec::new(),
        added: Vec::new(),
    };
    // On its way, this records in `editor` which entries of maps and lists it removes and adds.
    let changes = editor.change_value(old, new, writer)?;
    let deleted_entries = editor.ranges_of_deleted_entries()?;
    check_nothing_is_lost(text, old.range(), &changes, &deleted_entries)?;
    Ok(changes)
}

/// Fails if `changes` would lose a comment, a variable or an interpolation from the expression at
/// `old_range` of `text`. An update could not write those again, since the actual value does not show them.
///
/// Only those inside the ranges `deleted_entries` may go, along with their entries.
fn check_nothing_is_lost(
    text: &str,
    old_range: Range<usize>,
    changes: &[Change],
    deleted_entries: &[Range<usize>],
) -> Result<(), Reason> {
    // An `Inventory` lists the comments, variables and interpolations of the code that is added to it.
    let mut must_stay = Inventory::new(text);
    must_stay.add_code(old_range.clone());
    must_stay.forget(deleted_entries);

    let edited = changed_text(text, old_range, changes);
    let mut after_edit = Inventory::new(&edited);
    after_edit.add_code(0..edited.len());
    must_stay.check_kept_in(&after_edit)
}

/// An entry of a map or a list that the edit takes out.
struct RemovedExpression<'a> {
    code: WrittenExpression<'a>,
    /// Its text in the stylesheet, with its comments.
    range: Range<usize>,
}

/// Works out the changes for one expected value, and records the entries that go and come at any depth.
struct ValueEditor<'a> {
    /// The text of the whole stylesheet.
    text: &'a str,
    removed: Vec<RemovedExpression<'a>>,
    /// The Sass of each new entry, and of each map or list that replaces another value.
    added: Vec<String>,
}

impl<'a> ValueEditor<'a> {
    /// Returns the changes that make `old`, which is the whole expected value or a part of it, equal `new`.
    ///
    /// `outer_writer` prints literals for the enclosing value. Entries that are added or removed on the way
    /// are recorded in `self.added` and `self.removed`.
    fn change_value(
        &mut self,
        old: &WrittenExpression<'a>,
        new: &DescribedValue,
        outer_writer: &LiteralWriter,
    ) -> Result<Vec<Change>, Reason> {
        let writer = self.writer_imitating(old, outer_writer);
        match new {
            DescribedValue::Same => Ok(Vec::new()),
            DescribedValue::Collection(collection) => {
                self.change_collection(old, collection, &writer)
            }
            DescribedValue::Replacement {
                printed_old,
                new: replacement,
            } => {
                // `printed_old` is what `old` evaluates to, as Sass prints it.
                if !is_literal(old.source(), printed_old) {
                    return Err(Reason::Computed);
                }
                let literal = writer.value(replacement)?;
                // A new map or list counts as added, since an entry that is removed elsewhere may have moved into it.
                if matches!(**replacement, DescribedValue::Collection(_)) {
                    self.added.push(literal.clone());
                }
                Ok(vec![(old.range(), literal)])
            }
            // The other kinds are plain values, which belong inside a `Replacement`. Alone, they do not show
            // whether `old` is a literal, so we leave it as it is.
            _ => Err(Reason::Computed),
        }
    }

    /// Returns a writer like `outer_writer` that uses the quotes and the indentation of the expression `old`.
    fn writer_imitating(
        &self,
        old: &WrittenExpression,
        outer_writer: &LiteralWriter,
    ) -> LiteralWriter {
        LiteralWriter {
            style: outer_writer.style.with_quotes_of(old.source()),
            indent: indent_at(self.text, old.range().start).to_owned(),
            prefers_quotes: old.source().starts_with(['"', '\'']),
            ..*outer_writer
        }
    }

    /// Returns the changes that give the map or list `old` the entries of `new`, and records the entries that
    /// are dropped in `self.removed`. Fails if `old` is not written out entry by entry, as when it is a variable.
    fn change_collection(
        &mut self,
        old: &WrittenExpression<'a>,
        new: &Collection,
        writer: &LiteralWriter,
    ) -> Result<Vec<Change>, Reason> {
        let written = WrittenCollection::read(self.text, old, new).ok_or(Reason::Computed)?;
        let last_entry = &written.entries[written.entries.len() - 1];
        // New entries are indented like the last one that is there.
        let entry_writer = LiteralWriter {
            indent: indent_at(self.text, last_entry.range().start).to_owned(),
            prefers_quotes: false,
            is_in_space_list: new.kind == CollectionKind::SpaceList,
            ..writer.clone()
        };

        // The entries that the collection should end up with: old ones with their changes, and new ones.
        let mut wanted = Vec::new();
        for entry in entries_in_writing_order(new, writer) {
            wanted.push(self.wanted_entry_for(&written, entry, new.kind, &entry_writer)?);
        }
        // In a list with comments, an item that changes its position must take its comments along.
        if new.kind != CollectionKind::Map && has_comments(old.source()) {
            wanted = written.reuse_moved_items(wanted);
        }

        let edited = edit_list(&written.layout, wanted, written.commas_for(new));
        for removed in edited.removed {
            self.removed.push(RemovedExpression {
                code: written.entries[removed.position].clone(),
                range: removed.range,
            });
        }
        Ok(edited.changes)
    }

    /// Works out how to write one `entry` of the actual map or list, whose expected counterpart is `written`.
    ///
    /// An entry that `written` already has becomes changes to its old text. A new entry becomes new Sass,
    /// which is also recorded in `self.added`.
    fn wanted_entry_for(
        &mut self,
        written: &WrittenCollection<'a>,
        entry: &DescribedEntry,
        kind: CollectionKind,
        writer: &LiteralWriter,
    ) -> Result<WantedEntry, Reason> {
        let Some(position) = entry.old_position else {
            let sass = writer.entry(entry)?;
            self.added.push(sass.clone());
            return Ok(WantedEntry::New(sass));
        };
        let old_entry = written.entries.get(position).ok_or(Reason::Computed)?;
        let changes = if kind == CollectionKind::Map {
            self.change_map_entry(old_entry, entry, writer)?
        } else {
            self.change_value(old_entry, &entry.value, writer)?
        };
        Ok(WantedEntry::Old { position, changes })
    }

    /// Returns the changes that turn the entry `old` of a map into `new`, which may have another key.
    fn change_map_entry(
        &mut self,
        old: &WrittenExpression<'a>,
        new: &DescribedEntry,
        writer: &LiteralWriter,
    ) -> Result<Vec<Change>, Reason> {
        // The description has no key if the key stays as it is.
        let new_key = new.key.as_ref().unwrap_or(&DescribedValue::Same);
        let old_pair = old.key_and_value().ok_or(Reason::Computed)?;
        let mut changes = self.change_value(&old_pair.key, new_key, writer)?;
        changes.extend(self.change_value(&old_pair.value, &new.value, writer)?);
        Ok(changes)
    }

    /// Returns the ranges of the removed entries that are really gone, and have not just moved to another key or depth.
    /// Only these entries may lose their comments.
    ///
    /// Fails if the edit removes a computed entry and also adds an entry. Turning `(a: $x)` into `(b: 1)` could be a
    /// renamed key, and would replace the user's `$x` with a literal.
    fn ranges_of_deleted_entries(&self) -> Result<Vec<Range<usize>>, Reason> {
        let has_added_entries = !self.added.is_empty();
        let mut deleted = Vec::new();
        for entry in &self.removed {
            if has_added_entries && !has_only_literal_tokens(entry.code.source()) {
                return Err(Reason::Computed);
            }
            if !self.may_have_moved(&entry.code) {
                deleted.push(entry.range.clone());
            }
        }
        Ok(deleted)
    }

    /// Returns whether a removed entry may have moved into one of the added entries, so that its comments
    /// must not be dropped.
    ///
    /// We assume a move if an added entry mentions the removed map key or list item: `a: 1` may have moved into
    /// `b: (a: 1)`. A comment inside the removed entry could describe any part of it, so then any added entry counts.
    fn may_have_moved(&self, entry: &WrittenExpression) -> bool {
        let key_or_item = match entry.key_and_value() {
            Some(pair) => pair.key.source(),
            None => entry.source(),
        };
        let has_inner_comments = has_comments(entry.source());
        self.added
            .iter()
            .any(|added| has_inner_comments || mentions(added, key_or_item))
    }
}

/// A map or a list that is written out entry by entry in the stylesheet.
struct WrittenCollection<'a> {
    entries: Vec<WrittenExpression<'a>>,
    layout: ListLayout<'a>,
}

impl<'a> WrittenCollection<'a> {
    /// Splits the expected map or list `source` into its entries. `text` is the whole stylesheet, and
    /// `described` says what kind of collection Sass found there, and how long it was.
    ///
    /// Returns `None` if the entries are not written out, as when the collection is a variable or a function call.
    fn read(text: &'a str, source: &WrittenExpression<'a>, described: &Collection) -> Option<Self> {
        // Strip every pair of brackets around the entries. `content_range` keeps the spaces and comments
        // just inside the innermost pair.
        let mut content = source.clone();
        let mut content_range = source.range();
        while let Some(inner) = content.inside_brackets() {
            let with_brackets = content.range();
            content_range = with_brackets.start + 1..with_brackets.end - 1;
            content = inner;
        }

        let entries = match described.kind {
            // Only a function can make a list with slashes.
            CollectionKind::SlashList => return None,
            CollectionKind::SpaceList => content.split_at_spaces(),
            CollectionKind::CommaList | CollectionKind::Map => content.split_at_commas(),
        };
        // If the text shows another number of entries than Sass has counted, some of them are computed.
        if entries.is_empty() || entries.len() != described.old_length {
            return None;
        }
        let ranges: Vec<_> = entries.iter().map(WrittenExpression::range).collect();
        let layout = ListLayout::read(text, content_range, &ranges);

        // `(a: 1)` and `(a,)` are written out, but `($list)` is an expression that gives the whole collection.
        let is_written_out = entries.len() > 1
            || entries[0].key_and_value().is_some()
            || layout.has_trailing_comma();
        if !is_written_out {
            return None;
        }
        Some(Self { entries, layout })
    }

    /// Revises the `wanted` items of a list, so that an item which has only moved keeps its text and comments.
    ///
    /// Our Sass library compares a list position by position. From `a, b` to `b, c`, it edits `a` into `b` and
    /// `b` into `c`, which would leave the comment of `b` beside `c`. This reuses the old `b`, and adds `c`.
    fn reuse_moved_items(&self, wanted: Vec<WantedEntry>) -> Vec<WantedEntry> {
        // For each wanted item, the position of the old item that has moved there, if any.
        let moved_from = self.origins_of_moved_items(&wanted);
        let mut revised = Vec::new();
        for (index, entry) in wanted.into_iter().enumerate() {
            if let Some(position) = moved_from[index] {
                revised.push(WantedEntry::Old {
                    position,
                    changes: Vec::new(),
                });
                continue;
            }
            // This entry may be an edit of an old item that has moved away. Then it is written as a new item instead.
            let edited_position = entry.old_position();
            let edits_moved_item =
                edited_position.is_some() && moved_from.contains(&edited_position);
            if edits_moved_item {
                revised.push(WantedEntry::New(self.sass_of(&entry)));
            } else {
                revised.push(entry);
            }
        }
        revised
    }

    /// Finds the items of a list that have only moved. Returns, for each of the `wanted` items, the position of
    /// the old item that has the same text, or `None` if the item is unchanged, edited or new.
    ///
    /// From `a, b` to `b, c`, that is `[Some(1), None]`.
    fn origins_of_moved_items(&self, wanted: &[WantedEntry]) -> Vec<Option<usize>> {
        // The old items that do not stay as they are. Only those can have moved.
        let mut movable_positions: Vec<usize> = (0..self.entries.len()).collect();
        for unchanged in wanted.iter().filter(|entry| entry.is_unchanged()) {
            movable_positions.retain(|&position| Some(position) != unchanged.old_position());
        }

        let mut origins = vec![None; wanted.len()];
        for (index, entry) in wanted.iter().enumerate() {
            if entry.is_unchanged() {
                continue;
            }
            let sass = self.sass_of(entry);
            let has_same_text =
                |&position: &usize| have_same_tokens(self.entries[position].source(), &sass);
            if let Some(match_index) = movable_positions.iter().position(has_same_text) {
                // Each old item can move to only one place, so it is taken off the list.
                let old_position = movable_positions.remove(match_index);
                origins[index] = Some(old_position);
            }
        }
        origins
    }

    /// Returns the Sass text that `entry` will have after the edit: its new text, or its old text with the changes.
    fn sass_of(&self, entry: &WantedEntry) -> String {
        match entry {
            WantedEntry::New(sass) => sass.clone(),
            WantedEntry::Old { position, changes } => {
                changed_text(self.layout.text, self.entries[*position].range(), changes)
            }
        }
    }

    /// Returns where commas go once this collection has the entries of `new`: nowhere, only between entries,
    /// or after the last entry too. A user's habit of writing a trailing comma is kept.
    fn commas_for(&self, new: &Collection) -> Commas {
        if new.kind == CollectionKind::SpaceList {
            return Commas::Never;
        }
        // `(a,)` needs its comma to be a list. So only other trailing commas show a habit of the user.
        let is_list = new.kind == CollectionKind::CommaList;
        let becomes_single_item = is_list && new.entries.len() == 1;
        let was_single_item = is_list && self.entries.len() == 1;
        if becomes_single_item || (self.layout.has_trailing_comma() && !was_single_item) {
            Commas::AfterEachEntry
        } else {
            Commas::BetweenEntries
        }
    }
}

/// Returns the entries of the actual map or list `new` in the order in which they are to be written.
///
/// The order of a map makes no difference to `==`. So its old entries stay where the user put them, and each
/// new entry stays behind its predecessor. If the user wrote the keys `a, b` and the actual ones are `b, c, a`,
/// the result is `a, b, c`.
fn entries_in_writing_order<'a>(
    new: &'a Collection,
    writer: &LiteralWriter,
) -> Vec<&'a DescribedEntry> {
    // An assertion with `$inspect` compares printed text, in which the order of a map shows.
    let order_matters = new.kind != CollectionKind::Map || writer.inspects;
    if order_matters {
        return new.entries.iter().collect();
    }
    // Each group is an old entry and the new ones after it. A leading group of only new ones has no `old_position`,
    // and so stays first in the sort.
    let mut groups: Vec<&[DescribedEntry]> = new
        .entries
        .chunk_by(|_, next| next.old_position.is_none())
        .collect();
    groups.sort_by_key(|group| group[0].old_position);
    groups.into_iter().flatten().collect()
}
