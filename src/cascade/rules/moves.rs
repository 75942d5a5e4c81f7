//! Finds the declarations that have moved between an old and a new stylesheet, and whether each move matters.
//! Swapping `.a { top: 0 }` and `.b { top: 1px }` matters, since one element may have both classes. Swapping
//! `.a { top: 0 }` and `.b { left: 0 }` does not.
//!
//! An entry is one declaration for one selector, and its id is its position in the stylesheet. Its move matters if it
//! changes places with a competitor or a barrier:
//! - Two entries compete if they have the same layer, importance and selector weight (specificity and
//!   pseudo-element), may style the same element, and give different values to properties that overlap, as `margin`
//!   and `margin-top` do.
//! - A barrier is an unknown at-rule, or a comment to a tool such as `/* rtl:ignore */`.
//!
//! Comparing every pair would take quadratic time. So a "sweep" visits the entries in their old order, and remembers,
//! for each group of possible competitors, the visited entries that stand furthest along in the new order. If one of
//! those stands beyond the current entry, the two have changed places. A second sweep, from the end, finds the moves
//! in the other direction.

use rustc_hash::FxHashMap;

use crate::cascade::matching::{EntryPair, Mismatch};
use crate::cascade::model::Cause;
use crate::cascade::overlaps;
use crate::cascade::properties::Properties;
use crate::cascade::selector::{Selector, Weight};
use crate::cascade::sheet::{EntryId, FlatSheet, none_if_empty};

/// The entries that stand in another order than before.
#[derive(Default)]
pub struct Moves {
    /// The moves past a competitor or a barrier.
    pub competing: Vec<Mismatch>,
    /// The other entries of the new stylesheet that have moved.
    pub harmless: Vec<EntryId>,
}

/// Finds which entries have moved, and which of those moves matter. `unchanged` pairs each old entry with the entry
/// of the `new` stylesheet that means the same, and must be in the order of the old stylesheet.
pub fn find_moves(new: &FlatSheet, unchanged: &[EntryPair], properties: &Properties) -> Moves {
    let new_positions: Vec<_> = unchanged.iter().map(|pair| pair.new).collect();
    // We count as few entries as possible as moved. So the longest sequence that keeps its old order has "stayed".
    let has_stayed = mark_longest_rising_subsequence(&new_positions);
    if !has_stayed.contains(&false) {
        return Moves::default();
    }

    // The sweeps refer to each property by a number, which is cheaper than its name.
    let mut property_numbers = PropertyNumbers::default();
    let mut entries = Vec::with_capacity(unchanged.len());
    for (&pair, has_stayed) in unchanged.iter().zip(has_stayed) {
        let property = property_numbers.number_of(&new.declaration(pair.new).cascade_name);
        entries.push(SweptEntry {
            pair,
            property,
            has_moved: !has_stayed,
            moved_past: None,
        });
    }
    let overlaps = overlaps::indices_of_overlapping(&property_numbers.names, properties);

    // The sweeps fill in `moved_past` for each moved entry that has passed a competitor or a barrier.
    Sweep::new(new, &overlaps, SweepDirection::Forwards).visit_all(entries.iter_mut());
    Sweep::new(new, &overlaps, SweepDirection::Backwards).visit_all(entries.iter_mut().rev());
    classify_moves(&entries)
}

/// Sorts the entries that have moved into those that have passed a competitor or a barrier, and the harmless rest.
///
/// The sweeps must have run already. They set `moved_past` to the new position of the entry that was passed.
fn classify_moves(entries: &[SweptEntry]) -> Moves {
    let mut moves = Moves::default();
    for entry in entries.iter().filter(|entry| entry.has_moved) {
        let Some(moved_past) = entry.moved_past else {
            moves.harmless.push(entry.pair.new);
            continue;
        };
        let new_position = entry.pair.new;
        let cause = if new_position < moved_past {
            Cause::NowBefore
        } else {
            Cause::NowAfter
        };
        moves.competing.push(Mismatch {
            competitor: Some(moved_past),
            ..Mismatch::between(entry.pair, cause)
        });
    }
    moves
}

