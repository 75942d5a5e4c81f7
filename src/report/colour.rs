//! Puts a terminal's colour codes round text, and takes them off again.

/// A colour, or another effect that a terminal can give to text.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Colour {
    Red,
    Green,
    Yellow,
    Dim,
    /// Swaps the colours of the text and its background.
    Inverse,
}

impl Colour {
    /// Returns `text` in this colour, or unchanged if `is_enabled` is false.
    ///
    /// Each line gets codes of its own, since runners indent a message line by line.
    pub fn paint(self, text: &str, is_enabled: bool) -> String {
        if !is_enabled || text.is_empty() {
            return text.to_owned();
        }
        // The numbers are those of ECMA-48, "Select Graphic Rendition".
        let (start_code, end_code) = match self {
            Self::Red => (31, 39),
            Self::Green => (32, 39),
            Self::Yellow => (33, 39),
            Self::Dim => (2, 22),
            Self::Inverse => (7, 27),
        };
        let painted_lines: Vec<String> = text
            .split('\n')
            .map(|line| format!("\x1b[{start_code}m{line}\x1b[{end_code}m"))
            .collect();
        painted_lines.join("\n")
    }
}

/// Returns `text` without its colour codes, which are sequences such as `ESC[31m`.
///
/// Any other escape sequence stays, so that it can be spelt out like every control character.
pub fn without_colour(text: &str) -> String {
    const CODE_START: &str = "\x1b[";
    let is_parameter = |character: char| character.is_ascii_digit() || character == ';';

    let mut plain = String::with_capacity(text.len());
    let mut rest = text;
    while let Some((before, after)) = rest.split_once(CODE_START) {
        plain += before;
        match after.trim_start_matches(is_parameter).strip_prefix('m') {
            Some(after_code) => rest = after_code,
            None => {
                plain += CODE_START;
                rest = after;
            }
        }
    }
    plain + rest
}
