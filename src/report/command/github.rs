//! `--reporter github`.

use super::model::{Place, Run, Summary};
use crate::report::github::{self, Annotation};

pub fn write(run: &Run, summary: &Summary) -> String {
    let mut all = Vec::<Annotation>::new();
    let names_engines = run.compares_engines();
    for result in &run.results {
        let mut add = |title: String, message: &str, place: Option<&Place>| {
            let place = place.filter(|it| it.file.is_some());
            let file = place.map_or(Some(result.file.clone()), |it| it.file.clone());
            let (line, column) = place.map_or((None, None), |it| (it.line, it.column));
            // One broken helper would take all the room.
            match all.iter_mut().take(100).find(|it| {
                line.is_some() && (&it.file, it.line, it.column) == (&file, line, column)
            }) {
                Some(known) => known.message.extend(["\nAlso: ", &title]),
                None => all.push(Annotation {
                    file,
                    line,
                    column,
                    ..Annotation::error(&title, message)
                }),
            }
        };
        let engine = if names_engines {
            format!(" [{}]", result.engine)
        } else {
            String::new()
        };
        result.error.iter().for_each(|it| {
            add(
                format!("{}{engine}", result.file),
                it,
                result.location.as_ref(),
            )
        });
        for test in &result.tests {
            test.message.iter().for_each(|it| {
                add(
                    test.full_name() + &engine,
                    it,
                    test.location.as_ref().or(test.declared.as_ref()),
                )
            });
        }
    }
    all.extend(
        summary
            .other_problems(run)
            .map(|it| Annotation::error("sass-true-rs", &it)),
    );
    github::write(all, &run.cwd)
}