/// Says for each of `numbers` whether it is part of one longest rising subsequence: `[0, 3, 1, 2]` gives `true` for all
/// but the 3. This is patience sorting, which takes O(n log n) time.
fn mark_longest_rising_subsequence(numbers: &[usize]) -> Vec<bool> {
    // `best_ends[n]` is the index of the least number so far that ends a rising subsequence of n + 1 numbers.
    let mut best_ends: Vec<usize> = Vec::new();
    // For each number, the index of the one before it in the longest subsequence that it ends.
    let mut predecessors: Vec<Option<usize>> = Vec::with_capacity(numbers.len());
    for (index, &number) in numbers.iter().enumerate() {
        // The length of the longest subsequence so far that `number` can extend.
        let length_before = best_ends.partition_point(|&end| numbers[end] < number);
        predecessors.push(best_ends[..length_before].last().copied());
        if length_before == best_ends.len() {
            best_ends.push(index);
        } else {
            best_ends[length_before] = index;
        }
    }

    // Walk back from the end of the longest subsequence, and mark its members.
    let mut is_in_subsequence = vec![false; numbers.len()];
    let mut next = best_ends.last().copied();
    while let Some(index) = next {
        is_in_subsequence[index] = true;
        next = predecessors[index];
    }
    is_in_subsequence
}

/// Gives each distinct property name a number, which is its index in `names`.
#[derive(Default)]
struct PropertyNumbers<'a> {
    names: Vec<&'a str>,
    numbers: FxHashMap<&'a str, usize>,
}

impl<'a> PropertyNumbers<'a> {
    /// Returns the number of `name`, and gives it the next free one if it is new.
    fn number_of(&mut self, name: &'a str) -> usize {
        *self.numbers.entry(name).or_insert_with(|| {
            self.names.push(name);
            self.names.len() - 1
        })
    }
}

/// An entry that both stylesheets have, with what the sweeps know of it.
struct SweptEntry {
    pair: EntryPair,
    /// The number of its property, from `PropertyNumbers`.
    property: usize,
    has_moved: bool,
    /// A competitor or a barrier that it has moved past, in the new stylesheet.
    moved_past: Option<EntryId>,
}

/// The direction in which a sweep goes through the old stylesheet.
#[derive(Clone, Copy)]
enum SweepDirection {
    Forwards,
    Backwards,
}

impl SweepDirection {
    /// Whether `entry` stands further along than `other` in the new stylesheet, in this direction.
    fn is_further(self, entry: EntryId, other: EntryId) -> bool {
        match self {
            Self::Forwards => entry > other,
            Self::Backwards => entry < other,
        }
    }

    /// Whether `entry` stands further along in this direction than the furthest entry so far, or there is none yet.
    fn is_new_furthest(self, entry: EntryId, furthest_so_far: Option<EntryId>) -> bool {
        match furthest_so_far {
            Some(furthest) => self.is_further(entry, furthest),
            None => true,
        }
    }
}

