//! Splits a CSS value into tokens, so that a formatter can decide on the spaces between them. Each token keeps its
//! original spelling. Offsets are in bytes, and an "end" is the offset just after a token.
//!
//! A group is a pair of parentheses that belongs to no function.

use super::cursor::{
    char_or_literal_end, skip_space, skip_while, starts_comment, string_end, unquoted_url_end,
};
use super::literal::number_length;

/// The functions in which `+` and `-` are operators, and are invalid without their spaces.
const MATH_FUNCTIONS: &str = "calc -webkit-calc -moz-calc calc-size min max clamp round mod rem abs \
    sign sin cos tan asin acos atan atan2 pow sqrt hypot log exp progress random";

/// What sort of thing a token of a value is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ValueTokenKind {
    /// A keyword, a hex colour, or anything that has no other kind.
    Word,
    /// A number with its unit, and without its sign.
    Number,
    String,
    Comment,
    /// A whole unquoted `url(…)`.
    Url,
    /// A function's name and its `(`.
    FunctionStart,
    /// The `)` of a function.
    FunctionEnd,
    /// A `(` that follows no name.
    GroupStart,
    /// Any other `)`.
    GroupEnd,
    Comma,
    Colon,
    /// `+`, `-`, `*` or `/`.
    Operator(u8),
    /// The `/` of `font: 1em/1.5`. The tokenizer gives an operator, and the layout marks it later.
    LineHeightSlash,
}

/// One token of a value, with what the layout needs to know about its surroundings.
#[derive(Debug, Clone, Copy)]
pub struct ValueToken<'css> {
    pub kind: ValueTokenKind,
    pub text: &'css str,
    /// The white space that was written before it.
    pub space_before: &'css str,
    /// How many parentheses enclose the token.
    pub depth: usize,
    /// Whether the nearest enclosing function is `calc()`.
    pub is_in_calc: bool,
    /// Whether it is inside any math function, at any depth.
    pub is_in_math_function: bool,
}

/// A `(` that has not been closed yet, and what holds for the tokens inside it.
#[derive(Clone, Copy, Default)]
struct Parenthesis {
    is_call: bool,
    is_in_calc: bool,
    is_in_math_function: bool,
}

impl Parenthesis {
    /// If `token` opens a function or a group, returns the context for the tokens inside its parentheses.
    ///
    /// `is_in_calc` looks only at the nearest function. `is_in_math_function` holds at any depth inside one, such as
    /// `min()`. A group is no function, so it inherits both flags.
    fn opened_by(token: &ValueToken) -> Option<Self> {
        match token.kind {
            ValueTokenKind::FunctionStart => Some(Self {
                is_call: true,
                is_in_calc: token.text.eq_ignore_ascii_case("calc("),
                is_in_math_function: token.is_in_math_function || is_math_call(token.text),
            }),
            ValueTokenKind::GroupStart => Some(Self {
                is_call: false,
                is_in_calc: token.is_in_calc,
                is_in_math_function: token.is_in_math_function,
            }),
            _ => None,
        }
    }
}

/// Splits a value into its tokens, and notes for each which parentheses and functions are around it.
pub fn tokenize(value: &str) -> Vec<ValueToken<'_>> {
    let mut tokens = Vec::new();
    let mut open_parentheses: Vec<Parenthesis> = Vec::new();
    let mut previous_end = 0;
    loop {
        let start = skip_space(value, previous_end);
        if start == value.len() {
            return tokens;
        }
        let (mut kind, end) = read_token(value, start);
        // `read_token` takes every `)` for the end of a group. Only the matching `(` tells whether it ends a function.
        if kind == ValueTokenKind::GroupEnd {
            // A stray `)` closes nothing, and stays the end of a group.
            let closed = open_parentheses.pop().unwrap_or_default();
            if closed.is_call {
                kind = ValueTokenKind::FunctionEnd;
            }
        }

        // Outside all parentheses, the default has every flag false.
        let innermost = open_parentheses.last().copied().unwrap_or_default();
        let token = ValueToken {
            kind,
            text: &value[start..end],
            space_before: &value[previous_end..start],
            depth: open_parentheses.len(),
            is_in_calc: innermost.is_in_calc,
            is_in_math_function: innermost.is_in_math_function,
        };
        if let Some(parenthesis) = Parenthesis::opened_by(&token) {
            open_parentheses.push(parenthesis);
        }
        tokens.push(token);
        previous_end = end;
    }
}

