//! Turns pieces of CSS into Sass that compiles back to the same CSS.
//!
//! Most CSS is *plain*, which means that Sass leaves it as it is. Sass would evaluate the rest, such as `1 + 2`
//! or `null`, so that is *escaped* as an interpolated string, such as `#{'null'}`. The *stable* functions are
//! those that CSS and Sass share, such as `rgb()` and `calc()`.
//!
//! The first attempt escapes as little as it can. If that text does not compile back to the same CSS, a second
//! attempt, the *fallback*, escapes whatever is in doubt. A `WritingStyle` says which attempt is being made,
//! and which quotes the stylesheet uses.

use super::style::{Attempt, WritingStyle, is_invisible};
use crate::compile::splice;
use crate::scan::{Token, TokenKind, tokens};

/// The functions that Sass evaluates, but that give the same text again when Sass itself printed the call.
const STABLE_FUNCTIONS: &str = "rgb rgba hsl hsla hwb lab lch oklab oklch color calc clamp min max";

/// The other global functions of Sass. A call of one could compile to something else.
const SASS_FUNCTIONS: &str = "if abs round ceil floor percentage random unit unitless comparable length nth set-nth join append zip \
    index list-separator is-bracketed map-get map-merge map-remove map-keys map-values map-has-key keywords quote unquote \
    str-length str-insert str-index str-slice to-upper-case to-lower-case unique-id inspect type-of call get-function red green \
    blue hue saturation lightness mix lighten darken desaturate adjust-hue complement opacify fade-in fade-out transparentize \
    adjust-color scale-color change-color ie-hex-str sqrt pow exp log hypot sin cos tan asin acos atan atan2 mod rem sign";

/// The words that are operators or `null` in SassScript.
const SASS_WORDS: [&str; 4] = ["null", "and", "or", "not"];

/// The at-rules that Sass acts on, and does not copy to the CSS.
const SASS_RULES: &str = "at-root charset content debug each else error extend for forward function if include mixin return use warn while";

/// Returns whether `word` is in a list of words that are separated by spaces.
fn is_listed(list: &str, word: &str) -> bool {
    list.split_ascii_whitespace().any(|listed| listed == word)
}

/// Returns whether `name` is a colour function or a calculation, which CSS has as well as Sass.
pub fn is_stable_function(name: &str) -> bool {
    is_listed(STABLE_FUNCTIONS, &name.to_ascii_lowercase())
}

/// Returns the name of the function whose `(` is the token at `index`, such as `calc` in `calc(1px)`.
/// Returns `None` if no word touches the bracket, as in `a (b)`. `tokens` are those of `text`.
pub fn function_name<'a>(text: &'a str, tokens: &[Token], index: usize) -> Option<&'a str> {
    let previous = tokens[..index].last()?;
    let touches_bracket = previous.range.end == tokens[index].range.start;
    if previous.kind == TokenKind::Word && touches_bracket {
        Some(&text[previous.range.clone()])
    } else {
        None
    }
}

/// Returns whether a value of CSS is plain, so that it needs no escaping.
///
/// `0 -1px #fff` and `calc(1px + 2%)` are plain. `1 + 2`, `null` and `darken(red, 5%)` are not.
pub fn is_plain(css: &str) -> bool {
    let tokens = tokens(css, 0..css.len());
    // For each open bracket, whether operators inside it are CSS, as they are in `calc(`.
    let mut brackets_allow_math: Vec<bool> = Vec::new();
    let mut previous_end = 0;
    for (index, token) in tokens.iter().enumerate() {
        // Anything but white space between two tokens is a comment, which Sass would drop.
        let follows_comment = !css[previous_end..token.range.start].trim().is_empty();
        if follows_comment {
            return false;
        }
        previous_end = token.range.end;

        let text = &css[token.range.clone()];
        let is_in_math = brackets_allow_math.last() == Some(&true);
        let is_plain_token = match token.kind {
            TokenKind::Word => is_plain_word(text),
            TokenKind::Text => is_plain_string_or_url(text),
            TokenKind::Operator => is_in_math || is_minus_sign(css, token),
            TokenKind::Open => {
                let function = function_name(css, &tokens, index);
                let allows_math = match function {
                    Some(name) => is_stable_function(name),
                    // A bare bracket is like its surroundings, as in `calc((1px + 2%) * 3)`.
                    None => is_in_math,
                };
                brackets_allow_math.push(allows_math);
                is_plain_opening_bracket(text, function, is_in_math)
            }
            TokenKind::Close => {
                let matching_bracket = brackets_allow_math.pop();
                matching_bracket.is_some()
            }
            TokenKind::Other => text == ",",
        };
        if !is_plain_token {
            return false;
        }
    }
    let are_brackets_closed = brackets_allow_math.is_empty();
    // A value is not plain if it is empty, or if it ends in a comment or in white space.
    let ends_with_token = !css.is_empty() && previous_end == css.len();
    are_brackets_closed && ends_with_token
}

