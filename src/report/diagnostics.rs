//! A compile's error and messages, placed in the user's Sass and ready for JavaScript.

use std::path::Path;

use serde::Serialize;

use super::places::{Frame, Places};
use super::text::{excerpt, printable};
use crate::compile::{CompileError, ErrorKind, Message, Outcome, Request, UNNAMED, unquote};
use crate::resolve::read_source;

/// A runaway recursion can leave thousands.
const MOST_FRAMES: usize = 30;

#[derive(Debug, Serialize)]
pub struct Place {
    #[serde(flatten)]
    pub frame: Frame,
    pub length: usize,
    pub context: String,
    pub excerpt: String,
}

impl Place {
    fn new(frame: &Frame, length: usize, context: Option<&str>, places: &Places) -> Self {
        let context = places.line(frame).or(context.map(str::to_owned)).unwrap_or_default();
        let excerpt = places.excerpt(frame).unwrap_or_else(|| match context.as_str() {
            "" => String::new(),
            line => excerpt([(frame.line, line)].into_iter(), frame.line, frame.column),
        });
        Self { frame: frame.clone(), length, context, excerpt }
    }
}

#[derive(Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Diagnostic {
    pub kind: ErrorKind,
    /// Sass's message, an excerpt and the trace.
    pub message: String,
    pub sass_message: String,
    /// `sass_message` without the quotes that `@error` puts around a string.
    pub text: String,
    pub sass_stack: String,
    pub place: Option<Place>,
    pub frames: Vec<Frame>,
}

impl Diagnostic {
    pub fn new(error: &CompileError, entry: &str, places: &Places) -> Self {
        let mut frames = places.frames(&error.trace);
        if let (Some(innermost), Some(origin)) = (frames.first_mut(), &error.origin) {
            innermost.origin.clone_from(origin);
        }
        let is_innermost_shown = frames.first().is_none_or(|frame| places.is_users(frame));
        let has_users_frame = frames.iter().any(|frame| places.is_users(frame));
        frames.retain(|frame| places.is_users(frame) || !has_users_frame);
        frames.truncate(MOST_FRAMES);
        let place = frames.first().map(|frame| match is_innermost_shown {
            true => Place::new(frame, error.length, error.context.as_deref(), places),
            false => Place::new(frame, 0, None, places),
        });

        let sass_message = encoding_problem(error).unwrap_or_else(|| error.message.clone());
        let mut message = printable(&sass_message).into_owned();
        if let Some(place) = place.as_ref().filter(|place| !place.excerpt.is_empty()) {
            message.extend(["\n\n", &place.excerpt, "\n"]);
        }
        message.push_str(&places.trace(&frames, "  "));
        if frames.is_empty() && error.kind != ErrorKind::Setup && entry != UNNAMED {
            message.extend(["\n  while compiling ", &places.name(entry)]);
        }
        Self {
            kind: error.kind,
            message,
            text: unquote(&sass_message),
            sass_message,
            sass_stack: error.trace.clone(),
            place,
            frames,
        }
    }
}

/// Dart Sass says only "Invalid UTF-8.", or stumbles over the zeros of UTF-16.
fn encoding_problem(error: &CompileError) -> Option<String> {
    let path = Path::new(error.origin.as_ref()?);
    path.is_file().then(|| read_source(path).err())?
}

#[derive(Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct PlacedMessage {
    #[serde(flatten)]
    message: Message,
    place: Option<Place>,
    /// The trace for printing, without the frames of our library.
    users_trace: String,
}

/// What every run hands to JavaScript, whatever else it holds.
#[derive(Debug, Serialize)]
pub struct Diagnostics {
    pub error: Option<Diagnostic>,
    pub messages: Vec<PlacedMessage>,
    pub loaded: Vec<String>,
}

impl Diagnostics {
    pub fn new(
        request: &Request,
        error: Option<&CompileError>,
        messages: Vec<Message>,
        loaded: &[String],
    ) -> Self {
        let places = Places::new(request, loaded);
        let place = |message: Message| {
            let mut frames = places.frames(&message.trace);
            let place = frames.first().map(|frame| Place::new(frame, message.length, None, &places));
            frames.retain(|frame| places.is_users(frame));
            PlacedMessage { place, users_trace: places.trace(&frames, "    "), message }
        };
        Self {
            error: error.map(|error| Diagnostic::new(error, &request.entry.origin, &places)),
            messages: messages.into_iter().map(place).collect(),
            loaded: loaded.to_vec(),
        }
    }
}

#[derive(Debug, Serialize)]
pub struct CompileReport {
    css: String,
    #[serde(flatten)]
    diagnostics: Diagnostics,
}

impl CompileReport {
    pub fn new(request: &Request, outcome: Outcome) -> Self {
        let diagnostics =
            Diagnostics::new(request, outcome.error.as_ref(), outcome.messages, &outcome.loaded);
        Self { css: outcome.css, diagnostics }
    }
}
