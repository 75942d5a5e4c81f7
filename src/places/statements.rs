//! Finds the statement of Sass that stands at a line and a column, such as those of a stack trace.
//!
//! A [`Scanned`] stylesheet keeps its statements, at every depth, in one list in source order, and a statement is
//! known by its index in that list. A statement's *head* is its text before its block, such as `@include it(a)`. A
//! *frame* is one line of a stack trace, with a file, a line and a column. A stylesheet's *origin* is its absolute
//! path, or else its URL. An *engine* is a Sass compiler.

use std::cell::{OnceCell, RefCell};
use std::collections::HashMap;
use std::ops::{Range, RangeInclusive};
use std::path::Path;
use std::rc::Rc;

use line_index::{LineIndex, TextSize};

use super::rows::WrittenRow;
use crate::compile::Syntax;
use crate::patterns::real_path;
use crate::report::{Frame, Places};
use crate::scan::{Statement, descendants, scan_statements};

/// A scanned stylesheet, with its text as the user wrote it.
pub struct Scanned {
    pub text: String,
    pub syntax: Syntax,
    pub statements: Vec<Statement>,
    lines: LineIndex,
    /// The indexes of the statements that are an `@include`, found when first needed.
    includes: OnceCell<Vec<usize>>,
    /// The rows of each `test-each` that has been read so far, by the index of its statement.
    pub(super) tables: RefCell<HashMap<usize, Rc<[WrittenRow]>>>,
}

/// What an engine counts to give a column.
#[derive(Clone, Copy)]
enum ColumnUnit {
    /// The built-in engines count characters.
    Character,
    /// Dart Sass counts UTF-16 code units.
    Utf16,
}

impl Scanned {
    /// Scans `text`. Returns `None` if a block, a string or a comment in it is never closed.
    pub fn of(text: String, syntax: Syntax) -> Option<Self> {
        Some(Self {
            statements: scan_statements(&text, syntax).ok()?,
            lines: LineIndex::new(&text),
            text,
            syntax,
            // These two are caches, which are filled on first use.
            includes: OnceCell::new(),
            tables: RefCell::default(),
        })
    }

    /// Returns the line that holds the byte at `offset`, counted from 1.
    pub fn line_of(&self, offset: usize) -> usize {
        // An offset inside a character of several bytes is moved back to that character's start.
        let character_start = self.text.floor_char_boundary(offset);
        let position = self.lines.line_col(TextSize::new(character_start as u32));
        position.line as usize + 1
    }

    /// Returns the first and the last line of the statement with this index, its block included.
    pub fn lines_of(&self, index: usize) -> RangeInclusive<usize> {
        let statement = &self.statements[index];
        self.line_of(statement.head.start)..=self.line_of(statement.end - 1)
    }

    /// Returns how many `@include` statements start before the statement with this index.
    pub fn includes_before(&self, index: usize) -> usize {
        let include_indexes = self.includes.get_or_init(|| self.find_includes());
        // The indexes are sorted, so a binary search counts the smaller ones.
        include_indexes.partition_point(|&include| include < index)
    }

    /// Returns the index of every `@include` statement, in order.
    fn find_includes(&self) -> Vec<usize> {
        let is_include = |&index: &usize| self.statements[index].as_include(&self.text).is_some();
        (0..self.statements.len()).filter(is_include).collect()
    }

    /// Returns the indexes of the statements in the block of the statement with this index, at any depth.
    pub fn inside(&self, index: usize) -> Range<usize> {
        descendants(&self.statements, index)
    }

    /// Returns the index of the statement whose head holds the position of `frame`.
    ///
    /// Engines count columns in characters or in UTF-16 units, which differ after an emoji, for example. We try both,
    /// and prefer a statement that starts exactly at the position.
    pub fn statement_at(&self, frame: &Frame) -> Option<usize> {
        let mut first_inexact_match = None;
        for offset in self.possible_offsets(frame) {
            let Some(index) = self.statement_with_head_at(offset) else {
                continue;
            };
            if self.statements[index].head.start == offset {
                return Some(index);
            }
            first_inexact_match.get_or_insert(index);
        }
        first_inexact_match
    }

