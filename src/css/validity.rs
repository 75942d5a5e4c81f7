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
/// `output` is the CSS that the test has produced. A text such as `a:hover` looks like a declaration, but it counts
/// as a selector without its block if `output` has a rule with that selector.
pub fn check_expectation(expected: &[Node], output: &[Node]) -> Result<(), SyntaxError> {
    for node in expected {
        if let Some(valid_form) = valid_form_if_invalid(node, output) {
            return Err(SyntaxError {
                offset: node.offset,
                found: format!("`{}` is not CSS", node.text.trim()),
                sought: valid_form,
            });
        }
    }
    Ok(())
}

/// Returns `None` if `node` is valid CSS. Otherwise it describes what should stand there, for an error message.
/// For example, `@media print;` gives "its block".
///
/// `output` is the CSS that the test has produced. It shows whether a text such as `a:hover` is meant as a selector.
fn valid_form_if_invalid(node: &Node, output: &[Node]) -> Option<&'static str> {
    let text = node.text.trim();
    match node.kind {
        NodeKind::Declaration => {
            let is_top_level = node.depth == 0;
            let is_selector_without_block = is_top_level && has_selector(output, text);
            if is_declaration(text) && !is_selector_without_block {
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
    // Hacks for old browsers put a mark before the name, as in `*zoom: 1`.
    let text = text.trim_start_matches(['*', '$']);
    let name_length = name_end(text, 0);
    let (name, after_name) = text.split_at(name_length);
    let Some(value) = after_name.trim_start().strip_prefix(':') else {
        return false;
    };
    let is_custom_property = name.starts_with("--");
    if is_custom_property {
        return true;
    }
    let is_pseudo_element = value.starts_with(':');
    !name.is_empty() && !value.is_empty() && !is_pseudo_element
}
