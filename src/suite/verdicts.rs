//! Decides whether each assertion of a Sass test file has passed, which we call *judging* it.
//!
//! Our Sass test library judges assertions about values itself, and writes all results into the CSS as comments.
//! Assertions about CSS, warnings and errors are judged here, once a compile has reached the end of the file.
//!
//! A [`Plan`] holds the instructions for one compile. A *block* is the body of an `assert-error` or an `assert-warn`.
//! An `assert-error` block runs in a compile of its own, and its assertion is marked as failed until then.

use std::cell::OnceCell;

use super::blocks::{BlockResults, ReachedBlocks, blocks_in, judge_blocks};
use super::compiles::{Compiles, FailedCompile, failed_compile};
use super::log::{CompileLog, Traces};
use super::plan::Plan;
use super::signals::OUTSIDE_TESTS;
use super::{hoisted_imports, warning_blocks};
use crate::compile::{CompileError, ErrorKind, Outcome};
use crate::report::syntax_error_message;
use crate::results::{self, Assertion, AssertionKind, Results};

const TWO_LIBRARIES: &str = "The sass-true-rs library was loaded twice, under two paths, so errors \
    and warnings cannot be matched to their tests. Load it as `true` in every file.";

/// Owns the CSS that a file's [`Results`] borrow from. [`judge`] fills it.
#[derive(Default)]
pub struct CssStore {
    main: OnceCell<String>,
    /// The CSS of the extra compile that keeps CSS imports in their blocks.
    with_imports: OnceCell<String>,
}

impl CssStore {
    /// Returns the CSS of the compile that [`judge`] was given, or an empty string before that call.
    pub fn main(&self) -> &str {
        self.main.get().map_or("", String::as_str)
    }
}

/// A test file whose assertions have their verdicts.
pub struct Judged<'css> {
    pub results: Results<'css>,
    pub log: CompileLog,
    pub blocks: ReachedBlocks,
}

/// Judges every assertion in `outcome`, which a compile with `plan` has given. It may compile the file again.
///
/// `css` takes ownership of the CSS, from which the results borrow. If that CSS cannot be parsed, the error shows
/// `context_lines` lines around the fault. If the plan stops at the first failure, the `assert-error` blocks after it
/// are not run, and stay failed.
pub fn judge<'css>(
    outcome: Outcome,
    css: &'css CssStore,
    compiler: &Compiles,
    plan: &Plan,
    context_lines: usize,
) -> Result<Judged<'css>, FailedCompile> {
    // These are the `assert-error` blocks that the compile has reached, each with the number of its test.
    let mut blocks = blocks_in(&outcome);
    if compiler.runs_isolated_test() {
        // Blocks outside any test are judged with the file's ordinary tests, and not again for an `it-isolated` one.
        blocks.retain(|_, block| block.test != OUTSIDE_TESTS);
    }
    let mut log = CompileLog::read(outcome.messages);
    let stored_css = css.main.get_or_init(|| outcome.css);
    let mut results = read_results(stored_css, context_lines)?;

    if log.has_duplicate_library() {
        // Two copies of our Sass library each number their own assertions, so the numbers cannot be trusted.
        refuse_numbered_assertions(&results)?;
        // Stack traces are filed by number too, so they could point at the wrong assertion.
        log.traces = Traces::default();
    } else if results.has_import {
        // Sass has moved each CSS `@import` to the top of the file, out of the block that wrote it. We put them back.
        let wrapped_css = hoisted_imports::compile_with_wrapped_blocks(compiler, plan)?;
        let wrapped = read_results(css.with_imports.get_or_init(|| wrapped_css), context_lines)?;
        hoisted_imports::restore(&mut results, wrapped);
    }

    // The comparisons of CSS come first, then warnings, and last the errors, which need further compiles.
    crate::judge::judge(&mut results);

    for assertion in results.assertions_mut() {
        warning_blocks::judge(assertion, &mut log, compiler.request);
    }

    let must_stop = plan.stops_at_first_failure && has_failure_besides_error_blocks(&results);
    if !must_stop {
        let block_results = judge_blocks(&blocks, outcome.blocks, compiler, plan)?;
        record_block_results(block_results, &mut results);
    }
    Ok(Judged {
        results,
        log,
        blocks,
    })
}

/// Reads the results from the comments in `css`. An error shows `context_lines` of CSS around what cannot be parsed.
fn read_results(css: &str, context_lines: usize) -> Result<Results<'_>, FailedCompile> {
    results::read(css).map_err(|error| {
        let message = syntax_error_message(css, &error, context_lines);
        failed_compile(CompileError::new(ErrorKind::Crash, message))
    })
}

/// Fails if `results` hold an assertion whose verdict we must look up by its number. That is so for a test's unexpected
/// error, an `it-isolated` test, an `assert-error`, an `assert-warn` and an `assert-no-warn`.
///
/// Call it for a compile that has loaded our Sass library twice. Each copy counts from 1, so a number is ambiguous.
fn refuse_numbered_assertions(results: &Results) -> Result<(), FailedCompile> {
    for assertion in results.tests().flat_map(|test| &test.assertions) {
        if assertion.is(AssertionKind::UnexpectedError)
            || assertion.is(AssertionKind::IsolatedTest)
            || assertion.watches_a_block()
        {
            let error = CompileError::new(ErrorKind::Crash, TWO_LIBRARIES);
            return Err(failed_compile(error));
        }
    }
    Ok(())
}

/// Returns whether a test is already known to fail. This ignores `assert-error` assertions and the placeholders of
/// `it-isolated` tests, since both are marked as failed only because they have yet to run.
fn has_failure_besides_error_blocks(results: &Results) -> bool {
    let is_not_assert_error = |assertion: &Assertion| !assertion.is(AssertionKind::RaisesError);
    results
        .tests()
        .any(|test| !test.is_placeholder() && test.fails_by(is_not_assert_error))
}

/// Writes the result of each `assert-error` block into its assertion in `results`. An assertion whose block has not
/// run stays failed.
fn record_block_results(mut block_results: BlockResults, results: &mut Results) {
    for assertion in results.assertions_mut() {
        if assertion.is(AssertionKind::RaisesError)
            && let Some(number) = assertion.id
            && let Some(block_result) = block_results.remove(&number)
        {
            block_result.record_in(assertion);
        }
    }
}
