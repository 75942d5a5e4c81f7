//! Describes how an old CSS value or selector differs from the new one, as the smallest replacements of text.
//! `1px solid red` → `1px solid blue` and `red` → `blue` both give "`red` became `blue`".
//!
//! Such a description is a `Cause`. A report groups the differences that have an equal cause, so that one edit of the
//! Sass is listed once. Texts are compared token by token. A token's `key` is its text in a normalised spelling, so
//! `.5` and `0.5` have the same key.

use super::model::{Cause, TextReplacement};
use super::names::{custom_name_ranges, mask_custom_names};
use super::spelling::SpellingRules;
use super::tokens::{KeyedToken, joined_keys, tokenize};

/// The most replacements that one cause lists.
const MAX_REPLACEMENTS: usize = 8;
/// The length in bytes above which a token, such as an inline image, is shown only in part.
const LONG_TOKEN_BYTES: usize = 80;
/// How many tokens three colour channels have, with the two separators between them.
const TOKENS_IN_RGB_TRIPLE: usize = 5;

impl TextReplacement {
    /// Makes the replacement of all of `old` by all of `new`.
    fn whole(old: &str, new: &str) -> Self {
        Self {
            old: old.to_owned(),
            new: new.to_owned(),
        }
    }

    /// Makes the replacement of one name or other single word by another.
    ///
    /// If both are custom properties or classes, their shared ending becomes `…`: `--a-gap` and `--b-gap` give
    /// `--a-…` and `--b-…`. A change of prefix is then one cause, however many names have that prefix.
    pub(super) fn between_names(old: &str, new: &str) -> Self {
        if !is_custom_property_or_class(old) || !is_custom_property_or_class(new) {
            return Self::whole(old, new);
        }
        let ending_length = shared_ending_length(old, new);
        Self {
            old: abbreviate_ending(old, ending_length),
            new: abbreviate_ending(new, ending_length),
        }
    }

    /// Makes the replacement of one long string or URL by another, shortened to the part that differs.
    ///
    /// The words with which both start and end become `…`, so `"a b c"` and `"a x c"` give `…b …` and `…x …`.
    fn of_long_tokens(old: &str, new: &str) -> Self {
        const WORD_ENDS: [char; 4] = [' ', '\'', '"', ';'];
        let old_words: Vec<_> = old.split_inclusive(WORD_ENDS).collect();
        let new_words: Vec<_> = new.split_inclusive(WORD_ENDS).collect();
        let common = CommonEnds::of(&old_words, &new_words, |old_word, new_word| {
            old_word == new_word
        });

        let leading_ellipsis = if common.leading > 0 { "…" } else { "" };
        let trailing_ellipsis = if common.trailing > 0 { "…" } else { "" };
        let shorten = |words: &[&str]| {
            let differing_part = common.middle_of(words).concat();
            format!("{leading_ellipsis}{differing_part}{trailing_ellipsis}")
        };
        Self {
            old: shorten(&old_words),
            new: shorten(&new_words),
        }
    }
}

/// Returns the length in bytes of the hyphenated parts with which both names end, counting a hyphen before each.
///
/// `--a-gap-x` and `--b-gap-x` share `-gap-x`, which gives 6.
fn shared_ending_length(old_name: &str, new_name: &str) -> usize {
    let mut length = 0;
    for (old_part, new_part) in old_name.rsplit('-').zip(new_name.rsplit('-')) {
        // An empty part means that we have reached the leading `--`, which is no part of the ending.
        if old_part != new_part || old_part.is_empty() {
            break;
        }
        length += "-".len() + old_part.len();
    }
    length
}

/// Replaces the last `ending_length` bytes of `name` with `-…`: `--a-gap` and 4 give `--a-…`.
/// The name stays whole if that length is zero, or is more than the name has.
fn abbreviate_ending(name: &str, ending_length: usize) -> String {
    if ending_length == 0 || ending_length > name.len() {
        return name.to_owned();
    }
    let prefix = &name[..name.len() - ending_length];
    format!("{prefix}-…")
}

