//! Edits the Sass of an `expect` block, so that it compiles to new CSS in place of its old CSS.
//!
//! The *old* CSS is what the block compiles to now, and the *new* CSS is what it should compile to. `compare.rs`
//! lists what differs. This file turns that list into `Change`s, which are byte ranges of the stylesheet with
//! their new text. It edits what stays in its place, cuts what is removed, and prints what is added.
//!
//! An item that is removed in one place and added in another has *moved*, and keeps the user's own text and
//! comments. A *placement* is some added items with the position at which they are to be inserted.

use super::comments::BlockComments;
use super::compare::{BlockDiff, DiffOptions};
use super::css_tree::CssItem;
use super::guard::{RemovedAndMoved, check_nothing_is_lost};
use super::head::{change_head, with_comment_after_terminator};
use super::insert::insert_at;
use super::leaf::change_item;
use super::line_comments::keep_code_out_of_comments;
use super::moved_sass::{MovedSass, destinations};
use super::moves::find_moves;
use super::placement::{Placement, place_additions};
use super::print::{Parent, Printer};
use super::remove::{Removal, merge_with_insertions};
use super::sass_block::SassBlock;
use crate::compile::Change;
use crate::update::finding::Reason;

/// Returns the changes to the text of `block` that make it compile to `new` in place of `old`.
///
/// Fails with `Reason::Shared` if one statement would need two selectors. Also fails if the edit would
/// overwrite a variable or an expression, or lose the comment of something that is still there.
pub fn edit(
    block: &SassBlock,
    printer: Printer,
    old: &[CssItem],
    new: &[CssItem],
    options: DiffOptions,
) -> Result<Vec<Change>, Reason> {
    let diff = BlockDiff::of(block, old, new, options)?;
    let mut changes = edit_in_place(block, &diff, &printer)?;

    // Decide where the added items go, and which statements are cut out.
    let placements = place_additions(block, &diff, &printer)?;
    let mut removal = statements_to_remove(block, &diff, &placements)?;

    // Find the items that have moved, and collect the text and the comments that move with them.
    let moves = find_moves(block, &diff, &removal.statements);
    let destinations = destinations(block, &moves, &removal.statements);
    let comments = BlockComments::of(block);
    let mut moved_sass = MovedSass::default();
    for &moved in &moves {
        moved_sass.add_text(block, &diff, moved, &printer)?;
    }
    // `for_reader` has the comments that do not reach the CSS, and so could not be printed from it.
    for comment in &comments.for_reader {
        moved_sass.add_comment(block, comment, &destinations);
    }

    // Find the Sass that is deleted outright, which is all that the edit may lose.
    let removed_and_moved = RemovedAndMoved {
        diff: &diff,
        moves: &moves,
        removed_statements: &removal.statements,
        destinations: &destinations,
    };
    let deleted = removed_and_moved.deleted_ranges(block, &comments)?;

    // Turn the additions and the removals into changes, and check the result.
    let insertions = print_placements(block, &placements, printer, &moved_sass);
    // A comment that is printed at a new place is cut from its old one.
    removal.ranges.extend(moved_sass.comment_ranges);
    changes.extend(merge_with_insertions(block, removal, insertions));
    let changes = keep_code_out_of_comments(block, &comments, changes);
    check_nothing_is_lost(block, &changes, &deleted)?;
    Ok(changes)
}

/// Returns the Sass to cut out of `block`: the removed items of `diff`, and the rules that they leave empty.
/// A rule stays if one of the `placements` inserts something into it.
fn statements_to_remove(
    block: &SassBlock,
    diff: &BlockDiff,
    placements: &[Placement],
) -> Result<Removal, Reason> {
    let mut parents_to_keep = diff.parents_to_keep.clone();
    parents_to_keep.extend(placements.iter().map(|placement| placement.point.parent()));
    Removal::of(block, &diff.removed, &parents_to_keep)
}

/// Returns the changes to the declarations, comments, at-rules and selectors that stay in their place.
fn edit_in_place(
    block: &SassBlock,
    diff: &BlockDiff,
    printer: &Printer,
) -> Result<Vec<Change>, Reason> {
    let mut changes = Vec::new();
    for item in &diff.changed {
        changes.extend(change_item(block, &item.sass, item.old, item.new, printer)?);
    }
    // A rule's *head* is its selector as it is written, before the `{`.
    for head in diff.selectors.changed_heads() {
        let new_sass = printer.selector(&head.new);
        changes.push(change_head(block, head.statement, &head.old, &new_sass)?);
    }
    // If new text ends in a `//` comment, the `{` or `;` that follows is moved before the comment.
    let tidy = |change| with_comment_after_terminator(block, change);
    Ok(changes.into_iter().map(tidy).collect())
}

