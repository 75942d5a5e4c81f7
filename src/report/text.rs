//! Small helpers that make the user's text safe to print, format counts, and suggest spellings.

use std::borrow::Cow;

use super::workflow_commands::{Escapes, escape_commands};

/// How alike two words must be, from 0 to 1, for one to be suggested in place of the other.
const MIN_SIMILARITY: f64 = 0.75;

/// Returns `text` in a form that is only ever shown: it cannot move a terminal's cursor, recolour a report,
/// or be obeyed by GitHub Actions as a workflow command.
///
/// Control characters are spelt out, so a carriage return gives `\x0d`. Line breaks and tabs stay.
/// A workflow command gets one character escaped, so `::error::a` gives `\x3a:error::a`.
pub fn printable(text: &str) -> Cow<'_, str> {
    let is_unsafe = |character: char| character.is_control() && !matches!(character, '\n' | '\t');
    if !text.contains(is_unsafe) {
        return escape_commands(text, &Escapes::TEXT);
    }
    let mut escaped = String::new();
    for character in text.chars() {
        if is_unsafe(character) {
            escaped += &format!("\\x{:02x}", u32::from(character));
        } else {
            escaped.push(character);
        }
    }
    let without_commands = escape_commands(&escaped, &Escapes::TEXT).into_owned();
    Cow::Owned(without_commands)
}

/// Returns `text` as one printable line, with a Sass escape for each character that cannot be seen.
///
/// A no-break space gives `\a0 `, for example, so that it does not look like a plain space.
pub fn visible(text: &str) -> String {
    let mut escaped = String::new();
    for character in printable(text).chars() {
        if character == '\n' || is_invisible(character) {
            escaped += &format!("\\{:x} ", u32::from(character));
        } else {
            escaped.push(character);
        }
    }
    escaped
}

/// Returns whether `character` shows as nothing, as a plain space, or as a part of the letter before it.
fn is_invisible(character: char) -> bool {
    matches!(
        character,
        '\u{a0}' // no-break space
        | '\u{ad}' // soft hyphen
        | '\u{300}'..='\u{36f}' // combining accents
        | '\u{2000}'..='\u{200f}' // spaces of fixed widths, and joiners
        | '\u{2028}'..='\u{202f}' // separators, and marks of direction
        | '\u{205f}'..='\u{206f}' // invisible operators
        | '\u{feff}' // byte order mark
    )
}

/// Returns `text` as one printable line, with `\n` in place of each line break.
pub fn one_line(text: &str) -> String {
    printable(text).replace('\n', "\\n")
}

/// Returns `number` with `noun`, which gets an `s` in the plural: `1 file`, `2 files`.
pub fn count(number: usize, noun: &str) -> String {
    if number == 1 {
        format!("1 {noun}")
    } else {
        format!("{number} {noun}s")
    }
}

/// Puts `indentation` before each line of `text` that is not empty. A final line break is dropped.
pub fn indent(text: &str, indentation: &str) -> String {
    let mut lines = Vec::new();
    for line in text.lines() {
        if line.is_empty() {
            lines.push(String::new());
        } else {
            lines.push(format!("{indentation}{line}"));
        }
    }
    lines.join("\n")
}

/// Returns the one of the `known` words that `word` is most likely a misspelling of, if any is close.
pub fn nearest<'a>(word: &str, known: &'a [String]) -> Option<&'a String> {
    let word = word.to_lowercase();
    let mut best_match = None;
    let mut best_similarity = MIN_SIMILARITY;
    for candidate in known {
        let similarity = strsim::jaro_winkler(&word, &candidate.to_lowercase());
        if similarity > best_similarity {
            best_match = Some(candidate);
            best_similarity = similarity;
        }
    }
    best_match
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escape_sequences_are_shown_not_obeyed() {
        assert_eq!(printable("a\x1b[2J\r\n"), "a\\x1b[2J\\x0d\n");
    }
}
