//! Reads what happened to one `assert-error` block in a compile that ran it, and decides whether the assertion
//! passes.
//!
//! A *block* is the body of `@include assert-error('too big') { … }`. It passes if it raises an error whose message
//! contains the *wanted text*, here `too big`. An error ends a compile, so a compile runs at most one block. Our Sass
//! test library reports the block's start and end through *signals*, which are log messages and so survive the error.

use super::signals::{Signal, signals};
use crate::compile::{CompileError, Outcome, unquote};
use crate::coverage::ProbeCounts;
use crate::results::{Assertion, RaisedMessage, unescape};

/// What a compile with one `assert-error` block switched on shows of that block.
#[derive(Clone, Default)]
pub struct BlockResult {
    /// How many tests had started before the block.
    pub tests_before: u32,
    /// The text that the error must contain, or `None` if any error will do.
    /// It is taken from this compile, since it may differ from one compile to the next.
    wanted_text: Option<String>,
    has_started: bool,
    /// Whether the block ran to its end. Any `error` then came afterwards.
    pub has_ended: bool,
    /// Whether an assertion inside the block failed, or is of a kind that cannot be judged there.
    hides_assertion: bool,
    /// The error that ended the compile.
    pub error: Option<CompileError>,
    /// The counts of the coverage probes that ran inside the block.
    pub probe_counts: ProbeCounts,
}

/// Why an `assert-error` fails.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
enum BlockFailure {
    #[error("the block was not reached when the file was compiled again")]
    NotReached,
    #[error("an assertion inside the block failed, or cannot be judged there")]
    HidesAssertion,
    #[error("the block raised no error")]
    NoError,
    #[error("the block raised another error")]
    OtherError,
}

impl BlockResult {
    /// Builds the result from the signals and the error of a compile that was told to run one block.
    pub fn of(outcome: Outcome) -> Self {
        let mut result = Self::default();
        // `assert-warn` blocks send `BlockStart` too. The `assert-error` block is the first to start after the
        // signal `WantedError`.
        let mut has_seen_wanted_error = false;
        let mut our_block = None;
        for signal in signals(&outcome) {
            let is_inside_our_block = result.has_started && !result.has_ended;
            match signal {
                Signal::WantedError(quoted) => {
                    result.wanted_text = wanted_text(quoted).map(unescape);
                    has_seen_wanted_error = true;
                }
                // How many tests had started before the block.
                Signal::TestsBeforeBlock(count) => result.tests_before = count,
                Signal::BlockStart(block) if has_seen_wanted_error && !result.has_started => {
                    result.has_started = true;
                    our_block = Some(block);
                }
                Signal::BlockEnd(block) if Some(block) == our_block => result.has_ended = true,
                // Another assertion has failed inside the block, where no report would show it.
                Signal::Failed(_) if is_inside_our_block => result.hides_assertion = true,
                // Coverage counts for the code that the block has run.
                Signal::ProbeCounts(_) if is_inside_our_block => {
                    result.probe_counts.extend(signal.probe_counts());
                }
                // Any other signal is not about our block.
                _ => {}
            }
        }
        result.error = outcome.error;
        result
    }

    /// Returns whether the `assert-error` passes.
    pub fn passes(&self) -> bool {
        self.failure().is_none()
    }

    /// Returns why the `assert-error` fails, or `None` if it passes.
    fn failure(&self) -> Option<BlockFailure> {
        if !self.has_started {
            return Some(BlockFailure::NotReached);
        }
        // An assertion inside the block has failed or cannot be judged. A passing `assert-error` would hide that.
        if self.hides_assertion {
            return Some(BlockFailure::HidesAssertion);
        }
        let Some(error) = &self.error else {
            return Some(BlockFailure::NoError);
        };
        let is_wanted_error = match &self.wanted_text {
            Some(wanted) => unquote(&error.message).contains(wanted.as_str()),
            // Without a wanted text, any error will do.
            None => true,
        };
        if is_wanted_error {
            None
        } else {
            Some(BlockFailure::OtherError)
        }
    }

    /// Writes this result into the block's `assertion`: whether it has passed, and the texts for a failure message.
    pub fn record_in(self, assertion: &mut Assertion) {
        let failure = self.failure();
        assertion.expected = Some(self.describe_wanted_error(assertion));
        assertion.output = Some(match &self.error {
            Some(error) => format!("the error: {}", unquote(&error.message)),
            None => "no error".to_owned(),
        });
        assertion.details = failure.map(|failure| failure.to_string());
        assertion.passed = failure.is_none();

        // If the block raised an error with the wrong text, `--update` can offer that text as the new expectation.
        // The error must come from inside the block. If the block has run to its end, Sass raised the error later, for
        // example while it wrote the CSS, and its text is not offered.
        let has_other_error_inside = failure == Some(BlockFailure::OtherError) && !self.has_ended;
        if has_other_error_inside && let Some(error) = self.error {
            assertion.other_message = Some(Box::new(RaisedMessage {
                text: error.message,
                trace: error.trace,
            }));
        }
    }

    /// Describes the error that `assertion` expects, for a failure message.
    fn describe_wanted_error(&self, assertion: &Assertion) -> String {
        let wanted = if self.has_started {
            self.wanted_text.as_deref()
        } else {
            // This compile never reached the block, so we use the text that the assertion already holds.
            assertion.expected.as_deref().and_then(wanted_text)
        };
        match wanted {
            Some(text) => format!("an error containing: {text}"),
            None => "any error".to_owned(),
        }
    }
}

/// Removes the double quotes in which our Sass library sends the wanted text of an error or a warning. Returns `None`
/// if there are no quotes, which means that the assertion accepts any text.
pub fn wanted_text(quoted: &str) -> Option<&str> {
    quoted.strip_prefix('"')?.strip_suffix('"')
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compile::{ErrorKind, Message, SIGNAL_PREFIX};

    fn failure_of(signals: &[&str], error: Option<&str>) -> Option<BlockFailure> {
        let to_message = |signal| Message {
            text: format!("{SIGNAL_PREFIX}{signal}"),
            ..Message::default()
        };
        let outcome = Outcome {
            messages: signals.iter().map(to_message).collect(),
            error: error.map(|message| CompileError::new(ErrorKind::Sass, message)),
            ..Outcome::default()
        };
        BlockResult::of(outcome).failure()
    }

    #[test]
    fn a_block_passes_only_with_the_error_that_it_wants() {
        let started = ["wants \"too big\"", "block-start 4"];
        assert_eq!(failure_of(&started, Some("far too big")), None);
        assert_eq!(
            failure_of(&started, Some("too small")),
            Some(BlockFailure::OtherError)
        );
        assert_eq!(failure_of(&started, None), Some(BlockFailure::NoError));
    }

    #[test]
    fn the_block_of_another_assertion_does_not_count() {
        assert_eq!(
            failure_of(&["block-start 3"], Some("any")),
            Some(BlockFailure::NotReached)
        );
    }

    #[test]
    fn only_a_failure_inside_the_block_is_hidden_by_it() {
        let before = ["failed 1", "wants ", "block-start 4"];
        assert_eq!(failure_of(&before, Some("any")), None);
        let inside = ["wants ", "block-start 4", "failed 1"];
        assert_eq!(
            failure_of(&inside, Some("any")),
            Some(BlockFailure::HidesAssertion)
        );
    }
}
