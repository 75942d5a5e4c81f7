//! Sass moves a top-level CSS `@import` to the start of the file, out of the block that wrote it.
//! Left so, two blocks with different imports would be equal. They are put back from a compile in
//! which the library wraps each such block in an at-rule, where imports stay.

use std::collections::HashMap;

use crate::css::Node;
use crate::results::{CssClaim, Results};

/// See `unwrapped` in `sass/internal/_core.scss`.
const WRAPPER: &str = "@sass-true-rs-block";

pub fn restore<'css>(results: &mut Results<'css>, mut wrapped: Results<'css>) {
    let assertions = wrapped.assertions_mut();
    let mut twins: HashMap<_, _> = assertions
        .filter_map(|it| Some((it.id?, it.claim.take()?)))
        .collect();
    for assertion in results.assertions_mut() {
        let twin = assertion.id.and_then(|id| twins.get_mut(&id));
        let (Some(claim), Some(twin)) = (&mut assertion.claim, twin) else {
            continue;
        };
        for (block, twin) in blocks(claim).zip(blocks(twin)) {
            // An engine that leaves an import in its place would otherwise have it twice.
            block.retain(|node| !node.is_import_at(0));
            if twin
                .iter()
                .any(|node| node.depth == 0 && node.text.trim_end() == WRAPPER)
            {
                block.splice(
                    ..0,
                    twin.iter().filter(|node| node.is_import_at(1)).copied(),
                );
            }
        }
    }
}

fn blocks<'a, 'css>(
    claim: &'a mut CssClaim<'css>,
) -> impl Iterator<Item = &'a mut Vec<Node<'css>>> {
    [&mut claim.output]
        .into_iter()
        .chain(&mut claim.equals)
        .chain(&mut claim.contains)
}
