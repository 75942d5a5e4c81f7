//! The failures of a run of tests as annotations, each at the line of Sass where it happened.
//!
//! An *annotation* is a message that GitHub Actions shows beside a line of a file.

use super::results::ReportedLocation;
use super::{FileResult, TestSummary};
use crate::report::command::Annotation;

/// How many of the first annotations are searched for one at the same position. Only the first ten
/// are ever shown, and searching all of them would take quadratic time.
const MAX_SEARCHED_FOR_MERGE: usize = 100;

/// Returns an error annotation for each failed file and test, and then one for each other reason why the run fails.
/// If the run compares several engines (Sass compilers), a failure's title names its engine.
pub fn list(summary: &TestSummary) -> Vec<Annotation> {
    let compares_engines = summary.run.compares_engines();
    let mut annotations = Vec::new();
    for result in &summary.run.results {
        for mut annotation in failures_of(result) {
            if compares_engines {
                annotation.title += &format!(" [{}]", result.engine);
            }
            add_or_merge(&mut annotations, annotation);
        }
    }
    for problem in summary.other_problems() {
        annotations.push(Annotation::error("sass-true-rs", &problem));
    }
    annotations
}

/// Returns an annotation for the error of one test file, and one for each of its failed tests.
fn failures_of(result: &FileResult) -> Vec<Annotation> {
    let mut annotations = Vec::new();
    if let Some(error) = &result.error {
        let annotation = Annotation::error(&result.file, error);
        annotations.push(locate(annotation, result.location.as_ref(), &result.file));
    }
    for test in &result.tests {
        // Only a failed test has a message.
        if let Some(message) = &test.message {
            let annotation = Annotation::error(&test.full_name(), message);
            // We point at where the test has failed, or else at where it is declared.
            let location = test.location.as_ref().or(test.declared.as_ref());
            annotations.push(locate(annotation, location, &result.file));
        }
    }
    annotations
}

/// Puts `annotation` at `location`. If that names no file, it is put on `test_file` as a whole.
fn locate(
    mut annotation: Annotation,
    location: Option<&ReportedLocation>,
    test_file: &str,
) -> Annotation {
    match location {
        Some(location) if location.file.is_some() => {
            annotation.file = location.file.clone();
            annotation.line = location.line;
            annotation.column = location.column;
        }
        _ => annotation.file = Some(test_file.to_owned()),
    }
    annotation
}

/// Appends `new` to `annotations`, or only its title to an earlier annotation at the same position.
///
/// Otherwise one broken helper that many tests call would take all the annotations that GitHub shows.
fn add_or_merge(annotations: &mut Vec<Annotation>, new: Annotation) {
    // An annotation with no line has no position to share.
    if new.line.is_some() {
        // GitHub shows only the first few annotations, and searching all of them would take quadratic time.
        for earlier in annotations.iter_mut().take(MAX_SEARCHED_FOR_MERGE) {
            let is_same_position = earlier.file == new.file
                && earlier.line == new.line
                && earlier.column == new.column;
            if is_same_position {
                earlier.message += &format!("\nAlso: {}", new.title);
                return;
            }
        }
    }
    annotations.push(new);
}
