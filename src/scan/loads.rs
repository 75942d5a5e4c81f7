//! Finds the URLs that a stylesheet loads, by reading its text without running it.
//!
//! The result decides which tests a changed file affects. So in doubt a URL is listed: one that is not
//! really loaded only runs a test that need not run.

use super::lists::{quoted_strings, split_arguments};
use super::names::{is_loading_member, name_length};
use super::{Excerpt, Statement, StatementKind, scan_statements};
use crate::compile::Syntax;

/// One URL that a stylesheet may load.
pub struct Load {
    /// The URL without its quotes. If a part of it is computed, that part starts at a `#{`.
    pub url: String,
    /// Whether an `@import` loads it, so that Sass prefers an `.import.scss` file.
    pub from_import: bool,
    /// Whether it is loaded whenever the stylesheet is, and not only if some block runs.
    pub is_sure: bool,
}

/// Returns the URLs that a stylesheet may load, except for Sass's own `sass:` modules.
/// They come from its `@use`, `@forward` and `@import` rules, and from calls such as `meta.load-css()`.
pub fn loads(text: &str, syntax: Syntax) -> Vec<Load> {
    let mut loads = match scan_statements(text, syntax) {
        Ok(statements) => loads_in_rules(text, &statements),
        Err(_unclosed) => loads_line_by_line(text, syntax),
    };
    for url in urls_in_calls(text) {
        loads.push(Load {
            url,
            from_import: false,
            // We cannot tell whether a call ever runs.
            is_sure: false,
        });
    }
    loads.retain(|load| !load.url.starts_with("sass:"));
    loads
}

/// Returns what the rules of a stylesheet load, when an unclosed block or string keeps it from being scanned whole.
/// Each line is scanned alone, so that the mistake hides no rule on another line.
fn loads_line_by_line(text: &str, syntax: Syntax) -> Vec<Load> {
    let mut loads = Vec::new();
    for line in text.lines() {
        // A line that cannot be scanned alone, such as `a {`, is skipped.
        let statements = scan_statements(line, syntax).unwrap_or_default();
        loads.extend(loads_in_rules(line, &statements));
    }
    loads
}

/// Returns what the `@use`, `@forward` and `@import` rules among `statements` load.
fn loads_in_rules(text: &str, statements: &[Statement]) -> Vec<Load> {
    let mut loads = Vec::new();
    for statement in statements {
        let kind = statement.kind(text);
        let urls = match kind {
            StatementKind::Use(rule) => Vec::from_iter(rule.url()),
            StatementKind::Forward(rule) => Vec::from_iter(rule.url()),
            StatementKind::Import(rule) => rule.urls(),
            _ => continue,
        };
        for url in urls {
            loads.push(Load {
                url,
                from_import: matches!(kind, StatementKind::Import(_)),
                // A top-level rule always runs. One inside a block may not.
                is_sure: statement.parent.is_none(),
            });
        }
    }
    loads
}

/// Returns the URLs that calls of `meta.load-css()` and `meta.load()` may load, under any namespace.
///
/// If a URL is wholly computed, as in `meta.load-css($theme)`, every path-like string in `text` is listed too.
fn urls_in_calls(text: &str) -> Vec<String> {
    let mut urls = Vec::new();
    let mut has_unknown_url = false;
    for expression in url_expressions(text) {
        let is_concatenation = expression.contains('+');
        let first_quoted_string = quoted_strings(expression).into_iter().next();
        match first_quoted_string {
            // `'themes/' + $name` gives `themes/#{`, where `#{` marks the start of the computed part.
            Some(known_start) if is_concatenation => urls.push(known_start + "#{"),
            Some(url) => urls.push(url),
            // The URL comes from a variable or a function call.
            None if expression.contains(['$', '(']) => has_unknown_url = true,
            // The URL is an unquoted string.
            None => urls.push(expression.to_owned()),
        }
    }
    if has_unknown_url {
        // Any string in the file may be the value of the variable or the function that gives the URL.
        let strings = text
            .split(['"', '\''])
            .filter(|piece| looks_like_path(piece));
        urls.extend(strings.map(str::to_owned));
    }
    urls
}

/// Returns the expression for the URL in each call of `load()` or `load-css()`.
/// It searches the plain text, so that it finds a call in any expression, and even in a comment.
fn url_expressions(text: &str) -> Vec<&str> {
    let is_in_name =
        |character: char| character.is_alphanumeric() || matches!(character, '-' | '_');
    let mut expressions = Vec::new();
    for (start, _) in text.match_indices("load") {
        // Take the whole name that starts here, and skip any such as `preload` or `loader`.
        let from_name = &text[start..];
        let (name, after_name) = from_name.split_at(name_length(from_name));
        let is_end_of_longer_name = text[..start].ends_with(is_in_name);
        if is_end_of_longer_name || !is_loading_member(name) {
            continue;
        }
        let arguments = split_arguments(Excerpt::whole(after_name));
        // The URL is passed as `$url: …`, or else as the first argument.
        let by_keyword = arguments
            .iter()
            .find(|argument| argument.keyword == Some("$url"));
        if let Some(url) = by_keyword.or(arguments.first()) {
            expressions.push(url.value.text);
        }
    }
    expressions
}

/// Returns whether `text` has only characters that are usual in the path of a stylesheet.
fn looks_like_path(text: &str) -> bool {
    let is_usual = |character: char| character.is_alphanumeric() || "-_./@~".contains(character);
    !text.is_empty() && text.chars().all(is_usual)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn urls(text: &str) -> Vec<String> {
        loads(text, Syntax::Scss)
            .into_iter()
            .map(|load| load.url)
            .collect()
    }

    #[test]
    fn a_call_counts_in_any_expression() {
        for text in [
            "$m: f(g(meta.load('a/b')), 'c');",
            "@if m.load($with: (x: 'y', z: 1), $url: \"a/b\") {}",
            "x { y: '#{load( 'a/b' )}' }",
            "@include meta.load_css('a/b', $with: (c: 1 + 2));",
            "$url: 'a/b'; $m: meta.load($url);",
            "@use 'sass:meta';\n@use 'a/b';\nx {",
        ] {
            assert_eq!(urls(text), ["a/b"], "{text}");
        }
        assert_eq!(
            urls("$m: meta.load('a/' + $b) preload('c') load-more('d');"),
            ["a/#{"]
        );
    }
}
