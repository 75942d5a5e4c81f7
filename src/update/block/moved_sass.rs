//! Keeps the user's own Sass when an update moves a rule or a declaration within an `expect` block.
//!
//! A moved item is cut out of its old position and printed at the new one. Printing it from its CSS would lose
//! its variables and comments, so this file collects those for the printer, in a `MovedSass`.
//!
//! A `Move` leads `from` an item of the old CSS, with the Sass that wrote it, `to` an item of the new CSS.
//! Items of CSS are identified by their byte offsets, and Sass statements by their indexes in the stylesheet.
//! A comment's *owner* is the statement that it describes. A removed statement's *destination* is the new item
//! that takes over its comments. A statement's *head* is its text before its `{` or `;`, such as `a:hover`.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use super::comments::{CommentPosition, OwnedComment};
use super::compare::BlockDiff;
use super::head::WrittenHead;
use super::leaf::{change_item, is_computed};
use super::moves::Move;
use super::print::Printer;
use super::sass_block::SassBlock;
use crate::update::finding::Reason;
use crate::update::sass_text::changed_text;
use crate::update::style::line_break_at;

/// What an added item of CSS takes over from the Sass that was removed for it.
#[derive(Default)]
pub struct MovedItemSass {
    /// The text to print for a declaration or a comment, or for an at-rule up to its `{`.
    pub text: Option<String>,
    /// A style rule's old head. The printer adapts it, since the new head depends on the nesting.
    pub selector: Option<WrittenHead>,
    pub comments: MovedComments,
}

/// The comments to print with an item, by their position.
#[derive(Default, Clone)]
pub struct MovedComments {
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

/// The user's text and comments for all the items that move within one block.
#[derive(Default)]
pub struct MovedSass {
    /// What each added item takes over, by its offset in the CSS.
    pub by_item: HashMap<usize, MovedItemSass>,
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

/// Returns a map from each removed statement to the new item that takes over its comments.
///
/// For a statement that has moved, that is the item that it has become. A removed rule that has not moved
/// as a whole gives its comments to the first of its children that has. Other statements get no entry.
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
                // The item is this very statement, at its new place.
                is_counterpart: true,
            };
            destinations.insert(statement, destination);
        }
    }
    // Going backwards visits each rule before its parent, so a destination can pass up several levels.
    for rule in block.statements().rev() {
        let needs_destination =
            removed_statements.contains(&rule) && !destinations.contains_key(&rule);
        if !needs_destination {
            continue;
        }
        let first_moved_child = block
            .children(rule)
            .find_map(|child| destinations.get(&child));
        if let Some(&Destination { item, .. }) = first_moved_child {
            let destination_of_child = Destination {
                item,
                is_counterpart: false,
            };
            destinations.insert(rule, destination_of_child);
        }
    }
    destinations
}

impl MovedSass {
    /// Records the user's own Sass for one moved item, so that it is printed at the item's new position.
    ///
    /// A style rule keeps its selector. Any other item keeps its text, edited to give the new CSS. Fails if that
    /// edit would have to change a variable, a function call or arithmetic.
    pub fn add_text(
        &mut self,
        block: &SassBlock,
        diff: &BlockDiff,
        moved: Move,
        printer: &Printer,
    ) -> Result<(), Reason> {
        let Move { from, to } = moved;
        let moved_item = self.by_item.entry(to.node.offset).or_default();
        // Only a style rule has a selector. It is recorded as written (`&:#{$state}`) and with its interpolation
        // filled in (`&:hover`). The printer adapts it to the new nesting.
        if let (Some(statement), Some(old_selector)) = (from.sass.statement, from.old.selector()) {
            let head_start = block.head_range(statement).start;
            moved_item.selector = Some(WrittenHead {
                sass: dedented(block, head_start, block.head(statement)),
                css: diff.selectors.old_literal_head(statement, old_selector),
            });
            return Ok(());
        }
        match edited_text(block, moved, printer) {
            Ok(text) => moved_item.text = Some(text),
            Err(reason) if is_computed(block, &from.sass, from.old) => return Err(reason),
            // The Sass has no variable or expression to lose, so the item is printed from its new CSS instead.
            Err(_) => {}
        }
        Ok(())
    }

    /// Arranges for a comment to move along with the statement that it describes, or with the rule around it.
    /// Does nothing if neither has moved. `destinations` says where each moved statement has gone.
    pub fn add_comment(
        &mut self,
        block: &SassBlock,
        comment: &OwnedComment,
        destinations: &HashMap<usize, Destination>,
    ) {
        if comment.position == CommentPosition::Inside {
            // The comment describes no single statement, and its owner is the rule around it.
            self.add_loose_comment(block, comment, comment.owner, destinations);
        } else if let Some(&destination) = destinations.get(&comment.owner) {
            self.attach_comment(block, comment, destination, comment.position);
        } else if comment.position == CommentPosition::Above {
            // Its owner has not moved, but the rule that holds them both may have.
            // `block.root` is the `expect` block itself.
            let rule = block.parent(comment.owner).unwrap_or(block.root);
            self.add_loose_comment(block, comment, rule, destinations);
        }
    }

