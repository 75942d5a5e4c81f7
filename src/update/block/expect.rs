//! Updates an `expect` block of a Sass test, so that it compiles to exactly the CSS of the test's output.
//!
//! Unless a block is given `$selector: false`, the Sass test library wraps it in a rule with the selector
//! `.test-output`, which is called the *wrapper* here.
//!
//! A `CssClaim` holds the CSS of an assertion: the actual CSS in `output`, and the expected CSS in `equals`.
//! `block.root` is the `@include` that the block is passed to, and its *head* is its text before the `{`.
//! A `Change` is a byte range of the stylesheet with its new text.

use super::compare::DiffOptions;
use super::css_tree::{CssItem, WRAPPER};
use super::editor::edit;
use super::pairing::RenamePolicy;
use super::print::Printer;
use super::sass_block::SassBlock;
use crate::compile::Change;
use crate::css::{Node, NodeKind};
use crate::results::CssClaim;
use crate::scan::StatementKind;
use crate::update::finding::Reason;

/// Returns the changes to the text of `block` that make it compile to the output of `claim`.
pub fn changes(
    claim: &CssClaim,
    block: &SassBlock,
    printer: Printer,
) -> Result<Vec<Change>, Reason> {
    // `old` is the CSS that the block gives, and `new` is the CSS that it should give.
    let expected = claim.equals.as_deref().unwrap_or_default();
    let (Some(old), Some(new)) = (CssItem::tree(expected), CssItem::tree(&claim.output)) else {
        // The CSS nests too deeply to be edited.
        return Err(Reason::StillFails);
    };
    let Wrapping {
        root_selector,
        argument_change,
    } = Wrapping::of(block, &claim.output);

    let edit_with = |renames| {
        let options = DiffOptions {
            root_selector,
            renames,
        };
        edit(block, printer, &old, &new, options)
    };
    let mut changes = match edit_with(RenamePolicy::Allowed) {
        // We prefer to change a rule's selector in place, which is a *rename*. That fails if one Sass statement
        // writes two rules that would need different selectors.
        // Try again, removing the old rules and adding the new ones.
        Err(Reason::Shared) => edit_with(RenamePolicy::Forbidden)?,
        outcome => outcome?,
    };
    // This change adds `$selector: false` to the `@include`, which comes before the rest in the text.
    if let Some(change) = argument_change {
        changes.insert(0, change);
    }
    Ok(changes)
}

/// Says whether the library will put the wrapper around a block, once that is updated.
struct Wrapping {
    /// The wrapper's selector, or `None` if the block will have no wrapper.
    root_selector: Option<&'static str>,
    /// The change that adds `$selector: false`, if the block needs that to match the output.
    argument_change: Option<Change>,
}

impl Wrapping {
    /// Decides how `block` is wrapped once it is updated to compile to `output`. The result has two parts:
    /// - `argument_change` adds `$selector: false`, if the output has no wrapper and the block can take the argument.
    /// - `root_selector` is `.test-output` if the block will still be wrapped after that.
    fn of(block: &SassBlock, output: &[Node]) -> Self {
        let output_is_wrapped = output.iter().any(is_wrapper);
        let argument_change = if output_is_wrapped {
            None
        } else {
            add_selector_false(block)
        };

        let block_is_wrapped = if includes_expect_itself(block) {
            // `$selector` is the only argument of `expect`, so any `false` in the call is its value.
            let has_selector_false = block.head(block.root).contains("false");
            let gets_selector_false = argument_change.is_some();
            !has_selector_false && !gets_selector_false
        } else {
            // A user's mixin passes the block on, so we cannot see what arguments `expect` gets.
            output_is_wrapped
        };
        let root_selector = if block_is_wrapped {
            Some(WRAPPER)
        } else {
            None
        };
        Self {
            root_selector,
            argument_change,
        }
    }
}

/// Returns whether the node opens the wrapper, or a rule that is nested in it.
fn is_wrapper(node: &Node) -> bool {
    node.kind == NodeKind::Open && node.text.contains(WRAPPER)
}

/// Returns whether the block is given to `expect`, and not to a user's mixin that passes it on.
fn includes_expect_itself(block: &SassBlock) -> bool {
    match block.kind(block.root) {
        // The name may have a prefix, such as one that `@forward … as t-*` adds.
        StatementKind::Include(include) => include.name.ends_with("expect"),
        _ => false,
    }
}

/// Returns the change that gives `$selector: false` to an empty `expect` with no arguments.
/// Any other block is left with the arguments that the user gave it.
fn add_selector_false(block: &SassBlock) -> Option<Change> {
    let head = block.head(block.root);
    let without_parentheses = head.strip_suffix("()").unwrap_or(head);
    if !without_parentheses.ends_with("expect") || block.has_children(block.root) {
        return None;
    }
    let head_range = block.head_range(block.root);
    let name_end = head_range.start + without_parentheses.len();
    Some((name_end..head_range.end, "($selector: false)".to_owned()))
}
