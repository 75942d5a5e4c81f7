//! The calls by which JavaScript has a result formatted, for people or for another tool.

use serde::Deserialize;

use crate::project::verdict;
use crate::report::command::{self, CommandRun, Printed};
use crate::report::{self, CssVerdict};
use crate::results::{Assertion, AssertionKind};

table! {
    Calls();

    /// Gives a run of tests its verdict, and writes the report of each of its reporters.
    report_run(run: CommandRun) -> Printed {
        command::report_tests(&run, &verdict::summarise(&run))?
    }

    /// Judges whether two texts hold the same CSS. It throws if either is malformed.
    css_equals(actual: String, expected: String, colour: bool) -> CssVerdict {
        report::css_equals(&actual, &expected, colour)?
    }

    /// Judges whether `actual` has all the CSS of `expected`. It throws if either is malformed.
    css_contains(actual: String, expected: String, colour: bool) -> CssVerdict {
        report::css_contains(&actual, &expected, colour)?
    }

    /// Returns the message that sass-true gives for a failed assertion.
    format_failure(failed: AssertionToFormat, colour: bool) -> String {
        report::failure_message(&failed.into_assertion(), colour)
    }

    /// Returns `text` with its control characters and workflow commands spelt out, so that it is safe to print.
    printable(text: String) -> String { report::printable(&text).into_owned() }

    /// Returns `text`, which may have colours, with nothing in it that GitHub Actions would obey.
    escape_commands(text: String) -> String {
        report::escape_commands(&text, &report::Escapes::TEXT).into_owned()
    }

    /// Returns the first `limit` lines of `text`, indented and cut, and a line that counts the rest.
    first_lines(text: String, limit: usize) -> String { report::first_lines(&text, limit) }

    /// Records `note`, and returns whether this is the first time that this process has seen it.
    is_news(note: String) -> bool { report::record_note(note) }

    /// Returns the one of `known` that `word` is most likely a misspelling of, if any is close.
    nearest(word: String, known: Vec<String>) -> Option<String> { report::nearest(&word, &known).cloned() }
}

/// A failed assertion as a caller of `formatFailureMessage` gives it.
#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
struct AssertionToFormat {
    description: String,
    /// The word for its type, such as `assert-equal`.
    kind: Option<String>,
    output: Option<String>,
    expected: Option<String>,
    details: Option<String>,
}

impl AssertionToFormat {
    /// Converts a failed assertion, as JavaScript has sent it, to the `Assertion` that our formatting code takes. The
    /// fields that JavaScript does not send keep their defaults.
    fn into_assertion(self) -> Assertion<'static> {
        Assertion {
            description: self.description,
            kind: self.kind.as_deref().map(AssertionKind::from_word),
            output: self.output,
            expected: self.expected,
            details: self.details,
            ..Assertion::default()
        }
    }
}
