//! Finds the tests that raise errors a few at a time, where no test can affect another. Otherwise each costs a
//! compile of the whole file, and one broken helper can make an error of every test.

use std::convert::Infallible;
use std::ops::Range;
use std::time::Instant;

use super::outline::TestOutline;
use super::passes::Passes;
use super::plan::Plan;
use super::sharing::independent;
use super::signals::{Signal, has_nested_tests, messages_of_test, open_test, signals, started_tests};
use crate::compile::{CompileError, Message, Outcome};
use crate::engines::route::side_by_side;

/// More would be parsed again after each error, and fewer would load the library more often.
const TESTS_AT_ONCE: u32 = 8;

pub struct TestError {
    pub error: CompileError,
    /// What the test logged before the error.
    pub messages: Vec<Message>,
}

#[derive(Default)]
pub struct Found {
    pub errors: Vec<(u32, TestError)>,
    /// The tests in which an assertion failed.
    pub failed: Vec<u32>,
}

/// Searches the tests after `last`, whose error ended `main`. With `None`, only the whole file can tell.
/// The outline comes only if the search has seen every test.
pub fn search(
    passes: &Passes,
    main: &Outcome,
    last: u32,
    deadline: Option<Instant>,
) -> Option<(Found, Option<TestOutline>)> {
    independent(passes.request, &passes.loaded(), has_nested_tests(main))?;
    // With no test run, the file gets to its end, and so shows all its tests and all that it loads.
    let plan = Plan { is_main: true, cut_from: Some(1), ..Plan::default() };
    let skipped = passes.compile_again(&plan).ok()?;
    let numbers = signals(&skipped).filter_map(|signal| match signal {
        Signal::TestStart(id) | Signal::TestSkipped(id) => Some(id),
        _ => None,
    });
    let count = numbers.max()?;
    let sheets = independent(passes.request, &passes.loaded(), false)?;
    let outline = TestOutline::of(sheets, count).filter(|it| it.keeps_places)?;

    let starts: Vec<u32> = (last + 1..=count).step_by(TESTS_AT_ONCE as usize).collect();
    let Ok(batches) = side_by_side(passes.request, &starts, |&start| {
        let is_in_time = deadline.is_none_or(|it| Instant::now() < it);
        let tests = start..(start + TESTS_AT_ONCE).min(count + 1);
        Ok::<_, Infallible>(is_in_time.then(|| search_among(tests, &outline, passes)).flatten())
    });
    let (mut found, outline) = (Found::default(), batches.iter().all(Option::is_some).then_some(outline));
    // A batch with no answer may hold tests inside tests, which would change the numbers of all after them.
    for Found { errors, failed } in batches.into_iter().map_while(|it| it) {
        found.errors.extend(errors);
        found.failed.extend(failed);
    }
    Some((found, outline))
}

fn search_among(mut tests: Range<u32>, outline: &TestOutline, passes: &Passes) -> Option<Found> {
    let mut found = Found::default();
    while !tests.is_empty() {
        let request = outline.request_for(tests.clone(), passes.request)?;
        let plan = Plan { is_main: true, signals_ends: true, ..Plan::default() };
        let outcome = passes.for_request(&request).compile(&plan).ok().filter(|it| !has_nested_tests(it))?;
        let (before, open) = (tests.start - 1, open_test(&outcome));
        let ran = open.unwrap_or(tests.len() as u32);
        if !started_tests(&outcome).eq(1..=ran) {
            return None;
        }
        found.failed.extend(signals(&outcome).filter_map(|signal| match signal {
            Signal::Failed(test) if test > 0 && Some(test) != open => Some(before + test),
            _ => None,
        }));
        if let Some(test) = open {
            let messages = messages_of_test(outcome.messages, test);
            found.errors.push((before + test, TestError { error: outcome.error?, messages }));
        }
        tests.start += ran;
    }
    Some(found)
}
