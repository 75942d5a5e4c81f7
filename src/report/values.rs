//! Shows how the two values of a failed `assert-equal` differ.
//!
//! Only Sass can compare its values, so our Sass library finds the differences, and writes them as extra
//! fields of the failure. Each starts with a field `path`, which `hint`, `wanted` and `found` may follow.
//! The field `differences` counts them all, since only the first few are written.

use super::lines::{against, cut, expected_line, keep_end, legend, received_line, with_hint};
use super::text::count;
use crate::results::Assertion;

/// Follows a received value that looks just like the expected one.
const PRINTED_ALIKE: &str = " (another, which Sass prints alike)";

/// The ways in which an assertion's two values differ.
pub struct ValueDifferences<'a> {
    shown: Vec<ValueDifference<'a>>,
    /// How many differences there are, with those that are not shown.
    total: usize,
}

/// One part of a map or a list that differs, or else the values as a whole.
#[derive(Default)]
struct ValueDifference<'a> {
    /// The keys and indices that lead to the part. It is empty for the values as a whole.
    path: &'a str,
    /// A remark on what sets the two apart, such as their types or units.
    hint: Option<&'a str>,
    /// The expected part, or `None` if only the received value has this part.
    expected: Option<&'a str>,
    /// The received part, or `None` if only the expected value has this part.
    received: Option<&'a str>,
}

impl<'a> ValueDifferences<'a> {
    /// Reads the differences from the fields of `assertion`. Returns `None` if it has no such fields, as
    /// when True's own library wrote it.
    pub fn of(assertion: &'a Assertion) -> Option<Self> {
        let mut shown: Vec<ValueDifference> = Vec::new();
        let mut total = None;
        for (name, value) in &assertion.other_fields {
            // A `path` starts a difference, and the fields after it fill in that latest one.
            match (name.as_str(), shown.last_mut()) {
                ("path", _) => {
                    // The library writes the path in square brackets, since it may be empty.
                    let inside_brackets = 1..value.len().saturating_sub(1);
                    let path = value.get(inside_brackets)?;
                    shown.push(ValueDifference {
                        path,
                        ..ValueDifference::default()
                    });
                }
                ("hint", Some(current)) => current.hint = Some(value),
                ("wanted", Some(current)) => current.expected = Some(value),
                ("found", Some(current)) => current.received = Some(value),
                ("differences", _) => total = value.parse().ok(),
                _ => {}
            }
        }
        let total = total?;
        Some(Self { shown, total })
    }

    /// Returns the hint on the values as a whole. A hint on one of their parts is shown with that part.
    pub fn overall_hint(&self) -> Option<&'a str> {
        let first = self.shown.first()?;
        if first.path.is_empty() {
            first.hint
        } else {
            None
        }
    }

    /// Returns a legend, a paragraph for each difference that is shown, and a count of the others.
    pub fn write(&self, colour: bool) -> String {
        let mut paragraphs = Vec::new();
        for difference in &self.shown {
            paragraphs.push(difference.write(colour));
        }
        if self.total > self.shown.len() {
            let others = count(self.total - self.shown.len(), "more difference");
            paragraphs.push(format!("and {others}\n"));
        }
        legend(colour) + &paragraphs.join("\n")
    }
}

impl ValueDifference<'_> {
    /// Returns the path with its hint, then the expected part after `-`, and the received part after `+`.
    fn write(&self, colour: bool) -> String {
        let mut text = String::new();
        if !self.path.is_empty() {
            text += &with_hint(&keep_end(self.path), self.hint);
            text.push('\n');
        }
        match (self.expected, self.received) {
            (Some(expected), Some(received)) => {
                let mut received_text = against(received, expected, colour);
                if expected == received {
                    received_text += PRINTED_ALIKE;
                }
                text += &expected_line(&against(expected, received, colour), colour);
                text += &received_line(&received_text, colour);
            }
            (Some(expected), None) => text += &expected_line(&cut(expected), colour),
            (None, received) => text += &received_line(&cut(received.unwrap_or_default()), colour),
        }
        text
    }
}
