//! Passes over whatever can hide a brace or a semicolon. Every delimiter is ASCII, so the offsets
//! given lie between characters.

#[derive(Clone, Copy, PartialEq, Eq)]
enum Within {
    Brackets,
    /// In a custom property's value, `//` starts no comment and braces nest.
    RawBrackets,
    Interpolation,
    Quotes(u8),
    Comment,
    Url,
}

pub fn name_length(text: &str) -> usize {
    text.bytes()
        .take_while(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'_' | 0x80..))
        .count()
}

pub fn line_end(text: &str, start: usize) -> usize {
    text.as_bytes()[start..]
        .iter()
        .position(|byte| matches!(byte, b'\n' | b'\x0c'))
        .map_or(text.len(), |at| start + at)
}

/// The end of the comment at `start`, if there is one.
pub fn comment_end(text: &str, start: usize) -> Option<Result<usize, usize>> {
    match text.as_bytes()[start..] {
        [b'/', b'/', ..] => Some(Ok(line_end(text, start))),
        [b'/', b'*', ..] => Some(closed(text, start + 2, Within::Comment).ok_or(start)),
        _ => None,
    }
}

/// Without a colon after its name, what starts with `--` is a selector.
fn is_custom_property(text: &str, start: usize) -> bool {
    let mut at = start;
    while text[start..].starts_with("--") {
        at += name_length(&text[at..]);
        at = match text.as_bytes()[at..] {
            [b'#', b'{', ..] => closed(text, at + 2, Within::Interpolation).unwrap_or(text.len()),
            [b'/', b'*', ..] => closed(text, at + 2, Within::Comment).unwrap_or(text.len()),
            [b'\\', ..] => text.ceil_char_boundary(at + escape_at(&text[at..]).1),
            _ => return text[at..].trim_ascii_start().starts_with(':'),
        };
    }
    false
}

/// The character that the escape at the start of `text` stands for, and the escape's length.
pub fn escape_at(text: &str) -> (Option<char>, usize) {
    let digits = text
        .bytes()
        .skip(1)
        .take(6)
        .take_while(u8::is_ascii_hexdigit)
        .count();
    let Ok(code) = u32::from_str_radix(&text[1..1 + digits], 16) else {
        return (text[1..].chars().next(), 2);
    };
    (
        char::from_u32(code),
        1 + digits + usize::from(text[1 + digits..].starts_with([' ', '\t', '\n'])),
    )
}

/// The first of `stops` from `start` that nothing hides, or the end of the text. Also gives the end
/// of the last thing before it that is neither space nor a comment.
pub fn head_end(text: &str, start: usize, stops: &[u8]) -> Result<(usize, usize), usize> {
    let bytes = text.as_bytes();
    let is_raw = is_custom_property(text, start);
    let (mut at, mut last) = (start, start);
    while let Some(&byte) = bytes.get(at) {
        if stops.contains(&byte) && !(is_raw && byte == b'{') {
            break;
        }
        let is_line_comment = !is_raw && bytes[at..].starts_with(b"//");
        let opened = opens(
            text,
            at,
            if is_raw {
                Within::RawBrackets
            } else {
                Within::Brackets
            },
        );
        at = match opened {
            Some((within, inside)) => closed(text, inside, within).ok_or(at)?,
            None if is_line_comment => line_end(text, at),
            None => text.ceil_char_boundary(at + 1 + usize::from(byte == b'\\')),
        };
        if !byte.is_ascii_whitespace()
            && !is_line_comment
            && !matches!(opened, Some((Within::Comment, _)))
        {
            last = at;
        }
    }
    Ok((at, last))
}

/// What opens at `at` in code of the kind `code`, and where its inside starts.
fn opens(text: &str, at: usize, code: Within) -> Option<(Within, usize)> {
    let brackets = if code == Within::RawBrackets {
        code
    } else {
        Within::Brackets
    };
    Some(match text.as_bytes()[at..] {
        [b'#', b'{', ..] => (Within::Interpolation, at + 2),
        // Inside a statement, a comment has no interpolation.
        [b'/', b'*', ..] => (
            Within::Comment,
            text[at + 2..]
                .find("*/")
                .map_or(text.len(), |end| at + 2 + end),
        ),
        [quote @ (b'"' | b'\''), ..] => (Within::Quotes(quote), at + 1),
        [b'(', ..] if starts_bare_url(text, at) => (Within::Url, at + 1),
        [b'(' | b'[', ..] => (brackets, at + 1),
        [b'{', ..] if code == Within::RawBrackets => (code, at + 1),
        _ => return None,
    })
}

