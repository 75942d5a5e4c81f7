//! Puts each top-level CSS `@import` back into the `output`, `expect` or `contains` block that wrote it.
//!
//! Sass moves such an import to the start of the file. Left so, two blocks with different imports would
//! be equal. We find them in a second compile, in which our Sass library wraps each block that has no
//! selector in an at-rule. Inside an at-rule, an import stays where it is.
//!
//! An assertion's *claim* is the CSS of its blocks, as lists of nodes. Its number is the same in both compiles.

use std::collections::HashMap;

use super::compiles::{Compiles, FailedCompile};
use super::plan::Plan;
use crate::css::Node;
use crate::results::{CssClaim, Results};

/// The at-rule that wraps a block. See `unwrapped` in `sass/internal/_core.scss`.
const WRAPPER: &str = "@sass-true-rs-block";

/// Compiles the file again with each block wrapped in an at-rule, and returns the CSS. It runs the same tests as
/// `main_plan`, the instructions of the first compile.
pub fn compile_with_wrapped_blocks(
    compiler: &Compiles,
    main_plan: &Plan,
) -> Result<String, FailedCompile> {
    let plan = Plan {
        // This tells our Sass library to wrap the blocks.
        keeps_imports: true,
        ..main_plan.with_same_tests("find CSS imports")
    };
    Ok(compiler.compile_expecting_success(&plan)?.css)
}

/// Copies the imports of each block in `wrapped`, the results of the second compile, into the same block in `results`.
pub fn restore<'css>(results: &mut Results<'css>, mut wrapped: Results<'css>) {
    // An assertion's `id` is its number. Only an assertion about CSS has a claim.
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

/// Gives `block` its own imports back, at its start. `wrapped_block` is the same block from the second compile,
/// where those imports stand directly inside the wrapping at-rule.
fn restore_in_block<'css>(block: &mut Vec<Node<'css>>, wrapped_block: &[Node<'css>]) {
    const TOP_LEVEL: usize = 0;
    const INSIDE_WRAPPER: usize = 1;

    // Some Sass compilers leave an import where it was written, and the block must not get it twice.
    block.retain(|node| !node.is_import_at(TOP_LEVEL));

    let is_wrapper = |node: &Node| node.depth == TOP_LEVEL && node.text.trim_end() == WRAPPER;
    if wrapped_block.iter().any(is_wrapper) {
        let imports = wrapped_block
            .iter()
            .filter(|node| node.is_import_at(INSIDE_WRAPPER));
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
