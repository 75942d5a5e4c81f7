//! Chooses the Sass rule in which each item that is added to an `expect` block is written.
//!
//! A new `.a:hover` after `.a` can go inside that rule as `&:hover`, while a new `.b` must go after it.
//!
//! An `Addition` is some consecutive new items of CSS. It may have several *insertion points* in the Sass, from
//! inside the innermost rule beside it to outside the outermost, and its items may be spread over them.
//! A `Placement` is some of those items with the point that is chosen for them.

use super::compare::{Addition, BlockDiff};
use super::css_tree::CssItem;
use super::insertion_point::{InsertionPoint, insertion_points};
use super::print::{Printer, nests_in};
use super::sass_block::SassBlock;
use super::selectors;
use crate::update::finding::Reason;

/// Some added items, and the point at which they are written.
pub struct Placement<'a> {
    pub items: &'a [CssItem<'a>],
    pub point: InsertionPoint,
    /// The selector that applies at the point, to which the selectors of the items are relative.
    pub parent_selector: Option<String>,
    /// Whether other CSS comes before the items in the rule that holds them.
    pub follows_other_css: bool,
}

/// Returns the placements of all the items that `diff` adds.
///
/// In a block that nests its rules, each item goes into the innermost rule that it can be nested in.
/// Once items have gone to an outer point, later items cannot use an inner one, since their CSS would
/// then come out in the wrong order. Fails if an addition has no point, as inside the CSS of a mixin.
pub fn place_additions<'a>(
    block: &SassBlock,
    diff: &BlockDiff<'a>,
    printer: &Printer,
) -> Result<Vec<Placement<'a>>, Reason> {
    let mut placements = Vec::new();
    for addition in &diff.added {
        let mut points = usable_points(block, diff, addition);
        // The points run from the innermost to the outermost, which takes all items that cannot be nested.
        let outermost_point = points.pop().ok_or(Reason::Computed)?;
        let inner_points = if printer.nests_rules {
            points
        } else {
            Vec::new()
        };

        let mut remaining = addition.items;
        for point in inner_points {
            let nested_count = count_nestable(diff, &point, remaining);
            let (nested, rest) = remaining.split_at(nested_count);
            placements.push(Placement::new(diff, addition, nested, point));
            remaining = rest;
        }
        placements.push(Placement::new(diff, addition, remaining, outermost_point));
    }
    placements.retain(|placement| !placement.items.is_empty());
    Ok(placements)
}

impl<'a> Placement<'a> {
    /// Returns the placement of `items`, which are some of those of `addition`, at `point`.
    fn new(
        diff: &BlockDiff,
        addition: &Addition,
        items: &'a [CssItem<'a>],
        point: InsertionPoint,
    ) -> Self {
        // Items that are added inside a style rule are declarations or comments, which have no selector.
        // Only a new rule needs the parent's selector, to write its own relative to that.
        let parent_selector = match addition.surroundings.style_rule {
            Some(_) => None,
            None => selector_at(diff, &point),
        };
        Self {
            items,
            point,
            parent_selector,
            // `previous` is the existing item of CSS that the addition must follow, if there is one.
            follows_other_css: addition.previous.is_some(),
        }
    }
}

/// Returns the points at which the items of an addition may be inserted, the innermost first.
fn usable_points(block: &SassBlock, diff: &BlockDiff, addition: &Addition) -> Vec<InsertionPoint> {
    let mut points = insertion_points(block, addition);
    if let Some(style_rule) = addition.surroundings.style_rule {
        // The items are declarations that are added inside `style_rule`. They can go only where that rule's
        // selector applies, and the innermost such point is used.
        points.retain(|point| {
            selector_at(diff, point)
                .is_some_and(|selector| selectors::is_same(&selector, style_rule.selector))
        });
        points.truncate(1);
        return points;
    }
    // Otherwise the items are new rules. Those may be nested in the rule before them, but never in the rule after.
    // So with no statement before them, all points but the outermost are dropped.
    let follows_a_statement = matches!(points.first(), Some(InsertionPoint::After(_)));
    if !follows_a_statement {
        let inner_point_count = points.len().saturating_sub(1);
        points.drain(..inner_point_count);
    }
    points
}

/// Returns how many of the first `items` can be written as nested rules at `point`.
/// Inside `.a`, for example, `.a:hover` can be written as `&:hover`, but `.b` cannot be nested.
fn count_nestable(diff: &BlockDiff, point: &InsertionPoint, items: &[CssItem]) -> usize {
    let Some(selector) = selector_at(diff, point) else {
        // The point is in no style rule, so there is nothing to nest in.
        return 0;
    };
    items
        .iter()
        .take_while(|item| nests_in(item, &selector))
        .count()
}

/// Returns the selector that applies at `point` after the edit, if it is inside a style rule.
fn selector_at(diff: &BlockDiff, point: &InsertionPoint) -> Option<String> {
    diff.selectors.selector_inside(point.parent()).new
}
