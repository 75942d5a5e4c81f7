//! Gets a test file to compile to its end, although some of its tests raise errors.
//!
//! An error ends a Sass compile and loses all its CSS, which holds the results. So we find the test
//! that raised it, called the *culprit*, and compile again without that test's body, until no error is left.
//! Such a test is *left out*: it keeps its number and its place in the results, where it is marked as failed.
//!
//! Tests are numbered from 1 as they start. A *plan* tells our Sass library what to do in one compile, and *signals*
//! are the log messages in which the library reports which test starts or ends.

use std::collections::{BTreeMap, BTreeSet};

use super::blocks::should_fork_in_main_compile;
use super::compiles::{Compiles, FileError, ShortcutRefused, file_error, purpose_with_refusal};
use super::error_search::{self, NoSearch, TestError};
use super::late_test_errors::find_test_behind_late_error;
use super::plan::Plan;
use super::signals::{
    Signal, failed_tests, messages_of_test, signals_inside_test, started_tests, unfinished_test,
};
use crate::compile::{CompileError, Message, Outcome};
use crate::results::{Assertion, AssertionKind, Results};

/// How many tests may raise an error, each at the cost of a compile of the whole file,
/// before we look for the rest with small compiles. For fewer, the search costs more than it saves.
const ERRORS_BEFORE_SEARCH: usize = 3;
/// How many errors may be found one by one, each by a compile of the whole file, before the remaining tests are left unrun.
const MOST_ERRORS_ONE_BY_ONE: usize = 30;
/// How many tests may raise an error before the remaining tests are left unrun, however they were found.
const MOST_TEST_ERRORS: usize = 500;

/// Whether we may stop looking for the errors of a file that has very many.
///
/// Each error costs a compile, and one broken helper can make an error of every test. Such a file
/// fails either way. The limits are counts, so that the results are the same on every machine.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ErrorLimit {
    /// After [`MOST_ERRORS_ONE_BY_ONE`] or [`MOST_TEST_ERRORS`], the remaining tests fail as "not run".
    Limited,
    /// Every test runs.
    Unlimited,
}

/// How the file got to its end, and what went wrong on the way.
pub struct MainCompile {
    /// The plan of the compile that reached the end.
    pub plan: Plan,
    /// The error of each test that this plan leaves out, by the test's number.
    pub test_errors: BTreeMap<u32, TestError>,
    /// The tests in which an assertion failed, in a compile that an error then cut short.
    failed_earlier: BTreeSet<u32>,
}

impl MainCompile {
    /// Makes sure that a test which failed in an earlier compile does not pass in `results`, which come from the last
    /// one.
    ///
    /// Two compiles can differ if a test depends on a random value or on an importer's state. Such a test gets an
    /// extra failed assertion of the kind `Unsteady`.
    pub fn keep_earlier_failures(&self, results: &mut Results) -> Result<(), FileError> {
        let tests_reported_with_error = tests_marked_as_left_out(results);
        for (test, test_error) in &self.test_errors {
            // A test may not exist in the last compile, as in `@if random() > 0.5 { @include it(a) { … } }`.
            // No test would then report its error, so the whole file must.
            if !tests_reported_with_error.contains(test) {
                return Err(file_error(test_error.error.clone()));
            }
        }
        for test in results.tests_mut() {
            let has_failed_earlier = test.id.is_some_and(|id| self.failed_earlier.contains(&id));
            if has_failed_earlier && test.assertions.iter().all(|assertion| assertion.passed) {
                test.assertions.push(Assertion {
                    kind: Some(AssertionKind::Unsteady),
                    ..Assertion::default()
                });
            }
        }
        Ok(())
    }
}

/// Returns the numbers of the tests in `results` whose bodies the plan has left out.
/// Our Sass library marks such a test with one assertion of the kind `UnexpectedError`, whose id is the test's number.
fn tests_marked_as_left_out(results: &Results) -> BTreeSet<u32> {
    results
        .tests()
        .flat_map(|test| &test.assertions)
        .filter(|assertion| assertion.is(AssertionKind::UnexpectedError))
        .filter_map(|marker| marker.id)
        .collect()
}

/// Compiles the file by `plan`, and again without each test that raises an error, until a compile succeeds.
/// Returns the outcome of that last compile, and how it was reached.
///
/// A test keeps the error that it was seen to raise, even if it would not raise it a second time.
pub fn compile_to_the_end(
    compiles: &Compiles,
    plan: Plan,
    limit: ErrorLimit,
) -> Result<(Outcome, MainCompile), FileError> {
    let mut isolation = Isolation::new(compiles, plan, limit);
    loop {
        let outcome = compiles.compile(&isolation.main.plan)?;
        let Some(error) = outcome.error.clone() else {
            return Ok(isolation.finish(outcome));
        };
        let Some(culprit) = isolation.find_new_culprit(&outcome, &error)? else {
            return Err(isolation.fail_whole_file(outcome));
        };
        isolation.record_error(culprit.test, error, outcome);
        isolation.plan_next_compile(culprit);
    }
}

