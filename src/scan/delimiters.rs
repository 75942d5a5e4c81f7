//! Finds a delimiter in Sass source, such as the `;` that ends a statement.
//!
//! A delimiter does not count inside an *enclosure*: a string, a comment, an interpolation, an
//! unquoted `url(…)` or a pair of brackets. So most of this file is about stepping over those.
//! Every delimiter is ASCII, so each offset that is returned lies between two characters.

use super::Unclosed;
use super::names::{escape_at, name_length};

/// A stretch of source in which a delimiter has no meaning.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Enclosure {
    /// `(…)` or `[…]` in SassScript.
    Brackets,
    /// Brackets or braces in a custom property's value, where `//` starts no comment.
    CustomPropertyBrackets,
    /// `#{…}`.
    Interpolation,
    /// A string, with the quote that ends it.
    String(u8),
    /// `/* … */`.
    Comment,
    /// The brackets of an unquoted `url(…)`.
    Url,
}

/// The start of an enclosure.
struct Opening {
    enclosure: Enclosure,
    /// The offset from which to look for the enclosure's end.
    inside: usize,
}

/// Where a search for a delimiter has ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Delimiter {
    /// The offset of the delimiter, or the length of the text if there is none.
    pub offset: usize,
    /// The end of the last thing before it that is neither white space nor a comment.
    pub code_end: usize,
}

/// Returns the offset of the first line break from `start`, or the length of the text.
/// Sass counts a form feed, `\x0c`, as a line break too.
pub fn line_end(text: &str, start: usize) -> usize {
    let length = text.as_bytes()[start..]
        .iter()
        .position(|byte| matches!(byte, b'\n' | b'\x0c'));
    length.map_or(text.len(), |length| start + length)
}

/// Returns the end of the comment that starts at `start`, or `None` if no comment starts there.
/// Fails if a `/*` is never closed.
pub fn comment_end(text: &str, start: usize) -> Result<Option<usize>, Unclosed> {
    match text.as_bytes()[start..] {
        [b'/', b'/', ..] => Ok(Some(line_end(text, start))),
        [b'/', b'*', ..] => match enclosure_end(text, start + "/*".len(), Enclosure::Comment) {
            Some(end) => Ok(Some(end)),
            None => Err(Unclosed { offset: start }),
        },
        _ => Ok(None),
    }
}

/// Returns the end of the comment that starts at `start`, or `None` if no comment starts there.
/// A comment that is never closed runs to the end of the text.
pub fn lenient_comment_end(text: &str, start: usize) -> Option<usize> {
    comment_end(text, start).unwrap_or(Some(text.len()))
}

/// Returns the first offset from `start` that is neither white space nor in a comment.
pub fn skip_space_and_comments(text: &str, start: usize) -> usize {
    let mut offset = start;
    while let Some(byte) = text.as_bytes().get(offset) {
        if byte.is_ascii_whitespace() {
            offset += 1;
        } else if let Some(end) = lenient_comment_end(text, offset) {
            offset = end;
        } else {
            break;
        }
    }
    offset
}

/// Returns whether the statement at `start` declares a custom property, as `--name: value` does.
/// Without a colon after its name, a statement that starts with `--` is a selector.
fn is_custom_property(text: &str, start: usize) -> bool {
    if !text[start..].starts_with("--") {
        return false;
    }
    let name_end = custom_property_name_end(text, start);
    text[name_end..].trim_ascii_start().starts_with(':')
}

/// Returns the end of the custom property name that starts at `start`.
/// The name may contain interpolations, comments and escapes, as `--gap-#{$size}` does.
/// An interpolation or a comment that is never closed runs to the end of the text.
fn custom_property_name_end(text: &str, start: usize) -> usize {
    let mut offset = start;
    loop {
        offset += name_length(&text[offset..]);
        let rest = &text[offset..];
        if rest.starts_with("#{") {
            let inside = offset + "#{".len();
            offset = enclosure_end(text, inside, Enclosure::Interpolation).unwrap_or(text.len());
        } else if rest.starts_with("/*") {
            let inside = offset + "/*".len();
            offset = enclosure_end(text, inside, Enclosure::Comment).unwrap_or(text.len());
        } else if rest.starts_with('\\') {
            let escape_length = escape_at(rest).length;
            offset = text.ceil_char_boundary(offset + escape_length);
        } else {
            return offset;
        }
    }
}

