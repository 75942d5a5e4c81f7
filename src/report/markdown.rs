//! Markdown for a pull request. Users' text stands only in code, where no HTML, link or mention takes effect.

use super::github::without_colour;
use super::{count, cut, printable, visible};

/// So that one block cannot crowd out the others.
pub const MOST_LINES: usize = 100;
/// GitHub's parser takes a longer run of backticks for no mark at all.
const MOST_BACKTICKS: usize = 80;

/// GitHub takes 65,536 characters in a comment, and one comment is to hold all four reports. Bytes are never fewer.
#[derive(Clone, Copy)]
pub enum Room {
    Diff = 30_000,
    Tests = 14_000,
    Coverage = 7_000,
    Mutation = 13_000,
}

fn backtick_runs(text: &str) -> impl Iterator<Item = usize> {
    text.split(|it| it != '`').map(str::len)
}

/// Only a run of just its own length closes it.
pub fn code(text: &str) -> String {
    let text = visible(text);
    let fence = "`".repeat(
        (1..)
            .find(|length| backtick_runs(&text).all(|it| it != *length))
            .unwrap_or(1),
    );
    let space = if text.contains('`') || text.is_empty() {
        " "
    } else {
        ""
    };
    format!("{fence}{space}{text}{space}{fence}")
}

pub fn block(text: &str) -> String {
    let (text, length) = (printable(text), backtick_runs(text).fold(2, usize::max) + 1);
    if length >= MOST_BACKTICKS {
        return text
            .lines()
            .map(|line| format!("    {line}"))
            .collect::<Vec<_>>()
            .join("\n");
    }
    format!("{0}text\n{text}\n{0}", "`".repeat(length))
}

pub fn short_block(text: &str) -> String {
    let more = text.lines().nth(MOST_LINES).map(|_| "…".to_owned());
    block(
        &text
            .lines()
            .take(MOST_LINES)
            .map(cut)
            .chain(more)
            .collect::<Vec<_>>()
            .join("\n"),
    )
}

/// Each part has the number of its noun, by which it is called where it is left out. The first kinds are the last to go.
pub fn fitted(mut parts: Vec<(usize, String)>, nouns: &[&str], room: Room) -> String {
    let (mut room, mut left_out) = (room as usize, Vec::new());
    for (kind, noun) in nouns.iter().enumerate() {
        let (mut dropped, may_show) = (0, left_out.is_empty());
        for (_, text) in parts.iter_mut().filter(|part| part.0 == kind) {
            match room.checked_sub(text.len()).filter(|_| may_show) {
                Some(rest) => room = rest,
                None => (dropped, *text) = (dropped + 1, String::new()),
            }
        }
        left_out.extend((dropped > 0).then(|| count(dropped, noun)));
    }
    let text: String = parts.into_iter().map(|(_, text)| text).collect();
    let rest = format!(
        "\n\nLeft out for length: {}. The `json` reporter has all.",
        left_out.join(", ")
    );
    // The blank line lets another report follow.
    format!(
        "{}{}\n\n",
        text.trim_end(),
        if left_out.is_empty() { "" } else { &rest }
    )
}

/// A table of Istanbul's, with as many of its first lines as fit.
pub fn coverage(text: &str) -> String {
    let lines: Vec<_> = text.trim_matches('\n').lines().collect();
    let fits = lines
        .iter()
        .scan(Room::Coverage as usize, |room, it| {
            room.checked_sub(it.len() + 5).map(|rest| *room = rest)
        })
        .count();
    let more =
        (fits < lines.len()).then(|| format!("\nand {}", count(lines.len() - fits, "more line")));
    let table = block(&without_colour(
        &(lines[..fits].join("\n") + &more.unwrap_or_default()),
    ));
    if lines.is_empty() {
        String::new()
    } else {
        format!("## Coverage\n\n{table}\n\n")
    }
}
