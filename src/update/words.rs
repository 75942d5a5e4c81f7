//! Changes the words of a value or a selector that differ, and keeps the user's spelling of the others.

use std::ops::Range;

use super::escape::is_stable_function;
use super::finding::Reason;
use crate::report::runs;
use crate::scan::{TokenKind, tokens};

struct Words<'a> {
    text: &'a str,
    ranges: Vec<Range<usize>>,
    /// Each in a spelling that Sass leaves alone.
    keys: Vec<String>,
}

impl<'a> Words<'a> {
    fn of(text: &'a str) -> Self {
        let ranges: Vec<_> = tokens(text, 0..text.len())
            .into_iter()
            .map(|it| it.range)
            .collect();
        Self {
            keys: ranges.iter().map(|it| key(&text[it.clone()])).collect(),
            ranges,
            text,
        }
    }

    fn keys(&self) -> Vec<&str> {
        self.keys.iter().map(String::as_str).collect()
    }

    fn span(&self, words: &Range<usize>) -> &'a str {
        if words.is_empty() {
            ""
        } else {
            &self.text[self.ranges[words.start].start..self.ranges[words.end - 1].end]
        }
    }

    fn gap_before(&self, word: usize) -> &'a str {
        let between = || {
            Some(
                &self.text
                    [self.ranges.get(word.checked_sub(1)?)?.end..self.ranges.get(word)?.start],
            )
        };
        between().unwrap_or_default()
    }
}

fn key(word: &str) -> String {
    let (number, unit) = word.split_at(
        word.find(|it: char| !it.is_ascii_digit() && it != '.')
            .unwrap_or(word.len()),
    );
    match number.parse::<f64>() {
        Ok(number) => format!("{number}{unit}"),
        Err(_) if word.starts_with(['"', '\'']) && !word.contains("#{") => {
            format!("'{}", crate::compile::unquote(word))
        }
        Err(_) => word.to_owned(),
    }
}

/// Whether Sass gives it back as it is, but for its spelling. `compiled` is what it gave.
pub fn is_literal(source: &str, compiled: &str) -> bool {
    let all = tokens(source, 0..source.len());
    let mut depth = 0;
    let is_own = all.iter().enumerate().all(|(index, token)| {
        let text = &source[token.range.clone()];
        let before = index
            .checked_sub(1)
            .map(|it| &all[it])
            .filter(|it| it.range.end == token.range.start && it.kind == TokenKind::Word);
        match token.kind {
            TokenKind::Word => !text.contains('$'),
            TokenKind::Text => !is_interpolated(text),
            TokenKind::Open => {
                let name = before.map(|it| &source[it.range.clone()]);
                depth += usize::from(name.is_some());
                name.is_none_or(|it| {
                    is_stable_function(it)
                        || ["var", "url", "unquote", "string.unquote"].contains(&it)
                })
            }
            TokenKind::Operator => {
                let is_sign = text == "-"
                    && before.is_none()
                    && !source[token.range.end..].starts_with([' ', '(']);
                depth > 0 || is_sign
            }
            TokenKind::Close | TokenKind::Other => true,
        }
    });
    is_own || Words::of(source).keys == Words::of(compiled).keys
}

/// Whether it has interpolation of anything but a plain string, which is only an escape.
pub fn is_interpolated(text: &str) -> bool {
    let is_string = |code: &str| {
        let end = tokens(code, 0..code.len())
            .first()
            .map_or(0, |it| it.range.end);
        code.starts_with(['"', '\'']) && code[end..].starts_with('}')
    };
    text.match_indices("#{")
        .any(|(at, _)| !text[..at].ends_with('\\') && !is_string(&text[at + 2..]))
}

/// Some words of the source, and those that they compile to.
struct Piece {
    source: Range<usize>,
    old: Range<usize>,
    is_computed: bool,
}

