//! Reads what happened to one `assert-error` block in a compile that ran it, and gives the assertion its verdict.
//!
//! A block is the body of `@include assert-error { … }`. A compile skips it unless its plan switches it on. Our Sass
//! library reports the block's start and end through signals, which are log messages that survive an error.

use super::signals::{Signal, signals};
use crate::compile::{CompileError, Outcome, unquote};
use crate::coverage::ProbeCounts;
use crate::results::{Assertion, RaisedMessage, unescape};

/// What a compile with one `assert-error` block switched on shows of that block.
#[derive(Clone, Default)]
pub struct BlockRun {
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

impl BlockRun {
    /// Reads the signals and the error of a compile in which one block was switched on.
    pub fn of(outcome: Outcome) -> Self {
        let mut run = Self::default();
        // `assert-warn` blocks signal their starts too. Ours is the first to start after a `WantedError`.
        let mut has_seen_wanted_error = false;
        let mut our_block = None;
        for signal in signals(&outcome) {
            let is_inside_our_block = run.has_started && !run.has_ended;
            match signal {
                Signal::WantedError(quoted) => {
                    run.wanted_text = wanted_text(quoted).map(unescape);
                    has_seen_wanted_error = true;
                }
                Signal::TestsBeforeBlock(count) => run.tests_before = count,
                Signal::BlockStart(block) if has_seen_wanted_error && !run.has_started => {
                    run.has_started = true;
                    our_block = Some(block);
                }
                Signal::BlockEnd(block) if Some(block) == our_block => run.has_ended = true,
                Signal::Failed(_) if is_inside_our_block => run.hides_assertion = true,
                Signal::ProbeCounts(_) if is_inside_our_block => {
                    run.probe_counts.extend(signal.probe_counts());
                }
                _ => {}
            }
        }
        run.error = outcome.error;
        run
    }

    /// Returns whether this run makes the `assert-error` pass.
    pub fn passes(&self) -> bool {
        self.failure().is_none()
    }

    /// Returns why this run makes the `assert-error` fail, or `None` if it passes.
    fn failure(&self) -> Option<BlockFailure> {
        if !self.has_started {
            return Some(BlockFailure::NotReached);
        }
        if self.hides_assertion {
            return Some(BlockFailure::HidesAssertion);
        }
        let Some(error) = &self.error else {
            return Some(BlockFailure::NoError);
        };
        match &self.wanted_text {
            Some(wanted) if !unquote(&error.message).contains(wanted.as_str()) => {
                Some(BlockFailure::OtherError)
            }
            _ => None,
        }
    }

    /// Gives the block's `assertion` its verdict, with the words for what was expected and what happened.
    pub fn record_in(self, assertion: &mut Assertion) {
        let failure = self.failure();
        let wanted = if self.has_started {
            self.wanted_text.as_deref()
        } else {
            // This compile never got to say what it wants, so the main compile's text has to serve.
            assertion.expected.as_deref().and_then(wanted_text)
        };
        assertion.expected = Some(match wanted {
            Some(text) => format!("an error containing: {text}"),
            None => "any error".to_owned(),
        });
        assertion.output = Some(match &self.error {
            Some(error) => format!("the error: {}", unquote(&error.message)),
            None => "no error".to_owned(),
        });
        assertion.details = failure.map(|failure| failure.to_string());
        assertion.passed = failure.is_none();

        // Keep an error with the wrong text, unless it came after the block's end. Such a one is raised as Sass
        // prints the CSS, and is never an `@error`.
        let has_other_error_inside = failure == Some(BlockFailure::OtherError) && !self.has_ended;
        if has_other_error_inside && let Some(error) = self.error {
            assertion.other_message = Some(Box::new(RaisedMessage {
                text: error.message,
                trace: error.trace,
            }));
        }
    }
}

/// Returns the text that a block's error or warning must contain, or `None` if the assertion names none.
/// Our Sass library puts it in double quotes, to keep the spaces at its ends.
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
        BlockRun::of(outcome).failure()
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