/// The test that we blame for the error of one compile.
#[derive(Clone, Copy)]
struct Culprit {
    test: u32,
    /// Whether signals show that it was running at the time. Otherwise it was guessed, or found by bisection.
    was_running: bool,
}

/// The state of [`compile_to_the_end`] between two compiles.
struct Isolation<'a> {
    compiles: &'a Compiles<'a>,
    limit: ErrorLimit,
    /// The plan for the next compile, and what has been found so far.
    main: MainCompile,
    /// How many errors have been found by compiles of the whole file, and not by the search.
    errors_one_by_one: usize,
    /// The culprit of the previous compile, if it was only a guess.
    guessed_test: Option<u32>,
    /// Whether the search with small compiles has been tried. It is tried at most once.
    has_searched: bool,
    /// Why that search was not allowed, for the trace.
    search_refusal: Option<ShortcutRefused>,
}

impl<'a> Isolation<'a> {
    /// Prepares for the first compile, in which each test signals its start.
    fn new(compiles: &'a Compiles<'a>, plan: Plan, limit: ErrorLimit) -> Self {
        let main = MainCompile {
            plan: Plan {
                signals_progress: true,
                forks: should_fork_in_main_compile(compiles.request),
                ..plan
            },
            test_errors: BTreeMap::new(),
            failed_earlier: BTreeSet::new(),
        };
        Self {
            compiles,
            limit,
            main,
            errors_one_by_one: 0,
            guessed_test: None,
            has_searched: false,
            search_refusal: None,
        }
    }

    /// Returns the test to blame for `error`, which has ended the compile that gave `outcome`.
    /// Returns `None` if leaving out one more test would not help.
    ///
    /// After the first compile it can only guess. It remembers that guess, and withdraws it if the next compile disproves it.
    fn find_new_culprit(
        &mut self,
        outcome: &Outcome,
        error: &CompileError,
    ) -> Result<Option<Culprit>, FileError> {
        let previous_guess = self.guessed_test.take();
        let culprit = match self.culprit_from_signals(outcome) {
            Some(culprit) => Some(culprit),
            None => {
                // No test was running, so Sass has failed outside the tests, or while it extended selectors or
                // printed the CSS.
                self.withdraw_wrong_guess(previous_guess, error);
                self.culprit_by_bisection(outcome, error)?
            }
        };
        // A test that is already left out cannot be left out again, so blaming it would loop for ever.
        match culprit {
            Some(known) if self.main.test_errors.contains_key(&known.test) => Ok(None),
            _ => Ok(culprit),
        }
    }

    /// Returns the test that the signals in `outcome` blame for its error, or `None` if they blame none.
    ///
    /// To keep a passing file fast, the first compile does not signal where tests end. So after it, this guesses
    /// the last test to have started, remembers that guess, and has later compiles signal the ends too.
    fn culprit_from_signals(&mut self, outcome: &Outcome) -> Option<Culprit> {
        if self.main.plan.signals_ends {
            return running_culprit(outcome);
        }
        self.main.plan.signals_ends = true;
        let guess = guess_culprit(outcome)?;
        self.guessed_test = Some(guess.test);
        Some(guess)
    }

    /// Takes the blame off the `guessed_test` if its error has come again without it.
    /// If that test raises an error of its own as well, a later compile will show it.
    fn withdraw_wrong_guess(&mut self, guessed_test: Option<u32>, new_error: &CompileError) {
        if let Some(test) = guessed_test
            && let Some(blamed) = self.main.test_errors.get(&test)
            && blamed.error.is_same_as(new_error)
        {
            self.main.test_errors.remove(&test);
            self.errors_one_by_one -= 1;
        }
    }

    /// Returns the test that causes an error which Sass raised while no test was running.
    fn culprit_by_bisection(
        &self,
        outcome: &Outcome,
        error: &CompileError,
    ) -> Result<Option<Culprit>, FileError> {
        let last_culprit = self.main.test_errors.keys().next_back().copied();
        let plan = &self.main.plan;
        let test = find_test_behind_late_error(self.compiles, plan, outcome, error, last_culprit)?;
        Ok(test.map(|test| Culprit {
            test,
            was_running: false,
        }))
    }

