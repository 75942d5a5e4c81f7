//! `--reporter markdown`.

use super::model::{FailureGroup, Run, Summary};
use super::pretty::{counts, engine_table};
use crate::report::github::without_colour;
use crate::report::markdown::{self, Room, block, code, fitted, short_block};
use crate::report::{count, cut};

const MOST_SUBJECTS: usize = 10;

pub fn write(run: &Run, summary: &Summary) -> String {
    let mut parts = vec![(
        0,
        format!(
            "## Sass tests: {}\n\n",
            counts(&summary.totals, summary.passed, false)
        ),
    )];
    parts.extend(run.compares_engines().then(|| {
        (
            0,
            format!("{}\n\n", block(&engine_table(&summary.engines, false))),
        )
    }));
    parts.extend(
        summary
            .other_problems(run)
            .map(|it| (1, format!("{}\n\n", short_block(&it)))),
    );
    parts.extend(
        summary
            .groups
            .iter()
            .filter(|it| !it.message.is_empty())
            .map(|it| (2, failure(it))),
    );
    fitted(parts, &["line", "problem", "failure"], Room::Tests) + &markdown::coverage(&run.coverage)
}

fn failure(
    FailureGroup {
        message,
        subjects,
        engines,
        ..
    }: &FailureGroup,
) -> String {
    let mut names: String = subjects
        .iter()
        .take(MOST_SUBJECTS)
        .map(|it| format!("- ✗ {}\n", code(&cut(it))))
        .collect();
    names.extend((subjects.len() > MOST_SUBJECTS).then(|| {
        format!(
            "- and {}\n",
            count(subjects.len() - MOST_SUBJECTS, "more test")
        )
    }));
    let engines = if engines.is_empty() {
        String::new()
    } else {
        format!("\n\nOnly on {}", engines.join(", "))
    };
    // Without the sentence between them, an indented block would be a part of the list.
    format!(
        "{names}\nThe failure:\n\n{}\n\n",
        short_block(&without_colour(&format!("{message}{engines}")))
    )
}
