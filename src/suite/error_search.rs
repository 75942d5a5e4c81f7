//! Finds the tests that raise errors with small compiles, each of a few tests.
//!
//! Otherwise each error costs a compile of the whole file, and one broken helper can make an error
//! of every test. The search is only right if no test can affect another.
//!
//! Tests are numbered from 1. A *batch* is a few consecutive tests that one compile runs, and a *round* is a group of
//! batches that run side by side. The *culprit* is the test that was running when an error ended a compile.

use std::convert::Infallible;
use std::ops::Range;

use super::compiles::{Compiles, ShortcutRefused};
use super::plan::Plan;
use super::signals::{
    OUTSIDE_TESTS, Signal, failed_tests, has_nested_tests, messages_of_test, signals,
    unfinished_test,
};
use crate::compile::{CompileError, Message, Outcome, Shortcut};
use crate::engines::route::map_in_parallel;

/// How many tests make one batch, which one compile starts with.
/// More would be parsed again after each error, and fewer would load the library more often.
const TESTS_IN_BATCH: u32 = 8;
/// How many batches run side by side before we check whether enough errors are found.
/// It is fixed, so that where the search stops does not depend on the number of cores.
const BATCHES_IN_ROUND: usize = 64;

/// An error that one test has raised.
pub struct TestError {
    pub error: CompileError,
    /// What the test logged before the error.
    pub messages: Vec<Message>,
}

/// What a search has found.
#[derive(Default)]
pub struct SearchResults {
    /// The number of each test that raised an error, with that error.
    pub errors: Vec<(u32, TestError)>,
    /// The tests that raised no error, but in which a value assertion failed.
    pub failed_tests: Vec<u32>,
}

/// Why a file cannot be searched, so that only compiles of the whole file can find its errors.
pub enum SearchError {
    /// The file raises an error even when no test runs.
    FailsWithoutTests,
    /// Its tests may affect each other, or the search is switched off.
    Refused(ShortcutRefused),
}

/// Runs `first_test` and all later tests in small compiles, and returns those that raise an error or fail an assertion.
///
/// It stops early once it has found `enough_errors`, or at a batch whose results cannot be trusted.
/// Compiles of the whole file then find the remaining errors.
pub fn search(
    compiler: &Compiles,
    first_test: u32,
    enough_errors: usize,
) -> Result<SearchResults, SearchError> {
    let test_count = count_tests(compiler)?;
    if let Err(refusal) = compiler.check_independence(Shortcut::Search) {
        return Err(SearchError::Refused(refusal));
    }
    // From here on, a compile removes the tests that it does not run from the source, to save parsing them.
    compiler.start_pruning();
    let batches = split_into_batches(first_test..test_count + 1);
    Ok(search_in_rounds(&batches, enough_errors, compiler))
}

/// Searches `batches` in order, one round at a time, and merges what they find. It stops once it has `enough_errors`,
/// or at the first batch whose results cannot be trusted.
fn search_in_rounds(
    batches: &[Range<u32>],
    enough_errors: usize,
    compiler: &Compiles,
) -> SearchResults {
    let mut found = SearchResults::default();
    for round in batches.chunks(BATCHES_IN_ROUND) {
        for answer in search_batches_in_parallel(round, compiler) {
            let Some(found_in_batch) = answer else {
                // This batch cannot be trusted. Neither can later ones, since nested tests may have shifted
                // their numbers.
                return found;
            };
            found.errors.extend(found_in_batch.errors);
            found.failed_tests.extend(found_in_batch.failed_tests);
        }
        if found.errors.len() >= enough_errors {
            break;
        }
    }
    found
}

/// Returns the answer of [`search_batch`] for each of `batches`, in their order.
fn search_batches_in_parallel(
    batches: &[Range<u32>],
    compiler: &Compiles,
) -> Vec<Option<SearchResults>> {
    // `map_in_parallel` wants a `Result`. We always give `Ok`, since an `Err` would discard the other batches' answers.
    let search_one =
        |batch: &Range<u32>| -> Result<_, Infallible> { Ok(search_batch(batch.clone(), compiler)) };
    let Ok(answers) = map_in_parallel(compiler.request, batches, search_one);
    answers
}

/// Returns how many tests the file has, from a compile that runs none of their bodies.
/// That compile reaches the end of the file, so afterwards we also know all that the file loads.
fn count_tests(compiler: &Compiles) -> Result<u32, SearchError> {
    let plan = Plan {
        signals_progress: true,
        // Skip the body of every test, from the first one on.
        skipped_from: Some(1),
        ..Plan::to("count the tests")
    };
    let outcome = compiler
        .compile_expecting_success(&plan)
        .map_err(|_| SearchError::FailsWithoutTests)?;
    // Each test logs its number as a signal, so the highest number is the count.
    let test_numbers = signals(&outcome).filter_map(|signal| match signal {
        Signal::TestStart(test) | Signal::TestSkipped(test) => Some(test),
        _ => None,
    });
    Ok(test_numbers.max().unwrap_or(0))
}

/// Splits `tests` into batches: `4..15` gives `4..12` and `12..15`.
fn split_into_batches(tests: Range<u32>) -> Vec<Range<u32>> {
    let end = tests.end;
    tests
        .step_by(TESTS_IN_BATCH as usize)
        .map(|start| start..end.min(start + TESTS_IN_BATCH))
        .collect()
}

/// Runs the `tests` of one batch, and returns those that raise an error or fail an assertion. An error ends a
/// compile, so after each one it compiles again from the next test.
///
/// Returns `None` if the results cannot be trusted, because a compile hit a limit, crashed or met nested tests.
fn search_batch(mut tests: Range<u32>, compiler: &Compiles) -> Option<SearchResults> {
    let mut found = SearchResults::default();
    while !tests.is_empty() {
        let outcome = compile_only(tests.clone(), compiler)?;
        let culprit = unfinished_test(&outcome);
        for test in failed_tests(&outcome) {
            // An assertion that fails outside every test has the number `OUTSIDE_TESTS`.
            let is_real_test = test != OUTSIDE_TESTS;
            // The culprit is left out here, since it is reported with its error below.
            if is_real_test && Some(test) != culprit {
                found.failed_tests.push(test);
            }
        }
        let Some(culprit) = culprit else {
            // Every remaining test has run to its end.
            break;
        };
        // A test that stops without an error cannot be explained, so the batch cannot be trusted.
        let error = outcome.error?;
        let test_error = TestError {
            error,
            messages: messages_of_test(outcome.messages, culprit),
        };
        found.errors.push((culprit, test_error));
        tests.start = culprit + 1;
    }
    Some(found)
}

/// Compiles the file so that only `tests` run. Each test logs its start and its end, which shows the culprit later.
///
/// Returns `None` if the compile hits a limit or crashes. It also does so if a test stands inside another,
/// since the numbers in `tests` may then mean other tests.
fn compile_only(tests: Range<u32>, compiler: &Compiles) -> Option<Outcome> {
    let plan = Plan {
        signals_progress: true,
        signals_ends: true,
        ..Plan::to(format!("look for errors from test {}", tests.start))
    };
    let plan = plan.selecting_only(tests, Shortcut::Search);
    let outcome = compiler.compile(&plan).ok()?;
    if has_nested_tests(&outcome) {
        return None;
    }
    Some(outcome)
}
