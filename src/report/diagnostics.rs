//! A compile's error and messages, placed in the user's Sass and ready for JavaScript.

use std::path::Path;

use serde::Serialize;

use super::places::{Frame, Places};
use super::text::{excerpt, printable};
use crate::compile::{CompileError, ErrorKind, Message, Outcome, Request, Span, UNNAMED, unquote};
use crate::engines::resolve::{is_inside_library, load_path_for, origin_of, read_source};
use crate::patterns::{relative, with_slashes};

/// A runaway recursion can leave thousands.
const MOST_FRAMES: usize = 30;
const RENAME_INCLUDE_PATHS: &str =
    "\nSass no longer reads `includePaths`. Rename that option to `loadPaths`.";
const NO_INNER_FILES: &str = "\nThat is an inner file of True, which sass-true-rs does not have. Load `sass-true` for \
    every public member, or `sass-true/sass/throw` for `error` and `$catch-errors` alone.";

const LOAD_THE_LIBRARY: &str = "\nLoad the test library with `@use 'true' as *;`. If your old runner put it before each \
    file, set `additionalData` to do that.";

const ONE_CONFIGURATION: &str = "\nA module loads once in a test file, so give each configuration a file of its own. See \
    docs/sass-api.md#several-configurations in the sass-true-rs package.";

/// The source line of `frame` and an excerpt. `context` stands in for a stylesheet we cannot read.
fn source_at(frame: &Frame, context: Option<&str>, places: &Places) -> (String, String) {
    let line = places
        .line(frame)
        .or(context.map(str::to_owned))
        .unwrap_or_default();
    let excerpt = places
        .excerpt(frame, 1)
        .unwrap_or_else(|| match line.as_str() {
            "" => String::new(),
            line => excerpt([(frame.line, line)].into_iter(), frame.line, frame.column),
        });
    (line, excerpt)
}

fn first_line(span: Option<&Span>) -> Option<&str> {
    span?.context.as_deref()?.lines().next()
}

#[derive(Debug, Serialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Diagnostic {
    pub kind: ErrorKind,
    /// What the engine's own package puts before its message.
    pub label: &'static str,
    /// Sass's message, an excerpt and the trace.
    pub message: String,
    pub sass_message: String,
    /// `sass_message` without the quotes that `@error` puts around a string.
    pub text: String,
    pub sass_stack: String,
    pub span: Option<Span>,
    pub excerpt: Option<String>,
    pub frames: Vec<Frame>,
    /// Its place, which is the same by whatever calls it was reached.
    pub cause: Option<String>,
}

impl Diagnostic {
    pub fn new(error: &CompileError, request: &Request, places: &Places) -> Self {
        let mut frames = places.frames_with(&error.trace, error.span.as_deref());
        let is_innermost_shown = frames.first().is_none_or(|frame| places.is_users(frame));
        let has_users_frame = frames.iter().any(|frame| places.is_users(frame));
        frames.retain(|frame| places.is_users(frame) || !has_users_frame);
        frames.truncate(MOST_FRAMES);
        let context = error
            .context
            .as_deref()
            .or(first_line(error.span.as_deref()))
            .filter(|_| is_innermost_shown);
        let (line, excerpt) = frames
            .first()
            .map(|frame| source_at(frame, context, places))
            .unzip();
        let length = if is_innermost_shown { error.length } else { 0 };
        let own_span = || Some(places.span(frames.first()?, length, line.as_ref()?));

        let encoding_problem = encoding_problem(error);
        let label = if error.has_label && encoding_problem.is_none() {
            "Error: "
        } else {
            ""
        };
        let sass_message = encoding_problem.unwrap_or_else(|| error.message.clone());
        let mut message = printable(&sass_message).into_owned();
        let cause = frames.first().map(|frame| places.position(frame));
        if message.starts_with("Can't find stylesheet") {
            message.extend(request.has_include_paths.then_some(RENAME_INCLUDE_PATHS));
            message.extend(
                frames
                    .first()
                    .zip(line.as_ref())
                    .and_then(|it| advice_on_missing(it, request)),
            );
        }
        if message.starts_with("Undefined mixin") || message.contains("no module with") {
            message.extend(
                frames
                    .first()
                    .zip(line.as_ref())
                    .filter(includes_a_test)
                    .map(|_| LOAD_THE_LIBRARY),
            );
        }
        message.extend(
            (message.contains("already loaded, so it can't be configured")
                && request.is_test_file())
            .then_some(ONE_CONFIGURATION),
        );
        if let Some(excerpt) = excerpt.as_ref().filter(|excerpt| !excerpt.is_empty()) {
            message.extend(["\n\n", excerpt, "\n"]);
        }
        message.push_str(&places.trace(&frames, "  "));
        let entry = &request.entry.origin;
        if frames.is_empty()
            && !matches!(
                error.kind,
                ErrorKind::Setup | ErrorKind::Empty | ErrorKind::Unavailable
            )
            && entry != UNNAMED
        {
            message.extend(["\n  while compiling ", &places.name(entry)]);
        }
        Self {
            kind: error.kind,
            label,
            message,
            text: unquote(&sass_message),
            sass_message,
            sass_stack: if places.prelude.is_some() {
                stack_of(&frames, places)
            } else {
                error.trace.clone()
            },
            span: error
                .span
                .as_deref()
                .filter(|_| places.prelude.is_none())
                .cloned()
                .or_else(own_span),
            excerpt,
            frames,
            cause,
        }
    }
}

