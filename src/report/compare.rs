//! Compares two texts of CSS for the matchers, by the same rules as `expect` and `contains` in Sass.

use serde::Serialize;

use super::changes::changes;
use super::excerpt::syntax_error_message;
use super::lines::first_lines;
use super::missing::missing_items;
use crate::css::{Node, NodeKind, Spacing, SyntaxError, check_expectation, is_same, layout, scan};
use crate::judge::Index;

/// How many lines of malformed CSS an error shows.
const CONTEXT_LINES: usize = 3;
/// How many lines of the expected CSS are shown when it matches.
const MAX_LINES_SHOWN: usize = 20;

/// Whether some CSS matches an expectation.
#[derive(Debug, Serialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct CssVerdict {
    pub pass: bool,
    /// Why the CSS does not match. If it does match, this is the message for a matcher with `.not`.
    pub message: String,
    /// Whether the expectation holds no declaration, comment or at-rule statement.
    pub expects_nothing: bool,
}

/// One of the two texts is not CSS. Each variant holds a message that shows the place.
#[derive(Debug, thiserror::Error)]
pub enum MalformedCss {
    #[error("The actual CSS is malformed. {0}")]
    Actual(String),
    #[error("The expected CSS is malformed. {0}")]
    Expected(String),
}

/// Judges whether the CSS in `actual` is the same as that in `expected`, apart from its layout.
///
/// A passing verdict has a message too, which a matcher with `.not` shows. A failure's message is a diff, in terminal
/// colours if `colour` is set.
pub fn css_equals(actual: &str, expected: &str, colour: bool) -> Result<CssVerdict, MalformedCss> {
    let ScannedPair { actual, expected } = ScannedPair::new(actual, expected)?;
    let actual_text = layout(&actual, Spacing::Uniform);
    let expected_text = layout(&expected, Spacing::Uniform);

    // `is_same` also ignores the spaces around a slash in a custom property, which differ between versions of Sass.
    let pass = actual_text == expected_text || is_same(&actual, &expected, Spacing::Uniform);
    let message = if pass {
        format!(
            "The CSS is equal to:\n{}",
            first_lines(&expected_text, MAX_LINES_SHOWN)
        )
    } else {
        changes(&expected_text, &actual_text, colour)
    };
    Ok(CssVerdict {
        pass,
        message,
        expects_nothing: has_only_empty_blocks(&expected),
    })
}

/// Judges whether the CSS in `actual` has every rule and declaration of the CSS in `expected`.
///
/// A passing verdict has a message too, which a matcher with `.not` shows. `colour` allows terminal colours in a
/// failure's message.
pub fn css_contains(
    actual: &str,
    expected: &str,
    colour: bool,
) -> Result<CssVerdict, MalformedCss> {
    let ScannedPair { actual, expected } = ScannedPair::new(actual, expected)?;
    // The rules and declarations of `expected` that `actual` lacks.
    let missing = Index::of(&actual).missing(&expected);

    let pass = missing.is_empty();
    let message = if pass {
        let expected_text = layout(&expected, Spacing::Uniform);
        format!(
            "The CSS contains:\n{}",
            first_lines(&expected_text, MAX_LINES_SHOWN)
        )
    } else {
        missing_items(&missing, colour)
    };
    Ok(CssVerdict {
        pass,
        message,
        expects_nothing: has_only_empty_blocks(&expected),
    })
}

/// Returns whether `nodes` are nothing but the openings and the ends of blocks, as in `a { b {} }`.
fn has_only_empty_blocks(nodes: &[Node]) -> bool {
    nodes
        .iter()
        .all(|node| matches!(node.kind, NodeKind::Open | NodeKind::Close))
}

/// The two texts of a comparison, as nodes of CSS.
struct ScannedPair<'css> {
    actual: Vec<Node<'css>>,
    expected: Vec<Node<'css>>,
}

impl<'css> ScannedPair<'css> {
    /// Scans both texts. The expectation, which a person has written, is also checked for typing mistakes.
    fn new(actual_css: &'css str, expected_css: &'css str) -> Result<Self, MalformedCss> {
        let in_actual = |error: SyntaxError| {
            MalformedCss::Actual(syntax_error_message(actual_css, &error, CONTEXT_LINES))
        };
        let in_expected = |error: SyntaxError| {
            MalformedCss::Expected(syntax_error_message(expected_css, &error, CONTEXT_LINES))
        };
        let actual = scan_without_charset(actual_css).map_err(in_actual)?;
        let expected = scan_without_charset(expected_css).map_err(in_expected)?;
        check_expectation(&expected, &actual).map_err(in_expected)?;
        Ok(Self { actual, expected })
    }
}

/// Scans `css`, and leaves out `@charset`, which Sass adds to any output with text beyond ASCII.
fn scan_without_charset(css: &str) -> Result<Vec<Node<'_>>, SyntaxError> {
    let is_charset =
        |node: &Node| node.kind == NodeKind::Statement && node.text.starts_with("@charset");
    let mut nodes = scan(css)?;
    nodes.retain(|node| !is_charset(node));
    Ok(nodes)
}
