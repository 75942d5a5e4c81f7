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
    /// when the test uses the original sass-true library in place of ours.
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
                // Any other field is not about differences.
                _ => {}
            }
        }
        let total = total?;
        Some(Self { shown, total })
    }

    /// Returns the hint on why the two values differ as a whole, if there is one.
    ///
    /// A difference's `path` leads to the part of a map or a list that differs. An empty path means the whole value.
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
    /// Formats one difference: the path to the part that differs, with any hint, then the expected part after `-`,
    /// and the received part after `+`. A part that only one of the values has gets only one of those lines.
    fn write(&self, colour: bool) -> String {
        let mut text = String::new();
        if !self.path.is_empty() {
            let shortened_path = keep_end(self.path);
            text += &with_hint(&shortened_path, self.hint);
            text.push('\n');
        }
        match (self.expected, self.received) {
            (Some(expected), Some(received)) => {
                // `against` cuts a text to the part around its first difference from the other, and highlights that.
                let mut received_text = against(received, expected, colour);
                // Two unequal values may print the same, which needs a note.
                if expected == received {
                    received_text += PRINTED_ALIKE;
                }
                let expected_text = against(expected, received, colour);
                text += &expected_line(&expected_text, colour);
                text += &received_line(&received_text, colour);
            }
            (Some(expected), None) => text += &expected_line(&cut(expected), colour),
            (None, received) => text += &received_line(&cut(received.unwrap_or_default()), colour),
        }
        text
    }
}
