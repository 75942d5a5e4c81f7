//! The message that a runner shows for one failed assertion.

use super::changes::changes;
use super::diff::diff;
use super::lines::{cut, with_hint};
use super::missing::{missing_items, missing_strings};
use super::text::printable;
use super::values::Differences;
use crate::judge::{Index, has_string};
use crate::results::{Assertion, AssertionKind};

pub fn explain(assertion: &Assertion, test_name: &str, colour: bool) -> String {
    let kind = assertion.kind_word();
    let output = assertion.output.as_deref().unwrap_or_default();
    let expected = assertion.expected.as_deref().unwrap_or_default();
    let mut hint = assertion
        .details
        .as_deref()
        .filter(|details| !details.is_empty());
    let body = match (
        &assertion.kind,
        &assertion.claim,
        Differences::of(assertion),
    ) {
        (_, _, Some(differences)) => {
            hint = differences.hint();
            differences.write(colour)
        }
        (Some(AssertionKind::True), ..) if expected.is_empty() => {
            format!("Expected a truthy value, but got:\n  {}\n", cut(output))
        }
        (Some(AssertionKind::False), ..) if expected.is_empty() => {
            format!("Expected a falsy value, but got:\n  {}\n", cut(output))
        }
        (Some(AssertionKind::Unequal), ..) => {
            let margin = hint
                .take()
                .map(|margin| format!(", {margin}"))
                .unwrap_or_default();
            format!(
                "Expected two different values, but they are equal{margin}:\n  {}\n  {}\n",
                cut(output),
                cut(expected)
            )
        }
        (Some(AssertionKind::Contains), Some(claim), _) => {
            let index = Index::of(&claim.output);
            let missing: Vec<_> = claim
                .contains
                .iter()
                .flat_map(|block| index.missing(block))
                .collect();
            if missing.is_empty() {
                String::new()
            } else {
                missing_items(&missing, colour)
            }
        }
        (Some(AssertionKind::ContainsString), Some(claim), _) => {
            let strings = claim.contains_strings.iter().map(String::as_str);
            missing_strings(
                &strings
                    .filter(|text| !has_string(output, text))
                    .collect::<Vec<_>>(),
                output,
            )
        }
        _ if assertion.watches_a_block() => diff(&printable(expected), &printable(output), colour),
        _ if output.is_empty() && expected.is_empty() => String::new(),
        _ => changes(expected, output, colour),
    };
    let name = if assertion.description.is_empty() {
        test_name
    } else {
        &assertion.description
    };
    format!(
        "{}\n\n{body}",
        with_hint(&format!("{} [type: {kind}]", cut(name)), hint)
    )
}
