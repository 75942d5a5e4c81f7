//! Finds the smallest replacements that turn an old text into the new one. One edit of the Sass then has the same cause
//! wherever it shows: `1px solid red` → `1px solid blue` and `red` → `blue` both give "`red` became `blue`".
//!
//! A cause is the reason that a report gives for a difference. A token's key is a form of it that is equal for all
//! its spellings, so `.5` and `0.5` have one key.

use super::model::{Cause, TextReplacement};
use super::names::{custom_name_ranges, mask_custom_names};
use super::spelling::SpellingRules;
use super::tokens::{KeyedToken, joined_keys, tokenize};

/// The most replacements that one cause lists.
const MOST_REPLACEMENTS: usize = 8;
/// The length in bytes above which a token, such as an inline image, is shown only in part.
const LONG_TOKEN: usize = 80;
/// How many tokens three colour channels have, with the two separators between them.
const CHANNEL_TOKENS: usize = 5;

impl TextReplacement {
    /// Makes the replacement of all of `old` by all of `new`.
    fn whole(old: &str, new: &str) -> Self {
        Self {
            old: old.to_owned(),
            new: new.to_owned(),
        }
    }

    /// Makes the replacement of one word by another.
    ///
    /// If both are custom properties or classes, their shared ending becomes `…`: `--a-gap` and `--b-gap` give
    /// `--a-…` and `--b-…`. A change of prefix is then one cause, however many names have that prefix.
    pub(super) fn of_words(old: &str, new: &str) -> Self {
        if !is_custom_property_or_class(old) || !is_custom_property_or_class(new) {
            return Self::whole(old, new);
        }
        let shared_ending_length: usize = old
            .rsplit('-')
            .zip(new.rsplit('-'))
            .take_while(|(old_part, new_part)| old_part == new_part && !old_part.is_empty())
            .map(|(part, _)| "-".len() + part.len())
            .sum();
        let prefix_of = |name: &str| match name.len().checked_sub(shared_ending_length) {
            Some(prefix_end) if shared_ending_length > 0 => format!("{}-…", &name[..prefix_end]),
            _ => name.to_owned(),
        };
        Self {
            old: prefix_of(old),
            new: prefix_of(new),
        }
    }

    /// Makes the replacement of one long string or URL by another, with `…` for the words that start and end both.
    fn of_long_tokens(old: &str, new: &str) -> Self {
        const WORD_ENDS: [char; 4] = [' ', '\'', '"', ';'];
        let old_words: Vec<_> = old.split_inclusive(WORD_ENDS).collect();
        let new_words: Vec<_> = new.split_inclusive(WORD_ENDS).collect();
        let shared = SharedEnds::of(&old_words, &new_words, |old_word, new_word| {
            old_word == new_word
        });

        let opening = if shared.leading > 0 { "…" } else { "" };
        let closing = if shared.trailing > 0 { "…" } else { "" };
        let shorten =
            |words: &[&str]| format!("{opening}{}{closing}", shared.strip(words).concat());
        Self {
            old: shorten(&old_words),
            new: shorten(&new_words),
        }
    }
}

/// Whether `word` is like `--gap` or `.button`. A number such as `.5` is not.
fn is_custom_property_or_class(word: &str) -> bool {
    match word.strip_prefix('.') {
        Some(class) => !class.starts_with(char::is_numeric),
        None => word.starts_with("--"),
    }
}

/// How many items two lists have in common at their start and at their end. The two never overlap.
struct SharedEnds {
    leading: usize,
    trailing: usize,
}

impl SharedEnds {
    /// Counts the items that are the same at the start of both lists, and then those at the end of what is left.
    fn of<T>(old: &[T], new: &[T], is_same: impl Fn(&T, &T) -> bool) -> Self {
        let is_same_pair = |(old_item, new_item): &(&T, &T)| is_same(old_item, new_item);
        let leading = old.iter().zip(new).take_while(is_same_pair).count();
        let from_the_end = old[leading..].iter().rev().zip(new[leading..].iter().rev());
        let trailing = from_the_end.take_while(is_same_pair).count();
        Self { leading, trailing }
    }

    /// Returns one of the two lists without its shared start and end.
    fn strip<'a, T>(&self, list: &'a [T]) -> &'a [T] {
        &list[self.leading..list.len() - self.trailing]
    }
}

/// Makes a cause of the first few distinct `replacements`. Returns `None` if there are none.
fn cause_of(replacements: impl IntoIterator<Item = TextReplacement>) -> Option<Cause> {
    let mut distinct = Vec::new();
    for replacement in replacements {
        if distinct.len() < MOST_REPLACEMENTS && !distinct.contains(&replacement) {
            distinct.push(replacement);
        }
    }
    if distinct.is_empty() {
        return None;
    }
    Some(Cause::Replaced(distinct))
}

