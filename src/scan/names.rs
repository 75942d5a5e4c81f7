//! Reads the names of Sass's variables, mixins, functions and at-rules.

/// A CSS escape, such as `\41 ` or `\:`.
pub struct Escape {
    /// The character that it stands for. `None` if it has no valid one.
    pub character: Option<char>,
    /// Its length in bytes, with the backslash and any white space that ends it.
    pub length: usize,
}

/// Returns the length in bytes of the name at the start of `text`. An escape ends the name.
/// A name consists of letters, digits, `-`, `_` and non-ASCII characters, whose bytes are 0x80 and above.
pub fn name_length(text: &str) -> usize {
    text.bytes()
        .take_while(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'_' | 0x80..))
        .count()
}

/// Returns a member's name with `-` for each `_`, since Sass takes the two for the same.
pub fn canonical_name(name: &str) -> String {
    name.replace('_', "-")
}

/// Returns whether `name` is that of `meta.load()` or `meta.load-css()`, which load a stylesheet.
pub fn is_loading_member(name: &str) -> bool {
    matches!(name, "load" | "load-css" | "load_css")
}

/// Reads the escape at the start of `text`, which must start with a backslash.
/// An escape is either up to six hexadecimal digits, as in `\41 `, or any one other character, as in `\:`.
pub fn escape_at(text: &str) -> Escape {
    const MAX_HEX_DIGITS: usize = 6;
    let backslash_length = 1;
    let body = &text[backslash_length..];
    let digit_count = body
        .bytes()
        .take(MAX_HEX_DIGITS)
        .take_while(u8::is_ascii_hexdigit)
        .count();
    let Ok(code_point) = u32::from_str_radix(&body[..digit_count], 16) else {
        // There are no digits, so the next character stands for itself.
        let character = body.chars().next();
        return Escape {
            character,
            length: backslash_length + character.map_or(0, char::len_utf8),
        };
    };
    // One character of white space after the digits belongs to the escape.
    let ends_with_space = body[digit_count..].starts_with([' ', '\t', '\n']);
    Escape {
        character: char::from_u32(code_point),
        length: backslash_length + digit_count + usize::from(ends_with_space),
    }
}
