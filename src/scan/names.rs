//! Reads the names of Sass's variables, mixins, functions and at-rules.

/// A CSS escape, such as `\41 ` or `\:`.
pub struct Escape {
    /// The character that it stands for. `None` if it has no valid one.
    pub character: Option<char>,
    /// Its length in bytes, with the backslash and any white space that ends it.
    pub length: usize,
}

/// Returns the length in bytes of the name at the start of `text`. An escape ends the name.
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
pub fn escape_at(text: &str) -> Escape {
    let body = &text[1..];
    let digit_count = body
        .bytes()
        .take(6)
        .take_while(u8::is_ascii_hexdigit)
        .count();
    let Ok(code_point) = u32::from_str_radix(&body[..digit_count], 16) else {
        let character = body.chars().next();
        return Escape {
            character,
            length: 1 + character.map_or(0, char::len_utf8),
        };
    };
    let ends_with_space = body[digit_count..].starts_with([' ', '\t', '\n']);
    Escape {
        character: char::from_u32(code_point),
        length: 1 + digit_count + usize::from(ends_with_space),
    }
}