/// The end of the string, the interpolation or the inside of a bare `url(…)` that opens at `at`.
pub fn opaque_end(text: &str, at: usize) -> Option<usize> {
    let (within, inside) = opens(text, at, Within::Brackets)?;
    matches!(
        within,
        Within::Quotes(_) | Within::Interpolation | Within::Url
    )
    .then(|| closed(text, inside, within))?
}

/// Sass reads `url(…)` as a function call unless all of its inside could be a URL.
fn starts_bare_url(text: &str, open: usize) -> bool {
    let ends_with = |name: &str| {
        open.checked_sub(name.len())
            .is_some_and(|at| text.as_bytes()[at..open].eq_ignore_ascii_case(name.as_bytes()))
    };
    if !["url", "url-prefix", "domain"].into_iter().any(ends_with) {
        return false;
    }
    let inside = text[open + 1..].trim_ascii_start();
    let mut at = 0;
    loop {
        match inside.as_bytes().get(at..).unwrap_or_default() {
            [b'#', b'{', ..] | [b')', ..] => return true,
            [b'\\', ..] => at += 2,
            [b'!' | b'#' | b'%' | b'&' | b'*'..=b'~' | 0x80.., ..] => at += 1,
            rest => return rest.trim_ascii_start().starts_with(b")"),
        }
    }
}

/// Where `outermost` ends. A list in place of recursion lets the nesting be of any depth.
fn closed(text: &str, mut at: usize, outermost: Within) -> Option<usize> {
    let mut open = vec![outermost];
    while let Some(&within) = open.last() {
        let rest = text.as_bytes().get(at..).filter(|rest| !rest.is_empty())?;
        let is_code = matches!(
            within,
            Within::Brackets | Within::RawBrackets | Within::Interpolation
        );
        let closing = match (within, rest) {
            (Within::Comment, [b'*', b'/', ..]) => 2,
            (Within::Quotes(quote), [byte, ..]) if *byte == quote => 1,
            (Within::Url, [b')', ..])
            | (Within::Brackets | Within::RawBrackets, [b')' | b']', ..]) => 1,
            (Within::Interpolation | Within::RawBrackets, [b'}', ..]) => 1,
            _ => 0,
        };
        if closing > 0 {
            open.pop();
            at += closing;
        } else if let Some((inner, inside)) = (is_code || rest.starts_with(b"#{"))
            .then(|| opens(text, at, within))
            .flatten()
        {
            open.push(inner);
            at = inside;
        } else if is_code && within != Within::RawBrackets && rest.starts_with(b"//") {
            at = line_end(text, at);
        } else {
            at += 1 + usize::from(rest[0] == b'\\' && within != Within::Comment);
        }
    }
    Some(at)
}

/// The inside of each quoted string in `code` that is not in brackets, with simple escapes undone.
pub fn quoted_strings(code: &str) -> impl Iterator<Item = String> {
    let mut at = 0;
    std::iter::from_fn(move || {
        let (start, _) = head_end(code, at, b"\"'").ok()?;
        at = closed(
            code,
            start + 1,
            Within::Quotes(*code.as_bytes().get(start)?),
        )?;
        Some(crate::compile::unquote(&code[start..at]))
    })
}

/// The arguments of a call, from the text after its `(`.
pub fn arguments(code: &str) -> Vec<&str> {
    let (mut arguments, mut start) = (Vec::new(), 0);
    while let Ok((stop, last)) = head_end(code, start, b",)") {
        arguments.push(code[start..last].trim_start());
        if !code[stop..].starts_with(',') {
            break;
        }
        start = stop + 1;
    }
    arguments
}

/// What stands between the spaces and comments of `code`. Nothing in brackets or quotes splits a word.
pub fn words(code: &str) -> Vec<&str> {
    let (mut words, mut at) = (Vec::new(), 0);
    while at < code.len() {
        at = match comment_end(code, at) {
            Some(end) => end.unwrap_or(code.len()),
            None if code.as_bytes()[at].is_ascii_whitespace() => at + 1,
            None => {
                let (stop, last) =
                    head_end(code, at, b" \t\n\x0c").unwrap_or((code.len(), code.len()));
                words.push(&code[at..last]);
                stop
            }
        };
    }
    words
}
