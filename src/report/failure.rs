//! `formatFailureMessage`: sass-true's message for one failed assertion.

use std::fmt::Write;

use super::diff::diff;
use super::text::printable;
use crate::css::scan;
use crate::judge::{BLOCK_SEPARATOR, Index, has_string};
use crate::results::{Assertion, AssertionKind};

/// The text that sass-true gives for the same assertion.
pub fn failure_message(assertion: &Assertion, colour: bool) -> String {
    let kind = assertion.kind_word();
    let mut heading = format!("{} [type: {kind}]", assertion.description);
    if let Some(details) = assertion
        .details
        .as_deref()
        .filter(|details| !details.is_empty())
    {
        heading.extend([" -- ", details]);
    }
    let output = assertion.output.as_deref().unwrap_or_default();
    let expected = assertion.expected.as_deref().unwrap_or_default();
    let strings: Vec<&str> = match (&assertion.kind, &assertion.claim) {
        (Some(AssertionKind::ContainsString), Some(claim)) => {
            claim.contains_strings.iter().map(String::as_str).collect()
        }
        (Some(AssertionKind::ContainsString), None) => expected.split('\n').collect(),
        _ => Vec::new(),
    };
    let checklist = match assertion.kind {
        Some(AssertionKind::Contains) if expected.contains(BLOCK_SEPARATOR) => {
            block_checklist(output, expected)
        }
        Some(AssertionKind::ContainsString) if strings.len() > 1 => {
            string_checklist(output, &strings)
        }
        _ => {
            let diff = diff(&printable(expected), &printable(output), colour);
            return format!("{}\n\n{diff}", printable(&heading));
        }
    };
    printable(&format!(
        "{heading}\n\n{checklist}\nActual output:\n{output}\n"
    ))
    .into_owned()
}

fn tick(is_found: bool) -> char {
    if is_found { '✓' } else { '✗' }
}

fn block_checklist(output: &str, expected: &str) -> String {
    let index = Index::of(&scan(output).unwrap_or_default());
    let mut out = "Expected output to contain all of the following CSS blocks:\n".to_owned();
    for (number, block) in (1..).zip(expected.split(BLOCK_SEPARATOR)) {
        let is_found = scan(block).is_ok_and(|nodes| index.missing(&nodes).is_empty());
        let _ = writeln!(out, "  {} Block {number}:", tick(is_found));
        for line in block.split('\n') {
            let _ = writeln!(out, "    {line}");
        }
    }
    out
}

fn string_checklist(output: &str, strings: &[&str]) -> String {
    // Every string is a search of the whole output, so a huge list of them is cut short.
    let affordable = (1 << 30) / output.len().max(1);
    let mut out = "Expected output to contain all of the following strings:\n".to_owned();
    for text in strings.iter().take(affordable) {
        let _ = writeln!(out, "  {} \"{text}\"", tick(has_string(output, text)));
    }
    if strings.len() > affordable {
        let _ = writeln!(out, "  and {} more", strings.len() - affordable);
    }
    out
}
