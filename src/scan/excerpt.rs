//! A piece of a stylesheet's text that remembers where it stands in the stylesheet.

use std::ops::Range;

use super::delimiters::skip_space_and_comments;

/// A piece of a stylesheet's text, with the byte offset at which it starts in the whole text.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Excerpt<'text> {
    pub text: &'text str,
    pub start: usize,
}

impl<'text> Excerpt<'text> {
    /// Returns the excerpt that covers `range` of a stylesheet's text.
    pub fn new(stylesheet: &'text str, range: Range<usize>) -> Self {
        Self {
            start: range.start,
            text: &stylesheet[range],
        }
    }

    /// Returns an excerpt of all of `text`, for code that stands in no stylesheet.
    pub fn whole(text: &'text str) -> Self {
        Self { text, start: 0 }
    }

    /// Returns the offset in the stylesheet just after the excerpt.
    pub fn end(self) -> usize {
        self.start + self.text.len()
    }

    /// Returns the bytes of the stylesheet that the excerpt covers.
    pub fn range(self) -> Range<usize> {
        self.start..self.end()
    }

    /// Returns a part of the excerpt. `range` counts from the excerpt's own start.
    pub fn slice(self, range: Range<usize>) -> Self {
        Self {
            start: self.start + range.start,
            text: &self.text[range],
        }
    }

    /// Returns the excerpt without its first `length` bytes.
    pub fn skip(self, length: usize) -> Self {
        self.slice(length..self.text.len())
    }

    /// Returns the excerpt without the white space at its start.
    pub fn trim_start(self) -> Self {
        self.skip(self.text.len() - self.text.trim_start().len())
    }

    /// Returns the excerpt without the white space and the comments at its start.
    pub fn skip_space_and_comments(self) -> Self {
        self.skip(skip_space_and_comments(self.text, 0))
    }

    /// Returns the excerpt without the white space at either end.
    pub fn trim(self) -> Self {
        let trimmed = self.trim_start();
        trimmed.slice(0..trimmed.text.trim_end().len())
    }

    /// Returns what follows `prefix`, or `None` if the excerpt does not start with it.
    pub fn strip_prefix(self, prefix: &str) -> Option<Self> {
        if self.text.starts_with(prefix) {
            Some(self.skip(prefix.len()))
        } else {
            None
        }
    }
}
