//! Learns how a stylesheet is written, such as its quotes and its indentation, so that new text looks like
//! its neighbours. This file also has small helpers for the lines around a byte offset in a text.
//!
//! A `sheet` is a stylesheet that has been split into statements, each of which is known by its index.
//! A statement's `head` is the range of its text up to its `{` or `;`.

use crate::compile::Syntax;
use crate::css::with_escapes;
use crate::places::Scanned;
use crate::scan::{TokenKind, tokens};

/// Which of the two texts for an expectation is being written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Attempt {
    /// The text that a person would write.
    First,
    /// A text with more escapes or more digits, for when the first does not compile back to the output.
    Fallback,
}

/// How to write new Sass at one place in a stylesheet.
#[derive(Clone)]
pub struct WritingStyle {
    /// Whether the stylesheet is in the indented syntax.
    pub is_indented: bool,
    /// The white space of one level of indentation.
    pub indent_unit: String,
    /// The quote that strings should have.
    pub quote: char,
    pub attempt: Attempt,
}

impl WritingStyle {
    /// Returns the style in which to write at a statement of `sheet`. The indentation and the quote are each
    /// copied from the nearest statement that has one, and default to two spaces and `'`.
    pub fn of(sheet: &Scanned, statement: usize, attempt: Attempt) -> Self {
        let indent_unit = nearest_first(sheet, statement)
            .find_map(|nearby| indent_beyond_parent(sheet, nearby))
            .unwrap_or("  ");
        let head_text = |index: usize| &sheet.text[sheet.statements[index].head.clone()];
        let quote = nearest_first(sheet, statement)
            .find_map(|nearby| first_quote(head_text(nearby)))
            .unwrap_or('\'');
        Self {
            is_indented: sheet.syntax == Syntax::Indented,
            indent_unit: indent_unit.to_owned(),
            quote,
            attempt,
        }
    }

    /// Returns this style with the quote that the first string in `sass` has, if it has a string.
    pub fn with_quotes_of(&self, sass: &str) -> Self {
        Self {
            quote: first_quote(sass).unwrap_or(self.quote),
            ..self.clone()
        }
    }

    /// Returns a quoted Sass string whose value is `text`.
    ///
    /// For `a#{b}`, that is `'a\#{b}'`.
    pub fn quoted(&self, text: &str) -> String {
        let quote = self.quote_for(text);
        let escaped = text
            .replace('\\', r"\\")
            .replace(quote, &format!(r"\{quote}"))
            .replace("#{", r"\#{")
            // `\a ` is the CSS escape for a line break.
            .replace('\n', r"\a ");
        let content = with_invisibles_escaped(&escaped);
        format!("{quote}{content}{quote}")
    }

    /// Chooses the quote to put around `text`, so as to avoid escapes. That is the stylesheet's preferred quote,
    /// unless `text` contains it: `it's` gets `"`. A text with both kinds of quote gets `"` too.
    fn quote_for(&self, text: &str) -> char {
        if !text.contains(self.quote) {
            self.quote
        } else if !text.contains('\'') {
            '\''
        } else {
            '"'
        }
    }

    /// Turns a quoted string that Sass has printed into Sass source, with the stylesheet's preferred quotes.
    /// So `"a"` may become `'a'`. A string with a quote inside, such as `"it's"`, keeps the quotes that it has.
    pub fn requoted(&self, printed: &str) -> String {
        let quote = self.quote;
        let between_quotes = printed.get(1..printed.len() - 1);
        let string = match between_quotes {
            Some(content) if !content.contains(['"', '\'']) => format!("{quote}{content}{quote}"),
            _ => printed.to_owned(),
        };
        // In Sass source, a `#{` would start an interpolation.
        with_invisibles_escaped(&string.replace("#{", r"\#{"))
    }

    /// Returns an interpolated string, such as `#{'1 / 2'}`, which compiles to exactly `text`.
    pub fn interpolated(&self, text: &str) -> String {
        ["#{", &self.quoted(text), "}"].concat()
    }
}

