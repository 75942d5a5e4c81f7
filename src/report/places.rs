//! Reads the stack traces of one compile, and shows the places in the user's Sass that they point at.
//!
//! A stylesheet is known by its *origin*: its absolute path, or else its URL. The *prelude* is the text that
//! the option `additionalData` adds to the entry file, and which moves the lines that Sass reports.

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::Path;
use std::rc::Rc;

use serde::{Deserialize, Serialize};

use super::excerpt::excerpt;
use super::prelude::{Prelude, SassPosition};
use super::text::printable;
use super::trace_names::origin_named;
use crate::compile::{Location, Request, Span, UNNAMED, parse_trace};
use crate::engines::resolve::{clean_source, file_of, origin_of, read_source, url_of};
use crate::patterns::with_slashes;

/// The files in the folder `internal` by which our Sass library is known, whatever serves it.
const LIBRARY_MODULES: [&str; 3] = ["core", "state", "text"];

/// One line of a Sass stack trace. Its line and column count from 1.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Frame {
    pub origin: String,
    pub line: usize,
    pub column: usize,
    /// What Sass was running there, such as `root stylesheet` or `my-mixin()`.
    pub member: String,
}

/// Finds and shows places in the stylesheets of one compile. It reads each stylesheet at most once.
pub struct Places<'a> {
    pub request: &'a Request,
    pub prelude: Option<Prelude>,
    /// The origins of the stylesheets that the compile has loaded.
    loaded: &'a [String],
    /// The origin for each name that has been met in a trace.
    origins_by_name: RefCell<HashMap<String, String>>,
    /// The lines of each stylesheet that has been read.
    lines_by_origin: RefCell<HashMap<String, Rc<[String]>>>,
}

impl<'a> Places<'a> {
    /// Prepares for the compile of `request`, which has loaded the stylesheets with the origins in `loaded`.
    pub fn new(request: &'a Request, loaded: &'a [String]) -> Self {
        Self {
            request,
            prelude: Prelude::of(&request.entry),
            loaded,
            origins_by_name: RefCell::default(),
            lines_by_origin: RefCell::default(),
        }
    }

    /// Returns the frames of a Sass stack trace, the innermost first, at their lines in the user's text.
    pub fn frames(&self, trace: &str) -> Vec<Frame> {
        self.frames_with(trace, None)
    }

    /// Parses a Sass stack `trace` into frames, the innermost first, at their lines in the user's own text.
    ///
    /// `span` is the position that the engine gave with the same error or warning. It names its file more exactly
    /// than the trace does, and so corrects the innermost frame.
    pub fn frames_with(&self, trace: &str, span: Option<&Span>) -> Vec<Frame> {
        let mut frames = Vec::new();
        for trace_line in parse_trace(trace) {
            frames.push(Frame {
                origin: self.origin_for(trace_line.name),
                line: trace_line.line,
                column: trace_line.column,
                member: trace_line.member.to_owned(),
            });
        }
        if let Some(span) = span {
            correct_innermost_frame(&mut frames, span);
        }
        frames
            .into_iter()
            .map(|frame| self.in_users_text(frame))
            .collect()
    }

    /// Returns the origin of the stylesheet that a trace calls `name`, and remembers it.
    fn origin_for(&self, name: &str) -> String {
        let mut origins_by_name = self.origins_by_name.borrow_mut();
        let origin = origins_by_name
            .entry(name.to_owned())
            .or_insert_with(|| origin_named(name, self.request, self.loaded));
        origin.clone()
    }

    /// Converts `frame` from its position in the compiled text, which has the prelude, to its position in the
    /// user's own file. Without a prelude the two are the same.
    pub fn in_users_text(&self, frame: Frame) -> Frame {
        let Some(prelude) = &self.prelude else {
            return frame;
        };
        let position = prelude.in_users_text(SassPosition {
            origin: &frame.origin,
            line: frame.line,
            column: frame.column,
        });
        Frame {
            origin: position.origin.to_owned(),
            line: position.line,
            column: position.column,
            member: frame.member,
        }
    }

