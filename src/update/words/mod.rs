//! Changes the words of a value or a selector that differ, and keeps the user's spelling of the rest.
//!
//! Three texts take part. The *source* is the user's Sass, the *old* text is the CSS that it compiles
//! to, and the *new* text is the CSS that is wanted. A *word* is a token of SassScript. Source is
//! *computed* if it has a variable, a function call or arithmetic, and else it is a *literal*.
//!
//! If the source `$gap .5em` compiles to `4px 0.5em`, and `4px 0.5em 0` is wanted, the result is
//! `$gap .5em 0`. A *segment* is some words of the source with the old words that they compile to, such as
//! `$gap` with `4px`. Ranges of words count words, and not bytes.

mod comma_list;
mod comments;
mod inventory;
mod list_edit;
mod list_layout;

use std::ops::Range;

use super::alignment::stretches;
use super::escape::{function_name, is_stable_function};
use super::finding::Reason;
use crate::scan::{Token, TokenKind, tokens};
use comma_list::CommaList;
pub use comma_list::removed_entries;
pub use comments::{
    final_line_comment, first_comment_in_gap, has_comments, is_line_comment, without_comments,
};
pub use inventory::Inventory;
pub use list_edit::{Commas, WantedEntry, changed_text, edit_list};
pub use list_layout::ListLayout;

/// The functions, besides colours and calculations, whose calls count as literals.
const LITERAL_FUNCTIONS: [&str; 4] = ["var", "url", "unquote", "string.unquote"];

/// A text, split into words.
struct Words<'a> {
    text: &'a str,
    ranges: Vec<Range<usize>>,
    /// The [`comparison_key`] of each word.
    keys: Vec<String>,
}

impl<'a> Words<'a> {
    /// Splits `text` into words. White space and comments lie between them.
    fn of(text: &'a str) -> Self {
        let (mut ranges, mut keys) = (Vec::new(), Vec::new());
        for token in tokens(text, 0..text.len()) {
            keys.push(comparison_key(&text[token.range.clone()]));
            ranges.push(token.range);
        }
        Self { text, ranges, keys }
    }

    /// Returns the keys in the form that the diff takes.
    fn keys(&self) -> Vec<&str> {
        self.keys.iter().map(String::as_str).collect()
    }

    /// Returns the text from the first to the last of the words at these positions.
    fn text_of(&self, words: &Range<usize>) -> &'a str {
        if words.is_empty() {
            return "";
        }
        &self.text[self.ranges[words.start].start..self.ranges[words.end - 1].end]
    }

    /// Returns the text between a word and the one before it. It is empty at either end of the text.
    fn gap_before(&self, word: usize) -> &'a str {
        if word == 0 || word >= self.ranges.len() {
            return "";
        }
        &self.text[self.ranges[word - 1].end..self.ranges[word].start]
    }

    /// Returns whether several words open more parentheses than they close.
    fn end_inside_parentheses(&self, words: &Range<usize>) -> bool {
        let keys = &self.keys[words.clone()];
        let count = |bracket: &str| keys.iter().filter(|key| *key == bracket).count();
        keys.len() > 1 && count("(") > count(")")
    }
}

/// Returns a spelling of a word that stays the same when Sass compiles it. So `.5em` and `0.5em` have
/// one key, as do `'a'` and `"a"`.
fn comparison_key(word: &str) -> String {
    let unit = word.trim_start_matches(|first: char| first.is_ascii_digit() || first == '.');
    if let Ok(number) = word[..word.len() - unit.len()].parse::<f64>() {
        return format!("{number}{unit}");
    }
    if word.starts_with(['"', '\'']) && !word.contains("#{") {
        // The leading `'` tells the string `'a'` from the name `a`.
        return format!("'{}", crate::compile::unquote(word));
    }
    word.to_owned()
}

/// Returns whether `source` is a literal: it has nothing to compute, or it has the same words as
/// `compiled`, which is what Sass made of it.
pub fn is_literal(source: &str, compiled: &str) -> bool {
    has_only_literal_tokens(source) || have_same_words(source, compiled)
}

/// Returns whether two texts differ at most in white space, comments, and the spelling of their words.
pub fn have_same_words(left: &str, right: &str) -> bool {
    Words::of(left).keys == Words::of(right).keys
}

/// Returns whether the words of `part` occur together in `text`. Quotes make no difference.
pub fn mentions(text: &str, part: &str) -> bool {
    let unquoted_words = |text: &str| -> Vec<String> {
        let keys = Words::of(text).keys;
        keys.iter()
            .map(|key| key.trim_start_matches('\'').to_owned())
            .collect()
    };
    let (text, part) = (unquoted_words(text), unquoted_words(part));
    part.is_empty() || text.windows(part.len()).any(|words| words == part)
}

