//! Writes sass-true's own message for a failed assertion, for the public function `formatFailureMessage`.

use super::diff::whole_diff;
use super::text::printable;
use crate::css::scan;
use crate::judge::{BLOCK_SEPARATOR, Index, has_string};
use crate::results::{Assertion, AssertionKind};

/// How many bytes a checklist of strings may search in all. Each string searches the whole output.
const MAX_BYTES_SEARCHED: usize = 1 << 30;

/// Returns the text that sass-true gives for a failed `assertion`: a heading, and a checklist or a diff.
pub fn failure_message(assertion: &Assertion, colour: bool) -> String {
    let mut heading = format!(
        "{} [type: {}]",
        assertion.description,
        assertion.kind_word()
    );
    let details = assertion.details.as_deref().unwrap_or_default();
    if !details.is_empty() {
        heading += &format!(" -- {details}");
    }
    let output = assertion.output.as_deref().unwrap_or_default();
    let expected = assertion.expected.as_deref().unwrap_or_default();

    let body = match checklist(assertion, output, expected) {
        Some(checklist) => {
            printable(&format!("{checklist}\nActual output:\n{output}\n")).into_owned()
        }
        None => whole_diff(&printable(expected), &printable(output), colour),
    };
    format!("{}\n\n{body}", printable(&heading))
}

/// Returns a list of the things that `assertion` looks for in `output`, or forbids there. For a `contains` or a
/// `contains-string`, each gets a tick or a cross.
///
/// Returns `None` where a plain diff serves better: for a single thing to look for, and for other kinds of assertion.
fn checklist(assertion: &Assertion, output: &str, expected: &str) -> Option<String> {
    match assertion.kind {
        Some(AssertionKind::Contains) if expected.contains(BLOCK_SEPARATOR) => {
            Some(block_checklist(output, expected))
        }
        Some(AssertionKind::ContainsString) => {
            // An assertion that comes from JavaScript has no parsed `claim`. Its strings are the lines of `expected`.
            let strings: Vec<&str> = match &assertion.claim {
                Some(claim) => claim.contains_strings.iter().map(String::as_str).collect(),
                None => expected.split('\n').collect(),
            };
            if strings.len() > 1 {
                Some(string_checklist(output, &strings))
            } else {
                None
            }
        }
        Some(AssertionKind::NotContains | AssertionKind::NotContainsString) => Some(format!(
            "Expected output to contain none of the following:\n{expected}\n"
        )),
        _ => None,
    }
}

/// Lists each block of CSS in `expected`, with a tick if `output` contains it and a cross if not.
fn block_checklist(output: &str, expected: &str) -> String {
    // CSS that cannot be scanned counts as empty, so nothing is found in it.
    let output_index = Index::of(&scan(output).unwrap_or_default());
    let mut list = "Expected output to contain all of the following CSS blocks:\n".to_owned();
    for (index, block) in expected.split(BLOCK_SEPARATOR).enumerate() {
        let is_found = scan(block).is_ok_and(|nodes| output_index.missing(&nodes).is_empty());
        list += &format!("  {} Block {}:\n", tick_or_cross(is_found), index + 1);
        for line in block.split('\n') {
            list += &format!("    {line}\n");
        }
    }
    list
}

/// Lists `strings`, each with a tick if `output` contains it and a cross if not. A huge list is cut short.
fn string_checklist(output: &str, strings: &[&str]) -> String {
    // Each string costs a search of the whole output, so a longer output allows fewer of them. `max(1)` avoids dividing
    // by zero.
    let limit = MAX_BYTES_SEARCHED / output.len().max(1);
    let mut list = "Expected output to contain all of the following strings:\n".to_owned();
    for text in strings.iter().take(limit) {
        let is_found = has_string(output, text);
        list += &format!("  {} \"{text}\"\n", tick_or_cross(is_found));
    }
    if strings.len() > limit {
        list += &format!("  and {} more\n", strings.len() - limit);
    }
    list
}

/// Returns the mark that an item of a checklist gets.
fn tick_or_cross(is_found: bool) -> char {
    if is_found { '✓' } else { '✗' }
}
