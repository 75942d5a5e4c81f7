//! Writes the titles in the `--diff` report, which compares a project's old and new CSS.
//!
//! A *place* is one difference in the CSS, and an *entry* is all the places that have one cause. An entry's title
//! says what its places have in common.
//!
//! `code` marks a text as code, for instance with backticks. `cut` shortens a long text, `visible` spells out
//! invisible characters, and `with_hex` adds a hex code to each colour that is written in percentages.

use std::collections::{BTreeSet, HashSet};

use super::entries::{DiffEntry, LocatedDifference};
use super::sass_edits::SassEdit;
use crate::cascade::{Cause, DifferenceKind, is_name_character, with_hex};
use crate::report::{count, cut, cut_at_difference, visible};

/// If only some names with a prefix are renamed, a title lists up to this many, and else counts them.
const MOST_NAMES: usize = 3;

/// A function that marks users' text as code in a reporter's own way, for instance with backticks.
pub type Code<'a> = &'a dyn Fn(&str) -> String;

/// Returns an entry's title. If the entry has been traced to one edit of the Sass, the title names that edit, as in
/// "`$ink` from `#111` to `#222` (`a.scss:2`): 3 places". Otherwise it describes how the CSS has changed.
pub fn title(entry: &DiffEntry, code: Code) -> String {
    let Some(edit) = entry.edit else {
        return title_by_css(entry, code);
    };
    let place_count = entry.places.len();
    let effect = match entry.kind {
        DifferenceKind::Added => format!("adds {}", count(place_count, "declaration")),
        DifferenceKind::Removed => format!("removes {}", count(place_count, "declaration")),
        DifferenceKind::Changed | DifferenceKind::Reordered => count(place_count, "place"),
    };
    let position = code(&format!("{}:{}", visible(&edit.file), edit.line));
    format!("{} ({position}): {effect}", describe_edit(edit, code))
}

/// Says what an edit of the Sass does, as in "`$ink` from `#111` to `#222`".
fn describe_edit(edit: &SassEdit, code: Code) -> String {
    let SassEdit { old, new, .. } = edit;
    let Some(variable) = &edit.variable else {
        return describe_replacement(old, new, code);
    };
    let variable = code(&cut(variable));
    if !edit.is_whole_value {
        format!("In {variable}, {}", describe_replacement(old, new, code))
    } else if old.is_empty() {
        format!("{variable} set to {}", code(&cut(new)))
    } else if new.is_empty() {
        format!("{variable} no longer set to {}", code(&cut(old)))
    } else {
        format!("{variable} from {}", describe_replacement(old, new, code))
    }
}

/// Returns a title that describes how the CSS has changed, as in "`1px` to `2px` in 3 places".
/// It is for an entry that could not be traced to one edit of the Sass.
fn title_by_css(entry: &DiffEntry, code: Code) -> String {
    // Only the causes that add or remove CSS use this verb.
    let verb = if entry.kind == DifferenceKind::Added {
        "Added"
    } else {
        "Removed"
    };
    let places = count(entry.places.len(), "place");
    let from_file = match entry.selector_file {
        Some(file) => format!(" from {}", code(&visible(file))),
        None => String::new(),
    };
    match entry.cause {
        Cause::Replaced(replacements) => {
            let phrases: Vec<_> = replacements
                .iter()
                .map(|text| describe_rename(&text.old, &text.new, &entry.places, code))
                .collect();
            format!("{} in {places}", phrases.join(", "))
        }
        Cause::Rounding => {
            format!("A colour rounds another way, by one 8-bit step at most, in {places}")
        }
        Cause::Declaration(text) | Cause::AtRule(text) => {
            format!("{verb} {} in {places}", code(&cut(&with_hex(text))))
        }
        Cause::Rule => {
            let rules = count(count_rules(&entry.places), "rule");
            let declarations = count(entry.places.len(), "declaration");
            format!("{verb} {rules} with {declarations}{from_file}")
        }
        Cause::SharedRule(risky_selectors) => format!(
            "Joins or leaves a rule with {}, which a browser drops whole if it lacks that, in {places}",
            code(&cut(risky_selectors))
        ),
        Cause::NowBefore => {
            format!("CSS{from_file} moved up, past what it competes with, in {places}")
        }
        Cause::NowAfter => {
            format!("CSS{from_file} moved down, past what it competes with, in {places}")
        }
        Cause::Layers => "The layers or their order changed".to_owned(),
        Cause::Reach => "A directive or an unknown at-rule now reaches other CSS".to_owned(),
        Cause::Position(reason) => {
            format!("Rules moved, and with {reason} in the CSS any move may count")
        }
    }
}

/// Returns how many distinct rules the places lie in, over all stylesheets.
fn count_rules(places: &[&LocatedDifference]) -> usize {
    // A rule is identified by its stylesheet, and by the offset at which it starts in the CSS.
    let rules: HashSet<_> = places
        .iter()
        .map(|place| (&place.pair.file, place.css().rule_offset))
        .collect();
    rules.len()
}

/// Says that one text has replaced another: "`old` to `new`", or "`new` added", or "`old` removed".
/// Long texts are cut down to the part in which they differ.
fn describe_replacement(old: &str, new: &str, code: Code) -> String {
    let old = with_hex(old);
    let new = with_hex(new);
    if old.is_empty() {
        return format!("{} added", code(&cut(&new)));
    }
    if new.is_empty() {
        return format!("{} removed", code(&cut(&old)));
    }
    let shown_old = cut_at_difference(&old, &new);
    let shown_new = cut_at_difference(&new, &old);
    format!("{} to {}", code(&shown_old), code(&shown_new))
}

