//! Counts the "forgiven" changes between an old and a new stylesheet: those that alter the text but no element's
//! style, such as a reworded comment, or `.5` for `0.5`. A report shows only how many there are of each kind.
//!
//! An entry is one declaration for one selector of its rule. An unchanged pair is an entry of the old stylesheet with
//! the entry of the new one that means the same. A key is some CSS in a normalised spelling.

use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use super::matching::EntryPair;
use super::sheet::{EntryId, FlatRule, FlatSheet};

/// How many changes of each harmless kind a comparison has passed over.
#[derive(Debug, Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Forgiven {
    /// Declarations and selectors that are spaced in another way. It is 1 if only other white space differs.
    pub layout: usize,
    /// Comments in prose that were added, removed or reworded.
    pub comments: usize,
    /// Declarations and selectors that are spelt in another way, such as `.5` for `0.5`.
    pub spellings: usize,
    /// Rules that are split or joined, or whose selectors are in another order.
    pub regrouped: usize,
    /// Added or removed copies of a declaration, over which a later copy always wins.
    pub idle_copies: usize,
    /// Declarations that have moved, but past nothing that they compete with.
    pub moves: usize,
}

/// How many changes of one kind were forgiven, with the words by which a report names that kind.
pub struct ForgivenCount {
    pub count: usize,
    pub singular: &'static str,
    pub plural: &'static str,
}

impl Forgiven {
    /// Counts the harmless changes of each kind. `moved` has the entries of the new stylesheet that have moved with no
    /// effect.
    pub(super) fn count(
        old: &FlatSheet,
        new: &FlatSheet,
        unchanged: &[EntryPair],
        moved: &[EntryId],
    ) -> Self {
        // A rewording is a value or a selector with other spaces or another spelling.
        let rewordings = Rewordings::find(old, new, unchanged);
        // A regrouping is a rule that was split or joined, or whose selectors were reordered.
        let regroupings = Regroupings::find(old, new, unchanged);

        let mut moved_declarations = FxHashSet::default();
        for &entry_id in moved {
            let entry = &new.entries[entry_id];
            // Turning `a, b` into `b, a` moves the rule's entries too, but that is counted as a regrouping.
            let reordered_rules = &regroupings.new_rules_with_reordered_selectors;
            if !reordered_rules.contains(&entry.rule) {
                moved_declarations.insert(entry.declaration);
            }
        }
        // An idle copy is a declaration that a later duplicate always overrides.
        let old_idle_copies = old.overridden_entries().map(|entry| old.key(entry));
        let new_idle_copies = new.overridden_entries().map(|entry| new.key(entry));

        Self {
            layout: rewordings.respaced.len(),
            comments: count_changed_items(old.comments.iter(), new.comments.iter()),
            spellings: rewordings.respelt.len(),
            regrouped: regroupings.old_rules.len(),
            idle_copies: count_changed_items(old_idle_copies, new_idle_copies),
            moves: moved_declarations.len(),
        }
    }

    /// Whether every count is zero.
    pub(super) fn is_empty(&self) -> bool {
        self.counts().iter().all(|kind| kind.count == 0)
    }

    /// Lists each count, with the words for one such change and for several.
    pub fn counts(&self) -> [ForgivenCount; 6] {
        let counted = |count, singular, plural| ForgivenCount {
            count,
            singular,
            plural,
        };
        [
            counted(self.layout, "change of layout", "changes of layout"),
            counted(self.comments, "comment", "comments"),
            counted(self.spellings, "spelling", "spellings"),
            counted(self.regrouped, "regrouped rule", "regrouped rules"),
            counted(self.idle_copies, "idle copy", "idle copies"),
            counted(
                self.moves,
                "move that changes no winner",
                "moves that change no winner",
            ),
        ]
    }
}

/// The values and selector lists that mean what they did but are written in another way, by their offsets in the old CSS.
#[derive(Default)]
struct Rewordings {
    /// Those that differ only in white space.
    respaced: FxHashSet<usize>,
    /// Those that differ in more than that.
    respelt: FxHashSet<usize>,
}