    /// Records that `test` has raised `error`, with what it logged and the failures that came before it.
    fn record_error(&mut self, test: u32, error: CompileError, outcome: Outcome) {
        self.errors_one_by_one += 1;
        let earlier_failures = failed_tests(&outcome).filter(|&failed| failed < test);
        self.main.failed_earlier.extend(earlier_failures);
        if holds_nested_tests(&outcome, test) {
            // Leaving this test out also drops the tests inside it, which renumbers all later ones. So the errors
            // that we have recorded under later numbers would be blamed on the wrong tests.
            self.main.test_errors.retain(|&other, _| other < test);
        }
        let messages = messages_of_test(outcome.messages, test);
        let test_error = TestError { error, messages };
        self.main.test_errors.insert(test, test_error);
    }

    /// Changes the plan so that the next compile leaves out every test that is known to raise an error.
    /// Once errors pile up, it first searches for more of them, or gives up on the tests after `culprit`.
    fn plan_next_compile(&mut self, culprit: Culprit) {
        let is_search_due = culprit.was_running
            && !self.has_searched
            && self.main.test_errors.len() >= ERRORS_BEFORE_SEARCH;
        if self.has_reached_limit() {
            self.main.plan = self.main.plan.without_tests_from(culprit.test + 1);
        } else if is_search_due {
            self.search_after(culprit.test);
        }

        let error_count = self.main.test_errors.len();
        let purpose = format!("run the tests without {error_count} that raise errors");
        self.main.plan.purpose = purpose_with_refusal(purpose, self.search_refusal.as_ref());
        self.main.plan.skipped = self.main.test_errors.keys().copied().collect();
    }

    /// Returns whether the file has had so many errors that its remaining tests are to be left unrun.
    fn has_reached_limit(&self) -> bool {
        self.limit == ErrorLimit::Limited
            && (self.errors_one_by_one >= MOST_ERRORS_ONE_BY_ONE
                || self.main.test_errors.len() >= MOST_TEST_ERRORS)
    }

    /// Looks for errors in the tests after `test` with small compiles, and records all that it finds.
    fn search_after(&mut self, test: u32) {
        self.has_searched = true;
        let enough_errors = match self.limit {
            ErrorLimit::Limited => MOST_TEST_ERRORS,
            ErrorLimit::Unlimited => usize::MAX,
        };
        match error_search::search(self.compiles, test + 1, enough_errors) {
            Ok(found) => {
                self.main.test_errors.extend(found.errors);
                self.main.failed_earlier.extend(found.failed_tests);
            }
            Err(NoSearch::Refused(refusal)) => self.search_refusal = Some(refusal),
            Err(NoSearch::FailsWithoutTests) => {}
        }
    }

    /// Ends the work with the `outcome` of the compile that has succeeded.
    fn finish(mut self, mut outcome: Outcome) -> (Outcome, MainCompile) {
        outcome.messages = restore_messages(outcome.messages, &mut self.main.test_errors);
        (outcome, self.main)
    }

    /// Ends the work with the `outcome` of a compile whose error belongs to no test.
    /// A test that is left out sets no variables and so may be the cause, which the message then mentions.
    fn fail_whole_file(self, mut outcome: Outcome) -> FileError {
        if let Some(error) = &mut outcome.error
            && let Some(first) = self.main.test_errors.values().next()
        {
            error.message += "\nBefore this, a test raised an error and was left out: ";
            error.message += &first.error.message;
        }
        Box::new(outcome)
    }
}

/// Blames the test that was running when a compile failed. Returns `None` if none was.
fn running_culprit(outcome: &Outcome) -> Option<Culprit> {
    Some(Culprit {
        test: unfinished_test(outcome)?,
        was_running: true,
    })
}

/// Blames the last test that a failed compile had started, although it may have ended before the error.
fn guess_culprit(outcome: &Outcome) -> Option<Culprit> {
    Some(Culprit {
        test: started_tests(outcome).next_back()?,
        was_running: false,
    })
}

/// Returns whether another test has started, or was left out, inside `test`.
fn holds_nested_tests(outcome: &Outcome, test: u32) -> bool {
    signals_inside_test(outcome, test)
        .any(|signal| matches!(signal, Signal::TestStart(_) | Signal::TestSkipped(_)))
}

/// Returns the last compile's `messages`, with those of each left-out test put where it would have run.
/// They are moved out of `test_errors`, so that the user's logger gets each of them once.
fn restore_messages(
    messages: Vec<Message>,
    test_errors: &mut BTreeMap<u32, TestError>,
) -> Vec<Message> {
    if test_errors.is_empty() {
        return messages;
    }
    let mut restored = Vec::with_capacity(messages.len());
    for message in messages {
        let Some(Signal::TestSkipped(test)) = Signal::of(&message) else {
            restored.push(message);
            continue;
        };
        if let Some(test_error) = test_errors.get_mut(&test) {
            restored.append(&mut test_error.messages);
        }
    }
    restored
}
