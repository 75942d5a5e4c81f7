//! Tells as quickly as possible whether a Sass test file passes. Mutation testing asks this for each *mutant*, which
//! is a small deliberate change to the code under test.
//!
//! Unlike a full run, this stops at the first failure, and compiles nothing to explain it.
//!
//! A [`Plan`] tells our Sass test library what to do in one compile, such as which tests to run. An `it-isolated`
//! test needs a compile of its own, so the file's main compile has only a *placeholder* for it.

use super::Settings;
use super::blocks::{ReachedBlocks, should_fork_in_main_compile};
use super::compiles::{Compiles, FailedCompile};
use super::isolated_tests::{Placeholder, keep_only_isolated_test};
use super::log::CompileLog;
use super::plan::{Plan, Selection};
use super::signals::{has_nested_tests, started_tests};
use super::verdicts::{self, CssStore, Judged};
use crate::compile::{CompileError, ErrorKind, SIGNAL_PREFIX, Shortcut};
use crate::engines::route::Caller;
use crate::results::{Assertion, AssertionKind, Results, Status, Test};

/// The first thing that makes a test file fail.
pub struct FirstFailure {
    /// The number of the test at fault, if that is known.
    pub test: Option<u32>,
    /// The error that ended the compile, or `None` if an assertion failed.
    pub error: Option<CompileError>,
}

impl From<FailedCompile> for FirstFailure {
    /// Converts a failed compile into a failure of the last test that it had started.
    fn from(outcome: FailedCompile) -> Self {
        let test = started_tests(&outcome).next_back();
        // To stop at a failed assertion, our Sass library raises an error marked with `SIGNAL_PREFIX`.
        // That is no error of the user's, so we do not report it.
        let error = match outcome.error {
            Some(error) if error.message.contains(SIGNAL_PREFIX) => None,
            users_error => users_error,
        };
        Self { test, error }
    }
}

impl FirstFailure {
    /// Returns the failure of an assertion. `test` is the number of its test, if that is known.
    fn of_assertion(test: Option<u32>) -> Self {
        Self { test, error: None }
    }
}

/// A test file whose selected tests have all passed.
pub struct PassedFile<'css> {
    pub judged: Judged<'css>,
    pub isolated_tests: Vec<PassedIsolatedTest>,
}

/// An `it-isolated` test that has passed, with the CSS and the `assert-error` blocks of its own compile.
pub struct PassedIsolatedTest {
    pub placeholder: Placeholder,
    pub css: String,
    pub blocks: ReachedBlocks,
}

/// Runs the tests that `plan` selects, and returns the first failure, or `None` if they all pass.
pub fn first_failure(compiler: &Compiles, plan: Plan, caller: &dyn Caller) -> Option<FirstFailure> {
    // Our own tests switch all optimisations off, to check that the quick answer matches that of a full run.
    let are_optimisations_off = compiler.request.is_plain_way();
    if are_optimisations_off {
        return failure_of_full_run(compiler, caller);
    }
    run_until_failure(compiler, plan, &CssStore::default()).err()
}

/// Runs every test of the file as a normal test run does. Returns its failure, or `None` if it passes.
/// A file without tests counts as failed.
fn failure_of_full_run(compiler: &Compiles, caller: &dyn Caller) -> Option<FirstFailure> {
    let settings = Settings::default();
    let no_coverage = None;
    // This callback answers whether a failed assertion could be updated in the source. We update none.
    let never_update: super::FailureCallback = &mut |_| false;
    let result = super::run_all_steps(&settings, no_coverage, compiler, caller, never_update);
    let report = match result {
        Ok(report) => report,
        Err(failed) => return Some(FirstFailure::from(failed)),
    };
    if report.is_empty() || report.statuses().any(|status| status == Status::Fail) {
        let unknown_test = None;
        return Some(FirstFailure::of_assertion(unknown_test));
    }
    None
}