    /// Builds the span of `length` characters that starts at `frame`, whose line has the text `line_text`.
    ///
    /// Our built-in Sass compilers give only a frame, which counts lines and characters from 1. A span is the form
    /// that Dart Sass gives: it counts from 0, and its columns and offsets are in UTF-16 code units.
    pub fn span(&self, frame: &Frame, length: usize, line_text: &str) -> Span {
        let line_index = frame.line.saturating_sub(1);
        let line_offset = self.utf16_offset_of_line(&frame.origin, line_index);
        let location_at = |column| Location {
            offset: line_offset + column,
            line: line_index,
            column,
        };

        let column_index = frame.column.saturating_sub(1);
        let mut characters = line_text.chars();
        let before: String = characters.by_ref().take(column_index).collect();
        let text: String = characters.take(length).collect();
        let start_column = utf16_length(&before);
        Span {
            url: url_of(&frame.origin),
            start: location_at(start_column),
            end: location_at(start_column + utf16_length(&text)),
            text,
            context: Some(line_text.to_owned()),
        }
    }

    /// Returns how many UTF-16 code units of the stylesheet at `origin` come before the line at `line_index` (from 0).
    fn utf16_offset_of_line(&self, origin: &str, line_index: usize) -> usize {
        let mut offset = 0;
        for earlier_line in self.lines_of(origin).iter().take(line_index) {
            offset += utf16_length(earlier_line) + "\n".len();
        }
        offset
    }

    /// Returns whether `frame` lies in the user's Sass, and not in our test library.
    pub fn is_users(&self, frame: &Frame) -> bool {
        let path = Path::new(&frame.origin);
        let is_in_library = path.starts_with(&self.request.library.folder)
            || is_in_another_copy_of_library(path)
            || self.is_in_served_library(&frame.origin);
        !is_in_library
    }

    /// Returns whether `origin` is a URL under which an importer of the user's serves our test library.
    ///
    /// Such a URL can be anything, so we recognise the library by its folder `internal`. For example, `my:lib/true`
    /// is in the library if the compile has also loaded each of `LIBRARY_MODULES` from `my:lib/internal/`.
    fn is_in_served_library(&self, origin: &str) -> bool {
        let is_on_disk = file_of(origin).is_some();
        if is_on_disk {
            return false;
        }
        let Some((folder, _file_name)) = origin.rsplit_once('/') else {
            return false;
        };
        // `origin` may itself be inside `internal`.
        let library_folder = folder.trim_end_matches("/internal");
        let internal_folder = format!("{library_folder}/internal/");
        let mut internal_names = Vec::new();
        for loaded_origin in self.loaded {
            if let Some(file_name) = loaded_origin.strip_prefix(&internal_folder) {
                internal_names.push(file_name.trim_start_matches('_'));
            }
        }
        // An importer may spell the module `state` as `_state.scss`, so the `_` and the ending are ignored.
        let is_loaded = |module: &str| internal_names.iter().any(|name| name.starts_with(module));
        LIBRARY_MODULES.into_iter().all(is_loaded)
    }

    /// Returns a stylesheet's name for people: its path from the working directory, if it is below that.
    pub fn name(&self, origin: &str) -> String {
        if origin == UNNAMED {
            return "<source string>".to_owned();
        }
        let path = Path::new(origin);
        let short_path = path.strip_prefix(&self.request.cwd).unwrap_or(path);
        printable(&with_slashes(short_path)).into_owned()
    }

    /// Returns the place of `frame` for people, as in `test/a.scss:12:3`.
    pub fn position(&self, frame: &Frame) -> String {
        format!(
            "{}:{}:{}",
            self.name(&frame.origin),
            frame.line,
            frame.column
        )
    }

    /// Returns `frames` as a stack trace, with a line break and `indent` before each of them.
    /// A frame shows its position and its `member`, the function or mixin that was running: `a.scss:12:3  double()`.
    pub fn trace(&self, frames: &[Frame], indent: &str) -> String {
        let mut trace = String::new();
        for frame in frames {
            trace += &format!(
                "\n{indent}{}  {}",
                self.position(frame),
                printable(&frame.member)
            );
        }
        trace
    }

    /// Returns the line of Sass that `frame` points at, or `None` if its stylesheet cannot be read.
    pub fn line(&self, frame: &Frame) -> Option<String> {
        let line_index = frame.line.checked_sub(1)?;
        self.lines_of(&frame.origin).get(line_index).cloned()
    }