    /// Returns the offset of the `/* */` comment that starts at the position of `frame`, if one does.
    pub fn comment_at(&self, frame: &Frame) -> Option<usize> {
        self.possible_offsets(frame)
            .find(|&offset| self.text[offset..].starts_with("/*"))
    }

    /// Returns the index of the statement whose head holds the byte at `offset`.
    fn statement_with_head_at(&self, offset: usize) -> Option<usize> {
        // Heads are in source order and do not overlap. So only the last one that starts at or before `offset` can hold
        // it.
        let count_started_by_offset = self
            .statements
            .partition_point(|statement| statement.head.start <= offset);
        let last_started = count_started_by_offset.checked_sub(1)?;
        let head = &self.statements[last_started].head;
        head.contains(&offset).then_some(last_started)
    }

    /// Returns the byte offsets that the line and column of `frame` may mean. There is one for each way in which an
    /// engine may count columns, and the lower comes first.
    fn possible_offsets(&self, frame: &Frame) -> impl Iterator<Item = usize> {
        [ColumnUnit::Utf16, ColumnUnit::Character]
            .into_iter()
            .filter_map(|unit| self.offset_of(frame, unit))
    }

    /// Converts the line and column of `frame`, both counted from 1, to a byte offset in the text. `unit` says what
    /// the column counts. Returns `None` if the position lies beyond the text.
    fn offset_of(&self, frame: &Frame, unit: ColumnUnit) -> Option<usize> {
        let lines_before = frame.line.checked_sub(1)?;
        let line_index = u32::try_from(lines_before).ok()?;
        let line_range = self.lines.line(line_index)?;
        let line_start = usize::from(line_range.start());
        let mut column = 1;
        for (offset_in_line, character) in self.text[line_start..].char_indices() {
            if column >= frame.column {
                return Some(line_start + offset_in_line);
            }
            column += match unit {
                ColumnUnit::Character => 1,
                ColumnUnit::Utf16 => character.len_utf16(),
            };
        }
        None
    }
}

/// Gives the statements of the stylesheets in one run. Each stylesheet is scanned once, when it is first needed.
pub struct Statements<'a> {
    /// Supplies the stylesheets' texts.
    pub places: &'a Places<'a>,
    /// Each stylesheet that has been asked for, by its origin. It is `None` if it cannot be read or scanned.
    scanned: RefCell<HashMap<String, Option<Rc<Scanned>>>>,
}

impl<'a> Statements<'a> {
    /// Creates an empty cache of scanned stylesheets, which reads their texts from `places`.
    pub fn new(places: &'a Places<'a>) -> Self {
        Self {
            places,
            scanned: RefCell::default(),
        }
    }

    /// Returns the scanned stylesheet at `origin`, or `None` if it cannot be read or scanned. The answer is cached.
    pub fn of(&self, origin: &str) -> Option<Rc<Scanned>> {
        self.scanned
            .borrow_mut()
            .entry(origin.to_owned())
            .or_insert_with(|| self.scan(origin).map(Rc::new))
            .clone()
    }

    /// Reads and scans the stylesheet at `origin`.
    fn scan(&self, origin: &str) -> Option<Scanned> {
        let entry = &self.places.request.entry;
        // The user may state the syntax of the compile's entry stylesheet. Any other syntax follows from the extension.
        let syntax = match entry.syntax {
            Some(syntax) if origin == entry.origin => syntax,
            _ => Syntax::of_file(Path::new(origin)),
        };
        Scanned::of(self.places.text(origin)?, syntax)
    }

    /// Returns the text of the stylesheet whose path, with all symbolic links resolved, is `real_file`.
    /// Returns `None` unless that stylesheet has been scanned already.
    pub fn text_of(&self, real_file: &Path) -> Option<String> {
        for (origin, sheet) in self.scanned.borrow().iter() {
            if real_path(Path::new(origin)) == real_file {
                // The cache holds `None` for a stylesheet that could not be read or scanned.
                return sheet.as_ref().map(|sheet| sheet.text.clone());
            }
        }
        None
    }

    /// Returns the stylesheet that `frame` points into, and the index of the statement there.
    pub fn at(&self, frame: &Frame) -> Option<(Rc<Scanned>, usize)> {
        let sheet = self.of(&frame.origin)?;
        let index = sheet.statement_at(frame)?;
        Some((sheet, index))
    }
}
