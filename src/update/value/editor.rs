//! Edits the source of an expected value, so that it equals the actual value.
//! In a map or a list, only the entries that differ are touched.

use std::ops::Range;

use super::description::{Collection, CollectionKind, Value};
use super::expression::Expression;
use super::literal::LiteralWriter;
use crate::compile::Change;
use crate::update::finding::Reason;
use crate::update::style::{end_of_bare_line, indent_at, line_start, starts_line};
use crate::update::words::is_literal;

/// Returns the changes to `text` that make the expression `old` equal the value `new`.
/// Fails if a computed part of `old` would have to be replaced.
pub fn change_value(
    text: &str,
    old: &Expression,
    new: &Value,
    outer_writer: &LiteralWriter,
) -> Result<Vec<Change>, Reason> {
    let writer = LiteralWriter {
        style: outer_writer.style.with_quotes_of(old.source()),
        indent: indent_at(text, old.range().start).to_owned(),
        prefers_quotes: old.source().starts_with(['"', '\'']),
        ..*outer_writer
    };
    match new {
        Value::Same => Ok(Vec::new()),
        Value::Replacement { printed_old, new } if is_literal(old.source(), printed_old) => {
            Ok(vec![(old.range(), writer.value(new)?)])
        }
        Value::Collection(new) => change_entries(text, old, new, &writer),
        _ => Err(Reason::Computed),
    }
}

/// Returns the changes to `text` that give the map or list `old` the entries of `new`.
fn change_entries(
    text: &str,
    old: &Expression,
    new: &Collection,
    writer: &LiteralWriter,
) -> Result<Vec<Change>, Reason> {
    let mut inside = old.clone();
    while let Some(inner) = inside.inside_brackets() {
        inside = inner;
    }
    let is_spaced = new.kind == CollectionKind::SpaceList;
    let writer = &LiteralWriter {
        is_in_space_list: is_spaced,
        ..writer.clone()
    };
    let olds = if is_spaced {
        inside.split_at_spaces()
    } else {
        inside.split_at_commas()
    };
    if olds.len() != new.old_length || new.kind == CollectionKind::SlashList {
        return Err(Reason::Computed);
    }
    let ranges: Vec<_> = olds.iter().map(Expression::range).collect();
    let (mut all, mut is_kept) = (Vec::new(), vec![false; olds.len()]);
    // What comes before the first entry, and after each.
    let mut added = vec![Vec::new(); olds.len() + 1];
    let mut previous = 0;
    for entry in &new.entries {
        let Some(at) = entry.old_position else {
            let like = &olds[previous.max(1) - 1];
            let writer = LiteralWriter {
                indent: indent_at(text, like.range().start).to_owned(),
                prefers_quotes: false,
                ..writer.clone()
            };
            added[previous].push(writer.entry(entry)?);
            continue;
        };
        let own = olds.get(at).ok_or(Reason::Computed)?;
        let own = if new.kind != CollectionKind::Map {
            own.clone()
        } else {
            own.key_and_value().ok_or(Reason::Computed)?.value
        };
        all.extend(change_value(text, &own, &entry.value, writer)?);
        (is_kept[at], previous) = (true, at + 1);
    }
    let has_own_lines = !is_spaced
        && ranges.iter().all(|it| {
            starts_line(text, it.start)
                && end_of_bare_line(text, past_comma(text, it.end)).is_some()
        });
    all.extend(if has_own_lines {
        by_lines(text, &ranges, &is_kept, &added)
    } else {
        in_line(
            &ranges,
            &is_kept,
            &added,
            if is_spaced { " " } else { ", " },
        )
    });
    Ok(all)
}

fn past_comma(text: &str, at: usize) -> usize {
    text[at..]
        .trim_start_matches(' ')
        .strip_prefix(',')
        .map_or(at, |rest| text.len() - rest.len())
}

/// Each entry comes and goes with its line.
fn by_lines(
    text: &str,
    ranges: &[Range<usize>],
    is_kept: &[bool],
    added: &[Vec<String>],
) -> Vec<Change> {
    let line_end =
        |it: &Range<usize>| end_of_bare_line(text, past_comma(text, it.end)).unwrap_or(it.end);
    let (indent, last) = (indent_at(text, ranges[0].start), ranges.len() - 1);
    let lines = |entries: &[String]| {
        entries
            .iter()
            .map(|it| format!("\n{indent}{it},"))
            .collect::<String>()
    };
    let top = line_start(text, ranges[0].start) - 1;
    let mut changes = vec![(top..top, lines(&added[0]))];
    for (at, range) in ranges.iter().enumerate() {
        let (mut new, end) = (lines(&added[at + 1]), line_end(range));
        if !is_kept[at] {
            changes.push((line_start(text, range.start) - 1..end, String::new()));
        } else if at == last && past_comma(text, range.end) == range.end && new.pop().is_some() {
            changes.push((range.end..range.end, ",".to_owned()));
        }
        changes.push((end..end, new));
    }
    changes
}

fn in_line(
    ranges: &[Range<usize>],
    is_kept: &[bool],
    added: &[Vec<String>],
    joint: &str,
) -> Vec<Change> {
    let Some(first_kept) = is_kept.iter().position(|&it| it) else {
        return vec![(
            ranges[0].start..ranges[ranges.len() - 1].end,
            added[0].join(joint),
        )];
    };
    let mut changes = vec![(
        ranges[0].start..ranges[first_kept].start,
        added[0].iter().flat_map(|it| [it, joint]).collect(),
    )];
    for (at, range) in ranges.iter().enumerate().skip(first_kept) {
        let start = if is_kept[at] {
            range.end
        } else {
            ranges[at - 1].end
        };
        changes.push((
            start..range.end,
            added[at + 1].iter().flat_map(|it| [joint, it]).collect(),
        ));
    }
    changes
}