    /// Arranges for a comment that has a line of its own inside `rule` to move along with that rule.
    /// Does nothing if the rule has not moved.
    ///
    /// The comment goes above the next statement of the rule that moves too, or else to the end of the rule.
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
        let next_moved_child = block
            .children(rule)
            .filter(|&child| block.head_range(child).start > comment.range.start)
            .find_map(|child| destinations.get(&child));
        match next_moved_child {
            Some(&destination) => {
                self.attach_comment(block, comment, destination, CommentPosition::Above)
            }
            None => self.attach_comment(block, comment, rule_destination, CommentPosition::Inside),
        }
    }

    /// Records that `comment` is to be cut out, and printed at `position` beside the item at `destination`.
    ///
    /// A comment's *owner* is the rule or declaration that it describes. Usually the item is that owner at its new
    /// place (`is_counterpart`). But if the owner is a rule that is gone, the item is only one of its children, and
    /// the comment goes on a line above it instead.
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
        // Only a `/* */` comment can stand between a head and its `{` or `;`.
        let is_block_comment = position == CommentPosition::AfterHead;
        if destination.is_counterpart {
            comments.add(text, position);
        } else if is_block_comment {
            // On a line of its own, Sass would copy it to the CSS. So it is not moved, and a later check refuses
            // the whole edit for losing a comment.
            return;
        } else {
            comments.above.push(text);
        }
        self.comment_ranges.push(comment.range.clone());
    }
}

impl MovedComments {
    /// Adds a comment at `position`. The end of a line has room for only one `//` comment, so a second one
    /// goes above the item.
    fn add(&mut self, comment: String, position: CommentPosition) {
        match position {
            // These are `/* */` comments, so several fit on the line.
            CommentPosition::AfterHead => self.after_head.push_str(&format!(" {comment}")),
            CommentPosition::EndOfHeadLine if self.end_of_head_line.is_none() => {
                self.end_of_head_line = Some(comment);
            }
            CommentPosition::AfterBlock if self.after_block.is_none() => {
                self.after_block = Some(comment);
            }
            CommentPosition::Inside => self.end_of_block.push(comment),
            _ => self.above.push(comment),
        }
    }

    /// Returns all the `//` comments of a moved item as one list, in source order.
    /// The printer needs that when it prints only a rule's children, and so has no head or `}` to put comments beside.
    pub fn line_comments(&self) -> Vec<String> {
        let mut comments = self.above.clone();
        comments.extend(self.end_of_head_line.clone());
        comments.extend(self.end_of_block.clone());
        comments.extend(self.after_block.clone());
        comments
    }
}

/// Returns the user's Sass for a moved declaration, comment or at-rule, edited to give its new CSS.
/// The text loses the indentation of its old position.
fn edited_text(block: &SassBlock, moved: Move, printer: &Printer) -> Result<String, Reason> {
    let Move { from, to } = moved;
    let range = block.text_range(&from.sass);
    // The head of an item of CSS is all of its text, apart from any `{ … }` block.
    let has_only_moved = from.old.head == to.head;
    let changes = if has_only_moved {
        Vec::new()
    } else {
        change_item(block, &from.sass, from.old, to, printer)?
    };
    let edited = changed_text(block.text(), range.clone(), &changes);
    let text = dedented(block, range.start, &edited);
    // A declaration that leaves `font: { size: 1em }` needs its full name, `font-size`.
    if from.old.is_declaration() && block.is_in_nested_property(&from.sass) {
        return with_full_property_name(&text, &to.name());
    }
    Ok(text)
}

/// Completes the name of a `declaration` that moves out of a nested property. Outside `font: { … }`,
/// `size: 1em` must become `font-size: 1em`, where `font-size` is the `full_name`.
///
/// Fails if the written name is not the end of `full_name`, as when it is interpolated.
fn with_full_property_name(declaration: &str, full_name: &str) -> Result<String, Reason> {
    let written_name = declaration.split(':').next().unwrap_or_default().trim_end();
    let prefix = full_name
        .strip_suffix(written_name)
        .ok_or(Reason::Computed)?;
    Ok(format!("{prefix}{declaration}"))
}

/// Removes the indentation from each line of `sass` after the first, so that it can be printed at another depth.
/// `start` is the offset at which `sass` stood in the stylesheet, and the indentation is that of its line.
fn dedented(block: &SassBlock, start: usize, sass: &str) -> String {
    sass.replace(&line_break_at(block.text(), start), "\n")
}
