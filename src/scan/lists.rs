//! Splits Sass code into its parts: at commas, at white space, or into the arguments of a call.
//!
//! Nothing inside a string, a comment or brackets splits anything.
//! An `Excerpt` is a piece of a stylesheet's text that knows its own offset in that stylesheet.

use super::Excerpt;
use super::delimiters::{find_delimiter, skip_space_and_comments, text_token_end};
use super::names::name_length;
use crate::compile::unquote;

/// One argument of a call, or one variable in the `with (…)` of a `@use` or a `@forward`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Argument<'text> {
    /// For a keyword argument, its name with the `$`.
    pub keyword: Option<&'text str>,
    /// The expression, without any keyword before it or `...` after it.
    pub value: Excerpt<'text>,
    /// Whether `...` follows it, so that it stands for any number of arguments.
    pub is_rest: bool,
}

/// One parameter of a mixin, a function or a content block.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Parameter<'text> {
    /// Its name, with the `$`.
    pub name: &'text str,
    pub default: Option<Excerpt<'text>>,
    /// Whether `...` follows it, so that it takes all remaining arguments.
    pub is_rest: bool,
}

/// Splits code at its commas: `a, f(b, c)` gives `a` and `f(b, c)`. An unmatched `)` ends the list.
///
/// The items have no white space or comments at either end. Empty ones, as after a trailing comma,
/// are left out. The list ends before an item that has a string or a bracket which is never closed.
pub fn split_at_commas(code: Excerpt<'_>) -> Vec<Excerpt<'_>> {
    let mut items = Vec::new();
    let mut start = skip_space_and_comments(code.text, 0);
    while let Ok(delimiter) = find_delimiter(code.text, start, b",)") {
        // `code_end` lies before any white space or comment. The end of the text counts as a delimiter too.
        let item = code.slice(start..delimiter.code_end);
        if !item.text.is_empty() {
            items.push(item);
        }
        let is_last_item = !code.text[delimiter.offset..].starts_with(',');
        if is_last_item {
            break;
        }
        start = skip_space_and_comments(code.text, delimiter.offset + 1);
    }
    items
}

/// Splits code at its white space: `1px f(a b) 'c d'` gives `1px`, `f(a b)` and `'c d'`.
/// Comments between the words are left out.
pub fn split_at_spaces(code: Excerpt<'_>) -> Vec<Excerpt<'_>> {
    let mut words = Vec::new();
    let mut start = skip_space_and_comments(code.text, 0);
    while start < code.text.len() {
        let Ok(delimiter) = find_delimiter(code.text, start, b" \t\n\x0c") else {
            // A string or a bracket is never closed, so all the rest is one word.
            words.push(code.skip(start));
            break;
        };
        // `code_end` is where the word ends, before any comment. The end of the text counts as a delimiter too.
        words.push(code.slice(start..delimiter.code_end));
        start = skip_space_and_comments(code.text, delimiter.offset);
    }
    words
}

/// Returns the text of each word of `code`. A string or a pair of brackets splits no word.
pub fn words(code: &str) -> Vec<&str> {
    let words = split_at_spaces(Excerpt::whole(code));
    words.into_iter().map(|word| word.text).collect()
}

/// Returns the arguments in the `(…)` with which `code` starts. Without such brackets there are none.
pub fn split_arguments(code: Excerpt<'_>) -> Vec<Argument<'_>> {
    let Some(inside) = code.skip_space_and_comments().strip_prefix("(") else {
        return Vec::new();
    };
    split_at_commas(inside)
        .into_iter()
        .map(Argument::read)
        .collect()
}

/// Returns the parameters in the `(…)` with which `code` starts. Without such brackets there are none.
pub fn split_parameters(code: Excerpt<'_>) -> Vec<Parameter<'_>> {
    split_arguments(code)
        .into_iter()
        .map(Parameter::from)
        .collect()
}

/// Returns the expression that a call gives for one parameter, by its keyword or by its position.
///
/// `keyword` has its `$`, and `position` counts from 0. Returns `None` if the call does not give
/// it, or may give it only through a rest argument.
pub fn find_argument<'text>(
    arguments: &[Argument<'text>],
    position: usize,
    keyword: &str,
) -> Option<Excerpt<'text>> {
    let by_keyword = arguments
        .iter()
        .find(|argument| argument.keyword == Some(keyword));
    let by_position = arguments
        .iter()
        .take_while(|argument| argument.keyword.is_none() && !argument.is_rest)
        .nth(position);
    by_keyword.or(by_position).map(|argument| argument.value)
}

impl<'text> Argument<'text> {
    /// Reads one item of an argument list, such as `1px`, `$gap: 1px` or `$sizes...`.
    fn read(item: Excerpt<'text>) -> Self {
        let (keyword, value) = match split_keyword(item) {
            Some((keyword, value)) => (Some(keyword), value),
            None => (None, item),
        };
        match value.text.strip_suffix("...") {
            Some(spread) => Self {
                keyword,
                value: value.slice(0..spread.len()).trim(),
                is_rest: true,
            },
            None => Self {
                keyword,
                value,
                is_rest: false,
            },
        }
    }
}

impl<'text> From<Argument<'text>> for Parameter<'text> {
    /// Converts one parameter of a `@mixin` or `@function`, which has been parsed as if it were a call's argument.
    /// `$gap: 1px` was parsed as the keyword `$gap` with a value. A bare `$gap` was parsed as a value with no keyword.
    fn from(argument: Argument<'text>) -> Self {
        let Argument {
            keyword,
            value,
            is_rest,
        } = argument;
        match keyword {
            Some(name) => Self {
                name,
                default: Some(value),
                is_rest,
            },
            None => Self {
                name: value.text,
                default: None,
                is_rest,
            },
        }
    }
}

/// Splits `$name: value` into the name, with its `$`, and the value. Returns `None` for other code.
fn split_keyword(item: Excerpt<'_>) -> Option<(&str, Excerpt<'_>)> {
    let after_dollar = item.text.strip_prefix('$')?;
    let name_end = "$".len() + name_length(after_dollar);
    let name = &item.text[..name_end];
    let after_name = item.skip(name_end).skip_space_and_comments();
    let after_colon = after_name.strip_prefix(":")?;
    Some((name, after_colon.skip_space_and_comments()))
}

/// Returns the value of each quoted string in `code` that is not inside brackets.
/// For example, `'a', f('b'), "c"` gives `a` and `c`.
pub fn quoted_strings(code: &str) -> Vec<String> {
    let mut strings = Vec::new();
    let mut offset = 0;
    while let Ok(quote) = find_delimiter(code, offset, b"\"'")
        && let Some(end) = text_token_end(code, quote.offset)
    {
        strings.push(unquote(&code[quote.offset..end]));
        offset = end;
    }
    strings
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_outer_commas_split_a_list() {
        let code = Excerpt::whole("/* a, */ f(1, 2) , 'b, c', // d,\n [e, f], ) g, h");
        let items: Vec<_> = split_at_commas(code).iter().map(|item| item.text).collect();
        assert_eq!(items, ["f(1, 2)", "'b, c'", "[e, f]"]);
    }

    #[test]
    fn an_argument_is_found_by_keyword_or_position() {
        let call = "f($a, (b: 1), $last /* c */ : 2 3)";
        let arguments = split_arguments(Excerpt::new(call, 1..call.len()));
        let found = |position, keyword| {
            find_argument(&arguments, position, keyword).map(|value| &call[value.range()])
        };
        assert_eq!(found(1, "$second"), Some("(b: 1)"));
        assert_eq!(found(0, "$last"), Some("2 3"));
        assert_eq!(found(2, "$third"), None);
    }

    #[test]
    fn a_rest_argument_has_no_position() {
        let arguments = split_arguments(Excerpt::whole("($all...)"));
        assert_eq!(find_argument(&arguments, 0, "$first"), None);
    }

    #[test]
    fn parameters_have_defaults_and_a_rest() {
        let parameters = split_parameters(Excerpt::whole(" ($a, $b: (c: 1, d: 2), $e ...)"));
        let read: Vec<_> = parameters
            .iter()
            .map(|parameter| {
                (
                    parameter.name,
                    parameter.default.map(|value| value.text),
                    parameter.is_rest,
                )
            })
            .collect();
        assert_eq!(
            read,
            [
                ("$a", None, false),
                ("$b", Some("(c: 1, d: 2)"), false),
                ("$e", None, true)
            ]
        );
    }
}