/// Whether `word` is like `--gap` or `.button`. A number such as `.5` is not.
fn is_custom_property_or_class(word: &str) -> bool {
    match word.strip_prefix('.') {
        Some(class) => !class.starts_with(char::is_numeric),
        None => word.starts_with("--"),
    }
}

/// How many items two lists have in common at their start and at their end. The two never overlap.
struct CommonEnds {
    leading: usize,
    trailing: usize,
}

impl CommonEnds {
    /// Counts the items that are the same at the start of both lists, and then those at the end of what is left.
    ///
    /// `[a, b, c, d]` and `[a, x, c, d]` have 1 leading and 2 trailing items in common.
    fn of<T>(old: &[T], new: &[T], is_same: impl Fn(&T, &T) -> bool) -> Self {
        let is_same_pair = |(old_item, new_item): &(&T, &T)| is_same(old_item, new_item);
        let leading = old.iter().zip(new).take_while(is_same_pair).count();
        let from_the_end = old[leading..].iter().rev().zip(new[leading..].iter().rev());
        let trailing = from_the_end.take_while(is_same_pair).count();
        Self { leading, trailing }
    }

    /// Returns `list` without the leading and trailing items that both lists have in common. `list` must be one of
    /// the two lists that were compared.
    fn middle_of<'a, T>(&self, list: &'a [T]) -> &'a [T] {
        &list[self.leading..list.len() - self.trailing]
    }
}