/// Sass's own would have the lines that `additionalData` has moved.
fn stack_of(frames: &[Frame], places: &Places) -> String {
    frames
        .iter()
        .map(|it| {
            format!(
                "{} {}:{}  {}\n",
                places.name(&it.origin),
                it.line,
                it.column,
                it.member
            )
        })
        .collect()
}

fn includes_a_test((frame, line): &(&Frame, &String)) -> bool {
    let rule: String = line.chars().skip(frame.column.saturating_sub(1)).collect();
    let member = rule
        .trim_start_matches("@include")
        .trim_start_matches([' ', '+'])
        .split(['(', ' '])
        .next();
    member
        .and_then(|it| it.rsplit('.').next())
        .is_some_and(|it| ["describe", "it", "test", "test-module"].contains(&it))
}

fn advice_on_missing((frame, line): (&Frame, &String), request: &Request) -> Option<String> {
    let rule: String = line.chars().skip(frame.column.saturating_sub(1)).collect();
    // In the indented syntax, an `@import` needs no quotes.
    let url = rule
        .split(['"', '\''])
        .nth(1)
        .or_else(|| rule.split([',', ' ']).find(|it| !it.starts_with('@')))?;
    if is_inside_library(url) {
        return Some(NO_INNER_FILES.to_owned());
    }
    let folder = load_path_for(url, &frame.origin, &request.cwd)?;
    Some(format!(
        "\nThe load path \"{}\" would find it.",
        printable(&relative(&request.cwd, &folder))
    ))
}

/// Dart Sass says only "Invalid UTF-8.", or stumbles over the zeros of UTF-16.
fn encoding_problem(error: &CompileError) -> Option<String> {
    let origin = origin_of(error.span.as_ref()?.url.as_ref()?);
    let path = Path::new(&origin);
    path.is_file()
        .then(|| Some(read_source(path).err()?.to_string()))?
}

#[derive(Debug, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct PlacedMessage {
    #[serde(flatten)]
    message: Message,
    frame: Option<Frame>,
    /// The frame, for people.
    place: Option<String>,
    /// What stderr gets where there is no logger.
    printed: String,
}

impl PlacedMessage {
    fn new(mut message: Message, places: &Places) -> Self {
        let mut frames = places.frames_with(&message.trace, message.span.as_deref());
        let frame = frames.first().cloned();
        if places.prelude.is_some() {
            (message.span, message.trace) = (None, stack_of(&frames, places));
        }
        let mut excerpt = String::new();
        if let Some(frame) = frame
            .as_ref()
            .filter(|_| message.is_debug || message.is_deprecation)
        {
            let line;
            (line, excerpt) = source_at(frame, first_line(message.span.as_deref()), places);
            message
                .span
                .get_or_insert_with(|| Box::new(places.span(frame, message.length, &line)));
        }
        frames.retain(|frame| places.is_users(frame));
        let (text, trace) = (&message.text, places.trace(&frames, "    "));
        let printed = if message.is_debug {
            let place = (frame.as_ref().filter(|frame| places.is_users(frame)))
                .map(|frame| format!("{}:{} ", with_slashes(Path::new(&frame.origin)), frame.line));
            format!("{}DEBUG: {text}\n", place.unwrap_or_default())
        } else if message.is_deprecation {
            let id = message
                .deprecation_id
                .as_ref()
                .map(|id| format!(" [{id}]"))
                .unwrap_or_default();
            let excerpt = if excerpt.is_empty() {
                excerpt
            } else {
                format!("\n\n{excerpt}\n")
            };
            format!("DEPRECATION WARNING{id}: {text}{excerpt}{trace}\n\n")
        } else {
            format!("WARNING: {text}{trace}\n\n")
        };
        let place = frame.as_ref().map(|frame| places.position(frame));
        Self {
            printed: printable(&printed).into_owned(),
            frame,
            place,
            message,
        }
    }
}

/// What every run hands to JavaScript, whatever else it holds.
#[derive(Debug, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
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

#[derive(Debug, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct CompileReport {
    css: String,
    #[serde(flatten)]
    diagnostics: Diagnostics,
}

impl CompileReport {
    pub fn new(request: &Request, outcome: Outcome) -> Self {
        let diagnostics = Diagnostics::new(
            request,
            outcome.error.as_ref(),
            outcome.messages,
            &outcome.loaded,
        );
        Self {
            css: outcome.css,
            diagnostics,
        }
    }
}
