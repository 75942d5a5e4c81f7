//! Judges `assert-error`.

use std::collections::HashMap;

use super::passes::{Passes, Stop, signals};
use super::signals::Signal;
use crate::compile::{ErrorKind, Outcome, unquote};
use crate::results::Assertion;

pub struct ErrorBlocks {
    /// The blocks that the engine has already tried in a fork.
    tried: HashMap<u32, Outcome>,
    /// Whether a block passed on "any error" that no `@error` raised. A built-in engine raises such
    /// errors for Sass that it lacks, too.
    pub has_doubtful_pass: bool,
}

/// The text that a block's message must contain. The library quotes it to keep its spaces.
pub fn wanted_text<'a>(assertion: &'a Assertion) -> Option<&'a str> {
    assertion.expected.as_deref()?.strip_prefix('"')?.strip_suffix('"')
}

impl ErrorBlocks {
    pub fn new(tried: Vec<(u32, Outcome)>) -> Self {
        Self { tried: tried.into_iter().collect(), has_doubtful_pass: false }
    }

    pub fn judge<E>(&mut self, assertion: &mut Assertion, passes: &mut Passes<E>) -> Result<(), Stop<E>> {
        let (Some("assert-error"), Some(id)) = (assertion.kind.as_deref(), assertion.id) else {
            return Ok(());
        };
        let outcome = match self.tried.remove(&id) {
            Some(outcome) if outcome.error.as_ref().is_none_or(|error| error.kind == ErrorKind::Sass) => {
                outcome
            }
            _ => passes.try_block(id)?,
        };
        let from_start: Vec<Signal> =
            signals(&outcome).skip_while(|&signal| signal != Signal::BlockStart(id)).collect();
        let inside = from_start.split(|&signal| signal == Signal::BlockEnd(id)).next().unwrap_or_default();
        let has_ended = inside.len() < from_start.len();
        let error = outcome.error.filter(|error| !has_ended || error.is_deferred());
        let text = error.as_ref().map(|error| unquote(&error.message));
        let wanted = wanted_text(assertion);

        let problem = match &text {
            _ if from_start.is_empty() => Some("the block was not reached when the file was compiled again"),
            _ if inside.iter().any(|signal| matches!(signal, Signal::Failed(_))) => {
                Some("an assertion inside the block failed, or cannot be judged there")
            }
            None => Some("the block raised no error"),
            Some(text) if !text.contains(wanted.unwrap_or_default()) => {
                Some("the block raised another error")
            }
            Some(_) => None,
        };
        self.has_doubtful_pass |= wanted.is_none() && error.is_some_and(|error| Some(error.message) == text);
        assertion.expected =
            Some(wanted.map_or("any error".to_owned(), |text| format!("an error containing: {text}")));
        assertion.output = Some(text.map_or("no error".to_owned(), |text| format!("the error: {text}")));
        assertion.details = problem.map(str::to_owned);
        assertion.passed = problem.is_none();
        Ok(())
    }
}
