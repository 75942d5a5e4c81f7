//! Which properties have been renamed, as far as the rules in which that is plain show it.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::causes::prefixes;
use super::sheet::Sheet;
use crate::compile::splice;

const MOST_RENAMES: usize = 64;

pub fn is_name_character(character: char) -> bool {
    character.is_alphanumeric() || "-_\\".contains(character)
}

/// Where the text has a custom property's name.
pub fn custom_names(text: &str) -> impl Iterator<Item = Range<usize>> {
    let starts = text
        .match_indices("--")
        .map(|it| it.0)
        .filter(|&at| !text[..at].ends_with(is_name_character));
    starts.map(|at| at..text.len() - text[at..].trim_start_matches(is_name_character).len())
}

/// With each of those left out, so that it is the same after a rename.
pub fn masked(text: &str) -> String {
    splice(
        text,
        &custom_names(text)
            .map(|it| (it, "--".to_owned()))
            .collect::<Vec<_>>(),
    )
}

/// Each old name with its new one, the most frequent first. One that ends in `…` is a prefix.
pub struct Renames(Vec<(String, String)>);

impl Renames {
    /// Where a rule has lost as many declarations with one value as it has gained, each is a vote.
    pub fn learn(sheets: [&Sheet; 2], entries: &[Vec<usize>; 2]) -> Self {
        let mut alike: FxHashMap<_, [Vec<&str>; 2]> = FxHashMap::default();
        for side in [0, 1] {
            for key in entries[side]
                .iter()
                .map(|&it| sheets[side].key(it))
                .filter(|it| !it.property.starts_with('@'))
            {
                let likeness = (
                    key.context,
                    key.selector,
                    masked(key.value.0),
                    key.property.starts_with("--"),
                );
                alike.entry(likeness).or_default()[side].push(key.property);
            }
        }
        let mut votes: BTreeMap<_, usize> = BTreeMap::new();
        for [old, new] in alike.values().filter(|[old, new]| old.len() == new.len()) {
            old.iter()
                .zip(new)
                .for_each(|(old, new)| *votes.entry(prefixes(old, new)).or_default() += 1);
        }
        // A lost `top: 0` beside a new `left: 0` is no rename.
        let shares_word = |old: &str, new: &str| {
            old.split('-')
                .any(|word| new.split('-').any(|it| it == word))
        };
        let mut votes: Vec<_> = votes
            .into_iter()
            .filter(|((old, new), count)| *count > 1 || shares_word(old, new))
            .collect();
        votes.sort_by_key(|it| Reverse(it.1));
        Self(
            votes
                .into_iter()
                .take(MOST_RENAMES)
                .map(|it| it.0)
                .collect(),
        )
    }

    pub fn of(&self, property: &str) -> Option<String> {
        self.0.iter().find_map(|(old, new)| {
            match old.strip_suffix('…').zip(new.strip_suffix('…')) {
                Some((old, new)) => Some(format!("{new}{}", property.strip_prefix(old)?)),
                None => (old == property).then(|| new.clone()),
            }
        })
    }
}
