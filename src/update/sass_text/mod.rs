//! Edits the Sass of one value or selector token by token, so that what still holds keeps the user's spelling.
//!
//! Three texts take part. The *source* is the user's Sass, the *old* text is the CSS that it compiles to, and
//! the *new* text is the CSS that it should compile to. If the source `$gap .5em` compiles to `4px 0.5em`, and
//! `4px 0.5em 0` is wanted, the result is `$gap .5em 0`.
//!
//! Source is *computed* if it has a variable, a function call or arithmetic, and is a *literal* otherwise.
//! A *segment* pairs some tokens of the source with the old tokens that they compile to, such as `$gap` with
//! `4px`. A range of tokens holds indexes of tokens, and not byte offsets.

mod comma_list;
mod comments;
mod inventory;
mod list_edit;
mod list_layout;

use std::ops::Range;

use super::alignment::diff_chunks;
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

/// A text, split into tokens.
struct Tokenized<'a> {
    text: &'a str,
    /// The byte range of each token.
    ranges: Vec<Range<usize>>,
    /// The [`normalised_spelling`] of each token.
    spellings: Vec<String>,
}

impl<'a> Tokenized<'a> {
    /// Splits `text` into tokens, leaving out the white space and comments between them.
    fn of(text: &'a str) -> Self {
        let mut ranges = Vec::new();
        let mut spellings = Vec::new();
        for token in tokens(text, 0..text.len()) {
            spellings.push(normalised_spelling(&text[token.range.clone()]));
            ranges.push(token.range);
        }
        Self {
            text,
            ranges,
            spellings,
        }
    }

    /// Returns the normalised spelling of each token as a `&str`, which is the form that the diff takes.
    fn spellings(&self) -> Vec<&str> {
        self.spellings.iter().map(String::as_str).collect()
    }

    /// Returns the text from the first to the last of the tokens at these indexes.
    fn text_of(&self, indexes: &Range<usize>) -> &'a str {
        if indexes.is_empty() {
            return "";
        }
        &self.text[self.ranges[indexes.start].start..self.ranges[indexes.end - 1].end]
    }

    /// Returns the white space and comments between the token at `index` and the one before it.
    /// The result is empty for the first token, and for an index past the last.
    fn gap_before(&self, index: usize) -> &'a str {
        if index == 0 || index >= self.ranges.len() {
            return "";
        }
        &self.text[self.ranges[index - 1].end..self.ranges[index].start]
    }

    /// Returns whether the tokens at these indexes open more parentheses than they close, as `rem(16px` does.
    /// A `(` by itself does not count.
    fn has_unclosed_parenthesis(&self, indexes: &Range<usize>) -> bool {
        let spellings = &self.spellings[indexes.clone()];
        let count = |bracket: &str| {
            spellings
                .iter()
                .filter(|spelling| *spelling == bracket)
                .count()
        };
        spellings.len() > 1 && count("(") > count(")")
    }
}

/// Returns a spelling of a token that is the same before and after Sass compiles it, so that the two can be
/// compared. `.5em` and `0.5em` get the same spelling, as do `'a'` and `"a"`.
fn normalised_spelling(token: &str) -> String {
    // A number is split into its digits and its unit. In any other token, `digits` does not parse.
    let unit = token.trim_start_matches(|first: char| first.is_ascii_digit() || first == '.');
    let digits = &token[..token.len() - unit.len()];
    if let Ok(number) = digits.parse::<f64>() {
        return format!("{number}{unit}");
    }
    let is_plain_string = token.starts_with(['"', '\'']) && !token.contains("#{");
    if is_plain_string {
        // The leading `'` tells the string `'a'` from the name `a`.
        return format!("'{}", crate::compile::unquote(token));
    }
    token.to_owned()
}

/// Returns whether `source` is a literal, which an update may overwrite. `compiled` is the CSS that it gives.
///
/// That is so if it has nothing to compute, or if Sass has copied it unchanged, as it does with `blur(2px)`.
pub fn is_literal(source: &str, compiled: &str) -> bool {
    has_only_literal_tokens(source) || have_same_tokens(source, compiled)
}

/// Returns whether two texts have the same tokens. White space, comments, and spellings such as `.5` for `0.5`
/// make no difference.
pub fn have_same_tokens(left: &str, right: &str) -> bool {
    Tokenized::of(left).spellings == Tokenized::of(right).spellings
}