/// Returns whether the start of a call, such as `min(`, is that of a math function.
fn is_math_call(call: &str) -> bool {
    let name = call.strip_suffix('(').unwrap_or(call);
    MATH_FUNCTIONS
        .split(' ')
        .any(|function| function.eq_ignore_ascii_case(name))
}

/// Returns whether a byte can continue a word. A slash can, so `a/b` is one word.
fn is_word_byte(byte: u8) -> bool {
    !byte.is_ascii_whitespace() && !b"(),:\"'*+@".contains(&byte)
}

/// Returns the kind and the end of the token that starts at `start`.
fn read_token(value: &str, start: usize) -> (ValueTokenKind, usize) {
    // Reads a word that starts with `prefix_length` bytes which a word cannot normally hold, such as `@`.
    let word_with_prefix = |prefix_length: usize| {
        let end = skip_while(value, start + prefix_length, is_word_byte);
        (ValueTokenKind::Word, end)
    };
    match value.as_bytes()[start..] {
        [b'(', ..] => (ValueTokenKind::GroupStart, start + 1),
        [b')', ..] => (ValueTokenKind::GroupEnd, start + 1),
        [b',', ..] => (ValueTokenKind::Comma, start + 1),
        [b':', ..] => (ValueTokenKind::Colon, start + 1),
        [b'"' | b'\'', ..] => match string_end(value, start) {
            Some(end) => (ValueTokenKind::String, end),
            // The quote of an unclosed string starts an ordinary word.
            None => word_with_prefix(1),
        },
        _ if starts_comment(value, start) => {
            (ValueTokenKind::Comment, char_or_literal_end(value, start))
        }
        // The dashes of `--gap` are no operators.
        [b'-', b'-', ..] => read_word(value, start),
        [operator @ (b'/' | b'*' | b'+' | b'-'), ..] => {
            (ValueTokenKind::Operator(operator), start + 1)
        }
        // A range of Unicode, such as `U+25-FF`.
        [b'u' | b'U', b'+', ..] => word_with_prefix("U+".len()),
        [b'@', ..] => word_with_prefix("@".len()),
        _ => read_number_or_word(value, start),
    }
}

/// Returns the kind and the end of the number with its unit at `start`, or else of the word there.
fn read_number_or_word(value: &str, start: usize) -> (ValueTokenKind, usize) {
    let length = number_length(&value[start..]);
    if length == 0 {
        return read_word(value, start);
    }
    // A unit ends at an operator, as in `1px/2` and `1px-2`.
    let is_unit_byte = |byte| is_word_byte(byte) && !matches!(byte, b'/' | b'-');
    (
        ValueTokenKind::Number,
        skip_while(value, start + length, is_unit_byte),
    )
}

/// Returns the kind and the end of the token at `start`, which is a word such as `auto`, the start of a function such
/// as `calc(`, or a whole unquoted `url(a.png)`.
fn read_word(value: &str, start: usize) -> (ValueTokenKind, usize) {
    let end = skip_while(value, start, is_word_byte);
    if value.as_bytes().get(end) != Some(&b'(') {
        return (ValueTokenKind::Word, end);
    }
    match unquoted_url_end(value, end) {
        Some(url_end) => (ValueTokenKind::Url, url_end),
        None => (ValueTokenKind::FunctionStart, end + 1),
    }
}
