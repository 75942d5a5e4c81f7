//! Finds the tests that raise errors a few at a time, where no test can affect another. Otherwise each costs a
//! compile of the whole file, and one broken helper can make an error of every test.

use std::convert::Infallible;
use std::ops::Range;
use std::time::Instant;

use super::compiles::Compiles;
use super::plan::Plan;
use super::signals::{Signal, has_nested_tests, messages_of_test, open_test, signals};
use crate::compile::{CompileError, Message, Shortcut};
use crate::engines::route::side_by_side;

/// More would be parsed again after each error, and fewer would load the library more often.
const TESTS_AT_ONCE: u32 = 8;

pub struct TestError {
    pub error: CompileError,
    /// What the test logged before the error.
    pub messages: Vec<Message>,
}

#[derive(Default)]
pub struct Findings {
    pub errors: Vec<(u32, TestError)>,
    /// The tests in which an assertion failed.
    pub failed: Vec<u32>,
}

/// Searches the tests after `last`. An error says why only the whole file can tell.
pub fn search(passes: &Compiles, last: u32, deadline: Option<Instant>) -> Result<Findings, String> {
    // With no test run, the file gets to its end, and so shows all its tests and all that it loads.
    let plan = Plan {
        is_main: true,
        cut_from: Some(1),
        ..Plan::to("count the tests")
    };
    let skipped = passes.compile_again(&plan).map_err(|_| String::new())?;
    passes.check_independence(Shortcut::Search)?;
    passes.start_pruning();
    let numbers = signals(&skipped).filter_map(|signal| match signal {
        Signal::TestStart(id) | Signal::TestSkipped(id) => Some(id),
        _ => None,
    });
    let end = numbers.max().unwrap_or(0) + 1;
    let starts: Vec<u32> = (last + 1..end).step_by(TESTS_AT_ONCE as usize).collect();
    let Ok(batches) = side_by_side(passes.request, &starts, |&start| {
        let is_in_time = deadline.is_none_or(|it| Instant::now() < it);
        Ok::<_, Infallible>(
            is_in_time
                .then(|| search_among(start..end.min(start + TESTS_AT_ONCE), passes))
                .flatten(),
        )
    });
    let mut all = Findings::default();
    // A batch with no answer may hold tests inside tests, which would change the numbers of all after them.
    for Findings { errors, failed } in batches.into_iter().map_while(|it| it) {
        all.errors.extend(errors);
        all.failed.extend(failed);
    }
    Ok(all)
}

fn search_among(mut tests: Range<u32>, passes: &Compiles) -> Option<Findings> {
    let mut found = Findings::default();
    while !tests.is_empty() {
        let plan = Plan {
            is_main: true,
            signals_ends: true,
            ..Plan::to(format!("look for errors from test {}", tests.start))
        };
        let outcome = passes
            .compile(&plan.only(tests.clone(), Shortcut::Search))
            .ok()
            .filter(|it| !has_nested_tests(it))?;
        let open = open_test(&outcome);
        found
            .failed
            .extend(signals(&outcome).filter_map(|signal| match signal {
                Signal::Failed(test) if test > 0 && Some(test) != open => Some(test),
                _ => None,
            }));
        if let Some(test) = open {
            found.errors.push((
                test,
                TestError {
                    error: outcome.error?,
                    messages: messages_of_test(outcome.messages, test),
                },
            ));
        }
        tests.start = open.map_or(tests.end, |test| test + 1);
    }
    Some(found)
}
