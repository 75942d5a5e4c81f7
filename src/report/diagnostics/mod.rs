//! Prepares a compile's error, warnings and `@debug` messages for JavaScript, each with its position in the
//! user's Sass and its text for people.

mod advice;
mod engine_fault;
mod error;
mod message;
mod source;

use serde::Serialize;

use super::places::Places;
use crate::compile::{CompileError, Message, Outcome, Request};
pub use error::Diagnostic;
use message::PlacedMessage;

/// What JavaScript is told about every compile, beside its CSS or its test results.
#[derive(Debug, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Diagnostics {
    pub error: Option<Diagnostic>,
    /// The warnings and `@debug` messages, in the order in which Sass gave them.
    pub messages: Vec<PlacedMessage>,
    /// The path or the URL of each stylesheet that was loaded.
    pub loaded: Vec<String>,
}

impl Diagnostics {
    /// Finds the positions of the `error` and the `messages` that the compile of `request` gave, and formats them.
    /// `loaded` has the path or URL of each stylesheet that the compile has loaded.
    pub fn new(
        request: &Request,
        error: Option<&CompileError>,
        messages: Vec<Message>,
        loaded: &[String],
    ) -> Self {
        // `Places` turns the lines of a Sass stack trace into positions in those stylesheets.
        let places = Places::new(request, loaded);
        Self {
            error: error.map(|error| Diagnostic::new(error, request, &places)),
            messages: messages
                .into_iter()
                .map(|message| PlacedMessage::new(message, &places))
                .collect(),
            loaded: loaded.to_vec(),
        }
    }
}

/// The result of a plain compile, which runs no tests.
#[derive(Debug, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct CompileReport {
    css: String,
    #[serde(flatten)]
    diagnostics: Diagnostics,
}

impl CompileReport {
    /// Returns the CSS of `outcome`, with the diagnostics for its error and its messages.
    pub fn new(request: &Request, outcome: Outcome) -> Self {
        let error = outcome.error.as_ref();
        let diagnostics = Diagnostics::new(request, error, outcome.messages, &outcome.loaded);
        Self {
            css: outcome.css,
            diagnostics,
        }
    }
}
