//! Learns which properties were renamed between an old and a new stylesheet. It looks at the rules in which only the
//! name has changed, so that the same rename can be recognised in rules where the value has changed too.
//!
//! If `a { --old-gap: 1px }` became `a { --new-gap: 1px }`, we learn that `--old-…` became `--new-…`. An entry is one
//! declaration for one selector, and its key holds its parts in a normalised spelling.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::model::TextReplacement;
use super::names::mask_custom_names;
use super::sheet::{EntryId, FlatSheet, RuleKey, StyleKey};

/// The most renames that are kept. Each is tried on every removed declaration.
const MAX_RENAMES: usize = 64;

/// The old names of properties with their new ones, the most frequent first. A name that ends in `…` is a prefix.
pub struct PropertyRenames(Vec<TextReplacement>);

/// What a declaration keeps when only its property is renamed.
#[derive(PartialEq, Eq, Hash)]
struct KeptByRename<'a> {
    rule: RuleKey<'a>,
    masked_value: String,
    is_custom_property: bool,
}

impl<'a> KeptByRename<'a> {
    /// Takes from an entry's `key` the parts that stay the same when its property is renamed. The names of custom
    /// properties in the value are left out, since they may be renamed too.
    fn of(key: &StyleKey<'a>) -> Self {
        Self {
            rule: key.rule(),
            masked_value: mask_custom_names(key.value.text),
            is_custom_property: key.property.starts_with("--"),
        }
    }
}

impl PropertyRenames {
    /// Learns the renames from the `removed` entries of the old stylesheet and the `added` entries of the new one.
    /// Only the most frequent are kept.
    pub fn learn(old: &FlatSheet, removed: &[EntryId], new: &FlatSheet, added: &[EntryId]) -> Self {
        let mut counts = count_possible_renames(
            &group_properties(old, removed),
            &group_properties(new, added),
        );
        // A single lost `top: 0` beside a new `left: 0` is no rename. It must recur, or the names must be alike.
        counts.retain(|rename, count| *count > 1 || share_a_word(&rename.old, &rename.new));

        let mut by_frequency: Vec<_> = counts.into_iter().collect();
        by_frequency.sort_by_key(|(_rename, count)| Reverse(*count));
        by_frequency.truncate(MAX_RENAMES);
        let renames = by_frequency.into_iter().map(|(rename, _count)| rename);
        Self(renames.collect())
    }

    /// Returns the name that `property` has after the first rename that applies to it, if any does.
    ///
    /// With the rename of `--old-…` to `--new-…`, `--old-gap` gives `--new-gap`.
    pub fn new_name_of(&self, property: &str) -> Option<String> {
        for rename in &self.0 {
            // A rename that ends in `…` replaces a prefix. Any other replaces one whole name.
            if let Some(old_prefix) = rename.old.strip_suffix('…')
                && let Some(new_prefix) = rename.new.strip_suffix('…')
            {
                if let Some(ending) = property.strip_prefix(old_prefix) {
                    return Some(format!("{new_prefix}{ending}"));
                }
            } else if rename.old == property {
                return Some(rename.new.clone());
            }
        }
        None
    }
}

/// The names of some properties, grouped by the rule and the value that they have.
type PropertyGroups<'a> = FxHashMap<KeptByRename<'a>, Vec<&'a str>>;

/// Counts how often each possible rename occurs. `removed` and `added` hold property names, grouped by their rule and
/// their value.
///
/// If one rule has lost `--a: 0; --b: 0` and gained `--x: 0; --y: 0`, we pair the names in order: `--a` became `--x`,
/// and `--b` became `--y`. Groups of unequal size cannot be paired, and are skipped.
fn count_possible_renames<'a>(
    removed: &PropertyGroups<'a>,
    added: &PropertyGroups<'a>,
) -> BTreeMap<TextReplacement, usize> {
    let mut counts = BTreeMap::new();
    for (rule_and_value, old_names) in removed {
        if let Some(new_names) = added.get(rule_and_value)
            && new_names.len() == old_names.len()
        {
            for (old_name, new_name) in old_names.iter().zip(new_names) {
                let rename = TextReplacement::between_names(old_name, new_name);
                *counts.entry(rename).or_default() += 1;
            }
        }
    }
    counts
}

/// Groups the property names of `entries` by their rule and their value, the two things that a rename does not change.
/// `a { top: 0; left: 0; color: red }` gives the groups `[top, left]` and `[color]`.
fn group_properties<'a>(sheet: &'a FlatSheet, entries: &[EntryId]) -> PropertyGroups<'a> {
    let mut groups: FxHashMap<_, Vec<_>> = FxHashMap::default();
    for &entry in entries {
        let key = sheet.key(entry);
        // The sheet stores an at-rule as an entry too, but it has no property that could be renamed.
        let is_at_rule = key.property.starts_with('@');
        if !is_at_rule {
            groups
                .entry(KeptByRename::of(&key))
                .or_default()
                .push(key.property);
        }
    }
    groups
}

/// Whether two hyphenated names have a part in common, as `margin-left` and `margin-inline-start` do.
fn share_a_word(old_name: &str, new_name: &str) -> bool {
    old_name
        .split('-')
        .any(|old_word| new_name.split('-').any(|new_word| new_word == old_word))
}
