//! Tells CSS from text that only scans as CSS. No output has such text, so a negated check of it
//! could never fail.

use super::cursor::name_end;
use super::sheet::{Node, NodeKind, SyntaxError};

const NEED_A_BLOCK: &str =
    "media supports container font-face keyframes page property counter-style scope starting-style";

/// `output` shows which of the texts that could be a declaration, such as `a:hover`, are selectors.
pub fn check_expectation(expected: &[Node], output: &[Node]) -> Result<(), SyntaxError> {
    let is_selector = |text: &str| {
        output
            .iter()
            .any(|node| node.kind == NodeKind::Open && node.text.trim() == text)
    };
    for node in expected {
        let text = node.text.trim();
        let sought = match node.kind {
            NodeKind::Declaration
                if !is_declaration(text) || (node.depth == 0 && is_selector(text)) =>
            {
                "a declaration such as `color: red`, or a rule with its block"
            }
            NodeKind::Statement
                if NEED_A_BLOCK
                    .split(' ')
                    .any(|name| name == &text[1..name_end(text, 1)]) =>
            {
                "its block"
            }
            _ => continue,
        };
        return Err(SyntaxError {
            offset: node.offset,
            found: format!("`{text}` is not CSS"),
            sought,
        });
    }
    Ok(())
}

fn is_declaration(text: &str) -> bool {
    // Old browsers were picked out with such marks.
    let text = text.trim_start_matches(['*', '$']);
    let (name, rest) = text.split_at(name_end(text, 0));
    let value = rest.trim_start().strip_prefix(':');
    !name.is_empty()
        && value.is_some_and(|value| {
            name.starts_with("--") || !(value.is_empty() || value.starts_with(':'))
        })
}
