//! Carries the user's Sass over when a rule or a declaration moves to another place in its block.
//!
//! A moved item is cut out and printed anew. This file tells the printer what to print for it: the
//! user's own text with its expressions, and the comments that describe it.
//!
//! A *move* leads `from` an old item of CSS, with the Sass that wrote it, `to` an added item. A comment's
//! *owner* is the statement that it describes, and a removed statement's *destination* is the added item
//! that takes over its comments. A *head* is a statement's text up to its `{` or `;`.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use super::comments::{CommentPosition, OwnedComment};
use super::compare::BlockDiff;
use super::head::WrittenHead;
use super::leaf::{change_leaf, is_computed};
use super::moves::Move;
use super::print::Printer;
use super::sass_block::SassBlock;
use crate::update::finding::Reason;
use crate::update::style::line_break_at;
use crate::update::words::changed_text;

/// What an added item of CSS takes over from the Sass that was removed for it.
#[derive(Default)]
pub struct CarriedSass {
    /// The text to print for a declaration or a comment, or for an at-rule up to its `{`.
    pub text: Option<String>,
    /// A style rule's old head. The printer adapts it, since the new head depends on the nesting.
    pub selector: Option<WrittenHead>,
    pub comments: CarriedComments,
}

/// The comments to print with an item, by their position.
#[derive(Default, Clone)]
pub struct CarriedComments {
    /// `//` comments for the lines above the item.
    pub above: Vec<String>,
    /// The `/* */` comments that follow its head, each after a space.
    pub after_head: String,
    /// A `//` comment for the end of its first line.
    pub end_of_head_line: Option<String>,
    /// `//` comments for the end of a rule's block.
    pub end_of_block: Vec<String>,
    /// A `//` comment for the line that closes a rule.
    pub after_block: Option<String>,
}

/// All that is carried over in one block.
#[derive(Default)]
pub struct Carried {
    /// What each added item takes over, by its offset in the CSS.
    pub by_item: HashMap<usize, CarriedSass>,
    /// The comments that are printed elsewhere, and so must be cut out where they stand.
    pub comment_ranges: Vec<Range<usize>>,
}

/// The added item next to which the comments of a removed statement go.
#[derive(Clone, Copy)]
pub struct Destination {
    /// The item's offset in the CSS.
    item: usize,
    /// Whether the statement has become that item. If not, it is a rule that has no counterpart, and
    /// the item is the first thing that has moved out of it.
    is_counterpart: bool,
}

/// Returns the destination of each removed statement that has moved, or out of which something has moved.
pub fn destinations(
    block: &SassBlock,
    moves: &[Move],
    removed_statements: &HashSet<usize>,
) -> HashMap<usize, Destination> {
    let mut destinations = HashMap::new();
    for moved in moves {
        if let Some(statement) = moved.from.sass.statement {
            let destination = Destination {
                item: moved.to.node.offset,
                is_counterpart: true,
            };
            destinations.insert(statement, destination);
        }
    }
    // A removed rule that has not moved as a whole gives its comments to its first child that has.
    // Going backwards visits each rule before its parent.
    for rule in block.statements().rev() {
        if !removed_statements.contains(&rule) || destinations.contains_key(&rule) {
            continue;
        }
        let first_moved = block
            .children(rule)
            .find_map(|child| destinations.get(&child));
        if let Some(&Destination { item, .. }) = first_moved {
            let destination = Destination {
                item,
                is_counterpart: false,
            };
            destinations.insert(rule, destination);
        }
    }
    destinations
}

impl Carried {
    /// Carries over the text of one moved item. Fails if a computed part of it would have to change.
    pub fn add_text(
        &mut self,
        block: &SassBlock,
        diff: &BlockDiff,
        moved: Move,
        printer: &Printer,
    ) -> Result<(), Reason> {
        let Move { from, to } = moved;
        let carried = self.by_item.entry(to.node.offset).or_default();
        // A style rule carries its head as it is. The printer adapts that to the new nesting.
        if let (Some(statement), Some(old_selector)) = (from.sass.statement, from.old.selector()) {
            let head_start = block.head_range(statement).start;
            carried.selector = Some(WrittenHead {
                sass: dedented(block, head_start, block.head(statement)),
                css: diff.selectors.old_literal_head(statement, old_selector),
            });
            return Ok(());
        }
        match edited_text(block, moved, printer) {
            Ok(text) => carried.text = Some(text),
            Err(reason) if is_computed(block, &from.sass, from.old) => return Err(reason),
            // A literal is printed from the new CSS instead, which loses nothing.
            Err(_) => {}
        }
        Ok(())
    }

