//! Gives each assertion its verdict, from a compile that has reached the end of the test file.
//!
//! Our Sass library has judged the value assertions itself. Comparisons of CSS, warnings and errors are judged here.
//!
//! A *plan* holds the instructions for a compile, and it *bails* if it is to stop at the first failure. A *block* is
//! the body of an `assert-error` or an `assert-warn`, and its *run* is what a compile shows of it.

use std::cell::OnceCell;

use super::blocks::{BlockRuns, Blocks, blocks_in, judge_blocks};
use super::compiles::{Compiles, FileError, file_error};
use super::log::{CompileLog, Traces};
use super::plan::Plan;
use super::signals::OUTSIDE_TESTS;
use super::{hoisted_imports, warning_blocks};
use crate::compile::{CompileError, ErrorKind, Outcome};
use crate::report::syntax_error_message;
use crate::results::{self, AssertionKind, Results};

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
    /// Returns the CSS of the compile that was judged, or nothing before [`judge`] has run.
    pub fn main(&self) -> &str {
        self.main.get().map_or("", String::as_str)
    }
}

/// A test file whose assertions have their verdicts.
pub struct Judged<'css> {
    pub results: Results<'css>,
    pub log: CompileLog,
    pub blocks: Blocks,
}

/// Judges every assertion in `outcome`, which a compile by `plan` has given. It may compile the file again.
///
/// If the plan bails, the `assert-error` blocks after the first failure are not run. They stay failed, with no `output`.
pub fn judge<'css>(
    outcome: Outcome,
    css: &'css CssStore,
    compiles: &Compiles,
    plan: &Plan,
    context_lines: usize,
) -> Result<Judged<'css>, FileError> {
    let mut blocks = blocks_in(&outcome);
    if compiles.runs_isolated_test() {
        // The main compile has these blocks too, and gives their verdicts.
        blocks.retain(|_, block| block.test != OUTSIDE_TESTS);
    }
    let mut log = CompileLog::read(outcome.messages);
    let mut results = read_results(css.main.get_or_init(|| outcome.css), context_lines)?;

    if log.has_two_libraries() {
        refuse_numbered_assertions(&results)?;
        // Stack traces are filed by number too, so they could point at the wrong assertion.
        log.traces = Traces::default();
    } else if results.has_import {
        // Sass has moved each CSS `@import` to the top of the file, out of the block that wrote it. We put them back.
        let wrapped_css = hoisted_imports::compile_with_wrapped_blocks(compiles, plan)?;
        let wrapped = read_results(css.with_imports.get_or_init(|| wrapped_css), context_lines)?;
        hoisted_imports::restore(&mut results, wrapped);
    }

    // The comparisons of CSS come first, then warnings, and last the errors, which need further compiles.
    crate::judge::judge(&mut results);

    for assertion in results.assertions_mut() {
        warning_blocks::judge(assertion, &mut log, compiles.request);
    }

    let has_bailed = plan.bails && has_failure_besides_error_blocks(&results);
    if !has_bailed {
        let runs = judge_blocks(&blocks, outcome.blocks, compiles, plan)?;
        record_block_runs(runs, &mut results);
    }
    Ok(Judged {
        results,
        log,
        blocks,
    })
}

/// Reads the results from the comments in `css`. An error shows `context_lines` of CSS around what cannot be parsed.
fn read_results(css: &str, context_lines: usize) -> Result<Results<'_>, FileError> {
    results::read(css).map_err(|error| {
        let message = syntax_error_message(css, &error, context_lines);
        file_error(CompileError::new(ErrorKind::Crash, message))
    })
}

/// Fails if any verdict in `results` depends on the number of a test or an assertion.
/// With two copies of the library, each counts for itself, so two assertions could get one verdict.
fn refuse_numbered_assertions(results: &Results) -> Result<(), FileError> {
    for assertion in results.tests().flat_map(|test| &test.assertions) {
        if assertion.is(AssertionKind::UnexpectedError)
            || assertion.is(AssertionKind::IsolatedTest)
            || assertion.watches_a_block()
        {
            let error = CompileError::new(ErrorKind::Crash, TWO_LIBRARIES);
            return Err(file_error(error));
        }
    }
    Ok(())
}

/// Returns whether a test fails by an assertion other than an `assert-error`, which counts as failed until it has run.
/// So does an `it-isolated` test.
fn has_failure_besides_error_blocks(results: &Results) -> bool {
    results
        .tests()
        .filter(|test| !test.is_placeholder())
        .any(|test| test.is_red(|assertion| !assertion.is(AssertionKind::RaisesError)))
}

/// Gives each `assert-error` in `results` the verdict of its block's run. One without a run stays failed.
fn record_block_runs(mut runs: BlockRuns, results: &mut Results) {
    for assertion in results.assertions_mut() {
        if assertion.is(AssertionKind::RaisesError)
            && let Some(number) = assertion.id
            && let Some(run) = runs.remove(&number)
        {
            run.record_in(assertion);
        }
    }
}