/// Returns whether `source` has no variable, no interpolation, no call of a Sass function, and no
/// operator outside a function of CSS.
fn has_only_literal_tokens(source: &str) -> bool {
    let tokens = tokens(source, 0..source.len());
    let mut has_met_function = false;
    for (index, token) in tokens.iter().enumerate() {
        let text = &source[token.range.clone()];
        let is_literal_token = match token.kind {
            TokenKind::Word => !text.contains('$'),
            TokenKind::Text => !is_interpolated(text),
            TokenKind::Open => match function_name(source, &tokens, index) {
                Some(name) => {
                    has_met_function = true;
                    is_stable_function(name) || LITERAL_FUNCTIONS.contains(&name)
                }
                None => true,
            },
            // In a function such as `calc()`, an operator is CSS.
            TokenKind::Operator => has_met_function || is_minus_sign(source, &tokens, index),
            TokenKind::Close | TokenKind::Other => true,
        };
        if !is_literal_token {
            return false;
        }
    }
    true
}

/// Returns whether the operator at `index` is the sign of what follows it, and not a subtraction.
fn is_minus_sign(source: &str, tokens: &[Token], index: usize) -> bool {
    let range = &tokens[index].range;
    let touches_previous_word = tokens[..index].last().is_some_and(|previous| {
        previous.kind == TokenKind::Word && previous.range.end == range.start
    });
    &source[range.clone()] == "-"
        && !touches_previous_word
        && !source[range.end..].starts_with([' ', '('])
}

/// Returns whether `text` has interpolation that computes something.
/// Interpolation of one plain string, such as `#{'/'}`, is only an escape and does not count.
pub fn is_interpolated(text: &str) -> bool {
    for (start, opening) in text.match_indices("#{") {
        let is_escaped = text[..start].ends_with('\\');
        if !is_escaped && !is_lone_string(&text[start + opening.len()..]) {
            return true;
        }
    }
    false
}

/// Returns whether the text after a `#{` is one quoted string, followed directly by the `}`.
fn is_lone_string(after_opening: &str) -> bool {
    if !after_opening.starts_with(['"', '\'']) {
        return false;
    }
    let tokens = tokens(after_opening, 0..after_opening.len());
    tokens
        .first()
        .is_some_and(|string| after_opening[string.range.end..].starts_with('}'))
}

/// Some words of the source, and the words of the old text that they compile to.
/// A segment is kept or replaced as a whole.
struct Segment {
    source: Range<usize>,
    old: Range<usize>,
}

impl Segment {
    /// Returns whether it has words on only one side: they compile to nothing, or come from nowhere.
    fn is_one_sided(&self) -> bool {
        self.source.is_empty() || self.old.is_empty()
    }

    /// Returns whether its source is computed.
    fn is_computed(&self, source: &Words, old: &Words) -> bool {
        !is_literal(source.text_of(&self.source), old.text_of(&self.old))
    }
}

/// Splits the source into the smallest segments for which we can tell what each compiles to.
///
/// For `rem(16px) solid` and `1rem solid`, they are `rem(16px)` with `1rem`, and `solid` with `solid`.
fn segments(source: &Words, old: &Words) -> Vec<Segment> {
    let mut segments: Vec<Segment> = Vec::new();
    for next in align(source, old) {
        // A one-sided segment goes with its neighbour, and a function call stays in one piece.
        if let Some(last) = segments.last_mut()
            && (next.is_one_sided()
                || last.is_one_sided()
                || source.end_inside_parentheses(&last.source))
        {
            last.source.end = next.source.end;
            last.old.end = next.old.end;
        } else {
            segments.push(next);
        }
    }
    segments
}

/// Diffs the source with the old text. Returns a segment for each word that they share, and one for
/// each stretch in which they differ.
fn align(source: &Words, old: &Words) -> Vec<Segment> {
    let mut segments = Vec::new();
    for stretch in stretches(&source.keys(), &old.keys()) {
        let (source_words, old_words) = (stretch.old, stretch.new);
        if stretch.is_change {
            segments.push(Segment {
                source: source_words,
                old: old_words,
            });
            continue;
        }
        for (source_word, old_word) in source_words.zip(old_words) {
            segments.push(Segment {
                source: source_word..source_word + 1,
                old: old_word..old_word + 1,
            });
        }
    }
    segments
}

/// Returns whether any part of `source`, which compiles to `old`, is computed.
pub fn has_expression(source: &str, old: &str) -> bool {
    let (source, old) = (Words::of(source), Words::of(old));
    segments(&source, &old)
        .iter()
        .any(|segment| segment.is_computed(&source, &old))
}

/// Words of the source that stay, and the words of the new text that they compile to.
struct UnchangedWords {
    source: Range<usize>,
    new: Range<usize>,
    /// Whether white space stands before these words in the old text.
    had_space_before: bool,
}

