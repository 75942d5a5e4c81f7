//! Finds the comments in a piece of Sass.
//!
//! *Code* is an expression or a selector, in which a `//` may be part of a string or a URL. A *gap* is a
//! range between two tokens, in which a `/` can only start a comment.

use std::borrow::Cow;
use std::ops::Range;

use crate::compile::splice;
use crate::scan::tokens;

/// Returns whether `comment` is a `//` comment, after which the line must end.
pub fn is_line_comment(comment: &str) -> bool {
    comment.starts_with("//")
}

/// Returns the range of the first comment in `gap`, a range of `text` that holds no string and no URL.
/// A comment that does not end within the gap is cut off at the gap's end.
pub fn first_comment_in_gap(text: &str, gap: Range<usize>) -> Option<Range<usize>> {
    let start = gap.start + text[gap.clone()].find('/')?;
    let rest = &text[start..gap.end];
    if is_line_comment(rest) {
        let length = rest.find('\n').unwrap_or(rest.len());
        return Some(start..start + length);
    }
    let after_opening = rest.strip_prefix("/*")?;
    match after_opening.find("*/") {
        Some(content_length) => Some(start..start + "/*".len() + content_length + "*/".len()),
        None => Some(start..gap.end),
    }
}

/// Returns the comments in `gap`, a range of `text` that holds no string and no URL.
pub fn comments_in_gap(text: &str, mut gap: Range<usize>) -> Vec<Range<usize>> {
    let mut comments = Vec::new();
    while let Some(comment) = first_comment_in_gap(text, gap.clone()) {
        gap.start = comment.end;
        comments.push(comment);
    }
    comments
}

/// Returns the comments in `code`, a range of `text` that holds an expression or a selector.
///
/// Only the gaps around the tokens are searched, so the `//` in a string or a URL is not taken for a comment.
pub fn comments_in_code(text: &str, code: Range<usize>) -> Vec<Range<usize>> {
    let mut comments = Vec::new();
    let mut previous_end = code.start;
    for token in tokens(text, code.clone()) {
        comments.extend(comments_in_gap(text, previous_end..token.range.start));
        previous_end = token.range.end;
    }
    comments.extend(comments_in_gap(text, previous_end..code.end));
    comments
}

/// Returns whether an expression or a selector has a comment in it.
pub fn has_comments(code: &str) -> bool {
    code.contains('/') && !comments_in_code(code, 0..code.len()).is_empty()
}

/// Returns an expression or a selector with its comments cut out.
pub fn without_comments(code: &str) -> Cow<'_, str> {
    if !has_comments(code) {
        return Cow::Borrowed(code);
    }
    let mut cuts = Vec::new();
    for comment in comments_in_code(code, 0..code.len()) {
        cuts.push((comment, String::new()));
    }
    Cow::Owned(splice(code, &cuts))
}

/// Returns the `//` comment at the end of `code`, if a line break and only white space follow it.
pub fn final_line_comment(code: &str) -> Option<Range<usize>> {
    let comment = comments_in_code(code, 0..code.len()).pop()?;
    let rest = &code[comment.end..];
    // A `//` comment ends at a line break, so any text after it starts with one.
    let only_white_space_follows = !rest.is_empty() && rest.trim().is_empty();
    if is_line_comment(&code[comment.clone()]) && only_white_space_follows {
        Some(comment)
    } else {
        None
    }
}
