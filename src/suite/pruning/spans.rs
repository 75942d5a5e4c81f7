//! Finds the stretches of a stylesheet that one stub can replace: single tests, and modules that hold nothing else.
//!
//! Such a stretch is a *span*. A *stub* is the short `@include it(…)` that takes a span's place when its tests are
//! not to run. A module is a `describe` block, and tests are numbered from 1 in the order in which they start.

use std::collections::HashMap;
use std::ops::Range;

use super::removable::is_removable_module;
use crate::scan::Statement;
use crate::suite::sharing::Sheet;

/// A test that can be cut, and the number that it has in a compile.
#[derive(Clone)]
pub struct NumberedTest {
    pub number: u32,
    /// Where the stylesheet spells the name of the mixin that declares it, such as `true.it`.
    pub mixin: Range<usize>,
}

/// A stretch of a stylesheet that holds only tests, modules and comments.
#[derive(Clone)]
pub struct TestSpan {
    /// Its bytes in the stylesheet.
    pub range: Range<usize>,
    /// The numbers of the tests in it.
    pub tests: Range<u32>,
    /// Where the stylesheet spells the mixin of its first test. The stub includes the same mixin.
    pub mixin: Range<usize>,
    /// The index of the statement whose block holds it.
    parent: Option<usize>,
    /// Where the statement before it in that block ends, or 0 if it is the first.
    previous_end: usize,
}

impl TestSpan {
    /// Returns whether this span and `next` can be merged into one. That takes three things:
    ///
    /// - `next` starts with the very next statement in the same block of the stylesheet's `text`.
    /// - The numbers of its tests follow on from those of this span.
    /// - No comment between the two has an interpolation, which would run code.
    pub fn can_join(&self, next: &Self, text: &str) -> bool {
        let is_next_statement = self.parent == next.parent && self.range.end == next.previous_end;
        let has_next_number = self.tests.end == next.tests.start;
        is_next_statement
            && has_next_number
            && !may_run_code(&text[self.range.end..next.range.start])
    }

    /// Extends this span to the end of `next`, which [`Self::can_join`] has accepted.
    pub fn join(&mut self, next: &Self) {
        self.range.end = next.range.end;
        self.tests.end = next.tests.end;
    }
}

/// Returns the span of each test in `tests`, and of each module that holds nothing but such tests and modules.
/// They come in the order of the text. The keys of `tests` are indexes of statements.
///
/// `@include describe(a) { @include it(b) {} @include it(c) {} }` gives three spans: those of `a`, `b` and `c`.
/// With an assignment between the two tests, it gives only those of `b` and `c`.
pub fn find_spans(sheet: &Sheet, tests: &HashMap<usize, NumberedTest>) -> Vec<TestSpan> {
    let previous_ends = previous_sibling_ends(&sheet.statements);
    let children = children_by_statement(&sheet.statements);

    // One item for each statement. It stays `None` if the statement cannot be cut.
    let mut spans: Vec<Option<TestSpan>> = vec![None; sheet.statements.len()];
    // We go backwards, so that the statements inside a module have their spans before the module needs them.
    for (index, statement) in sheet.statements.iter().enumerate().rev() {
        if let Some(test) = tests.get(&index) {
            spans[index] = Some(test_span(statement, test, previous_ends[index]));
        } else if let Some(content) = join_spans(&children[index], &spans, &sheet.text) {
            // Everything in this statement's block can be cut, so the statement can too if it is a module.
            spans[index] = module_span(statement, content, previous_ends[index], &sheet.text);
        }
    }
    spans.into_iter().flatten().collect()
}

/// Returns, for each statement, the indexes of the statements that stand directly in its block.
fn children_by_statement(statements: &[Statement]) -> Vec<Vec<usize>> {
    let mut children = vec![Vec::new(); statements.len()];
    for (index, statement) in statements.iter().enumerate() {
        if let Some(parent) = statement.parent {
            children[parent].push(index);
        }
    }
    children
}

/// Merges the spans of consecutive statements into one. `indexes` names the statements, and `spans` holds the span of
/// every statement of the stylesheet `text`, or `None` for one that cannot be cut.
///
/// Returns `None` if there are no indexes, if one of the statements cannot be cut, or if two spans cannot be joined.
fn join_spans(indexes: &[usize], spans: &[Option<TestSpan>], text: &str) -> Option<TestSpan> {
    let (&first, others) = indexes.split_first()?;
    let mut joined = spans[first].clone()?;
    for &index in others {
        let next = spans[index].as_ref()?;
        if !joined.can_join(next, text) {
            return None;
        }
        joined.join(next);
    }
    Some(joined)
}

/// Returns, for each statement, where the one before it in the same block ends, or 0 for the first in a block.
fn previous_sibling_ends(statements: &[Statement]) -> Vec<usize> {
    let mut last_end_by_parent = HashMap::new();
    let mut previous_ends = Vec::with_capacity(statements.len());
    for statement in statements {
        // `insert` returns the value that it replaces, which is the end of the previous statement in this block.
        let previous_end = last_end_by_parent.insert(statement.parent, statement.end);
        previous_ends.push(previous_end.unwrap_or(0));
    }
    previous_ends
}

/// Returns the span of the one `test` that `statement` declares, from its `@include` to the end of its block.
///
/// `previous_end` is the offset at which the statement before it in the same block ends. It later tells whether two
/// spans are neighbours.
fn test_span(statement: &Statement, test: &NumberedTest, previous_end: usize) -> TestSpan {
    TestSpan {
        range: statement.head.start..statement.end,
        tests: test.number..test.number + 1,
        // Where the stylesheet names the test's mixin, such as `true.it`. The stub includes the same mixin.
        mixin: test.mixin.clone(),
        parent: statement.parent,
        previous_end,
    }
}

/// Returns the span of the whole module that `statement` declares, or `None` if it is no module or cannot be cut.
///
/// `content` is the merged span of everything in its block. `previous_end` is the offset in `text` at which the
/// statement before it ends.
fn module_span(
    statement: &Statement,
    content: TestSpan,
    previous_end: usize,
    text: &str,
) -> Option<TestSpan> {
    // The module's own text around its content goes too, so it must have no interpolation, which would run code.
    let before_content = &text[statement.head.start..content.range.start];
    let after_content = &text[content.range.end..statement.end];
    if !is_removable_module(statement, text)
        || may_run_code(before_content)
        || may_run_code(after_content)
    {
        return None;
    }
    Some(TestSpan {
        range: statement.head.start..statement.end,
        parent: statement.parent,
        previous_end,
        ..content
    })
}

/// Returns whether text between statements has an interpolation. Sass evaluates one even in a `/* */` comment.
fn may_run_code(text: &str) -> bool {
    text.contains("#{")
}
