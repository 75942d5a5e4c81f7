//! Takes out of the failures' messages what an earlier message of the report has already said: the line
//! that names the engine, the advice on that engine, and the excerpt and the stack trace of a Sass error.

use std::collections::{HashMap, HashSet};

use crate::report::command::{FailureGroup, FailureMessage};

/// Shortens the message of each of `groups`, which are in the order in which a report prints them.
/// `compares_engines` says whether any file has run on several engines.
pub fn remove_repeats(groups: &mut [FailureGroup], compares_engines: bool) {
    let mut said = AlreadySaid {
        compares_engines,
        ..AlreadySaid::default()
    };
    for group in groups.iter_mut().filter(|group| group.has_failure()) {
        let parts = FailureMessage::split(&group.message);
        let mut message = said.new_part_of_body(parts.body, group.error_cause.as_deref());
        let mut closing_lines = Vec::new();
        if let Some(line) = parts.engine_line
            && said.record_engine(line)
        {
            closing_lines.push(line);
        }
        if let Some(advice) = parts.advice
            && said.advice.insert(advice.to_owned())
        {
            closing_lines.push(advice);
        }
        if !closing_lines.is_empty() {
            message += "\n\n";
            message += &closing_lines.join("\n");
        }
        group.message = message;
    }
}

/// What the messages so far have said.
#[derive(Default)]
struct AlreadySaid {
    compares_engines: bool,
    engine_lines: HashSet<String>,
    advice: HashSet<String>,
    /// For the cause of each Sass error that has been shown, the first paragraph of its message.
    errors: HashMap<String, String>,
}

impl AlreadySaid {
    /// Records a line that names an engine, and returns whether it must be printed.
    fn record_engine(&mut self, line: &str) -> bool {
        // The packages of a monorepo may each have their own engine. Nothing else then tells which one
        // has run a file, so the line comes again wherever the engine changes.
        if !self.compares_engines && !self.engine_lines.contains(line) {
            self.engine_lines.clear();
        }
        self.engine_lines.insert(line.to_owned())
    }

    /// Returns `body` whole, unless it is that of an error whose place has been shown already. Of such an
    /// error only the wording can be new, since each engine has its own.
    fn new_part_of_body(&mut self, body: &str, error_cause: Option<&str>) -> String {
        let Some(cause) = error_cause else {
            return body.to_owned();
        };
        let wording = body.split("\n\n").next().unwrap_or_default();
        let Some(earlier_wording) = self.errors.get(cause) else {
            self.errors.insert(cause.to_owned(), wording.to_owned());
            return body.to_owned();
        };
        // An error with no position has its own words for a cause, and no excerpt or stack trace.
        let has_position = body.contains(&format!("\n  {cause}  "));
        if !has_position {
            "The same error as above.".to_owned()
        } else if earlier_wording == wording {
            format!("The same error as above, at {cause}")
        } else {
            format!("{wording}\n  at {cause}, which is shown above")
        }
    }
}
