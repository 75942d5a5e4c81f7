//! The results of `--diff` as annotations: one for each cause of a change, at the Sass behind it.
//!
//! An *entry* is all the differences that have one cause, and a *place* is one of those differences.

use super::DiffSummary;
use super::section::{Section, USUAL_PLACE_COUNT, leftover_lines, sections};
use super::wording::{Length, outcome};
use crate::cascade::DifferenceKind;
use crate::diff::entries::DiffEntry;
use crate::diff::titles::title;
use crate::diff::{Compared, DiffStatus};
use crate::report::command::{Annotation, Level, Style};

/// Returns an annotation for each problem, error and change. `--allow-changes` makes a change a warning.
pub fn list(summary: &DiffSummary) -> Vec<Annotation> {
    let run = summary.run;
    let change_level = if run.allows_changes {
        Level::Warning
    } else {
        Level::Error
    };

    let mut annotations = Vec::new();
    for problem in &run.problems {
        annotations.push(Annotation::error("--diff", problem));
    }
    for section in sections(summary.stylesheets) {
        if let Some(paragraph) = section.unsure_paragraph(&run.advice) {
            annotations.push(Annotation::new(
                change_level,
                "The CSS may have changed",
                &paragraph,
            ));
        }
        for stylesheet in &section.stylesheets {
            annotations.extend(whole_file_annotations(stylesheet, change_level));
        }
        let mut entries = section.entries();
        // GitHub shows only the first annotations, so removals go first.
        entries.sort_by_key(|entry| entry.kind != DifferenceKind::Removed);
        for entry in &entries {
            annotations.push(entry_annotation(&section, entry, change_level));
        }
    }
    annotations
}

/// Returns the annotations for a stylesheet that does not compile, is new, or has been deleted.
fn whole_file_annotations(stylesheet: &Compared, change_level: Level) -> Vec<Annotation> {
    let mut annotations = Vec::new();
    for error in &stylesheet.errors {
        let title = format!("Does not compile ({})", error.side_title);
        annotations.push(Annotation::error(&title, &error.message));
    }
    if matches!(stylesheet.status, DiffStatus::New | DiffStatus::Deleted) {
        let message = outcome(stylesheet);
        annotations.push(Annotation::new(
            change_level,
            "The CSS has changed",
            &message,
        ));
    }
    for annotation in &mut annotations {
        annotation.file = Some(stylesheet.pair.file.clone());
    }
    annotations
}

/// Returns the annotation for one entry: at the edit that caused it if that is known, or else at its
/// first place.
fn entry_annotation(section: &Section, entry: &DiffEntry, level: Level) -> Annotation {
    let mut lines = section.place_lines(entry, USUAL_PLACE_COUNT, Length::Cut);
    lines.extend(leftover_lines(entry, USUAL_PLACE_COUNT, Length::Cut));
    let title = title(entry, &|text| Style::Plain.code(text));
    let mut annotation = Annotation::new(level, &title, &lines.join("\n"));

    let first_place = entry.places[0];
    if let Some(edit) = entry.edit {
        annotation.file = Some(edit.file.clone());
        annotation.line = Some(edit.line);
    } else if let Some(source) = &first_place.source {
        annotation.file = Some(source.file.clone());
        // The line of a removal is one of the old file, and would point at other code in the new.
        if entry.kind != DifferenceKind::Removed {
            annotation.line = Some(source.line);
        }
    } else {
        annotation.file = Some(first_place.pair.file.clone());
    }
    annotation
}
