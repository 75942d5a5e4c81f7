//! Writes the probed copy of a stylesheet, and the module that its probes use.
//!
//! A built-in engine counts for itself, through the host function. On Dart's binary that would take a
//! round trip for every statement that runs, so there a probe is Sass alone.

use std::fmt::Write;

use super::outline::{Outline, Site};
use crate::compile::{ASK_FUNCTION, Change, SIGNAL_PREFIX, Syntax};

/// Both the module's URL and its namespace.
pub const MODULE: &str = "sass-true-rs-probes";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Counting {
    /// For a compile with no error. On Dart Sass a probe counts in a variable, which the end of the entry signals.
    Totals,
    /// On Dart Sass each hit is a signal, while the library says that we are watching.
    Hits,
    /// On Dart Sass a probe's first hit in each test is a signal.
    Reach,
}

/// A variable may be set wherever any statement may stand.
fn probe(number: usize, counting: Counting, is_built_in: bool) -> String {
    match counting {
        _ if is_built_in => format!("$-{MODULE}: {ASK_FUNCTION}('{number}')"),
        Counting::Totals => format!("{MODULE}.$p{number}: {MODULE}.$p{number} + 1"),
        Counting::Reach => {
            let last = format!("{MODULE}.$p{number}");
            format!("{last}: {last} == {MODULE}.$test-id and {last} or {MODULE}.hit({number})")
        }
        Counting::Hits => {
            format!("{MODULE}.$last: {MODULE}.$is-watched and {MODULE}.hit({number})")
        }
    }
}

/// `probes` are those in use. The module at `state_url` is the library's, which knows what is running.
pub fn module(
    probes: impl Iterator<Item = usize>,
    counting: Counting,
    state_url: Option<String>,
) -> String {
    let hit = |value| {
        format!(
            "@function hit($number) {{ @debug '{SIGNAL_PREFIX}counts #{{$number}}:1'; @return {value}; }}"
        )
    };
    let (mut variables, mut totals) = (String::new(), String::new());
    for number in probes.filter(|_| counting != Counting::Hits) {
        let start = if counting == Counting::Reach { -1 } else { 0 };
        let _ = (
            writeln!(variables, "$p{number}: {start};"),
            write!(totals, "{number}:#{{$p{number}}} "),
        );
    }
    let state = state_url.map(|url| {
        format!("@forward \"{url}\" show $is-watched, $test-id; @use \"{url}\" as state")
    });
    let state = state.unwrap_or_else(|| "$is-watched: true".to_owned());
    match counting {
        Counting::Totals => {
            format!("{variables}@mixin finish {{ @debug '{SIGNAL_PREFIX}counts {totals}'; }}")
        }
        Counting::Hits => format!("{state}; $last: null; @mixin finish {{}} {}", hit("null")),
        Counting::Reach => format!(
            "{state}; {variables}@mixin finish {{}} {}",
            hit("state.$test-id")
        ),
    }
}

/// What a copy starts with, and what the entry's copy ends with.
pub fn opening_and_ending(syntax: Syntax) -> (String, String) {
    let end = if syntax == Syntax::Indented { "" } else { ";" };
    (
        format!("@use '{MODULE}'{end}\n"),
        format!("\n{end}@include {MODULE}.finish\n"),
    )
}

/// The probes are numbered from `first`.
pub fn insertions(
    outline: &Outline,
    first: usize,
    counting: Counting,
    is_built_in: bool,
) -> Vec<Change> {
    let mut needed: Vec<_> = outline.probes.iter().enumerate().collect();
    // Where several `@if`s end together, the innermost gets its `@else` first.
    needed.sort_by_key(|(_, site)| match **site {
        Site::InBlockOf(_) => (0, 0),
        Site::InElseAfter(statement) => (1, usize::MAX - statement),
        Site::Before(_) => (2, 0),
    });
    needed
        .into_iter()
        .map(|(index, it)| insertion(outline, *it, &probe(first + index, counting, is_built_in)))
        .collect()
}

/// So that `statement` runs just before the one with that number. Not all can have one.
pub fn before(outline: &Outline, number: usize, statement: &str) -> Option<Change> {
    let site = Site::Before(number);
    outline
        .probes
        .contains(&site)
        .then(|| insertion(outline, site, statement))
}

fn insertion(outline: &Outline, site: Site, statement: &str) -> Change {
    let write = if outline.syntax == Syntax::Indented {
        in_indented
    } else {
        in_scss
    };
    let (at, text) = write(outline, site, statement);
    (at..at, text)
}

fn line_before(text: &str, at: usize) -> &str {
    text[..at].rsplit('\n').next().unwrap_or_default()
}

fn in_scss(Outline { text, scanned, .. }: &Outline, site: Site, probe: &str) -> (usize, String) {
    match site {
        Site::InBlockOf(index) => (
            scanned[index].block_start.unwrap_or_default(),
            format!("{probe};"),
        ),
        Site::InElseAfter(index) => (scanned[index].end, format!(" @else {{{probe}}}")),
        Site::Before(index) => {
            let head = scanned[index].head.clone();
            // Sass indents the lines of a custom property by its column, which must stay as it is.
            let has_lines =
                text[head.clone()].starts_with("--") && text[head.clone()].contains('\n');
            let column = if has_lines {
                format!(
                    "\n{}",
                    " ".repeat(line_before(text, head.start).chars().count())
                )
            } else {
                String::new()
            };
            (head.start, format!("{probe};{column}"))
        }
    }
}

fn in_indented(
    Outline { text, scanned, .. }: &Outline,
    site: Site,
    probe: &str,
) -> (usize, String) {
    let (Site::Before(index) | Site::InBlockOf(index) | Site::InElseAfter(index)) = site;
    let statement = &scanned[index];
    let indent = line_before(text, statement.head.start);
    // A file may be indented with tabs or with spaces, but not with both.
    let first_indented = || {
        text.lines()
            .find(|line| line.starts_with([' ', '\t']) && !line.trim_ascii().is_empty())
    };
    let deeper = || {
        format!(
            "{indent}{}",
            first_indented().map_or(" ", |line| &line[..1])
        )
    };
    match site {
        Site::Before(_) => (statement.head.start, format!("{probe}\n{indent}")),
        Site::InElseAfter(_) => (
            after_comments(text, statement.end, indent),
            format!("\n{indent}@else\n{}{probe}", deeper()),
        ),
        Site::InBlockOf(_) => {
            let start = statement.block_start.unwrap_or_default();
            let next = line_before(text, text.len() - text[start..].trim_ascii_start().len());
            let has_children = next.len() > indent.len() && next.trim_ascii().is_empty();
            (
                start,
                format!(
                    "\n{}{probe}",
                    if has_children {
                        next.to_owned()
                    } else {
                        deeper()
                    }
                ),
            )
        }
    }
}

/// A block may end in comments, which are no statements.
fn after_comments(text: &str, end: usize, indent: &str) -> usize {
    let is_inside = |line: &&str| {
        line.trim_ascii().is_empty() || line.len() - line.trim_ascii_start().len() > indent.len()
    };
    end + text[end..]
        .split('\n')
        .skip(1)
        .take_while(is_inside)
        .map(|line| line.len() + 1)
        .sum::<usize>()
}
