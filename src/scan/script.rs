//! Splits SassScript, the language of Sass's expressions, into tokens.

use std::ops::Range;

use super::delimiters::{lenient_comment_end, text_token_end};
use super::names::name_length;

/// What sort of token a piece of SassScript is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TokenKind {
    /// A name, a variable, a number, a colour or a flag.
    Word,
    /// A string, an interpolation, or the `(…)` of an unquoted URL.
    Text,
    /// An arithmetic or comparison operator. `and`, `or` and `not` are words.
    Operator,
    /// `(` or `[`.
    Open,
    /// `)` or `]`.
    Close,
    /// Any other punctuation, such as a comma or a colon.
    Other,
}

/// One token, with the bytes that it covers in the text that was split.
#[derive(Debug, Clone)]
pub struct Token {
    pub kind: TokenKind,
    pub range: Range<usize>,
}

/// Returns the tokens in one part of `text`. White space and comments are left out.
pub fn tokens(text: &str, within: Range<usize>) -> Vec<Token> {
    let text = &text[..within.end];
    let mut tokens = Vec::new();
    let mut offset = within.start;
    while let Some(byte) = text.as_bytes().get(offset) {
        if byte.is_ascii_whitespace() {
            offset += 1;
        } else if let Some(end) = lenient_comment_end(text, offset) {
            offset = end;
        } else {
            let token = token_at(text, offset);
            offset = token.range.end;
            tokens.push(token);
        }
    }
    tokens
}

/// Reads the token that starts at `start`, where there is neither white space nor a comment.
fn token_at(text: &str, start: usize) -> Token {
    // A string, an interpolation or the `(…)` of an unquoted URL is one `Text` token, whatever is inside it.
    if let Some(end) = text_token_end(text, start) {
        return Token {
            kind: TokenKind::Text,
            range: start..end,
        };
    }
    let (kind, end) = match text.as_bytes()[start..] {
        [b'(' | b'[', ..] => (TokenKind::Open, start + 1),
        [b')' | b']', ..] => (TokenKind::Close, start + 1),
        // `==`, `!=`, `<=` or `>=`.
        [b'=' | b'!' | b'<' | b'>', b'=', ..] => (TokenKind::Operator, start + 2),
        // A name may start with a hyphen, as `-webkit-box` and `--gap` do.
        [b'-', b'a'..=b'z' | b'A'..=b'Z' | b'-' | b'_', ..] => {
            (TokenKind::Word, word_end(text, start))
        }
        [b'<' | b'>' | b'+' | b'-' | b'*' | b'/' | b'%', ..] => (TokenKind::Operator, start + 1),
        [b',' | b':' | b';' | b'=' | b'&' | b'{' | b'}', ..] => (TokenKind::Other, start + 1),
        _ => (TokenKind::Word, word_end(text, start)),
    };
    Token {
        kind,
        range: start..end,
    }
}

/// Returns the end of the word that starts at `start`, such as `math.$pi`, `1.5e+3px` or `50%`.
fn word_end(text: &str, start: usize) -> usize {
    let is_number = text[start..]
        .trim_start_matches('.')
        .starts_with(|first: char| first.is_ascii_digit());
    // The first character always belongs to the word, be it a `$`, a `#`, a `!` or an escape.
    let starts_with_escape = text[start..].starts_with('\\');
    let first_length = if starts_with_escape { 2 } else { 1 };
    let mut end = text.ceil_char_boundary(start + first_length);
    // Each round takes a run of name characters, and then one punctuation mark if that belongs to the word.
    loop {
        end += name_length(&text[end..]);
        let word = &text[start..end];
        let awaits_exponent = is_number && word.ends_with(['e', 'E']);
        let starts_unicode_range = word.eq_ignore_ascii_case("u");
        end = match text.as_bytes()[end..] {
            // An escape is a backslash and the character after it.
            [b'\\', ..] => text.ceil_char_boundary(end + 2),
            // `1.5` or `math.div`.
            [b'.', ..] => end + 1,
            // `math.$pi`.
            [b'$', ..] if word.ends_with('.') => end + 1,
            // `1e+3` or `U+26`.
            [b'+', ..] if awaits_exponent || starts_unicode_range => end + 1,
            // `50%`, after which the number cannot go on.
            [b'%', ..] if is_number => return end + 1,
            _ => return end,
        };
    }
}

/// Returns the range of the expression inside each outermost `#{…}`, in the part `within` of `text`.
/// For the selector `.a-#{$size}`, that is the range of `$size`.
///
/// An interpolation in a quoted string counts. One in a comment or in an unquoted URL does not.
pub fn interpolations(text: &str, within: Range<usize>) -> Vec<Range<usize>> {
    let text = &text[..within.end];
    let mut found = Vec::new();
    // The end of the last quoted string that we have entered. Inside one, `/*` and `url(` are plain text.
    let mut string_end = 0;
    let mut offset = within.start;
    while offset < text.len() {
        let is_in_string = offset < string_end;
        // This is `Some` if an interpolation, an unquoted URL or a quoted string opens here.
        let token_end = text_token_end(text, offset);
        let next_character = text.ceil_char_boundary(offset + 1);
        offset = match (text.as_bytes()[offset], token_end) {
            (b'#', Some(interpolation_end)) => {
                found.push(offset + "#{".len()..interpolation_end - "}".len());
                interpolation_end
            }
            // A backslash escapes the next character, so both are skipped.
            (b'\\', _) => text.ceil_char_boundary(offset + 2),
            // Inside a string, only the two cases above are special.
            _ if is_in_string => next_character,
            // An unquoted URL is skipped whole.
            (b'(', Some(url_end)) => url_end,
            // A string is entered and not skipped, since it may hold interpolations.
            (_quote, Some(new_string_end)) => {
                string_end = new_string_end;
                next_character
            }
            // Skip a comment if one starts here, and else one character.
            (_, None) => lenient_comment_end(text, offset).unwrap_or(next_character),
        };
    }
    found
}
