//! Splits a declaration's value into the tokens between which spacing is decided.

use super::cursor::{bare_url_end, piece_end, skip_space, skip_while, starts_comment, string_end};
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
    Call,
    /// The `)` of a function.
    CallEnd,
    /// A `(` that follows no name.
    Group,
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
    pub in_calc: bool,
    /// Whether it is inside any math function, at any depth.
    pub in_math: bool,
}

/// A `(` that has not been closed yet, and what holds for the tokens inside it.
#[derive(Clone, Copy, Default)]
struct Parenthesis {
    is_call: bool,
    in_calc: bool,
    in_math: bool,
}

impl Parenthesis {
    /// Returns the parenthesis that `token` opens, if it opens one.
    fn opened_by(token: &ValueToken) -> Option<Self> {
        match token.kind {
            ValueTokenKind::Call => Some(Self {
                is_call: true,
                in_calc: token.text.eq_ignore_ascii_case("calc("),
                in_math: token.in_math || is_math_call(token.text),
            }),
            ValueTokenKind::Group => Some(Self {
                is_call: false,
                in_calc: token.in_calc,
                in_math: token.in_math,
            }),
            _ => None,
        }
    }
}

/// Returns the tokens of a value, in order.
pub fn tokenize(value: &str) -> Vec<ValueToken<'_>> {
    let mut tokens = Vec::new();
    let mut open: Vec<Parenthesis> = Vec::new();
    let mut previous_end = 0;
    loop {
        let start = skip_space(value, previous_end);
        if start == value.len() {
            return tokens;
        }
        let (mut kind, end) = read_token(value, start);
        if kind == ValueTokenKind::GroupEnd {
            let closed = open.pop().unwrap_or_default();
            if closed.is_call {
                kind = ValueTokenKind::CallEnd;
            }
        }

        let innermost = open.last().copied().unwrap_or_default();
        let token = ValueToken {
            kind,
            text: &value[start..end],
            space_before: &value[previous_end..start],
            depth: open.len(),
            in_calc: innermost.in_calc,
            in_math: innermost.in_math,
        };
        open.extend(Parenthesis::opened_by(&token));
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
    let word_after = |prefix: usize| {
        (
            ValueTokenKind::Word,
            skip_while(value, start + prefix, is_word_byte),
        )
    };
    match value.as_bytes()[start..] {
        [b'(', ..] => (ValueTokenKind::Group, start + 1),
        [b')', ..] => (ValueTokenKind::GroupEnd, start + 1),
        [b',', ..] => (ValueTokenKind::Comma, start + 1),
        [b':', ..] => (ValueTokenKind::Colon, start + 1),
        [b'"' | b'\'', ..] => match string_end(value, start) {
            Some(end) => (ValueTokenKind::String, end),
            None => word_after(1),
        },
        _ if starts_comment(value, start) => (ValueTokenKind::Comment, piece_end(value, start)),
        [b'-', b'-', ..] => read_word(value, start),
        [operator @ (b'/' | b'*' | b'+' | b'-'), ..] => {
            (ValueTokenKind::Operator(operator), start + 1)
        }
        // A range of Unicode, such as `U+25-FF`.
        [b'u' | b'U', b'+', ..] => word_after("U+".len()),
        [b'@', ..] => word_after("@".len()),
        _ => read_number_or_word(value, start),
    }
}

/// Returns the kind and the end of the number with its unit at `start`, or else of the word there.
fn read_number_or_word(value: &str, start: usize) -> (ValueTokenKind, usize) {
    let length = number_length(&value[start..]);
    if length == 0 {
        return read_word(value, start);
    }
    let is_unit_byte = |byte| is_word_byte(byte) && !matches!(byte, b'/' | b'-');
    (
        ValueTokenKind::Number,
        skip_while(value, start + length, is_unit_byte),
    )
}

/// Returns the kind and the end of the word, the start of a call, or the whole URL at `start`.
fn read_word(value: &str, start: usize) -> (ValueTokenKind, usize) {
    let end = skip_while(value, start, is_word_byte);
    if value.as_bytes().get(end) != Some(&b'(') {
        return (ValueTokenKind::Word, end);
    }
    match bare_url_end(value, end) {
        Some(url_end) => (ValueTokenKind::Url, url_end),
        None => (ValueTokenKind::Call, end + 1),
    }
}
