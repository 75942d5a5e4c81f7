//! How a file is written, so that new text looks like its neighbours.

use std::ops::Range;

use crate::compile::Syntax;
use crate::places::Scanned;
use crate::scan::{TokenKind, tokens};

#[derive(Clone)]
pub struct Style {
    pub is_indented: bool,
    /// One level of indentation.
    pub unit: String,
    pub quote: char,
    /// See [`super::finding::Rewrite::careful`].
    pub is_careful: bool,
}

impl Style {
    /// That of the statement, as far as it shows one, and else that of those round it.
    pub fn of(sheet: &Scanned, index: usize, is_careful: bool) -> Self {
        let Scanned {
            text, statements, ..
        } = sheet;
        let outwards = || {
            [index]
                .into_iter()
                .chain(statements[index].ancestors(statements))
        };
        let near = || {
            sheet
                .inside(index)
                .chain(outwards())
                .chain(0..statements.len())
        };
        let step = |at: usize| {
            let outer = indent_at(text, statements[statements[at].parent?].head.start);
            indent_at(text, statements[at].head.start)
                .strip_prefix(outer)
                .filter(|it| !it.is_empty())
        };
        Self {
            is_indented: sheet.syntax == Syntax::Indented,
            unit: near().find_map(step).unwrap_or("  ").to_owned(),
            quote: near()
                .find_map(|at| quote_in(text, statements[at].head.clone()))
                .unwrap_or('\''),
            is_careful,
        }
    }

    /// The same, with the quotes of the text that is about to be replaced.
    pub fn like(&self, old: &str) -> Self {
        Self {
            quote: quote_in(old, 0..old.len()).unwrap_or(self.quote),
            ..self.clone()
        }
    }

    /// Any text as a string.
    pub fn quoted(&self, text: &str) -> String {
        let quote = match self.quote {
            own if !text.contains(own) => own,
            '"' if !text.contains('\'') => '\'',
            _ => '"',
        };
        let escaped = text
            .replace('\\', r"\\")
            .replace(quote, &format!(r"\{quote}"))
            .replace("#{", r"\#{");
        format!("{quote}{}{quote}", escaped.replace('\n', r"\a "))
    }

    /// A string as Sass prints it, as source.
    pub fn requoted(&self, printed: &str) -> String {
        let inside = printed
            .get(1..printed.len() - 1)
            .filter(|it| !it.contains(['"', '\'']));
        let string = inside.map_or(printed.to_owned(), |it| format!("{0}{it}{0}", self.quote));
        string.replace("#{", r"\#{")
    }

    /// An expression that gives the text as it is.
    pub fn interpolated(&self, text: &str) -> String {
        format!("#{{{}}}", self.quoted(text))
    }
}

fn quote_in(text: &str, range: Range<usize>) -> Option<char> {
    let strings = tokens(text, range)
        .into_iter()
        .filter(|it| it.kind == TokenKind::Text);
    strings
        .filter_map(|it| text[it.range].chars().next())
        .find(|it| "\"'".contains(*it))
}

pub fn line_start(text: &str, at: usize) -> usize {
    text[..at].rfind('\n').map_or(0, |it| it + 1)
}

/// That of the line which holds `at`.
pub fn indent_at(text: &str, at: usize) -> &str {
    let line = &text[line_start(text, at)..];
    &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
}

pub fn starts_line(text: &str, at: usize) -> bool {
    text[line_start(text, at)..at].trim().is_empty()
}

/// The end of the line's text, if from `at` that is at most a `//` comment.
pub fn past_comment(text: &str, at: usize) -> Option<usize> {
    let rest = text[at..].split('\n').next()?.trim_end();
    (rest.is_empty() || rest.trim_start().starts_with("//")).then_some(at + rest.len())
}
