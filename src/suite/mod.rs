//! Runs one test file on any engine, from its source to a verdict for each test.
//!
//! Sass has no try/catch and no way to ask where a call came from, so a file may be compiled
//! several times, each time with a [`Plan`] that our Sass library follows. A file whose tests pass
//! is compiled once, unless it has an `assert-error` or an `it-isolated`, or writes a top-level CSS `@import`.
//!
//! [`run`] is the way in, and `judge_suite` lists the steps.

mod block_run;
mod blocks;
mod compiles;
mod counting;
mod error_search;
mod failure;
mod hoisted_imports;
mod isolated_tests;
mod isolation;
mod late_block_errors;
mod late_test_errors;
mod locate;
mod log;
mod measured;
mod plan;
mod probe_check;
mod pruning;
mod quick;
mod sharing;
mod signals;
mod survey;
mod test_report;
mod verdicts;
mod warning_blocks;

use serde::{Deserialize, Serialize};

use crate::compile::{CompileError, Request};
use crate::coverage::{Coverage, UnderTest};
use crate::engines::route::{Caller, abilities};
use crate::places::{FileLine, Statements};
use crate::report::{Diagnostics, Places};
use compiles::FileError;
pub use compiles::{Compiles, FileFacts};
use counting::FinishedSuite;
pub use failure::ERROR_IN_TEST;
use isolated_tests::IsolatedRunner;
use isolation::ErrorLimit;
use log::CompileLog;
pub use measured::{MeasuredCompile, compile_measured};
pub use plan::{Plan, Selection};
pub use quick::{FirstFailure, first_failure};
pub use sharing::Sheet;
pub use signals::tests_with_side_effects;
pub use survey::{Survey, survey};
pub use test_report::{FailedAssertion, Inspect};
use test_report::{ModuleReport, Reporter};
use verdicts::{CssStore, Judged};

/// What the caller wants from the run of one test file.
#[derive(Debug, Default, Deserialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Settings {
    /// How many lines of CSS to show around a piece that cannot be parsed.
    pub context_lines: usize,
    /// Whether the messages of failures have colour codes.
    pub colour: bool,
    /// Whether the report says where each test and module is declared.
    #[serde(default)]
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    pub places: bool,
    /// The user's `file:line` arguments. Each test's report says which of them select it.
    #[serde(default)]
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    pub lines: Vec<FileLine>,
    /// Whether every test must run, however many before it raise an error.
    #[serde(default)]
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    pub runs_every_test: bool,
    /// Whether a failed `assert-equal` also describes the structure of the value that it got.
    #[serde(skip)]
    pub describes_values: bool,
}

/// The results of one test file.
#[derive(Debug, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct SuiteReport {
    /// Every module, with a parent before its children. It is empty if an error stopped the file.
    modules: Vec<ModuleReport>,
    coverage: Option<Coverage>,
    #[serde(flatten)]
    diagnostics: Diagnostics,
}

impl SuiteReport {
    /// Returns whether the file compiled and had no tests.
    pub fn is_empty(&self) -> bool {
        self.diagnostics.error.is_none()
            && self.modules.iter().all(|module| module.tests.is_empty())
    }

    /// Returns the status of each test, module by module.
    pub fn statuses(&self) -> impl Iterator<Item = crate::results::Status> {
        let tests = self.modules.iter().flat_map(|module| &module.tests);
        tests.map(|test| test.status)
    }

    /// Returns the message of the error that has stopped the whole file, if one has.
    pub fn error_message(&self) -> Option<&str> {
        Some(&self.diagnostics.error.as_ref()?.message)
    }

    /// Makes one passing test, in a module of its own, the whole result of the file.
    pub fn replace_with_passing_test(&mut self, module_name: &str, test_name: String) {
        self.modules = vec![ModuleReport::of_passing_test(module_name, test_name)];
    }

    /// Makes the whole file fail with `error`.
    pub fn fail(&mut self, request: &Request, error: &CompileError) {
        self.diagnostics.error = Diagnostics::new(request, Some(error), Vec::new(), &[]).error;
    }

