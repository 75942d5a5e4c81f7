//! Finds where in a block new Sass can go, so that its CSS comes out between two given neighbours.
//!
//! Nesting gives a choice. CSS that must follow `.a .b { top: 0 }` can be written after `top: 0`,
//! after the nested rule `.b`, or after its parent `.a`.
//!
//! An *addition* is some new items of CSS, with the `previous` and the `next` old item as its neighbours.
//! Their *container* is the innermost at-rule that holds them, or else the whole `expect` block. An *anchor*
//! is a piece of the block's Sass next to which they can be written. A statement is known by its number.

use super::compare::Addition;
use super::sass_block::{SassBlock, SassItem, StatementRole};
use crate::update::style::starts_line;

/// A position in the block at which new statements can be written.
pub enum InsertionPoint {
    After(SassItem),
    Before(SassItem),
    /// Inside this statement, whose block is empty or missing.
    InEmptyBlock(usize),
}

impl InsertionPoint {
    /// Returns the statement whose block would hold the new statements.
    pub fn parent(&self) -> usize {
        match self {
            Self::After(neighbour) | Self::Before(neighbour) => neighbour.parent,
            Self::InEmptyBlock(statement) => *statement,
        }
    }

    /// Returns whether the neighbour shares its line with other Sass, or is a rule on one line.
    /// New rules are then written on one line too.
    pub fn is_beside_compact_sass(&self, block: &SassBlock) -> bool {
        let (Self::After(neighbour) | Self::Before(neighbour)) = self else {
            return false;
        };
        let text = block.text();
        let is_one_line = !text[neighbour.range.clone()].contains('\n');
        !starts_line(text, neighbour.range.start) || (block.is_rule(neighbour) && is_one_line)
    }
}

/// Returns the points at which new Sass puts its CSS between the neighbours of `addition`, the
/// innermost first. It is empty if there is none, as between two items that one mixin wrote.
pub fn insertion_points(block: &SassBlock, addition: &Addition) -> Vec<InsertionPoint> {
    // The Sass of the declarations, or other leaves, that come just before and just after the addition.
    let previous = addition
        .previous
        .and_then(|item| block.source_of(item.leaves().last()?.node));
    let next = addition
        .next
        .and_then(|item| block.source_of(item.leaves().first()?.node));
    let container = addition.surroundings.container;

    // Before Sass 1.92, a rule's declarations move up past the nested rules between them. So the
    // previous item of the CSS may be written after the next one.
    let are_swapped = match (&previous, &next) {
        (Some(previous), Some(next)) => previous.range.start >= next.range.start,
        _ => false,
    };
    // Prefer to write after the previous neighbour, and else before the next.
    if !are_swapped && let Some(previous) = &previous {
        let anchors = anchors(block, previous, next.as_ref(), container);
        if !anchors.is_empty() {
            return anchors.into_iter().map(InsertionPoint::After).collect();
        }
    }
    if let Some(next) = &next {
        let anchors = anchors(block, next, previous.as_ref(), container);
        if !anchors.is_empty() {
            return anchors.into_iter().map(InsertionPoint::Before).collect();
        }
    }
    Vec::from_iter(point_at_edge_of_rule(block, addition))
}

/// Returns the items that new Sass can be written next to, the innermost first: `neighbour`, and the
/// rules around it.
///
/// `opposite` is the neighbour on the other side of the new CSS. `container` is the at-rule, or the
/// whole block, that the new CSS must stand directly in.
fn anchors(
    block: &SassBlock,
    neighbour: &SassItem,
    opposite: Option<&SassItem>,
    container: Option<usize>,
) -> Vec<SassItem> {
    let mut anchors = Vec::new();
    for item in block.item_and_ancestors(neighbour.clone()) {
        // Beside a rule that holds both neighbours, the new CSS would not be between them.
        if opposite.is_some_and(|opposite| item.range.contains(&opposite.range.start)) {
            break;
        }
        let parent = item.parent;
        anchors.push(item);
        if is_container(block, parent, container) {
            break;
        }
        // An inner at-rule or mixin would wrap the new CSS too, so nothing inside it will do.
        let only_sets_selector =
            block.selector(parent).is_some() || block.role(parent) == StatementRole::AtRoot;
        if !only_sets_selector {
            anchors.clear();
        }
    }
    anchors
}

/// Returns whether `statement` is the `container`. Where a mixin wrote the container, so that it has no
/// statement, any statement that can put an at-rule around its block is taken for it.
fn is_container(block: &SassBlock, statement: usize, container: Option<usize>) -> bool {
    match container {
        Some(container) => statement == container,
        None => !matches!(
            block.role(statement),
            StatementRole::Plain
                | StatementRole::AtRoot
                | StatementRole::Condition
                | StatementRole::Loop
        ),
    }
}

/// Returns the point at the start or the end of the rule around `addition`, if its items come first or
/// last in that rule. This serves where the neighbours have no Sass in the block.
fn point_at_edge_of_rule(block: &SassBlock, addition: &Addition) -> Option<InsertionPoint> {
    let surroundings = addition.surroundings;
    let style_rule = surroundings.style_rule.and_then(|rule| rule.statement);
    let rule = style_rule.or(surroundings.container)?;

    let comes_first = addition.previous.is_none();
    let comes_last = addition.next.is_none();
    if comes_first && comes_last && !block.has_children(rule) {
        Some(InsertionPoint::InEmptyBlock(rule))
    } else if comes_last {
        let last_child = block.children(rule).next_back()?;
        block.item(last_child).map(InsertionPoint::After)
    } else if comes_first {
        let first_child = block.children(rule).next()?;
        block.item(first_child).map(InsertionPoint::Before)
    } else {
        None
    }
}
