//! Tells CSS from text that only scans as CSS, such as a selector with no block.
//!
//! No output has such text, so a check that the output does *not* have it could never fail.

use super::cursor::name_end;
use super::sheet::{Node, NodeKind, SyntaxError};

/// The at-rules that are not valid without a block.
const RULES_WITH_BLOCK: &str =
    "media supports container font-face keyframes page property counter-style scope starting-style";

/// Checks that each node of an expectation is CSS, and returns an error for the first that is not.
///
/// A text such as `a:hover` could be a declaration or a selector. `output` is searched to tell which.
pub fn check_expectation(expected: &[Node], output: &[Node]) -> Result<(), SyntaxError> {
    for node in expected {
        if let Some(sought) = what_is_lacking(node, output) {
            return Err(SyntaxError {
                offset: node.offset,
                found: format!("`{}` is not CSS", node.text.trim()),
                sought,
            });
        }
    }
    Ok(())
}

/// Returns the words for what should stand in place of an invalid node, or `None` if it is valid.
fn what_is_lacking(node: &Node, output: &[Node]) -> Option<&'static str> {
    let text = node.text.trim();
    match node.kind {
        NodeKind::Declaration => {
            let is_bare_selector = node.depth == 0 && has_selector(output, text);
            if is_declaration(text) && !is_bare_selector {
                return None;
            }
            Some("a declaration such as `color: red`, or a rule with its block")
        }
        NodeKind::Statement if needs_block(text) => Some("its block"),
        _ => None,
    }
}

/// Returns whether some rule among `nodes` has exactly this selector.
fn has_selector(nodes: &[Node], selector: &str) -> bool {
    nodes
        .iter()
        .any(|node| node.kind == NodeKind::Open && node.text.trim() == selector)
}

/// Returns whether an at-rule, such as `@media print`, is not valid without a block.
fn needs_block(at_rule: &str) -> bool {
    let name = &at_rule[1..name_end(at_rule, 1)];
    RULES_WITH_BLOCK.split(' ').any(|listed| listed == name)
}

/// Returns whether `text` has the form `name: value`. Only a custom property may have no value.
fn is_declaration(text: &str) -> bool {
    // Hacks for old browsers put such marks before the name.
    let text = text.trim_start_matches(['*', '$']);
    let (name, rest) = text.split_at(name_end(text, 0));
    let Some(value) = rest.trim_start().strip_prefix(':') else {
        return false;
    };
    if name.starts_with("--") {
        return true;
    }
    let is_pseudo_element = value.starts_with(':');
    !name.is_empty() && !value.is_empty() && !is_pseudo_element
}