impl Rewordings {
    /// Finds the values and selectors that mean the same but are written differently, such as `.5` and `0.5`.
    /// `unchanged` pairs each old entry with the new one that means the same. `record` ignores equal texts.
    fn find(old: &FlatSheet, new: &FlatSheet, unchanged: &[EntryPair]) -> Self {
        let mut rewordings = Self::default();
        for pair in unchanged {
            let old_declaration = old.declaration(pair.old);
            rewordings.record(
                old_declaration.offset,
                &old_declaration.value,
                &new.declaration(pair.new).value,
            );
            rewordings.record(
                old.rule(pair.old).offset,
                &old.selector(pair.old).display_text,
                &new.selector(pair.new).display_text,
            );
        }
        rewordings
    }

    /// Records the value or selector at byte `offset` of the old CSS, if its text has changed: as `respaced` if only
    /// white space differs, and as `respelt` otherwise.
    fn record(&mut self, offset: usize, old_text: &str, new_text: &str) {
        if old_text == new_text {
            return;
        }
        let without_spaces = |text: &str| text.split_ascii_whitespace().collect::<String>();
        if without_spaces(old_text) == without_spaces(new_text) {
            self.respaced.insert(offset);
        } else {
            self.respelt.insert(offset);
        }
    }
}

/// The rules that were split or joined, or whose selectors were reordered, by their indices in `FlatSheet::rules`.
#[derive(Default)]
struct Regroupings {
    old_rules: FxHashSet<usize>,
    new_rules_with_reordered_selectors: FxHashSet<usize>,
}

impl Regroupings {
    /// Finds the rules that were split or joined, or whose selectors were reordered, by following each `unchanged`
    /// entry from its old rule to its new one.
    ///
    /// An old rule is split if its entries go to several rules. It is joined if they go to a rule that also has
    /// entries from another old rule.
    fn find(old: &FlatSheet, new: &FlatSheet, unchanged: &[EntryPair]) -> Self {
        let mut regroupings = Self::default();
        // For each old rule, the new rule to which its first entry went.
        let mut first_destinations = vec![None; old.rules.len()];
        // For each new rule, the old rule from which its first entry came.
        let mut first_origins = vec![None; new.rules.len()];
        for pair in unchanged {
            let old_rule = old.entries[pair.old].rule;
            let new_rule = new.entries[pair.new].rule;

            let is_first_entry_of_rule = first_destinations[old_rule].is_none();
            if is_first_entry_of_rule
                && has_reordered_selectors(&old.rules[old_rule], &new.rules[new_rule])
            {
                regroupings.old_rules.insert(old_rule);
                regroupings
                    .new_rules_with_reordered_selectors
                    .insert(new_rule);
            }

            // The first entry of a rule fills in its slot. Each later entry is compared with that slot.
            let first_destination = *first_destinations[old_rule].get_or_insert(new_rule);
            let first_origin = *first_origins[new_rule].get_or_insert(old_rule);
            let is_split = first_destination != new_rule;
            let is_joined = first_origin != old_rule;
            if is_split || is_joined {
                regroupings.old_rules.insert(old_rule);
            }
        }
        regroupings
    }
}

/// Whether two rules have the same selectors, in another order.
fn has_reordered_selectors(old: &FlatRule, new: &FlatRule) -> bool {
    let old_keys = old.selectors.iter().map(|selector| &selector.key);
    let new_keys = new.selectors.iter().map(|selector| &selector.key);
    let has_same_order = old_keys.clone().eq(new_keys.clone());
    // `count_changed_items` ignores order, so it gives 0 for any arrangement of the same selectors.
    !has_same_order && count_changed_items(old_keys, new_keys) == 0
}

/// Counts the items that only the old list has and those that only the new one has, and returns the greater number. So
/// an item that was replaced counts once. Order does not matter.
fn count_changed_items<T: Hash + Eq>(
    old: impl Iterator<Item = T>,
    new: impl Iterator<Item = T>,
) -> usize {
    let mut unmatched_old: FxHashMap<T, usize> = FxHashMap::default();
    for item in old {
        *unmatched_old.entry(item).or_default() += 1;
    }
    let mut added = 0;
    for item in new {
        match unmatched_old.get_mut(&item) {
            Some(count) if *count > 0 => *count -= 1,
            _ => added += 1,
        }
    }
    let removed: usize = unmatched_old.values().sum();
    removed.max(added)
}