/// Returns whether Sass copies an opening `bracket` to the CSS. `function` is the name before it, if it
/// starts a call, and `is_in_math` says whether it stands inside a function such as `calc()`.
fn is_plain_opening_bracket(bracket: &str, function: Option<&str>, is_in_math: bool) -> bool {
    match function {
        Some(name) => !is_listed(SASS_FUNCTIONS, name),
        // Outside a calculation, Sass drops parentheses: `(1px)` compiles to `1px`.
        None => is_in_math || bracket == "[",
    }
}

/// Returns whether a name, a number or a flag means nothing special to Sass.
///
/// `red`, `1.5em` and `!important` are plain. `$gap`, `math.div`, `!default` and `null` are not.
fn is_plain_word(word: &str) -> bool {
    let has_special_character =
        word.contains(['$', '\\', '@', '?', '^', '~', '|', '`']) || word.contains(is_invisible);
    let has_namespace = word.contains('.') && !starts_number(word);
    let is_unknown_flag = word.starts_with('!') && word != "!important";
    let is_keyword = SASS_WORDS.contains(&word);
    !(has_special_character || has_namespace || is_unknown_flag || is_keyword)
}

/// Returns whether a quoted string or an unquoted `url(…)` is plain.
fn is_plain_string_or_url(token: &str) -> bool {
    let is_quoted_string = token.starts_with(['"', '\'']);
    if is_quoted_string {
        // Whatever needs escaping in a string is escaped later, by `requoted`.
        return true;
    }
    let needs_escaping =
        token.contains("#{") || token.contains('\\') || token.contains(is_invisible);
    !needs_escaping
}

/// Returns whether an operator is the sign of a negative number, and not a subtraction.
fn is_minus_sign(css: &str, operator: &Token) -> bool {
    let preceding_text = &css[..operator.range.start];
    let starts_operand = preceding_text.is_empty()
        || preceding_text.ends_with(['(', ','])
        || preceding_text.ends_with(char::is_whitespace);
    &css[operator.range.clone()] == "-"
        && starts_operand
        && starts_number(&css[operator.range.end..])
}

/// Returns whether `text` starts with a digit or a decimal point.
fn starts_number(text: &str) -> bool {
    text.starts_with(|first: char| first.is_ascii_digit() || first == '.')
}

/// Returns whether `css` must be escaped as a whole. That is so only in the fallback attempt, and only if
/// Sass might change this piece, which may then be why the first attempt failed.
fn needs_fallback(css: &str, style: &WritingStyle) -> bool {
    style.attempt == Attempt::Fallback && !is_surely_copied(css)
}

/// Returns whether a value is sure to compile to itself, character for character.
///
/// That is stricter than being plain. Sass turns `calc(2 * 4px)` into `8px`, `.5em` into `0.5em`, and
/// `a,b` into `a, b`.
fn is_surely_copied(css: &str) -> bool {
    // Sass respells escapes, and turns single quotes into double quotes.
    let has_escape_or_single_quote = css.contains(['\\', '\'']);
    if !is_plain(css) || !is_spaced_as_sass_prints(css) || has_escape_or_single_quote {
        return false;
    }
    let tokens = tokens(css, 0..css.len());
    (0..tokens.len()).all(|index| is_token_surely_copied(css, &tokens, index))
}

/// Returns whether Sass is sure to print the token at `index` unchanged, and to add no space before it.
/// `tokens` are those of the value `css`.
fn is_token_surely_copied(css: &str, tokens: &[Token], index: usize) -> bool {
    let token = &tokens[index];
    let text = &css[token.range.clone()];

    // Sass puts a space between two values that touch, as in `"a""b"`.
    let starts_value = token.kind == TokenKind::Word || text.starts_with('"');
    let follows_space_bracket_or_sign = css[..token.range.start].ends_with([' ', '(', '[', '-']);
    let touches_previous_value = index > 0 && !follows_space_bracket_or_sign;
    if starts_value && touches_previous_value {
        return false;
    }
    match token.kind {
        TokenKind::Word => is_spelled_as_sass_prints(text),
        TokenKind::Open => {
            // Sass may simplify a call such as `calc()`, or convert one such as `rgb()`.
            let is_evaluated_call =
                function_name(css, tokens, index).is_some_and(is_stable_function);
            !is_evaluated_call
        }
        _ => true,
    }
}

