//! Runs one Sass test file, and reports whether each of its tests has passed.
//!
//! A test file uses our Sass library (`describe`, `it`, `assert-equal` and so on), so compiling it runs its tests.
//! The library writes the results into the CSS as comments. A `describe` block is called a *module*, and the Sass
//! compiler in use is the *engine*.
//!
//! Sass has no try/catch and no way to ask where a call came from, so a file may be compiled several times. Each
//! compile has a [`Plan`], which tells the library what to do, such as which tests to skip. A file whose tests pass
//! is compiled once, unless it has an `assert-error` or an `it-isolated`, or writes a top-level CSS `@import`.
//!
//! [`run`] is the entry point, and `run_all_steps` lists the steps.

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
use compiles::FailedCompile;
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
pub use test_report::{FailedAssertion, FailureCallback};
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

    /// Marks the whole file as failed with `error`. `request` is the file's compile request, which is needed to
    /// format the error.
    pub fn fail(&mut self, request: &Request, error: &CompileError) {
        self.diagnostics.error = Diagnostics::new(request, Some(error), Vec::new(), &[]).error;
    }

    /// Returns the report of a file that has no test results because a compile has failed. It holds that compile's
    /// error, and the warnings that were logged before it.
    fn of_stopped_file(failed: FailedCompile, compiler: &Compiles) -> Self {
        // Keep the messages that are meant for the user, and not for an assertion.
        let messages = CompileLog::read(failed.messages).into_unclaimed_messages();
        let error = failed.error.as_ref();
        Self {
            modules: Vec::new(),
            coverage: None,
            diagnostics: Diagnostics::new(compiler.request, error, messages, &compiler.loaded()),
        }
    }
}

/// Runs the test file that `request` names, and returns a report on each of its tests.
///
/// - With a `coverage_scope`, the report also has the coverage of the stylesheets in that scope.
/// - `caller` is the connection to the JavaScript that started the run, such as the user's importers.
/// - `on_failure` is called for each failed assertion.
pub fn run(
    request: &Request,
    settings: &Settings,
    coverage_scope: Option<&dyn UnderTest>,
    caller: &dyn Caller,
    on_failure: FailureCallback,
) -> SuiteReport {
    let compile = |request: &Request| crate::copies::compile(request, caller);
    // No earlier compile has learnt anything about this file.
    let known_facts = Default::default();
    let compiler = Compiles::new(request, &compile, known_facts);
    match run_all_steps(settings, coverage_scope, &compiler, caller, on_failure) {
        Ok(report) => report,
        Err(failed) => SuiteReport::of_stopped_file(failed, &compiler),
    }
}

/// Does the work of [`run`], which describes the arguments. Returns `Err` if a failed compile leaves the whole file
/// without results.
fn run_all_steps(
    settings: &Settings,
    coverage_scope: Option<&dyn UnderTest>,
    compiler: &Compiles,
    caller: &dyn Caller,
    on_failure: FailureCallback,
) -> Result<SuiteReport, FailedCompile> {
    let request = compiler.request;

    // 1. Compile the file, and repeat that without each test that raises an error.
    //    `main` holds the plan of the compile that has succeeded, and the errors of the tests that it left out.
    let (outcome, main) = isolation::compile_to_the_end(
        compiler,
        first_plan(settings, request),
        error_limit(settings, request),
    )?;

    // 2. Decide whether each assertion has passed. `css` keeps the compiled CSS, from which `results` borrows.
    //    `log` holds the compile's messages, and `blocks` the `assert-error` blocks that it has reached.
    let css = CssStore::default();
    let Judged {
        mut results,
        mut log,
        blocks,
    } = verdicts::judge(outcome, &css, compiler, &main.plan, settings.context_lines)?;
    main.keep_earlier_failures(&mut results)?;

    // 3. Find the lines of Sass that the failed assertions point at.
    let sources = locate::locate_failures(&results, css.main(), &mut log, compiler, &main.plan)?;

    // 4. Run each `it-isolated` test in a compile of its own.
    let isolated_runner = IsolatedRunner {
        settings,
        compiler,
        main_log: &log,
    };
    let isolated_runs = isolated_runner.run_all(&results, on_failure)?;

    // 5. Measure the coverage, if it was asked for.
    let finished = FinishedSuite {
        compiler,
        main: &main,
        css: css.main(),
        blocks: &blocks,
        isolated_runs: &isolated_runs,
        caller,
    };
    let coverage = coverage_scope.map(|scope| finished.coverage(scope));

    // 6. Put the report together.
    let loaded = compiler.loaded();
    let places = Places::new(request, &loaded);
    let reporter = Reporter {
        settings,
        statements: &Statements::new(&places),
        log: &log,
        sources: &sources,
        test_errors: &main.test_errors,
    };
    let mut modules = reporter.report_modules(results, on_failure);
    // The warnings that no assertion has expected are passed on to the user.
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
    // We need to know where each test is declared if the report shows that, or if the user gave `file:line` arguments.
    let reports_test_locations = settings.places;
    let selects_tests_by_line = !settings.lines.is_empty();
    let needs_test_locations = reports_test_locations || selects_tests_by_line;
    Plan {
        // A location comes from the stack trace of a warning, which not every engine gives.
        traces_declarations: needs_test_locations && abilities(request).traces_warnings,
        describes_values: settings.describes_values,
        // A built-in engine is to warn of a mixin or a function that is defined inside a block.
        warns_of_nested_members: true,
        ..Plan::to("run the tests")
    }
}

/// Decides whether the last tests of a file may be left unrun once many have raised an error.
fn error_limit(settings: &Settings, request: &Request) -> ErrorLimit {
    // A test that is not run may be the one that the user selected, or may hide a difference between engines.
    let selects_tests_by_line = !settings.lines.is_empty();
    let compares_engines = request.is_compared;
    let needs_every_test = settings.runs_every_test || selects_tests_by_line || compares_engines;
    if needs_every_test || !request.allows_giving_up() {
        ErrorLimit::Unlimited
    } else {
        ErrorLimit::Limited
    }
}