/// Returns the segments of the source whose CSS the new text still has, in order.
/// Fails if a computed segment is not among them.
fn unchanged_words(
    source: &Words,
    old: &Words,
    new: &Words,
) -> Result<Vec<UnchangedWords>, Reason> {
    let mut unchanged_stretches = stretches(&old.keys(), &new.keys());
    unchanged_stretches.retain(|stretch| !stretch.is_change);

    let mut unchanged = Vec::new();
    for segment in segments(source, old) {
        let holding_stretch = unchanged_stretches.iter().find(|stretch| {
            stretch.old.start <= segment.old.start && segment.old.end <= stretch.old.end
        });
        if let Some(stretch) = holding_stretch {
            let new_start = stretch.new.start + (segment.old.start - stretch.old.start);
            unchanged.push(UnchangedWords {
                source: segment.source,
                new: new_start..new_start + segment.old.len(),
                had_space_before: !old.gap_before(segment.old.start).is_empty(),
            });
        } else if segment.is_computed(source, old) {
            return Err(Reason::Computed);
        }
    }
    Ok(unchanged)
}

/// Returns Sass that compiles to `new`, made by editing `source`, which compiles to `old`.
///
/// `to_sass` spells the words that are taken from `new`. The comments of `source` stay, except those
/// of an entry that leaves a list. Fails if a computed part would have to change.
pub fn rewritten(
    source: &str,
    old: &str,
    new: &str,
    to_sass: impl Fn(&str) -> String,
) -> Result<String, Reason> {
    match CommaList::split(source, old, new) {
        Some(list) => list.rewritten(&to_sass),
        None => rewritten_by_words(source, old, new, &to_sass),
    }
}

/// Edits `source`, which compiles to `old`, so that it compiles to `new`. It copies the words that still
/// hold, and replaces those between them with the new words, which `to_sass` spells.
fn rewritten_by_words(
    source: &str,
    old: &str,
    new: &str,
    to_sass: &dyn Fn(&str) -> String,
) -> Result<String, Reason> {
    let mut writer = WordWriter {
        // In a custom property, comments are CSS and come with the new text.
        keeps_comments: !has_comments(new),
        source: Words::of(source),
        new: Words::of(new),
        to_sass,
        sass: String::new(),
    };

    // The first word of the source, and of the new text, that has not been dealt with.
    let (mut next_source, mut next_new) = (0, 0);
    for unchanged in unchanged_words(&writer.source, &Words::of(old), &writer.new)? {
        let new_gap = writer.new.gap_before(unchanged.new.start);
        let follows_unchanged_word =
            unchanged.source.start == next_source && unchanged.new.start == next_new;
        let has_space_before = !new_gap.is_empty();
        if follows_unchanged_word && unchanged.had_space_before == has_space_before {
            // Between two words that both stay, the user's own white space stays too.
            let users_gap = writer.source.gap_before(unchanged.source.start);
            writer.sass.push_str(users_gap);
        } else {
            writer.replace(
                next_source..unchanged.source.start,
                next_new..unchanged.new.start,
            );
            writer.push_space(new_gap);
        }
        writer
            .sass
            .push_str(writer.source.text_of(&unchanged.source));
        (next_source, next_new) = (unchanged.source.end, unchanged.new.end);
    }
    writer.replace(
        next_source..writer.source.keys.len(),
        next_new..writer.new.keys.len(),
    );
    Ok(writer
        .sass
        .trim_ascii_start()
        .trim_end_matches(' ')
        .to_owned())
}

/// Writes the edited source from left to right.
struct WordWriter<'a> {
    source: Words<'a>,
    new: Words<'a>,
    /// Spells new words as Sass.
    to_sass: &'a dyn Fn(&str) -> String,
    /// Whether the comments around replaced words are copied.
    keeps_comments: bool,
    sass: String,
}

impl WordWriter<'_> {
    /// Writes the `new_words` in place of the `source_words`. A comment before those stays before them,
    /// and any other comment among or after them follows the new words.
    fn replace(&mut self, source_words: Range<usize>, new_words: Range<usize>) {
        self.copy_comments_before(source_words.start);
        if !new_words.is_empty() {
            self.push_space(self.new.gap_before(new_words.start));
            let new_sass = (self.to_sass)(self.new.text_of(&new_words));
            self.sass.push_str(&new_sass);
        }
        for word in source_words {
            self.copy_comments_before(word + 1);
        }
    }

    /// Copies the text between a word of the source and the one before it, if that has a comment.
    fn copy_comments_before(&mut self, word: usize) {
        let gap = self.source.gap_before(word);
        if self.keeps_comments && has_comments(gap) {
            self.sass.truncate(self.sass.trim_end_matches(' ').len());
            self.sass.push_str(gap);
        }
    }

    /// Writes white space, unless a copied comment has brought its own.
    fn push_space(&mut self, space: &str) {
        if !self.sass.ends_with([' ', '\t', '\n']) {
            self.sass.push_str(space);
        }
    }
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
            (
                "1 /* a */ 2 /* b */ 3",
                "1 2 3",
                "1 4 3",
                Ok("1 /* a */ 4 /* b */ 3"),
            ),
            (
                "a, // A\n  b, c",
                "a, b, c",
                "c, a, d",
                Ok("c, a, // A\n  d"),
            ),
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
