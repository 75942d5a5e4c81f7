//! A diff of only what has changed, with a little context and the rules that it stands in.

use std::collections::BTreeSet;
use std::ops::Range;

use super::colour::Colour;
use super::diff::{Run, runs};
use super::lines::{against, cut, expected_line, legend, received_line};
use super::text::count;

const CONTEXT_LINES: usize = 2;
const MOST_ENCLOSING: usize = 3;
/// Of one change, on both sides together.
const MOST_CHANGED_LINES: usize = 12;
const MOST_CHANGES: usize = 8;

pub fn changes(expected: &str, received: &str, colour: bool) -> String {
    let (old, new): (Vec<_>, Vec<_>) = (expected.lines().collect(), received.lines().collect());
    let runs = runs(&old, &new);
    let changed: Vec<&Run> = runs.iter().filter(|run| run.is_change).collect();
    let (shown, hidden) = changed.split_at(changed.len().min(MOST_CHANGES));
    let context = context_of(shown, &old, &new);
    let end = hidden.first().map_or(old.len(), |run| run.old.start);

    let mut out = legend(colour);
    let gap = || Colour::Dim.paint("  …", colour) + "\n";
    let mut written = 0;
    for run in runs.iter().take_while(|run| {
        hidden
            .first()
            .is_none_or(|first| run.new.start < first.new.start || run.old.start < end)
    }) {
        if run.is_change {
            out += &change(&old[run.old.clone()], &new[run.new.clone()], colour);
            written = run.old.end;
            continue;
        }
        for &line in context.range(run.old.clone()) {
            let (start, end) = selector_list(&old, line, &run.old);
            if line < end && context.contains(&end) {
                continue;
            }
            let start = if line == end { start } else { line };
            let text: Vec<_> = [old[start]]
                .into_iter()
                .chain(old[start + 1..line + 1].iter().map(|it| it.trim_start()))
                .collect();
            out.extend((start > written && written > 0).then(gap));
            out += &(Colour::Dim.paint(format!("  {}", cut(&text.join(" "))).trim_end(), colour)
                + "\n");
            written = line + 1;
        }
    }
    if !hidden.is_empty() {
        out += &format!("\nand {}\n", count(hidden.len(), "more change"));
    }
    out
}

/// The first and the last line of the list of selectors that `line` is in, as far as those lie `within`.
fn selector_list(lines: &[&str], line: usize, within: &Range<usize>) -> (usize, usize) {
    let start = (within.start..line)
        .rev()
        .take_while(|&it| lines[it].ends_with(','))
        .last()
        .unwrap_or(line);
    let end = (line..within.end)
        .find(|&it| !lines[it].ends_with(','))
        .filter(|&it| lines[it].ends_with('{'));
    end.map_or((line, line), |end| (start, end))
}

/// The unchanged lines of `old` that are worth showing.
fn context_of(changes: &[&Run], old: &[&str], new: &[&str]) -> BTreeSet<usize> {
    let indent = |line: &str| line.len() - line.trim_start().len();
    let mut context = BTreeSet::new();
    for Run {
        old: removed,
        new: added,
        ..
    } in changes
    {
        let before = removed.start.saturating_sub(CONTEXT_LINES);
        context.extend(
            (before..removed.start).chain(removed.end..old.len().min(removed.end + CONTEXT_LINES)),
        );
        let first = old[removed.clone()]
            .iter()
            .chain(&new[added.clone()])
            .find(|line| !line.is_empty());
        let mut depth = first.map_or(0, |line| indent(line));
        let enclosing = (0..removed.start).rev().filter(|&line| {
            let is_outer = !old[line].is_empty() && indent(old[line]) < depth;
            depth = if is_outer { indent(old[line]) } else { depth };
            is_outer
        });
        context.extend(enclosing.take(MOST_ENCLOSING));
    }
    context
}

fn change(old: &[&str], new: &[&str], colour: bool) -> String {
    let side = |lines: &[&str], others: &[&str], write: fn(&str, bool) -> String| {
        let room = MOST_CHANGED_LINES - others.len().min(MOST_CHANGED_LINES / 2);
        let shown =
            lines
                .iter()
                .enumerate()
                .take(room)
                .map(|(index, line)| match others.get(index) {
                    Some(other) => write(&against(line, other, colour), colour),
                    None => write(&cut(line), colour),
                });
        let more = (lines.len() > room).then(|| {
            write(
                &format!("… {}", count(lines.len() - room, "more line")),
                colour,
            )
        });
        shown.chain(more).collect::<String>()
    };
    side(old, new, expected_line) + &side(new, old, received_line)
}
