//! The verdict on a whole run of tests, as plain data. `project::verdict` works it out.

use serde::Serialize;
use serde_json::{Map, Value};

use super::totals::{EngineTotals, Totals};
use crate::report::command::Style;

/// Whether a run of tests has passed, with its totals and its failures.
pub struct RunVerdict {
    pub totals: Totals,
    pub engines: Vec<EngineTotals>,
    pub disagreements: Vec<Disagreement>,
    /// The failures and the disagreements, grouped by their causes.
    pub groups: Vec<FailureGroup>,
    pub passed: bool,
}

impl RunVerdict {
    /// Returns the totals after a mark for the verdict, as in `✗ 1 failed, 2 passed`.
    pub fn headline(&self, style: Style) -> String {
        let counts = self.totals.describe();
        if self.passed {
            style.passed(&counts)
        } else {
            style.failed(&counts)
        }
    }
}

/// A test or a file that has different results on different engines.
#[derive(Clone, Serialize)]
pub struct Disagreement {
    pub file: String,
    /// The test's full name, or `None` if the engines differ on whether the file compiles.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub test: Option<String>,
    /// A word such as `pass` or `fail` under the name of each engine.
    pub verdicts: Map<String, Value>,
}

/// All the tests and files that fail for one cause, so that its message is printed only once.
#[derive(Default)]
pub struct FailureGroup {
    /// The message of the first failure. It is empty for a disagreement in which nothing fails.
    pub message: String,
    /// A line for each test or file, such as `a.test.scss > adds` or `b.test.scss does not compile`.
    pub labels: Vec<String>,
    /// The engines on which the failure happens. It is empty if it happens on all that ran the file.
    pub engines: Vec<String>,
    /// If the engines disagree, each engine's word for the first test or file, such as `pass`.
    pub verdicts: Option<Map<String, Value>>,
    /// If the failure is a Sass error, its position, or its words if it has no position.
    pub error_cause: Option<String>,
}

/// The message of a failed test or file, in its parts.
pub struct FailureMessage<'a> {
    /// All that comes before the line that names the engine.
    pub body: &'a str,
    /// That line, as in `Engine: sasso`. An error that no compile has raised has none.
    pub engine_line: Option<&'a str>,
    /// Any advice on the engine, which follows that line.
    pub advice: Option<&'a str>,
}

impl<'a> FailureMessage<'a> {
    /// Splits `message` into its body and its closing paragraph, which is a line such as `Engine: sasso` and then
    /// any advice on that Sass compiler. A message with no such line is all body.
    pub fn split(message: &'a str) -> Self {
        let Some(body_end) = message.rfind("\n\nEngine: ") else {
            return Self {
                body: message,
                engine_line: None,
                advice: None,
            };
        };
        let mut closing_parts = message[body_end..].trim_start().splitn(2, '\n');
        Self {
            body: &message[..body_end],
            engine_line: closing_parts.next(),
            advice: closing_parts.next(),
        }
    }
}

impl FailureGroup {
    /// Returns whether anything in the group failed. Engines can also disagree without a failure, as
    /// when only one of them declares a test.
    pub fn has_failure(&self) -> bool {
        !self.message.is_empty()
    }
}
