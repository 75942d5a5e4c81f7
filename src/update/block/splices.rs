//! Takes statements out of a block and puts others in, with the white space that a person would leave.

use std::collections::HashSet;
use std::ops::Range;

use super::print::{Printed, Printer};
use super::source::{Source, Spot};
use crate::compile::Change;
use crate::update::finding::Reason;
use crate::update::style::{indent_at, line_start, past_comment, starts_line};

pub enum Place {
    After(Spot),
    Before(Spot),
    /// In a block that has no statement.
    Inside(usize),
}

impl Place {
    pub fn parent(&self) -> usize {
        match self {
            Self::After(spot) | Self::Before(spot) => spot.parent,
            Self::Inside(statement) => *statement,
        }
    }

    pub fn neighbour(&self) -> Option<&Spot> {
        if let Self::After(spot) | Self::Before(spot) = self {
            Some(spot)
        } else {
            None
        }
    }
}

pub fn insertion(
    source: &Source,
    place: &Place,
    printed: &[Printed],
    printer: &Printer,
) -> Vec<Change> {
    let text = source.text();
    let line_break = |at: usize| {
        if starts_line(text, at) {
            format!("\n{}", indent_at(text, at))
        } else {
            " ".to_owned()
        }
    };
    let is_rule = |spot: &Spot| spot.statement.is_some_and(|it| source.has_children(it));
    let (Some(first), Some(last)) = (printed.first(), printed.last()) else {
        return Vec::new();
    };
    match place {
        Place::After(spot) => {
            let (line_break, end) = (line_break(spot.range.start), spot.range.end);
            let is_open = !printer.style.is_indented
                && !text[..end].ends_with([';', '}'])
                && spot.statement.is_some();
            let at = past_comment(text, end)
                .filter(|_| line_break != " " && !first.is_trailing)
                .unwrap_or(end);
            let new = printer.gap(is_rule(spot), first, &line_break)
                + &printer.joined(printed, &line_break);
            is_open
                .then(|| (end..end, ";".to_owned()))
                .into_iter()
                .chain([(at..at, new)])
                .collect()
        }
        Place::Before(spot) => {
            let (line_break, mut at) = (line_break(spot.range.start), spot.range.start);
            // The comments above a statement are about it.
            while let Some(above) = line_start(text, at)
                .checked_sub(1)
                .map(|it| line_start(text, it) + indent_at(text, it).len())
                && line_break != " "
                && text[above..].starts_with("//")
            {
                at = above;
            }
            let next = Printed {
                text: text[spot.range.clone()].to_owned(),
                is_rule: is_rule(spot),
                is_trailing: false,
            };
            vec![(
                at..at,
                printer.joined(printed, &line_break)
                    + &printer.gap(last.is_rule, &next, &line_break),
            )]
        }
        Place::Inside(statement) => {
            let (own, range) = (
                &source.sheet.statements[*statement],
                source.range(*statement),
            );
            let outer = format!("\n{}", indent_at(text, range.start));
            let inner = format!("{outer}{}", printer.style.unit);
            let body = format!("{inner}{}", printer.joined(printed, &inner));
            vec![match own.block_start {
                _ if printer.style.is_indented => (range.end..range.end, body),
                Some(_) => (
                    text[..range.end - 1].trim_end().len()..range.end - 1,
                    body + &outer,
                ),
                None => (own.head.end..range.end, format!(" {{{body}{outer}}}")),
            }]
        }
    }
}

/// A rule that loses all of its CSS goes too, unless it is one of `kept`.
pub fn removals(
    source: &Source,
    spots: Vec<Spot>,
    kept: &HashSet<usize>,
) -> Result<Vec<Range<usize>>, Reason> {
    let all = &source.sheet.statements;
    let mut gone: HashSet<_> = spots.iter().filter_map(|it| it.statement).collect();
    let mut emptied: HashSet<_> = spots.iter().map(|it| it.parent).collect();
    let mut ranges: Vec<_> = spots.into_iter().map(|it| it.range).collect();
    for rule in source.sheet.inside(source.block).rev() {
        let mut children = source
            .sheet
            .inside(rule)
            .filter(|&it| all[it].parent == Some(rule));
        // An `@include` stays, since the slots are numbered by them.
        if emptied.contains(&rule)
            && !kept.contains(&rule)
            && children.all(|it| gone.contains(&it))
            && !matches!(source.rule(rule), "if" | "else")
        {
            if source.rule(rule) == "include" {
                return Err(Reason::Computed);
            }
            gone.insert(rule);
            emptied.extend(all[rule].parent);
            ranges.push(source.range(rule));
        }
    }
    ranges.sort_by_key(|it| it.start);
    let (text, mut merged) = (source.text(), Vec::<Range<usize>>::new());
    for Range { start, end } in ranges {
        let end = past_comment(text, end)
            .filter(|_| starts_line(text, start))
            .unwrap_or(end);
        match merged.last_mut() {
            Some(last)
                if text
                    .get(last.end..start)
                    .is_none_or(|it| it.trim().is_empty()) =>
            {
                last.end = last.end.max(end)
            }
            _ => merged.push(start..end),
        }
    }
    Ok(merged)
}

/// Of the white space on both sides of each removal, one stays. Where new text touches it, that takes its place.
pub fn with_removals(
    source: &Source,
    removals: Vec<Range<usize>>,
    mut insertions: Vec<Change>,
) -> Vec<Change> {
    let (text, end_of_block) = (source.text(), source.range(source.block).end);
    let mut changes = Vec::new();
    for range in removals {
        let touching =
            insertions.extract_if(.., |(at, _)| (range.start..=range.end).contains(&at.start));
        let new: String = touching.map(|it| it.1).filter(|it| it != ";").collect();
        let before = text[..range.start].trim_end().len()..range.start;
        let after = range.end..text.len() - text[range.end..].trim_start().len();
        let breaks = |gap: &Range<usize>| text[gap.clone()].matches('\n').count();
        let is_first = indent_at(text, before.start).len() < indent_at(text, range.start).len()
            || text[..before.start].ends_with('{');
        let is_last = after.end >= end_of_block
            || text[after.end..].starts_with('}')
            || indent_at(text, after.end).len() < indent_at(text, range.start).len();
        changes.push(match new.trim() {
            "" if is_last || !is_first && breaks(&before) <= breaks(&after) => {
                (before.start..range.end, String::new())
            }
            "" => (range.start..after.end, String::new()),
            new => (range, new.to_owned()),
        });
    }
    changes.extend(insertions);
    changes
}