    /// Carries over a comment, if what it describes has moved.
    pub fn add_comment(
        &mut self,
        block: &SassBlock,
        comment: &OwnedComment,
        destinations: &HashMap<usize, Destination>,
    ) {
        match (comment.position, destinations.get(&comment.owner)) {
            (CommentPosition::Inside, _) => {
                self.add_loose_comment(block, comment, comment.owner, destinations);
            }
            (position, Some(&destination)) => {
                self.attach_comment(block, comment, destination, position);
            }
            // Its owner has not moved, but the rule that holds them both may have.
            (CommentPosition::Above, None) => {
                let rule = block.parent(comment.owner).unwrap_or(block.root);
                self.add_loose_comment(block, comment, rule, destinations);
            }
            (_, None) => {}
        }
    }

    /// Carries over a comment that has a line of its own in `rule`, if that rule has moved. The comment
    /// goes above the next statement that moves too, or else to the end of the rule.
    fn add_loose_comment(
        &mut self,
        block: &SassBlock,
        comment: &OwnedComment,
        rule: usize,
        destinations: &HashMap<usize, Destination>,
    ) {
        let Some(&rule_destination) = destinations.get(&rule) else {
            return;
        };
        let next_moved = block
            .children(rule)
            .filter(|&child| block.head_range(child).start > comment.range.start)
            .find_map(|child| destinations.get(&child));
        match next_moved {
            Some(&destination) => {
                self.attach_comment(block, comment, destination, CommentPosition::Above)
            }
            None => self.attach_comment(block, comment, rule_destination, CommentPosition::Inside),
        }
    }

    /// Notes that `comment` is to be cut out, and printed at `position` of the item at `destination`.
    ///
    /// If that position is taken, or the item is not the owner's own counterpart, a `//` comment goes above
    /// the item. A `/* */` comment cannot go there. It is not carried, so `guard.rs` will refuse the edit.
    fn attach_comment(
        &mut self,
        block: &SassBlock,
        comment: &OwnedComment,
        destination: Destination,
        position: CommentPosition,
    ) {
        let source = &block.text()[comment.range.clone()];
        let text = dedented(block, comment.range.start, source.trim_end());
        let comments = &mut self.by_item.entry(destination.item).or_default().comments;
        match position {
            // Between statements it would become CSS.
            CommentPosition::AfterHead if !destination.is_counterpart => return,
            _ if !destination.is_counterpart => comments.above.push(text),
            CommentPosition::AfterHead => comments.after_head.push_str(&format!(" {text}")),
            CommentPosition::EndOfHeadLine if comments.end_of_head_line.is_none() => {
                comments.end_of_head_line = Some(text);
            }
            CommentPosition::AfterBlock if comments.after_block.is_none() => {
                comments.after_block = Some(text);
            }
            CommentPosition::Inside => comments.end_of_block.push(text),
            _ => comments.above.push(text),
        }
        self.comment_ranges.push(comment.range.clone());
    }
}

impl CarriedComments {
    /// Returns all the `//` comments, in order, for an item that gets no statement of its own.
    pub fn line_comments(&self) -> Vec<String> {
        let mut comments = self.above.clone();
        comments.extend(self.end_of_head_line.clone());
        comments.extend(self.end_of_block.clone());
        comments.extend(self.after_block.clone());
        comments
    }
}

/// Returns the user's text for a moved declaration, comment or at-rule, edited to give its new CSS.
fn edited_text(block: &SassBlock, moved: Move, printer: &Printer) -> Result<String, Reason> {
    let Move { from, to } = moved;
    let range = block.text_range(&from.sass);
    let changes = if from.old.head == to.head {
        Vec::new()
    } else {
        change_leaf(block, &from.sass, from.old, to, printer)?
    };
    let edited = changed_text(block.text(), range.clone(), &changes);
    let text = dedented(block, range.start, &edited);
    if !from.old.is_declaration() || !block.is_in_nested_property(&from.sass) {
        return Ok(text);
    }

    // Outside `font: { … }`, `size` needs its full name.
    let written_name = text.split(':').next().unwrap_or_default().trim_end();
    let full_name = to.name();
    let prefix = full_name
        .strip_suffix(written_name)
        .ok_or(Reason::Computed)?;
    Ok(format!("{prefix}{text}"))
}

/// Returns a piece of `sass` that stood at the offset `start`, without the indentation that it had there,
/// so that it can be printed at another depth. Only its later lines have any.
fn dedented(block: &SassBlock, start: usize, sass: &str) -> String {
    sass.replace(&line_break_at(block.text(), start), "\n")
}
