//! Splits a declaration's value into the pieces between which spacing is decided.

use super::cursor::{bare_url_end, run_end, skip_space, starts_comment, string_end, unit_end};
use super::literal::number_length;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Word,
    Number,
    String,
    Comment,
    /// A whole unquoted `url(…)`.
    Url,
    /// A function's name and its `(`.
    Call,
    CallEnd,
    Group,
    GroupEnd,
    Comma,
    Colon,
    Operator(u8),
    /// The `/` of `font: 1em/1.5`. The tokenizer leaves it an operator.
    LineHeightSlash,
}

#[derive(Debug, Clone, Copy)]
pub struct Token<'css> {
    pub kind: Kind,
    pub text: &'css str,
    pub space_before: &'css str,
    /// How many parentheses enclose the token.
    pub depth: usize,
    /// Whether the nearest enclosing function is `calc()`.
    pub in_calc: bool,
    /// Whether it is inside any math function, where `+` and `-` are invalid without their spaces.
    pub in_math: bool,
}

pub fn tokenize(value: &str) -> Vec<Token<'_>> {
    let mut tokens = Vec::new();
    let mut enclosing: Vec<(Kind, bool, bool)> = Vec::new();
    let mut previous_end = 0;
    loop {
        let start = skip_space(value, previous_end);
        if start == value.len() {
            return tokens;
        }
        let (mut kind, end) = token_at(value, start);
        if kind == Kind::GroupEnd && matches!(enclosing.pop(), Some((Kind::Call, ..))) {
            kind = Kind::CallEnd;
        }
        let text = &value[start..end];
        let (in_calc, in_math) = enclosing
            .last()
            .map_or((false, false), |&(_, in_calc, in_math)| (in_calc, in_math));
        let space_before = &value[previous_end..start];
        tokens.push(Token {
            kind,
            text,
            space_before,
            depth: enclosing.len(),
            in_calc,
            in_math,
        });
        match kind {
            Kind::Call => enclosing.push((
                kind,
                text.eq_ignore_ascii_case("calc("),
                in_math || is_math(text),
            )),
            Kind::Group => enclosing.push((kind, in_calc, in_math)),
            _ => {}
        }
        previous_end = end;
    }
}

fn is_math(call: &str) -> bool {
    const FUNCTIONS: &str = "calc -webkit-calc -moz-calc calc-size min max clamp round mod rem abs sign sin cos \
        tan asin acos atan atan2 pow sqrt hypot log exp progress random";
    FUNCTIONS
        .split(' ')
        .any(|name| name.eq_ignore_ascii_case(&call[..call.len() - 1]))
}

fn is_word_byte(byte: u8) -> bool {
    !byte.is_ascii_whitespace() && !b"(),:\"'*+@".contains(&byte)
}

fn token_at(value: &str, start: usize) -> (Kind, usize) {
    let rest = &value[start..];
    match rest.as_bytes() {
        [b'(', ..] => (Kind::Group, start + 1),
        [b')', ..] => (Kind::GroupEnd, start + 1),
        [b',', ..] => (Kind::Comma, start + 1),
        [b':', ..] => (Kind::Colon, start + 1),
        [b'"' | b'\'', ..] => match string_end(value, start) {
            Some(end) => (Kind::String, end),
            None => (Kind::Word, run_end(value, start + 1, is_word_byte)),
        },
        _ if starts_comment(value, start) => (Kind::Comment, unit_end(value, start)),
        [b'-', b'-', ..] => word_at(value, start),
        &[operator @ (b'/' | b'*' | b'+' | b'-'), ..] => (Kind::Operator(operator), start + 1),
        [b'u' | b'U', b'+', ..] => (Kind::Word, run_end(value, start + 2, is_word_byte)),
        [b'@', ..] => (Kind::Word, run_end(value, start + 1, is_word_byte)),
        _ => match number_length(rest) {
            0 => word_at(value, start),
            length => {
                let is_unit_byte = |byte| is_word_byte(byte) && !matches!(byte, b'/' | b'-');
                (Kind::Number, run_end(value, start + length, is_unit_byte))
            }
        },
    }
}

fn word_at(value: &str, start: usize) -> (Kind, usize) {
    let end = run_end(value, start, is_word_byte);
    if value.as_bytes().get(end) != Some(&b'(') {
        return (Kind::Word, end);
    }
    match bare_url_end(value, end) {
        Some(url_end) => (Kind::Url, url_end),
        None => (Kind::Call, end + 1),
    }
}
