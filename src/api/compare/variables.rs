//! Compares a variable in two releases of a Sass library: whether users can still set it, and its default value.
//!
//! Users set a variable with `@use … with`, or before an `@import`. An *obstacle* is what keeps one of those ways
//! from taking effect. A `pair` is the variable in both releases. `pair.change` makes a finding for the report, from
//! a *predicate* that ends the sentence "The variable `$gap` …".

use std::collections::HashMap;

use super::example::Loading;
use super::{MemberPair, short_code};
use crate::api::change::{ApiChange, Rule};
use crate::api::surface::{Declaration, DefaultValue, Obstacle};
use crate::compile::unquote;
use crate::scan::{Excerpt, find_delimiter, split_at_commas};

/// How deep we look into maps inside maps for keys that have left.
const DEEPEST_MAP: usize = 16;

/// Returns a breaking change if users could set the variable in the old release, and cannot in the new one.
/// It checks one way of setting it: `with` if `pair.examples.loading` is `Use`, and else before an `@import`.
pub fn configuration_change(
    pair: &MemberPair,
    old: &Declaration,
    new: &Declaration,
) -> Option<ApiChange> {
    let (old_obstacle, new_obstacle) = match pair.examples.loading {
        Loading::Use => (&old.obstacle_to_with, &new.obstacle_to_with),
        Loading::Import => (&old.obstacle_to_import, &new.obstacle_to_import),
    };
    let obstacle = new_obstacle.as_ref()?;
    // A setting that had no effect in the old release is normally no loss.
    // But if Sass accepted it in `with` and refuses it in the new release, the user's build breaks.
    let is_newly_refused = pair.examples.loading == Loading::Use
        && old.is_accepted_by_with
        && !new.is_accepted_by_with;
    if old_obstacle.is_some() && !is_newly_refused {
        return None;
    }
    let way = match pair.examples.loading {
        Loading::Use => "with `@use … with`",
        Loading::Import => "before `@import`",
    };
    let reason = match obstacle {
        Obstacle::NoDefaultFlag => "it has no `!default` that the value reaches".to_owned(),
        Obstacle::Overwritten(place) => format!("{} assigns it without `!default`", place.quoted()),
        Obstacle::FixedByForward(place) => {
            format!("the `@forward … with` at {} fixes it", place.quoted())
        }
        Obstacle::FilteredByForward(place) => {
            format!(
                "the `@forward` at {} has a prefix, so its `show` or `hide` stops the value",
                place.quoted()
            )
        }
        Obstacle::LoadedEarlier(place) => {
            format!("the `@use` at {} loads its module first", place.quoted())
        }
    };
    let example = pair
        .examples
        .configure(&pair.old.id, pair.old.value.as_ref());
    let change = pair
        .change(
            Rule::VariableNotConfigurable,
            &format!("can no longer be set {way}: {reason}"),
        )
        .with_example(example);
    // These two obstacles can affect many variables at once, so they are also named as a shared cause.
    Some(match obstacle {
        Obstacle::FixedByForward(place) => change.with_cause(format!(
            "The `@forward … with` at {} fixes variables that users could set.",
            place.quoted()
        )),
        Obstacle::LoadedEarlier(place) => change.with_cause(format!(
            "The `@use` at {} loads modules before users' settings reach them.",
            place.quoted()
        )),
        Obstacle::NoDefaultFlag | Obstacle::Overwritten(_) | Obstacle::FilteredByForward(_) => {
            change
        }
    })
}

/// Returns a finding if the new release adds an assignment that may replace a user's value, such as one in an `@if`.
/// We cannot tell whether that assignment runs, so the finding is `Undetermined`.
pub fn new_possible_overwrite(
    pair: &MemberPair,
    old: &Declaration,
    new: &Declaration,
) -> Option<ApiChange> {
    let can_be_set = |variable: &Declaration| {
        variable.obstacle_to_with.is_none() || variable.obstacle_to_import.is_none()
    };
    let place = new.possible_overwrite.as_ref()?;
    let had_same_risk_before = old.possible_overwrite.is_some();
    if had_same_risk_before || !can_be_set(old) || !can_be_set(new) {
        return None;
    }
    let predicate = format!(
        "is now also assigned at {}, which may replace a user's value",
        place.quoted()
    );
    Some(pair.change(Rule::Undetermined, &predicate))
}

