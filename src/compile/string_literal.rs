//! Reads a quoted string, as Sass prints it or as a user writes it.

/// Returns the text of `printed` if it is one quoted Sass string, and otherwise `printed` itself.
pub fn unquote(printed: &str) -> String {
    string_value(printed).unwrap_or_else(|| printed.to_owned())
}

/// Returns the text of a quoted string, with its escapes undone.
/// Returns `None` if `literal` is not exactly one such string.
fn string_value(literal: &str) -> Option<String> {
    let quote = literal.chars().next()?;
    if quote != '"' && quote != '\'' {
        return None;
    }
    let mut rest = literal[1..].strip_suffix(quote)?;
    let mut text = String::new();
    while let Some(backslash_or_quote) = rest.find(['\\', quote]) {
        text.push_str(&rest[..backslash_or_quote]);
        // If we have found a quote, it ends the string early, as in `"a", "b"`. The `?` then returns `None`.
        let after_backslash = rest[backslash_or_quote..].strip_prefix('\\')?;
        let (character, after_escape) = read_escape(after_backslash)?;
        text.push(character);
        rest = after_escape;
    }
    Some(text + rest)
}

/// Reads a CSS escape from just after its backslash, and returns its character and the text that follows it.
///
/// An escape is either up to six hexadecimal digits of a code point, as in `\a`, or any other single character, as in
/// `\"`.
fn read_escape(escape: &str) -> Option<(char, &str)> {
    const MAX_HEX_DIGITS: usize = 6;
    let digit_count = escape
        .bytes()
        .take(MAX_HEX_DIGITS)
        .take_while(u8::is_ascii_hexdigit)
        .count();
    if digit_count == 0 {
        let character = escape.chars().next()?;
        return Some((character, &escape[character.len_utf8()..]));
    }
    let (digits, rest) = escape.split_at(digit_count);
    let code_point = u32::from_str_radix(digits, 16).ok()?;
    let character = char::from_u32(code_point)?;
    // One space after the digits only marks their end.
    Some((character, rest.strip_prefix(' ').unwrap_or(rest)))
}

#[cfg(test)]
mod tests {
    use super::unquote;

    #[test]
    fn only_a_single_string_is_unquoted() {
        assert_eq!(unquote(r#""a \"b\" c\\d\a e""#), "a \"b\" c\\d\ne");
        assert_eq!(unquote(r#""a", "b""#), r#""a", "b""#);
        assert_eq!(unquote("\""), "\"");
    }
}
