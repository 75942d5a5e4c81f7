//! Finds which CSS properties overlap, which means that they can set the same thing, as `margin` and `margin-top` do.
//! The order of two declarations matters only if their properties overlap.
//!
//! To avoid comparing every pair, each property gets two sets of tags: those that it `has`, and those that it
//! `looks_for`. Two properties overlap if one looks for a tag that the other has. For example, `margin` and
//! `margin-top` both have, and both look for, the tag `Sets("margin-top")`.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::properties::{Properties, without_vendor_prefix};

/// Old names that browsers still take and that the W3C's data lacks. Each pair has how an old name starts, and how
/// today's name starts.
const OLD_NAMES: [(&str, &str); 11] = [
    ("page-break-", "break-"),
    ("column-break-", "break-"),
    ("logical-width", "inline-size"),
    ("logical-height", "block-size"),
    ("min-logical-width", "min-inline-size"),
    ("min-logical-height", "min-block-size"),
    ("max-logical-width", "max-inline-size"),
    ("max-logical-height", "max-block-size"),
    ("mask-box-image", "mask-border"),
    ("word-wrap", "overflow-wrap"),
    ("color-adjust", "print-color-adjust"),
];

/// Common properties that the data lacks, and that no shorthand sets.
const IN_NO_SHORTHAND: [&str; 3] = ["font-smoothing", "osx-font-smoothing", "overflow-scrolling"];

/// Returns, for each of `names`, the indices of those that overlap with it, in rising order. Its own is among them.
///
/// `["margin", "top", "margin-top"]` gives `[[0, 2], [1], [0, 2]]`.
pub fn indices_of_overlapping(names: &[&str], properties: &Properties) -> Vec<Vec<usize>> {
    let all_tags: Vec<_> = names
        .iter()
        .map(|name| OverlapTags::of(name, properties))
        .collect();
    let mut indices_by_tag: FxHashMap<&OverlapTag, Vec<usize>> = FxHashMap::default();
    for (index, tags) in all_tags.iter().enumerate() {
        for tag in &tags.has {
            indices_by_tag.entry(tag).or_default().push(index);
        }
    }

    let mut overlaps = Vec::with_capacity(names.len());
    for tags in &all_tags {
        let mut indices: BTreeSet<usize> = BTreeSet::new();
        for sought_tag in &tags.looks_for {
            if let Some(indices_with_tag) = indices_by_tag.get(sought_tag) {
                indices.extend(indices_with_tag);
            }
        }
        overlaps.push(indices.into_iter().collect());
    }
    overlaps
}

/// A fact about a property, by which it can overlap with another.
#[derive(PartialEq, Eq, PartialOrd, Ord, Hash)]
enum OverlapTag {
    /// It sets the property of this name.
    Sets(String),
    /// It is `all`.
    IsAll,
    /// It is reset by `all`.
    IsResetByAll,
    /// It sets a property whose name starts with this word.
    FirstWord(String),
    /// It sets a property that we do not know, whose name starts with this word.
    UnknownWithFirstWord(String),
    /// It sets a property of this logical property group: a logical one such as `margin-block-start`, or a physical one
    /// such as `margin-top`.
    InGroup { group: String, is_logical: bool },
}

/// The tags of one property.
#[derive(Default)]
struct OverlapTags {
    has: BTreeSet<OverlapTag>,
    looks_for: BTreeSet<OverlapTag>,
}

impl OverlapTags {
    /// Collects the tags of the property `name`, and of all that it sets.
    fn of(name: &str, properties: &Properties) -> Self {
        let mut tags = Self::default();
        // A custom property or an at-rule overlaps only with another of the same name.
        if name.starts_with("--") || name.starts_with('@') {
            tags.add_tags_for_setting(name);
            return tags;
        }
        // `all: unset` overlaps with every other standard property.
        if name == "all" {
            tags.has.insert(OverlapTag::IsAll);
            tags.looks_for.insert(OverlapTag::IsResetByAll);
        } else {
            tags.has.insert(OverlapTag::IsResetByAll);
            tags.looks_for.insert(OverlapTag::IsAll);
        }
        for affected_property in names_set_by(name, properties) {
            tags.add_tags_for_setting(&affected_property);
            tags.add_first_word_tags(&affected_property, properties);
            tags.add_logical_group(&affected_property, properties);
        }
        tags
    }

    /// Makes the property overlap with any other that sets `name`.
    fn add_tags_for_setting(&mut self, name: &str) {
        self.has.insert(OverlapTag::Sets(name.to_owned()));
        self.looks_for.insert(OverlapTag::Sets(name.to_owned()));
    }

