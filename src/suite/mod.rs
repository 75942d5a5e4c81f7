//! Runs one test file on any engine, from source to a verdict for each test.
//!
//! Sass has no try/catch and no way to ask where a call came from, so a file may be compiled
//! several times, each time with a plan that the library follows. A file whose tests pass is
//! compiled once, unless it has an `assert-error` or writes a top-level CSS `@import`.

mod error_blocks;
mod hoisted_imports;
mod passes;
mod signals;
mod test_report;
mod warning_blocks;

use serde::{Deserialize, Serialize};

use crate::compile::{BuiltInEngine, CompileError, ErrorKind, Outcome, Plan, Request};
use crate::report::{Diagnostics, Places, syntax_error_message};
use crate::{judge, results};
use error_blocks::ErrorBlocks;
use passes::{MainPass, Passes, Stop};
use signals::Signals;
use test_report::{ModuleReport, Reporter};

const JUDGED_BY_NUMBER: [&str; 4] = ["assert-error", "assert-warn", "assert-no-warn", "error"];
const TWO_LIBRARIES: &str = "The sass-true-rs library was loaded twice, under two paths, so errors \
    and warnings cannot be matched to their tests. Load it as `true` in every file.";

#[derive(Debug, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Settings {
    /// The engine's name and version, for failure messages.
    pub engine_label: String,
    pub context_lines: usize,
    pub colour: bool,
    /// Whether another engine will have the last word on a failure, so that finding its line here
    /// would be wasted.
    pub is_provisional: bool,
}

#[derive(Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct SuiteReport {
    modules: Vec<ModuleReport>,
    /// Whether a test failed, or passed on an error that may be the engine's own.
    needs_second_opinion: bool,
    #[serde(flatten)]
    diagnostics: Diagnostics,
}

/// `E` is an exception in the user's JavaScript. It ends the run, and no test can catch it.
pub fn run<E>(
    request: &Request,
    settings: &Settings,
    compile: &mut dyn FnMut(&Plan) -> Result<Outcome, E>,
) -> Result<SuiteReport, E> {
    match judge_suite(request, settings, &mut Passes::new(compile)) {
        Ok(report) => Ok(report),
        Err(Stop::Exception(exception)) => Err(exception),
        Err(Stop::Error(outcome)) => {
            let Outcome { error, messages, loaded, .. } = *outcome;
            let messages = Signals::split(messages).for_the_logger();
            let diagnostics = Diagnostics::new(request, error.as_ref(), messages, &loaded);
            Ok(SuiteReport { modules: Vec::new(), needs_second_opinion: true, diagnostics })
        }
    }
}

fn judge_suite<E>(
    request: &Request,
    settings: &Settings,
    passes: &mut Passes<E>,
) -> Result<SuiteReport, Stop<E>> {
    let MainPass { outcome, test_errors } = passes.main_pass(request.engine == Some(BuiltInEngine::Sasso))?;
    let Outcome { css, messages, loaded, blocks, .. } = outcome;
    let mut signals = Signals::split(messages);
    let stop = |message: String| {
        Stop::Error(Box::new(Outcome {
            loaded: loaded.clone(),
            ..CompileError::new(ErrorKind::Crash, message).into()
        }))
    };
    let mut results = results::read(&css)
        .map_err(|error| stop(syntax_error_message(&css, &error, settings.context_lines)))?;
    let is_numbered_twice = signals.has_two_libraries();
    if is_numbered_twice {
        let mut kinds =
            results.tests_mut().flat_map(|test| &test.assertions).filter_map(|it| it.kind.as_deref());
        if kinds.any(|kind| JUDGED_BY_NUMBER.contains(&kind)) {
            return Err(stop(TWO_LIBRARIES.to_owned()));
        }
        signals.traces.clear();
    }

    let wrapped_css;
    if results.has_import && !is_numbered_twice {
        wrapped_css = passes.keep_imports()?.css;
        hoisted_imports::restore(&mut results, results::read(&wrapped_css).unwrap_or_default());
    }
    judge::judge(&mut results);

    let gives_traces = request.engine != Some(BuiltInEngine::Grass);
    let mut error_blocks = ErrorBlocks::new(blocks);
    let mut has_unplaced_failure = false;
    for assertion in results.tests_mut().flat_map(|test| &mut test.assertions) {
        error_blocks.judge(assertion, passes)?;
        warning_blocks::judge(assertion, &mut signals, gives_traces);
        has_unplaced_failure |= assertion.claim.is_some() && assertion.id.is_some();
    }
    if has_unplaced_failure && gives_traces && !settings.is_provisional && !is_numbered_twice {
        signals.traces.extend(Signals::split(passes.locate()?.messages).traces);
    }

    let places = Places::new(request, &loaded);
    let reporter = Reporter {
        request,
        settings,
        places: &places,
        traces: &signals.traces,
        test_errors: &test_errors,
        gives_traces,
    };
    let modules: Vec<_> = results.modules.into_iter().map(|module| reporter.module(module)).collect();
    Ok(SuiteReport {
        needs_second_opinion: error_blocks.has_doubtful_pass || modules.iter().any(ModuleReport::has_failure),
        modules,
        diagnostics: Diagnostics::new(request, None, signals.for_the_logger(), &loaded),
    })
}
