//! Tells ordinary comments from directives. A directive is a comment that instructs a later tool, as
//! `/* rtl:ignore */` and `/* autoprefixer: off */` do.
//!
//! When two stylesheets are compared, a changed directive is a difference, and a changed ordinary comment is not,
//! unless it follows a directive (see `barriers.rs`). Tools make up their own directives, so we recognise one by its
//! form.

/// The labels of the tools that find their directives anywhere in a comment, or in any case.
const TOOL_LABELS: [&str; 3] = ["rtl:", "autoprefixer:", "autoprefixer grid:"];
/// How the comments start that look like directives but change no CSS.
const HARMLESS_STARTS: &str = "todo: fixme: note: see: source: author: license: copyright: http: https: @license @preserve \
    @author @copyright @todo @see stylelint- prettier- csslint scss-lint: sass-lint: sourcemappingurl=";
/// The words with which directives switch something on or off.
const SWITCH_WORDS: &str =
    "ignore off on no disable enable start begin end skip keep remove include exclude";
/// The most words that a comment may have for one of `SWITCH_WORDS` to make it a directive.
const MOST_WORDS_IN_SWITCH: usize = 4;

/// Whether `comment`, with its `/*` and `*/`, may be a directive to a tool.
pub fn is_directive(comment: &str) -> bool {
    let text = without_delimiters(comment);
    let lower_case = text.to_ascii_lowercase();
    // The label of a known tool, such as `rtl:`, counts anywhere in the comment.
    if TOOL_LABELS.iter().any(|label| lower_case.contains(label)) {
        return true;
    }
    // Prose starts with a capital, or with a line of dashes.
    let starts_like_directive =
        text.starts_with(|first: char| first.is_ascii_lowercase() || first == '@');
    if !starts_like_directive {
        return false;
    }
    // Such comments as `todo: …` and `@license …` look like directives, but change no CSS.
    let is_harmless = HARMLESS_STARTS
        .split_ascii_whitespace()
        .any(|start| lower_case.starts_with(start));
    // A directive starts with a label, as `critical:start` does, or is a short switch, as `purgecss ignore` is.
    !is_harmless && (starts_with_label(&lower_case) || is_short_switch(&lower_case))
}

/// Returns the words of a comment, without the marks and spaces around them: `/*! a b */` gives `a b`.
fn without_delimiters(comment: &str) -> &str {
    let inside = comment
        .trim_start_matches(['/', '*', '!', '#'])
        .trim_end_matches(['/', '*'])
        .trim();
    // More marks may follow a space or a line break, as in `/* ! a */`.
    inside.trim_start_matches(['!', '*']).trim_start()
}

/// Whether the first word of `text` may address a tool, as `@noflip`, `critical:start` and `postcss-extra` do.
fn starts_with_label(text: &str) -> bool {
    let first_word = text.split_ascii_whitespace().next().unwrap_or_default();
    first_word.starts_with('@') || first_word.contains(':') || first_word.starts_with("postcss")
}

/// Whether `text` is a few words that switch something on or off, as `purgecss start ignore` is.
fn is_short_switch(text: &str) -> bool {
    let is_switch = |word: &str| SWITCH_WORDS.split(' ').any(|switch| switch == word);
    text.split_ascii_whitespace().count() <= MOST_WORDS_IN_SWITCH
        && text.split([' ', '-', ':']).any(is_switch)
}

/// Lists the directives inside a piece of CSS, such as a value or a selector.
/// Text inside a string that looks like a directive is listed too, which does no harm.
pub fn directives_in(text: &str) -> impl Iterator<Item = &str> {
    // Most texts have no comment. A quick check for `*` spares them the slower search for `/*`.
    let may_have_comment = text.contains('*');
    let searched = if may_have_comment { text } else { "" };
    let comments = searched
        .match_indices("/*")
        .filter_map(|(start, _)| comment_at_start_of(&text[start..]));
    comments.filter(|comment| is_directive(comment))
}

/// Returns the comment that `text` starts with, or `None` if that is never closed.
fn comment_at_start_of(text: &str) -> Option<&str> {
    let (_inside, after_comment) = text.strip_prefix("/*")?.split_once("*/")?;
    Some(&text[..text.len() - after_comment.len()])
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
