//! Checks that a Sass compile with coverage probes has done the same as the original compile without them.
//!
//! A *probe* is a statement that we insert into a temporary copy of a stylesheet, to count how often the code there
//! runs. The counts can be trusted only if the probes have changed nothing else.

use std::path::Path;

use super::compiles::FailedCompile;
use crate::compile::{Outcome, Request};
use crate::css::{Node, NodeKind, scan};
use crate::engines::resolve::read_source;

/// Why the counts of a compile with probes cannot be used.
#[derive(Debug, thiserror::Error)]
pub enum ProbeFailure {
    #[error("With probes, the compile failed: {first_line}")]
    Error { first_line: String },
    #[error("With probes, the compile failed: It did not raise its error.")]
    MissingError,
    #[error("With probes, the compile failed: It wrote other CSS.")]
    OtherCss,
}

impl From<FailedCompile> for ProbeFailure {
    /// Says how a compile with probes has ended differently from the original compile.
    ///
    /// If `outcome` has an error, the probes have caused that error. If it has none, the probes have hidden an error
    /// that the original raises.
    fn from(outcome: FailedCompile) -> Self {
        match first_line_of_error(&outcome) {
            Some(line) => Self::Error {
                first_line: line.to_owned(),
            },
            None => Self::MissingError,
        }
    }
}

/// Returns the first line of the message of a compile's error, or `None` if it had no error.
pub fn first_line_of_error(outcome: &Outcome) -> Option<&str> {
    outcome.error.as_ref()?.message.lines().next()
}

/// Checks that the compile with probes has written the same CSS as the original compile.
///
/// A difference is accepted if the stylesheets write different CSS on every compile anyway. To find that out, this
/// looks for random functions in the entry of `request` and in the `loaded` files, and may call
/// `compile_original_again`.
pub fn check_same_css(
    original_css: &str,
    probed_css: &str,
    request: &Request,
    loaded: &[String],
    compile_original_again: impl FnOnce() -> String,
) -> Result<(), ProbeFailure> {
    if is_same_css(original_css, probed_css) {
        return Ok(());
    }
    let varies_anyway =
        may_be_random(request, loaded) || !is_same_css(original_css, &compile_original_again());
    if varies_anyway {
        return Ok(());
    }
    Err(ProbeFailure::OtherCss)
}

/// Returns whether two texts are the same CSS, ignoring white space, the user's comments and the order of `@import`
/// rules. The `@use` rule that probes need can move those comments and imports.
fn is_same_css(one: &str, other: &str) -> bool {
    if one == other {
        return true;
    }
    match (ComparableCss::of(one), ComparableCss::of(other)) {
        (Some(one), Some(other)) => one == other,
        // CSS that cannot be parsed is the same only as the identical text.
        _ => false,
    }
}

/// CSS without its white space, the user's comments and the order of its imports.
/// A probe's `@use` changes where Sass puts a module's opening comments and CSS imports.
#[derive(Default, PartialEq)]
struct ComparableCss<'css> {
    sorted_imports: Vec<&'css str>,
    /// The words of everything else, in order.
    words: Vec<&'css str>,
}

impl<'css> ComparableCss<'css> {
    /// Reduces `css` to the parts that are compared: its top-level `@import` rules, sorted, and the words of all else.
    /// Returns `None` if it cannot be parsed.
    ///
    /// The probes can move imports and the user's comments, so those comments are dropped. The comments that hold test
    /// results are kept.
    fn of(css: &'css str) -> Option<Self> {
        const TOP_LEVEL_DEPTH: usize = 0;

        let mut comparable = Self::default();
        for node in scan(css).ok()? {
            let is_top_level_import = node.is_import_at(TOP_LEVEL_DEPTH);
            if is_top_level_import {
                comparable.sorted_imports.push(node.text);
            } else if !is_users_comment(&node) {
                comparable.words.extend(node.text.split_ascii_whitespace());
            }
        }
        comparable.sorted_imports.sort_unstable();
        Some(comparable)
    }
}

/// Returns whether `node` is a comment that holds no test result. Our Sass library ends each of its own with `␛`.
fn is_users_comment(node: &Node) -> bool {
    node.kind == NodeKind::Comment && !node.text.contains('␛')
}

/// Returns whether the entry, or any of the `loaded` stylesheets, mentions a function with a random result.
///
/// This searches the text for `random` and `unique-id`, so a mention in a comment counts too.
pub fn may_be_random(request: &Request, loaded: &[String]) -> bool {
    let mentions_random = |text: &str| {
        ["random", "unique-id", "unique_id"]
            .iter()
            .any(|name| text.contains(name))
    };
    if request.entry.source.as_deref().is_some_and(mentions_random) {
        return true;
    }
    loaded
        .iter()
        .any(|origin| read_source(Path::new(origin)).is_ok_and(|text| mentions_random(&text)))
}