/// Finds the first of the bytes in `delimiters`, from `start` on, that is in no string, comment or brackets.
/// A search for `;` in `a: ';' /* b */ ; c` ends at the second `;`, and the code before it ends after `';'`.
///
/// If a custom property starts at `start`, its value is read as CSS: braces nest in it, and `//`
/// starts no comment. It is an error if an enclosure on the way is never closed.
pub fn find_delimiter(text: &str, start: usize, delimiters: &[u8]) -> Result<Delimiter, Unclosed> {
    let bytes = text.as_bytes();
    let in_custom_property = is_custom_property(text, start);
    let brackets = if in_custom_property {
        Enclosure::CustomPropertyBrackets
    } else {
        Enclosure::Brackets
    };
    let mut offset = start;
    // The end of the last character so far that is neither white space nor in a comment.
    let mut code_end = start;
    while let Some(&byte) = bytes.get(offset) {
        // In `--a: { b: c }`, the `{` is part of the value, even if the caller is looking for a `{`.
        let opens_nested_braces = in_custom_property && byte == b'{';
        if delimiters.contains(&byte) && !opens_nested_braces {
            break;
        }
        if let Some(Opening { enclosure, inside }) = opening_at(text, offset, brackets) {
            // Step over the whole enclosure. Its content starts at `inside`.
            offset = enclosure_end(text, inside, enclosure).ok_or(Unclosed { offset })?;
            if enclosure != Enclosure::Comment {
                code_end = offset;
            }
        } else if !in_custom_property && bytes[offset..].starts_with(b"//") {
            offset = line_end(text, offset);
        } else {
            // A backslash escapes the next character, so that character is skipped too.
            let length = if byte == b'\\' { 2 } else { 1 };
            offset = text.ceil_char_boundary(offset + length);
            if !byte.is_ascii_whitespace() {
                code_end = offset;
            }
        }
    }
    Ok(Delimiter { offset, code_end })
}

/// Returns the enclosure that opens at `offset`, such as a string at a quote, or `None` if none opens there.
/// The result's `inside` is the offset from which to look for the enclosure's closing mark.
///
/// `outer` is the enclosure around `offset`. It matters because `{` nests only in a custom property.
fn opening_at(text: &str, offset: usize, outer: Enclosure) -> Option<Opening> {
    let in_custom_property = outer == Enclosure::CustomPropertyBrackets;
    let (enclosure, inside) = match text.as_bytes()[offset..] {
        [b'#', b'{', ..] => (Enclosure::Interpolation, offset + "#{".len()),
        // A `#{` means nothing in a comment within a statement. To skip any, `inside` is put right at the `*/`.
        [b'/', b'*', ..] => (Enclosure::Comment, comment_content_end(text, offset)),
        [quote @ (b'"' | b'\''), ..] => (Enclosure::String(quote), offset + 1),
        [b'(', ..] if starts_unquoted_url(text, offset) => (Enclosure::Url, offset + 1),
        [b'(' | b'[' | b'{', ..] if in_custom_property => {
            (Enclosure::CustomPropertyBrackets, offset + 1)
        }
        [b'(' | b'[', ..] => (Enclosure::Brackets, offset + 1),
        _ => return None,
    };
    Some(Opening { enclosure, inside })
}

/// Returns the offset of the first `*/` after the `/*` at `comment_start`, or the length of the text if there is none.
fn comment_content_end(text: &str, comment_start: usize) -> usize {
    let content_start = comment_start + "/*".len();
    match text[content_start..].find("*/") {
        Some(content_length) => content_start + content_length,
        None => text.len(),
    }
}

/// Returns the end of the string, the interpolation or the unquoted URL's `(…)` that opens at `offset`.
/// Returns `None` if none of these opens there, or if it is never closed.
pub fn text_token_end(text: &str, offset: usize) -> Option<usize> {
    // `Brackets` stands for ordinary Sass code, as opposed to the value of a custom property.
    let Opening { enclosure, inside } = opening_at(text, offset, Enclosure::Brackets)?;
    match enclosure {
        Enclosure::String(_) | Enclosure::Interpolation | Enclosure::Url => {
            enclosure_end(text, inside, enclosure)
        }
        _ => None,
    }
}

