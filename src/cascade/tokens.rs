//! CSS text as tokens, each with a key that is the same for all the spellings that the rules forgive.

use std::ops::Range;

use cssparser::{ParseError, Parser, SourcePosition, ToCss, Token};

use super::functions::Function;
use super::rules::colours::{self, Colour};
use super::rules::{numbers, white_space};

/// Parsers recurse, so what is nested deeper is compared as text.
pub const DEEPEST: u8 = 32;

/// How much of a value's spelling can be read, from the least.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Exactness {
    #[default]
    Values,
    Colours,
    Text,
}

/// The conditions of the rules on spelling, as they hold in one place.
#[derive(Clone, Copy, Default)]
pub struct Reading {
    pub may_be_selector: bool,
    pub has_colours: bool,
    /// Elsewhere `red` may name an animation or an area.
    pub has_colour_names: bool,
    pub numbers: numbers::Conditions,
}

impl Reading {
    pub fn of_selector() -> Self {
        Self {
            may_be_selector: true,
            ..Self::default()
        }
    }

    pub fn without_colours(self) -> Self {
        Self {
            has_colours: false,
            has_colour_names: false,
            ..self
        }
    }
}

pub struct Piece {
    pub key: String,
    pub range: Range<usize>,
    pub colour: Option<Colour>,
}

impl Piece {
    fn is_space(&self) -> bool {
        self.key == " "
    }
}

/// `None` for text that is not whole: an unclosed bracket or string runs on into the CSS after it.
pub fn pieces(text: &str, reading: Reading) -> Option<Vec<Piece>> {
    let (mut parser, mut all) = (Parser::new(text), Vec::new());
    parser.set_nested_block_limit(DEEPEST);
    read(&mut parser, reading, false, &mut all)?;
    Some(without_forgiven_spaces(all, reading))
}

fn without_forgiven_spaces(mut all: Vec<Piece>, reading: Reading) -> Vec<Piece> {
    all.dedup_by(|next, one| one.is_space() && next.is_space());
    let counts =
        |(before, after)| !white_space::is_forgiven(before, after, reading.may_be_selector);
    let neighbours = |at: usize| Some((&*all.get(at.checked_sub(1)?)?.key, &*all.get(at + 1)?.key));
    let kept: Vec<_> = (0..all.len())
        .map(|at| !all[at].is_space() || neighbours(at).is_some_and(counts))
        .collect();
    all.into_iter()
        .zip(kept)
        .filter_map(|(piece, is_kept)| is_kept.then_some(piece))
        .collect()
}

pub fn key_of(pieces: &[Piece]) -> String {
    pieces.iter().flat_map(|piece| [&piece.key, "\0"]).collect()
}

/// The key of the whole text.
pub fn key(text: &str, reading: Reading) -> String {
    pieces(text, reading).map_or_else(|| text.trim_ascii().to_owned(), |it| key_of(&it))
}

/// With its hex after each colour that is written in percentages.
pub fn with_hex(value: &str) -> String {
    let is_likely = value.contains('%') && (value.contains("rgb") || value.contains("hsl"));
    let colours = is_likely
        .then(|| {
            pieces(
                value,
                Reading {
                    has_colours: true,
                    ..Reading::default()
                },
            )
        })
        .flatten();
    let in_percent = colours
        .into_iter()
        .flatten()
        .filter(|it| value[it.range.clone()].contains('%'));
    let notes: Vec<_> = in_percent
        .filter_map(|it| {
            Some((
                it.range.end..it.range.end,
                format!(" /* {} */", it.colour?.hex()),
            ))
        })
        .collect();
    crate::compile::splice(value, &notes)
}

pub fn on_one_line(text: &str) -> String {
    text.lines()
        .map(str::trim_ascii)
        .filter(|line| !line.is_empty())
        .collect::<Vec<_>>()
        .join(" ")
}

pub fn opens_block(token: &Token) -> bool {
    matches!(
        token,
        Token::Function(_)
            | Token::ParenthesisBlock
            | Token::SquareBracketBlock
            | Token::CurlyBracketBlock
    )
}