/// Returns whether a reader could not see a character, or could not tell it from a plain space.
/// Spaces, tabs and line breaks do not count, since they lay the text out.
pub fn is_invisible(character: char) -> bool {
    match character {
        ' ' | '\t' | '\n' => false,
        // Unicode characters that print as nothing: the soft hyphen, zero-width spaces and joiners, marks of text
        // direction, Hangul fillers, variation selectors, the byte order mark, and tags.
        '\u{ad}'
        | '\u{34f}'
        | '\u{61c}'
        | '\u{115f}'..='\u{1160}'
        | '\u{17b4}'..='\u{17b5}'
        | '\u{180b}'..='\u{180f}'
        | '\u{200b}'..='\u{200f}'
        | '\u{202a}'..='\u{202e}'
        | '\u{2060}'..='\u{206f}'
        | '\u{3164}'
        | '\u{fe00}'..='\u{fe0f}'
        | '\u{feff}'
        | '\u{ffa0}'
        | '\u{fff0}'..='\u{fffb}'
        | '\u{e0000}'..='\u{e0fff}' => true,
        _ => character.is_whitespace() || character.is_control(),
    }
}

/// Returns the text of a quoted string with a CSS escape for each invisible character, such as `\a0`
/// for a no-break space.
fn with_invisibles_escaped(string: &str) -> String {
    with_escapes(string, is_invisible)
}

/// Returns the statements to imitate when writing at `statement`, the most relevant first: those inside
/// it, then itself, then those that enclose it, and last all of the stylesheet.
fn nearest_first(sheet: &Scanned, statement: usize) -> impl Iterator<Item = usize> {
    let ancestors = sheet.statements[statement].ancestors(&sheet.statements);
    sheet
        .inside(statement)
        .chain([statement])
        .chain(ancestors)
        .chain(0..sheet.statements.len())
}

/// Returns the indentation that a statement has beyond that of its parent, such as two spaces.
/// Returns `None` if it has no parent, or is not indented more deeply.
fn indent_beyond_parent(sheet: &Scanned, statement: usize) -> Option<&str> {
    let child = &sheet.statements[statement];
    let parent = &sheet.statements[child.parent?];
    let parent_indent = indent_at(&sheet.text, parent.head.start);
    let extra = indent_at(&sheet.text, child.head.start).strip_prefix(parent_indent)?;
    if extra.is_empty() { None } else { Some(extra) }
}

/// Returns the quote character, `"` or `'`, that opens the first quoted string in the source text `sass`.
fn first_quote(sass: &str) -> Option<char> {
    for token in tokens(sass, 0..sass.len()) {
        let text = &sass[token.range];
        if token.kind == TokenKind::Text && text.starts_with(['"', '\'']) {
            return text.chars().next();
        }
    }
    None
}

/// Returns the offset at which the line that holds `offset` starts.
pub fn line_start(text: &str, offset: usize) -> usize {
    text[..offset].rfind('\n').map_or(0, |newline| newline + 1)
}

/// Returns the indentation of the line that holds `offset`.
pub fn indent_at(text: &str, offset: usize) -> &str {
    let line = &text[line_start(text, offset)..];
    let unindented = line.trim_start_matches([' ', '\t']);
    &line[..line.len() - unindented.len()]
}

/// Returns a line break, followed by the indentation of the line that holds `offset`.
pub fn line_break_at(text: &str, offset: usize) -> String {
    format!("\n{}", indent_at(text, offset))
}

/// Returns whether only white space stands before `offset` on its line.
pub fn starts_line(text: &str, offset: usize) -> bool {
    text[line_start(text, offset)..offset].trim().is_empty()
}

/// Returns the end of the line that holds `offset`, not counting its trailing white space.
/// Returns `None` if code follows `offset` on that line. A `//` comment is not code.
pub fn line_end_if_no_code_follows(text: &str, offset: usize) -> Option<usize> {
    let rest_of_line = text[offset..].split('\n').next()?.trim_end();
    if rest_of_line.is_empty() || rest_of_line.trim_start().starts_with("//") {
        Some(offset + rest_of_line.len())
    } else {
        None
    }
}