    /// Returns the report of a file that has no results, because `failed` stopped it.
    fn of_stopped_file(failed: FileError, compiles: &Compiles) -> Self {
        let messages = CompileLog::read(failed.messages).into_unclaimed_messages();
        let error = failed.error.as_ref();
        Self {
            modules: Vec::new(),
            coverage: None,
            diagnostics: Diagnostics::new(compiles.request, error, messages, &compiles.loaded()),
        }
    }
}

/// Runs the test file that is the entry of `request`, and reports on each of its tests.
///
/// With a `coverage_scope`, the report also counts the statements that ran in the files of that
/// scope. `inspect` is called for each failed assertion.
pub fn run(
    request: &Request,
    settings: &Settings,
    coverage_scope: Option<&dyn UnderTest>,
    caller: &dyn Caller,
    inspect: Inspect,
) -> SuiteReport {
    let compile = |request: &Request| crate::copies::compile(request, caller);
    let compiles = Compiles::new(request, &compile, Default::default());
    match judge_suite(settings, coverage_scope, &compiles, caller, inspect) {
        Ok(report) => report,
        Err(failed) => SuiteReport::of_stopped_file(failed, &compiles),
    }
}

/// Compiles the file, judges its assertions, finds the lines of the failed ones, and writes the report.
fn judge_suite(
    settings: &Settings,
    coverage_scope: Option<&dyn UnderTest>,
    compiles: &Compiles,
    caller: &dyn Caller,
    inspect: Inspect,
) -> Result<SuiteReport, FileError> {
    let request = compiles.request;
    let (outcome, main) = isolation::compile_to_the_end(
        compiles,
        first_plan(settings, request),
        error_limit(settings, request),
    )?;

    let css = CssStore::default();
    let Judged {
        mut results,
        mut log,
        blocks,
    } = verdicts::judge(outcome, &css, compiles, &main.plan, settings.context_lines)?;
    main.keep_earlier_failures(&mut results)?;

    let sources = locate::locate_failures(&results, css.main(), &mut log, compiles, &main.plan)?;

    let isolated_runner = IsolatedRunner {
        settings,
        compiles,
        main_log: &log,
    };
    let isolated_runs = isolated_runner.run_all(&results, inspect)?;

    let finished = FinishedSuite {
        compiles,
        main: &main,
        css: css.main(),
        blocks: &blocks,
        isolated_runs: &isolated_runs,
        caller,
    };
    let coverage = coverage_scope.map(|scope| finished.coverage(scope));

    let loaded = compiles.loaded();
    let places = Places::new(request, &loaded);
    let reporter = Reporter {
        settings,
        statements: &Statements::new(&places),
        log: &log,
        sources: &sources,
        test_errors: &main.test_errors,
    };
    let mut modules = reporter.report_modules(results, inspect);
    let mut messages = log.into_unclaimed_messages();
    for run in isolated_runs {
        run.add_to(&mut modules, &mut messages);
    }
    Ok(SuiteReport {
        modules,
        coverage,
        diagnostics: Diagnostics::new(request, None, messages, &loaded),
    })
}

/// Returns the plan for the first compile, which runs every test.
fn first_plan(settings: &Settings, request: &Request) -> Plan {
    let needs_places = settings.places || !settings.lines.is_empty();
    Plan {
        // A place comes from the stack trace of a warning, which not every engine gives.
        traces_declarations: needs_places && abilities(request).traces_warnings,
        describes_values: settings.describes_values,
        warns_of_nested_members: true,
        ..Plan::to("run the tests")
    }
}

/// Decides whether the last tests of a file may be left unrun once many have raised an error.
fn error_limit(settings: &Settings, request: &Request) -> ErrorLimit {
    // A test that is not run may be the one that the user selected, or may hide a difference between engines.
    let needs_every_test =
        settings.runs_every_test || !settings.lines.is_empty() || request.is_compared;
    if needs_every_test || !request.allows_giving_up() {
        ErrorLimit::Unlimited
    } else {
        ErrorLimit::Limited
    }
}
