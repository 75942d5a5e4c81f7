//! The least that tells an old text from the new one, so that one edit gives one cause wherever it shows.

use super::model::Cause;
use super::renames::{custom_names, masked};
use super::tokens::{Piece, Reading, key_of, pieces};

pub fn between(before: &str, after: &str, reading: Reading) -> Cause {
    let names = custom_names(before)
        .zip(custom_names(after))
        .map(|(one, other)| (&before[one], &after[other]));
    let renames = names
        .filter(|(one, other)| one != other)
        .map(|(one, other)| Cause::Replaced(vec![prefixes(one, other)]));
    if let Some(cause) = together(renames).filter(|_| masked(before) == masked(after)) {
        return cause;
    }
    match pieces(before, reading).zip(pieces(after, reading)) {
        Some((old, new)) => of_pieces(
            (before, &with_channels_joined(old)),
            (after, &with_channels_joined(new)),
        ),
        None => between_words(before, after),
    }
}

/// `13, 110, 253` is one colour, and not three numbers.
fn with_channels_joined(mut pieces: Vec<Piece>) -> Vec<Piece> {
    let is_number = |it: &Piece| {
        it.key.starts_with(|first: char| first.is_ascii_digit())
            && !it.key.ends_with(|last: char| last.is_alphabetic())
    };
    let mut at = 0;
    while let Some([red, one, green, other, blue]) = pieces.get(at..at + 5) {
        let before = at
            .checked_sub(1)
            .map(|it| pieces[it].key.to_ascii_lowercase());
        // All of a value, the start of an `rgb()`, or the fallback of a `var()`.
        let is_fallback = at >= 2
            && pieces[at - 2].key.starts_with("--")
            && pieces.get(at + 5).is_some_and(|it| it.key == ")");
        let is_alone =
            pieces.len() == 5 || is_fallback || before.is_some_and(|it| it.starts_with("rgb"));
        if is_alone
            && [red, green, blue].into_iter().all(is_number)
            && one.key == other.key
            && [",", " "].contains(&&*one.key)
        {
            let joined = Piece {
                key: key_of(&pieces[at..at + 5]),
                range: red.range.start..blue.range.end,
                colour: None,
            };
            pieces.splice(at..at + 5, [joined]);
        }
        at += 1;
    }
    pieces
}

/// What several parts of one declaration have, each once.
pub fn together(causes: impl Iterator<Item = Cause>) -> Option<Cause> {
    let mut all = Vec::new();
    for pair in causes.flat_map(|it| {
        if let Cause::Replaced(pairs) = it {
            pairs
        } else {
            Vec::new()
        }
    }) {
        all.extend((!all.contains(&pair) && all.len() < MOST_PAIRS).then_some(pair));
    }
    (!all.is_empty()).then_some(Cause::Replaced(all))
}

/// For selectors and at-rules, in which `.name` is one word.
pub fn between_words(before: &str, after: &str) -> Cause {
    let words = |text: &str| {
        let (mut words, mut is_in_word) = (Vec::<Piece>::new(), false);
        for (at, character) in text.char_indices() {
            let is_name = character.is_alphanumeric() || "-_%\\".contains(character);
            let is_point =
                character == '.' && words.last().is_some_and(|it| it.key.parse::<u32>().is_ok());
            match words
                .last_mut()
                .filter(|_| is_in_word && (is_name || is_point))
            {
                Some(word) => {
                    word.key.push(character);
                    word.range.end += character.len_utf8();
                }
                None if character == ' ' => {}
                None => words.push(Piece {
                    key: character.to_string(),
                    range: at..at + character.len_utf8(),
                    colour: None,
                }),
            }
            is_in_word = is_name || ".#@".contains(character);
        }
        words
    };
    of_pieces((before, &words(before)), (after, &words(after)))
}

fn of_pieces((before, old): (&str, &[Piece]), (after, new): (&str, &[Piece])) -> Cause {
    let is_same = |(one, other): &(&Piece, &Piece)| one.key == other.key;
    let start = old.iter().zip(new).take_while(is_same).count();
    let end = old[start..]
        .iter()
        .rev()
        .zip(new[start..].iter().rev())
        .take_while(is_same)
        .count();
    let (old, new) = (&old[start..old.len() - end], &new[start..new.len() - end]);
    let text = |whole: &str, pieces: &[Piece]| match pieces.first().zip(pieces.last()) {
        Some((first, last)) => whole[first.range.start..last.range.end].trim().to_owned(),
        None => String::new(),
    };
    let differing: Vec<_> = old.iter().zip(new).filter(|pair| !is_same(pair)).collect();
    let has_one_shape = old.len() == new.len()
        && differing
            .iter()
            .all(|(one, other)| is_word(one) && is_word(other));
    if !has_one_shape || differing.is_empty() {
        let pair = (text(before, old), text(after, new));
        return Cause::Replaced(vec![if pair.0 == pair.1 {
            (before.to_owned(), after.to_owned())
        } else {
            pair
        }]);
    }
    if differing.iter().all(|(one, other)| {
        one.colour
            .zip(other.colour)
            .is_some_and(|(one, other)| one.rounds_to(other))
    }) {
        return Cause::Rounding;
    }
    let mut pairs = Vec::new();
    for (one, other) in differing {
        let (one, other) = (&before[one.range.clone()], &after[other.range.clone()]);
        let pair = if one.len().min(other.len()) > LONG_TOKEN {
            middles(one, other)
        } else {
            prefixes(one, other)
        };
        pairs.extend((!pairs.contains(&pair) && pairs.len() < MOST_PAIRS).then_some(pair));
    }
    Cause::Replaced(pairs)
}

const MOST_PAIRS: usize = 8;
const LONG_TOKEN: usize = 80;

/// Of two long strings or URLs, such as inline images, the words that differ.
fn middles(one: &str, other: &str) -> (String, String) {
    let [one, other] = [one, other].map(|it| {
        it.split_inclusive([' ', '\'', '"', ';'])
            .collect::<Vec<_>>()
    });
    let is_same = |(one, other): &(&&str, &&str)| one == other;
    let start = one.iter().zip(&other).take_while(is_same).count();
    let end = one[start..]
        .iter()
        .rev()
        .zip(other[start..].iter().rev())
        .take_while(is_same)
        .count();
    let mark = |left_out: usize| if left_out > 0 { "…" } else { "" };
    let middle = |words: &[&str]| {
        format!(
            "{}{}{}",
            mark(start),
            words[start..words.len() - end].concat(),
            mark(end)
        )
    };
    (middle(&one), middle(&other))
}

fn is_word(piece: &Piece) -> bool {
    piece.key.len() > 1 || piece.key.chars().all(char::is_alphanumeric)
}

/// `--a-gap` and `--b-gap` differ as every other name with those prefixes does.
pub fn prefixes(one: &str, other: &str) -> (String, String) {
    let is_name = |it: &str| {
        it.starts_with("--") || it.starts_with('.') && !it[1..].starts_with(char::is_numeric)
    };
    let shared = one
        .rsplit('-')
        .zip(other.rsplit('-'))
        .take_while(|(one, other)| one == other && !one.is_empty());
    let length: usize = shared
        .filter(|_| is_name(one) && is_name(other))
        .map(|(word, _)| word.len() + 1)
        .sum();
    let start = |name: &str| match name.len().checked_sub(length).filter(|_| length > 0) {
        Some(end) => format!("{}-…", &name[..end]),
        None => name.to_owned(),
    };
    (start(one), start(other))
}
