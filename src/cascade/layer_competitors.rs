//! Finds an example of what it means that a declaration has changed its cascade layer: a competing declaration that it
//! now wins over where it lost, or loses to where it won.
//!
//! An entry is one declaration for one selector, and a pair is the same entry in the old and the new stylesheet. Two
//! entries compete if they may give the same property of one element different values.

use rustc_hash::FxHashMap;

use super::matching::{EntryPair, Mismatch};
use super::overlaps;
use super::properties::Properties;
use super::sheet::{EntryId, FlatSheet};

/// The most competitors that are tried for one declaration. The nearest go first, as the likeliest to meet it in a page.
const MOST_TRIED: usize = 200;

/// Gives each mismatch whose entry has gone to another layer a `competitor`: the nearest entry against which it used
/// to win and now loses, or the reverse. A mismatch gets none if there is no such entry.
pub fn attach(
    old: &FlatSheet,
    new: &FlatSheet,
    unchanged: &[EntryPair],
    mismatches: &mut [Mismatch],
    properties: &Properties,
) {
    let has_other_winner = |pair: EntryPair, other: &EntryPair| {
        wins_over(old, pair.old, other.old) != wins_over(new, pair.new, other.new)
    };
    let has_changed_layer =
        |pair: EntryPair| old.context(pair.old).layer != new.context(pair.new).layer;
    let changed = mismatches.iter().filter_map(Mismatch::pair);
    if !changed.clone().any(has_changed_layer) {
        return;
    }
    let index = EntriesByProperty::new(new, unchanged.iter().copied().chain(changed), properties);

    for mismatch in mismatches {
        if let Some(pair) = mismatch.pair()
            && has_changed_layer(pair)
        {
            mismatch.competitor = nearest_competitors(new, pair.new, &index)
                .into_iter()
                .find(|other| has_other_winner(pair, other))
                .map(|other| other.new);
        }
    }
}

/// Whether `entry` wins over `other` on an element that both style. It is `None` if a selector's weight is not known.
pub fn wins_over(sheet: &FlatSheet, entry: EntryId, other: EntryId) -> Option<bool> {
    Some(Precedence::of(sheet, entry)? > Precedence::of(sheet, other)?)
}

/// What decides between two declarations of the same importance, in the order in which it counts. The greater wins.
#[derive(PartialEq, PartialOrd)]
struct Precedence {
    layer_rank: Vec<isize>,
    specificity: u32,
    source_order: EntryId,
}

impl Precedence {
    /// Works out the precedence of `entry`. Returns `None` if the weight of its selector is not known.
    fn of(sheet: &FlatSheet, entry: EntryId) -> Option<Self> {
        let specificity = sheet.selector(entry).weight?.specificity;
        // `!important` reverses the order of layers.
        let sign = if sheet.declaration(entry).is_important {
            -1
        } else {
            1
        };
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
    /// Groups `all_pairs` by their property in the `new` stylesheet.
    fn new(
        new: &'a FlatSheet,
        all_pairs: impl Iterator<Item = EntryPair>,
        properties: &Properties,
    ) -> Self {
        let mut pairs: FxHashMap<&str, Vec<EntryPair>> = FxHashMap::default();
        for pair in all_pairs {
            pairs
                .entry(&new.declaration(pair.new).cascade_name)
                .or_default()
                .push(pair);
        }
        let names: Vec<_> = pairs.keys().copied().collect();
        let mut overlapping = FxHashMap::default();
        for (&name, indices) in names.iter().zip(overlaps::among(&names, properties)) {
            overlapping.insert(
                name,
                indices.into_iter().map(|index| names[index]).collect(),
            );
        }
        Self { pairs, overlapping }
    }

    /// Lists the entries that can set what `property` sets. It must be the property of one of the entries.
    fn overlapping_with(&self, property: &str) -> impl Iterator<Item = EntryPair> {
        self.overlapping[property]
            .iter()
            .flat_map(|name| &self.pairs[name])
            .copied()
    }
}

/// Lists the entries that compete with `entry` in the new stylesheet: first those with the same selector, and then
/// the rest, each from the nearest on.
fn nearest_competitors(
    new: &FlatSheet,
    entry: EntryId,
    index: &EntriesByProperty,
) -> Vec<EntryPair> {
    let declaration = new.declaration(entry);
    let selector = new.selector(entry);
    let competes = |other: &EntryPair| {
        let other_declaration = new.declaration(other.new);
        other_declaration.is_important == declaration.is_important
            && !other_declaration.has_same_value_as(declaration)
            && selector.may_style_same_box(new.selector(other.new))
    };
    let distance = |other: &EntryPair| {
        let has_other_selector = new.selector(other.new).key != selector.key;
        (has_other_selector, other.new.abs_diff(entry))
    };

    let mut competitors: Vec<_> = index
        .overlapping_with(&declaration.cascade_name)
        .filter(competes)
        .collect();
    if competitors.len() > MOST_TRIED {
        competitors.select_nth_unstable_by_key(MOST_TRIED, distance);
        competitors.truncate(MOST_TRIED);
    }
    competitors.sort_unstable_by_key(distance);
    competitors
}
