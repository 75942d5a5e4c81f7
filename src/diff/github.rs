//! The report as annotations: one for each cause, at its first place.

use super::entries::SassLine;
use super::titles::title;
use super::words::{MOST_PLACES, outcome, sections};
use super::{Compared, DiffRun, Status};
use crate::cascade::Kind;
use crate::report::github::{self, Annotation};

pub fn write(run: &DiffRun, all: &[Compared]) -> String {
    let mut annotations: Vec<_> = run
        .problems
        .iter()
        .map(|it| Annotation::error("--diff", it))
        .collect();
    let change = |title: &str, text: &str| Annotation {
        is_warning: run.allows_changes,
        ..Annotation::error(title, text)
    };
    for section in sections(all) {
        annotations.extend(
            section
                .unsure(&run.advice)
                .map(|it| change("The CSS may have changed", &it)),
        );
        for compared in &section.stylesheets {
            let in_file = |it: Annotation| Annotation {
                file: Some(compared.pair.file.clone()),
                ..it
            };
            annotations.extend(compared.errors.iter().map(|error| {
                in_file(Annotation::error(
                    &format!("Does not compile ({})", error.side_title),
                    &error.message,
                ))
            }));
            let is_whole = matches!(compared.status, Status::New | Status::Deleted);
            annotations.extend(
                is_whole.then(|| in_file(change("The CSS has changed", &outcome(compared)))),
            );
        }
        let mut entries = section.entries();
        // GitHub shows only the first.
        entries.sort_by_key(|it| it.kind != Kind::Removed);
        annotations.extend(entries.iter().map(|entry| {
            let mut lines: Vec<_> = entry
                .places
                .iter()
                .take(MOST_PLACES)
                .map(|it| section.line(it, false))
                .collect();
            lines.extend(section.leftovers(entry, MOST_PLACES, false));
            let edited = entry.edit.map(|it| SassLine {
                file: it.file.clone(),
                line: it.line,
            });
            let source = edited.as_ref().or(entry.places[0].source.as_ref());
            Annotation {
                is_warning: run.allows_changes,
                file: Some(
                    source
                        .map_or(&entry.places[0].pair.file, |it| &it.file)
                        .clone(),
                ),
                // A removal's line is one of the old file.
                line: source
                    .filter(|_| edited.is_some() || entry.kind != Kind::Removed)
                    .map(|it| it.line),
                ..Annotation::error(
                    &title(entry, &|text| format!("`{text}`")),
                    &lines.join("\n"),
                )
            }
        }));
    }
    github::write(annotations, &run.cwd)
}
