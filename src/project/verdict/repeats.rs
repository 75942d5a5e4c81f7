//! Takes out of the failures' messages what an earlier message of the report has already said: the line
//! that names the engine, the advice on that engine, and the excerpt and the stack trace of a Sass error.
//!
//! An *engine* is a Sass compiler. A message has a *body*, and may end with a line such as `Engine: sasso` and
//! with advice on that engine. An error's *cause* is its position, such as `a.scss:3:1`, or its text if it has none.

use std::collections::{HashMap, HashSet};

use crate::report::command::{FailureGroup, FailureMessage};

/// Removes from each group's message what an earlier group's message has said. A group is a set of failures that
/// share one message, and `groups` are in the order in which a report prints them.
///
/// `compares_engines` says whether any file has run on several engines.
pub fn remove_repeats(groups: &mut [FailureGroup], compares_engines: bool) {
    let mut printed = AlreadyPrinted {
        compares_engines,
        ..AlreadyPrinted::default()
    };
    // A group without a failure, such as a mere disagreement of engines, has no message to print.
    for group in groups.iter_mut().filter(|group| group.has_failure()) {
        group.message = printed.shorten_message(&group.message, group.error_cause.as_deref());
    }
}

/// What the messages so far have said.
#[derive(Default)]
struct AlreadyPrinted {
    compares_engines: bool,
    engine_lines: HashSet<String>,
    advice: HashSet<String>,
    /// For the cause of each Sass error that has been shown, the first paragraph of its message.
    errors: HashMap<String, String>,
}

impl AlreadyPrinted {
    /// Returns `message` without the parts that have been printed before, and records the rest as printed.
    /// `error_cause` is given if the message is that of a Sass error.
    fn shorten_message(&mut self, message: &str, error_cause: Option<&str>) -> String {
        let parts = FailureMessage::split(message);
        let mut shortened = self.shorten_body(parts.body, error_cause);

        let mut closing_lines = Vec::new();
        if let Some(engine_line) = parts.engine_line {
            let is_new = self.record_engine_line(engine_line);
            if is_new {
                closing_lines.push(engine_line);
            }
        }
        if let Some(advice) = parts.advice {
            let is_new = self.advice.insert(advice.to_owned());
            if is_new {
                closing_lines.push(advice);
            }
        }
        if !closing_lines.is_empty() {
            shortened += "\n\n";
            shortened += &closing_lines.join("\n");
        }
        shortened
    }

    /// Records a `line` such as `Engine: sasso`, and returns whether it is new and so must be printed.
    fn record_engine_line(&mut self, line: &str) -> bool {
        // In a monorepo, each package may have its own engine, and only this line tells which one ran a file.
        // So it is printed whenever the engine changes: sasso, sass, sasso prints all three lines.
        // A run that compares engines labels each failure with its engine anyway, and prints each line only once.
        if !self.compares_engines && !self.engine_lines.contains(line) {
            self.engine_lines.clear();
        }
        self.engine_lines.insert(line.to_owned())
    }

    /// Returns the `body` of a message as it is to be printed. `error_cause` is given if it is a Sass error.
    ///
    /// The first error with each cause is recorded and returned whole. A later error with that cause only refers to
    /// the first. It keeps its own wording if that differs, as it may on another engine.
    fn shorten_body(&mut self, body: &str, error_cause: Option<&str>) -> String {
        let Some(cause) = error_cause else {
            return body.to_owned();
        };
        // The first paragraph is the error's wording. The excerpt and the stack trace follow it.
        let error_text = body.split("\n\n").next().unwrap_or_default();
        let Some(earlier_text) = self.errors.get(cause) else {
            self.errors.insert(cause.to_owned(), error_text.to_owned());
            return body.to_owned();
        };
        // If the cause is a position, the stack trace has a line such as `  a.scss:3:1  root stylesheet`.
        let has_position = body.contains(&format!("\n  {cause}  "));
        if !has_position {
            "The same error as above.".to_owned()
        } else if earlier_text == error_text {
            format!("The same error as above, at {cause}")
        } else {
            format!("{error_text}\n  at {cause}, which is shown above")
        }
    }
}
