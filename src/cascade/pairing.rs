//! Pairs removed entries with added ones that look like their new form, so that a report can say "changed" in place of
//! "removed" and "added". This shapes the report, and never decides whether two stylesheets are the same.
//!
//! An entry is one declaration for one selector, and its key holds its parts in a form that ignores spelling. Each
//! step of the pairing picks some of those parts as a signature, and pairs the entries whose signatures are equal.
//! With the signature "selector and property", `a { top: 0 }` pairs with `a { top: 1px }`.

use std::cell::OnceCell;
use std::collections::VecDeque;
use std::hash::{BuildHasher, Hash};

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::causes;
use super::matching::{EntryPair, Matching, Mismatch};
use super::model::Cause;
use super::names::mask_custom_names;
use super::properties::Properties;
use super::renames::PropertyRenames;
use super::sheet::{EntryId, FlatSheet, RuleKey};

/// Returns a mismatch for each entry that only one stylesheet has, or one for two entries that make a pair.
pub fn explain_unmatched(
    old: &FlatSheet,
    new: &FlatSheet,
    matching: &Matching,
    properties: &Properties,
) -> Vec<Mismatch> {
    let mut pairing = EntryPairer {
        old: UnpairedEntries::new(old, &matching.removed),
        new: UnpairedEntries::new(new, &matching.added),
        properties,
        mismatches: Vec::new(),
    };
    // Each step sees only what the steps before it have left, so the surest come first.
    pairing.pair_changed_selector_lists();
    pairing.pair_changed_values();
    pairing.pair_changed_at_rules();
    pairing.pair_changed_selectors();
    pairing.pair_known_renames();
    pairing.pair_renamed_definitions();
    pairing.pair_renames_in_renamed_rules();
    pairing.finish()
}

/// One stylesheet, with those of its entries that have no partner in the other yet.
struct UnpairedEntries<'a> {
    sheet: &'a FlatSheet<'a>,
    entries: Vec<EntryId>,
    /// The result of `hash_rule_bodies`, which most comparisons never need.
    body_hashes: OnceCell<Vec<u64>>,
}

impl<'a> UnpairedEntries<'a> {
    /// Starts with all of `entries` unpaired.
    fn new(sheet: &'a FlatSheet, entries: &[EntryId]) -> Self {
        Self {
            sheet,
            entries: entries.to_vec(),
            body_hashes: OnceCell::new(),
        }
    }

    /// Returns a hash of all declarations in the rule of `entry`, by which that rule is known under another selector.
    fn body_hash(&self, entry: EntryId) -> u64 {
        let hashes = self
            .body_hashes
            .get_or_init(|| hash_rule_bodies(self.sheet));
        hashes[self.sheet.entries[entry].rule]
    }

    /// Lists the unpaired entries, each with the cause of its being absent from the `other` stylesheet.
    fn with_causes(&self, other: &FlatSheet) -> Vec<(EntryId, Cause)> {
        if self.entries.is_empty() {
            return Vec::new();
        }
        let other_rules: FxHashSet<_> = other
            .live_entries()
            .map(|entry| other.key(entry).rule())
            .collect();
        self.entries
            .iter()
            .map(|&entry| (entry, cause_of_absence(self.sheet, entry, &other_rules)))
            .collect()
    }
}

/// The state of pairing: what is still unpaired in each stylesheet, and the pairs so far.
struct EntryPairer<'a> {
    old: UnpairedEntries<'a>,
    new: UnpairedEntries<'a>,
    properties: &'a Properties,
    mismatches: Vec<Mismatch>,
}

impl<'a> EntryPairer<'a> {
    /// Pairs entries that are the same, but whose rule has gained or lost a selector that some browser may not know.
    ///
    /// `a { top: 0 }` differs from `a, :has(b) { top: 0 }`, because a browser without `:has()` drops the whole rule.
    fn pair_changed_selector_lists(&mut self) {
        let pairs = self.take_pairs(|unpaired, entry| {
            let key = unpaired.sheet.key(entry);
            Some((key.rule(), key.property, key.value, key.later_copies))
        });
        for pair in pairs {
            let old_risky = &self.old.sheet.rule(pair.old).risky_selectors;
            let new_risky = &self.new.sheet.rule(pair.new).risky_selectors;
            let changed: Vec<_> = old_risky
                .symmetric_difference(new_risky)
                .map(String::as_str)
                .collect();
            self.mismatches.push(Mismatch::between(
                pair,
                Cause::SharedRule(changed.join(", ")),
            ));
        }
    }