fn pieces(source: &Words, old: &Words) -> Vec<Piece> {
    let mut pieces: Vec<Piece> = Vec::new();
    for run in runs(&source.keys(), &old.keys()) {
        let parts: Vec<_> = match run.is_change {
            true => vec![(run.old, run.new)],
            false => run
                .old
                .zip(run.new)
                .map(|(one, other)| (one..one + 1, other..other + 1))
                .collect(),
        };
        for (own, compiled) in parts {
            let is_open = |piece: &Piece| {
                let brackets = |of: &[&str]| {
                    source.keys[piece.source.clone()]
                        .iter()
                        .filter(|it| of.contains(&it.as_str()))
                        .count()
                };
                piece.source.len() > 1 && brackets(&["("]) > brackets(&[")"])
            };
            // A word that compiles to nothing, or comes from nowhere, goes with its neighbour.
            match pieces.last_mut() {
                Some(last)
                    if own.is_empty()
                        || compiled.is_empty()
                        || last.source.is_empty()
                        || last.old.is_empty()
                        || is_open(last) =>
                {
                    (last.source.end, last.old.end) = (own.end, compiled.end);
                }
                _ => pieces.push(Piece {
                    source: own,
                    old: compiled,
                    is_computed: false,
                }),
            }
        }
    }
    for piece in &mut pieces {
        piece.is_computed = !is_literal(source.span(&piece.source), old.span(&piece.old));
    }
    pieces
}

/// `source` compiles to `old`. Gives source for `new`, whose words `spell` turns into Sass.
pub fn rewritten(
    source: &str,
    old: &str,
    new: &str,
    spell: impl Fn(&str) -> String,
) -> Result<String, Reason> {
    let [source, old, new] = [source, old, new].map(Words::of);
    let same: Vec<_> = runs(&old.keys(), &new.keys())
        .into_iter()
        .filter(|it| !it.is_change)
        .collect();
    let (mut text, mut copied, mut last_kept) = (String::new(), 0, None);
    let add_new = |text: &mut String, words: Range<usize>| {
        if !words.is_empty() {
            text.extend([new.gap_before(words.start), &spell(new.span(&words))]);
        }
    };
    for piece in pieces(&source, &old) {
        let Some(run) = same
            .iter()
            .find(|it| it.old.start <= piece.old.start && piece.old.end <= it.old.end)
        else {
            if piece.is_computed {
                return Err(Reason::Computed);
            }
            continue;
        };
        let start = run.new.start + piece.old.start - run.old.start;
        add_new(&mut text, copied..start);
        let keeps_gap = last_kept == Some((piece.source.start, start))
            && old.gap_before(piece.old.start).is_empty() == new.gap_before(start).is_empty();
        text.extend([
            if keeps_gap {
                source.gap_before(piece.source.start)
            } else {
                new.gap_before(start)
            },
            source.span(&piece.source),
        ]);
        copied = start + piece.old.len();
        last_kept = Some((piece.source.end, copied));
    }
    add_new(&mut text, copied..new.keys.len());
    Ok(text)
}

/// Whether any of it is computed.
pub fn has_expression(source: &str, old: &str) -> bool {
    pieces(&Words::of(source), &Words::of(old))
        .iter()
        .any(|it| it.is_computed)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_expression_stays_if_it_holds_and_is_never_replaced() {
        let cases = [
            (
                "$gap  .5em 'a'",
                "1px 2px 0.5em \"a\"",
                "1px 2px 0.5em \"a\" b",
                Ok("$gap  .5em 'a' b"),
            ),
            (
                "calc(#{$a} + 2px)",
                "calc(1em + 2px)",
                "calc(1em + 3px)",
                Ok("calc(#{$a} + 3px)"),
            ),
            ("0 rgb(0,0,0)", "0 black", "0 red", Ok("0 red")),
            ("#{'a/b'} f(1)", "a/b f(1)", "c f(2)", Ok("c f(2)")),
            ("a :hover", "a :hover", "a:hover", Ok("a:hover")),
            ("$gap 0", "1px 0", "2px 0", Err(Reason::Computed)),
            ("rem(16px)", "1rem", "2rem", Err(Reason::Computed)),
            ("pick(1px, 2px, 3px)", "2px", "4px", Err(Reason::Computed)),
            ("2px * 2", "4px", "5px", Err(Reason::Computed)),
            ("'a#{$b}'", "\"ab\"", "\"c\"", Err(Reason::Computed)),
        ];
        for (source, old, new, wanted) in cases {
            assert_eq!(
                rewritten(source, old, new, str::to_owned),
                wanted.map(str::to_owned),
                "{source}"
            );
        }
    }
}
