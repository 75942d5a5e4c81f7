//! Writes the message that a runner or the command shows for one failed assertion.
//!
//! The *claim* of an assertion on CSS holds the output of its `assert` block, and what the block expects of that
//! output. `colour` says whether to use terminal colours.

use super::changes::changes;
use super::diff::whole_diff;
use super::forbidden::{forbidden_css, forbidden_strings};
use super::lines::{cut, with_hint};
use super::missing::{missing_items, missing_strings};
use super::text::printable;
use super::values::ValueDifferences;
use crate::judge::{Index, has_string};
use crate::results::{Assertion, AssertionKind, CssClaim};

/// Returns the message for a failed `assertion`: a heading with any hint, and then what went wrong.
///
/// The heading is the assertion's description, or `test_name` if it has none.
pub fn explain(assertion: &Assertion, test_name: &str, colour: bool) -> String {
    // A remark that the Sass test library has added to the failure.
    let details = assertion
        .details
        .as_deref()
        .filter(|details| !details.is_empty());
    let (hint, body) = if let Some(differences) = ValueDifferences::of(assertion) {
        // Our library has listed where the two values differ, as at certain keys of two maps.
        (differences.overall_hint(), differences.write(colour))
    } else if matches!(assertion.kind, Some(AssertionKind::Unequal)) {
        // For `assert-unequal`, the details give the tolerance, which goes into the body.
        (None, equal_values(assertion, details))
    } else {
        (details, describe_failure(assertion, colour))
    };

    let name = if assertion.description.is_empty() {
        test_name
    } else {
        &assertion.description
    };
    // `cut` shortens a text that is too long to show.
    let heading = format!("{} [type: {}]", cut(name), assertion.kind_word());
    format!("{}\n\n{body}", with_hint(&heading, hint))
}

/// Says that the two values of an `assert-unequal` are equal, within `tolerance` if it was given one.
fn equal_values(assertion: &Assertion, tolerance: Option<&str>) -> String {
    let mut sentence = "Expected two different values, but they are equal".to_owned();
    if let Some(tolerance) = tolerance {
        sentence += &format!(", {tolerance}");
    }
    // `cut` shortens a value that is too long to show.
    let output = cut(assertion.output.as_deref().unwrap_or_default());
    let expected = cut(assertion.expected.as_deref().unwrap_or_default());
    format!("{sentence}:\n  {output}\n  {expected}\n")
}

/// Shows what went wrong, in the way that suits the kind of `assertion`. The usual way is a diff.
fn describe_failure(assertion: &Assertion, colour: bool) -> String {
    let output = assertion.output.as_deref().unwrap_or_default();
    let expected = assertion.expected.as_deref().unwrap_or_default();
    match (&assertion.kind, &assertion.claim) {
        // `assert-true` and `assert-false` normally have no expected value to compare with.
        (Some(AssertionKind::True), _) if expected.is_empty() => {
            format!("Expected a truthy value, but got:\n  {}\n", cut(output))
        }
        (Some(AssertionKind::False), _) if expected.is_empty() => {
            format!("Expected a falsy value, but got:\n  {}\n", cut(output))
        }
        (Some(AssertionKind::Contains), Some(claim)) => missing_css(claim, colour),
        (Some(AssertionKind::ContainsString), Some(claim)) => {
            let wanted = claim.contains_strings.iter().map(String::as_str);
            let missing: Vec<&str> = wanted.filter(|text| !has_string(output, text)).collect();
            missing_strings(&missing, output)
        }
        (Some(AssertionKind::NotContains), Some(claim)) => forbidden_css(claim),
        (Some(AssertionKind::NotContainsString), Some(claim)) => forbidden_strings(claim, output),
        // `assert-error` and `assert-warn` compare short texts, which are read best whole.
        _ if assertion.watches_a_block() => {
            whole_diff(&printable(expected), &printable(output), colour)
        }
        // There is nothing to compare, so the heading alone must explain the failure.
        _ if output.is_empty() && expected.is_empty() => String::new(),
        // A diff of the parts that differ.
        _ => changes(expected, output, colour),
    }
}

/// Lists the CSS of a claim's `contains` blocks that its output lacks.
///
/// The list is empty if the assertion failed for another reason, such as an empty block.
fn missing_css(claim: &CssClaim, colour: bool) -> String {
    let searchable_output = Index::of(&claim.output);
    let mut missing = Vec::new();
    for block in &claim.contains {
        missing.extend(searchable_output.missing(block));
    }
    if missing.is_empty() {
        return String::new();
    }
    missing_items(&missing, colour)
}
