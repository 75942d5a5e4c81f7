//! Turns the results of `--diff` into GitHub annotations, which are messages pinned to a file and a line.
//! Each cause of a change in the CSS gets one, at the Sass behind it.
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

/// Returns all the annotations of a `--diff` run: for problems with the run itself, for stylesheets that do not
/// compile, and for changes in the CSS. A change is an error, or only a warning with `--allow-changes`.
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
    // A section holds the stylesheets that are compared between the same two versions.
    for section in sections(summary.stylesheets) {
        // This paragraph exists if the old CSS could not be rebuilt with certainty, and says why.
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
        // GitHub shows only the first few annotations, so removals go first (`false` sorts before `true`).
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

/// Returns the annotation for one entry. It is pinned to the best position that is known: the Sass edit that caused
/// the entry, or else the Sass behind its first place, or else that place's stylesheet as a whole.
fn entry_annotation(section: &Section, entry: &DiffEntry, level: Level) -> Annotation {
    // The message lists the first few places, and then any remaining uses of a name that the change takes away.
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
        // Removed CSS has a line number in the old file, which would point at unrelated code in the new file.
        if entry.kind != DifferenceKind::Removed {
            annotation.line = Some(source.line);
        }
    } else {
        annotation.file = Some(first_place.pair.file.clone());
    }
    annotation
}
