//! Tells which tests and modules can be cut out of a stylesheet without changing what the rest of it does.
//!
//! A module is a `describe` block. A *stub* is the short `@include it(…)` that takes the place of a test that is cut,
//! and keeps the count of tests right. A statement's *head* is its text before its block.

use std::ops::Range;

use crate::scan::{Include, Statement, StatementKind, canonical_name};
use crate::suite::sharing::Sheet;

/// The mixins of our Sass library that declare a module.
const MODULE_MIXINS: [&str; 2] = ["describe", "test-module"];
/// Those that declare exactly one test with a block.
const TEST_MIXINS: [&str; 3] = ["it", "test", "it-skip"];

/// A test that a stub can replace.
pub struct RemovableTest {
    /// The index of its `@include`.
    pub statement: usize,
    /// Where that `@include` spells the mixin's name, with any namespace.
    pub mixin: Range<usize>,
}

/// Returns the tests of a stylesheet that a stub can replace.
pub fn removable_tests(sheet: &Sheet) -> impl Iterator<Item = RemovableTest> {
    (0..sheet.statements.len()).filter_map(|index| as_removable_test(sheet, index))
}

/// Returns the statement with this index if it is a test that a stub can replace.
fn as_removable_test(sheet: &Sheet, index: usize) -> Option<RemovableTest> {
    let text = &*sheet.text;
    let statement = &sheet.statements[index];
    let include = as_simple_include(statement, &TEST_MIXINS, text)?;

    // In a loop, a branch or a mixin, one statement is not always one test.
    if !stands_only_in_modules(statement, sheet) {
        return None;
    }
    // Sass declares a `!global` variable even if the assignment never runs, so other tests could notice the cut.
    if text[statement.head.start..statement.end].contains("!global") {
        return None;
    }
    // The stub reuses the mixin's name as it is written, with any namespace, such as `true.it`.
    let mixin_end = include.after_name.start;
    let mixin_start = mixin_end - include.mixin.len();
    Some(RemovableTest {
        statement: index,
        mixin: mixin_start..mixin_end,
    })
}

/// Returns whether every block around `statement` is a module. That is also true at the top level of `sheet`.
fn stands_only_in_modules(statement: &Statement, sheet: &Sheet) -> bool {
    statement.ancestors(&sheet.statements).all(|ancestor| {
        match sheet.statements[ancestor].as_include(&sheet.text) {
            Some(include) => MODULE_MIXINS.contains(&include.name),
            None => false,
        }
    })
}

/// Returns whether `statement` is a module that can be cut, provided that all inside it can.
pub fn is_removable_module(statement: &Statement, text: &str) -> bool {
    as_simple_include(statement, &MODULE_MIXINS, text).is_some()
}

/// Returns `statement` as an `@include` of one of `mixins`, if it is simple enough to cut out of `text`. It must have
/// a block and one literal argument, and no other code may follow it on its last line.
///
/// `@include it('adds') { … }` is simple, and `@include it('adds #{$n}') { … }` is not.
fn as_simple_include<'text>(
    statement: &Statement,
    mixins: &[&str],
    text: &'text str,
) -> Option<Include<'text>> {
    let include = statement.as_include(text)?;
    let has_block = statement.end != statement.head.end;
    let is_simple = mixins.contains(&include.name)
        && has_block
        && is_one_literal_argument(include.after_name.text)
        && ends_its_line(statement, text);
    is_simple.then_some(include)
}

/// Returns whether `arguments` is one word or one string without interpolation, such as `(adds)` or `('adds up')`.
fn is_one_literal_argument(arguments: &str) -> bool {
    let Some(argument) = between(arguments.trim(), '(', ')') else {
        return false;
    };
    let argument = argument.trim();
    let is_plain_string = |quote: char| {
        between(argument, quote, quote)
            .is_some_and(|content| !content.contains(quote) && !content.contains("#{"))
    };
    is_plain_string('\'') || is_plain_string('"') || argument.chars().all(char::is_alphanumeric)
}

/// Returns `text` without its first and last character, if those are `open` and `close`.
fn between(text: &str, open: char, close: char) -> Option<&str> {
    text.strip_prefix(open)?.strip_suffix(close)
}

/// Returns whether no code follows `statement` on its last line. A cut would move such code to another column.
fn ends_its_line(statement: &Statement, text: &str) -> bool {
    let following = text[statement.end..].trim_start_matches([' ', '\t', ';', '}']);
    following.is_empty() || following.starts_with('\n') || following.starts_with("//")
}

/// Returns whether a stylesheet defines its own mixin with a name such as `it` or `describe`.
/// A call of that name may then do anything, so nothing can be cut.
pub fn defines_test_mixin(sheet: &Sheet) -> bool {
    sheet.statements.iter().any(|statement| {
        let StatementKind::Mixin(mixin) = statement.kind(&sheet.text) else {
            return false;
        };
        let name = canonical_name(mixin.name);
        MODULE_MIXINS.contains(&name.as_str()) || TEST_MIXINS.contains(&name.as_str())
    })
}