    /// Pairs entries that set the same property for the same selector, under the same at-rules.
    fn pair_changed_values(&mut self) {
        let pairs = self.take_pairs(|unpaired, entry| {
            let key = unpaired.sheet.key(entry);
            Some((key.rule(), key.property))
        });
        for pair in pairs {
            self.mismatches
                .push(Mismatch::between(pair, self.change_of_value(pair)));
        }
    }

    /// Pairs entries that have the same selector and declaration, under other at-rules.
    fn pair_changed_at_rules(&mut self) {
        let pairs = self.take_pairs(|unpaired, entry| {
            let key = unpaired.sheet.key(entry);
            Some((key.selector, key.property, key.value))
        });
        for pair in pairs {
            let old_at_rules = self.old.sheet.context(pair.old).shown.join(" ");
            let new_at_rules = self.new.sheet.context(pair.new).shown.join(" ");
            let cause = causes::between_words(&old_at_rules, &new_at_rules);
            self.mismatches.push(Mismatch::between(pair, cause));
        }
    }

    /// Pairs the entries of rules that have kept all their declarations and have another selector.
    fn pair_changed_selectors(&mut self) {
        let pairs = self.take_pairs(|unpaired, entry| {
            let key = unpaired.sheet.key(entry);
            Some((
                key.context,
                key.property,
                key.value,
                unpaired.body_hash(entry),
            ))
        });
        for pair in pairs {
            self.mismatches
                .push(Mismatch::between(pair, self.change_of_selector(pair)));
        }
    }

    /// Pairs entries of one rule whose property has been renamed, even if the value has changed too.
    ///
    /// The renames are learnt from the rules where only the name has changed. If those show `--a-…` becoming `--b-…`,
    /// then `--a-gap: 1px` pairs with `--b-gap: 2px`.
    fn pair_known_renames(&mut self) {
        let renames = PropertyRenames::learn(
            self.old.sheet,
            &self.old.entries,
            self.new.sheet,
            &self.new.entries,
        );
        let pairs = self.take_pairs_by(
            |old, entry| {
                let key = old.sheet.key(entry);
                Some((key.rule(), renames.new_name_of(key.property)?))
            },
            |new, entry| {
                let key = new.sheet.key(entry);
                Some((key.rule(), key.property.to_owned()))
            },
        );
        self.record_renames(pairs);
    }

    /// Pairs custom properties, and at-rules such as `@keyframes`, that have kept their value under another name.
    fn pair_renamed_definitions(&mut self) {
        let pairs = self.take_pairs(|unpaired, entry| {
            let key = unpaired.sheet.key(entry);
            // Only definitions of one kind can pair, so this is an at-keyword such as `@keyframes`, or `--` for a
            // custom property.
            let kind_of_definition =
                match unpaired.sheet.declaration(entry).property.split_once(' ') {
                    Some((at_keyword, _name)) if at_keyword.starts_with('@') => at_keyword,
                    _ if key.property.starts_with("--") => "--",
                    _ => return None,
                };
            Some((
                key.rule(),
                kind_of_definition,
                mask_custom_names(key.value.text),
            ))
        });
        self.record_renames(pairs);
    }

    /// Pairs the entries of rules in which both the selector and the names of custom properties have changed.
    ///
    /// For example, `.old-card { --old-gap: 0 }` pairs with `.new-card { --new-gap: 0 }`.
    fn pair_renames_in_renamed_rules(&mut self) {
        let pairs = self.take_pairs(|unpaired, entry| {
            let key = unpaired.sheet.key(entry);
            let is_at_rule = key.selector.is_empty();
            if is_at_rule {
                return None;
            }
            let property = mask_custom_names(key.property);
            let value = mask_custom_names(key.value.text);
            Some((key.context, property, value, unpaired.body_hash(entry)))
        });
        self.record_renames(pairs);
    }

    /// Returns the mismatches of all pairs, then a removal or an addition for each entry that is still unpaired.
    fn finish(self) -> Vec<Mismatch> {
        let mut mismatches = self.mismatches;
        for (entry, cause) in self.old.with_causes(self.new.sheet) {
            mismatches.push(Mismatch {
                cause,
                old: Some(entry),
                new: None,
                competitor: None,
            });
        }
        for (entry, cause) in self.new.with_causes(self.old.sheet) {
            mismatches.push(Mismatch {
                cause,
                old: None,
                new: Some(entry),
                competitor: None,
            });
        }
        mismatches
    }

