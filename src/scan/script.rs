//! The tokens of SassScript, which is all that a mutant may change.

use std::ops::Range;

use super::tokens::{comment_end, name_length, opaque_end};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TokenKind {
    /// A name, a variable, a number, a colour or a flag.
    Word,
    /// A string, an interpolation or a URL.
    Text,
    Operator,
    Open,
    Close,
    /// Such as a comma or a colon.
    Other,
}

#[derive(Debug, Clone)]
pub struct Token {
    pub kind: TokenKind,
    pub range: Range<usize>,
}

pub fn tokens(text: &str, within: Range<usize>) -> Vec<Token> {
    let (text, mut at, mut tokens) = (&text[..within.end], within.start, Vec::new());
    while at < text.len() {
        let (kind, end) = match (comment_end(text, at), &text.as_bytes()[at..]) {
            (Some(end), _) => (None, end.unwrap_or(text.len())),
            (_, [byte, ..]) if byte.is_ascii_whitespace() => (None, at + 1),
            _ if let Some(end) = opaque_end(text, at) => (Some(TokenKind::Text), end),
            (_, [b'(' | b'[', ..]) => (Some(TokenKind::Open), at + 1),
            (_, [b')' | b']', ..]) => (Some(TokenKind::Close), at + 1),
            (_, [b'=' | b'!' | b'<' | b'>', b'=', ..]) => (Some(TokenKind::Operator), at + 2),
            (_, [b'-', next, ..]) if next.is_ascii_alphabetic() || b"-_".contains(next) => {
                (Some(TokenKind::Word), word_end(text, at))
            }
            (_, [b'<' | b'>' | b'+' | b'-' | b'*' | b'/' | b'%', ..]) => {
                (Some(TokenKind::Operator), at + 1)
            }
            (_, [b',' | b':' | b';' | b'=' | b'&' | b'{' | b'}', ..]) => {
                (Some(TokenKind::Other), at + 1)
            }
            _ => (Some(TokenKind::Word), word_end(text, at)),
        };
        tokens.extend(kind.map(|kind| Token {
            kind,
            range: at..end,
        }));
        at = end;
    }
    tokens
}

fn word_end(text: &str, start: usize) -> usize {
    let is_number = text[start..]
        .trim_start_matches('.')
        .starts_with(|first: char| first.is_ascii_digit());
    let mut at = text.ceil_char_boundary(start + 1 + usize::from(text[start..].starts_with('\\')));
    loop {
        at += name_length(&text[at..]);
        let word = &text[start..at];
        at = match text.as_bytes()[at..] {
            [b'\\', ..] => text.ceil_char_boundary(at + 2),
            [b'.', ..] => at + 1,
            [b'$', ..] if word.ends_with('.') => at + 1,
            [b'%', ..] if is_number => return at + 1,
            // An exponent, or a range of Unicode.
            [b'+', ..]
                if is_number && word.ends_with(['e', 'E']) || word.eq_ignore_ascii_case("u") =>
            {
                at + 1
            }
            _ => return at,
        };
    }
}

/// The inside of each outermost `#{…}` in text that is otherwise no SassScript, but for those in a comment or a URL.
pub fn interpolations(text: &str, within: Range<usize>) -> Vec<Range<usize>> {
    let (text, mut at, mut found) = (&text[..within.end], within.start, Vec::new());
    let mut string_end = 0;
    while at < text.len() {
        let is_in_string = at < string_end;
        at = match (&text.as_bytes()[at..], opaque_end(text, at)) {
            ([b'#', b'{', ..], Some(end)) => {
                found.push(at + 2..end - 1);
                end
            }
            ([b'\\', ..], _) => text.ceil_char_boundary(at + 2),
            ([b'(', ..], Some(end)) if !is_in_string => end,
            (_, Some(end)) if !is_in_string => {
                string_end = end;
                at + 1
            }
            _ if !is_in_string && let Some(end) = comment_end(text, at) => {
                end.unwrap_or(text.len())
            }
            _ => text.ceil_char_boundary(at + 1),
        };
    }
    found
}
