//! As much of SassScript's structure as finds an argument, and the entries of a list or a map.

use std::ops::Range;

use crate::scan::{Token, TokenKind, tokens};

#[derive(Clone)]
pub struct Expression<'a> {
    text: &'a str,
    /// Never empty.
    tokens: Vec<Token>,
}

impl<'a> Expression<'a> {
    pub fn of(text: &'a str, range: Range<usize>) -> Option<Self> {
        Some(Self {
            text,
            tokens: tokens(text, range),
        })
        .filter(|it| !it.tokens.is_empty())
    }

    pub fn range(&self) -> Range<usize> {
        self.tokens[0].range.start..self.tokens[self.tokens.len() - 1].range.end
    }

    pub fn source(&self) -> &'a str {
        &self.text[self.range()]
    }

    fn part(&self, tokens: Range<usize>) -> Option<Self> {
        Some(Self {
            text: self.text,
            tokens: self
                .tokens
                .get(tokens)
                .filter(|it| !it.is_empty())?
                .to_vec(),
        })
    }

    fn word(&self, index: usize) -> &'a str {
        &self.text[self.tokens[index].range.clone()]
    }

    /// The positions of the tokens outside brackets, and of each outermost opening one.
    fn outermost(&self) -> impl Iterator<Item = usize> {
        let mut depth = 0;
        (0..self.tokens.len()).filter(move |&index| {
            let (is_outside, kind) = (depth == 0, self.tokens[index].kind);
            depth += i32::from(kind == TokenKind::Open) - i32::from(kind == TokenKind::Close);
            is_outside
        })
    }

    /// What is inside the brackets that hold all of it.
    pub fn inside(&self) -> Option<Self> {
        let is_one_group = self.tokens[0].kind == TokenKind::Open && self.outermost().count() == 1;
        self.part(1..self.tokens.len() - 1).filter(|_| is_one_group)
    }

    pub fn by_commas(&self) -> Vec<Self> {
        let ends = self
            .outermost()
            .filter(|&it| self.word(it) == ",")
            .chain([self.tokens.len()]);
        ends.scan(0, |start, end| {
            Some(self.part(std::mem::replace(start, end + 1)..end))
        })
        .flatten()
        .collect()
    }

    /// An operator joins its operands, but a sign starts an item.
    pub fn by_spaces(&self) -> Vec<Self> {
        let has_gap = |index: usize| {
            self.tokens
                .get(index)
                .is_some_and(|it| self.tokens[index - 1].range.end < it.range.start)
        };
        let is_operator = |index: usize| self.tokens[index].kind == TokenKind::Operator;
        let starts = self.outermost().skip(1).filter(|&it| {
            has_gap(it)
                && !is_operator(it - 1)
                && (!is_operator(it) || self.word(it) == "-" && !has_gap(it + 1))
        });
        starts
            .chain([self.tokens.len()])
            .scan(0, |start, end| {
                self.part(std::mem::replace(start, end)..end)
            })
            .collect()
    }

    pub fn key_and_value(&self) -> Option<(Self, Self)> {
        let colon = self.outermost().find(|&it| self.word(it) == ":")?;
        self.part(0..colon)
            .zip(self.part(colon + 1..self.tokens.len()))
    }

    /// For the head of an `@include`. `position` counts from 0.
    pub fn argument(&self, position: usize, name: &str) -> Option<Self> {
        let open = self.outermost().find(|&it| self.word(it) == "(")?;
        let all = self.part(open..self.tokens.len())?.inside()?.by_commas();
        let named = all
            .iter()
            .filter_map(Self::key_and_value)
            .find(|(key, _)| key.source() == name);
        let is_positional =
            |it: &&Self| it.key_and_value().is_none() && !it.source().ends_with("...");
        named
            .map(|it| it.1)
            .or_else(|| all.iter().take_while(is_positional).nth(position).cloned())
    }
}
