//! Puts each top-level CSS `@import` back into the `output`, `expect` or `contains` block that wrote it.
//!
//! Sass moves such an import to the start of the file. Left so, two blocks with different imports would
//! be equal. We find them in a second compile, in which our Sass library wraps each block that has no
//! selector in an at-rule. Inside an at-rule, an import stays where it is.
//!
//! An assertion's *claim* is the CSS of its blocks, as lists of nodes. Its number is the same in both compiles.

use std::collections::HashMap;

use super::compiles::{Compiles, FileError};
use super::plan::Plan;
use crate::css::Node;
use crate::results::{CssClaim, Results};

/// The at-rule that wraps a block. See `unwrapped` in `sass/internal/_core.scss`.
const WRAPPER: &str = "@sass-true-rs-block";

/// Runs the tests of `main_plan` again with their blocks wrapped, and returns the CSS.
pub fn compile_with_wrapped_blocks(
    compiles: &Compiles,
    main_plan: &Plan,
) -> Result<String, FileError> {
    let plan = Plan {
        keeps_imports: true,
        ..main_plan.same_tests_to("find CSS imports")
    };
    Ok(compiles.compile_expecting_success(&plan)?.css)
}

/// Copies the imports of each block in `wrapped`, the results of the second compile, into the same block in `results`.
pub fn restore<'css>(results: &mut Results<'css>, mut wrapped: Results<'css>) {
    let mut wrapped_claims = HashMap::new();
    for assertion in wrapped.assertions_mut() {
        if let (Some(number), Some(claim)) = (assertion.id, assertion.claim.take()) {
            wrapped_claims.insert(number, claim);
        }
    }
    for assertion in results.assertions_mut() {
        if let Some(claim) = &mut assertion.claim
            && let Some(number) = assertion.id
            && let Some(wrapped_claim) = wrapped_claims.get_mut(&number)
        {
            for (block, wrapped_block) in css_blocks(claim).zip(css_blocks(wrapped_claim)) {
                restore_in_block(block, wrapped_block);
            }
        }
    }
}

/// Puts the imports that stand directly inside the wrapper of `wrapped_block` at the start of `block`.
fn restore_in_block<'css>(block: &mut Vec<Node<'css>>, wrapped_block: &[Node<'css>]) {
    // An engine that leaves an import in its place would otherwise have it twice.
    block.retain(|node| !node.is_import_at(0));

    let is_wrapper = |node: &Node| node.depth == 0 && node.text.trim_end() == WRAPPER;
    if wrapped_block.iter().any(is_wrapper) {
        let imports = wrapped_block.iter().filter(|node| node.is_import_at(1));
        // This inserts them at the start, and removes nothing.
        block.splice(..0, imports.copied());
    }
}

/// Returns the blocks of CSS in an `assert`: its `output`, and then its `expect` or each `contains` and `not-contains`.
fn css_blocks<'a, 'css>(
    claim: &'a mut CssClaim<'css>,
) -> impl Iterator<Item = &'a mut Vec<Node<'css>>> {
    std::iter::once(&mut claim.output)
        .chain(&mut claim.equals)
        .chain(&mut claim.contains)
        .chain(&mut claim.not_contains)
}
