//! CSS as Sass that compiles back to it.

use super::style::Style;
use crate::scan::{Token, TokenKind, tokens};

/// Sass gives back what it has printed of these. Any other function that it knows could compute something else.
const STABLE_FUNCTIONS: &str = "rgb rgba hsl hsla hwb lab lch oklab oklch color calc clamp min max";
const SASS_FUNCTIONS: &str = "if abs round ceil floor percentage random unit unitless comparable length nth set-nth join append zip \
    index list-separator is-bracketed map-get map-merge map-remove map-keys map-values map-has-key keywords quote unquote \
    str-length str-insert str-index str-slice to-upper-case to-lower-case unique-id inspect type-of call get-function red green \
    blue hue saturation lightness mix lighten darken desaturate adjust-hue complement opacify fade-in fade-out transparentize \
    adjust-color scale-color change-color ie-hex-str sqrt pow exp log hypot sin cos tan asin acos atan atan2 mod rem sign";
const SASS_WORDS: [&str; 4] = ["null", "and", "or", "not"];
const SASS_RULES: &str = "at-root charset content debug each else error extend for forward function if include mixin return use warn while";

fn is_among(words: &str, word: &str) -> bool {
    words.split_ascii_whitespace().any(|it| it == word)
}

pub fn is_stable_function(name: &str) -> bool {
    is_among(STABLE_FUNCTIONS, &name.to_ascii_lowercase())
}

/// Whether Sass reads the text as the value that it is in CSS.
pub fn is_plain(css: &str) -> bool {
    let all = tokens(css, 0..css.len());
    // For each open bracket, whether operators are at home in it.
    let mut open: Vec<bool> = Vec::new();
    let mut end = 0;
    for (index, Token { kind, range }) in all.iter().enumerate() {
        let (text, gap) = (&css[range.clone()], &css[end..range.start]);
        let name = index
            .checked_sub(1)
            .map(|it| &all[it])
            .filter(|it| gap.is_empty() && it.kind == TokenKind::Word);
        let name = name.map(|it| &css[it.range.clone()]);
        let is_math = open.last() == Some(&true);
        let is_sign = || {
            let stands_first =
                !gap.is_empty() || css[..end].is_empty() || css[..end].ends_with(['(', ',']);
            text == "-"
                && stands_first
                && css[range.end..].starts_with(|it: char| it.is_ascii_digit() || it == '.')
        };
        let is_safe = match kind {
            TokenKind::Word => {
                let is_number = text.starts_with(|it: char| it.is_ascii_digit() || it == '.');
                let is_odd = text.contains(['$', '\\', '@', '?', '^', '~', '|', '`'])
                    || !is_number && text.contains('.');
                !is_odd
                    && !SASS_WORDS.contains(&text)
                    && (!text.starts_with('!') || text == "!important")
            }
            TokenKind::Text => {
                text.starts_with(['"', '\'']) || !text.contains("#{") && !text.contains('\\')
            }
            TokenKind::Operator => is_math || is_sign(),
            TokenKind::Open => {
                open.push(name.map_or(is_math, is_stable_function));
                name.map_or(is_math || text == "[", |it| !is_among(SASS_FUNCTIONS, it))
            }
            TokenKind::Close => open.pop().is_some(),
            TokenKind::Other => text == ",",
        };
        // The tokens leave comments out.
        if !is_safe || !gap.trim().is_empty() {
            return false;
        }
        end = range.end;
    }
    open.is_empty() && end == css.len() && end > 0
}

/// Plain CSS, with the file's own quotes.
pub fn requoted(css: &str, style: &Style) -> String {
    let strings = tokens(css, 0..css.len())
        .into_iter()
        .map(|it| it.range)
        .filter(|it| it.len() > 1 && css[it.clone()].starts_with(['"', '\'']));
    let changes: Vec<_> = strings
        .map(|it| (it.clone(), style.requoted(&css[it])))
        .collect();
    crate::compile::splice(css, &changes)
}

pub fn value(css: &str, style: &Style) -> String {
    let css = &one_line(css);
    if style.is_careful {
        return style.interpolated(css);
    }
    if is_plain(css) {
        return requoted(css, style);
    }
    let words = crate::scan::words(css);
    if words.join(" ") != *css {
        return style.interpolated(css);
    }
    let escaped = words.into_iter().map(|word| {
        let (bare, comma) = word.strip_suffix(',').map_or((word, ""), |it| (it, ","));
        (if is_plain(bare) {
            requoted(bare, style)
        } else {
            style.interpolated(bare)
        }) + comma
    });
    escaped.collect::<Vec<_>>().join(" ")
}

/// For where Sass reads nothing but interpolation: a comment, a selector, a custom property.
pub fn raw(css: &str, style: &Style) -> String {
    css.replace("#{", &format!("{}{{", style.interpolated("#")))
}

pub fn custom_value(css: &str, style: &Style) -> String {
    let needs_quotes =
        style.is_careful || style.is_indented && (css.is_empty() || css.contains(['\n', ';']));
    if needs_quotes {
        style.interpolated(css)
    } else {
        raw(css, style)
    }
}

pub fn at_rule(css: &str, style: &Style) -> String {
    let css = one_line(css);
    let (name, rest) = css[1..].split_at(css[1..].find([' ', '(']).unwrap_or(css.len() - 1));
    let name = if is_among(SASS_RULES, name) {
        style.interpolated(name)
    } else {
        name.to_owned()
    };
    match rest.strip_prefix(' ') {
        Some(rest) if name != "import" && (style.is_careful || rest.contains('/')) => {
            format!("@{name} {}", style.interpolated(rest))
        }
        _ => format!("@{name}{}", raw(rest, style)),
    }
}

pub fn one_line(css: &str) -> String {
    css.lines()
        .map(str::trim_ascii)
        .collect::<Vec<_>>()
        .join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_sass_would_compute_is_escaped() {
        let style = Style {
            is_indented: false,
            unit: String::new(),
            quote: '\'',
            is_careful: false,
        };
        for plain in [
            "0 -1px #fff, a-b",
            "calc(1px + (2% * 3)) url(//a/b.c)",
            "rgb(0 0 0/50%) !important",
            "[a] f(-1, 'b')",
        ] {
            assert_eq!(value(plain, &style), plain);
        }
        let escaped = [
            "a/b c",
            "1 + 2",
            "null, and",
            "if(a: b)",
            "$a",
            "a //b",
            "\"#{a}\"",
            "1 - 2",
            r"a\9",
        ];
        assert_eq!(
            escaped.map(|it| value(it, &style)),
            [
                "#{'a/b'} c",
                "1 #{'+'} 2",
                "#{'null'}, #{'and'}",
                "#{'if(a: b)'}",
                "#{'$a'}",
                "#{'a //b'}",
                r"'\#{a}'",
                "1 #{'-'} 2",
                r"#{'a\\9'}"
            ]
        );
    }
}
