//! Builds the terminal report of `--diff`, which compares the CSS of two versions, or *sides*, of each stylesheet.
//!
//! A *section* holds the stylesheets that have the same two sides, such as `HEAD → the working tree`. An *entry* is all
//! the differences that have one cause, and a *place* is one of those differences.

use super::DiffSummary;
use super::errors::shared_errors;
use super::section::{Section, USUAL_PLACE_COUNT, leftover_lines, more_places_line, sections};
use super::wording::{Length, outcome};
use crate::diff::entries::{DiffEntry, LimitedEntries, limit_entries};
use crate::diff::titles::title;
use crate::report::command::{Block, CommentShare, Document, Style};
use crate::report::{Colour, count, printable, visible};

/// How much of a section is shown.
struct Limits {
    entries: usize,
    /// How many places are shown of each entry.
    places: usize,
    length: Length,
}

impl Limits {
    /// The usual limits, within which a section takes about two screens.
    const USUAL: Self = Self {
        entries: 20,
        places: USUAL_PLACE_COUNT,
        length: Length::Cut,
    };
    /// With `--verbose`, nothing is left out.
    const VERBOSE: Self = Self {
        entries: usize::MAX,
        places: usize::MAX,
        length: Length::Whole,
    };
}

/// Builds the whole report. The problems of the run come first. Each section then gets a heading, its compile errors,
/// its CSS differences, and a line on each of its stylesheets.
pub fn document(summary: &DiffSummary, style: Style) -> Document {
    let run = summary.run;
    let limits = if run.is_verbose {
        Limits::VERBOSE
    } else {
        Limits::USUAL
    };

    // `CommentShare` says how much of a pull request's comment this kind of report may fill.
    let mut document = Document::new(CommentShare::Diff);
    for problem in &run.problems {
        document.add(Block::Verbatim(
            style.paint(Colour::Red, &printable(problem)),
        ));
    }
    for section in sections(summary.stylesheets) {
        document.add(Block::Heading(visible(&section.sides)));
        add_errors(&mut document, &section, style);
        // Warn if our compile of an old side may differ from what that version really gave.
        if let Some(paragraph) = section.unsure_paragraph(&run.advice) {
            let painted = style.paint(Colour::Yellow, &printable(&paragraph));
            document.add(Block::Verbatim(painted));
        }
        add_entries(&mut document, &section, &limits, style);
        add_outcomes(&mut document, &section, style);
    }
    // Name the Vue, Svelte and Astro files whose Sass was not compared.
    if let Some(note) = summary.note_on_components(style) {
        document.add(Block::Paragraph(note));
    }
    document.coverage_table = run.coverage.clone();
    document
}

/// Adds the section's compile errors to the report. Each distinct error is shown once, under a heading for every
/// compile that raised it, such as `a.scss does not compile (HEAD)`.
fn add_errors(document: &mut Document, section: &Section, style: Style) {
    for error in shared_errors(&section.stylesheets) {
        let mut headings = Vec::new();
        for compile in &error.compiles {
            let heading = format!("{} does not compile ({})", compile.file, compile.side_title);
            headings.push(style.paint(Colour::Red, &visible(&heading)));
        }
        document.add(Block::Entry {
            title: headings.join("\n"),
            body: printable(error.message).into_owned(),
        });
    }
}

/// Adds as many of the section's entries as `limits` allow, and a sentence that counts the others.
fn add_entries(document: &mut Document, section: &Section, limits: &Limits, style: Style) {
    let LimitedEntries { shown, hidden } = limit_entries(section.entries(), limits.entries);
    for entry in &shown {
        document.add(entry_block(section, entry, limits, style));
    }
    if !hidden.is_empty() {
        let changes = count(hidden.len(), "more change");
        let place_count = hidden.iter().map(|entry| entry.places.len()).sum();
        let places = count(place_count, "place");
        let sentence = format!("And {changes} in {places}. --verbose lists all.");
        document.add(Block::Paragraph(sentence));
    }
}

/// Formats one entry: a title that describes the change, and a line for each of the first places where it occurs.
fn entry_block(section: &Section, entry: &DiffEntry, limits: &Limits, style: Style) -> Block {
    let mut lines = section.place_lines(entry, limits.places, limits.length);
    if let Some(line) = more_places_line(entry, limits.places) {
        lines.push(style.paint(Colour::Dim, &line));
    }
    // If the change removes a name, such as that of a custom property, warn of the CSS that still uses it.
    for line in leftover_lines(entry, limits.places, limits.length) {
        lines.push(style.paint(Colour::Yellow, &line));
    }
    Block::Entry {
        title: title(entry, &|text| style.code(text)),
        body: lines.join("\n"),
    }
}

/// Adds the lines that end a section: the differences that have no effect, and each stylesheet's outcome.
fn add_outcomes(document: &mut Document, section: &Section, style: Style) {
    // Harmless differences are only counted, as in `Forgiven: 2 comments, 1 spelling.`
    if let Some(sentence) = section.forgiven_sentence() {
        document.add(Block::ListItem(style.paint(Colour::Dim, &sentence)));
    }
    for stylesheet in &section.stylesheets {
        let line = format!(
            "{}: {}",
            visible(&stylesheet.pair.file),
            outcome(stylesheet)
        );
        if stylesheet.is_same() {
            document.add(Block::ListItem(style.passed(&line)));
        } else {
            document.add(Block::ListItem(style.failed(&line)));
        }
    }
    document.add(Block::EndOfList);
}
