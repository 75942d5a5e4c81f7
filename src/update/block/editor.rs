//! Edits the Sass of an `expect` block, so that it compiles to new CSS in place of its old CSS.
//!
//! `compare.rs` lists what differs. This file turns that list into changes to the text: it edits what
//! stays in its place, prints what is added, and cuts what is removed.

use std::collections::{HashMap, HashSet};

use super::compare::{Addition, BlockDiff, DiffOptions};
use super::css_tree::CssItem;
use super::head::change_head;
use super::insert::insert_at;
use super::insertion_point::{InsertionPoint, insertion_points};
use super::leaf::change_leaf;
use super::print::{Parent, Printer, nests_in};
use super::remove::{Removal, merge_with_insertions};
use super::sass_block::SassBlock;
use super::selectors;
use crate::compile::Change;
use crate::update::finding::Reason;
use crate::update::style::Attempt;
use crate::update::words::has_expression;

/// Returns the changes to the text of `block` that make it compile to `new` in place of `old`.
///
/// Fails with `Reason::Shared` if one statement would need two selectors.
pub fn edit(
    block: &SassBlock,
    printer: Printer,
    old: &[CssItem],
    new: &[CssItem],
    options: DiffOptions,
) -> Result<Vec<Change>, Reason> {
    let diff = BlockDiff::of(block, old, new, options)?;
    let mut changes = edit_in_place(block, &diff, &printer)?;

    let moved = moved_declarations(block, &diff, &printer)?;
    let mut adder = Adder {
        block,
        diff: &diff,
        printer: Printer {
            moved: Some(&moved),
            ..printer
        },
        insertions: Vec::new(),
        parents_in_use: diff.parents_in_use.clone(),
    };
    for addition in &diff.added {
        adder.add(addition)?;
    }

    let removal = Removal::of(block, &diff.removed, &adder.parents_in_use)?;
    changes.extend(merge_with_insertions(block, removal, adder.insertions));
    Ok(changes)
}

/// Returns the changes to the declarations, comments, at-rules and selectors that stay in their place.
fn edit_in_place(
    block: &SassBlock,
    diff: &BlockDiff,
    printer: &Printer,
) -> Result<Vec<Change>, Reason> {
    let mut changes = Vec::new();
    for item in &diff.changed {
        changes.extend(change_leaf(block, &item.sass, item.old, item.new, printer)?);
    }
    for head in diff.selectors.changed_heads() {
        let new_sass = printer.selector(&head.new);
        changes.push(change_head(block, head.statement, &head.old, &new_sass)?);
    }
    Ok(changes)
}

/// Returns the Sass of each declaration that is removed in one place and added in another, by its CSS.
///
/// Fails if a computed declaration is removed while its property is added with another value, since
/// that would replace an expression with a literal.
fn moved_declarations<'a>(
    block: &SassBlock<'a>,
    diff: &BlockDiff<'a>,
    printer: &Printer,
) -> Result<HashMap<&'a str, &'a str>, Reason> {
    let (mut added_heads, mut added_names) = (HashSet::new(), HashSet::new());
    for addition in &diff.added {
        for leaf in addition.items.iter().flat_map(CssItem::leaves) {
            added_heads.insert(leaf.head.as_str());
            added_names.insert(leaf.name());
        }
    }

    let mut moved = HashMap::new();
    for removed in &diff.removed {
        if !removed.old.is_declaration() || block.is_in_nested_property(&removed.sass) {
            continue;
        }
        let sass = block.head(removed.sass.statement.ok_or(Reason::Computed)?);
        let css = removed.old.head.as_str();
        if added_heads.contains(css) && printer.style.attempt == Attempt::First {
            moved.insert(css, sass);
        } else if added_names.contains(&removed.old.name())
            && has_expression(sass, removed.old.node.text)
        {
            return Err(Reason::Computed);
        }
    }
    Ok(moved)
}

/// Prints added CSS as Sass, and collects the changes that put it into the block.
struct Adder<'a> {
    block: &'a SassBlock<'a>,
    diff: &'a BlockDiff<'a>,
    printer: Printer<'a>,
    insertions: Vec<Change>,
    /// The statements whose blocks hold something that stays or is added.
    parents_in_use: HashSet<usize>,
}

impl Adder<'_> {
    /// Inserts the items of one addition, each into the innermost rule that it can be nested in.
    ///
    /// Once items have gone to an outer point, later items cannot use an inner one, since their CSS
    /// would then come out in the wrong order.
    fn add(&mut self, addition: &Addition) -> Result<(), Reason> {
        let points = self.usable_points(addition);
        let (outermost, inner_points) = points.split_last().ok_or(Reason::Computed)?;

        let mut remaining = addition.items;
        for point in inner_points {
            let fitting = remaining
                .iter()
                .take_while(|item| self.can_nest_at(point, item))
                .count();
            self.insert(&remaining[..fitting], point, addition);
            remaining = &remaining[fitting..];
        }
        self.insert(remaining, outermost, addition);
        Ok(())
    }

    /// Returns the points at which the items of an addition may be inserted, the innermost first.
    fn usable_points(&self, addition: &Addition) -> Vec<InsertionPoint> {
        let mut points = insertion_points(self.block, addition);
        if let Some(style_rule) = addition.surroundings.style_rule {
            // Declarations need a point at which the selector is that of their rule.
            points.retain(|point| {
                self.selector_at(point)
                    .is_some_and(|selector| selectors::is_same(&selector, style_rule.selector))
            });
            points.truncate(1);
        } else if !matches!(points.first(), Some(InsertionPoint::After(_))) {
            // A new rule is nested only in a rule that comes before it. Keep just the outermost point.
            points.drain(..points.len().saturating_sub(1));
        }
        points
    }

    /// Returns whether `item` can be written as a nested rule at `point`, in a block that nests its rules.
    fn can_nest_at(&self, point: &InsertionPoint, item: &CssItem) -> bool {
        match self.selector_at(point) {
            Some(selector) => self.printer.nests_rules && nests_in(item, &selector),
            None => false,
        }
    }

    /// Returns the selector that applies at `point` after the edit, if it is inside a style rule.
    fn selector_at(&self, point: &InsertionPoint) -> Option<String> {
        self.diff.selectors.inside(point.parent()).new
    }

    /// Prints `items`, which are some of those of `addition`, and records their insertion at `point`.
    fn insert(&mut self, items: &[CssItem], point: &InsertionPoint, addition: &Addition) {
        if items.is_empty() {
            return;
        }
        let printer = Printer {
            is_compact: point.is_beside_compact_sass(self.block),
            ..self.printer
        };
        // The children of a style rule have no selector of their own to write relative to a parent.
        let selector = match addition.surroundings.style_rule {
            Some(_) => None,
            None => self.selector_at(point),
        };
        let parent = Parent {
            selector: selector.as_deref(),
            has_earlier_css: addition.previous.is_some(),
        };

        let printed = printer.items(items, parent);
        self.insertions
            .extend(insert_at(self.block, point, &printed, &printer));
        self.parents_in_use.insert(point.parent());
    }
}
