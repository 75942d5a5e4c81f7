//! Changes one declaration, comment or head where it stands.

use super::print::{Printer, property};
use super::source::{Source, Spot};
use super::tree::Item;
use crate::compile::Change;
use crate::css::NodeKind;
use crate::update::finding::Reason;
use crate::update::style::indent_at;
use crate::update::{escape, words};

pub fn changed_leaf(
    source: &Source,
    spot: &Spot,
    old: &Item,
    new: &Item,
    printer: &Printer,
) -> Result<Vec<Change>, Reason> {
    let (text, style) = (source.text(), printer.style);
    let whole = || {
        printer.joined(
            &[printer.leaf(new)],
            &format!("\n{}", indent_at(text, spot.range.start)),
        )
    };
    let Some(statement) = spot.statement else {
        let is_computed = words::is_interpolated(&text[spot.range.clone()]);
        return if is_computed {
            Err(Reason::Computed)
        } else {
            Ok(vec![(spot.range.clone(), whole())])
        };
    };
    if old.node.kind != NodeKind::Declaration {
        return Ok(vec![changed_head(
            source,
            statement,
            old.node.text,
            &escape::at_rule(new.node.text, style),
        )?]);
    }
    let (head, start) = (source.head(statement), spot.range.start);
    let colon = crate::scan::head_end(head, 0, b":")
        .ok()
        .map(|it| it.0)
        .filter(|&it| it < head.len())
        .ok_or(Reason::Computed)?;
    let (name, value) = (head[..colon].trim_end(), head[colon + 1..].trim_start());
    let [(old_name, old_value), (new_name, new_value)] = [old, new].map(|it| {
        it.node
            .text
            .split_once(':')
            .map_or(("", ""), |(name, value)| (name, value.trim_ascii()))
    });
    let mut changes = Vec::new();
    if old_name != new_name {
        // It may be nested, or become a custom property, whose value is no Sass.
        if name != old_name
            || old_name.starts_with("--") != new_name.starts_with("--")
                && words::has_expression(value, old_value)
        {
            return Err(Reason::Computed);
        }
        changes.push((start..start + name.len(), property(new_name, style)));
    }
    let (range, style) = (
        start + head.len() - value.len()..start + head.len(),
        &style.like(value),
    );
    // With interpolation at its start, Sass does not know the name for a custom property's.
    let is_raw = new_name.starts_with("--") && (name.starts_with("--") || old_name != new_name);
    let is_computed = if name.starts_with("--") {
        words::is_interpolated(value)
    } else {
        words::has_expression(value, old_value)
    };
    let new_value = match is_raw {
        _ if old_value == new_value && is_raw == name.starts_with("--") => return Ok(changes),
        true if is_computed => {
            words::rewritten(value, old_value, new_value, |it| escape::raw(it, style))?
        }
        true => escape::custom_value(new_value, style),
        false if is_computed || !style.is_careful && escape::is_plain(new_value) => {
            words::rewritten(value, old_value, new_value, |it| {
                escape::requoted(it, style)
            })?
        }
        false => escape::value(new_value, style),
    };
    let gap = if value.is_empty() && !text[range.end..].starts_with(' ') {
        " "
    } else {
        ""
    };
    changes.push((range, format!("{gap}{new_value}")));
    Ok(changes)
}

/// `old` is what the head compiles to, and `new` is Sass.
pub fn changed_head(
    source: &Source,
    statement: usize,
    old: &str,
    new: &str,
) -> Result<Change, Reason> {
    let (range, head) = (
        source.sheet.statements[statement].head.clone(),
        source.head(statement),
    );
    let is_computed =
        words::is_interpolated(head) || head.starts_with('@') && words::has_expression(head, old);
    let line_break = format!("\n{}", indent_at(source.text(), range.start));
    let new = if head.contains(",\n") {
        crate::scan::arguments(new).join(",\n")
    } else {
        new.to_owned()
    };
    let new = new.replace(
        '\n',
        if head.contains('\n') || !old.contains(',') {
            &line_break
        } else {
            " "
        },
    );
    match words::rewritten(head, old, &new, str::to_owned) {
        // The tokens are those of SassScript, and may pass over some of a selector.
        Ok(kept) if is_computed || !new.contains(['/', '\\']) => Ok((range, kept)),
        Err(reason) if is_computed => Err(reason),
        _ => Ok((range, new)),
    }
}