/// Makes one cause of the replacements in all `causes`. Returns `None` if none of them is a replacement.
pub fn merge(causes: impl IntoIterator<Item = Cause>) -> Option<Cause> {
    let replacements = causes.into_iter().flat_map(|cause| match cause {
        Cause::Replaced(replacements) => replacements,
        _ => Vec::new(),
    });
    cause_of(replacements)
}

/// Finds what has changed between two values of a declaration.
pub fn between_values(old: &str, new: &str, rules: SpellingRules) -> Cause {
    if let Some(cause) = renamed_custom_properties(old, new) {
        return cause;
    }
    let (Some(old_tokens), Some(new_tokens)) = (tokenize(old, rules), tokenize(new, rules)) else {
        return between_words(old, new);
    };
    between_tokens(
        TokenizedText {
            text: old,
            tokens: &join_colour_channels(old_tokens),
        },
        TokenizedText {
            text: new,
            tokens: &join_colour_channels(new_tokens),
        },
    )
}

/// Finds what has changed between two selectors, at-rules or names, word by word.
pub fn between_words(old: &str, new: &str) -> Cause {
    between_tokens(
        TokenizedText {
            text: old,
            tokens: &split_words(old),
        },
        TokenizedText {
            text: new,
            tokens: &split_words(new),
        },
    )
}

/// Lists the renames, if the two values differ in the names of custom properties and in nothing else.
///
/// `var(--old, 0)` and `var(--new, 0)` give "`--old` became `--new`". With another fallback too, the result is
/// `None`.
fn renamed_custom_properties(old: &str, new: &str) -> Option<Cause> {
    let old_names = custom_name_ranges(old).map(|range| &old[range]);
    let new_names = custom_name_ranges(new).map(|range| &new[range]);
    let renames = old_names
        .zip(new_names)
        .filter(|(old_name, new_name)| old_name != new_name)
        .map(|(old_name, new_name)| TextReplacement::of_words(old_name, new_name));
    let cause = cause_of(renames)?;
    let differs_beyond_names = mask_custom_names(old) != mask_custom_names(new);
    if differs_beyond_names {
        return None;
    }
    Some(cause)
}

/// Makes one token of each three numbers that are a colour's channels, so that `13, 110, 253` changes as a whole.
fn join_colour_channels(mut tokens: Vec<KeyedToken>) -> Vec<KeyedToken> {
    let mut start = 0;
    while let Some(run) = tokens.get(start..start + CHANNEL_TOKENS) {
        if is_three_numbers(run) && may_start_colour_channels(&tokens, start) {
            let range = run[0].range.start..run[CHANNEL_TOKENS - 1].range.end;
            let joined = KeyedToken::new(joined_keys(run), range);
            tokens.splice(start..start + CHANNEL_TOKENS, [joined]);
        }
        start += 1;
    }
    tokens
}

/// Whether `tokens` are three numbers or percentages, separated by two commas or by two spaces.
fn is_three_numbers(tokens: &[KeyedToken]) -> bool {
    let [red, separator, green, second_separator, blue] = tokens else {
        return false;
    };
    let is_number = |token: &KeyedToken| {
        let has_unit = token.key.ends_with(char::is_alphabetic);
        token.key.starts_with(|first: char| first.is_ascii_digit()) && !has_unit
    };
    [red, green, blue].into_iter().all(is_number)
        && separator.key == second_separator.key
        && matches!(separator.key.as_str(), "," | " ")
}

/// Whether the three numbers from `start` on stand where a colour's channels usually do. That is as a whole value
/// (`--brand: 13, 110, 253`), at the start of an `rgb()`, or as a fallback (`var(--brand, 13, 110, 253)`).
fn may_start_colour_channels(tokens: &[KeyedToken], start: usize) -> bool {
    let before = &tokens[..start];
    let after = &tokens[start + CHANNEL_TOKENS..];

    let is_whole_value = before.is_empty() && after.is_empty();
    let follows_rgb = before
        .last()
        .is_some_and(|token| token.key.to_ascii_lowercase().starts_with("rgb"));
    let follows_custom_name = matches!(before, [.., name, _comma] if name.key.starts_with("--"));
    let ends_function = after.first().is_some_and(|token| token.key == ")");
    is_whole_value || follows_rgb || (follows_custom_name && ends_function)
}

