//! From a line and a column to the statement that starts there.

use std::cell::{OnceCell, RefCell};
use std::collections::HashMap;
use std::path::Path;
use std::rc::Rc;

use crate::compile::Syntax;
use crate::patterns::real_path;
use crate::report::{Frame, Places};
use crate::scan::{Statement, scan};

/// A stylesheet as its user has it.
pub struct Scanned {
    pub text: String,
    pub syntax: Syntax,
    pub statements: Vec<Statement>,
    line_starts: Vec<usize>,
    includes: OnceCell<Vec<usize>>,
}

impl Scanned {
    pub fn of(text: String, syntax: Syntax) -> Option<Self> {
        let line_starts = [0]
            .into_iter()
            .chain(text.match_indices('\n').map(|(at, _)| at + 1))
            .collect();
        Some(Self {
            statements: scan(&text, syntax).ok()?,
            text,
            syntax,
            line_starts,
            includes: OnceCell::new(),
        })
    }

    pub fn line_of(&self, offset: usize) -> usize {
        self.line_starts.partition_point(|&start| start <= offset)
    }

    /// How many `@include`s start before the statement.
    pub fn includes_before(&self, index: usize) -> usize {
        let is_include = |it: &usize| self.statements[*it].rule(&self.text).0 == "include";
        let includes = self
            .includes
            .get_or_init(|| (0..self.statements.len()).filter(is_include).collect());
        includes.partition_point(|&it| it < index)
    }

    /// One engine counts a column in characters, and another in UTF-16 units.
    fn offsets_at(&self, line: usize, column: usize) -> impl Iterator<Item = usize> {
        let start = line
            .checked_sub(1)
            .and_then(|it| self.line_starts.get(it))
            .copied()
            .unwrap_or(self.text.len());
        [|_| 1, char::len_utf16]
            .into_iter()
            .filter_map(move |width| {
                let mut columns = self.text[start..].char_indices().scan(1, |next, (at, it)| {
                    Some((std::mem::replace(next, *next + width(it)), at))
                });
                columns
                    .find(|(own, _)| *own >= column)
                    .map(|(_, at)| start + at)
            })
    }

    /// The number of the statement whose head holds the place.
    pub fn statement_at(&self, frame: &Frame) -> Option<usize> {
        let holder = |offset| {
            let index = self
                .statements
                .partition_point(|it| it.head.start <= offset)
                .checked_sub(1)?;
            self.statements[index]
                .head
                .contains(&offset)
                .then_some((self.statements[index].head.start != offset, index))
        };
        self.offsets_at(frame.line, frame.column)
            .filter_map(holder)
            .min()
            .map(|(_, index)| index)
    }

    /// Where the loud comment at the place starts.
    pub fn comment_at(&self, frame: &Frame) -> Option<usize> {
        self.offsets_at(frame.line, frame.column)
            .find(|&at| self.text[at..].starts_with("/*"))
    }

    /// The numbers of the statements in its block, at any depth.
    pub fn inside(&self, index: usize) -> std::ops::Range<usize> {
        index + 1
            ..self
                .statements
                .partition_point(|it| it.head.start < self.statements[index].end)
                .max(index + 1)
    }
}

/// Scans each stylesheet once.
pub struct Statements<'a> {
    pub places: &'a Places<'a>,
    known: RefCell<HashMap<String, Option<Rc<Scanned>>>>,
}

impl<'a> Statements<'a> {
    pub fn new(places: &'a Places<'a>) -> Self {
        Self {
            places,
            known: RefCell::default(),
        }
    }

    pub fn of(&self, origin: &str) -> Option<Rc<Scanned>> {
        let entry = &self.places.request.entry;
        let syntax = entry
            .syntax
            .filter(|_| origin == entry.origin)
            .unwrap_or_else(|| Syntax::of_file(Path::new(origin)));
        let scan = || Scanned::of(self.places.text(origin)?, syntax).map(Rc::new);
        self.known
            .borrow_mut()
            .entry(origin.to_owned())
            .or_insert_with(scan)
            .clone()
    }

    /// The text of one that has been scanned, under any origin.
    pub fn text_of(&self, real: &Path) -> Option<String> {
        let known = self.known.borrow();
        Some(
            known
                .iter()
                .find(|(origin, _)| real_path(Path::new(origin)) == real)?
                .1
                .as_ref()?
                .text
                .clone(),
        )
    }

    pub fn at(&self, frame: &Frame) -> Option<(Rc<Scanned>, usize)> {
        let sheet = self.of(&frame.origin)?;
        sheet.statement_at(frame).map(|index| (sheet, index))
    }
}