/// Returns whether the tokens of `part` occur one after the other in `text`. Quotes make no difference,
/// so `('a': 1)` mentions `a`.
pub fn mentions(text: &str, part: &str) -> bool {
    let text_tokens = unquoted_tokens(text);
    let part_tokens = unquoted_tokens(part);
    // An empty part occurs in any text, and `windows(0)` would panic.
    part_tokens.is_empty()
        || text_tokens
            .windows(part_tokens.len())
            .any(|window| window == part_tokens)
}

/// Returns the normalised spelling of each token of `text`, without the leading `'` that marks a string.
fn unquoted_tokens(text: &str) -> Vec<String> {
    let spellings = Tokenized::of(text).spellings;
    spellings
        .iter()
        .map(|spelling| spelling.trim_start_matches('\'').to_owned())
        .collect()
}

/// Returns whether `source` has nothing for Sass to compute: no variable, no interpolation, no call of a Sass
/// function, and no arithmetic. `1px solid` and `calc(1px + 2%)` qualify, but `$gap` and `1 + 2` do not.
pub fn has_only_literal_tokens(source: &str) -> bool {
    let tokens = tokens(source, 0..source.len());
    // For each bracket that is open at the current token, whether it is that of a function call.
    let mut bracket_is_call = Vec::new();
    for (index, token) in tokens.iter().enumerate() {
        let text = &source[token.range.clone()];
        // A `Word` is a name, a variable or a number, and a `Text` is a string or an interpolation.
        let is_literal_token = match token.kind {
            TokenKind::Word => !text.contains('$'),
            TokenKind::Text => !is_interpolated(text),
            TokenKind::Open => {
                let function = function_name(source, &tokens, index);
                bracket_is_call.push(function.is_some());
                match function {
                    // These are functions such as `rgb()`, `calc()` and `var()`, whose calls read as plain CSS.
                    Some(name) => is_stable_function(name) || LITERAL_FUNCTIONS.contains(&name),
                    None => true,
                }
            }
            TokenKind::Close => {
                bracket_is_call.pop();
                true
            }
            TokenKind::Operator => {
                // In a function such as `calc()`, an operator is CSS.
                let is_inside_call = bracket_is_call.contains(&true);
                is_inside_call || is_minus_sign(source, &tokens, index)
            }
            TokenKind::Other => true,
        };
        if !is_literal_token {
            return false;
        }
    }
    true
}

