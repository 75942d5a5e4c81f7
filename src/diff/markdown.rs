//! The report for a pull request. Users' text stands only in code, where no HTML, link or mention takes effect.

use super::words::{MOST_PLACES, outcome, sections, title};
use super::{Compared, DiffRun, Status};
use crate::report::{count, cut, printable, visible};

/// GitHub takes 65,536 characters in a comment. Bytes are never fewer, and the rest is for the last sentence.
const MOST_BYTES: usize = 65_000;
/// So that one block cannot crowd out the others.
const MOST_LINES: usize = 100;

/// GitHub's parser takes a longer run of backticks for no mark at all.
const MOST_BACKTICKS: usize = 80;

fn backtick_runs(text: &str) -> impl Iterator<Item = usize> {
    text.split(|it| it != '`').map(str::len)
}

/// Only a run of just its own length closes it.
fn code(text: &str) -> String {
    let text = visible(text);
    let fence = "`".repeat((1..).find(|length| backtick_runs(&text).all(|it| it != *length)).unwrap_or(1));
    let space = if text.contains('`') || text.is_empty() { " " } else { "" };
    format!("{fence}{space}{text}{space}{fence}")
}

fn block(text: &str) -> String {
    let (text, length) = (printable(text), backtick_runs(text).fold(2, usize::max) + 1);
    if length >= MOST_BACKTICKS {
        return text.lines().map(|line| format!("    {line}")).collect::<Vec<_>>().join("\n");
    }
    format!("{0}text\n{text}\n{0}", "`".repeat(length))
}

fn short_block(text: &str) -> String {
    let more = text.lines().nth(MOST_LINES).map(|_| "…".to_owned());
    block(&text.lines().take(MOST_LINES).map(cut).chain(more).collect::<Vec<_>>().join("\n"))
}

/// What a part is called where it is left out. The first kinds are the last to go.
const NOUNS: [&str; 5] = ["line", "differing stylesheet", "error", "change", "unchanged stylesheet"];

pub fn write(run: &DiffRun, all: &[Compared], passed: bool) -> String {
    let differs = all.iter().any(|it| !matches!(it.status, Status::Same | Status::Error | Status::Unsure));
    let verdict = if passed {
        "is the same"
    } else if differs {
        "has changed"
    } else if all.iter().any(|it| it.status == Status::Unsure) {
        "may have changed"
    } else {
        "could not be compared"
    };
    let mut parts = vec![(0, format!("## The CSS {verdict}\n\n"))];
    parts.extend(run.problems.iter().map(|it| (2, format!("{}\n\n", block(it)))));
    for section in sections(all) {
        parts.push((0, format!("### {}\n\n", code(&section.sides))));
        parts.extend(section.unsure(&run.advice).map(|it| (0, format!("{}\n\n", block(&it)))));
        for compared in &section.stylesheets {
            let file = code(&compared.pair.file);
            let error = |(side, error): &(&str, String)| {
                format!("In {}, {file} does not compile:\n\n{}\n\n", code(side), short_block(error))
            };
            parts.extend(compared.errors.iter().map(|it| (2, error(it))));
        }
        for entry in section.entries() {
            let most = if run.is_verbose { MOST_LINES } else { MOST_PLACES };
            let mut lines: Vec<_> =
                entry.places.iter().take(most).map(|it| section.line(it, false)).collect();
            lines.extend(
                (entry.places.len() > most).then(|| format!("and {} more", entry.places.len() - most)),
            );
            parts.push((3, format!("#### {}\n\n{}\n\n", title(&entry, &code), block(&lines.join("\n")))));
        }
        parts.extend(section.forgiven().map(|it| (0, format!("{it}\n\n"))));
        parts.extend(section.stylesheets.iter().map(|it| {
            let (kind, mark) = if it.status == Status::Same { (4, "✓") } else { (1, "✗") };
            (kind, format!("- {mark} {}: {}\n", code(&it.pair.file), outcome(it)))
        }));
        parts.push((0, "\n".to_owned()));
    }
    fitted(parts)
}

fn fitted(mut parts: Vec<(usize, String)>) -> String {
    let (mut room, mut left_out) = (MOST_BYTES, Vec::new());
    for (kind, noun) in NOUNS.iter().enumerate() {
        let mut dropped = 0;
        for (_, text) in parts.iter_mut().filter(|part| part.0 == kind) {
            match room.checked_sub(text.len()) {
                Some(rest) => room = rest,
                None => (dropped, *text) = (dropped + 1, String::new()),
            }
        }
        left_out.extend((dropped > 0).then(|| count(dropped, noun)));
    }
    let text: String = parts.into_iter().map(|(_, text)| text).collect();
    match left_out.is_empty() {
        true => text.trim_end().to_owned() + "\n",
        false => {
            format!("{text}Left out for length: {}. The `json` reporter has all.\n", left_out.join(", "))
        }
    }
}
