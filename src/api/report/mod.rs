//! Describes to the reporters the results of `--api`, which finds changes to the public API of a Sass library.

mod document;
mod groups;
mod json;

use super::verdict::ApiVerdict;
use crate::api::change::Level;
use crate::report::command::{self, Annotation, Document, Style, Summary, indented_json};

impl Summary for ApiVerdict<'_> {
    fn passed(&self) -> bool {
        !self.changes.iter().any(|change| self.fails_on(change))
    }

    fn full_document(&self, style: Style) -> Document {
        document::write(self, style)
    }

    /// Returns a note to show on a pull request for each group of related changes, apart from additions.
    /// It is an error if the change fails the run, and otherwise a warning.
    fn annotations(&self) -> Vec<Annotation> {
        let mut annotations = Vec::new();
        for group in groups::group_changes(&self.changes) {
            let change = group.first();
            // An addition needs no reviewer's attention.
            if change.rule.level() == Level::Added {
                continue;
            }
            let level = if self.fails_on(change) {
                command::Level::Error
            } else {
                command::Level::Warning
            };
            let body = document::body_of(self, &group);
            let mut annotation = Annotation::new(level, group.title(), &body);
            // Something that was removed has no line in the new files. Its note goes on the `entry`, which is the
            // stylesheet that the library's users load.
            annotation.file = Some(change.entry.clone());
            if let Some(place) = &change.new_place {
                annotation.file = Some(place.file.clone());
                annotation.line = Some(place.line);
            }
            annotations.push(annotation);
        }
        annotations
    }

    fn json(&self) -> serde_json::Result<String> {
        indented_json(&json::JsonReport::of(self))
    }
}
