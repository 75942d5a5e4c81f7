//! Finds where the CSS of a failed `expect`, `contains` or `not-contains` assertion first differs from the actual
//! output, so that the failure message can point at the Sass behind it.
//!
//! An assertion's `claim` holds the CSS of its `output` block and of its expectations. A *node* is one piece of that
//! CSS: a declaration, a comment, or the opening or the end of a block. It is identified by its byte offset. We
//! return a few candidate nodes, and the caller shows the first whose line of Sass it can find. The *fingerprint*
//! lists all the differences, to tell whether two assertions fail in the same way.

use std::ops::Range;

use crate::css::{Node, NodeKind, node_text};
use crate::judge::{Index, find_forbidden};
use crate::report::runs;
use crate::results::{Assertion, AssertionKind};

/// How many nodes of CSS we offer from each part. The first may have no known line, and then the next serves.
const MOST_CANDIDATE_NODES: usize = 3;

/// Where the expected CSS and the output of a failed assertion first differ.
#[derive(Default)]
pub struct FirstDifference<'a, 'css> {
    /// The nodes of the expected CSS to point at, the best first: those that differ, and then those around them.
    pub expected: Vec<&'a Node<'css>>,
    /// The nodes of the output to point at, the best first.
    pub received: Vec<&'a Node<'css>>,
    /// A text for each difference in the whole assertion. It serves only to tell whether two assertions fail alike.
    pub fingerprint: Vec<String>,
}

impl<'a, 'css> FirstDifference<'a, 'css> {
    /// Compares the CSS of an `expect`, a `contains` or a `not-contains`.
    /// Returns `None` for any other assertion, or if nothing differs.
    pub fn of(assertion: &'a Assertion<'css>) -> Option<Self> {
        let claim = assertion.claim.as_ref()?;
        match assertion.kind {
            Some(AssertionKind::Contains) => Self::of_contains(&claim.contains, &claim.output),
            Some(AssertionKind::Expect) => Self::of_expect(claim.equals.as_ref()?, &claim.output),
            Some(AssertionKind::NotContains) => {
                Self::of_not_contains(&claim.not_contains, &claim.output)
            }
            _ => None,
        }
    }

    /// Compares the `contains` blocks of an assertion with its `output`. Returns `None` if nothing is missing.
    ///
    /// Take `contains { top: 0; left: 0; }` and the output `top: 1px`. The result points at the first missing item:
    /// `expected` is `top: 0`, and `received` is `top: 1px`. Its `fingerprint` has a text for both missing items.
    fn of_contains(blocks: &'a [Vec<Node<'css>>], output: &'a [Node<'css>]) -> Option<Self> {
        let output_index = Index::of(output);
        let mut missing_items = Vec::new();
        for block in blocks {
            missing_items.extend(output_index.missing(block));
        }
        let first_missing = missing_items.first()?;

        let expected = node_at_offset(blocks.iter().flatten(), first_missing.offset);
        // We point into the output only if exactly one declaration there gives the property another value.
        let received = match first_missing.other_value_offsets[..] {
            [offset] => node_at_offset(output.iter(), offset),
            _ => None,
        };

        let mut fingerprint = Vec::new();
        for missing in &missing_items {
            // `instead` is what the output has in the place of the missing item.
            fingerprint.push(format!("{} {:?}", missing.item, missing.instead));
        }
        Some(Self {
            expected: Vec::from_iter(expected),
            received: Vec::from_iter(received),
            fingerprint,
        })
    }

    /// Finds the first item of `output` that a `not-contains` block forbids. Returns `None` if there is none.
    ///
    /// In the result, `expected` is the item's node in `blocks`, and `received` is its node in `output`.
    /// The `fingerprint` has a text for every forbidden item that the output has.
    fn of_not_contains(blocks: &'a [Vec<Node<'css>>], output: &'a [Node<'css>]) -> Option<Self> {
        let found = find_forbidden(blocks, output);
        let first = found.first()?;

        let is_forbidden_node = |node: &&Node| node.offset == first.block_offset;
        let is_found_node = |node: &&Node| node.offset == first.in_output.offset;
        Some(Self {
            expected: blocks.iter().flatten().filter(is_forbidden_node).collect(),
            received: output.iter().filter(is_found_node).collect(),
            fingerprint: found
                .iter()
                .map(|forbidden| format!("not {}", forbidden.in_output.text))
                .collect(),
        })
    }

    /// Compares the `expected` CSS of an `expect` with the `output`. Returns `None` if they are the same.
    ///
    /// Say `a { top: 0; }` is expected, and the output is `a { top: 1px; }`. The result's `expected` nodes are then
    /// `top: 0` and its neighbour `a {`, and its `received` node is `top: 1px`. Both describe only the first
    /// difference, while the `fingerprint` has a text for every difference.
    fn of_expect(expected: &'a [Node<'css>], output: &'a [Node<'css>]) -> Option<Self> {
        let expected_texts: Vec<String> = expected.iter().map(node_text).collect();
        let output_texts: Vec<String> = output.iter().map(node_text).collect();
        let differences = find_differences(&expected_texts, &output_texts);
        let first = differences.first()?;

        let mut fingerprint = Vec::new();
        for difference in &differences {
            let expected_part = &expected_texts[difference.in_expected.clone()];
            let output_part = &output_texts[difference.in_output.clone()];
            fingerprint.push(format!("{expected_part:?} {output_part:?}"));
        }

        // A source map has no line of Sass for a closing brace, so such nodes are no use as candidates.
        let differing_output = output[first.in_output.clone()]
            .iter()
            .filter(can_be_in_source_map);
        Some(Self {
            expected: nodes_in_and_around(expected, first.in_expected.clone()),
            received: differing_output.take(MOST_CANDIDATE_NODES).collect(),
            fingerprint,
        })
    }
}

