//! The report for a pull request.

use super::compared::SideError;
use super::titles::title;
use super::words::{MOST_PLACES, outcome, sections};
use super::{Compared, DiffRun, Status};
use crate::cascade::Kind;
use crate::report::markdown::{self, MOST_LINES, Room, block, code, fitted, short_block};

const NOUNS: [&str; 6] = [
    "line",
    "differing stylesheet",
    "error",
    "removal",
    "change",
    "unchanged stylesheet",
];

pub fn write(run: &DiffRun, all: &[Compared], is_same: bool) -> String {
    let differs = all
        .iter()
        .any(|it| !matches!(it.status, Status::Same | Status::Error | Status::Unsure));
    let verdict = if is_same {
        "is the same"
    } else if differs {
        "has changed"
    } else if all.iter().any(|it| it.status == Status::Unsure) {
        "may have changed"
    } else {
        "could not be compared"
    };
    let mut parts = vec![(0, format!("## The CSS {verdict}\n\n"))];
    parts.extend(
        run.problems
            .iter()
            .map(|it| (2, format!("{}\n\n", block(it)))),
    );
    for section in sections(all) {
        parts.push((0, format!("### {}\n\n", code(&section.sides))));
        parts.extend(
            section
                .unsure(&run.advice)
                .map(|it| (0, format!("{}\n\n", block(&it)))),
        );
        for compared in &section.stylesheets {
            let file = code(&compared.pair.file);
            let error = |error: &SideError| {
                format!(
                    "In {}, {file} does not compile:\n\n{}\n\n",
                    code(error.side_title),
                    short_block(&error.message)
                )
            };
            parts.extend(compared.errors.iter().map(|it| (2, error(it))));
        }
        for entry in section.entries() {
            let most = if run.is_verbose {
                MOST_LINES
            } else {
                MOST_PLACES
            };
            let mut lines: Vec<_> = entry
                .places
                .iter()
                .take(most)
                .map(|it| section.line(it, false))
                .collect();
            lines.extend(
                (entry.places.len() > most)
                    .then(|| format!("and {} more", entry.places.len() - most)),
            );
            lines.extend(section.leftovers(&entry, most, false));
            parts.push((
                if entry.kind == Kind::Removed { 3 } else { 4 },
                format!(
                    "#### {}\n\n{}\n\n",
                    title(&entry, &code),
                    block(&lines.join("\n"))
                ),
            ));
        }
        parts.extend(section.forgiven().map(|it| (0, format!("{it}\n\n"))));
        parts.extend(section.stylesheets.iter().map(|it| {
            let (kind, mark) = if it.is_same() { (5, "✓") } else { (1, "✗") };
            (
                kind,
                format!("- {mark} {}: {}\n", code(&it.pair.file), outcome(it)),
            )
        }));
        parts.push((0, "\n".to_owned()));
    }
    fitted(parts, &NOUNS, Room::Diff) + &markdown::coverage(&run.coverage)
}