/// Says that one text has replaced another in the CSS, as in "`.btn-…` to `.button-…`".
///
/// That wording claims that every name with the prefix was renamed. If some have kept it, this lists the renamed
/// names instead. If those are too many, it counts them: "`.btn-…` to `.button-…`, for 5 of 8 such names,".
fn describe_rename(old: &str, new: &str, places: &[&LocatedDifference], code: Code) -> String {
    let whole_rename = describe_replacement(old, new, code);
    let Some(prefixes) = PrefixChange::parse(old, new) else {
        // The texts are not prefixes, so the plain wording is exact.
        return whole_rename;
    };
    let renamed = prefixes.renamed_names(places);
    let mut kept = prefixes.remaining_names(places);
    kept.retain(|name| !renamed.contains(name));

    if kept.is_empty() || renamed.is_empty() {
        whole_rename
    } else if renamed.len() <= MOST_NAMES {
        let describe = |name: &&str| describe_replacement(name, &prefixes.new_name_of(name), code);
        let phrases: Vec<String> = renamed.iter().map(describe).collect();
        phrases.join(", ")
    } else {
        let total = renamed.len() + kept.len();
        format!(
            "{whole_rename}, for {} of {total} such names,",
            renamed.len()
        )
    }
}

/// A change of the prefix of some classes or custom properties, as from `.btn-` to `.button-`.
struct PrefixChange<'a> {
    old: &'a str,
    new: &'a str,
}

impl<'a> PrefixChange<'a> {
    /// Reads a replacement such as `.btn-…` by `.button-…` as a change of prefix, without the `…`.
    /// Returns `None` unless both texts end in `-…`, and the old one starts like a class or a custom property.
    fn parse(old: &'a str, new: &'a str) -> Option<Self> {
        let old = old.strip_suffix('…')?;
        let new = new.strip_suffix('…')?;
        let are_prefixes = old.starts_with(['.', '-']) && old.ends_with('-') && new.ends_with('-');
        are_prefixes.then_some(Self { old, new })
    }

    /// Returns a name with the new prefix in place of the old.
    fn new_name_of(&self, old_name: &str) -> String {
        old_name.replacen(self.old, self.new, 1)
    }

    /// Returns the old names that have been given the new prefix, in any selector, property or value of `places`.
    /// If a selector has changed from `.btn-large` to `.button-large`, the result has `.btn-large`.
    fn renamed_names<'css>(&self, places: &[&'css LocatedDifference]) -> BTreeSet<&'css str> {
        let mut renamed = BTreeSet::new();
        for LocatedDifference { difference, .. } in places {
            let (Some(before), Some(after)) = (&difference.before, &difference.after) else {
                // CSS that was only added or removed renames nothing.
                continue;
            };
            let old_texts = [&before.selector, &before.property, &before.value];
            let new_texts = [&after.selector, &after.property, &after.value];
            for (old_text, new_text) in old_texts.into_iter().zip(new_texts) {
                let old_names = names_with_prefix(old_text, self.old).into_iter();
                let is_renamed = |name: &&str| new_text.contains(&self.new_name_of(name));
                renamed.extend(old_names.filter(is_renamed));
            }
        }
        renamed
    }

    /// Returns the names that still have the old prefix after the change, such as a `.btn-small` that was not renamed.
    /// It searches the whole new CSS of each stylesheet in which one of the `places` lies.
    fn remaining_names<'css>(&self, places: &[&'css LocatedDifference]) -> HashSet<&'css str> {
        // A place's `pair` is its stylesheet, compiled before and after the change.
        let mut stylesheets: Vec<_> = places.iter().map(|place| place.pair).collect();
        stylesheets.dedup_by(|one, other| std::ptr::eq(*one, *other));
        let mut names = HashSet::new();
        for stylesheet in stylesheets {
            let css = stylesheet.after.compiled.css.as_deref().unwrap_or_default();
            names.extend(names_with_prefix(css, self.old));
        }
        // After a change from `.btn-` to `.btn-big-`, the renamed names match the old prefix too, so we drop them.
        // If the prefix has only become shorter, that would drop every name.
        let has_prefix_become_shorter = self.old.starts_with(self.new);
        if !has_prefix_become_shorter {
            names.retain(|name| !name.starts_with(self.new));
        }
        names
    }
}

/// Returns each name in some CSS that starts with `prefix`, such as `.btn-large` for `.btn-`.
fn names_with_prefix<'css>(css: &'css str, prefix: &str) -> Vec<&'css str> {
    let mut names = Vec::new();
    for (start, _prefix) in css.match_indices(prefix) {
        // `--a-` inside `--b--a-x` starts no name. But a class may directly follow another name, as in `a.btn-large`.
        let is_inside_other_name =
            !prefix.starts_with('.') && css[..start].ends_with(is_name_character);
        if is_inside_other_name {
            continue;
        }
        let after_name = css[start + prefix.len()..].trim_start_matches(is_name_character);
        let end = css.len() - after_name.len();
        names.push(&css[start..end]);
    }
    names
}
