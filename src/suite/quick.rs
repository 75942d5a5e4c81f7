//! Tells whether a test file passes, as quickly as it can. A mutation run asks this for each mutant.
//!
//! Unlike a full run, it stops at the first failure, and compiles nothing to explain it.
//!
//! A *plan* tells our Sass library what to do in one compile, such as which tests to run. It *bails* if the first
//! failed assertion is to end the compile.

use super::Settings;
use super::blocks::{Blocks, should_fork_in_main_compile};
use super::compiles::{Compiles, FileError};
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

impl From<FileError> for FirstFailure {
    /// Blames a failed compile on the last test that it had started.
    fn from(outcome: FileError) -> Self {
        let test = started_tests(&outcome).next_back();
        // To stop at a failed assertion, our Sass library raises an error of its own.
        let is_real_error = |error: &CompileError| !error.message.contains(SIGNAL_PREFIX);
        Self {
            test,
            error: outcome.error.filter(is_real_error),
        }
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
    pub blocks: Blocks,
}

/// Runs the tests that `plan` selects, and returns the first failure, or `None` if they all pass.
pub fn first_failure(compiles: &Compiles, plan: Plan, caller: &dyn Caller) -> Option<FirstFailure> {
    // With the shortcuts switched off, the answer comes from an ordinary run, against which the quick one can be
    // checked.
    if compiles.request.is_plain_way() {
        return failure_of_full_run(compiles, caller);
    }
    run_until_failure(compiles, plan, &CssStore::default()).err()
}

/// Runs the whole file in the ordinary way, with no shortcut. Returns its failure, or `None` if it has tests and all
/// pass.
fn failure_of_full_run(compiles: &Compiles, caller: &dyn Caller) -> Option<FirstFailure> {
    let settings = Settings::default();
    let coverage_scope = None;
    let report =
        match super::judge_suite(&settings, coverage_scope, compiles, caller, &mut |_| false) {
            Ok(report) => report,
            Err(failed) => return Some(failed.into()),
        };
    let mut tests = report.modules.iter().flat_map(|module| &module.tests);
    let has_failed = report.is_empty() || tests.any(|test| test.status == Status::Fail);
    has_failed.then_some(FirstFailure {
        test: None,
        error: None,
    })
}

/// Runs the tests that `plan` selects, and returns their results if there are some and all of them pass.
pub fn run_until_failure<'css>(
    compiles: &Compiles,
    plan: Plan,
    css: &'css CssStore,
) -> Result<PassedFile<'css>, FirstFailure> {
    let mut plan = Plan {
        signals_progress: true,
        bails: compiles.request.allows(Shortcut::Bail),
        forks: should_fork_in_main_compile(compiles.request),
        ..plan
    };
    let mut outcome = compiles.compile_expecting_success(&plan)?;
    // A mutant may bring tests inside a test. Those shift the numbers, so the selection may have missed the tests
    // that it meant, and we run all of them instead.
    if !plan.selection.is_all() && has_nested_tests(&outcome) {
        plan.selection = Selection::default();
        plan.shortcut = None;
        outcome = compiles.compile_expecting_success(&plan)?;
    }

    let context_lines = 0;
    let judged = verdicts::judge(outcome, css, compiles, &plan, context_lines)?;
    if let Some(test) = first_failed_test(&judged.results) {
        return Err(FirstFailure {
            test: test.id,
            error: None,
        });
    }
    if judged.results.tests().next().is_none() {
        return Err(FirstFailure {
            test: None,
            error: Some(CompileError::new(ErrorKind::Empty, "It has no tests.")),
        });
    }

    let mut isolated_tests = Vec::new();
    for placeholder in Placeholder::all_in(&judged.results) {
        // The test may have another number in its own compile.
        let test = Some(placeholder.number);
        let passed = run_isolated_test(placeholder, compiles, &judged.log)
            .map_err(|failure| FirstFailure { test, ..failure })?;
        isolated_tests.push(passed);
    }
    Ok(PassedFile {
        judged,
        isolated_tests,
    })
}

/// Runs one `it-isolated` test, and fails unless it passes. `main_log` is the log of the file's main compile.
fn run_isolated_test(
    placeholder: Placeholder,
    compiles: &Compiles,
    main_log: &CompileLog,
) -> Result<PassedIsolatedTest, FirstFailure> {
    let compiles = compiles.of_isolated_test(placeholder.ordinal);
    // The plan does not bail, since an assertion outside the test may fail here and must not count.
    let plan = Plan {
        signals_progress: true,
        forks: should_fork_in_main_compile(compiles.request),
        ..placeholder.plan()
    };
    let outcome = compiles.compile_expecting_success(&plan)?;

    let css = CssStore::default();
    let context_lines = 0;
    let mut judged = verdicts::judge(outcome, &css, &compiles, &plan, context_lines)?;
    keep_only_isolated_test(&mut judged, main_log)?;
    if judged
        .results
        .tests()
        .any(|test| test.status() == Status::Fail)
    {
        return Err(FirstFailure {
            test: None,
            error: None,
        });
    }
    Ok(PassedIsolatedTest {
        placeholder,
        css: css.main().to_owned(),
        blocks: judged.blocks,
    })
}

/// Returns the test to blame for a failure, or `None` if no test has failed.
///
/// A quick run stops running `assert-error` blocks at the first failure, and a block that has not run counts as
/// failed. So the first test with a real failure is blamed, and only if there is none, the first that counts as failed.
fn first_failed_test<'a, 'css>(results: &'a Results<'css>) -> Option<&'a Test<'css>> {
    // An `it-isolated` test runs later, and has only a placeholder in these results.
    let failed_tests = || {
        results
            .tests()
            .filter(|test| test.status() == Status::Fail && !test.is_placeholder())
    };
    failed_tests()
        .find(|test| has_real_failure(test))
        .or_else(|| failed_tests().next())
}

/// Returns whether `test` has failed by an assertion that has really run.
fn has_real_failure(test: &Test) -> bool {
    let has_run = |assertion: &Assertion| {
        // An `assert-error` gets its output when its block runs. Every other assertion runs with its test.
        let awaits_its_block =
            assertion.is(AssertionKind::RaisesError) && assertion.output.is_none();
        !awaits_its_block
    };
    test.is_red(has_run)
}
