//! Takes an expression of SassScript apart, as far as is needed to find the entries of a list or a map.
//!
//! An expression is a sequence of tokens, and a *position* is an index into that. A token is at the *top
//! level* if no brackets enclose it.

use std::ops::Range;

use crate::scan::{Excerpt, Token, TokenKind, split_at_commas, tokens};

/// An expression in a stylesheet, as a sequence of tokens.
#[derive(Clone)]
pub struct WrittenExpression<'a> {
    /// The text of the whole stylesheet, to which the ranges of the tokens refer.
    text: &'a str,
    /// There is always at least one token.
    tokens: Vec<Token>,
}

/// The two sides of `key: value`.
pub struct KeyAndValue<'a> {
    pub key: WrittenExpression<'a>,
    pub value: WrittenExpression<'a>,
}

impl<'a> WrittenExpression<'a> {
    /// Returns the expression in `range` of `text`, or `None` if that holds only space and comments.
    pub fn of(text: &'a str, range: Range<usize>) -> Option<Self> {
        let tokens = tokens(text, range);
        if tokens.is_empty() {
            return None;
        }
        Some(Self { text, tokens })
    }

    /// Returns the range from its first token to its last.
    pub fn range(&self) -> Range<usize> {
        self.tokens[0].range.start..self.tokens[self.tokens.len() - 1].range.end
    }

    /// Returns its text as it is written.
    pub fn source(&self) -> &'a str {
        &self.text[self.range()]
    }

    /// Returns the expression made of the tokens at `positions`, or `None` if there are none.
    fn slice(&self, positions: Range<usize>) -> Option<Self> {
        if positions.is_empty() {
            return None;
        }
        Some(Self {
            text: self.text,
            tokens: self.tokens.get(positions)?.to_vec(),
        })
    }

    /// Returns the text of the token at `position`.
    fn token_text(&self, position: usize) -> &'a str {
        &self.text[self.tokens[position].range.clone()]
    }

    /// Returns the positions of the tokens that no brackets enclose. A pair of brackets, with all
    /// that is in it, is represented by its opening bracket.
    fn top_level_positions(&self) -> Vec<usize> {
        let mut positions = Vec::new();
        let mut depth = 0;
        for (position, token) in self.tokens.iter().enumerate() {
            if depth == 0 {
                positions.push(position);
            }
            match token.kind {
                TokenKind::Open => depth += 1,
                TokenKind::Close => depth -= 1,
                _ => {}
            }
        }
        positions
    }

    /// Returns the position of the first token with this text that no brackets enclose.
    fn find_top_level(&self, text: &str) -> Option<usize> {
        self.top_level_positions()
            .into_iter()
            .find(|&position| self.token_text(position) == text)
    }

    /// Returns the expression inside the brackets, such as `a, b` for `(a, b)`.
    /// Returns `None` unless one pair of brackets encloses the whole expression and is not empty.
    pub fn inside_brackets(&self) -> Option<Self> {
        let starts_with_bracket = self.tokens[0].kind == TokenKind::Open;
        // A pair of brackets with its content counts as one top-level token, so `(a) + (b)` has three.
        if !starts_with_bracket || self.top_level_positions().len() != 1 {
            return None;
        }
        self.slice(1..self.tokens.len() - 1)
    }

    /// Splits a map or a list, without its brackets, at its commas. A trailing comma adds no entry.
    pub fn split_at_commas(&self) -> Vec<Self> {
        // The scanner's function of the same name splits the text. `Self::of` drops a piece that has no code.
        let entries = split_at_commas(Excerpt::new(self.text, self.range()));
        entries
            .iter()
            .filter_map(|entry| Self::of(self.text, entry.range()))
            .collect()
    }

    /// Splits a list with spaces, without its brackets, into its items.
    ///
    /// `1px -2px f(a b) 3 + 4` gives `1px`, `-2px`, `f(a b)` and `3 + 4`.
    pub fn split_at_spaces(&self) -> Vec<Self> {
        let mut items = Vec::new();
        let mut start = 0;
        for position in self.top_level_positions() {
            if self.starts_next_item(position) {
                items.extend(self.slice(start..position));
                start = position;
            }
        }
        items.extend(self.slice(start..self.tokens.len()));
        items
    }

    /// Returns whether the token at `position` starts another item of a list with spaces.
    /// An operator joins its operands, as in `1 - 2`, but a sign starts an item, as in `1 -2`.
    fn starts_next_item(&self, position: usize) -> bool {
        if !self.has_space_before(position) {
            return false;
        }
        let follows_operator = self.tokens[position - 1].kind == TokenKind::Operator;
        if follows_operator {
            return false;
        }
        let is_operator = self.tokens[position].kind == TokenKind::Operator;
        let is_sign = self.token_text(position) == "-" && !self.has_space_before(position + 1);
        is_sign || !is_operator
    }

    /// Returns whether white space or a comment separates the token at `position` from the one before it.
    fn has_space_before(&self, position: usize) -> bool {
        if position == 0 || position >= self.tokens.len() {
            return false;
        }
        self.tokens[position - 1].range.end < self.tokens[position].range.start
    }

    /// Splits an entry of a map, such as `a: 1`, at its colon. Returns `None` if the expression is no such entry.
    pub fn key_and_value(&self) -> Option<KeyAndValue<'a>> {
        let colon = self.find_top_level(":")?;
        Some(KeyAndValue {
            key: self.slice(0..colon)?,
            value: self.slice(colon + 1..self.tokens.len())?,
        })
    }
}