/// Returns whether the `(` at `bracket` belongs to an unquoted URL, as in `url(//a/b)`.
/// Sass reads `url(…)` as a function call unless all of its inside could be a URL.
fn starts_unquoted_url(text: &str, bracket: usize) -> bool {
    ends_with_url_function(&text[..bracket]) && is_unquoted_url_content(&text[bracket + 1..])
}

/// Returns whether `code` ends with the name of a CSS function that takes an unquoted URL, in upper or lower case.
fn ends_with_url_function(code: &str) -> bool {
    ["url", "url-prefix", "domain"].into_iter().any(|name| {
        let name_start = code.len().saturating_sub(name.len());
        code.as_bytes()[name_start..].eq_ignore_ascii_case(name.as_bytes())
    })
}

/// Returns whether the text after a `url(` is an unquoted URL, such as `a/b.png)`, and not SassScript, such as `$a)`.
/// It is one if only URL characters come before the closing `)` or the first interpolation.
fn is_unquoted_url_content(after_bracket: &str) -> bool {
    let content = after_bracket.trim_ascii_start().as_bytes();
    let mut offset = 0;
    loop {
        match content.get(offset..).unwrap_or_default() {
            [b'#', b'{', ..] | [b')', ..] => return true,
            // A backslash escapes the next character.
            [b'\\', ..] => offset += 2,
            // These are the characters that Sass allows in a URL without quotes. 0x80 and above are not ASCII.
            [b'!' | b'#' | b'%' | b'&' | b'*'..=b'~' | 0x80.., ..] => offset += 1,
            // White space may stand only before the closing bracket.
            rest => return rest.trim_ascii_start().starts_with(b")"),
        }
    }
}

impl Enclosure {
    /// Returns the length of this enclosure's closing mark, if `rest` starts with it.
    fn closer_length(self, rest: &[u8]) -> Option<usize> {
        match (self, rest) {
            (Self::Comment, [b'*', b'/', ..]) => Some(2),
            (Self::String(quote), [byte, ..]) if *byte == quote => Some(1),
            (Self::Url, [b')', ..])
            | (Self::Brackets, [b')' | b']', ..])
            | (Self::CustomPropertyBrackets, [b')' | b']' | b'}', ..])
            | (Self::Interpolation, [b'}', ..]) => Some(1),
            _ => None,
        }
    }

    /// Returns whether this enclosure holds code, in which every kind of enclosure may open.
    /// A string, a comment or a URL holds text, in which only an interpolation may open.
    fn holds_code(self) -> bool {
        matches!(
            self,
            Self::Brackets | Self::CustomPropertyBrackets | Self::Interpolation
        )
    }
}

/// Returns the offset just after the closing mark of the enclosure `outermost`, whose content starts at `inside`.
/// Enclosures that are nested in it, as in `(a, ")", [b])`, are stepped over. Returns `None` if it is never closed.
fn enclosure_end(text: &str, inside: usize, outermost: Enclosure) -> Option<usize> {
    // The enclosures that are still open, the innermost last. Unlike recursion, this allows any depth.
    let mut open = vec![outermost];
    let mut offset = inside;
    while let Some(&innermost) = open.last() {
        if offset >= text.len() {
            return None;
        }
        let rest = &text.as_bytes()[offset..];
        let may_open_another = innermost.holds_code() || rest.starts_with(b"#{");
        let has_line_comments = matches!(innermost, Enclosure::Brackets | Enclosure::Interpolation);
        if let Some(length) = innermost.closer_length(rest) {
            open.pop();
            offset += length;
        } else if may_open_another && let Some(opening) = opening_at(text, offset, innermost) {
            open.push(opening.enclosure);
            offset = opening.inside;
        } else if has_line_comments && rest.starts_with(b"//") {
            offset = line_end(text, offset);
        } else if rest[0] == b'\\' && innermost != Enclosure::Comment {
            // A backslash escapes the next character, which therefore closes nothing.
            offset += 2;
        } else {
            offset += 1;
        }
    }
    Some(offset)
}
