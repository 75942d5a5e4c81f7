//! Runs one test file on any engine, from source to a verdict for each test.
//!
//! Sass has no try/catch and no way to ask where a call came from, so a file may be compiled
//! several times, each time with a plan that the library follows. A file whose tests pass is
//! compiled once, unless it has an `assert-error` or writes a top-level CSS `@import`.

mod blocks;
mod compiles;
mod counting;
mod erring;
mod error_blocks;
mod hoisted_imports;
mod isolation;
mod locate;
mod measured;
mod plan;
mod pruning;
mod quick;
mod sharing;
mod signals;
mod test_report;
mod verdicts;
mod warning_blocks;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::compile::{CompileError, Outcome, Request};
use crate::coverage::{Coverage, UnderTest};
use crate::engines::route::{Caller, abilities};
use crate::places::Statements;
use crate::report::{Diagnostics, Places};
use compiles::Stop;
pub use compiles::{Compiles, FileFacts};
pub use measured::{MeasuredCompile, compile_measured};
pub use plan::{Plan, Selection};
pub use quick::{FirstFailure, first_failure, survey};
use signals::Signals;
pub use signals::tests_with_side_effects;
pub use test_report::{ERROR_IN_TEST, FailedAssertion, Inspect};
use test_report::{ModuleReport, Reporter};
use verdicts::{Css, Judged};

#[derive(Debug, Default, Deserialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS), ts(rename = "SuiteSettings"))]
pub struct Settings {
    pub context_lines: usize,
    pub colour: bool,
    /// Whether each test and module is to say where it is declared.
    #[serde(default)]
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    pub places: bool,
    /// Files, each with a line. A test says which of these mean it.
    #[serde(default)]
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    pub lines: Vec<(String, usize)>,
    /// For an update: by their origins, texts to take in place of the files'.
    #[cfg_attr(test, ts(optional))]
    pub update: Option<BTreeMap<String, String>>,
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
        self.diagnostics.error.is_none()
            && self.modules.iter().all(|module| module.tests.is_empty())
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
    inspect: Inspect,
) -> SuiteReport {
    let request = &request.with_texts(settings.update.iter().flatten());
    let compile = |request: &Request| crate::copies::compile(request, caller);
    let passes = Compiles::new(request, &compile, Default::default());
    judge_suite(settings, scope, &passes, caller, inspect).unwrap_or_else(|outcome| {
        let messages = Signals::split(outcome.messages).for_the_logger();
        let diagnostics =
            Diagnostics::new(request, outcome.error.as_ref(), messages, &passes.loaded());
        SuiteReport {
            modules: Vec::new(),
            coverage: None,
            diagnostics,
        }
    })
}

fn stop(error: CompileError) -> Stop {
    Box::new(Outcome::from(error))
}

fn judge_suite(
    settings: &Settings,
    scope: Option<&dyn UnderTest>,
    passes: &Compiles,
    caller: &dyn Caller,
    inspect: Inspect,
) -> Result<SuiteReport, Stop> {
    let (request, css) = (passes.request, Css::default());
    let declares =
        (settings.places || !settings.lines.is_empty()) && abilities(request).traces_warnings;
    let asked = Plan {
        declares,
        describes_values: settings.update.is_some(),
        warns_of_nested_members: true,
        ..Plan::to("run the tests")
    };
    // A test that is not run could hide a difference between engines, or that an update breaks it.
    let may_give_up =
        !request.is_compared && settings.update.is_none() && request.allows_giving_up();
    let (outcome, main) = isolation::main_pass(passes, asked, may_give_up)?;
    let Judged {
        mut results,
        mut signals,
        blocks,
    } = verdicts::judge(outcome, &css, passes, &main.plan, settings.context_lines)?;
    main.charge_earlier_failures(&mut results)?;
    let css = css.main.get().map_or("", String::as_str);
    let sources = locate::locate(&results, css, &mut signals, passes, &main.plan)?;
    let coverage = scope.map(|scope| {
        counting::FinishedSuite {
            passes,
            main: &main,
            css,
            blocks: &blocks,
            caller,
        }
        .coverage(scope)
    });

    let loaded = passes.loaded();
    let places = Places::new(request, &loaded);
    let statements = &Statements::new(&places);
    let reporter = Reporter {
        settings,
        statements,
        signals: &signals,
        sources: &sources,
        test_errors: &main.test_errors,
    };
    Ok(SuiteReport {
        modules: reporter.modules(results, inspect),
        coverage,
        diagnostics: Diagnostics::new(request, None, signals.for_the_logger(), &loaded),
    })
}
