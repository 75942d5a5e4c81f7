//! Detects an `@extend` inside `@media` whose target selector stands outside that `@media`.
//!
//! Sass refuses that, but the built-in compiler sasso notices it only within the entry file. So on request we rewrite
//! each `@extend .a` as `@at-root .<marker> { @extend .a !optional; mark: 1 }`, where the *marker* is a unique class.
//! In the CSS, the rule with `mark: 1` then shows where the `@extend` stood, and every other rule with
//! the marker in its selector is one that it has extended.

use std::collections::HashSet;

use super::position::line_start;
use crate::compile::{CompileError, ErrorKind, Syntax};
use crate::css::{self, NodeKind};
use crate::engines::resolve::Source;
use crate::scan::{StatementKind, scan_statements};

/// The start of a marker. A unique id follows it.
const MARKER_PREFIX: &str = ".sass-true-rs-extender-";
/// The declaration in the rule that holds a moved `@extend`.
const MARKER_DECLARATION: &str = "mark: 1";

/// Moves each `@extend` in a stylesheet into a rule with a marker of its own.
pub fn mark_extends(source: &mut Source) {
    // A stylesheet that we cannot scan is left as it is.
    let statements = scan_statements(&source.text, source.syntax).unwrap_or_default();
    // We go backwards, since a replacement shifts the offsets of all the statements after it.
    for statement in statements.iter().rev() {
        let StatementKind::Extend { target } = statement.kind(&source.text) else {
            continue;
        };
        let start = statement.head.start;
        let indentation = &source.text[line_start(&source.text, start)..start];
        let marker_rule = marker_rule(target.text, source.syntax, indentation);
        source
            .text
            .replace_range(statement.head.clone(), &marker_rule);
    }
}

/// Returns the rule that replaces an `@extend` of `target`.
/// `indentation` is that of the `@extend`, and matters only in the indented syntax.
fn marker_rule(target: &str, syntax: Syntax, indentation: &str) -> String {
    // This writes the interpolation `#{unique-id()}`, so that each run of the `@extend` gets a marker of its own.
    let selector = format!("@at-root {MARKER_PREFIX}#{{unique-id()}}");
    let extend = format!("@extend {} !optional", target.trim_end_matches("!optional"));
    if syntax == Syntax::Indented {
        // An `@extend` always stands in a block, so it is indented, and twice its indentation is deeper.
        let deeper = indentation.repeat(2);
        format!("{selector}\n{deeper}{extend}\n{deeper}{MARKER_DECLARATION}")
    } else {
        format!("{selector} {{ {extend}; {MARKER_DECLARATION} }}")
    }
}

/// Returns Sass's error if the CSS of marked stylesheets shows that an `@extend` inside `@media`
/// has reached a rule outside.
pub fn refuse_extend_across_media(css: &str) -> Result<(), CompileError> {
    // The markers of the `@extend` rules that stand inside `@media`.
    let mut written_inside_media = HashSet::new();
    // The markers that appear in a selector outside any `@media`.
    let mut reached_outside_media = HashSet::new();
    // The depth of the outermost `@media` rule that we are in.
    let mut media_depth = None;
    // The selector of the last rule that has opened inside `@media`.
    let mut selector_inside_media = "";
    for node in css::scan(css).unwrap_or_default() {
        let is_inside_media = media_depth.is_some();
        match node.kind {
            NodeKind::Open if node.text.starts_with("@media") => {
                media_depth.get_or_insert(node.depth);
            }
            NodeKind::Open if is_inside_media => selector_inside_media = node.text,
            NodeKind::Open => reached_outside_media.extend(marker_ids(node.text)),
            NodeKind::Declaration if is_inside_media && node.text == MARKER_DECLARATION => {
                written_inside_media.extend(marker_ids(selector_inside_media));
            }
            NodeKind::Close if media_depth == Some(node.depth) => media_depth = None,
            _ => {}
        }
    }
    // A marker in both sets belongs to an `@extend` inside `@media` that has extended a rule outside.
    if written_inside_media.is_disjoint(&reached_outside_media) {
        return Ok(());
    }
    Err(CompileError::new(
        ErrorKind::Sass,
        "You may not @extend selectors across media queries.",
    ))
}

/// Returns the unique id of each marker in a selector. A marker is `MARKER_PREFIX` followed by its id.
fn marker_ids(selector: &str) -> impl Iterator<Item = String> {
    // The first piece is the text before any marker.
    let texts_after_prefixes = selector.split(MARKER_PREFIX).skip(1);
    texts_after_prefixes.map(|after_prefix| {
        after_prefix
            .chars()
            .take_while(char::is_ascii_alphanumeric)
            .collect()
    })
}