/// Returns a change if the variable has another value than before when no user sets it.
pub fn default_change(
    pair: &MemberPair,
    old: &DefaultValue,
    new: &DefaultValue,
) -> Option<ApiChange> {
    // A declaration's fingerprint is a hash of the expression that gives the variable its value.
    let (has_same_expression, is_random) = match (&pair.old.declaration, &pair.new.declaration) {
        (Some(old), Some(new)) => (old.fingerprint == new.fingerprint, new.is_random),
        _ => (false, false),
    };
    // An unchanged call of `random()` or `unique-id()` gives another value in each compile.
    let differs_only_by_chance = has_same_expression && is_random;
    if old.printed == new.printed || differs_only_by_chance {
        return None;
    }
    let mut lost_keys = Vec::new();
    // Sass takes the empty map `()` for a list.
    let is_still_map = new.sass_type == "map" || new.printed == "()";
    if old.sass_type == "map" && is_still_map {
        collect_lost_keys(&old.printed, &new.printed, &[], &mut lost_keys);
    }
    if !lost_keys.is_empty() {
        let noun = if lost_keys.len() == 1 { "key" } else { "keys" };
        let keys: Vec<String> = lost_keys.iter().map(|key| short_code(key)).collect();
        return Some(pair.change(
            Rule::MapKeyRemoved,
            &format!("has lost the {noun} {}", keys.join(", ")),
        ));
    }

    let [old_value, new_value] = [&old.printed, &new.printed].map(|printed| short_code(printed));
    // Long values are cut short, and may then look the same.
    let predicate = if old_value == new_value {
        "has another default".to_owned()
    } else {
        format!("has changed its default from {old_value} to {new_value}")
    };
    let change = pair.change(Rule::VariableDefaultChanged, &predicate);
    if has_same_expression {
        return Some(
            change
                .with_cause("Some defaults are computed from others that have changed.".to_owned()),
        );
    }
    Some(change)
}

/// One entry of a map as `meta.inspect()` prints it.
struct MapEntry<'text> {
    /// The key without any quotes, since Sass takes `a` and `"a"` for the same key.
    key: String,
    value: &'text str,
}

/// Returns the entries of a map as Sass prints it, such as `(a: 1, b: 2)`, or none if the text is not a map.
fn map_entries(printed: &str) -> Vec<MapEntry<'_>> {
    let Some(inside) = Excerpt::whole(printed).strip_prefix("(") else {
        return Vec::new();
    };
    let mut entries = Vec::new();
    for item in split_at_commas(inside) {
        let colon =
            find_delimiter(item.text, 0, b":").map_or(item.text.len(), |colon| colon.offset);
        let (key, from_colon) = item.text.split_at(colon);
        let Some(value) = from_colon.strip_prefix(':') else {
            // An item without a colon means that the text is a list, such as `(1, 2)`.
            return Vec::new();
        };
        entries.push(MapEntry {
            key: unquote(key),
            value: value.trim_start(),
        });
    }
    entries
}

/// Adds each key that the old map has and the new one lacks to `lost_keys`, also from maps inside them.
/// `path` has the keys that lead to these maps. A nested key is written as `outer > inner`.
fn collect_lost_keys(old_map: &str, new_map: &str, path: &[&str], lost_keys: &mut Vec<String>) {
    let new_values: HashMap<String, &str> = map_entries(new_map)
        .into_iter()
        .map(|entry| (entry.key, entry.value))
        .collect();
    for entry in map_entries(old_map) {
        let entry_path = [path, &[entry.key.as_str()]].concat();
        match new_values.get(&entry.key) {
            None => lost_keys.push(entry_path.join(" > ")),
            Some(new_value) if *new_value != entry.value && path.len() < DEEPEST_MAP => {
                collect_lost_keys(entry.value, new_value, &entry_path, lost_keys);
            }
            // The value is unchanged, or lies too deep to search.
            Some(_) => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_key_is_missed_at_any_depth_whatever_its_quotes() {
        let mut lost_keys = Vec::new();
        let old = r#"("a": 1, b: (c: (1, 2), "d: e": 3), f: 4)"#;
        collect_lost_keys(old, "(a: 2, b: (c: (1, 3)))", &[], &mut lost_keys);
        assert_eq!(lost_keys, ["b > d: e", "f"]);
    }
}
