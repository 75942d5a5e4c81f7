//! Rule: comments in prose.
//!
//! A comment is forgiven unless it may be a directive: one that speaks to a later tool. Tools make up their own, so
//! a directive is known by its form. Prose that follows one is not forgiven either: see `barriers.rs`.

/// They find their name anywhere in a comment, or in any case.
const TOOLS: [&str; 3] = ["rtl:", "autoprefixer:", "autoprefixer grid:"];
/// They look like directives, and change no CSS.
const HARMLESS: &str = "todo: fixme: note: see: source: author: license: copyright: http: https: @license @preserve \
    @author @copyright @todo @see stylelint- prettier- csslint scss-lint: sass-lint: sourcemappingurl=";
const SWITCHES: &str =
    "ignore off on no disable enable start begin end skip keep remove include exclude";
const MOST_WORDS: usize = 4;

/// `comment` has its `/*` and `*/`.
pub fn is_directive(comment: &str) -> bool {
    let text = comment
        .trim_start_matches(['/', '*', '!', '#'])
        .trim_end_matches(['/', '*'])
        .trim();
    let text = text.trim_start_matches(['!', '*']).trim_start();
    let lower = text.to_ascii_lowercase();
    if TOOLS.iter().any(|it| lower.contains(it)) {
        return true;
    }
    // Prose starts with a capital, or a rule of dashes.
    if !text.starts_with(|first: char| first.is_ascii_lowercase() || first == '@')
        || HARMLESS
            .split_ascii_whitespace()
            .any(|it| lower.starts_with(it))
    {
        return false;
    }
    let first = lower.split_ascii_whitespace().next().unwrap_or_default();
    let has_label = first.starts_with('@') || first.contains(':') || first.starts_with("postcss");
    let has_switch = || {
        lower
            .split([' ', '-', ':'])
            .any(|word| SWITCHES.split(' ').any(|it| it == word))
    };
    has_label || lower.split_ascii_whitespace().count() <= MOST_WORDS && has_switch()
}

/// Those in a value, a selector or a prelude. One that is only part of a string does no harm by being taken too.
pub fn directives_in(text: &str) -> impl Iterator<Item = &str> {
    let starts = text
        .contains('*')
        .then(|| text.match_indices("/*"))
        .into_iter()
        .flatten();
    let comments =
        starts.filter_map(|(at, _)| Some(&text[at..at + 4 + text[at + 2..].find("*/")?]));
    comments.filter(|it| is_directive(it))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cascade::testing::{differs, same};

    #[test]
    fn a_directive_is_known_by_its_form() {
        for text in [
            "rtl:ignore",
            "!rtl:raw: a { b: c }",
            "! Autoprefixer: OFF",
            "autoprefixer grid: autoplace",
            "purgecss start ignore",
            "clean-css ignore:start",
            "px-to-viewport-ignore-next",
            "critical:start of the first screen",
            "postcss-extra whatever it may want to say",
            "@noflip",
        ] {
            assert!(
                is_directive(&format!("/* {text} */")) && is_directive(&format!("/*{text}*/")),
                "{text}"
            );
        }
        for text in [
            "",
            "old",
            "Turn it off",
            "keep this in step with the grid",
            "todo: x",
            "@license MIT",
        ] {
            assert!(!is_directive(&format!("/*{text}*/")), "{text}");
        }
    }

    #[test]
    fn directives_are_found_in_a_value() {
        let found: Vec<_> = directives_in("1px /* A */ 2px/*rtl:3px*/ * /*/").collect();
        assert_eq!(found, ["/*rtl:3px*/"]);
    }

    #[test]
    fn a_directive_must_reach_the_same_css() {
        same(
            r#"
            «/* Old. */|/* New. */» a { top: 0 }
            @keyframes a { «/* Old. */|» to { top: 0 } }
            "#,
        );
        differs(
            r#"
            «/* rtl:ignore */|» a { left: 0 }
            «/* own-skip */|» a { left: 0 }
            «/* own:thing */|» a { left: 0 }
            a { left: 0 «/* rtl:1px */|» }
            a { left: «1px /* rtl:1px */|/* rtl:1px */ 1px» }
            /* rtl:ignore */ «/* Prose. */|» a { left: 0 }
            /* rtl:ignore */ a { left: 0; «|} a {» top: 0 }
            /* rtl:ignore */ «b {}|» a { left: 0 }
            a { /* autoprefixer: off */ left: 0; «|} a {» top: 0 }
            @keyframes a { to { «/* rtl:ignore */|» left: 0 } }
            @keyframes a { to { /* rtl:ignore */ «/* Prose. */|» left: 0 } }
            /* rtl:ignore */ /* Prose. */ a { left: 0; «|} a {» top: 0 }
            b { /* rtl:ignore */ } a { left: 0; «|} a {» top: 0 }
            a { left: «0.5|.5»px /* rtl:1px */ }
            /* own-«start|end» */
            /* own-start */ b {} ⇄ a { left: 0 }
            "#,
        );
    }
}
