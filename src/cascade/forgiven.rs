//! Counts what differs in the text and not in effect.

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use super::sheet::Sheet;

#[derive(Debug, Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Forgiven {
    /// Declarations and selectors that are spaced in another way, or else 1 if nothing but spaces differs.
    pub layout: usize,
    pub comments: usize,
    /// Declarations and selectors, as with the rest.
    pub spellings: usize,
    /// Rules that are split or joined, or whose selectors are in another order.
    pub regrouped: usize,
    pub idle_copies: usize,
    /// Past nothing that they compete with.
    pub moves: usize,
}

/// How many of one list have no twin in the other, in the list that has more such.
fn unlike<T: std::hash::Hash + Eq>(
    old: impl Iterator<Item = T>,
    new: impl Iterator<Item = T>,
) -> usize {
    let mut surplus: FxHashMap<T, isize> = FxHashMap::default();
    old.map(|it| (it, 1))
        .chain(new.map(|it| (it, -1)))
        .for_each(|(it, step)| *surplus.entry(it).or_default() += step);
    let sum = |sign: isize| {
        surplus
            .values()
            .map(|it| (it * sign).max(0).unsigned_abs())
            .sum::<usize>()
    };
    sum(1).max(sum(-1))
}

impl Forgiven {
    pub(super) fn of(
        old: &Sheet,
        new: &Sheet,
        matched: &[(usize, usize)],
        moved: &[usize],
        is_same: bool,
    ) -> Self {
        let (mut respaced, mut respelt) = (FxHashSet::default(), FxHashSet::default());
        let mut has_new_order = vec![false; new.rules.len()];
        let (mut partners, mut regrouped) = (
            [FxHashMap::default(), FxHashMap::default()],
            FxHashSet::default(),
        );
        let unspaced = |text: &str| text.split_ascii_whitespace().collect::<String>();
        for &(before, after) in matched {
            let texts = [
                (
                    old.declaration(before).offset,
                    &old.declaration(before).value,
                    &new.declaration(after).value,
                ),
                (
                    old.rule(before).offset,
                    &old.selector(before).shown,
                    &new.selector(after).shown,
                ),
            ];
            for (offset, one, other) in texts.into_iter().filter(|(_, one, other)| one != other) {
                if unspaced(one) == unspaced(other) {
                    &mut respaced
                } else {
                    &mut respelt
                }
                .insert(offset);
            }
            let rules = [old.entries[before].rule, new.entries[after].rule];
            let is_first = !partners[0].contains_key(&rules[0]);
            let is_split_or_joined = [0, 1].map(|side| {
                *partners[side].entry(rules[side]).or_insert(rules[1 - side]) != rules[1 - side]
            });
            let lists = [old.rule(before), new.rule(after)]
                .map(|rule| rule.selectors.iter().map(|it| &it.key));
            let [one, other] = lists;
            let is_reordered =
                is_first && !one.clone().eq(other.clone()) && unlike(one, other) == 0;
            regrouped
                .extend((is_split_or_joined.contains(&true) || is_reordered).then_some(rules[0]));
            has_new_order[rules[1]] |= is_reordered;
        }
        let [old_idle, new_idle] = [old, new].map(|sheet| {
            (0..sheet.entries.len())
                .filter(|&it| sheet.entries[it].is_idle)
                .map(|it| sheet.key(it))
        });
        let forgiven = Self {
            layout: respaced.len(),
            comments: unlike(old.comments.iter(), new.comments.iter()),
            spellings: respelt.len(),
            regrouped: regrouped.len(),
            idle_copies: unlike(old_idle, new_idle),
            moves: moved
                .iter()
                .map(|&it| &new.entries[it])
                .filter(|it| !has_new_order[it.rule])
                .map(|it| it.declaration)
                .collect::<FxHashSet<_>>()
                .len(),
        };
        if is_same && forgiven.counts().iter().all(|(count, ..)| *count == 0) {
            Self {
                layout: 1,
                ..forgiven
            }
        } else {
            forgiven
        }
    }

    /// Each with its words for one and for several.
    pub fn counts(&self) -> [(usize, &'static str, &'static str); 6] {
        [
            (self.layout, "change of layout", "changes of layout"),
            (self.comments, "comment", "comments"),
            (self.spellings, "spelling", "spellings"),
            (self.regrouped, "regrouped rule", "regrouped rules"),
            (self.idle_copies, "idle copy", "idle copies"),
            (
                self.moves,
                "move that changes no winner",
                "moves that change no winner",
            ),
        ]
    }
}
