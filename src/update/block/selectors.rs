//! Nesting of selectors, both ways.

use crate::compile::splice;
use crate::scan::arguments;

fn list(selector: &str) -> Vec<String> {
    arguments(selector)
        .into_iter()
        .map(|it| it.split_ascii_whitespace().collect::<Vec<_>>().join(" "))
        .collect()
}

pub fn is_same(one: Option<&str>, other: Option<&str>) -> bool {
    one.map(list) == other.map(list)
}

/// What `nested` compiles to inside `parent`.
pub fn resolved(parent: Option<&str>, nested: &str) -> String {
    let Some(parent) = parent else {
        return nested.to_owned();
    };
    let within = |outer: String| {
        let one = move |own: String| {
            if own.contains('&') {
                own.replace('&', &outer)
            } else {
                format!("{outer} {own}")
            }
        };
        list(nested).into_iter().map(one)
    };
    list(parent)
        .into_iter()
        .flat_map(within)
        .collect::<Vec<_>>()
        .join(", ")
}

/// What to write inside `parent` for `selector`. `None` if it has to leave that rule.
pub fn nested(parent: Option<&str>, selector: &str) -> Option<String> {
    let Some(parent) = parent else {
        return Some(selector.to_owned());
    };
    let (outers, owns) = (list(parent), list(selector));
    let outer = outers.first()?;
    let one = |own: &String| {
        // `&` has to start its compound selector, and only at the very start may a suffix follow it.
        let is_whole = |&(at, _): &(usize, &str)| {
            let (before, after) = (&own[..at], &own[at + outer.len()..]);
            let is_in_brackets = before.matches('[').count() > before.matches(']').count();
            at == 0
                || before.ends_with(' ')
                    && !is_in_brackets
                    && !after.starts_with(|it: char| it.is_alphanumeric() || "-_".contains(it))
        };
        let parents: Vec<_> = own
            .match_indices(outer.as_str())
            .filter(is_whole)
            .map(|(at, it)| (at..at + it.len(), "&".to_owned()))
            .collect();
        let written =
            Some(splice(own, &parents)).filter(|_| !parents.is_empty() && !own.contains('&'))?;
        Some(
            written
                .strip_prefix("& ")
                .filter(|_| parents.len() == 1)
                .unwrap_or(&written)
                .to_owned(),
        )
    };
    let own: Option<Vec<_>> = owns[..owns.len() / outers.len()].iter().map(one).collect();
    let own = own?.join(if selector.contains('\n') { ",\n" } else { ", " });
    is_same(Some(&resolved(Some(parent), &own)), Some(selector)).then_some(own)
}

/// The same, where a reader would take `selector` for a part of `parent`, and not for another name.
pub fn inner(parent: Option<&str>, selector: &str) -> Option<String> {
    let is_other_name = |it: &str| {
        it.split('&')
            .skip(1)
            .any(|it| it.starts_with(|next: char| next.is_alphanumeric() || "-_".contains(next)))
    };
    nested(Some(parent?), selector).filter(|it| !is_other_name(it))
}

pub fn head(parent: Option<&str>, selector: &str) -> String {
    nested(parent, selector).unwrap_or_else(|| format!("@at-root {selector}"))
}

/// The parent in which `nested` compiles to `selector`.
pub fn parent_for(nested: &str, selector: &str) -> Option<String> {
    let tail = resolved(Some("&"), nested);
    Some(
        list(selector)
            .first()?
            .strip_suffix(list(&tail).first()?.strip_prefix('&')?)?
            .to_owned(),
    )
    .filter(|it| !it.is_empty())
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
        .map(|it| head(Some(".a"), it));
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
            ["a c, b c", "a c"].map(|it| head(Some("a, b"), it)),
            ["c", "@at-root a c"]
        );
        assert_eq!(parent_for("&:hover", ".b:hover").as_deref(), Some(".b"));
    }
}