    /// Shows the line of `frame` with a caret under its column, and `margin` more lines on each side.
    ///
    /// Returns `None` if the stylesheet cannot be read, as when only an importer has its text.
    pub fn excerpt(&self, frame: &Frame, margin: usize) -> Option<String> {
        let lines = self.lines_of(&frame.origin);
        if !(1..=lines.len()).contains(&frame.line) {
            return None;
        }
        let first_number = frame.line.saturating_sub(margin).max(1);
        let last_number = lines.len().min(frame.line + margin);
        let numbered_lines =
            (first_number..=last_number).map(|number| (number, lines[number - 1].as_str()));
        Some(excerpt(numbered_lines, frame.line, frame.column))
    }

    /// Returns the text of a stylesheet as the user has written it, or `None` if it cannot be read.
    ///
    /// It tries three places in turn: the request's own source, the original text of a file that the request edits,
    /// and the disk.
    pub fn text(&self, origin: &str) -> Option<String> {
        if let Some(source) = self.source_in_request(origin) {
            return Some(clean_source(source.clone()));
        }
        let edits_by_origin = &self.request.edits.0;
        if let Some((text_before_changes, _changes)) = edits_by_origin.get(origin) {
            return Some(text_before_changes.to_string());
        }
        read_source(Path::new(origin)).ok()
    }

    /// Returns the text of the stylesheet at `origin`, if the compile's request holds it.
    /// A request holds at most the text of its entry, the stylesheet that the compile starts from.
    fn source_in_request(&self, origin: &str) -> Option<&String> {
        let entry = &self.request.entry;
        if origin == Prelude::ORIGIN {
            // Positions in the prelude count in the whole compiled text, which is the entry with its prelude.
            return entry.source.as_ref();
        }
        if origin == entry.origin {
            // `own_source` is the entry without its prelude, and is only set if it has one.
            return entry.own_source.as_ref().or(entry.source.as_ref());
        }
        None
    }

    /// Returns the lines of a stylesheet, and remembers them. One that cannot be read has no lines.
    pub fn lines_of(&self, origin: &str) -> Rc<[String]> {
        let read_lines = || match self.text(origin) {
            Some(text) => text.split('\n').map(str::to_owned).collect(),
            None => Rc::default(),
        };
        let mut lines_by_origin = self.lines_by_origin.borrow_mut();
        let lines = lines_by_origin
            .entry(origin.to_owned())
            .or_insert_with(read_lines);
        Rc::clone(lines)
    }
}

/// Returns the length of `text` in UTF-16 code units, as JavaScript and Dart count it.
fn utf16_length(text: &str) -> usize {
    text.encode_utf16().count()
}

/// Replaces the origin of the innermost of `frames` with that of `span`, if both point at the same line.
/// A span has its stylesheet's full URL, whereas a stack trace has only a short name that may be ambiguous.
///
/// If there are no frames, the span becomes the only one.
fn correct_innermost_frame(frames: &mut Vec<Frame>, span: &Span) {
    let origin = match &span.url {
        Some(url) => origin_of(url),
        None => UNNAMED.to_owned(),
    };
    // A span counts lines and columns from 0, and a frame from 1.
    let line = span.start.line + 1;
    let Some(innermost) = frames.first_mut() else {
        frames.push(Frame {
            origin,
            line,
            column: span.start.column + 1,
            // `member` names the running function or mixin. A span does not know it, so this stands in.
            member: "stylesheet".to_owned(),
        });
        return;
    };
    if span.url.is_some() && innermost.line == line {
        innermost.origin = origin;
    }
}

/// Returns whether `file` lies in a folder `sass` that holds our test library, or one level below it.
///
/// A project may install our package under two names, and load the library of the copy that is not running.
fn is_in_another_copy_of_library(file: &Path) -> bool {
    let mut parent_and_grandparent = file.ancestors().skip(1).take(2);
    // We recognise the library by one of its files.
    parent_and_grandparent
        .any(|folder| folder.ends_with("sass") && folder.join("internal/_state.scss").is_file())
}
