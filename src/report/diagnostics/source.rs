//! Shows the Sass that an error or a warning points at.
//!
//! A *frame* is one line of a Sass stack trace. `Places` reads the source text of the compile's stylesheets.

use crate::compile::Span;
use crate::report::{Frame, Places, excerpt};

/// How many lines are shown before and after the one that a frame points at.
const MARGIN: usize = 1;

/// The Sass at one frame of a stack trace. Both texts are empty if it is not known.
pub struct SourceView {
    /// The line that the frame points at.
    pub line: String,
    /// That line with its neighbours, their numbers, and a caret under the frame's column.
    pub excerpt: String,
}

impl SourceView {
    /// Reads the line of Sass at `frame`, and an excerpt that shows the line among its neighbours.
    ///
    /// If the stylesheet cannot be read, both are made from `quoted_line`, the line that the Sass compiler has sent
    /// with its message. Without that too, both are empty.
    pub fn at(frame: &Frame, quoted_line: Option<&str>, places: &Places) -> Self {
        if let (Some(line), Some(excerpt)) = (places.line(frame), places.excerpt(frame, MARGIN)) {
            return Self { line, excerpt };
        }
        let line = quoted_line.unwrap_or_default();
        let excerpt = if line.is_empty() {
            String::new()
        } else {
            let numbered_lines = [(frame.line, line)];
            excerpt(numbered_lines.into_iter(), frame.line, frame.column)
        };
        let line = line.to_owned();
        Self { line, excerpt }
    }

    /// Returns the excerpt as a paragraph that can follow a message, or nothing if there is no excerpt.
    pub fn paragraph(&self) -> String {
        if self.excerpt.is_empty() {
            return String::new();
        }
        format!("\n\n{}\n", self.excerpt)
    }
}

/// Returns the line on which `span` starts, if there is a span and the engine has quoted that line in it.
pub fn quoted_line_of(span: Option<&Span>) -> Option<&str> {
    let quoted_lines = span?.context.as_deref()?;
    quoted_lines.lines().next()
}

/// Writes `frames` as Sass writes a stack trace, with lines such as `a.scss 12:3  root stylesheet`.
///
/// The option `additionalData` puts text before a stylesheet, so Sass's own trace has the wrong line numbers.
/// This trace then replaces it.
pub fn sass_style_trace(frames: &[Frame], places: &Places) -> String {
    let mut trace = String::new();
    for frame in frames {
        let name = places.name(&frame.origin);
        trace += &format!("{name} {}:{}  {}\n", frame.line, frame.column, frame.member);
    }
    trace
}
