//! Decides a Sass test's `not-contains` and `not-contains-string` assertions: the output CSS must have none of what
//! they forbid.
//!
//! An *item* is a declaration, a comment, an at-rule without a block, or an empty block. A block's *prelude* is its
//! selector or at-rule. The *wrapper* is the selector `.test-output`, which our Sass library puts around a block
//! unless it has `$selector: false`.
//!
//! A check for absence would pass by mistake if it looked in the wrong place, so this search is more generous than
//! `contains`. One shared selector is enough, and the wrapper is ignored if only one of the two blocks has it.

use std::collections::HashMap;

use super::has_string;
use crate::css::{Node, NodeKind, node_text, with_tight_slashes};

/// The selector in which our Sass library wraps a block, unless it has `$selector: false`.
const WRAPPER: &str = ".test-output";

/// An item that a `not-contains` block forbids, and that the output has.
#[derive(Debug)]
pub struct Forbidden {
    /// The item as the output has it.
    pub in_output: PlacedItem,
    /// Where the item starts in the `not-contains` block.
    pub block_offset: usize,
}

/// An item, with the rules around it.
#[derive(Debug, Clone)]
pub struct PlacedItem {
    /// The selectors and at-rules around it, the outermost first.
    pub within: Vec<String>,
    /// The item in its normal spelling.
    pub text: String,
    /// Where it starts in the CSS.
    pub offset: usize,
}

/// Returns each item of the `not-contains` blocks that `output` has, in the order of the blocks.
pub fn find_forbidden(blocks: &[Vec<Node>], output: &[Node]) -> Vec<Forbidden> {
    // Items are looked up by their text. `with_tight_slashes` makes `--a: 1 / 2` and `--a: 1/2` the same text.
    let mut output_by_text: HashMap<String, Vec<PlacedItem>> = HashMap::new();
    for item in items_of(output) {
        let text = with_tight_slashes(&item.text);
        output_by_text.entry(text).or_default().push(item);
    }
    let is_output_wrapped = has_wrapper(output);

    let mut found = Vec::new();
    for block in blocks {
        let comparison = NestingComparison {
            ignores_wrapper: has_wrapper(block) != is_output_wrapped,
        };
        for item in items_of(block) {
            let text = with_tight_slashes(&item.text);
            let Some(same_text) = output_by_text.get(&text) else {
                continue;
            };
            // `within` lists the selectors and at-rules around an item.
            let has_matching_nesting =
                |other: &&PlacedItem| comparison.overlap(&item.within, &other.within);
            if let Some(in_output) = same_text.iter().find(has_matching_nesting) {
                found.push(Forbidden {
                    in_output: in_output.clone(),
                    block_offset: item.offset,
                });
            }
        }
    }
    found
}

/// Returns whether the output contains `text`, the argument of a `not-contains-string`.
///
/// We search both the `output` nodes as Sass printed them, and `layout`, which is the same CSS in our standard
/// format. The two can differ in spaces, quotes and the case of letters.
pub fn has_forbidden_string(output: &[Node], layout: &str, text: &str) -> bool {
    has_string(layout, text) || output.iter().any(|node| has_string(node.text, text))
}

/// Returns whether `nodes` hold nothing but comments and the style rules around them.
pub fn has_only_comments(nodes: &[Node]) -> bool {
    let items = items_of(nodes);
    items.iter().all(|item| item.text.starts_with("/*"))
}

/// Returns every item of `nodes` in order, each with the preludes of the blocks around it.
fn items_of(nodes: &[Node]) -> Vec<PlacedItem> {
    let mut items = Vec::new();
    let mut open_preludes = Vec::new();
    for (position, node) in nodes.iter().enumerate() {
        let text = node_text(node);
        let mut add_item = |text: String| {
            items.push(PlacedItem {
                within: open_preludes.clone(),
                text,
                offset: node.offset,
            });
        };
        match node.kind {
            NodeKind::Open => {
                let next = nodes.get(position + 1);
                let is_empty_block = next.is_some_and(|next| next.kind == NodeKind::Close);
                if is_empty_block {
                    add_item(format!("{text} {{}}"));
                }
                open_preludes.push(text);
            }
            NodeKind::Close => {
                open_preludes.pop();
            }
            _ => add_item(text),
        }
    }
    items
}

/// Returns whether any selector in `nodes` has our library's wrapper.
fn has_wrapper(nodes: &[Node]) -> bool {
    nodes
        .iter()
        .any(|node| node.kind == NodeKind::Open && node.text.contains(WRAPPER))
}

/// Compares the rules around a forbidden item with those around an item of the output.
struct NestingComparison {
    /// Whether only one side has the wrapper. No selector would then match, so it is left out.
    ignores_wrapper: bool,
}

impl NestingComparison {
    /// Returns whether a forbidden item and an item of the output are nested alike. Each argument lists the preludes
    /// around one of them, outermost first. At every level, they must be the same at-rule or share a selector.
    fn overlap(&self, forbidden: &[String], output: &[String]) -> bool {
        let mut pairs = forbidden.iter().zip(output);
        forbidden.len() == output.len()
            && pairs.all(|(forbidden, output)| self.preludes_overlap(forbidden, output))
    }

    /// Returns whether two preludes are the same at-rule, or are selector lists that share a selector.
    fn preludes_overlap(&self, forbidden: &str, output: &str) -> bool {
        if forbidden.starts_with('@') || output.starts_with('@') {
            return forbidden == output;
        }
        let output_selectors = self.selectors_of(output);
        // A selector is empty if it was the wrapper alone. It then stands for any selector.
        self.selectors_of(forbidden)
            .iter()
            .any(|selector| selector.is_empty() || output_selectors.contains(selector))
    }

    /// Returns each selector of a list, without the wrapper if that is to be ignored.
    /// `.test-output .a, .test-output` then gives `.a` and an empty string.
    fn selectors_of<'a>(&self, list: &'a str) -> Vec<&'a str> {
        let mut selectors = split_selectors(list);
        if self.ignores_wrapper {
            for selector in &mut selectors {
                *selector = selector.trim_start_matches(WRAPPER).trim_start();
            }
        }
        selectors
    }
}

/// Splits a selector list at its own commas: `a, :is(b, c)` gives `a` and `:is(b, c)`.
fn split_selectors(list: &str) -> Vec<&str> {
    let mut selectors = Vec::new();
    let mut start = 0;
    let mut depth = 0;
    let mut open_quote = None;
    let mut characters = list.char_indices();
    while let Some((offset, character)) = characters.next() {
        match character {
            '\\' => {
                // Skip the escaped character.
                characters.next();
            }
            _ if open_quote == Some(character) => open_quote = None,
            // Inside a string, brackets and commas mean nothing.
            _ if open_quote.is_some() => {}
            '"' | '\'' => open_quote = Some(character),
            '(' | '[' => depth += 1,
            ')' | ']' => depth -= 1,
            ',' if depth == 0 => {
                selectors.push(list[start..offset].trim());
                start = offset + 1;
            }
            _ => {}
        }
    }
    selectors.push(list[start..].trim());
    selectors
}
