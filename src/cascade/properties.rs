//! Which properties overlap, and what their values can hold, from the W3C's data. See `scripts/properties.js`.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use serde::Deserialize;

use super::rules::numbers;
use super::tokens::Reading;

/// Old names that browsers still take and that the data lacks, by how they start.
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
const ON_THEIR_OWN: [&str; 3] = ["font-smoothing", "osx-font-smoothing", "overflow-scrolling"];

/// rtlcss does sums on the text of the properties that have these in their names.
const MIRRORED: [&str; 7] = [
    "shadow",
    "transform",
    "translate",
    "rotate",
    "origin",
    "background",
    "object-position",
];

#[derive(Default, Deserialize)]
#[serde(rename_all = "camelCase", default)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Property {
    /// What it sets besides itself: its longhands, or the property that it is an alias of.
    sets: Vec<String>,
    /// Its logical property group.
    group: Option<String>,
    takes_integers: bool,
    takes_colours: bool,
    /// Whether a colour's name can only be that colour in it.
    takes_colour_names: bool,
}

#[derive(Default, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Properties(
    #[cfg_attr(test, ts(as = "std::collections::BTreeMap<String, Property>"))]
    FxHashMap<String, Property>,
);

/// Also without the marks that only old versions of Internet Explorer pass over.
pub fn without_prefix(name: &str) -> &str {
    let name = name.trim_start_matches(['*', '_']);
    name.strip_prefix('-')
        .and_then(|rest| rest.split_once('-'))
        .filter(|(vendor, _)| !vendor.is_empty())
        .map_or(name, |it| it.1)
}

/// Two properties overlap if one seeks a mark that the other has.
#[derive(Default)]
struct Marks {
    has: BTreeSet<String>,
    seeks: BTreeSet<String>,
}

impl Marks {
    fn add(&mut self, has: String, seeks: String) {
        self.has.insert(has);
        self.seeks.insert(seeks);
    }
}

impl Properties {
    pub(super) fn has(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    pub(super) fn reading(&self, name: &str) -> Reading {
        let known = self
            .0
            .get(name)
            .or_else(|| self.0.get(without_prefix(name)));
        Reading {
            may_be_selector: false,
            has_colours: known.map_or(name.starts_with("--") || name.ends_with("color"), |it| {
                it.takes_colours
            }),
            has_colour_names: known.is_some_and(|it| it.takes_colour_names),
            numbers: numbers::Conditions {
                lacks_integers: known.is_some_and(|it| !it.takes_integers),
                is_mirrored: !name.starts_with("--") && MIRRORED.iter().any(|it| name.contains(it)),
            },
        }
    }

    fn marks(&self, name: &str) -> Marks {
        let mut marks = Marks::default();
        marks.add(name.to_owned(), name.to_owned());
        if name.starts_with("--") || name.starts_with('@') {
            return marks;
        }
        let (own, other) = if name == "all" {
            ("all", "any")
        } else {
            ("any", "all")
        };
        marks.add(format!("is {own}"), format!("is {other}"));
        let (mut pending, mut seen) = (vec![name.to_owned()], BTreeSet::new());
        while let Some(name) = pending.pop() {
            if !seen.insert(name.clone()) {
                continue;
            }
            let bare = without_prefix(&name);
            pending.push(bare.to_owned());
            pending.extend(
                OLD_NAMES
                    .iter()
                    .filter_map(|(old, new)| Some(format!("{new}{}", bare.strip_prefix(old)?))),
            );
            marks.add(name.clone(), name.clone());
            // One that we do not know may be part of any other that starts with the same word.
            let word = bare.split('-').next().unwrap_or(bare);
            marks.add(format!("starts {word}"), format!("unknown {word}"));
            let Some(property) = self.0.get(&name) else {
                if !self.0.contains_key(bare) && !ON_THEIR_OWN.contains(&bare) {
                    marks.add(format!("unknown {word}"), format!("starts {word}"));
                }
                continue;
            };
            pending.extend(property.sets.iter().cloned());
            if let Some(group) = &property.group {
                let is_logical = name
                    .split('-')
                    .any(|it| matches!(it, "inline" | "block" | "start" | "end"));
                marks.add(
                    format!("{group} {is_logical}"),
                    format!("{group} {}", !is_logical),
                );
            }
        }
        marks
    }

    /// For each of `names`, the positions of those that can set what it sets, itself among them.
    pub(super) fn overlaps(&self, names: &[&str]) -> Vec<Vec<usize>> {
        let marks: Vec<_> = names.iter().map(|name| self.marks(name)).collect();
        let mut holders: FxHashMap<&str, Vec<usize>> = FxHashMap::default();
        for (position, own) in marks.iter().enumerate() {
            own.has
                .iter()
                .for_each(|mark| holders.entry(mark).or_default().push(position));
        }
        let sought = |own: &Marks| {
            own.seeks
                .iter()
                .filter_map(|it| holders.get(&**it))
                .flatten()
                .copied()
                .collect::<BTreeSet<_>>()
        };
        marks
            .iter()
            .map(|own| sought(own).into_iter().collect())
            .collect()
    }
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