/// A set of selectors, by what they have in common. A selector is in several such sets.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum SelectorSet<'a> {
    /// The selectors with this key.
    Exactly(&'a str),
    /// The selectors of this weight that name this type of element, or for `None` those that name no type.
    WeightAndTag(Weight, Option<&'a str>),
    /// All selectors of this weight.
    Weight(Weight),
    /// The selectors whose weight is not known.
    UnknownWeight,
    All,
}

impl<'a> SelectorSet<'a> {
    /// Lists the sets of selectors that `selector` belongs to. A sweep files a visited entry under each of them, so
    /// that later entries can look up their competitors by set.
    ///
    /// `h1.a` belongs to four: exactly `h1.a`, its weight with the tag `h1`, its weight with any tag, and all
    /// selectors. `weight` is `None` if we cannot work out the selector's specificity.
    fn containing(selector: &'a Selector) -> Vec<Self> {
        match selector.weight {
            None => vec![Self::UnknownWeight, Self::All],
            Some(weight) => vec![
                Self::Exactly(&selector.key),
                Self::WeightAndTag(weight, selector.tag.as_deref()),
                Self::Weight(weight),
                Self::All,
            ],
        }
    }

    /// Lists the sets of selectors that may compete with `selector`: those with the same weight or an unknown one.
    /// `selector.tag` is its element name, such as the `h1` of `h1.a`.
    ///
    /// The set of identical selectors comes first, since a competitor from it is the clearest example for a report.
    fn competing_with(selector: &'a Selector) -> Vec<Self> {
        match (selector.weight, selector.tag.as_deref()) {
            // A selector of unknown weight may compete with any other.
            (None, _) => vec![Self::All],
            // Without a tag, it may style any element.
            (Some(weight), None) => vec![
                Self::Exactly(&selector.key),
                Self::Weight(weight),
                Self::UnknownWeight,
            ],
            // `h1.a` never styles the same element as `h2.b`, so the sets of other tags are left out.
            (Some(weight), Some(tag)) => vec![
                Self::Exactly(&selector.key),
                Self::WeightAndTag(weight, Some(tag)),
                Self::WeightAndTag(weight, None),
                Self::UnknownWeight,
            ],
        }
    }
}

/// A group of entries that all have the same possible competitors, but for their values.
#[derive(PartialEq, Eq, Hash)]
struct CompetitorGroup<'a> {
    /// The number of their property, from `PropertyNumbers`.
    property: usize,
    layer: Option<&'a str>,
    is_important: bool,
    selectors: SelectorSet<'a>,
}

/// The entries of one group that stand furthest along in the new stylesheet. Two with different values are kept, because
/// an entry does not compete with one that has its own value.
#[derive(Default)]
struct FurthestInGroup {
    furthest_entry: Option<EntryId>,
    /// The furthest entry whose value is not that of `furthest_entry`.
    with_other_value: Option<EntryId>,
}

impl FurthestInGroup {
    /// Updates a group's two records with a newly visited `entry`:
    /// - `furthest_entry` is the entry that stands furthest along in the new stylesheet.
    /// - `with_other_value` is the furthest entry whose property or value differs from that of `furthest_entry`.
    fn update(&mut self, entry: EntryId, new_sheet: &FlatSheet, direction: SweepDirection) {
        let Some(furthest) = self.furthest_entry else {
            self.furthest_entry = Some(entry);
            return;
        };
        let has_other_value = !new_sheet
            .declaration(furthest)
            .has_same_property_and_value(new_sheet.declaration(entry));

        if direction.is_further(entry, furthest) {
            self.furthest_entry = Some(entry);
            // The previous furthest entry becomes the runner-up, unless it sets the same value.
            if has_other_value {
                self.with_other_value = Some(furthest);
            }
        } else if has_other_value && direction.is_new_furthest(entry, self.with_other_value) {
            self.with_other_value = Some(entry);
        }
    }
}

/// One sweep through the entries in their old order. If an entry that it visited earlier now stands further along than
/// the current one, the two have changed places.
struct Sweep<'a> {
    new_sheet: &'a FlatSheet<'a>,
    /// For each property's number, the numbers of the properties that overlap with it.
    overlaps: &'a [Vec<usize>],
    direction: SweepDirection,
    /// Of the visited entries, the furthest in each group, the furthest barrier, and the furthest of all.
    furthest_by_group: FxHashMap<CompetitorGroup<'a>, FurthestInGroup>,
    furthest_barrier: Option<EntryId>,
    furthest_of_all: Option<EntryId>,
}

impl<'a> Sweep<'a> {
    /// Starts a sweep that has visited nothing. `overlaps` lists, for each property's number, the numbers of the
    /// properties that overlap with it.
    fn new(
        new_sheet: &'a FlatSheet,
        overlaps: &'a [Vec<usize>],
        direction: SweepDirection,
    ) -> Self {
        Self {
            new_sheet,
            overlaps,
            direction,
            furthest_by_group: FxHashMap::default(),
            furthest_barrier: None,
            furthest_of_all: None,
        }
    }