/// Returns whether a value has only single spaces: one after each comma, and none just inside brackets.
fn is_spaced_as_sass_prints(css: &str) -> bool {
    const TIDIED_BY_SASS: [&str; 8] = ["\t", "\n", "  ", " ,", "( ", " )", "[ ", " ]"];
    let has_space_after_each_comma = css.matches(',').count() == css.matches(", ").count();
    has_space_after_each_comma && !TIDIED_BY_SASS.iter().any(|spacing| css.contains(spacing))
}

/// Returns whether Sass is sure to print a word with the same spelling. That holds for a lower-case
/// name, a hex colour without opacity, and a number in its shortest form: `0.5em`, but not `.50em`.
fn is_spelled_as_sass_prints(word: &str) -> bool {
    /// Sass may round a number that has more characters than this.
    const MAX_SAFE_LENGTH: usize = 10;
    if let Some(hex_digits) = word.strip_prefix('#') {
        return matches!(hex_digits.len(), 3 | 6);
    }
    if !starts_number(word) {
        return !word.contains(|character: char| character.is_ascii_uppercase());
    }
    let without_unit =
        word.trim_end_matches(|last: char| last.is_ascii_alphabetic() || last == '%');
    let Ok(number) = without_unit.parse::<f64>() else {
        return false;
    };
    let is_shortest_form = number.to_string() == without_unit;
    is_shortest_form && without_unit.len() <= MAX_SAFE_LENGTH
}

/// Returns plain CSS as Sass, with its strings in the stylesheet's own quotes.
pub fn requoted(css: &str, style: &WritingStyle) -> String {
    let mut changes = Vec::new();
    for token in tokens(css, 0..css.len()) {
        let text = &css[token.range.clone()];
        let is_quoted_string = text.len() > 1 && text.starts_with(['"', '\'']);
        if is_quoted_string {
            changes.push((token.range, style.requoted(text)));
        }
    }
    splice(css, &changes)
}

/// Returns the value of a declaration as Sass. Where it can, it escapes only the words that need it, so `1px a/b`
/// becomes `1px #{'a/b'}`. Plain CSS only has its strings put in the stylesheet's own quotes.
pub fn value(css: &str, style: &WritingStyle) -> String {
    let css = &one_line(css);
    if needs_fallback(css, style) {
        return style.interpolated(css);
    }
    if is_plain(css) {
        return requoted(css, style);
    }

    // Escaping word by word keeps only single spaces between the words. So a value with a comment, or with any other
    // white space, is escaped as a whole.
    let words = crate::scan::words(css);
    let has_only_single_spaces = words.join(" ") == *css;
    if !has_only_single_spaces {
        return style.interpolated(css);
    }
    let sass_words: Vec<String> = words.iter().map(|word| value_word(word, style)).collect();
    sass_words.join(" ")
}

/// Returns one word of a value as Sass, escaped if it needs that. A comma after it stays outside.
fn value_word(word_and_comma: &str, style: &WritingStyle) -> String {
    let word = word_and_comma.strip_suffix(',').unwrap_or(word_and_comma);
    let comma = &word_and_comma[word.len()..];
    if is_plain(word) {
        requoted(word, style) + comma
    } else {
        style.interpolated(word) + comma
    }
}

/// Returns the name of a property as Sass. A name with a hack, such as `*zoom`, is escaped.
pub fn property(name: &str, style: &WritingStyle) -> String {
    let starts_as_name =
        name.starts_with(|first: char| first.is_alphabetic() || first == '-' || first == '_');
    if starts_as_name && !name.contains(is_invisible) {
        name.to_owned()
    } else {
        style.interpolated(name)
    }
}

/// Escapes CSS for a place where Sass copies the text and evaluates only `#{…}`: a comment, a selector,
/// or the value of a custom property. Only two things need escaping there:
///
/// - `#{`, so `a#{b}` becomes `a#{'#'}{b}`.
/// - An invisible character, so a no-break space becomes `#{'\a0'}`, which a reader can see.
pub fn verbatim(css: &str, style: &WritingStyle) -> String {
    let escaped_opening = style.interpolated("#") + "{";
    let with_openings_escaped = css.replace("#{", &escaped_opening);

    let mut sass = String::new();
    for character in with_openings_escaped.chars() {
        if is_invisible(character) {
            // A bare `\a0` would reach the CSS as those three characters. In a string, Sass decodes it.
            sass.push_str(&style.interpolated(&character.to_string()));
        } else {
            sass.push(character);
        }
    }
    sass
}