    /// Adds the tags by which an unknown property overlaps with every property that has the same first word.
    /// `name` is the property that is being tagged, or one that it sets.
    ///
    /// Our table cannot say which shorthand sets a property that it lacks. So we assume that an unknown `font-foo`
    /// may overlap with `font` and `font-size`. Two known properties, such as `font-size` and `font-weight`, never
    /// overlap by these tags.
    fn add_first_word_tags(&mut self, name: &str, properties: &Properties) {
        let unprefixed = without_vendor_prefix(name);
        let first_word = unprefixed.split('-').next().unwrap_or(unprefixed);
        // Every property, known or not, overlaps with the unknown ones that have its first word.
        self.has
            .insert(OverlapTag::FirstWord(first_word.to_owned()));
        self.looks_for
            .insert(OverlapTag::UnknownWithFirstWord(first_word.to_owned()));

        // `IN_NO_SHORTHAND` lists common properties that the table lacks, but that we know to be safe.
        let is_known = properties.has(name)
            || properties.has(unprefixed)
            || IN_NO_SHORTHAND.contains(&unprefixed);
        // An unknown property also needs the mirror image of those two tags, so that the overlap holds both ways.
        if !is_known {
            self.has
                .insert(OverlapTag::UnknownWithFirstWord(first_word.to_owned()));
            self.looks_for
                .insert(OverlapTag::FirstWord(first_word.to_owned()));
        }
    }

    /// Adds the tags by which a logical property overlaps with the physical ones of its group, and the reverse.
    ///
    /// For example, the logical `margin-block-start` sets `margin-top` or `margin-right`, depending on the page's
    /// writing mode. A property with no such counterparts has no group, and gets no tags.
    fn add_logical_group(&mut self, name: &str, properties: &Properties) {
        let Some(group) = properties
            .get(name)
            .and_then(|property| property.group.as_ref())
        else {
            return;
        };
        let is_logical = name
            .split('-')
            .any(|word| matches!(word, "inline" | "block" | "start" | "end"));
        self.has.insert(OverlapTag::InGroup {
            group: group.clone(),
            is_logical,
        });
        self.looks_for.insert(OverlapTag::InGroup {
            group: group.clone(),
            is_logical: !is_logical,
        });
    }
}

/// Returns `name` and all that it stands for: its name without a prefix, its modern name and its longhands, and in turn
/// all that those stand for.
///
/// `-webkit-margin` gives itself, `margin`, `margin-top` and the other sides. `word-wrap` gives itself and
/// `overflow-wrap`.
fn names_set_by(name: &str, properties: &Properties) -> BTreeSet<String> {
    let mut found = BTreeSet::new();
    let mut pending = vec![name.to_owned()];
    while let Some(name) = pending.pop() {
        if found.contains(&name) {
            continue;
        }
        let unprefixed = without_vendor_prefix(&name);
        pending.push(unprefixed.to_owned());
        // `OLD_NAMES` pairs the start of an old name with the start of its modern name.
        for (old_start, modern_start) in OLD_NAMES {
            if let Some(ending) = unprefixed.strip_prefix(old_start) {
                pending.push(format!("{modern_start}{ending}"));
            }
        }
        if let Some(property) = properties.get(&name) {
            // A shorthand's `sets` are its longhands.
            pending.extend(property.sets.iter().cloned());
        }
        found.insert(name);
    }
    found
}

#[cfg(test)]
mod tests {
    use crate::cascade::testing::{differs, same};

    #[test]
    fn properties_overlap_by_what_they_set() {
        same(
            r#"
            .a { margin-top: 0 } ⇄ .b { margin-left: 1px }
            .a { --c: 0 } ⇄ .b { all: unset }
            .a { -webkit-font-smoothing: none } ⇄ .b { font-size: 0 }
            "#,
        );
        differs(
            r#"
            .a { margin: 0 } ⇄ .b { margin-top: 1px }
            .a { margin: 0 } ⇄ .b { margin-block-start: 1px }
            .a { margin-own: 0 } ⇄ .b { margin-top: 1px }
            .a { all: unset } ⇄ .b { top: 1px }
            .a { -moz-mask: none } ⇄ .b { mask: b }
            .a { word-wrap: normal } ⇄ .b { overflow-wrap: anywhere }
            .a { --c: 0 } ⇄ .b { --c: 1 }
            a { top: «#fff|#ffffff» }
            a { own: «#fff|#ffffff» }
            "#,
        );
    }
}