/// Splits a selector or an at-rule into words and punctuation, and drops the spaces. `.name`, `#name`, `@name` and
/// `1.5em` are one word each, so `a.b > #c` gives `a`, `.b`, `>` and `#c`.
fn split_words(text: &str) -> Vec<KeyedToken> {
    let mut tokens: Vec<KeyedToken> = Vec::new();
    // Whether the previous character was part of a word, which this one may then continue.
    let mut is_in_word = false;
    for (offset, character) in text.char_indices() {
        let end = offset + character.len_utf8();
        match tokens.last_mut() {
            Some(word) if is_in_word && continues_word(&word.key, character) => {
                word.key.push(character);
                word.range.end = end;
            }
            _ if character == ' ' => {}
            _ => tokens.push(KeyedToken::new(character.to_string(), offset..end)),
        }
        is_in_word = is_word_character(character) || matches!(character, '.' | '#' | '@');
    }
    tokens
}

/// Whether `next` belongs to the `word` that it directly follows. A dot does so only as a decimal point: it
/// continues `1`, but after `a` it starts a class.
fn continues_word(word: &str, next: char) -> bool {
    let is_decimal_point = next == '.' && word.parse::<u32>().is_ok();
    is_word_character(next) || is_decimal_point
}

/// Whether `character` can stand anywhere in a name or a number.
fn is_word_character(character: char) -> bool {
    character.is_alphanumeric() || "-_%\\".contains(character)
}

/// A text, with all of its tokens or a run of them.
#[derive(Clone, Copy)]
struct TokenizedText<'a> {
    text: &'a str,
    tokens: &'a [KeyedToken],
}

impl<'a> TokenizedText<'a> {
    /// Returns `token` as it is written in the text.
    fn written(&self, token: &KeyedToken) -> &'a str {
        &self.text[token.range.clone()]
    }

    /// Returns the part of the text from the first token to the last.
    fn covered_text(&self) -> &'a str {
        match (self.tokens.first(), self.tokens.last()) {
            (Some(first), Some(last)) => self.text[first.range.start..last.range.end].trim(),
            _ => "",
        }
    }
}

/// Finds what has changed between two lists of tokens. If only words were exchanged, each is a replacement of its own.
/// Otherwise all that lies between the lists' shared start and end is one replacement.
fn between_tokens(mut old: TokenizedText, mut new: TokenizedText) -> Cause {
    let shared = SharedEnds::of(old.tokens, new.tokens, |old_token, new_token| {
        old_token.key == new_token.key
    });
    old.tokens = shared.strip(old.tokens);
    new.tokens = shared.strip(new.tokens);

    if let Some(cause) = exchanged_words(old, new) {
        return cause;
    }
    let replacement = if old.covered_text() == new.covered_text() {
        // The tokens do not show the difference, so the reader gets both texts in full.
        TextReplacement::whole(old.text, new.text)
    } else {
        TextReplacement::whole(old.covered_text(), new.covered_text())
    };
    Cause::Replaced(vec![replacement])
}

/// Lists the words that differ, if there are some and the two lists of tokens differ in nothing else.
///
/// `1px solid red` and `2px solid blue` give `1px` → `2px` and `red` → `blue`. If each differing word is a colour
/// that is only rounded in another way, the cause is `Cause::Rounding`.
fn exchanged_words(old: TokenizedText, new: TokenizedText) -> Option<Cause> {
    if old.tokens.len() != new.tokens.len() {
        return None;
    }
    let mut replacements = Vec::new();
    let mut is_only_rounding = true;
    for (old_token, new_token) in old.tokens.iter().zip(new.tokens) {
        if old_token.key == new_token.key {
            continue;
        }
        if !is_word(old_token) || !is_word(new_token) {
            return None;
        }
        is_only_rounding &= differ_by_rounding(old_token, new_token);

        let old_word = old.written(old_token);
        let new_word = new.written(new_token);
        if old_word.len() > LONG_TOKEN && new_word.len() > LONG_TOKEN {
            replacements.push(TextReplacement::of_long_tokens(old_word, new_word));
        } else {
            replacements.push(TextReplacement::of_words(old_word, new_word));
        }
    }
    if is_only_rounding && !replacements.is_empty() {
        return Some(Cause::Rounding);
    }
    cause_of(replacements)
}

/// Whether `token` is anything but a space or a single mark of punctuation.
fn is_word(token: &KeyedToken) -> bool {
    token.key.len() > 1 || token.key.chars().all(char::is_alphanumeric)
}

/// Whether both tokens are colours, and a browser's rounding may be all that sets them apart.
fn differ_by_rounding(old: &KeyedToken, new: &KeyedToken) -> bool {
    match (old.colour, new.colour) {
        (Some(old_colour), Some(new_colour)) => old_colour.may_round_to(new_colour),
        _ => false,
    }
}