/// Returns the value of a custom property, such as the `1px` of `--gap: 1px`, as Sass.
///
/// Sass copies such a value as text, so it seldom needs escaping as a whole. The indented syntax needs
/// that for a value that is empty, or has a line break or a `;`.
pub fn custom_value(css: &str, style: &WritingStyle) -> String {
    let breaks_indented_syntax = style.is_indented && (css.is_empty() || css.contains(['\n', ';']));
    if breaks_indented_syntax || needs_fallback(css, style) {
        style.interpolated(css)
    } else {
        verbatim(css, style)
    }
}

/// Returns an at-rule of CSS, up to its `{` or its `;`, as Sass.
///
/// `@media (aspect-ratio: 16/9)` becomes `@media #{'(aspect-ratio: 16/9)'}`. A name that Sass would act
/// on is escaped too, so `@debug` becomes `@#{'debug'}`.
pub fn at_rule(css: &str, style: &WritingStyle) -> String {
    let css = one_line(css);
    let name_end = css.find([' ', '(']).unwrap_or(css.len());
    let name = &css["@".len()..name_end];
    let after_name = &css[name_end..];
    let sass_name = if is_listed(SASS_RULES, name) {
        style.interpolated(name)
    } else {
        name.to_owned()
    };

    // The parameters are escaped as a whole if they have a slash, at which Sass would divide, or if the fallback
    // attempt doubts them. The exception is an `@import`, whose parameters cannot be interpolated.
    if let Some(parameters) = after_name.strip_prefix(' ')
        && name != "import"
        && (parameters.contains('/') || query_needs_fallback(parameters, style))
    {
        return format!("@{sass_name} {}", style.interpolated(parameters));
    }
    // Otherwise Sass copies the parameters, so only a `#{` or an invisible character in them needs escaping.
    format!("@{sass_name}{}", verbatim(after_name, style))
}

/// Returns whether the query of an at-rule must be escaped as a whole. That happens only in the fallback attempt, and
/// only if Sass might change one of the query's words.
///
/// The words of `screen and (width: 1px)` are `screen`, `width` and `1px`. Sass keeps an `and` in a query as it is.
fn query_needs_fallback(query: &str, style: &WritingStyle) -> bool {
    for word in query.split(' ').filter(|&word| word != "and") {
        let word = word.strip_prefix('(').unwrap_or(word);
        let word = word.strip_suffix([':', ')', ',']).unwrap_or(word);
        if needs_fallback(word, style) {
            return true;
        }
    }
    false
}

/// Joins the lines of `css` with single spaces, and drops their indentation.
fn one_line(css: &str) -> String {
    let lines: Vec<&str> = css.lines().map(str::trim_ascii).collect();
    lines.join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn style(attempt: Attempt) -> WritingStyle {
        WritingStyle {
            is_indented: false,
            indent_unit: String::new(),
            quote: '\'',
            attempt,
        }
    }

    #[test]
    fn the_fallback_escapes_only_what_may_have_failed() {
        let style = style(Attempt::Fallback);
        for copied in [
            "flex",
            "0 -1.5px #fff",
            "var(--a, 50%) !important",
            "url(a.png)",
        ] {
            assert_eq!(value(copied, &style), copied);
        }
        for doubtful in [
            "calc(2 * 4px)",
            ".5em",
            "1.0px",
            "1e3",
            "a,b",
            "a  b",
            "#ffff",
        ] {
            assert_eq!(value(doubtful, &style), format!("#{{'{doubtful}'}}"));
        }
        let query = "@media screen and (min-width: 10px)";
        assert_eq!(at_rule(query, &style), query);
        assert_eq!(
            at_rule("@media (a: 1 + 2)", &style),
            "@media #{'(a: 1 + 2)'}"
        );
    }

    #[test]
    fn invisible_characters_become_escapes() {
        let style = style(Attempt::First);
        assert_eq!(
            value("\"\u{a0}x\u{200b}a\u{a0} \"", &style),
            r"'\a0x\200b a\a0  '"
        );
        assert_eq!(value("é\u{a0}z", &style), r"#{'é\a0z'}");
        assert_eq!(verbatim(".a\u{ad}b", &style), r".a#{'\ad'}b");
    }

    #[test]
    fn only_what_sass_would_compute_is_escaped() {
        let style = style(Attempt::First);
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
            escaped.map(|css| value(css, &style)),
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
