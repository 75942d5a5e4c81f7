//! Converts between a nested selector, such as `&:hover`, and the full one that it compiles to.
//!
//! A *list* is one or more selectors with commas between them. The *parent* is the full selector of the
//! enclosing rule, for which `&` stands.

use crate::compile::splice;
use crate::scan::{Excerpt, split_at_commas};
use crate::update::sass_text::without_comments;

/// Splits a selector list at its commas, and leaves each selector as it is written.
pub fn split_list(list: &str) -> Vec<&str> {
    let selectors = split_at_commas(Excerpt::whole(list));
    selectors.iter().map(|selector| selector.text).collect()
}

/// Returns the selectors of a list, each without comments and with single spaces.
pub fn normalised_list(list: &str) -> Vec<String> {
    let mut normalised = Vec::new();
    for selector in split_list(list) {
        let code = without_comments(selector);
        let parts: Vec<&str> = code.split_ascii_whitespace().collect();
        normalised.push(parts.join(" "));
    }
    normalised
}

/// Returns whether two selector lists differ at most in their white space.
pub fn is_same(left: &str, right: &str) -> bool {
    normalised_list(left) == normalised_list(right)
}

/// Returns the full selector that `nested` compiles to inside a rule with the selector `parent`.
///
/// `&:hover, b` inside `.a` gives `.a:hover, .a b`.
pub fn resolve(parent: Option<&str>, nested: &str) -> String {
    let Some(parent) = parent else {
        return nested.to_owned();
    };
    let inner_selectors = normalised_list(nested);
    let mut resolved = Vec::new();
    for outer in normalised_list(parent) {
        for inner in &inner_selectors {
            if inner.contains('&') {
                resolved.push(inner.replace('&', &outer));
            } else {
                resolved.push(format!("{outer} {inner}"));
            }
        }
    }
    resolved.join(", ")
}

/// Returns what to write before the `{` of a rule inside `parent`, so that it compiles to `selector`.
/// That is a nested selector if there is one, and else an `@at-root`.
///
/// Inside `.a`, `.a:hover` is written as `&:hover`, and `.b` as `@at-root .b`.
pub fn head(parent: Option<&str>, selector: &str) -> String {
    let Some(parent) = parent else {
        return selector.to_owned();
    };
    nest(parent, selector).unwrap_or_else(|| format!("@at-root {selector}"))
}

/// Returns whether a person would nest `selector` in `parent`, as with `.a:hover` in `.a`.
/// `.a-b` could be nested as `&-b`, but a reader takes it for another name, so it does not count.
pub fn extends(parent: &str, selector: &str) -> bool {
    let Some(nested) = nest(parent, selector) else {
        return false;
    };
    let mut after_each_ampersand = nested.split('&').skip(1);
    !after_each_ampersand.any(continues_name)
}

/// Returns the nested selector that compiles to `selector` inside `parent`, or `None` if there is none.
/// This is the inverse of [`resolve`]: `.a:hover, .b:hover` inside `.a, .b` gives `&:hover`.
fn nest(parent: &str, selector: &str) -> Option<String> {
    let parents = normalised_list(parent);
    let first_parent = parents.first()?;
    let wanted = normalised_list(selector);

    // Sass repeats the nested list for each selector of the parent: `x, y` in `a, b` gives
    // `a x, a y, b x, b y`. So guess the list from its first repetition, and then check the guess.
    let first_repetition = &wanted[..wanted.len() / parents.len()];
    let mut nested = Vec::new();
    for full in first_repetition {
        nested.push(with_ampersands(first_parent, full)?);
    }
    // A list that has several lines in the CSS gets one selector on each line.
    let separator = if selector.contains('\n') { ",\n" } else { ", " };
    let nested = nested.join(separator);

    if is_same(&resolve(Some(parent), &nested), selector) {
        Some(nested)
    } else {
        None
    }
}

/// Returns the single selector `full` with `&` in place of `parent`, or `None` if it lacks `parent`.
/// A leading `& ` is left out where Sass implies it.
///
/// With the parent `.a`, `.a:hover` gives `&:hover`, `.x .a` gives `.x &`, and `.a b` gives `b`.
fn with_ampersands(parent: &str, full: &str) -> Option<String> {
    let mut ampersands = Vec::new();
    for (start, _) in full.match_indices(parent) {
        let end = start + parent.len();
        if may_be_ampersand(&full[..start], &full[end..]) {
            ampersands.push((start..end, "&".to_owned()));
        }
    }
    // We give up on a selector such as `[href="a&b"]`, whose own `&` could not be told from those that we add.
    if ampersands.is_empty() || full.contains('&') {
        return None;
    }

    let nested = splice(full, &ampersands);
    // Sass implies a leading `& ` only if the selector has no other `&`.
    match nested.strip_prefix("& ") {
        Some(descendant) if ampersands.len() == 1 => Some(descendant.to_owned()),
        _ => Some(nested),
    }
}

/// Returns whether the part of a selector between `prefix` and `suffix` could be replaced with `&`.
///
/// At the very start it always could, as in `&-b`. Later on it must follow a space and be a whole name,
/// so `.x &` will do, but not `b&`, `.x &-b` or `[title="x &"]`.
fn may_be_ampersand(prefix: &str, suffix: &str) -> bool {
    if prefix.is_empty() {
        return true;
    }
    let is_in_attribute = prefix.matches('[').count() > prefix.matches(']').count();
    prefix.ends_with(' ') && !is_in_attribute && !continues_name(suffix)
}

/// Returns whether `text` starts with a character that would lengthen a name before it.
fn continues_name(text: &str) -> bool {
    text.starts_with(|first: char| first.is_alphanumeric() || first == '-' || first == '_')
}

/// Returns the parent selector in which `nested` compiles to `selector`: `.b` for `&:hover` and `.b:hover`.
///
/// Only the first selector of each list is considered. Returns `None` if `nested` does not start with its
/// parent, as in `.x &`, or if `selector` does not end as `nested` does.
pub fn parent_for(nested: &str, selector: &str) -> Option<String> {
    // Resolving against `&` makes an implied parent explicit: `b` becomes `& b`.
    let with_explicit_parent = normalised_list(&resolve(Some("&"), nested));
    // For `&:hover` this is `:hover`. Cutting that off the end of `.b:hover` leaves the parent.
    let after_parent = with_explicit_parent.first()?.strip_prefix('&')?;

    let full_selectors = normalised_list(selector);
    let parent = full_selectors.first()?.strip_suffix(after_parent)?;
    if parent.is_empty() {
        return None;
    }
    Some(parent.to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_selector_is_written_from_its_parent() {
        let heads = [
            ".a:hover",
            ".a > b, .a c",
            ".a-b",
            ".x .a",
            "b.a",
            ".a, .x",
            ".a + .a",
            ".a",
        ]
        .map(|selector| head(Some(".a"), selector));
        assert_eq!(
            heads,
            [
                "&:hover",
                "> b, c",
                "&-b",
                ".x &",
                "@at-root b.a",
                "@at-root .a, .x",
                "& + &",
                "&"
            ]
        );
        assert_eq!(
            ["a c, b c", "a c"].map(|selector| head(Some("a, b"), selector)),
            ["c", "@at-root a c"]
        );
        assert_eq!(parent_for("&:hover", ".b:hover").as_deref(), Some(".b"));
    }
}
