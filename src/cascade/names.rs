//! Finds names in CSS text, above all those of custom properties such as `--gap`.

use std::ops::Range;

use crate::compile::splice;

/// Whether `character` can be part of a CSS name, such as that of a class or a custom property.
pub fn is_name_character(character: char) -> bool {
    character.is_alphanumeric() || "-_\\".contains(character)
}

/// Splits `text` into its names: `var(--gap, auto)` gives `var`, `--gap` and `auto`.
pub fn names_in(text: &str) -> impl Iterator<Item = &str> {
    text.split(|character| !is_name_character(character))
        .filter(|name| !name.is_empty())
}

/// Returns the byte range of each custom property's name in `text`. It finds `--gap` in `var(--gap)`, and nothing in
/// `.button--large`.
pub fn custom_name_ranges(text: &str) -> impl Iterator<Item = Range<usize>> {
    text.match_indices("--").filter_map(|(start, _)| {
        let is_inside_other_name = text[..start].ends_with(is_name_character);
        if is_inside_other_name {
            return None;
        }
        let after_name = text[start..].trim_start_matches(is_name_character);
        Some(start..text.len() - after_name.len())
    })
}

/// Cuts each custom property's name down to `--`, so that a text reads the same before and after a rename.
///
/// `var(--gap, 0)` gives `var(--, 0)`.
pub fn mask_custom_names(text: &str) -> String {
    let edits: Vec<_> = custom_name_ranges(text)
        .map(|range| (range, "--".to_owned()))
        .collect();
    splice(text, &edits)
}
