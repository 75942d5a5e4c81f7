//! Rule: a move that changes no winner.
//!
//! An entry may pass any other but a barrier, or one that competes with it: one with the same layer, importance and
//! weight that may style the same element, and that gives an overlapping property another value.
//!
//! Comparing every pair would take the square of the time. So one sweep keeps, on a shelf for each kind of
//! competitor, the entries that have moved furthest. If none of those has been passed, no other has.

use rustc_hash::FxHashMap;

use crate::cascade::model::{Cause, Mismatch};
use crate::cascade::properties::Properties;
use crate::cascade::selector::{Selector, Weight};
use crate::cascade::sheet::Sheet;

pub struct Moves {
    pub competing: Vec<Mismatch>,
    /// The other entries of the new sheet that have moved.
    pub harmless: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Shelf<'a> {
    Selector(&'a str),
    Tag(Weight, Option<&'a str>),
    Weight(Weight),
    Unsure,
    Any,
}

/// The shelves that an entry goes on, and those that hold its competitors. The first gives the clearest example.
fn shelves(
    Selector {
        key, weight, tag, ..
    }: &Selector,
) -> (Vec<Shelf<'_>>, Vec<Shelf<'_>>) {
    let Some(weight) = *weight else {
        return (vec![Shelf::Unsure, Shelf::Any], vec![Shelf::Any]);
    };
    let (own, tagged) = (Shelf::Selector(key), Shelf::Tag(weight, tag.as_deref()));
    let alike = if tag.is_some() {
        vec![tagged, Shelf::Tag(weight, None)]
    } else {
        vec![Shelf::Weight(weight)]
    };
    (
        vec![own, tagged, Shelf::Weight(weight), Shelf::Any],
        [vec![own], alike, vec![Shelf::Unsure]].concat(),
    )
}

/// Whether each is in a longest rising run. The fewest possible are then said to have moved.
fn in_longest_run(positions: &[usize]) -> Vec<bool> {
    let (mut ends, mut previous) = (Vec::<usize>::new(), Vec::with_capacity(positions.len()));
    for (at, position) in positions.iter().enumerate() {
        let length = ends.partition_point(|&end| positions[end] < *position);
        previous.push(length.checked_sub(1).map(|it| ends[it]));
        if length == ends.len() {
            ends.push(at)
        } else {
            ends[length] = at
        }
    }
    let mut stays = vec![false; positions.len()];
    std::iter::successors(ends.last().copied(), |&at| previous[at]).for_each(|at| stays[at] = true);
    stays
}

/// `matched` has each entry's numbers in the old and the new sheet, in the order of the old.
pub fn moves(new: &Sheet, matched: &[(usize, usize)], properties: &Properties) -> Moves {
    let positions: Vec<_> = matched.iter().map(|&(_, it)| it).collect();
    let stays = in_longest_run(&positions);
    if stays.iter().all(|it| *it) {
        return Moves {
            competing: Vec::new(),
            harmless: Vec::new(),
        };
    }
    let mut numbers = FxHashMap::default();
    let mut names = Vec::new();
    let property_of: Vec<usize> = (positions.iter().map(|&entry| &*new.declaration(entry).sets))
        .map(|name| {
            *numbers
                .entry(name)
                .or_insert_with(|| (names.push(name), names.len() - 1).1)
        })
        .collect();
    let overlaps = properties.overlaps(&names);
    let value = |entry| {
        (
            &new.declaration(entry).key,
            &new.declaration(entry).value_key,
        )
    };

    let mut rivals = vec![None; matched.len()];
    for is_forwards in [true, false] {
        let has_passed = |entry: usize, other: usize| (entry < other) == is_forwards;
        // Two with different values, since one of them may have the value of the entry that asks.
        let mut furthest: FxHashMap<_, [Option<usize>; 2]> = FxHashMap::default();
        let (mut furthest_barrier, mut furthest_of_all) = (None, None);
        for step in 0..matched.len() {
            let at = if is_forwards {
                step
            } else {
                matched.len() - 1 - step
            };
            let (entry, (own, sought)) = (positions[at], shelves(new.selector(positions[at])));
            let lane = (
                &*new.context(entry).layer,
                new.declaration(entry).is_important,
            );
            if !stays[at] && rivals[at].is_none() {
                let places = sought.iter().flat_map(|&shelf| {
                    overlaps[property_of[at]]
                        .iter()
                        .map(move |&it| (it, lane, shelf))
                });
                let mut others = places
                    .filter_map(|place| furthest.get(&place))
                    .flatten()
                    .flatten()
                    .copied();
                rivals[at] =
                    others.find(|&other| has_passed(entry, other) && value(other) != value(entry));
            }
            let is_barrier = new.declaration(entry).is_barrier;
            let unpassable = if is_barrier {
                furthest_of_all
            } else {
                furthest_barrier
            };
            rivals[at] =
                rivals[at].or(unpassable.filter(|&other| !stays[at] && has_passed(entry, other)));
            let is_further =
                |than: Option<usize>| than.is_none_or(|other| has_passed(other, entry));
            if is_further(furthest_of_all) {
                furthest_of_all = Some(entry);
            }
            if is_barrier && is_further(furthest_barrier) {
                furthest_barrier = Some(entry);
            }
            for shelf in own {
                let [first, second] = furthest.entry((property_of[at], lane, shelf)).or_default();
                let is_like_first = first.is_some_and(|it| value(it) == value(entry));
                if is_further(*first) {
                    (*first, *second) = (Some(entry), if is_like_first { *second } else { *first });
                } else if !is_like_first && is_further(*second) {
                    *second = Some(entry);
                }
            }
        }
    }
    let found = |(&(before, after), rival): (&(usize, usize), &Option<usize>)| {
        let cause = if after < (*rival)? {
            Cause::NowBefore
        } else {
            Cause::NowAfter
        };
        Some(Mismatch {
            cause,
            before: Some(before),
            after: Some(after),
            rival: *rival,
        })
    };
    Moves {
        competing: matched.iter().zip(&rivals).filter_map(found).collect(),
        harmless: (0..matched.len())
            .filter(|&at| !stays[at] && rivals[at].is_none())
            .map(|at| positions[at])
            .collect(),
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
        let orders = (0..3125).map(|it| [1, 5, 25, 125, 625].map(|unit| it / unit % 5));
        for order in orders.filter(|it| (0..5).all(|rule| it.contains(&rule))) {
            for values in [
                [0, 1, 0, 1, 0],
                [0, 0, 1, 0, 0],
                [1, 0, 0, 0, 0],
                [0, 0, 0, 0, 1],
                [0, 0, 1, 1, 2],
            ] {
                let css = |order: [usize; 5]| {
                    order
                        .map(|it| format!(".r{it} {{ top: {}px }}", values[it]))
                        .concat()
                };
                let has_passed = (0..5).any(|at| {
                    order[at..]
                        .iter()
                        .any(|&later| later < order[at] && values[later] != values[order[at]])
                });
                (if has_passed { differs } else { same })(&format!(
                    "«{}|{}»",
                    css([0, 1, 2, 3, 4]),
                    css(order)
                ));
            }
        }
    }
}
