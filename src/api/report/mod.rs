//! Describes the results of `--api` to the reporters.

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
            let mut annotation =
                Annotation::new(level, group.title(), &document::body_of(self, &group));
            // An old place is no line of the pull request, so a removal is shown on its entry.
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