/// A stretch of expected nodes, and the stretch of the output that stands in its place. Both are ranges of indexes.
struct Difference {
    in_expected: Range<usize>,
    in_output: Range<usize>,
}

/// Returns each stretch in which the texts of the `expected` nodes and those of the `output` differ, in order.
fn find_differences(expected: &[String], output: &[String]) -> Vec<Difference> {
    // The diff splits both lists into stretches, each of which is either equal or changed.
    let stretches = runs(&as_str_slices(expected), &as_str_slices(output));
    let mut differences = Vec::new();
    for stretch in stretches {
        if stretch.is_change {
            differences.push(Difference {
                in_expected: stretch.old,
                in_output: stretch.new,
            });
        }
    }
    differences
}

/// Returns the one of `nodes` that starts at `offset` in the CSS.
fn node_at_offset<'a, 'css>(
    mut nodes: impl Iterator<Item = &'a Node<'css>>,
    offset: usize,
) -> Option<&'a Node<'css>> {
    nodes.find(|node| node.offset == offset)
}

/// Borrows each of `texts` as a `&str`, which is the form that the diff algorithm takes.
fn as_str_slices(texts: &[String]) -> Vec<&str> {
    texts.iter().map(String::as_str).collect()
}

/// Returns the nodes to point at for a difference in `range`, the best first: the first few in the range, the nearest
/// few before it, and the nearest few after it.
///
/// The neighbours matter if the range is empty, as it is when the output has something that was not expected.
fn nodes_in_and_around<'a, 'css>(
    nodes: &'a [Node<'css>],
    range: Range<usize>,
) -> Vec<&'a Node<'css>> {
    let before = nodes[..range.start].iter().rev().take(MOST_CANDIDATE_NODES);
    let after = nodes[range.end..].iter().take(MOST_CANDIDATE_NODES);
    let inside = nodes[range].iter().take(MOST_CANDIDATE_NODES);
    let nearest_first = inside.chain(before).chain(after);
    // This drops the closing braces, for which a source map has no line of Sass.
    nearest_first.filter(can_be_in_source_map).collect()
}

/// Returns whether a source map can give the Sass line of `node`. It has none for a closing brace.
fn can_be_in_source_map(node: &&Node) -> bool {
    node.kind != NodeKind::Close
}
