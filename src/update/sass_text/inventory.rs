//! Checks that rewriting a piece of Sass has lost no comment, variable or interpolation.
//!
//! An *inventory* lists the byte ranges of those things in a text. The caller makes one of the old text, leaves
//! out what belonged to deleted code, and then requires the inventory of the new text to have all the rest.
//! This is a safety net, so it does not depend on how the text was edited.

use std::collections::HashMap;
use std::ops::Range;

use super::comments::comments_in_code;
use super::is_interpolated;
use crate::scan::{TokenKind, tokens};
use crate::update::finding::Reason;

/// The comments and the expressions of a piece of Sass, which an update could not write again.
pub struct Inventory<'a> {
    text: &'a str,
    comments: Vec<Range<usize>>,
    /// Variables, and strings or comments with interpolation.
    expressions: Vec<Range<usize>>,
}

impl<'a> Inventory<'a> {
    /// Returns an empty inventory for parts of `text`.
    pub fn new(text: &'a str) -> Self {
        Self {
            text,
            comments: Vec::new(),
            expressions: Vec::new(),
        }
    }

    /// Adds the comment at `range`.
    pub fn add_comment(&mut self, range: Range<usize>) {
        self.comments.push(range);
    }

    /// Adds the comments, variables and interpolation in the Sass expression or selector at `range` of the text.
    /// Each variable, and each token with a `#{…}` in it, is recorded in `expressions`.
    pub fn add_code(&mut self, range: Range<usize>) {
        self.comments
            .extend(comments_in_code(self.text, range.clone()));
        for token in tokens(self.text, range) {
            if token.kind == TokenKind::Word && is_variable(&self.text[token.range.clone()]) {
                self.expressions.push(token.range);
            } else {
                self.add_if_interpolated(token.range);
            }
        }
    }

    /// Adds the interpolations in the custom property at `range`. Nothing else in it counts, because Sass copies
    /// a `$` or a comment there to the CSS as plain text.
    pub fn add_custom_property(&mut self, range: Range<usize>) {
        for token in tokens(self.text, range) {
            self.add_if_interpolated(token.range);
        }
    }

    /// Adds the whole text at `range` as one expression, if it has interpolation.
    pub fn add_if_interpolated(&mut self, range: Range<usize>) {
        if is_interpolated(&self.text[range.clone()]) {
            self.expressions.push(range);
        }
    }

    /// Removes the comments and expressions that start in one of the `deleted` ranges, so that they may be lost.
    pub fn forget(&mut self, deleted: &[Range<usize>]) {
        let stays = |item: &Range<usize>| !deleted.iter().any(|range| range.contains(&item.start));
        self.comments.retain(stays);
        self.expressions.retain(stays);
    }

    /// Checks that `edited` has each expression and each comment at least as often as this inventory.
    /// An expression is a variable, or a piece of text with interpolation.
    pub fn check_kept_in(&self, edited: &Inventory) -> Result<(), Reason> {
        let old_expressions = self.count_texts(&self.expressions);
        if !has_at_least(edited.count_texts(&edited.expressions), old_expressions) {
            // The edit would replace something that the user computes with a fixed value.
            return Err(Reason::Computed);
        }
        let old_comments = self.count_texts(&self.comments);
        if !has_at_least(edited.count_texts(&edited.comments), old_comments) {
            return Err(Reason::CommentWouldBeLost);
        }
        Ok(())
    }

    /// Counts how often each text occurs among `ranges`. White space is ignored, since a moved comment
    /// gets other indentation.
    fn count_texts(&self, ranges: &[Range<usize>]) -> HashMap<String, usize> {
        let mut counts = HashMap::new();
        for range in ranges {
            let text: String = self.text[range.clone()].split_whitespace().collect();
            *counts.entry(text).or_default() += 1;
        }
        counts
    }
}

/// Returns whether a word is a variable, such as `$gap` or `theme.$gap`, and not the `$` of `[a$=b]`.
fn is_variable(word: &str) -> bool {
    word.contains('$') && !word.ends_with('$') && !word.contains("\\$")
}

/// Returns whether each text occurs in `found` at least as often as in `wanted`.
fn has_at_least(found: HashMap<String, usize>, wanted: HashMap<String, usize>) -> bool {
    wanted
        .iter()
        .all(|(text, &count)| found.get(text).copied().unwrap_or(0) >= count)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn inventory(code: &str) -> Inventory<'_> {
        let mut inventory = Inventory::new(code);
        inventory.add_code(0..code.len());
        inventory
    }

    #[test]
    fn each_comment_and_expression_must_stay_as_often_as_it_stood() {
        let before = inventory("$a /* b */ 1 /* b */ '#{c()}' // d\n");
        let check = |after| before.check_kept_in(&inventory(after));
        assert_eq!(check("// d\n'#{c()}' /* b */ /*  b */ 2 $a"), Ok(()));
        for after in [
            "$a /* b */ 1 '#{c()}' // d\n",
            "$a /* b */ /* b */ '#{c()}' // d 1\n",
            "$a /* b */ /* b */ '#{c()}' '// d'",
        ] {
            assert_eq!(check(after), Err(Reason::CommentWouldBeLost), "{after}");
        }
        for after in [
            "$ab /* b */ /* b */ '#{c()}' // d\n",
            "$a /* b */ /* b */ 'c' // d\n",
        ] {
            assert_eq!(check(after), Err(Reason::Computed), "{after}");
        }
    }

    #[test]
    fn what_is_gone_need_not_stay() {
        let mut before = inventory("$a /* b */ $c /* d */");
        before.forget(&[0..2, 3..10]);
        assert_eq!(before.check_kept_in(&inventory("$c /* d */")), Ok(()));
        assert!(before.check_kept_in(&inventory("$c")).is_err());
    }
}
