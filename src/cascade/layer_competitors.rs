//! Finds, for a declaration that has moved to another `@layer`, an example of the consequence to show in a report: a
//! competing declaration that it wins over in the new stylesheet but lost to in the old one, or the reverse.
//!
//! An entry is one declaration for one selector, and a pair is the same entry in the old and the new stylesheet. A
//! mismatch is an entry that differs between the two. Two entries compete if they may give the same property of one
//! element different values. A selector's weight holds its specificity.

use rustc_hash::FxHashMap;

use super::matching::{EntryPair, Mismatch};
use super::overlaps;
use super::properties::Properties;
use super::sheet::{EntryId, FlatSheet};

/// The most competitors that are tried for one declaration. The nearest go first, as the likeliest to meet it in a page.
const MAX_COMPETITORS_TRIED: usize = 200;

/// For each mismatch whose entry has moved to another layer, looks for a nearby competitor against which the winner has
/// changed. It stores that in the mismatch's `competitor`, or `None` if there is none.
pub fn add_to_mismatches(
    old: &FlatSheet,
    new: &FlatSheet,
    unchanged: &[EntryPair],
    mismatches: &mut [Mismatch],
    properties: &Properties,
) {
    let has_changed_layer =
        |pair: EntryPair| old.context(pair.old).layer != new.context(pair.new).layer;
    // A mismatch has a pair only if its entry is in both stylesheets.
    let changed = mismatches.iter().filter_map(Mismatch::pair);
    // Usually nothing has moved, and we can save building the index of all entries.
    if !changed.clone().any(has_changed_layer) {
        return;
    }
    let all_pairs = unchanged.iter().copied().chain(changed);
    let entries_by_property = EntriesByProperty::new(new, all_pairs, properties);

    for mismatch in mismatches {
        if let Some(pair) = mismatch.pair()
            && has_changed_layer(pair)
        {
            let competitors = nearest_competitors(new, pair.new, &entries_by_property);
            mismatch.competitor = first_with_changed_winner(old, new, pair, &competitors);
        }
    }
}

/// Returns the first of `competitors` that `pair` beat in the old stylesheet and loses to in the new one, or the
/// reverse. The result is that competitor's entry in the new stylesheet.
fn first_with_changed_winner(
    old: &FlatSheet,
    new: &FlatSheet,
    pair: EntryPair,
    competitors: &[EntryPair],
) -> Option<EntryId> {
    for competitor in competitors {
        let won_before = wins_over(old, pair.old, competitor.old);
        let wins_after = wins_over(new, pair.new, competitor.new);
        if won_before != wins_after {
            return Some(competitor.new);
        }
    }
    None
}

/// Whether `entry` wins over `other` in the cascade, on an element that both style. Both must have the same
/// importance. Returns `None` if the specificity of either selector is not known.
pub fn wins_over(sheet: &FlatSheet, entry: EntryId, other: EntryId) -> Option<bool> {
    let own_precedence = Precedence::of(sheet, entry)?;
    let other_precedence = Precedence::of(sheet, other)?;
    Some(own_precedence > other_precedence)
}

/// What decides between two declarations of the same importance, in the order in which it counts. The greater wins.
#[derive(PartialEq, PartialOrd)]
struct Precedence {
    layer_rank: Vec<isize>,
    specificity: u32,
    source_order: EntryId,
}

impl Precedence {
    /// Collects what ranks `entry` in the cascade: its layer, its specificity and its position. Returns `None` if the
    /// specificity of its selector is not known.
    fn of(sheet: &FlatSheet, entry: EntryId) -> Option<Self> {
        let specificity = sheet.selector(entry).weight?.specificity;
        // `!important` reverses the order of layers.
        let sign = if sheet.declaration(entry).is_important {
            -1
        } else {
            1
        };
        // The rank has a number for each level of nested layers. Ranks are compared as lists, and the greater wins.
        let rank = sheet.layers.rank(&sheet.context(entry).layer);
        Some(Self {
            layer_rank: rank.map(|position| position * sign).collect(),
            specificity,
            source_order: entry,
        })
    }
}

/// The entries that both stylesheets have, by the property that they set in the new one.
struct EntriesByProperty<'a> {
    pairs: FxHashMap<&'a str, Vec<EntryPair>>,
    /// For each of those properties, the ones that can set what it sets.
    overlapping: FxHashMap<&'a str, Vec<&'a str>>,
}

impl<'a> EntriesByProperty<'a> {
    /// Groups `all_pairs` by their property in the `new` stylesheet, and works out which of those properties overlap, as
    /// `margin` and `margin-top` do.
    fn new(
        new: &'a FlatSheet,
        all_pairs: impl Iterator<Item = EntryPair>,
        properties: &Properties,
    ) -> Self {
        let mut pairs: FxHashMap<&str, Vec<EntryPair>> = FxHashMap::default();
        for pair in all_pairs {
            let property = &new.declaration(pair.new).cascade_name;
            pairs.entry(property).or_default().push(pair);
        }

        let names: Vec<_> = pairs.keys().copied().collect();
        // For each name, this gives the indices in `names` of the properties that overlap with it.
        let indices_for_each_name = overlaps::indices_of_overlapping(&names, properties);
        let mut overlapping = FxHashMap::default();
        for (&name, indices) in names.iter().zip(indices_for_each_name) {
            let overlapping_names = indices.into_iter().map(|index| names[index]).collect();
            overlapping.insert(name, overlapping_names);
        }
        Self { pairs, overlapping }
    }

    /// Lists the entries whose property overlaps with `property`: for `margin-top`, those of `margin-top` and of
    /// `margin`. Panics if no entry has `property`.
    fn overlapping_with(&self, property: &str) -> impl Iterator<Item = EntryPair> {
        self.overlapping[property]
            .iter()
            .flat_map(|name| &self.pairs[name])
            .copied()
    }
}

/// Lists up to `MAX_COMPETITORS_TRIED` entries that compete with `entry` in the new stylesheet. Entries with the same
/// selector come first. Among equals, the one nearest to `entry` in the source comes first.
fn nearest_competitors(
    new: &FlatSheet,
    entry: EntryId,
    entries_by_property: &EntriesByProperty,
) -> Vec<EntryPair> {
    let declaration = new.declaration(entry);
    let selector = new.selector(entry);
    let competes = |other: &EntryPair| {
        let other_declaration = new.declaration(other.new);
        other_declaration.is_important == declaration.is_important
            && !other_declaration.has_same_property_and_value(declaration)
            && selector.may_style_same_element(new.selector(other.new))
    };
    let sort_key = |other: &EntryPair| {
        let has_other_selector = new.selector(other.new).key != selector.key;
        // Entries are numbered in source order.
        let distance = other.new.abs_diff(entry);
        (has_other_selector, distance)
    };

    let mut competitors: Vec<_> = entries_by_property
        .overlapping_with(&declaration.cascade_name)
        .filter(competes)
        .collect();
    if competitors.len() > MAX_COMPETITORS_TRIED {
        // Keep only the nearest, without the cost of sorting them all.
        competitors.select_nth_unstable_by_key(MAX_COMPETITORS_TRIED, sort_key);
        competitors.truncate(MAX_COMPETITORS_TRIED);
    }
    competitors.sort_unstable_by_key(sort_key);
    competitors
}
