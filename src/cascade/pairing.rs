//! Tells a change from a removal and an addition. That shapes the report, and never the verdict.

use std::cell::OnceCell;
use std::collections::VecDeque;
use std::hash::{BuildHasher, Hash};

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::model::{Cause, Difference, Kind, Mismatch};
use super::properties::Properties;
use super::renames::{Renames, masked};
use super::sheet::Sheet;
use super::{causes, layer_rivals};

struct Unpaired<'a> {
    sheets: [&'a Sheet<'a>; 2],
    /// The old sheet's and the new one's.
    entries: [Vec<usize>; 2],
    found: Vec<Mismatch>,
}

impl<'a> Unpaired<'a> {
    /// Pairs, in order, those that have the same `likeness`. It gets the side and the entry.
    fn pair<K: Hash + Eq>(
        &mut self,
        likeness: impl Fn(usize, usize) -> Option<K>,
        cause: impl Fn(usize, usize) -> Cause,
    ) {
        let mut waiting: FxHashMap<K, VecDeque<usize>> = FxHashMap::default();
        for &entry in &self.entries[1] {
            likeness(1, entry)
                .into_iter()
                .for_each(|it| waiting.entry(it).or_default().push_back(entry));
        }
        let mut taken = FxHashSet::default();
        self.entries[0].retain(|&before| {
            let Some(after) = likeness(0, before).and_then(|it| waiting.get_mut(&it)?.pop_front())
            else {
                return true;
            };
            taken.insert(after);
            self.found.push(Mismatch {
                cause: cause(before, after),
                before: Some(before),
                after: Some(after),
                rival: None,
            });
            false
        });
        self.entries[1].retain(|entry| !taken.contains(entry));
    }

    /// The rest have come or gone, by themselves or with their whole rule.
    fn finish(mut self) -> Vec<Mismatch> {
        for side in [0, 1] {
            let (sheet, other) = (self.sheets[side], self.sheets[1 - side]);
            let home =
                |sheet: &'a Sheet, entry| (sheet.key(entry).context, sheet.key(entry).selector);
            let others: FxHashSet<_> = other
                .live()
                .take_while(|_| !self.entries[side].is_empty())
                .map(|it| home(other, it))
                .collect();
            self.found.extend(self.entries[side].iter().map(|&entry| {
                let declaration = sheet.declaration(entry);
                let cause = match home(sheet, entry) {
                    _ if declaration.property.is_empty() => {
                        Cause::AtRule(declaration.value.clone())
                    }
                    _ if declaration.key.starts_with('@') => {
                        Cause::AtRule(declaration.property.clone())
                    }
                    home if !others.contains(&home) => Cause::Rule,
                    _ => Cause::Declaration(format!(
                        "{}: {}",
                        declaration.property, declaration.value
                    )),
                };
                Mismatch {
                    cause,
                    before: (side == 0).then_some(entry),
                    after: (side == 1).then_some(entry),
                    rival: None,
                }
            }));
        }
        self.found
    }
}

/// A hash of each rule's declarations, but for the names of custom properties.
fn bodies(sheet: &Sheet) -> Vec<u64> {
    let mut bodies = vec![0; sheet.rules.len()];
    for (number, entry) in sheet.entries.iter().enumerate() {
        if number == 0 || sheet.entries[number - 1].declaration != entry.declaration {
            let key = sheet.key(number);
            bodies[entry.rule] = FxBuildHasher.hash_one((
                bodies[entry.rule],
                masked(key.property),
                masked(key.value.0),
                key.value.1,
            ));
        }
    }
    bodies
}

