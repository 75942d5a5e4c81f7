//! Runs one test file on any engine, from source to a verdict for each test.
//!
//! Sass has no try/catch and no way to ask where a call came from, so a file may be compiled
//! several times, each time with a plan that the library follows. A file whose tests pass is
//! compiled once, unless it has an `assert-error` or writes a top-level CSS `@import`.

mod alone;
mod counting;
mod erring;
mod error_blocks;
mod hoisted_imports;
mod isolation;
mod locate;
mod measured;
mod outline;
mod passes;
mod plan;
mod quick;
mod sharing;
mod signals;
mod test_report;
mod warning_blocks;

use std::collections::HashSet;

use serde::{Deserialize, Serialize};

use crate::compile::{CompileError, ErrorKind, Outcome, Request};
use crate::coverage::{Coverage, UnderTest};
use crate::engines::route::{self, Caller};
use crate::report::{Diagnostics, Places, syntax_error_message};
use crate::results::{self, Assertion, Results};
use counting::{ExtraCompile, FinishedSuite};
use error_blocks::Shortcuts;
use isolation::MainPass;
pub use measured::{MeasuredCompile, compile_measured};
pub use outline::{defines_our_names, spelt_tests};
use passes::{Passes, Stop};
pub use plan::Choice;
use plan::Plan;
pub use quick::{Failure, Reached, first_failure, has_misplaced_stubs, stubs, survey};
pub use sharing::shared_through;
use signals::Signals;
pub use signals::writing_tests;
pub use test_report::ERROR_IN_TEST;
use test_report::{ModuleReport, Reporter};

const BLOCK_KINDS: [&str; 3] = ["assert-error", "assert-warn", "assert-no-warn"];
const TWO_LIBRARIES: &str = "The sass-true-rs library was loaded twice, under two paths, so errors \
    and warnings cannot be matched to their tests. Load it as `true` in every file.";

#[derive(Debug, Default, Deserialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS), ts(rename = "SuiteSettings"))]
pub struct Settings {
    pub context_lines: usize,
    pub colour: bool,
}

#[derive(Debug, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct SuiteReport {
    modules: Vec<ModuleReport>,
    coverage: Option<Coverage>,
    #[serde(flatten)]
    diagnostics: Diagnostics,
}

impl SuiteReport {
    /// Whether the file compiled and had no tests.
    pub fn is_empty(&self) -> bool {
        self.diagnostics.error.is_none() && self.modules.iter().all(|module| module.tests.is_empty())
    }

    pub fn fail(&mut self, request: &Request, error: &CompileError) {
        self.diagnostics.error = Diagnostics::new(request, Some(error), Vec::new(), &[]).error;
    }
}

pub fn run(
    request: &Request,
    settings: &Settings,
    scope: Option<&dyn UnderTest>,
    caller: &dyn Caller,
) -> SuiteReport {
    let compile = |request: &Request| route::compile(request, caller);
    let passes = Passes::new(request, &compile);
    judge_suite(settings, scope, &passes, caller).unwrap_or_else(|outcome| {
        let messages = Signals::split(outcome.messages).for_the_logger();
        let diagnostics = Diagnostics::new(request, outcome.error.as_ref(), messages, &passes.loaded());
        SuiteReport { modules: Vec::new(), coverage: None, diagnostics }
    })
}

fn stop(error: CompileError) -> Stop {
    Box::new(Outcome::from(error))
}

fn judge_suite(
    settings: &Settings,
    scope: Option<&dyn UnderTest>,
    passes: &Passes,
    caller: &dyn Caller,
) -> Result<SuiteReport, Stop> {
    let request = passes.request;
    let is_sasso = route::abilities(request).forks;
    let gives_traces = route::abilities(request).traces_warnings;
    let puts_off_forks = is_sasso && alone::may_beat_forks(request);
    let first_plan = Plan { is_main: true, forks: is_sasso && !puts_off_forks, ..Plan::default() };
    let MainPass { outcome, plan, test_errors, failed_before, outline } =
        isolation::main_pass(passes, first_plan)?;
    let replay = plan.replay();
    let alone = outcome.blocks.is_empty().then(|| alone::Alone::find(&outcome, passes, &replay)).flatten();
    let alone = if puts_off_forks { alone.and_then(alone::Alone::against_forks) } else { alone };
    let Outcome { css, messages, blocks, .. } = outcome;
    let mut signals = Signals::split(messages);
    let mut results = read(&css, settings)?;

    let is_numbered_twice = signals.has_two_libraries();
    if is_numbered_twice {
        if results.assertions_mut().any(|it| it.is("error") || BLOCK_KINDS.iter().any(|kind| it.is(kind))) {
            return Err(stop(CompileError::new(ErrorKind::Crash, TWO_LIBRARIES)));
        }
        signals.traces.clear();
    }
    let left_out: HashSet<_> =
        results.assertions_mut().filter(|it| it.is("error")).filter_map(|it| it.id).collect();
    if let Some((_, test)) = test_errors.iter().find(|(id, _)| !left_out.contains(id)) {
        // The test that raised it is not in the last compile, so the file must.
        return Err(stop(test.error.clone()));
    }

    let wrapped_css;
    if results.has_import && !is_numbered_twice {
        wrapped_css = passes.compile_again(&Plan { keeps_imports: true, ..replay.clone() })?.css;
        hoisted_imports::restore(&mut results, read(&wrapped_css, settings)?);
    }
    crate::judge::judge(&mut results);
    let error_assertions = results.assertions_mut().filter(|it| it.is("assert-error")).collect();
    error_blocks::judge(
        error_assertions,
        blocks,
        passes,
        &replay,
        Shortcuts { alone: alone.as_ref(), puts_off_forks },
    )?;
    results.assertions_mut().for_each(|it| warning_blocks::judge(it, &mut signals, gives_traces));
    for test in results.tests_mut().filter(|test| test.id.is_some_and(|id| failed_before.contains(&id))) {
        if test.assertions.iter().all(|assertion| assertion.passed) {
            test.assertions
                .push(Assertion { kind: Some(test_report::UNSTEADY.to_owned()), ..Assertion::default() });
        }
    }

    if gives_traces && !is_numbered_twice {
        locate::locate(&results, &css, &mut signals, passes, &replay)?;
    }

    let coverage = scope.map(|scope| {
        let blocks = results.assertions_mut().filter(|it| it.is("assert-error")).filter_map(|it| it.id);
        let extra_compiles = blocks
            .map(ExtraCompile::ErrorBlock)
            .chain(test_errors.keys().copied().map(ExtraCompile::ErringTest));
        FinishedSuite {
            passes,
            plan: &replay,
            css: &css,
            extra_compiles: extra_compiles.collect(),
            outline: outline.as_ref(),
            caller,
        }
        .coverage(scope)
    });

    let loaded = passes.loaded();
    let places = Places::new(request, &loaded);
    let reporter = Reporter {
        request,
        settings,
        places: &places,
        traces: &signals.traces,
        test_errors: &test_errors,
        gives_traces,
    };
    Ok(SuiteReport {
        modules: results.modules.into_iter().map(|module| reporter.module(module)).collect(),
        coverage,
        diagnostics: Diagnostics::new(request, None, signals.for_the_logger(), &loaded),
    })
}

fn read<'css>(css: &'css str, settings: &Settings) -> Result<Results<'css>, Stop> {
    results::read(css).map_err(|error| {
        stop(CompileError::new(ErrorKind::Crash, syntax_error_message(css, &error, settings.context_lines)))
    })
}
