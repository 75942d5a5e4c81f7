//! Writes characters as CSS escapes, in the form in which Sass prints them.

/// Returns `text` with an escape, such as `\f101`, for each character that `needs_escape`.
pub fn with_escapes(text: &str, needs_escape: impl Fn(char) -> bool) -> String {
    let mut escaped = String::new();
    let mut characters = text.chars().peekable();
    while let Some(character) = characters.next() {
        if !needs_escape(character) {
            escaped.push(character);
            continue;
        }
        escaped.push_str(&format!("\\{:x}", u32::from(character)));
        // CSS reads a following hex digit as part of the escape, and swallows one following space or tab.
        // In those cases, a space of our own ends the escape.
        if let Some(&next) = characters.peek()
            && (next.is_ascii_hexdigit() || next == ' ' || next == '\t')
        {
            escaped.push(' ');
        }
    }
    escaped
}
