//! The calls that word a result for people, or for another tool.

use serde::Deserialize;

use crate::project::verdict;
use crate::report::{self, Verdict, command};
use crate::results::{Assertion, AssertionKind};

table! {
    Calls();

    report_run(run: command::Run) -> command::Printed { command::report(&run, &verdict::summarise(&run)) }
    css_equals(actual: String, expected: String, colour: bool) -> Verdict {
        report::css_equals(&actual, &expected, colour)?
    }
    css_contains(actual: String, expected: String, colour: bool) -> Verdict {
        report::css_contains(&actual, &expected, colour)?
    }
    format_failure(failed: FailedAssertion, colour: bool) -> String {
        let FailedAssertion { description, kind, output, expected, details } = failed;
        let kind = kind.as_deref().map(AssertionKind::from_word);
        let assertion = Assertion { description, kind, output, expected, details, ..Assertion::default() };
        report::failure_message(&assertion, colour)
    }
    printable(text: String) -> String { report::printable(&text).into_owned() }
    first_lines(text: String, most: usize) -> String { report::first_lines(&text, most) }
    is_news(note: String) -> bool { report::is_news(note) }
    /// The one of `known` that `word` is most likely a misspelling of.
    nearest(word: String, known: Vec<String>) -> Option<String> { report::nearest(&word, &known).cloned() }
}

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
struct FailedAssertion {
    description: String,
    kind: Option<String>,
    output: Option<String>,
    expected: Option<String>,
    details: Option<String>,
}
