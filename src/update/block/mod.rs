//! New text for an `expect` or a `contains`.

mod editor;
mod heads;
mod leaf;
mod print;
mod selectors;
mod source;
mod splices;
mod tree;

use super::finding::{Reason, Rewrite};
use super::style::Style;
use crate::compile::Change;
use crate::css::NodeKind;
use crate::judge::Index;
use crate::places::Scanned;
use crate::results::{AssertionKind, CssClaim};
use crate::suite::Failed;
use editor::Editor;
use print::Printer;
use source::Source;
use tree::{Item, WRAPPER};

pub fn rewrite(
    failed: &Failed,
    claim: &CssClaim,
    origin: &str,
    sheet: &Scanned,
    blocks: &[usize],
) -> Result<Rewrite, Reason> {
    let sources: Vec<_> = blocks
        .iter()
        .map(|&block| Source {
            failed,
            origin,
            sheet,
            block,
        })
        .collect();
    let (first, last) = sources
        .first()
        .zip(sources.last())
        .ok_or(Reason::Computed)?;
    Rewrite::of(
        &sheet.text,
        first.range(first.block).start..last.range(last.block).end,
        |is_careful| {
            let style = &Style::of(sheet, first.block, is_careful);
            let printer = Printer {
                style,
                nests: nests(first),
                spaces_rules: spaces_rules(first),
                is_compact: false,
                moved: None,
            };
            if failed.assertion.is(AssertionKind::Contains) {
                contained(claim, &sources, &printer)
            } else {
                expected(claim, first, printer)
            }
        },
    )
}

fn expected(claim: &CssClaim, source: &Source, printer: Printer) -> Result<Vec<Change>, Reason> {
    let trees =
        Item::all(claim.equals.as_deref().unwrap_or_default()).zip(Item::all(&claim.output));
    let (old, new) = trees.ok_or(Reason::StillFails)?;
    let (head, end) = (
        source.head(source.block),
        source.sheet.statements[source.block].head.end,
    );
    let is_wrapped = |nodes: &[crate::css::Node]| {
        nodes
            .iter()
            .any(|it| it.kind == NodeKind::Open && it.text.contains(WRAPPER))
    };
    // An empty block gets the argument that its `output` has.
    let bare_end = head
        .strip_suffix("()")
        .unwrap_or(head)
        .ends_with("expect")
        .then(|| end - if head.ends_with(')') { 2 } else { 0 });
    let argument =
        bare_end.filter(|_| !source.has_children(source.block) && !is_wrapped(&claim.output));
    let is_own = head
        .split('(')
        .next()
        .is_some_and(|it| it.trim_end().ends_with("expect"));
    let has_root = if is_own {
        argument.is_none() && !head.contains("false")
    } else {
        is_wrapped(&claim.output)
    };
    let edit = |renames| {
        Editor::new(source, printer, has_root.then_some(WRAPPER), renames).changes(&old, &new)
    };
    let mut changes = edit(true).or_else(|reason| {
        if reason == Reason::Shared {
            edit(false)
        } else {
            Err(reason)
        }
    })?;
    changes.splice(
        ..0,
        argument.map(|start| (start..end, "($selector: false)".to_owned())),
    );
    Ok(changes)
}

fn contained(
    claim: &CssClaim,
    sources: &[Source],
    printer: &Printer,
) -> Result<Vec<Change>, Reason> {
    let (index, mut changes) = (Index::of(&claim.output), Vec::new());
    for (block, missing) in claim
        .contains
        .iter()
        .flat_map(|block| index.missing(block).into_iter().map(move |it| (block, it)))
    {
        let item = |nodes, offset| {
            let at = <[_]>::iter(nodes).position(|it: &crate::css::Node| it.offset == offset)?;
            Item::all(&nodes[at..=at])?
                .pop()
                .filter(|it| it.node.kind == NodeKind::Declaration)
        };
        let mut rivals: Vec<_> = missing
            .rivals
            .iter()
            .filter_map(|&it| item(&claim.output[..], it))
            .collect();
        rivals.dedup_by(|one, other| one.head == other.head);
        let (Some(old), [new]) = (item(&block[..], missing.offset), &rivals[..]) else {
            return Err(Reason::NoOneValue);
        };
        let (source, spot) = sources
            .iter()
            .find_map(|it| Some((it, it.own_spot(old.node)?)))
            .ok_or(Reason::Computed)?;
        changes.extend(leaf::changed_leaf(source, &spot, &old, new, printer)?);
    }
    if changes.is_empty() {
        Err(Reason::NoOneValue)
    } else {
        Ok(changes)
    }
}

/// An empty block does. Any other does if it has an `&`, or a rule inside a rule.
fn nests(source: &Source) -> bool {
    let is_style_rule = |it: usize| source.selector(it).is_some() && source.has_children(it);
    let is_nested = |it: usize| {
        source.has_children(it)
            && source.sheet.statements[it]
                .parent
                .is_some_and(is_style_rule)
    };
    let has_parent = |it: usize| is_style_rule(it) && source.head(it).contains('&');
    !source.has_children(source.block)
        || source
            .sheet
            .inside(source.block)
            .any(|it| is_nested(it) || has_parent(it))
}

/// Whether a blank line stands before a rule that follows something.
fn spaces_rules(source: &Source) -> bool {
    let all = &source.sheet.statements;
    let mut later_rules = source
        .sheet
        .inside(source.block)
        .filter(|&it| source.has_children(it) && all[it].parent != Some(it - 1));
    later_rules
        .next()
        .is_none_or(|it| source.text()[all[it - 1].head.end..all[it].head.start].contains("\n\n"))
}
