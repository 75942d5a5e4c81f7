//! Pairs entries that only the old stylesheet has with similar ones that only the new stylesheet has, so that a
//! report can say "changed" in place of "removed" and "added". This never decides whether two stylesheets are the
//! same.
//!
//! An entry is one declaration for one selector. Its key holds its parts in a normalised spelling, and `key.rule()`
//! is its selector with the at-rules around it. Those at-rules alone are its *context*.
//!
//! Each step of the pairing picks some of those parts as a signature, and pairs the entries whose signatures are
//! equal. With the signature "rule and property", `a { top: 0 }` pairs with `a { top: 1px }`.
//!
//! Each pair is recorded as a `Mismatch`, whose `Cause` tells the report what has changed.

use std::cell::OnceCell;
use std::collections::VecDeque;
use std::hash::{BuildHasher, Hash};

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::causes;
use super::declaration::KeyedDeclaration;
use super::matching::{EntryPair, Matching, Mismatch};
use super::model::Cause;
use super::names::mask_custom_names;
use super::properties::Properties;
use super::renames::PropertyRenames;
use super::sheet::{EntryId, FlatSheet, RuleKey};

/// Explains the entries that only one stylesheet has, which `matching` lists as `removed` and `added`.
///
/// A removed and an added entry that are alike give one mismatch together. Any other entry gives one of its own.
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
            // The hash of each rule's declarations is computed on first use.
            body_hashes: OnceCell::new(),
        }
    }

    /// Returns a hash of all declarations in the rule that holds `entry`. It lets us recognise a rule whose selector
    /// has changed. The hashes of all rules are computed on the first call.
    fn hash_of_rule_body(&self, entry: EntryId) -> u64 {
        let hashes = self
            .body_hashes
            .get_or_init(|| hash_rule_bodies(self.sheet));
        hashes[self.sheet.entries[entry].rule]
    }

    /// Lists the unpaired entries, each with a cause that says what the `other` stylesheet lacks: only that
    /// declaration, its whole rule, or an at-rule.
    fn with_causes(&self, other: &FlatSheet) -> Vec<(EntryId, Cause)> {
        // This saves a pass over the whole of the other stylesheet.
        if self.entries.is_empty() {
            return Vec::new();
        }
        // The effective entries are those that no later duplicate overrides.
        let other_rules: FxHashSet<_> = other
            .effective_entries()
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
        let pairs = self.take_pairs_with_equal(|unpaired, entry| {
            let key = unpaired.sheet.key(entry);
            // `later_copies` counts the later repeats of the entry, so that each repeat pairs with its counterpart.
            Some((key.rule(), key.property, key.value, key.later_copies))
        });
        for pair in pairs {
            // The non-portable selectors of a rule are those that some browser may not know.
            let old_selectors = &self.old.sheet.rule(pair.old).non_portable_selectors;
            let new_selectors = &self.new.sheet.rule(pair.new).non_portable_selectors;
            let gained_or_lost: Vec<_> = old_selectors
                .symmetric_difference(new_selectors)
                .map(String::as_str)
                .collect();
            self.mismatches.push(Mismatch::between(
                pair,
                Cause::SharedRule(gained_or_lost.join(", ")),
            ));
        }
    }

    /// Pairs entries that set the same property for the same selector under the same at-rules, and records how the
    /// value has changed: `a { top: 0 }` pairs with `a { top: 1px }`.
    fn pair_changed_values(&mut self) {
        let pairs = self.take_pairs_with_equal(|unpaired, entry| {
            let key = unpaired.sheet.key(entry);
            Some((key.rule(), key.property))
        });
        for pair in pairs {
            self.mismatches
                .push(Mismatch::between(pair, self.change_of_value(pair)));
        }
    }

    /// Pairs entries that have the same selector and declaration, and records how the at-rules around them have
    /// changed: `@media print { a { top: 0 } }` pairs with `@media screen { a { top: 0 } }`.
    fn pair_changed_at_rules(&mut self) {
        let pairs = self.take_pairs_with_equal(|unpaired, entry| {
            let key = unpaired.sheet.key(entry);
            Some((key.selector, key.property, key.value))
        });
        for pair in pairs {
            let old_at_rules = self.old.sheet.context(pair.old).display_text.join(" ");
            let new_at_rules = self.new.sheet.context(pair.new).display_text.join(" ");
            let cause = causes::between_words(&old_at_rules, &new_at_rules);
            self.mismatches.push(Mismatch::between(pair, cause));
        }
    }

    /// Pairs the entries of rules that have kept all their declarations, and records how the selector has changed:
    /// `.old { top: 0; left: 0 }` pairs with `.new { top: 0; left: 0 }`.
    fn pair_changed_selectors(&mut self) {
        let pairs = self.take_pairs_with_equal(|unpaired, entry| {
            let key = unpaired.sheet.key(entry);
            Some((
                key.context,
                key.property,
                key.value,
                unpaired.hash_of_rule_body(entry),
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
        // An old entry is looked up by the name that it should have now, and a new entry by the name that it has.
        let pairs = self.take_pairs_by_signatures(
            |old, entry| {
                let key = old.sheet.key(entry);
                let expected_new_name = renames.new_name_of(key.property)?;
                Some((key.rule(), expected_new_name))
            },
            |new, entry| {
                let key = new.sheet.key(entry);
                Some((key.rule(), key.property.to_owned()))
            },
        );
        self.record_renames(pairs);
    }

    /// Pairs custom properties, and at-rules such as `@keyframes`, that have kept their value under another name:
    /// `a { --gap: 1px }` pairs with `a { --space: 1px }`.
    fn pair_renamed_definitions(&mut self) {
        let pairs = self.take_pairs_with_equal(|unpaired, entry| {
            let kind = kind_of_definition(unpaired.sheet.declaration(entry))?;
            let key = unpaired.sheet.key(entry);
            // The value may refer to custom properties that were renamed too.
            let value_without_names = mask_custom_names(key.value.text);
            Some((key.rule(), kind, value_without_names))
        });
        self.record_renames(pairs);
    }

    /// Pairs the entries of rules in which both the selector and the names of custom properties have changed.
    ///
    /// For example, `.old-card { --old-gap: 0 }` pairs with `.new-card { --new-gap: 0 }`.
    fn pair_renames_in_renamed_rules(&mut self) {
        let pairs = self.take_pairs_with_equal(|unpaired, entry| {
            let key = unpaired.sheet.key(entry);
            // An at-rule such as `@keyframes` has no selector that could have been renamed.
            let is_at_rule = key.selector.is_empty();
            if is_at_rule {
                return None;
            }
            // Masking makes all names of custom properties look alike.
            let property = mask_custom_names(key.property);
            let value = mask_custom_names(key.value.text);
            Some((
                key.context,
                property,
                value,
                unpaired.hash_of_rule_body(entry),
            ))
        });
        self.record_renames(pairs);
    }

    /// Returns the mismatches of all pairs, then a removal or an addition for each entry that is still unpaired.
    fn finish(self) -> Vec<Mismatch> {
        let mut mismatches = self.mismatches;
        // Each cause says what the other stylesheet lacks, such as one declaration or its whole rule.
        let removals = self.old.with_causes(self.new.sheet);
        for (entry, cause) in removals {
            mismatches.push(Mismatch {
                cause,
                old: Some(entry),
                new: None,
                competitor: None,
            });
        }
        let additions = self.new.with_causes(self.old.sheet);
        for (entry, cause) in additions {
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
    fn take_pairs_with_equal<Signature: Hash + Eq>(
        &mut self,
        signature: impl Fn(&UnpairedEntries<'a>, EntryId) -> Option<Signature>,
    ) -> Vec<EntryPair> {
        self.take_pairs_by_signatures(&signature, &signature)
    }

    /// Pairs, in source order, each old entry with a new one that has an equal signature, and takes both off the
    /// unpaired lists. An entry whose signature is `None` stays unpaired.
    ///
    /// Each stylesheet has its own function for signatures, so that an old entry can be looked up by its new name.
    fn take_pairs_by_signatures<Signature: Hash + Eq>(
        &mut self,
        old_signature: impl Fn(&UnpairedEntries<'a>, EntryId) -> Option<Signature>,
        new_signature: impl Fn(&UnpairedEntries<'a>, EntryId) -> Option<Signature>,
    ) -> Vec<EntryPair> {
        if self.old.entries.is_empty() || self.new.entries.is_empty() {
            return Vec::new();
        }
        let mut new_by_signature: FxHashMap<Signature, VecDeque<EntryId>> = FxHashMap::default();
        for &new_entry in &self.new.entries {
            if let Some(signature) = new_signature(&self.new, new_entry) {
                let candidates = new_by_signature.entry(signature).or_default();
                candidates.push_back(new_entry);
            }
        }

        let mut pairs = Vec::new();
        // Empty the old list, and put back each entry that finds no partner.
        for old_entry in std::mem::take(&mut self.old.entries) {
            if let Some(signature) = old_signature(&self.old, old_entry)
                && let Some(candidates) = new_by_signature.get_mut(&signature)
                && let Some(new_entry) = candidates.pop_front()
            {
                pairs.push(EntryPair {
                    old: old_entry,
                    new: new_entry,
                });
            } else {
                self.old.entries.push(old_entry);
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
            // The keys are normalised, so a mere change of spelling does not count.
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
            // `merge` gives `None` if no change is a replacement of words. The values as written are compared then.
            let cause = causes::merge(changes)
                .unwrap_or_else(|| causes::between_words(&old.value, &new.value));
            self.mismatches.push(Mismatch::between(pair, cause));
        }
    }

    /// Returns a cause that names the words in which the selectors of a pair differ, such as `.old` and `.new`.
    fn change_of_selector(&self, pair: EntryPair) -> Cause {
        let old = self.old.sheet.selector(pair.old);
        let new = self.new.sheet.selector(pair.new);
        causes::between_words(&old.display_text, &new.display_text)
    }

    /// Returns a cause that names the parts in which the values of a pair differ, such as `red` and `blue` for
    /// `1px solid red` and `1px solid blue`.
    fn change_of_value(&self, pair: EntryPair) -> Cause {
        let old = self.old.sheet.declaration(pair.old);
        let new = self.new.sheet.declaration(pair.new);
        // These tell which spellings mean the same for this property, and so are no change.
        let spelling_rules = self.properties.spelling_rules(&new.property_key);
        causes::between_values(&old.value, &new.value, spelling_rules)
    }
}

/// Returns what sort of name `declaration` defines: `--` for a custom property, or the keyword of an at-rule, such as
/// `@keyframes` for `@keyframes spin`. Returns `None` for an ordinary declaration.
fn kind_of_definition(declaration: &KeyedDeclaration) -> Option<&str> {
    // A whole at-rule is stored as a declaration whose property is, say, `@keyframes spin`.
    if let Some((at_keyword, _name)) = declaration.property.split_once(' ')
        && at_keyword.starts_with('@')
    {
        return Some(at_keyword);
    }
    if declaration.property_key.starts_with("--") {
        return Some("--");
    }
    None
}

/// Describes an `entry` that is in `sheet` and missing from the other stylesheet. What is missing is an at-rule,
/// one declaration of a rule, or the whole rule. `other_rules` has the keys of all rules in the other stylesheet.
fn cause_of_absence<'a>(
    sheet: &'a FlatSheet,
    entry: EntryId,
    other_rules: &FxHashSet<RuleKey<'a>>,
) -> Cause {
    let declaration = sheet.declaration(entry);
    // A directive is a comment to a tool, such as `/* rtl:ignore */`. It is stored as a declaration with no property.
    let is_directive = declaration.property.is_empty();
    // A whole at-rule is stored as a declaration too, with `@keyframes spin`, say, as its property.
    let is_at_rule = declaration.property_key.starts_with('@');
    if is_directive {
        Cause::AtRule(declaration.value.clone())
    } else if is_at_rule {
        Cause::AtRule(declaration.property.clone())
    } else if other_rules.contains(&sheet.key(entry).rule()) {
        Cause::Declaration(format!("{}: {}", declaration.property, declaration.value))
    } else {
        Cause::Rule
    }
}

/// Returns, for each rule of `sheet`, a hash of its declarations in order. The names of custom properties are left
/// out, so that a rule keeps its hash when they are renamed.
fn hash_rule_bodies(sheet: &FlatSheet) -> Vec<u64> {
    let mut hashes = vec![0; sheet.rules.len()];
    // `a, b { top: 0 }` has an entry for each selector. Only the one for the first selector, at index 0, is hashed.
    for entry in sheet.entries.iter().filter(|entry| entry.selector == 0) {
        let declaration = &sheet.declarations[entry.declaration];
        let hash_of_earlier_declarations = hashes[entry.rule];
        hashes[entry.rule] = FxBuildHasher.hash_one((
            hash_of_earlier_declarations,
            mask_custom_names(&declaration.property_key),
            mask_custom_names(&declaration.value_key),
            declaration.is_important,
        ));
    }
    hashes
}