/// Prints the added items of each placement as Sass, and returns the changes that insert that Sass.
/// `moved_sass` has the user's own text and comments for those of the items that have moved.
fn print_placements(
    block: &SassBlock,
    placements: &[Placement],
    printer: Printer,
    moved_sass: &MovedSass,
) -> Vec<Change> {
    let mut insertions = Vec::new();
    for placement in placements {
        let printer = Printer {
            // Beside Sass that is written on one line, new rules go on one line too.
            is_compact: placement.point.is_beside_compact_sass(block),
            moved_sass: Some(moved_sass),
            ..printer
        };
        // The rule that will hold the items. Their selectors are printed relative to its selector.
        let parent = Parent {
            selector: placement.parent_selector.as_deref(),
            has_earlier_css: placement.follows_other_css,
        };
        let statements = printer.items(placement.items, parent);
        insertions.extend(insert_at(block, &placement.point, &statements, &printer));
    }
    insertions
}

#[cfg(test)]
mod tests {
    use super::super::pairing::RenamePolicy;
    use super::super::sass_block::MappedNode;
    use super::*;
    use crate::compile::{Syntax, splice};
    use crate::css::{Node, scan};
    use crate::places::Scanned;
    use crate::update::style::{Attempt, WritingStyle};

    /// Edits the content `sass` of a block, which compiles to `old`, so that it compiles to `new`.
    fn edited(sass: &str, old: &str, new: &str) -> Result<String, Reason> {
        let sheet = Scanned::of(format!("@include expect {{{sass}}}"), Syntax::Scss).unwrap();
        // In place of a source map, a node comes from the statement that starts with its first word.
        let source_map = |node: &Node| {
            let first_word = node.text.split([' ', ':', ',']).next()?;
            let mut heads = sheet
                .statements
                .iter()
                .map(|statement| &sheet.text[statement.head.clone()]);
            Some(MappedNode {
                statement: heads.position(|head| head.starts_with(first_word)),
                comment_start: None,
            })
        };
        let block = SassBlock::new(&sheet, 0, &source_map);
        let style = WritingStyle::of(&sheet, 0, Attempt::First);
        let (old, new) = (scan(old).unwrap(), scan(new).unwrap());
        let options = DiffOptions {
            root_selector: None,
            renames: RenamePolicy::Allowed,
        };
        let changes = edit(
            &block,
            Printer::imitating(&block, &style),
            &CssItem::tree(&old).unwrap(),
            &CssItem::tree(&new).unwrap(),
            options,
        )?;
        let text = splice(&sheet.text, &changes);
        Ok(text["@include expect {".len()..text.len() - 1].to_owned())
    }

    #[test]
    fn only_the_words_that_differ_change() {
        let sass = edited(
            " a { top: $gap  1px; } ",
            "a { top: 4px 1px; }",
            "a { top: 4px 2px; }",
        );
        assert_eq!(sass.unwrap(), " a { top: $gap 2px; } ");
    }

    #[test]
    fn a_rule_that_loses_all_its_declarations_goes_with_its_comments() {
        let sass = "\n  a { top: 0; }\n  b {\n    // Why.\n    left: 0;\n  }\n";
        let sass = edited(sass, "a { top: 0; } b { left: 0; }", "a { top: 0; }");
        assert_eq!(sass.unwrap(), "\n  a { top: 0; }\n");
    }

    #[test]
    fn a_wrapped_rule_keeps_its_comments_and_its_variables() {
        let sass = "\n  // Above.\n  a {\n    top: $gap; // Beside.\n  }\n";
        let sass = edited(sass, "a { top: 4px; }", "@media print { a { top: 4px; } }");
        assert_eq!(
            sass.unwrap(),
            "\n  @media print {\n    // Above.\n    a {\n      top: $gap; // Beside.\n    }\n  }\n"
        );
    }

    #[test]
    fn a_variable_is_not_overwritten_in_place_or_on_the_move() {
        for new in [
            "a { top: 5px; }",
            "@media print { a { top: 5px; } }",
            "b { top: 5px; left: 0; }",
        ] {
            let sass = edited(" a { top: $gap; } ", "a { top: 4px; }", new);
            assert_eq!(sass, Err(Reason::Computed), "{new}");
        }
    }

    #[test]
    fn a_comment_that_cannot_follow_its_selector_stops_the_edit() {
        let sass = " a, /* Why. */ b { top: 0; } ";
        let sass = edited(sass, "a, b { top: 0; }", "a { top: 0; } b { top: 0; }");
        assert_eq!(sass, Err(Reason::CommentWouldBeLost));
    }
}
