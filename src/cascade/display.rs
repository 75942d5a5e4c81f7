//! Formats pieces of CSS so that they are easy to read in a report.

use super::spelling::SpellingRules;
use super::tokens::tokenize;
use crate::compile::splice;

/// Joins the lines of `text` with single spaces, and drops their indentation.
pub fn on_one_line(text: &str) -> String {
    let lines: Vec<_> = text
        .lines()
        .map(str::trim_ascii)
        .filter(|line| !line.is_empty())
        .collect();
    lines.join(" ")
}

/// Returns `value` with a comment after each colour that is written with percentages, which gives the colour in hex.
///
/// Such colours are hard to recognise, so `rgb(100%, 0%, 0%)` becomes `rgb(100%, 0%, 0%) /* #ff0000 */`.
pub fn with_hex(value: &str) -> String {
    let may_have_such_colour =
        value.contains('%') && (value.contains("rgb") || value.contains("hsl"));
    if !may_have_such_colour {
        return value.to_owned();
    }
    let rules = SpellingRules {
        accepts_colours: true,
        ..SpellingRules::default()
    };
    // A value with an unclosed bracket or string gives no tokens, and so is returned as it is.
    let tokens = tokenize(value, rules).unwrap_or_default();
    let mut insertions = Vec::new();
    for token in tokens {
        if let Some(colour) = token.colour
            && value[token.range.clone()].contains('%')
        {
            let end = token.range.end;
            insertions.push((end..end, format!(" /* {} */", colour.hex())));
        }
    }
    splice(value, &insertions)
}
