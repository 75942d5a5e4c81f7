//! The report as annotations: one for each cause, at its first place.

use super::words::{MOST_PLACES, outcome, sections, title};
use super::{Compared, DiffRun, Status};
use crate::cascade::Kind;
use crate::report::github::{self, Annotation};

pub fn write(run: &DiffRun, all: &[Compared]) -> String {
    let mut annotations: Vec<_> = run.problems.iter().map(|it| Annotation::error("--diff", it)).collect();
    for section in sections(all) {
        annotations
            .extend(section.unsure(&run.advice).map(|it| Annotation::error("The CSS may have changed", &it)));
        for compared in &section.stylesheets {
            let in_file = |it: Annotation| Annotation { file: Some(compared.pair.file.clone()), ..it };
            annotations.extend(
                compared
                    .errors
                    .iter()
                    .map(|(side, it)| in_file(Annotation::error(&format!("Does not compile ({side})"), it))),
            );
            let is_whole = matches!(compared.status, Status::New | Status::Deleted);
            annotations.extend(
                is_whole.then(|| in_file(Annotation::error("The CSS has changed", &outcome(compared)))),
            );
        }
        annotations.extend(section.entries().iter().map(|entry| {
            let lines: Vec<_> =
                entry.places.iter().take(MOST_PLACES).map(|it| section.line(it, false)).collect();
            let source = entry.places[0].source.as_ref();
            Annotation {
                file: Some(source.map_or(&entry.places[0].pair.file, |it| &it.file).clone()),
                // A removal's line is one of the old file.
                line: source.filter(|_| entry.kind != Kind::Removed).map(|it| it.line),
                ..Annotation::error(&title(entry, &|text| format!("`{text}`")), &lines.join("\n"))
            }
        }));
    }
    github::write(annotations, &run.cwd)
}
