//! The two CSS judges, applied to text that a caller supplies.

use serde::Serialize;

use super::diff::diff;
use super::failure::missing_details;
use super::text::{printable, syntax_error_message};
use crate::css::{Node, NodeKind, Spacing, layout, scan};
use crate::judge::Index;

const CONTEXT_LINES: usize = 3;

#[derive(Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Verdict {
    pub pass: bool,
    /// Why it failed, or else why its negation would.
    pub message: String,
    /// Whether the expectation holds no declaration, comment or at-rule statement.
    pub expects_nothing: bool,
}

pub fn css_equals(actual: &str, expected: &str, colour: bool) -> Result<Verdict, String> {
    let expected = nodes_of(expected, "expected")?;
    let actual_text = layout(&nodes_of(actual, "actual")?, Spacing::Uniform);
    let expected_text = layout(&expected, Spacing::Uniform);
    let pass = actual_text == expected_text;
    let message = if pass {
        format!("The CSS is equal to:\n{}\n", printable(&expected_text))
    } else {
        diff(&printable(&expected_text), &printable(&actual_text), colour)
    };
    Ok(Verdict { pass, message, expects_nothing: holds_nothing(&expected) })
}

pub fn css_contains(actual: &str, expected: &str) -> Result<Verdict, String> {
    let (actual, expected) = (nodes_of(actual, "actual")?, nodes_of(expected, "expected")?);
    let missing = Index::of(&actual).missing(&expected);
    let shown = |nodes| printable(&layout(nodes, Spacing::Uniform)).into_owned();
    let message = if missing.is_empty() {
        format!("The CSS contains:\n{}\n", shown(&expected))
    } else {
        format!("{}\nActual output:\n{}\n", missing_details(&missing), shown(&actual))
    };
    Ok(Verdict { pass: missing.is_empty(), message, expects_nothing: holds_nothing(&expected) })
}

fn holds_nothing(nodes: &[Node]) -> bool {
    nodes.iter().all(|node| matches!(node.kind, NodeKind::Open | NodeKind::Close))
}

/// Sass adds `@charset` to any output with non-ASCII text, so it is left out on both sides.
fn nodes_of<'css>(css: &'css str, side: &str) -> Result<Vec<Node<'css>>, String> {
    let mut nodes = scan(css).map_err(|error| {
        format!("The {side} CSS is malformed. {}", syntax_error_message(css, &error, CONTEXT_LINES))
    })?;
    nodes.retain(|node| !(node.kind == NodeKind::Statement && node.text.starts_with("@charset")));
    Ok(nodes)
}