/// Runs the tests that `plan` selects. Returns their results if all of them pass, and otherwise the first failure.
/// A file without tests counts as failed. `css` keeps the compiled CSS, from which the results borrow.
pub fn run_until_failure<'css>(
    compiler: &Compiles,
    plan: Plan,
    css: &'css CssStore,
) -> Result<PassedFile<'css>, FirstFailure> {
    let mut plan = Plan {
        signals_progress: true,
        stops_at_first_failure: compiler.request.allows(Shortcut::Bail),
        // Whether each `assert-error` block runs in a forked process, so that its error does not end the compile.
        forks: should_fork_in_main_compile(compiler.request),
        ..plan
    };
    let mut outcome = compiler.compile_expecting_success(&plan)?;
    // Tests are selected by number. If a mutant makes one test declare others, the numbers shift and the
    // selection may be wrong, so we run all tests instead.
    if !plan.selection.is_all() && has_nested_tests(&outcome) {
        let all_tests = Selection::default();
        plan.selection = all_tests;
        plan.shortcut = None;
        outcome = compiler.compile_expecting_success(&plan)?;
    }

    // Nobody reads the diff of a failure here, so it needs no lines of context.
    let context_lines = 0;
    let judged = verdicts::judge(outcome, css, compiler, &plan, context_lines)?;
    check_tests_passed(&judged.results)?;
    let isolated_tests = run_isolated_tests(&judged, compiler)?;
    Ok(PassedFile {
        judged,
        isolated_tests,
    })
}

/// Fails if a test in `results` has failed, or if there are no tests at all.
fn check_tests_passed(results: &Results) -> Result<(), FirstFailure> {
    if let Some(test) = first_failed_test(results) {
        return Err(FirstFailure::of_assertion(test.id));
    }
    if results.tests().next().is_none() {
        return Err(FirstFailure {
            test: None,
            error: Some(CompileError::new(ErrorKind::Empty, "It has no tests.")),
        });
    }
    Ok(())
}

/// Runs each `it-isolated` test that has a placeholder in the `main` compile, and stops at the first that fails.
fn run_isolated_tests(
    main: &Judged,
    compiler: &Compiles,
) -> Result<Vec<PassedIsolatedTest>, FirstFailure> {
    let mut passed_tests = Vec::new();
    for placeholder in Placeholder::all_in(&main.results) {
        // The test may have another number in its own compile, so a failure gets the one from the main compile.
        let test = Some(placeholder.number);
        match run_isolated_test(placeholder, compiler, &main.log) {
            Ok(passed) => passed_tests.push(passed),
            Err(failure) => return Err(FirstFailure { test, ..failure }),
        }
    }
    Ok(passed_tests)
}

/// Runs one `it-isolated` test, and fails unless it passes. `main_log` is the log of the file's main compile.
fn run_isolated_test(
    placeholder: Placeholder,
    compiler: &Compiles,
    main_log: &CompileLog,
) -> Result<PassedIsolatedTest, FirstFailure> {
    // The ordinal is the test's position among the `it-isolated` tests of the file.
    let compiler = compiler.for_isolated_test(placeholder.ordinal);
    // This plan does not stop at the first failure, since an assertion outside the test may fail and must not count.
    let plan = Plan {
        signals_progress: true,
        // Whether each `assert-error` block runs in a forked process, by the same rule as in the main compile.
        forks: should_fork_in_main_compile(compiler.request),
        ..placeholder.plan()
    };
    let outcome = compiler.compile_expecting_success(&plan)?;

    let css = CssStore::default();
    // Nobody reads the diff of a failure here, so it needs no lines of context.
    let context_lines = 0;
    let mut judged = verdicts::judge(outcome, &css, &compiler, &plan, context_lines)?;
    keep_only_isolated_test(&mut judged, main_log)?;
    let has_failed = |test: &Test| test.status() == Status::Fail;
    if judged.results.tests().any(has_failed) {
        // The caller fills in the test's number.
        return Err(FirstFailure::of_assertion(None));
    }
    Ok(PassedIsolatedTest {
        placeholder,
        css: css.main().to_owned(),
        blocks: judged.blocks,
    })
}

/// Returns the test to blame for a failure, or `None` if no test has failed.
///
/// After the first failure we run no more `assert-error` blocks, and a block that has not run is marked as failed.
/// So we prefer a test whose failed assertion has really run.
fn first_failed_test<'a, 'css>(results: &'a Results<'css>) -> Option<&'a Test<'css>> {
    let mut first_with_unrun_block = None;
    for test in results.tests() {
        // A placeholder is marked as failed only because its `it-isolated` test has yet to run.
        if test.status() != Status::Fail || test.is_placeholder() {
            continue;
        }
        if test.fails_by(has_run) {
            return Some(test);
        }
        first_with_unrun_block.get_or_insert(test);
    }
    first_with_unrun_block
}

/// Returns whether `assertion` has really run. Only an `assert-error` may not have, since its block runs separately.
fn has_run(assertion: &Assertion) -> bool {
    if assertion.is(AssertionKind::RaisesError) {
        // Its `output` is filled in when its block runs.
        return assertion.output.is_some();
    }
    true
}
