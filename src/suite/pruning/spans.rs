//! Finds the stretches of a stylesheet that one stub can replace: single tests, and modules that hold nothing else.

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
    /// Returns whether `next` follows this span directly, in the text and in the numbers of its tests.
    /// Only comments may lie between the two, and none that runs code.
    pub fn can_join(&self, next: &Self, text: &str) -> bool {
        self.parent == next.parent
            && self.range.end == next.previous_end
            && self.tests.end == next.tests.start
            && !may_run_code(&text[self.range.end..next.range.start])
    }

    /// Extends this span to the end of `next`, which [`Self::can_join`] has accepted.
    pub fn join(&mut self, next: &Self) {
        self.range.end = next.range.end;
        self.tests.end = next.tests.end;
    }
}

/// What the statements of a block amount to, from some statement to the block's end.
enum BlockRest {
    /// They are all tests and modules that can be cut, and make this one span.
    Span(TestSpan),
    /// Something among them must stay.
    MustStay,
}

/// Returns the span of each test in `tests`, and of each module that holds only such tests.
/// They come in the order of the text. The keys of `tests` are indexes of statements.
pub fn find_spans(sheet: &Sheet, tests: &HashMap<usize, NumberedTest>) -> Vec<TestSpan> {
    let previous_ends = previous_sibling_ends(&sheet.statements);
    let mut spans = Vec::new();
    // We read backwards, so that all of a block is known by the time we reach the statement that owns it.
    let mut rests_by_owner: HashMap<usize, BlockRest> = HashMap::new();
    for (index, statement) in sheet.statements.iter().enumerate().rev() {
        let previous_end = previous_ends[index];
        let span = match (tests.get(&index), rests_by_owner.remove(&index)) {
            (Some(test), _) => Some(test_span(statement, test, previous_end)),
            (None, Some(BlockRest::Span(content))) => {
                module_span(statement, content, previous_end, &sheet.text)
            }
            (None, _) => None,
        };
        if let Some(owner) = statement.parent {
            let rest = prepend(span.clone(), rests_by_owner.get(&owner), &sheet.text);
            rests_by_owner.insert(owner, rest);
        }
        spans.extend(span);
    }
    spans.reverse();
    spans
}

/// Returns, for each statement, where the one before it in the same block ends, or 0 for the first in a block.
fn previous_sibling_ends(statements: &[Statement]) -> Vec<usize> {
    let mut last_end_by_parent = HashMap::new();
    let mut previous_ends = Vec::with_capacity(statements.len());
    for statement in statements {
        let previous_end = last_end_by_parent.insert(statement.parent, statement.end);
        previous_ends.push(previous_end.unwrap_or(0));
    }
    previous_ends
}

/// Returns the span of one test, which `statement` declares.
fn test_span(statement: &Statement, test: &NumberedTest, previous_end: usize) -> TestSpan {
    TestSpan {
        range: statement.head.start..statement.end,
        tests: test.number..test.number + 1,
        mixin: test.mixin.clone(),
        parent: statement.parent,
        previous_end,
    }
}

/// Returns the span of a whole module, whose block holds the span `content` and no other statement.
/// Returns `None` if `statement` is no module, or one that must stay.
fn module_span(
    statement: &Statement,
    content: TestSpan,
    previous_end: usize,
    text: &str,
) -> Option<TestSpan> {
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

/// Returns what a block amounts to from one statement on.
/// `span` is that statement's, or `None` if it must stay. `later` is what follows it, or `None` if it is the last.
fn prepend(span: Option<TestSpan>, later: Option<&BlockRest>, text: &str) -> BlockRest {
    let Some(mut span) = span else {
        return BlockRest::MustStay;
    };
    match later {
        None => BlockRest::Span(span),
        Some(BlockRest::Span(next)) if span.can_join(next, text) => {
            span.join(next);
            BlockRest::Span(span)
        }
        Some(_) => BlockRest::MustStay,
    }
}

/// Returns whether text between statements has an interpolation. Sass evaluates one even in a `/* */` comment.
fn may_run_code(text: &str) -> bool {
    text.contains("#{")
}
