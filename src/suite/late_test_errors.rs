//! Finds the test behind a *late* error: one that Sass raises while no test is running.
//!
//! Sass extends selectors and prints CSS after it has run the whole file, and both steps can fail
//! because of what a test has written. No signal names that test, so we find it by bisection.
//!
//! Examples are `.a { @extend .missing; }`, and `.a { b: (c: d); }`, whose map is no CSS value.
//!
//! Tests are numbered in the order in which they start. We look for the fewest tests from the start of the file that
//! still bring the error about. The last of those is the *culprit*.

use super::compiles::{Compiles, FailedCompile};
use super::plan::Plan;
use super::signals::started_tests;
use crate::compile::{CompileError, Outcome};

/// Returns the number of the test that causes `error`, or `None` if the error also comes when no test runs.
///
/// `outcome` is that of the compile with `plan` which has raised `error`. `last_culprit` is the last test that is
/// already known to raise an error, and only serves to speed up the search.
pub fn find_test_behind_late_error(
    compiler: &Compiles,
    plan: &Plan,
    outcome: &Outcome,
    error: &CompileError,
    last_culprit: Option<u32>,
) -> Result<Option<u32>, FailedCompile> {
    let tests: Vec<u32> = started_tests(outcome).collect();
    let plan = plan.with_same_tests("trace a late error to its test");
    // Compiles only the first `count` tests, and tells whether the same error comes.
    let first_tests_raise_error = |count: usize| {
        // The search never asks about all the tests, so `tests[count]` exists. It is the first test to skip.
        let shortened = compiler.compile(&plan.without_tests_from(tests[count]))?;
        Ok(shortened.error.is_some_and(|other| other.is_same_as(error)))
    };

    let likely_counts = likely_test_counts(&tests, last_culprit);
    let needed_count = smallest_count(tests.len(), likely_counts, first_tests_raise_error)?;
    let needed_tests = &tests[..needed_count];
    Ok(needed_tests.last().copied())
}

/// Returns two guesses at how many of `tests`, counted from the start, it takes to raise the error. The bisection
/// tries them first. `tests` holds the numbers of the tests that have run, in ascending order.
///
/// Errors tend to come in neighbouring tests, so we suspect the test after `last_culprit`, an earlier culprit that has
/// been left out. With the tests `[1, 2, 4, 5]` and the culprit 3, the guesses are 2 and 3: without test 4, and with
/// it. With no earlier culprit they are 0 and 1, since the error is then often no test's doing.
fn likely_test_counts(tests: &[u32], last_culprit: Option<u32>) -> [usize; 2] {
    let count_before_last_culprit = match last_culprit {
        Some(culprit) => tests.partition_point(|&test| test < culprit),
        None => 0,
    };
    [count_before_last_culprit, count_before_last_culprit + 1]
}

/// Returns the smallest count from 0 to `total` for which `is_enough` is true, by bisection.
/// It is taken to be true for `total`. The `likely_counts` are tried before any midpoint.
fn smallest_count(
    total: usize,
    likely_counts: [usize; 2],
    is_enough: impl Fn(usize) -> Result<bool, FailedCompile>,
) -> Result<usize, FailedCompile> {
    // Every count below this range is too small, and its end is enough.
    let mut untested = 0..total;
    while !untested.is_empty() {
        let count = likely_counts
            .into_iter()
            .find(|likely| untested.contains(likely))
            .unwrap_or(untested.start.midpoint(untested.end));
        if is_enough(count)? {
            untested.end = count;
        } else {
            untested.start = count + 1;
        }
    }
    Ok(untested.end)
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::smallest_count;

    #[test]
    fn any_count_is_found_and_a_likely_one_in_two_tries() {
        for needed in 0..=20 {
            let tries = Cell::new(0);
            let is_enough = |count| {
                tries.set(tries.get() + 1);
                Ok(count >= needed)
            };
            assert_eq!(smallest_count(20, [6, 7], is_enough).unwrap(), needed);
            assert!(tries.get() <= if needed == 7 { 2 } else { 6 });
        }
    }
}
