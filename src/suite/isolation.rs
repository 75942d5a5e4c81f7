//! Gets a Sass test file to compile to its end, although some of its tests raise errors.
//!
//! An error ends a Sass compile and loses all its CSS, which holds the test results. So we find the test that raised
//! it, called the *culprit*, and compile again without that test's body, until no error is left. Such a test is *left
//! out*: it keeps its number, and is reported as failed. After a few errors we *search* for the rest with small
//! compiles of a few tests each, which is faster.
//!
//! Tests are numbered from 1 as they start. A [`Plan`] tells our Sass test library what to do in one compile, and
//! *signals* are the log messages in which the library reports which test starts or ends.

use std::collections::{BTreeMap, BTreeSet};

use super::blocks::should_fork_in_main_compile;
use super::compiles::{
    Compiles, FailedCompile, ShortcutRefused, failed_compile, purpose_with_refusal,
};
use super::error_search::{self, SearchError, TestError};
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
    /// Makes sure that no failure from an earlier compile is lost in `results`, which come from the last compile.
    ///
    /// Two compiles can differ if a test depends on a random value or on an importer's state. A test that failed
    /// earlier and passes in `results` gets an extra failed assertion of the kind `Unsteady`.
    pub fn keep_earlier_failures(&self, results: &mut Results) -> Result<(), FailedCompile> {
        self.check_each_error_is_reported(results)?;
        for test in results.tests_mut() {
            let has_failed_earlier = test.id.is_some_and(|id| self.failed_earlier.contains(&id));
            if has_failed_earlier && test.assertions.iter().all(|assertion| assertion.passed) {
                // `passed` is false by default, so this assertion fails the test.
                test.assertions.push(Assertion {
                    kind: Some(AssertionKind::Unsteady),
                    ..Assertion::default()
                });
            }
        }
        Ok(())
    }

    /// Fails the whole file if a test that raised an error in an earlier compile is missing from `results`.
    ///
    /// That can happen with `@if random() > 0.5 { @include it(a) { … } }`. No test would then report the error.
    fn check_each_error_is_reported(&self, results: &Results) -> Result<(), FailedCompile> {
        let reported_tests = tests_marked_as_left_out(results);
        for (test, test_error) in &self.test_errors {
            if !reported_tests.contains(test) {
                return Err(failed_compile(test_error.error.clone()));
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

/// Compiles the file with `plan`, and again without each test that raises an error, until a compile succeeds. Returns
/// the outcome of that last compile, together with its plan and the errors that were found on the way.
///
/// `limit` says whether we may give up on the remaining tests after very many errors. Returns `Err` for an error that
/// no test has caused.
pub fn compile_to_the_end(
    compiler: &Compiles,
    plan: Plan,
    limit: ErrorLimit,
) -> Result<(Outcome, MainCompile), FailedCompile> {
    let mut recovery = ErrorRecovery::new(compiler, plan, limit);
    loop {
        let outcome = compiler.compile(&recovery.main.plan)?;
        let Some(error) = outcome.error.clone() else {
            return Ok(recovery.finish(outcome));
        };
        let Some(culprit) = recovery.find_new_culprit(&outcome, &error)? else {
            return Err(recovery.fail_whole_file(outcome));
        };
        recovery.record_error(culprit.test, error, outcome);
        recovery.plan_next_compile(culprit);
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
struct ErrorRecovery<'a> {
    compiler: &'a Compiles<'a>,
    limit: ErrorLimit,
    /// The plan for the next compile, and what has been found so far.
    main: MainCompile,
    /// How many errors have been found by compiles of the whole file, and not by the search.
    errors_one_by_one: usize,
    /// The culprit of the previous compile, if it was only a guess.
    guessed_test: Option<u32>,
    /// Whether the search with small compiles has been tried. It is tried at most once.
    has_searched: bool,
    /// Why that search was not allowed, for the debug log.
    search_refusal: Option<ShortcutRefused>,
}

impl<'a> ErrorRecovery<'a> {
    /// Creates the state before the first compile. It changes `plan` so that each test signals its start, which tells
    /// us which test to blame for an error.
    fn new(compiler: &'a Compiles<'a>, plan: Plan, limit: ErrorLimit) -> Self {
        let main = MainCompile {
            plan: Plan {
                signals_progress: true,
                // Whether the engine is to try each `assert-error` block in a fork of its process.
                forks: should_fork_in_main_compile(compiler.request),
                ..plan
            },
            test_errors: BTreeMap::new(),
            failed_earlier: BTreeSet::new(),
        };
        Self {
            compiler,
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
    /// The previous culprit may have been only a guess. If this compile disproves that guess, it is withdrawn.
    fn find_new_culprit(
        &mut self,
        outcome: &Outcome,
        error: &CompileError,
    ) -> Result<Option<Culprit>, FailedCompile> {
        // Take the previous guess out first, since `culprit_from_signals` may store a new one.
        let previous_guess = self.guessed_test.take();
        let mut culprit = self.culprit_from_signals(outcome);
        if culprit.is_none() {
            // No test was running. So Sass has failed outside the tests, or afterwards, as it applied `@extend` or
            // printed the CSS.
            self.withdraw_wrong_guess(previous_guess, error);
            culprit = self.culprit_by_bisection(outcome, error)?;
        }

        // Blaming a test that is already left out would change nothing, and we would loop for ever.
        if let Some(Culprit { test, .. }) = culprit
            && self.main.test_errors.contains_key(&test)
        {
            return Ok(None);
        }
        Ok(culprit)
    }

    /// Returns the test to blame for the error in `outcome`, according to its signals, or `None` if they point at none.
    ///
    /// For speed, the first compile signals only where tests start, so its culprit is a guess: the last test to have
    /// started. In that case this also stores the guess, and changes the plan so that later compiles signal test ends.
    fn culprit_from_signals(&mut self, outcome: &Outcome) -> Option<Culprit> {
        let are_test_ends_signalled = self.main.plan.signals_ends;
        if are_test_ends_signalled {
            return running_culprit(outcome);
        }
        self.main.plan.signals_ends = true;
        let guess = guess_culprit(outcome)?;
        self.guessed_test = Some(guess.test);
        Some(guess)
    }

    /// Takes the blame off `guessed_test`, the test that we guessed had raised the previous error, if that was wrong.
    ///
    /// The guess was wrong if `new_error` is the same error again, although this compile has left that test out.
    fn withdraw_wrong_guess(&mut self, guessed_test: Option<u32>, new_error: &CompileError) {
        if let Some(test) = guessed_test
            && let Some(blamed) = self.main.test_errors.get(&test)
            && blamed.error.is_same_as(new_error)
        {
            self.main.test_errors.remove(&test);
            // The error must not count towards the limit on errors either.
            self.errors_one_by_one -= 1;
        }
    }

    /// Finds the test that causes an `error` which Sass raised while no test was running, as it does for a bad
    /// `@extend`. It compiles the file with fewer and fewer tests, to see which one the error depends on.
    ///
    /// `outcome` is that of the failed compile. Returns `None` if the file raises the error even without tests.
    fn culprit_by_bisection(
        &self,
        outcome: &Outcome,
        error: &CompileError,
    ) -> Result<Option<Culprit>, FailedCompile> {
        let last_left_out_test = self.main.test_errors.keys().next_back().copied();
        let plan = &self.main.plan;
        let blamed_test =
            find_test_behind_late_error(self.compiler, plan, outcome, error, last_left_out_test)?;
        Ok(blamed_test.map(|test| Culprit {
            test,
            was_running: false,
        }))
    }

    /// Records that `test` has raised `error`. From the `outcome` of that failed compile, it also keeps what the test
    /// had logged, and which earlier tests had a failed assertion.
    fn record_error(&mut self, test: u32, error: CompileError, outcome: Outcome) {
        // This counts the errors that have each cost a compile of the whole file. Too many make us give up.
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
        // The search runs at most once, and only after an error that was certainly raised inside a test.
        let is_search_due = culprit.was_running
            && !self.has_searched
            && self.main.test_errors.len() >= ERRORS_BEFORE_SEARCH;
        if self.has_reached_limit() {
            self.main.plan = self.main.plan.without_tests_from(culprit.test + 1);
        } else if is_search_due {
            self.search_after(culprit.test);
        }

        // The plan's `purpose` labels the compile in the debug log. It also says why a search was refused, if one was.
        let error_count = self.main.test_errors.len();
        let purpose = format!("run the tests without {error_count} that raise errors");
        self.main.plan.purpose = purpose_with_refusal(purpose, self.search_refusal.as_ref());
        self.main.plan.skipped = self.main.test_errors.keys().copied().collect();
    }

    /// Returns whether the file has had so many errors that its remaining tests are to be left unrun.
    fn has_reached_limit(&self) -> bool {
        // An error that was found "one by one" has cost a compile of the whole file, so that limit is the lower one.
        let has_too_many_compiles = self.errors_one_by_one >= MOST_ERRORS_ONE_BY_ONE;
        let has_too_many_errors = self.main.test_errors.len() >= MOST_TEST_ERRORS;
        self.limit == ErrorLimit::Limited && (has_too_many_compiles || has_too_many_errors)
    }

    /// Searches the tests after `test` for errors with small compiles, and records all that it finds. If the search
    /// is not possible, the errors are left for compiles of the whole file to find.
    fn search_after(&mut self, test: u32) {
        self.has_searched = true;
        // The search stops early once it has found this many errors.
        let enough_errors = match self.limit {
            ErrorLimit::Limited => MOST_TEST_ERRORS,
            ErrorLimit::Unlimited => usize::MAX,
        };
        match error_search::search(self.compiler, test + 1, enough_errors) {
            Ok(found) => {
                self.main.test_errors.extend(found.errors);
                // Remember the tests with a failed assertion too, in case they pass in the last compile.
                self.main.failed_earlier.extend(found.failed_tests);
            }
            // The tests may affect each other, or the search is switched off. The debug log will say which.
            Err(SearchError::Refused(refusal)) => self.search_refusal = Some(refusal),
            // The file raises an error even when no test runs, so small compiles can tell us nothing.
            Err(SearchError::FailsWithoutTests) => {}
        }
    }

    /// Returns the `outcome` of the compile that has succeeded, and what was found on the way to it. The warnings
    /// that the left-out tests had logged are put back into the outcome's messages.
    fn finish(mut self, mut outcome: Outcome) -> (Outcome, MainCompile) {
        outcome.messages = restore_messages(outcome.messages, &mut self.main.test_errors);
        (outcome, self.main)
    }

    /// Turns the `outcome` of a compile whose error belongs to no test into a failure of the whole file.
    ///
    /// A test that was left out earlier may be the real cause, for example because a variable that it sets is
    /// missing. So the error of the first such test is appended to the message.
    fn fail_whole_file(self, mut outcome: Outcome) -> FailedCompile {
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

/// Returns whether the compile that gave `outcome` has met another test inside the body of `test`.
fn holds_nested_tests(outcome: &Outcome, test: u32) -> bool {
    signals_inside_test(outcome, test)
        .any(|signal| matches!(signal, Signal::TestStart(_) | Signal::TestSkipped(_)))
}

/// Returns the last compile's `messages`, with the warnings and `@debug` messages of the left-out tests put back in.
///
/// A left-out test only logs a `TestSkipped` signal. That signal is replaced by what the test logged in the compile in
/// which it raised its error. Those messages are moved out of `test_errors`, so that the user gets each only once.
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
