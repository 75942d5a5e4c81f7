//! The URLs that a stylesheet loads, as far as its text tells.

use super::tokens::{arguments, name_length, quoted_strings};
use super::{Statement, scan};
use crate::compile::Syntax;

pub struct Load {
    /// Whatever is computed in it starts at a `#{`.
    pub url: String,
    pub from_import: bool,
    /// Whether it is loaded whenever the stylesheet is.
    pub is_sure: bool,
}

pub fn loads(text: &str, syntax: Syntax) -> Vec<Load> {
    // What is never closed must not hide the rules before it, or on other lines.
    let by_line = |_| {
        text.lines()
            .flat_map(|line| in_rules(line, &scan(line, syntax).unwrap_or_default()))
            .collect()
    };
    let mut loads: Vec<Load> =
        scan(text, syntax).map_or_else(by_line, |statements| in_rules(text, &statements));
    loads.extend(in_calls(text).into_iter().map(|url| Load {
        url,
        from_import: false,
        is_sure: false,
    }));
    loads.retain(|load| !load.url.starts_with("sass:"));
    loads
}

fn in_rules(text: &str, statements: &[Statement]) -> Vec<Load> {
    let of_statement = |statement: &Statement| {
        let (rule, rest) = statement.rule(text);
        let urls: Vec<String> = match rule {
            "use" | "forward" => quoted_strings(rest).take(1).collect(),
            "import" if !rest.contains(['"', '\'']) => {
                rest.split(',').map(|url| url.trim().to_owned()).collect()
            }
            "import" => quoted_strings(rest).collect(),
            _ => Vec::new(),
        };
        let is_sure = statement.parent.is_none();
        urls.into_iter().map(move |url| Load {
            url,
            from_import: rule == "import",
            is_sure,
        })
    };
    statements.iter().flat_map(of_statement).collect()
}

/// `meta.load-css()` and `meta.load()`, under any namespace and in any expression. Taking too much, as from a
/// comment, only runs a test that need not run.
fn in_calls(text: &str) -> Vec<String> {
    let mut urls = Vec::new();
    let mut has_variable_url = false;
    for (at, _) in text.match_indices("load") {
        let (name, rest) = text[at..].split_at(name_length(&text[at..]));
        let is_whole_name =
            !text[..at].ends_with(|last: char| last.is_alphanumeric() || "-_".contains(last));
        let Some(rest) = rest.trim_start().strip_prefix('(') else {
            continue;
        };
        if !is_whole_name || !matches!(name, "load" | "load-css" | "load_css") {
            continue;
        }
        let arguments = arguments(rest);
        let by_name = arguments
            .iter()
            .find_map(|it| it.strip_prefix("$url")?.trim_start().strip_prefix(':'));
        let argument = by_name
            .or(arguments.first().copied())
            .unwrap_or_default()
            .trim();
        match quoted_strings(argument).next() {
            Some(start) if argument.contains('+') => urls.push(start + "#{"),
            Some(url) => urls.push(url),
            None if argument.contains(['$', '(']) => has_variable_url = true,
            None => urls.push(argument.to_owned()),
        }
    }
    if has_variable_url {
        // Any string in the file may be the variable's value.
        let is_path = |piece: &&str| {
            !piece.is_empty()
                && piece
                    .chars()
                    .all(|it| it.is_alphanumeric() || "-_./@~".contains(it))
        };
        urls.extend(text.split(['"', '\'']).filter(is_path).map(str::to_owned));
    }
    urls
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
