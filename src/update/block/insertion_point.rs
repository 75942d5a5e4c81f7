//! Finds where in an `expect` block new Sass can go, so that its CSS comes out between two given neighbours.
//!
//! Nesting gives a choice. In `.a { .b { top: 0 } }`, CSS that must follow `top: 0` can be written after that
//! declaration, after the nested rule `.b`, or after its parent `.a`.
//!
//! An `Addition` is some new items of CSS, with the `previous` and the `next` old item as its neighbours.
//! Their *container* is the innermost at-rule that holds them, or else the whole `expect` block. An *anchor*
//! is a statement or comment of the block next to which they can be written. A statement is identified by its
//! index in the stylesheet.

use super::compare::Addition;
use super::css_tree::CssItem;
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

    /// Returns whether the statement next to this point is written compactly: it follows other Sass on its line, or is
    /// a one-line rule such as `a { top: 0 }`. New rules at this point are then written on one line too.
    pub fn is_beside_compact_sass(&self, block: &SassBlock) -> bool {
        let (Self::After(neighbour) | Self::Before(neighbour)) = self else {
            // A point in an empty block has no neighbour.
            return false;
        };
        let text = block.text();
        let follows_other_sass = !starts_line(text, neighbour.range.start);
        let is_one_line = !text[neighbour.range.clone()].contains('\n');
        follows_other_sass || (block.is_rule(neighbour) && is_one_line)
    }
}

/// Returns the points at which new Sass puts its CSS between the neighbours of `addition`, the
/// innermost first. The list is empty if there is none, as between two items that one mixin wrote.
pub fn insertion_points(block: &SassBlock, addition: &Addition) -> Vec<InsertionPoint> {
    // Find the Sass that wrote the CSS just before the addition, and the Sass that wrote the CSS just after it.
    let previous = addition
        .previous
        .and_then(|item| source_of_last_leaf(block, item));
    let next = addition
        .next
        .and_then(|item| source_of_first_leaf(block, item));
    let container = addition.surroundings.container;

    // Before Sass 1.92, a rule's declarations come out ahead of its nested rules, even if they are written later.
    // So the Sass of `previous` may stand after the Sass of `next`, and writing after it would then be too late.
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
    match point_at_edge_of_rule(block, addition) {
        Some(point) => vec![point],
        None => Vec::new(),
    }
}

/// Returns the Sass that wrote the first declaration or comment in `item`, or `item` itself if it has no
/// children. Returns `None` if that Sass is not in the block.
fn source_of_first_leaf(block: &SassBlock, item: &CssItem) -> Option<SassItem> {
    let first_leaf = *item.leaves().first()?;
    block.source_of(first_leaf.node)
}

/// Returns the Sass that wrote the last declaration or comment in `item`, or `item` itself if it has no
/// children. Returns `None` if that Sass is not in the block.
fn source_of_last_leaf(block: &SassBlock, item: &CssItem) -> Option<SassItem> {
    let last_leaf = *item.leaves().last()?;
    block.source_of(last_leaf.node)
}

/// Returns the anchors on one side of the new CSS, the innermost first: `neighbour` itself, and the rules around it.
/// In `.a { .b { top: 0 } }`, the neighbour `top: 0` gives `top: 0`, `.b` and `.a`.
///
/// `opposite` is the neighbour on the other side of the new CSS. `container` is the at-rule, or the whole `expect`
/// block, that the new CSS belongs directly in. The search goes no further out than that.
fn anchors(
    block: &SassBlock,
    neighbour: &SassItem,
    opposite: Option<&SassItem>,
    container: Option<usize>,
) -> Vec<SassItem> {
    let mut anchors = Vec::new();
    for item in block.item_and_ancestors(neighbour.clone()) {
        // Beside a rule that holds both neighbours, the new CSS would not be between them.
        let holds_both_neighbours =
            opposite.is_some_and(|opposite| item.range.contains(&opposite.range.start));
        if holds_both_neighbours {
            break;
        }
        let parent = item.parent;
        anchors.push(item);
        if is_container(block, parent, container) {
            break;
        }
        // New Sass may go inside a style rule or an `@at-root`, which only affect its selector. Any other parent,
        // such as a `@media`, would wrap the new CSS too. That rules out the anchors so far, which are all inside it.
        let parent_only_sets_selector =
            block.selector(parent).is_some() || block.role(parent) == StatementRole::AtRoot;
        if !parent_only_sets_selector {
            anchors.clear();
        }
    }
    anchors
}

/// Returns whether `statement` is the at-rule or block that the new CSS must stand directly in.
///
/// `container` is the index of that statement, or `None` if a mixin wrote the at-rule. In that case any
/// statement that could put an at-rule around its children, such as an `@include`, is accepted.
fn is_container(block: &SassBlock, statement: usize, container: Option<usize>) -> bool {
    if let Some(container) = container {
        return statement == container;
    }
    match block.role(statement) {
        StatementRole::Include
        | StatementRole::MixinDefinition
        | StatementRole::SelectorlessAtRule
        | StatementRole::OtherAtRule => true,
        StatementRole::Plain
        | StatementRole::AtRoot
        | StatementRole::Condition
        | StatementRole::Loop => false,
    }
}

/// Returns the point at the start or the end of the rule around `addition`, or `None` if the added items come
/// neither first nor last in that rule. This is the last resort, for when no neighbour can serve as an anchor.
fn point_at_edge_of_rule(block: &SassBlock, addition: &Addition) -> Option<InsertionPoint> {
    let surroundings = addition.surroundings;
    // The rule is the style rule around the addition if a statement of the block wrote one, and else the container.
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