fn read(
    parser: &mut Parser,
    reading: Reading,
    is_in_block: bool,
    all: &mut Vec<Piece>,
) -> Option<()> {
    loop {
        let start = parser.position();
        let Ok(token) = parser.next_including_whitespace_and_comments().cloned() else {
            return Some(());
        };
        let written = parser.slice_from(start);
        let range = start.byte_index()..parser.position().byte_index();
        let number = |unit: &str| numbers::key(written, unit, reading.numbers, is_in_block);
        let (key, colour) = match &token {
            // To rtlcss, one inside a value is a part of it.
            Token::Comment(_) if reading.numbers.is_mirrored => ("/**/".to_owned(), None),
            Token::Comment(_) => continue,
            Token::WhiteSpace(_) => (" ".to_owned(), None),
            Token::Number { .. } => (number("")?, None),
            Token::Percentage { .. } => (number("%")?, None),
            Token::Dimension { unit, .. } => {
                (number(&Token::Ident(unit.clone()).to_css_string())?, None)
            }
            Token::Hash(_) | Token::IDHash(_) if reading.has_colours => {
                (token.to_css_string(), colours::of(written, &[]))
            }
            Token::Ident(_) if reading.has_colour_names => {
                (token.to_css_string(), colours::of(written, &[]))
            }
            Token::UnquotedUrl(url) if written.ends_with(')') => (
                format!(
                    "url(\0{}\0)",
                    Token::QuotedString(url.clone()).to_css_string()
                ),
                None,
            ),
            Token::QuotedString(_) if written.len() < 2 || !written.ends_with(&written[..1]) => {
                return None;
            }
            Token::UnquotedUrl(_) => return None,
            _ if token.is_parse_error() => return None,
            _ if opens_block(&token) => {
                read_block(parser, &token, (start, range), reading, all)?;
                continue;
            }
            _ => (token.to_css_string(), None),
        };
        all.push(Piece {
            key: colour.and_then(Colour::key).unwrap_or(key),
            range,
            colour,
        });
    }
}

/// Whether the gradient whose inside comes next is told a space to interpolate in, or a `var()` may tell it one.
fn may_interpolate(parser: &mut Parser) -> bool {
    let (start, mut may) = (parser.state(), false);
    while let Ok(token) = parser.next() {
        may |= match token {
            Token::Comma => break,
            Token::Ident(name) => name.eq_ignore_ascii_case("in"),
            Token::Function(name) => {
                Function::of(&name.to_ascii_lowercase()) != Function::ComputesColours
            }
            _ => false,
        };
    }
    parser.reset(&start);
    may
}

fn read_block(
    parser: &mut Parser,
    opening: &Token,
    (start, range): (SourcePosition, Range<usize>),
    reading: Reading,
    all: &mut Vec<Piece>,
) -> Option<()> {
    let (name, function) = match opening {
        Token::Function(name) => (
            name.to_ascii_lowercase(),
            Function::of(&name.to_ascii_lowercase()),
        ),
        Token::CurlyBracketBlock => (String::new(), Function::Unknown),
        _ => (String::new(), Function::Plain),
    };
    let first = all.len();
    all.push(Piece {
        key: opening.to_css_string(),
        range: range.clone(),
        colour: None,
    });
    let inside = |parser: &mut Parser| {
        let passes_colours = function == Function::PassesColours
            || function == Function::Gradient && !may_interpolate(parser);
        let inner = match passes_colours && reading.has_colours {
            true => Reading {
                has_colour_names: reading.has_colour_names || name != "var",
                ..reading
            },
            false => reading.without_colours(),
        };
        let end = read(parser, inner, true, all).map(|()| parser.position());
        end.ok_or(ParseError::<()>::unexpected_token())
    };
    let closing = parser.parse_nested_block(inside).ok()?;
    let (closer, end) = (
        Some(parser.slice_from(closing)).filter(|it| !it.is_empty())?,
        parser.position().byte_index(),
    );
    all.push(Piece {
        key: closer.to_owned(),
        range: closing.byte_index()..end,
        colour: None,
    });

    let (written, range) = (parser.slice_from(start), range.start..end);
    if function == Function::Unknown {
        all.truncate(first);
        all.push(Piece {
            key: format!("\u{3}{written}"),
            range,
            colour: None,
        });
    } else if name == "url" || reading.has_colours && colours::FUNCTIONS.contains(&name.as_str()) {
        let parts = without_forgiven_spaces(all.drain(first..).collect(), reading);
        let colour = colours::of(
            written,
            &parts.iter().map(|it| &*it.key).collect::<Vec<_>>(),
        );
        let key = colour
            .and_then(Colour::key)
            .unwrap_or_else(|| key_of(&parts).trim_end_matches('\0').to_owned());
        all.push(Piece { key, range, colour });
    }
    Some(())
}