pub fn changes<'a>(
    old: &'a Sheet,
    new: &'a Sheet,
    removed: Vec<usize>,
    added: Vec<usize>,
    properties: &Properties,
) -> Vec<Mismatch> {
    let sheets = [old, new];
    let (key, known) = (
        |side: usize, entry| sheets[side].key(entry),
        OnceCell::new(),
    );
    let body = |side: usize, entry: usize| {
        known.get_or_init(|| sheets.map(bodies))[side][sheets[side].entries[entry].rule]
    };
    let mut left = Unpaired {
        sheets,
        entries: [removed, added],
        found: Vec::new(),
    };
    left.pair(
        |side, entry| {
            Some(key(side, entry))
                .map(|it| (it.context, it.selector, it.property, it.value, it.copy))
        },
        |before, after| {
            let risky_selectors = old
                .rule(before)
                .risky_selectors
                .symmetric_difference(&new.rule(after).risky_selectors);
            Cause::SharedRule(risky_selectors.cloned().collect::<Vec<_>>().join(", "))
        },
    );
    left.pair(
        |side, entry| Some(key(side, entry)).map(|it| (it.context, it.selector, it.property)),
        |before, after| {
            let (before, after) = (old.declaration(before), new.declaration(after));
            causes::between(&before.value, &after.value, properties.reading(&after.key))
        },
    );
    left.pair(
        |side, entry| Some(key(side, entry)).map(|it| (it.selector, it.property, it.value)),
        |before, after| {
            causes::between_words(
                &old.context(before).shown.join(" "),
                &new.context(after).shown.join(" "),
            )
        },
    );
    left.pair(
        |side, entry| {
            Some(key(side, entry)).map(|it| (it.context, it.property, it.value, body(side, entry)))
        },
        |before, after| {
            causes::between_words(&old.selector(before).shown, &new.selector(after).shown)
        },
    );
    let renamed = |before: usize, after: usize| {
        let ([one, other], reading) = (
            [old.declaration(before), new.declaration(after)],
            properties.reading(&new.declaration(after).key),
        );
        let selectors = [&old.selector(before).shown, &new.selector(after).shown];
        let parts = [
            (key(0, before).selector != key(1, after).selector)
                .then(|| causes::between_words(selectors[0], selectors[1])),
            (one.key != other.key).then(|| causes::between_words(&one.property, &other.property)),
            (one.value_key != other.value_key)
                .then(|| causes::between(&one.value, &other.value, reading)),
        ];
        causes::together(parts.into_iter().flatten())
            .unwrap_or_else(|| causes::between_words(&one.value, &other.value))
    };
    let renames = Renames::learn(sheets, &left.entries);
    left.pair(
        |side, entry| {
            let own = key(side, entry);
            Some((
                own.context,
                own.selector,
                if side == 0 {
                    renames.of(own.property)?
                } else {
                    own.property.to_owned()
                },
            ))
        },
        renamed,
    );
    left.pair(
        |side, entry| {
            let (own, declaration) = (key(side, entry), sheets[side].declaration(entry));
            let at_rule = declaration
                .property
                .split_once(' ')
                .map(|it| it.0)
                .filter(|it| it.starts_with('@'));
            let sort = at_rule.or(own.property.starts_with("--").then_some("--"))?;
            Some((own.context, own.selector, sort, masked(own.value.0)))
        },
        renamed,
    );
    left.pair(
        |side, entry| {
            let (own, body) = (key(side, entry), body(side, entry));
            Some((own.context, masked(own.property), masked(own.value.0), body))
                .filter(|_| !own.selector.is_empty())
        },
        renamed,
    );
    left.finish()
}

/// One for each declaration, however many of its selectors it holds for.
pub fn differences(old: &Sheet, new: &Sheet, found: Vec<Mismatch>) -> Vec<Difference> {
    let (mut all, mut positions) = (Vec::<Difference>::new(), FxHashMap::default());
    for Mismatch {
        cause,
        before,
        after,
        rival,
    } in found
    {
        let declarations = (
            before.map(|it| old.entries[it].declaration),
            after.map(|it| new.entries[it].declaration),
        );
        let position = *positions
            .entry((cause.clone(), declarations))
            .or_insert(all.len());
        if let Some(known) = all.get_mut(position) {
            for (spot, sheet, entry) in [
                (&mut known.before, old, before),
                (&mut known.after, new, after),
            ] {
                if let Some((spot, entry)) = spot.as_mut().zip(entry) {
                    spot.selector.extend([", ", &sheet.selector(entry).shown]);
                }
            }
            continue;
        }
        let kind = match (before, after, &cause) {
            (None, ..) => Kind::Added,
            (_, None, _) => Kind::Removed,
            (.., Cause::NowBefore | Cause::NowAfter) => Kind::Reordered,
            _ => Kind::Changed,
        };
        let beats_rival = after
            .zip(rival)
            .filter(|_| kind == Kind::Changed)
            .and_then(|(own, other)| layer_rivals::beats(new, own, other));
        let [after, rival] = [after, rival].map(|entry| entry.map(|it| new.spot(it)));
        all.push(Difference {
            rival,
            beats_rival,
            ..Difference::new(kind, cause, before.map(|it| old.spot(it)), after)
        });
    }
    all
}
