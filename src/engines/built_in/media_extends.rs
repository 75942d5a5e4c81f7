//! Sass refuses an `@extend` in `@media` of a selector outside it. sasso sees that only within the
//! entry file. So where a plan asks, each `@extend` is given a selector of its
//! own, and the CSS shows where it stood and what it reached.

use std::collections::HashSet;

use crate::compile::{CompileError, Syntax};
use crate::css::{NodeKind, scan as scan_css};
use crate::engines::resolve::Source;
use crate::scan::scan;

const MARK: &str = ".sass-true-rs-extender-";

pub fn mark(source: &mut Source) {
    let text = &mut source.text;
    for statement in scan(text, source.syntax).unwrap_or_default().iter().rev() {
        let ("extend", target) = statement.rule(text) else {
            continue;
        };
        let extend = format!("@extend {} !optional", target.trim_end_matches("!optional"));
        let selector = format!("@at-root {MARK}#{{unique-id()}}");
        let marked = if source.syntax == Syntax::Indented {
            let indent = text[..statement.head.start]
                .rsplit('\n')
                .next()
                .unwrap_or_default();
            format!("{selector}\n{indent}{indent}{extend}\n{indent}{indent}mark: 1")
        } else {
            format!("{selector} {{ {extend}; mark: 1 }}")
        };
        text.replace_range(statement.head.clone(), &marked);
    }
}

pub fn check(css: String) -> Result<String, CompileError> {
    let (mut inside, mut outside) = (HashSet::new(), HashSet::new());
    let (mut media_depth, mut selector) = (None, "");
    let marks = |selector: &str| -> Vec<String> {
        let ids = selector.split(MARK).skip(1);
        ids.map(|id| id.chars().take_while(char::is_ascii_alphanumeric).collect())
            .collect()
    };
    for node in scan_css(&css).unwrap_or_default() {
        match node.kind {
            NodeKind::Open if node.text.starts_with("@media") => {
                media_depth = media_depth.or(Some(node.depth))
            }
            NodeKind::Open if media_depth.is_none() => outside.extend(marks(node.text)),
            NodeKind::Open => selector = node.text,
            NodeKind::Declaration if media_depth.is_some() && node.text == "mark: 1" => {
                inside.extend(marks(selector))
            }
            NodeKind::Close if media_depth == Some(node.depth) => media_depth = None,
            _ => {}
        }
    }
    if inside.is_disjoint(&outside) {
        return Ok(css);
    }
    Err(CompileError {
        message: "You may not @extend selectors across media queries.".to_owned(),
        ..CompileError::default()
    })
}
