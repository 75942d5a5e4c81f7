//! New text for what `assert-equal`, or a row of `test-each`, expects.

mod description;
mod expression;
mod literal;

use std::ops::Range;

use super::finding::{Reason, Rewrite};
use super::style::{Style, indent_at, line_start, past_comment, starts_line};
use super::words::is_literal;
use crate::compile::Change;
use crate::places::Scanned;
use crate::results::Assertion;
use description::{Collection, Description, Value};
use expression::Expression;
use literal::Writer;

/// Gives the row too. Where the library was not asked to describe the value, the rewrite only shows that one is likely.
pub fn rewrite(
    assertion: &Assertion,
    sheet: &Scanned,
    index: usize,
) -> (usize, Result<Rewrite, Reason>) {
    let field = assertion
        .other_fields
        .iter()
        .find(|(name, _)| name == "literal");
    let description = field.and_then(|(_, text)| Description::read(text));
    let row = description.as_ref().map_or(0, |it| it.row);
    let rewrite = expected(sheet, index, row)
        .ok_or(Reason::Computed)
        .and_then(|old| {
            Rewrite::of(&sheet.text, old.range(), |is_careful| match &description {
                Some(Description {
                    inspects, value, ..
                }) => {
                    let style = Style::of(sheet, index, is_careful);
                    let writer = Writer {
                        style,
                        inspects: *inspects,
                        indent: String::new(),
                        prefers_quotes: false,
                    };
                    changes(&sheet.text, &old, value, &writer, false)
                }
                None if field.is_some() => Err(Reason::NoLiteral),
                None if old.inside().is_some() || is_literal(old.source(), "") => Ok(Vec::new()),
                None => Err(Reason::Computed),
            })
        });
    (row, rewrite)
}

fn expected(sheet: &Scanned, index: usize, row: usize) -> Option<Expression<'_>> {
    let statement = &sheet.statements[index];
    let (name, call) = (
        statement.included(&sheet.text)?,
        Expression::of(&sheet.text, statement.head.clone())?,
    );
    match row.checked_sub(1) {
        _ if name.ends_with("equal") => call.argument(1, "$expected"),
        Some(row) => Some(
            call.argument(2, "$cases")?
                .inside()?
                .by_commas()
                .get(row)?
                .key_and_value()?
                .1,
        ),
        None => call.argument(2, "$cases"),
    }
}

fn changes(
    text: &str,
    old: &Expression,
    new: &Value,
    writer: &Writer,
    is_in_space_list: bool,
) -> Result<Vec<Change>, Reason> {
    let writer = &Writer {
        style: writer.style.like(old.source()),
        indent: indent_at(text, old.range().start).to_owned(),
        prefers_quotes: old.source().starts_with(['"', '\'']),
        ..*writer
    };
    match new {
        Value::Same => Ok(Vec::new()),
        Value::Instead(printed, new) if is_literal(old.source(), printed) => {
            Ok(vec![(old.range(), writer.value(new, is_in_space_list)?)])
        }
        Value::Collection(new) => changed_entries(text, old, new, writer),
        _ => Err(Reason::Computed),
    }
}

fn changed_entries(
    text: &str,
    old: &Expression,
    new: &Collection,
    writer: &Writer,
) -> Result<Vec<Change>, Reason> {
    let inside = std::iter::successors(Some(old.clone()), |it| it.inside())
        .last()
        .unwrap_or_else(|| old.clone());
    let is_spaced = new.separator.as_deref() == Some("space");
    let olds = if is_spaced {
        inside.by_spaces()
    } else {
        inside.by_commas()
    };
    if olds.len() != new.old_length || new.separator.as_deref() == Some("slash") {
        return Err(Reason::Computed);
    }
    let ranges: Vec<_> = olds.iter().map(Expression::range).collect();
    let (mut all, mut is_kept) = (Vec::new(), vec![false; olds.len()]);
    // What comes before the first entry, and after each.
    let mut added = vec![Vec::new(); olds.len() + 1];
    let mut previous = 0;
    for entry in &new.entries {
        let Some(at) = entry.old else {
            let like = &olds[previous.max(1) - 1];
            let writer = Writer {
                indent: indent_at(text, like.range().start).to_owned(),
                prefers_quotes: false,
                ..writer.clone()
            };
            added[previous].push(writer.entry(entry, is_spaced)?);
            continue;
        };
        let own = olds.get(at).ok_or(Reason::Computed)?;
        let own = if new.separator.is_some() {
            own.clone()
        } else {
            own.key_and_value().ok_or(Reason::Computed)?.1
        };
        all.extend(changes(text, &own, &entry.value, writer, is_spaced)?);
        (is_kept[at], previous) = (true, at + 1);
    }
    let has_own_lines = !is_spaced
        && ranges.iter().all(|it| {
            starts_line(text, it.start) && past_comment(text, past_comma(text, it.end)).is_some()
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
        |it: &Range<usize>| past_comment(text, past_comma(text, it.end)).unwrap_or(it.end);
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