/// Makes a `Cause::Replaced` of `replacements`, without duplicates and with `MAX_REPLACEMENTS` at most. Returns
/// `None` if there are none.
fn cause_of(replacements: impl IntoIterator<Item = TextReplacement>) -> Option<Cause> {
    let mut distinct = Vec::new();
    for replacement in replacements {
        if distinct.len() < MAX_REPLACEMENTS && !distinct.contains(&replacement) {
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

/// Describes what has changed between the `old` and the `new` value of a declaration. `rules` say which spellings
/// mean the same in its property, and so are no change.
pub fn between_values(old: &str, new: &str, rules: SpellingRules) -> Cause {
    if let Some(cause) = renamed_custom_properties(old, new) {
        return cause;
    }
    let (Some(old_tokens), Some(new_tokens)) = (tokenize(old, rules), tokenize(new, rules)) else {
        // A value with an unclosed bracket or string has no CSS tokens, so we compare plain words.
        return between_words(old, new);
    };
    let old_value = TokenizedText {
        text: old,
        tokens: &join_colour_channels(old_tokens),
    };
    let new_value = TokenizedText {
        text: new,
        tokens: &join_colour_channels(new_tokens),
    };
    between_tokens(old_value, new_value)
}

/// Describes what has changed between two selectors, at-rules or names, word by word.
///
/// `.card > a` and `.tile > a` give "`.card` became `.tile`".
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
        .map(|(old_name, new_name)| TextReplacement::between_names(old_name, new_name));
    let cause = cause_of(renames)?;
    // With every custom property's name blanked out, the two values must be equal.
    let differs_beyond_names = mask_custom_names(old) != mask_custom_names(new);
    if differs_beyond_names {
        return None;
    }
    Some(cause)
}

/// Merges each triple of numbers that looks like a colour's red, green and blue into one token. A report then shows
/// a change of `13, 110, 253` as one replacement, and not as three.
fn join_colour_channels(mut tokens: Vec<KeyedToken>) -> Vec<KeyedToken> {
    let mut start = 0;
    while start + TOKENS_IN_RGB_TRIPLE <= tokens.len() {
        let end = start + TOKENS_IN_RGB_TRIPLE;
        // A triple is three numbers with the two separators between them.
        let triple = &tokens[start..end];
        if is_three_numbers(triple) && may_start_colour_channels(&tokens, start) {
            let byte_range = tokens[start].range.start..tokens[end - 1].range.end;
            let merged = KeyedToken::new(joined_keys(triple), byte_range);
            tokens.splice(start..end, [merged]);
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
    // The three numbers have two separators between them, which are tokens too.
    let after = &tokens[start + TOKENS_IN_RGB_TRIPLE..];

    let is_whole_value = before.is_empty() && after.is_empty();
    // A function's name and its `(` are one token, such as `rgb(` or `rgba(`.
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
    let mut previous_was_in_word = false;
    for (offset, character) in text.char_indices() {
        let end = offset + character.len_utf8();
        if previous_was_in_word
            && let Some(word) = tokens.last_mut()
            && continues_word(&word.key, character)
        {
            word.key.push(character);
            word.range.end = end;
        } else if character != ' ' {
            tokens.push(KeyedToken::new(character.to_string(), offset..end));
        }
        let is_word_prefix = matches!(character, '.' | '#' | '@');
        previous_was_in_word = is_word_character(character) || is_word_prefix;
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
    fn source_of(&self, token: &KeyedToken) -> &'a str {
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

/// Describes what has changed between two tokenized texts.
///
/// If single words were exchanged, each is a replacement of its own. Otherwise there is one replacement, of all that
/// lies between the texts' common start and end: `0 1px red` and `0 2px 3px red` give `1px` → `2px 3px`.
fn between_tokens(old: TokenizedText, new: TokenizedText) -> Cause {
    let common_ends = CommonEnds::of(old.tokens, new.tokens, |old_token, new_token| {
        old_token.key == new_token.key
    });
    let old_middle = TokenizedText {
        text: old.text,
        tokens: common_ends.middle_of(old.tokens),
    };
    let new_middle = TokenizedText {
        text: new.text,
        tokens: common_ends.middle_of(new.tokens),
    };

    // This succeeds if both middles have the same shape, as `1px solid red` and `2px solid blue` do.
    if let Some(cause) = exchanged_words(old_middle, new_middle) {
        return cause;
    }
    let replacement = if old_middle.covered_text() == new_middle.covered_text() {
        // The tokens do not show the difference, so the report gets both texts in full.
        TextReplacement::whole(old.text, new.text)
    } else {
        TextReplacement::whole(old_middle.covered_text(), new_middle.covered_text())
    };
    Cause::Replaced(vec![replacement])
}

/// Compares two lists of tokens position by position, and returns a cause that lists the words that differ. Returns
/// `None` if the lists differ in length or in punctuation, or do not differ at all.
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

        let old_word = old.source_of(old_token);
        let new_word = new.source_of(new_token);
        // Both forms may abbreviate. Long strings and URLs are cut down to the part that differs, and names lose a
        // shared ending, as in `--a-…` → `--b-…`.
        if old_word.len() > LONG_TOKEN_BYTES && new_word.len() > LONG_TOKEN_BYTES {
            replacements.push(TextReplacement::of_long_tokens(old_word, new_word));
        } else {
            replacements.push(TextReplacement::between_names(old_word, new_word));
        }
    }
    if is_only_rounding && !replacements.is_empty() {
        return Some(Cause::Rounding);
    }
    cause_of(replacements)
}

/// Whether `token` is anything but a space or a single mark of punctuation.
fn is_word(token: &KeyedToken) -> bool {
    let is_space_or_punctuation =
        token.key.len() == 1 && !token.key.chars().all(char::is_alphanumeric);
    !is_space_or_punctuation
}

/// Whether both tokens are colours, and a browser's rounding may be all that sets them apart.
fn differ_by_rounding(old: &KeyedToken, new: &KeyedToken) -> bool {
    match (old.colour, new.colour) {
        (Some(old_colour), Some(new_colour)) => old_colour.may_round_to(new_colour),
        _ => false,
    }
}
