//! Decides whether an `assert-warn` or an `assert-no-warn` passes, from the warnings that Sass logged while its block
//! ran.
//!
//! `@include assert-warn('old') { @warn 'Too old'; }` passes. The assertion then *claims* that warning, so that it
//! does not reach the user's logger.

use std::ops::Range;

use super::block_run::wanted_text;
use super::log::CompileLog;
use crate::compile::{Message, Request};
use crate::engines::route::abilities;
use crate::results::{Assertion, AssertionKind, RaisedMessage};

/// What an assertion wants of its block.
#[derive(Clone, Copy)]
enum Wanted<'a> {
    NoWarning,
    AnyWarning,
    WarningContaining(&'a str),
}

/// Why an `assert-warn` or an `assert-no-warn` fails.
#[derive(Debug, Clone, Copy, thiserror::Error)]
enum WarningFailure {
    #[error("the block raised a warning")]
    UnwantedWarning,
    #[error("the block raised no warning")]
    NoWarning,
    #[error("the block raised other warnings")]
    OtherWarnings,
    #[error(
        "grass cannot judge this: it reports each `@warn` rule only the first time it runs, \
        and one has already run; use another engine"
    )]
    EngineCannotTell,
}

impl<'a> Wanted<'a> {
    /// Returns what `assertion` wants, or `None` if it is not about warnings.
    fn by(assertion: &'a Assertion) -> Option<Self> {
        match assertion.kind {
            Some(AssertionKind::RaisesNoWarning) => Some(Self::NoWarning),
            Some(AssertionKind::RaisesWarning) => {
                // `assert-warn('old')` has the text `old`, and a bare `assert-warn` has none.
                let text = assertion.expected.as_deref().and_then(wanted_text);
                Some(text.map_or(Self::AnyWarning, Self::WarningContaining))
            }
            _ => None,
        }
    }

    /// Returns whether `warning` is one that the assertion asks for.
    fn accepts(self, warning: &Message) -> bool {
        match self {
            Self::NoWarning => false,
            Self::AnyWarning => true,
            Self::WarningContaining(text) => warning.text.contains(text),
        }
    }

    /// Describes what the assertion wants, for a failure message.
    fn describe(self) -> String {
        match self {
            Self::NoWarning => "no warning".to_owned(),
            Self::AnyWarning => "any warning".to_owned(),
            Self::WarningContaining(text) => format!("a warning containing: {text}"),
        }
    }
}

/// The warnings that one block has raised.
struct BlockWarnings<'a> {
    raised: Vec<&'a Message>,
    /// Whether the engine may have kept a warning back, because the same `@warn` rule had run before.
    may_be_incomplete: bool,
}

impl<'a> BlockWarnings<'a> {
    /// Collects the warnings that one assertion's block has raised.
    /// `messages` is the log of the whole compile, and `block` is the part of it that was logged inside the block.
    fn collect(messages: &'a [Message], block: Range<usize>, request: &Request) -> Self {
        // The compiler grass reports a `@warn` rule only the first time that it runs. So once any rule has warned,
        // the block may have run that rule again without our seeing it.
        let may_be_incomplete =
            !abilities(request).repeats_warnings && messages[..block.end].iter().any(is_warning);
        let logged_in_block = block.map(|index| &messages[index]);
        Self {
            raised: logged_in_block
                .filter(|logged| is_warning(logged))
                .collect(),
            may_be_incomplete,
        }
    }
    /// Returns why these warnings fail an assertion that wants `wanted`, or `None` if it passes.
    fn failure(&self, wanted: Wanted) -> Option<WarningFailure> {
        if self.raised.iter().any(|warning| wanted.accepts(warning)) {
            return None;
        }
        let wants_no_warning = matches!(wanted, Wanted::NoWarning);
        if wants_no_warning && !self.raised.is_empty() {
            return Some(WarningFailure::UnwantedWarning);
        }
        // Each remaining verdict relies on a warning being absent, so it needs the complete list.
        if self.may_be_incomplete {
            return Some(WarningFailure::EngineCannotTell);
        }
        if wants_no_warning {
            None
        } else if self.raised.is_empty() {
            Some(WarningFailure::NoWarning)
        } else {
            Some(WarningFailure::OtherWarnings)
        }
    }

    /// Describes the warnings for a failure message, with one line for each.
    fn describe(&self) -> String {
        if self.raised.is_empty() {
            return "no warning".to_owned();
        }
        let lines: Vec<String> = self
            .raised
            .iter()
            .map(|warning| format!("the warning: {}", warning.text))
            .collect();
        lines.join("\n")
    }
}

/// Gives an `assert-warn` or an `assert-no-warn` its verdict. Any other assertion is left as it is.
/// The warnings that the assertion accounts for are marked in `log`, so that they do not reach the user's logger.
pub fn judge(assertion: &mut Assertion, log: &mut CompileLog, request: &Request) {
    let Some(wanted) = Wanted::by(assertion) else {
        return;
    };
    // `block` is the range of `log.messages` that was logged while the assertion's block ran.
    let Some(block) = assertion.id.and_then(|id| log.block_messages.get(&id)) else {
        // The log has no record of the block, so there is nothing to judge by.
        return;
    };
    let warnings = BlockWarnings::collect(&log.messages, block.clone(), request);
    let failure = warnings.failure(wanted);

    for index in block.clone() {
        let message = &log.messages[index];
        // A pass claims the warnings that it asked for. A failure claims all, since its message shows them.
        if is_warning(message) && (failure.is_some() || wanted.accepts(message)) {
            log.is_claimed[index] = true;
        }
    }

    assertion.expected = Some(wanted.describe());
    assertion.output = Some(warnings.describe());
    assertion.details = failure.map(|failure| failure.to_string());
    assertion.passed = failure.is_none();

    // If the block raised just one warning, with the wrong text, `--update` can offer it as the new expectation.
    if let (Some(WarningFailure::OtherWarnings), [only]) = (failure, &warnings.raised[..]) {
        assertion.other_message = Some(Box::new(RaisedMessage {
            text: only.text.clone(),
            trace: only.trace.clone(),
        }));
    }
}

/// Returns whether `message` comes from a `@warn`, and not from a `@debug` or a deprecation.
fn is_warning(message: &Message) -> bool {
    !message.is_debug && !message.is_deprecation
}
