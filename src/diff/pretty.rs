//! The report for a terminal.

use super::entries::{LimitedEntries, limit_entries};
use super::titles::title;
use super::words::{MOST_PLACES, Section, outcome, sections};
use super::{Compared, DiffRun};
use crate::report::{Colour, count, printable, visible};

/// About two screens.
const MOST_ENTRIES: usize = 20;

pub fn write(run: &DiffRun, all: &[Compared]) -> String {
    let mut blocks: Vec<_> = run
        .problems
        .iter()
        .map(|it| Colour::Red.paint(&printable(it), run.colour))
        .collect();
    blocks.extend(
        sections(all)
            .iter()
            .flat_map(|section| of_section(section, run)),
    );
    blocks.join("\n\n") + "\n" + &run.coverage
}

fn indented(text: &str) -> String {
    text.lines()
        .map(|line| {
            if line.is_empty() {
                "\n".to_owned()
            } else {
                format!("\n  {line}")
            }
        })
        .collect()
}

fn of_section(section: &Section, run: &DiffRun) -> Vec<String> {
    let paint = |colour: Colour, text: &str| colour.paint(text, run.colour);
    let most = |usual| if run.is_verbose { usize::MAX } else { usual };
    let code = |text: &str| {
        if run.colour {
            paint(Colour::Yellow, text)
        } else {
            format!("`{text}`")
        }
    };
    let mut blocks = vec![visible(&section.sides)];
    for compared in &section.stylesheets {
        let heading = |side| {
            paint(
                Colour::Red,
                &visible(&format!("{} does not compile ({side})", compared.pair.file)),
            )
        };
        blocks.extend(
            compared
                .errors
                .iter()
                .map(|error| heading(error.side_title) + &indented(&printable(&error.message))),
        );
    }
    blocks.extend(
        section
            .unsure(&run.advice)
            .map(|it| paint(Colour::Yellow, &printable(&it))),
    );
    let LimitedEntries {
        shown,
        hidden: rest,
    } = limit_entries(section.entries(), most(MOST_ENTRIES));
    for entry in &shown {
        let mut block = title(entry, &code);
        block.extend(
            entry
                .places
                .iter()
                .take(most(MOST_PLACES))
                .map(|it| indented(&section.line(it, run.is_verbose))),
        );
        if let more @ 1.. = entry.places.len().saturating_sub(most(MOST_PLACES)) {
            block.push_str(&indented(&paint(Colour::Dim, &format!("and {more} more"))));
        }
        let leftovers = section.leftovers(entry, most(MOST_PLACES), run.is_verbose);
        block.extend(
            leftovers
                .iter()
                .map(|it| indented(&paint(Colour::Yellow, it))),
        );
        blocks.push(block);
    }
    if !rest.is_empty() {
        let places = count(rest.iter().map(|it| it.places.len()).sum(), "place");
        blocks.push(format!(
            "And {} in {places}. --verbose lists all.",
            count(rest.len(), "more change")
        ));
    }
    let totals = section.stylesheets.iter().map(|compared| {
        let (colour, mark) = if compared.is_same() {
            (Colour::Green, "✓")
        } else {
            (Colour::Red, "✗")
        };
        paint(
            colour,
            &format!(
                "{mark} {}: {}",
                visible(&compared.pair.file),
                outcome(compared)
            ),
        )
    });
    blocks.push(
        section
            .forgiven()
            .map(|it| paint(Colour::Dim, &it))
            .into_iter()
            .chain(totals)
            .collect::<Vec<_>>()
            .join("\n"),
    );
    blocks
}
