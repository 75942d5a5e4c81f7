//! The short report on `--diff`, for a pull request.
//!
//! `--diff` compiles each stylesheet on two *sides*, such as a commit and today's files, and compares the CSS. A
//! *section* has the stylesheets that share one pair of sides. `add_about` gives blocks a *topic*, which decides how
//! soon they are dropped if the report is too long.
//!
//! An *entry* is all the differences that have one cause, and a *place* is one of those differences.

use super::DiffSummary;
use super::errors::shared_errors;
use super::section::{Section, USUAL_PLACE_COUNT, leftover_lines, more_places_line, sections};
use super::wording::{Length, outcome};
use crate::cascade::DifferenceKind;
use crate::diff::DiffStatus;
use crate::diff::titles::title;
use crate::report::command::{Block, CommentShare, Document, Style, Topic};

/// How many places of an entry are listed with `--verbose`. More could crowd out the other entries.
const VERBOSE_PLACE_COUNT: usize = 100;

const DIFFERING_STYLESHEET: Topic = Topic::new(1, "differing stylesheet");
const ERROR: Topic = Topic::new(2, "error");
const REMOVAL: Topic = Topic::new(3, "removal");
const CHANGE: Topic = Topic::new(4, "change");
const UNCHANGED_STYLESHEET: Topic = Topic::new(5, "unchanged stylesheet");

/// Returns the whole report: a title with the verdict, the run's problems, and then each section with its compile
/// errors, its differences and the outcome of each stylesheet.
pub fn document(summary: &DiffSummary, style: Style) -> Document {
    let run = summary.run;
    let place_limit = if run.is_verbose {
        VERBOSE_PLACE_COUNT
    } else {
        USUAL_PLACE_COUNT
    };

    let mut document = Document::new(CommentShare::Diff);
    document.add(Block::Title(verdict_title(summary).to_owned()));
    for problem in &run.problems {
        document.add_about(ERROR, [Block::Verbatim(problem.clone())]);
    }
    for section in sections(summary.stylesheets) {
        document.add(Block::Heading(style.code(&section.sides)));
        // This warns if the old side's CSS may not be the real old CSS.
        if let Some(paragraph) = section.unsure_paragraph(&run.advice) {
            document.add(Block::Verbatim(paragraph));
        }
        add_errors(&mut document, &section, style);
        add_entries(&mut document, &section, place_limit, style);
        // This counts the changes that have no effect, such as those to comments.
        if let Some(sentence) = section.forgiven_sentence() {
            document.add(Block::Paragraph(sentence));
        }
        add_outcomes(&mut document, &section, style);
    }
    // This names the Vue, Svelte and Astro files whose Sass was not compared.
    if let Some(note) = summary.note_on_components(style) {
        document.add(Block::Paragraph(note));
    }
    document.coverage_table = run.coverage.clone();
    document
}

/// Returns the report's title, which says what is known about the CSS of the whole run.
fn verdict_title(summary: &DiffSummary) -> &'static str {
    let has_any = |status| {
        let mut stylesheets = summary.stylesheets.iter();
        stylesheets.any(|stylesheet| stylesheet.status == status)
    };
    if summary.verdict.is_same {
        "The CSS is the same"
    } else if has_any(DiffStatus::Differs)
        || has_any(DiffStatus::New)
        || has_any(DiffStatus::Deleted)
    {
        "The CSS has changed"
    } else if has_any(DiffStatus::Unsure) {
        "The CSS may have changed"
    } else {
        "The CSS could not be compared"
    }
}

/// Adds each distinct compile error once. Before it comes a sentence for each compile that has failed with it, such as
/// "In `HEAD`, `main.scss` does not compile".
fn add_errors(document: &mut Document, section: &Section, style: Style) {
    for error in shared_errors(&section.stylesheets) {
        let mut sentences = Vec::new();
        for compile in &error.compiles {
            let side = style.code(compile.side_title);
            let file = style.code(compile.file);
            sentences.push(format!("In {side}, {file} does not compile"));
        }
        let introduction = Block::Paragraph(format!("{}:", sentences.join(". ")));
        let message = Block::Excerpt(error.message.to_owned());
        document.add_about(ERROR, [introduction, message]);
    }
}

/// Adds each entry of the section, with at most `place_limit` of its places.
fn add_entries(document: &mut Document, section: &Section, place_limit: usize, style: Style) {
    for entry in section.entries() {
        let mut lines = section.place_lines(&entry, place_limit, Length::Cut);
        lines.extend(more_places_line(&entry, place_limit));
        // Leftovers are the remaining uses of a name whose definition the entry removes.
        lines.extend(leftover_lines(&entry, place_limit, Length::Cut));
        let block = Block::Entry {
            title: title(&entry, &|text| style.code(text)),
            body: lines.join("\n"),
        };
        let topic = if entry.kind == DifferenceKind::Removed {
            REMOVAL
        } else {
            CHANGE
        };
        document.add_about(topic, [block]);
    }
}

/// Adds a list with the outcome of each stylesheet of the section.
fn add_outcomes(document: &mut Document, section: &Section, style: Style) {
    for stylesheet in &section.stylesheets {
        let line = format!(
            "{}: {}",
            style.code(&stylesheet.pair.file),
            outcome(stylesheet)
        );
        if stylesheet.is_same() {
            document.add_about(UNCHANGED_STYLESHEET, [Block::ListItem(style.passed(&line))]);
        } else {
            document.add_about(DIFFERING_STYLESHEET, [Block::ListItem(style.failed(&line))]);
        }
    }
    document.add(Block::EndOfList);
}
