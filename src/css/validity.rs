//! Checks that the CSS which a test expects is really CSS, and not text that only scans as such, like a selector with
//! no block. No compiled output has such text, so an assertion that the output does *not* contain it could never
//! fail.
//!
//! A node is a declaration, a comment, an at-rule without a block (`Statement`), the text before a `{` (`Open`), or a
//! `}`.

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
        if let Some(sought) = valid_form_if_invalid(node, output) {
            return Err(SyntaxError {
                offset: node.offset,
                found: format!("`{}` is not CSS", node.text.trim()),
                sought,
            });
        }
    }
    Ok(())
}

/// If `node` is not valid CSS, returns the words by which an error says what was expected. Returns `None` if it is
/// valid.
///
/// `output` is the CSS that the test has produced. It shows whether a text such as `a:hover` is meant as a selector.
fn valid_form_if_invalid(node: &Node, output: &[Node]) -> Option<&'static str> {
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
    let name_start = "@".len();
    let name = &at_rule[name_start..name_end(at_rule, name_start)];
    RULES_WITH_BLOCK.split(' ').any(|listed| listed == name)
}

/// Returns whether `text` has the form `name: value`. Only a custom property may have no value, and `a::before` is a
/// selector.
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