/// Returns whether the operator at `index` is a minus sign, as in `0 -1px`, and not a subtraction, as in
/// `1 - 2` or `1px-2px`. `tokens` are those of `source`.
fn is_minus_sign(source: &str, tokens: &[Token], index: usize) -> bool {
    let range = &tokens[index].range;
    if &source[range.clone()] != "-" {
        return false;
    }
    let touches_previous_operand = tokens[..index].last().is_some_and(|previous| {
        previous.kind == TokenKind::Word && previous.range.end == range.start
    });
    // `- 2` subtracts and `-(2)` negates, so Sass computes both.
    let precedes_space_or_bracket = source[range.end..].starts_with([' ', '(']);
    !touches_previous_operand && !precedes_space_or_bracket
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
///
/// That is so for the `'/'}` of `#{'/'}`, and not for the `'a' + $b}` of `#{'a' + $b}`.
fn is_lone_string(after_opening: &str) -> bool {
    if !after_opening.starts_with(['"', '\'']) {
        return false;
    }
    let tokens = tokens(after_opening, 0..after_opening.len());
    tokens
        .first()
        .is_some_and(|string| after_opening[string.range.end..].starts_with('}'))
}

/// Some tokens of the source, and the tokens of the old text that they compile to.
/// A segment is kept or replaced as a whole.
struct Segment {
    source: Range<usize>,
    old: Range<usize>,
}

impl Segment {
    /// Returns whether the segment has tokens only in the source, or only in the old text.
    fn is_one_sided(&self) -> bool {
        self.source.is_empty() || self.old.is_empty()
    }

    /// Returns whether the segment's part of the `source` is computed. `old` is the CSS that `source` compiles to.
    fn is_computed(&self, source: &Tokenized, old: &Tokenized) -> bool {
        !is_literal(source.text_of(&self.source), old.text_of(&self.old))
    }
}

/// Splits the source into the smallest segments for which we can tell what each compiles to.
///
/// For `rem(16px) solid` and `1rem solid`, they are `rem(16px)` with `1rem`, and `solid` with `solid`.
fn segments(source: &Tokenized, old: &Tokenized) -> Vec<Segment> {
    let mut segments: Vec<Segment> = Vec::new();
    for next in align(source, old) {
        match segments.last_mut() {
            // Two segments are merged if one lacks tokens on either side, or if their boundary lies inside a function
            // call.
            Some(last) if must_merge(last, &next, source) => {
                last.source.end = next.source.end;
                last.old.end = next.old.end;
            }
            _ => segments.push(next),
        }
    }
    segments
}

/// Returns whether two neighbouring segments of `source` only make sense as one.
///
/// That is so if either has no counterpart of its own, or if the boundary would cut a function call in two.
fn must_merge(first: &Segment, second: &Segment, source: &Tokenized) -> bool {
    first.is_one_sided() || second.is_one_sided() || source.has_unclosed_parenthesis(&first.source)
}

/// Diffs the source with the old text. Returns one segment for each token that they share, and one for
/// each sequence of tokens in which they differ.
fn align(source: &Tokenized, old: &Tokenized) -> Vec<Segment> {
    let mut segments = Vec::new();
    for chunk in diff_chunks(&source.spellings(), &old.spellings()) {
        // The diff calls its two inputs `old` and `new`, which here are the source and the old text.
        let source_indexes = chunk.old;
        let old_indexes = chunk.new;
        if chunk.is_change {
            segments.push(Segment {
                source: source_indexes,
                old: old_indexes,
            });
            continue;
        }
        for (source_index, old_index) in source_indexes.zip(old_indexes) {
            segments.push(Segment {
                source: source_index..source_index + 1,
                old: old_index..old_index + 1,
            });
        }
    }
    segments
}

/// Returns whether any part of `source`, which compiles to `old`, is computed.
pub fn has_expression(source: &str, old: &str) -> bool {
    let (source, old) = (Tokenized::of(source), Tokenized::of(old));
    segments(&source, &old)
        .iter()
        .any(|segment| segment.is_computed(&source, &old))
}

/// Tokens of the source that stay, and the tokens of the new text that they compile to.
struct UnchangedTokens {
    source: Range<usize>,
    new: Range<usize>,
    /// Whether white space stands before these tokens in the old text.
    had_space_before: bool,
}

/// Returns the parts of the source that can stay, in order: the segments whose CSS is also in the new text.
/// Fails if a computed segment cannot stay, since an update must not overwrite it.
fn unchanged_tokens(
    source: &Tokenized,
    old: &Tokenized,
    new: &Tokenized,
) -> Result<Vec<UnchangedTokens>, Reason> {
    // A chunk of the diff is a run of tokens that are all equal, or all changed, between the old and the new CSS.
    let mut equal_chunks = diff_chunks(&old.spellings(), &new.spellings());
    equal_chunks.retain(|chunk| !chunk.is_change);

    let mut unchanged = Vec::new();
    for segment in segments(source, old) {
        let enclosing_chunk = equal_chunks
            .iter()
            .find(|chunk| chunk.old.start <= segment.old.start && segment.old.end <= chunk.old.end);
        if let Some(chunk) = enclosing_chunk {
            let index_in_chunk = segment.old.start - chunk.old.start;
            let new_start = chunk.new.start + index_in_chunk;
            unchanged.push(UnchangedTokens {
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
/// `to_sass` turns each piece that is taken from `new` into Sass. The comments of `source` stay, except those
/// of an entry that is removed from a list. Fails if a computed part would have to change.
pub fn rewritten(
    source: &str,
    old: &str,
    new: &str,
    to_sass: impl Fn(&str) -> String,
) -> Result<String, Reason> {
    match CommaList::split(source, old, new) {
        // A list with commas is edited entry by entry.
        Some(list) => list.rewritten(&to_sass),
        None => rewritten_by_tokens(source, old, new, &to_sass),
    }
}

/// Edits `source`, which compiles to `old`, so that it compiles to `new`. The tokens that still give the right
/// CSS are kept, and those between them are replaced with pieces of `new`, which `to_sass` turns into Sass.
fn rewritten_by_tokens(
    source: &str,
    old: &str,
    new: &str,
    to_sass: &dyn Fn(&str) -> String,
) -> Result<String, Reason> {
    let mut writer = TokenWriter {
        // The new CSS has comments only in a custom property. They then come with its text, and copying those of the
        // source would double them.
        keeps_comments: !has_comments(new),
        source: Tokenized::of(source),
        new: Tokenized::of(new),
        to_sass,
        sass: String::new(),
        next_source: 0,
        next_new: 0,
    };
    for unchanged in unchanged_tokens(&writer.source, &Tokenized::of(old), &writer.new)? {
        writer.write_through(&unchanged);
    }
    Ok(writer.finish())
}

/// Writes the edited source from left to right.
struct TokenWriter<'a> {
    source: Tokenized<'a>,
    new: Tokenized<'a>,
    /// Turns a piece of the new CSS into Sass.
    to_sass: &'a dyn Fn(&str) -> String,
    /// Whether the comments around replaced tokens are copied.
    keeps_comments: bool,
    /// The output so far.
    sass: String,
    /// The index of the first token of the source that has been neither copied nor replaced.
    next_source: usize,
    /// The index of the first token of the new text that the output does not cover yet.
    next_new: usize,
}

impl TokenWriter<'_> {
    /// Extends the output to the end of the `unchanged` tokens. Whatever differs before them is replaced,
    /// and then they are copied from the source.
    fn write_through(&mut self, unchanged: &UnchangedTokens) {
        // `next_source` and `next_new` are the first tokens of each text that the output has not dealt with yet.
        let removed = self.next_source..unchanged.source.start;
        let added = self.next_new..unchanged.new.start;
        let nothing_differs = removed.start == removed.end && added.start == added.end;

        let space_in_new_css = self.new.gap_before(unchanged.new.start);
        let has_space_before = !space_in_new_css.is_empty();
        if nothing_differs && unchanged.had_space_before == has_space_before {
            // No token changes here, and the old and the new CSS agree on whether there is a space. So the user's own
            // white space and comments stay.
            self.sass
                .push_str(self.source.gap_before(unchanged.source.start));
        } else {
            self.replace(removed, added);
            self.push_space(space_in_new_css);
        }
        self.sass.push_str(self.source.text_of(&unchanged.source));
        self.next_source = unchanged.source.end;
        self.next_new = unchanged.new.end;
    }

    /// Replaces the rest of the source with the rest of the new text, and returns the trimmed output.
    fn finish(mut self) -> String {
        let rest_of_source = self.next_source..self.source.ranges.len();
        let rest_of_new = self.next_new..self.new.ranges.len();
        self.replace(rest_of_source, rest_of_new);
        // A final line break must stay, since it may end a `//` comment.
        self.sass
            .trim_ascii_start()
            .trim_end_matches(' ')
            .to_owned()
    }

    /// Writes the `added` tokens of the new text in place of the `removed` tokens of the source.
    ///
    /// A comment before the removed tokens stays in front. Any comment among or after them follows the added ones.
    fn replace(&mut self, removed: Range<usize>, added: Range<usize>) {
        self.copy_comments_before(removed.start);
        if !added.is_empty() {
            self.push_space(self.new.gap_before(added.start));
            let new_sass = (self.to_sass)(self.new.text_of(&added));
            self.sass.push_str(&new_sass);
        }
        for index in removed {
            // These are the comments after the removed token.
            self.copy_comments_before(index + 1);
        }
    }

    /// Copies to the output the comments before the source's token at `index`, with the white space around them.
    /// Does nothing if there are none, or if `self.keeps_comments` is off.
    fn copy_comments_before(&mut self, index: usize) {
        let gap = self.source.gap_before(index);
        if self.keeps_comments && has_comments(gap) {
            // The gap brings its own leading space, so any space at the end of the output is dropped.
            self.sass.truncate(self.sass.trim_end_matches(' ').len());
            self.sass.push_str(gap);
        }
    }

    /// Appends `space` to the output, unless that already ends in white space, as it may after a copied comment.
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
            (
                "var(--a) 2 * 3",
                "var(--a) 6",
                "var(--a) 7",
                Err(Reason::Computed),
            ),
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