    /// Visits `entries`, which come in the sweep's direction. Each moved entry that has changed places with a competitor
    /// or a barrier gets that one as its `moved_past`, unless the other sweep has already found one.
    fn visit_all<'entries>(mut self, entries: impl Iterator<Item = &'entries mut SweptEntry>) {
        for entry in entries {
            if entry.has_moved && entry.moved_past.is_none() {
                entry.moved_past = match self.find_swapped_competitor(entry) {
                    Some(competitor) => Some(competitor),
                    None => self.find_swapped_barrier(entry.pair.new),
                };
            }
            self.mark_visited(entry);
        }
    }

    /// Finds a visited entry that competes with `entry` and has changed places with it. It searches each group whose
    /// selectors may compete with the entry's, and whose property overlaps with the entry's.
    fn find_swapped_competitor(&self, entry: &SweptEntry) -> Option<EntryId> {
        let entry_id = entry.pair.new;
        for selectors in SelectorSet::competing_with(self.new_sheet.selector(entry_id)) {
            for &overlapping_property in &self.overlaps[entry.property] {
                let group = self.group(entry_id, overlapping_property, selectors);
                if let Some(competitor) = self.find_swapped_in_group(entry_id, &group) {
                    return Some(competitor);
                }
            }
        }
        None
    }

    /// Finds a visited entry of `group` that has changed places with `entry`, and sets another property or value.
    fn find_swapped_in_group(
        &self,
        entry: EntryId,
        group: &CompetitorGroup<'a>,
    ) -> Option<EntryId> {
        let furthest = self.furthest_by_group.get(group)?;
        let declaration = self.new_sheet.declaration(entry);
        // Two candidates are enough. The furthest entry is the likeliest to have changed places with `entry`.
        // If it has the same value as `entry`, the next best is the furthest one with another value.
        let candidates = [furthest.furthest_entry, furthest.with_other_value];
        candidates.into_iter().flatten().find(|&candidate| {
            let has_changed_places = self.direction.is_further(candidate, entry);
            let candidate_declaration = self.new_sheet.declaration(candidate);
            has_changed_places && !candidate_declaration.has_same_property_and_value(declaration)
        })
    }

    /// Finds a visited barrier that has changed places with `entry`. If `entry` is itself a barrier, any entry counts.
    fn find_swapped_barrier(&self, entry: EntryId) -> Option<EntryId> {
        let candidate = if self.new_sheet.declaration(entry).is_barrier {
            self.furthest_of_all
        } else {
            self.furthest_barrier
        };
        // It was visited before `entry`, so the two have changed places if it stands further along in the new order.
        candidate.filter(|&visited| self.direction.is_further(visited, entry))
    }

    /// Records `entry` as visited, by updating the furthest of all entries, the furthest barrier, and the furthest
    /// entries of each group that it belongs to.
    fn mark_visited(&mut self, entry: &SweptEntry) {
        let entry_id = entry.pair.new;
        let direction = self.direction;
        if direction.is_new_furthest(entry_id, self.furthest_of_all) {
            self.furthest_of_all = Some(entry_id);
        }
        let is_barrier = self.new_sheet.declaration(entry_id).is_barrier;
        if is_barrier && direction.is_new_furthest(entry_id, self.furthest_barrier) {
            self.furthest_barrier = Some(entry_id);
        }
        // An entry is in several groups, since its selector is in several sets, such as "all of this weight".
        for selectors in SelectorSet::containing(self.new_sheet.selector(entry_id)) {
            let group = self.group(entry_id, entry.property, selectors);
            let furthest_in_group = self.furthest_by_group.entry(group).or_default();
            furthest_in_group.update(entry_id, self.new_sheet, direction);
        }
    }

    /// Returns the key under which a sweep files a group of possible competitors. The group has the layer and the
    /// importance of `entry`, the property with the number `property`, and a selector in the set `selectors`.
    fn group(
        &self,
        entry: EntryId,
        property: usize,
        selectors: SelectorSet<'a>,
    ) -> CompetitorGroup<'a> {
        CompetitorGroup {
            property,
            layer: none_if_empty(&self.new_sheet.context(entry).layer),
            is_important: self.new_sheet.declaration(entry).is_important,
            selectors,
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::cascade::testing::{differs, same};

    #[test]
    fn a_move_counts_past_what_competes() {
        same(
            r#"
            h1 { top: 0 } ⇄ h2 { top: 1px }
            .a { top: 0 } ⇄ .b { top: 0 }
            .a { top: 0 } ⇄ #b { top: 1px }
            .a { top: 0 } ⇄ .b { left: 1px }
            .a { top: 0 } ⇄ .b { top: 1px !important }
            .a::after { top: 0 } ⇄ .a::before { top: 1px }
            .a { top: 0 } ⇄ @layer b { .b { top: 1px } }
            "#,
        );
        differs(
            r#"
            .a { top: 0 } ⇄ .b { top: 1px }
            h1.a { top: 0 } ⇄ h1.b { top: 1px }
            h1.a { top: 0 } ⇄ h2 .b { top: 1px }
            .a { top: 0 !important } ⇄ .b { top: 1px !important }
            .a { top: 0 } ⇄ @media print { .b { top: 1px } }
            #a { top: 0 } ⇄ @scope (b) { c { top: 1px } }
            #a { top: 0 } ⇄ #b { .c & { top: 1px } }
            #a { top: 0 } ⇄ .1b { top: 1px }
            .a { top: 0 } ⇄ .b { top: 1px } .c { top: 0 } .d { top: 0 }
            .a { top: 0 } ⇄ .b { top: 0 } .c { top: 1px } .d { top: 0 }
            .a { top: 0 } ⇄ .b { top: 0 } .c { top: 0 } .d { top: 1px }
            «.a { top: 0 } .b { top: 1px }|» .c { left: 0 } .d { left: 1px } .e { left: 2px } «|.b { top: 1px } .a { top: 0 }»
            .a::placeholder { top: 0 } ⇄ .b::-webkit-input-placeholder { top: 1px }
            :is(#a) { top: 0 } ⇄ #b { top: 1px }
            H1 { top: 0 } ⇄ h1 { top: 1px }
            .a { .b { top: 0 } } ⇄ .c.d { top: 1px }
            :is(#a:own, b) { top: 0 } ⇄ c { top: 1px }
            :is(#a:focus-visible, b) { top: 0 } ⇄ c { top: 1px }
            :not(:own(#a)) { top: 0 } ⇄ #c { top: 1px }
            .a::before { top: 0 } ⇄ .b:before { top: 1px }
            "#,
        );
    }

    #[test]
    fn five_rules_in_any_order_differ_just_where_two_values_have_passed_each_other() {
        let value_sets = [
            [0, 1, 0, 1, 0],
            [0, 0, 1, 0, 0],
            [1, 0, 0, 0, 0],
            [0, 0, 0, 0, 1],
            [0, 0, 1, 1, 2],
        ];
        for order in orders_of_five() {
            for values in value_sets {
                let css = |order: [usize; 5]| {
                    order
                        .map(|rule| format!(".r{rule} {{ top: {}px }}", values[rule]))
                        .concat()
                };
                let case = format!("«{}|{}»", css([0, 1, 2, 3, 4]), css(order));
                if has_swapped_different_values(order, values) {
                    differs(&case);
                } else {
                    same(&case);
                }
            }
        }
    }

    /// Lists all 120 orders of the numbers 0 to 4, by trying every number of five digits in base 5.
    fn orders_of_five() -> impl Iterator<Item = [usize; 5]> {
        let digit_lists =
            (0..3125).map(|number| [1, 5, 25, 125, 625].map(|unit| number / unit % 5));
        digit_lists.filter(|digits| (0..5).all(|rule| digits.contains(&rule)))
    }

    /// Whether `order` puts some rule before a rule with a lower number and another value.
    fn has_swapped_different_values(order: [usize; 5], values: [usize; 5]) -> bool {
        order.iter().enumerate().any(|(position, &rule)| {
            order[position..]
                .iter()
                .any(|&later| later < rule && values[later] != values[rule])
        })
    }
}