    /// Pairs, in source order, the old and new entries for which `signature` gives equal values, and takes them off the
    /// unpaired lists. An entry for which it gives `None` stays unpaired.
    fn take_pairs<Signature: Hash + Eq>(
        &mut self,
        signature: impl Fn(&UnpairedEntries<'a>, EntryId) -> Option<Signature>,
    ) -> Vec<EntryPair> {
        self.take_pairs_by(&signature, &signature)
    }

    /// Pairs, in source order, each old entry with a new one that has an equal signature, and takes both off the
    /// unpaired lists. An entry whose signature is `None` stays unpaired.
    ///
    /// Each stylesheet has its own function for signatures, so that an old entry can be looked up by its new name.
    fn take_pairs_by<Signature: Hash + Eq>(
        &mut self,
        old_signature: impl Fn(&UnpairedEntries<'a>, EntryId) -> Option<Signature>,
        new_signature: impl Fn(&UnpairedEntries<'a>, EntryId) -> Option<Signature>,
    ) -> Vec<EntryPair> {
        if self.old.entries.is_empty() || self.new.entries.is_empty() {
            return Vec::new();
        }
        let mut new_by_signature: FxHashMap<Signature, VecDeque<EntryId>> = FxHashMap::default();
        for &new in &self.new.entries {
            if let Some(signature) = new_signature(&self.new, new) {
                new_by_signature
                    .entry(signature)
                    .or_default()
                    .push_back(new);
            }
        }

        let mut pairs = Vec::new();
        for old in std::mem::take(&mut self.old.entries) {
            let candidates = old_signature(&self.old, old)
                .and_then(|signature| new_by_signature.get_mut(&signature));
            match candidates.and_then(VecDeque::pop_front) {
                Some(new) => pairs.push(EntryPair { old, new }),
                None => self.old.entries.push(old),
            }
        }

        let paired: FxHashSet<_> = pairs.iter().map(|pair| pair.new).collect();
        self.new.entries.retain(|entry| !paired.contains(entry));
        pairs
    }

    /// Records a mismatch for each pair, whose cause lists what has changed in its selector, property and value.
    fn record_renames(&mut self, pairs: Vec<EntryPair>) {
        for pair in pairs {
            let old = self.old.sheet.declaration(pair.old);
            let new = self.new.sheet.declaration(pair.new);
            let mut changes = Vec::new();
            if self.old.sheet.selector(pair.old).key != self.new.sheet.selector(pair.new).key {
                changes.push(self.change_of_selector(pair));
            }
            if old.property_key != new.property_key {
                changes.push(causes::between_words(&old.property, &new.property));
            }
            if old.value_key != new.value_key {
                changes.push(self.change_of_value(pair));
            }
            let cause = causes::merge(changes)
                .unwrap_or_else(|| causes::between_words(&old.value, &new.value));
            self.mismatches.push(Mismatch::between(pair, cause));
        }
    }

    /// Finds what has changed between the selectors of a pair.
    fn change_of_selector(&self, pair: EntryPair) -> Cause {
        let old = self.old.sheet.selector(pair.old);
        let new = self.new.sheet.selector(pair.new);
        causes::between_words(&old.shown, &new.shown)
    }

    /// Finds what has changed between the values of a pair.
    fn change_of_value(&self, pair: EntryPair) -> Cause {
        let old = self.old.sheet.declaration(pair.old);
        let new = self.new.sheet.declaration(pair.new);
        causes::between_values(
            &old.value,
            &new.value,
            self.properties.spelling_rules(&new.property_key),
        )
    }
}

/// Says what the other stylesheet lacks, given that it lacks `entry`: an at-rule, a whole rule, or only one
/// declaration of a rule. `other_rules` has the keys of all rules in that stylesheet.
fn cause_of_absence<'a>(
    sheet: &'a FlatSheet,
    entry: EntryId,
    other_rules: &FxHashSet<RuleKey<'a>>,
) -> Cause {
    let declaration = sheet.declaration(entry);
    let is_directive = declaration.property.is_empty();
    if is_directive {
        Cause::AtRule(declaration.value.clone())
    } else if declaration.property_key.starts_with('@') {
        Cause::AtRule(declaration.property.clone())
    } else if other_rules.contains(&sheet.key(entry).rule()) {
        Cause::Declaration(format!("{}: {}", declaration.property, declaration.value))
    } else {
        Cause::Rule
    }
}

/// Returns, for each rule of `sheet`, a hash of its declarations. The names of custom properties do not count.
fn hash_rule_bodies(sheet: &FlatSheet) -> Vec<u64> {
    let mut hashes = vec![0; sheet.rules.len()];
    // A declaration has an entry for each selector, and is hashed only for the first.
    for entry in sheet.entries.iter().filter(|entry| entry.selector == 0) {
        let declaration = &sheet.declarations[entry.declaration];
        hashes[entry.rule] = FxBuildHasher.hash_one((
            hashes[entry.rule],
            mask_custom_names(&declaration.property_key),
            mask_custom_names(&declaration.value_key),
            declaration.is_important,
        ));
    }
    hashes
}
