//! The two CSS judges, applied to text that a caller supplies.

use serde::Serialize;

use super::changes::changes;
use super::lines::first_lines;
use super::missing::missing_items;
use super::text::syntax_error_message;
use crate::css::{Node, NodeKind, Spacing, SyntaxError, check_expectation, is_same, layout, scan};
use crate::judge::Index;

const CONTEXT_LINES: usize = 3;
const MOST_LINES: usize = 20;

#[derive(Debug, Serialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS), ts(rename = "CssVerdict"))]
pub struct Verdict {
    pub pass: bool,
    /// Why it failed, or else why its negation would.
    pub message: String,
    /// Whether the expectation holds no declaration, comment or at-rule statement.
    pub expects_nothing: bool,
}

pub fn css_equals(actual: &str, expected: &str, colour: bool) -> Result<Verdict, String> {
    let (actual, expected) = both_sides(actual, expected)?;
    let actual_text = layout(&actual, Spacing::Uniform);
    let expected_text = layout(&expected, Spacing::Uniform);
    let pass = actual_text == expected_text || is_same(&actual, &expected, Spacing::Uniform);
    let message = if pass {
        format!(
            "The CSS is equal to:\n{}",
            first_lines(&expected_text, MOST_LINES)
        )
    } else {
        changes(&expected_text, &actual_text, colour)
    };
    Ok(Verdict {
        pass,
        message,
        expects_nothing: holds_nothing(&expected),
    })
}

pub fn css_contains(actual: &str, expected: &str, colour: bool) -> Result<Verdict, String> {
    let (actual, expected) = both_sides(actual, expected)?;
    let missing = Index::of(&actual).missing(&expected);
    let message = if missing.is_empty() {
        format!(
            "The CSS contains:\n{}",
            first_lines(&layout(&expected, Spacing::Uniform), MOST_LINES)
        )
    } else {
        missing_items(&missing, colour)
    };
    Ok(Verdict {
        pass: missing.is_empty(),
        message,
        expects_nothing: holds_nothing(&expected),
    })
}

fn holds_nothing(nodes: &[Node]) -> bool {
    nodes
        .iter()
        .all(|node| matches!(node.kind, NodeKind::Open | NodeKind::Close))
}

fn both_sides<'css>(
    actual: &'css str,
    expected: &'css str,
) -> Result<(Vec<Node<'css>>, Vec<Node<'css>>), String> {
    let sides = (nodes_of(actual, "actual")?, nodes_of(expected, "expected")?);
    check_expectation(&sides.1, &sides.0)
        .map_err(|error| malformed(expected, "expected", &error))?;
    Ok(sides)
}

fn malformed(css: &str, side: &str, error: &SyntaxError) -> String {
    format!(
        "The {side} CSS is malformed. {}",
        syntax_error_message(css, error, CONTEXT_LINES)
    )
}

/// Sass adds `@charset` to any output with non-ASCII text, so it is left out on both sides.
fn nodes_of<'css>(css: &'css str, side: &str) -> Result<Vec<Node<'css>>, String> {
    let mut nodes = scan(css).map_err(|error| malformed(css, side, &error))?;
    nodes.retain(|node| !(node.kind == NodeKind::Statement && node.text.starts_with("@charset")));
    Ok(nodes)
}
