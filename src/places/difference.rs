//! Finds the first place where a failed `expect` or `contains` differs from the output.

use std::ops::Range;

use crate::css::{Node, NodeKind, node_text};
use crate::judge::Index;
use crate::report::runs;
use crate::results::{Assertion, AssertionKind};

/// How many nodes of CSS we offer from each part. The first may have no known line, and then the next serves.
const CANDIDATES: usize = 3;

/// Where the expected CSS and the output of a failed assertion first differ.
#[derive(Default)]
pub struct FirstDifference<'a, 'css> {
    /// The nodes of the expected CSS to point at, the best first: those that differ, and then those around them.
    pub expected: Vec<&'a Node<'css>>,
    /// The nodes of the output to point at, the best first.
    pub received: Vec<&'a Node<'css>>,
    /// A text for each difference in the whole assertion. It serves only to tell whether two assertions fail alike.
    pub changes: Vec<String>,
}

impl<'a, 'css> FirstDifference<'a, 'css> {
    /// Compares the CSS of an `expect` or a `contains`. Returns `None` for any other assertion, or if nothing differs.
    pub fn of(assertion: &'a Assertion<'css>) -> Option<Self> {
        let claim = assertion.claim.as_ref()?;
        match assertion.kind {
            Some(AssertionKind::Contains) => Self::of_contains(&claim.contains, &claim.output),
            Some(AssertionKind::Expect) => Self::of_expect(claim.equals.as_ref()?, &claim.output),
            _ => None,
        }
    }

    /// Finds the first item of the `contains` blocks that `output` lacks.
    fn of_contains(blocks: &'a [Vec<Node<'css>>], output: &'a [Node<'css>]) -> Option<Self> {
        let index = Index::of(output);
        let missing: Vec<_> = blocks
            .iter()
            .flat_map(|block| index.missing(block))
            .collect();
        let first = missing.first()?;

        let is_missing_node = |node: &&Node| node.offset == first.offset;
        // We point into the output only if exactly one declaration there gives the property another value.
        let is_only_other_value = |node: &&Node| first.other_value_offsets == [node.offset];
        Some(Self {
            expected: blocks.iter().flatten().filter(is_missing_node).collect(),
            received: output.iter().filter(is_only_other_value).collect(),
            changes: missing
                .iter()
                .map(|lack| format!("{} {:?}", lack.item, lack.instead))
                .collect(),
        })
    }

    /// Finds the first stretch in which `expected` and `output` differ, by a diff of their nodes.
    fn of_expect(expected: &'a [Node<'css>], output: &'a [Node<'css>]) -> Option<Self> {
        let expected_texts: Vec<String> = expected.iter().map(node_text).collect();
        let output_texts: Vec<String> = output.iter().map(node_text).collect();
        let mut changed = runs(&as_lines(&expected_texts), &as_lines(&output_texts));
        changed.retain(|run| run.is_change);
        let first = changed.first()?;

        let received = output[first.new.clone()].iter().filter(has_own_line);
        let mut changes = Vec::new();
        for run in &changed {
            let removed = &expected_texts[run.old.clone()];
            let added = &output_texts[run.new.clone()];
            changes.push(format!("{removed:?} {added:?}"));
        }
        Some(Self {
            expected: nodes_in_and_around(expected, first.old.clone()),
            received: received.take(CANDIDATES).collect(),
            changes,
        })
    }
}

/// Borrows each text, as the diff takes them.
fn as_lines(texts: &[String]) -> Vec<&str> {
    texts.iter().map(String::as_str).collect()
}

/// Returns the first few `nodes` in `range`, then the nearest few before it, and then the nearest few after it.
fn nodes_in_and_around<'a, 'css>(
    nodes: &'a [Node<'css>],
    range: Range<usize>,
) -> Vec<&'a Node<'css>> {
    let before = nodes[..range.start].iter().rev().take(CANDIDATES);
    let after = nodes[range.end..].iter().take(CANDIDATES);
    let inside = nodes[range].iter().take(CANDIDATES);
    let nearest_first = inside.chain(before).chain(after);
    nearest_first.filter(has_own_line).collect()
}

/// Returns whether a source map can give the Sass line of `node`. It has none for a closing brace.
fn has_own_line(node: &&Node) -> bool {
    node.kind != NodeKind::Close
}
