//! The tasks that compile one stylesheet, or run one test file.
//!
//! An *update* is a run with `--update`, which rewrites the expectations of failed assertions. `suite::run`
//! shows each failed assertion to a callback, which returns whether an update may fix it.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::compile::Request;
use crate::coverage::UnderTest;
use crate::engines::route::Caller;
use crate::project::{Scope, test_files};
use crate::suite::{self, FailedAssertion, MeasuredCompile, Settings, SuiteReport};
use crate::update::{self, UpdateFindings};

table! {
    Tasks(request: &Request, caller: &dyn Caller);

    /// Compiles one stylesheet. With a `coverage` scope, it also counts the statements that run.
    compile(coverage: Option<Scope>) -> MeasuredCompile {
        suite::compile_measured(request, as_under_test(&coverage), caller)
    }
    /// Runs a test file for `runSass`, where a file may have no tests.
    suite(settings: SuiteSettings, coverage: Option<Scope>) -> InspectedReport {
        run_suite(request, settings, as_under_test(&coverage), caller)
    }
    /// Runs a test file for the command or a runner, where a file without tests is an error.
    test_file(settings: SuiteSettings, coverage: Option<Scope>) -> InspectedReport {
        let is_compile_only = settings.is_compile_only;
        let mut report = run_suite(request, settings, as_under_test(&coverage), caller);
        if is_compile_only {
            test_files::count_compile_as_test(request, &mut report.suite);
        }
        test_files::require_tests(request, &mut report.suite);
        report
    }
}

/// Returns a project's coverage scope as the trait object that `suite/` takes.
fn as_under_test(scope: &Option<Scope>) -> Option<&dyn UnderTest> {
    scope.as_ref().map(|scope| scope as &dyn UnderTest)
}

/// What JavaScript wants from the run of one test file.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS))]
struct SuiteSettings {
    #[serde(flatten)]
    suite: Settings,
    /// Present only when the run is part of an update: the texts to compile in place of files, by their origins.
    #[cfg_attr(test, ts(optional))]
    update: Option<BTreeMap<String, String>>,
    /// Whether the file only has to compile, and needs no tests.
    #[serde(default)]
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    is_compile_only: bool,
}

/// The report of one test file, with what an update could do about its failures.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct InspectedReport {
    #[serde(flatten)]
    suite: SuiteReport,
    /// Present only when the run is part of an update.
    findings: Option<UpdateFindings>,
}

/// Runs the test file of `request`, and returns its report.
///
/// `coverage` selects the files whose coverage is measured, if any. `caller` calls back into JavaScript, where the
/// user's importers run.
fn run_suite(
    request: &Request,
    settings: SuiteSettings,
    coverage: Option<&dyn UnderTest>,
    caller: &dyn Caller,
) -> InspectedReport {
    // An update tries its new expectations before it saves them, so their texts stand in for the files on disk.
    if let Some(rewritten_files) = &settings.update {
        let request = request.with_texts(rewritten_files.iter());
        return run_for_update(&request, settings.suite, coverage, caller);
    }
    // Outside an update we only guess which failures one could fix, so that the report can suggest it.
    let mut on_failure = |failed: &FailedAssertion| update::is_likely_to_mend(failed);
    InspectedReport {
        suite: suite::run(request, &settings.suite, coverage, caller, &mut on_failure),
        findings: None,
    }
}

/// Runs one test file as part of an update. The report's `findings` say how the expectation of each failed
/// assertion could be rewritten.
fn run_for_update(
    request: &Request,
    settings: Settings,
    coverage: Option<&dyn UnderTest>,
    caller: &dyn Caller,
) -> InspectedReport {
    let settings = Settings {
        // To write a new expectation, we need the structure of the value that a failed `assert-equal` got.
        describes_values: true,
        // A test that is not run could hide that a rewrite breaks it.
        runs_every_test: true,
        ..settings
    };
    let mut findings = UpdateFindings::default();
    // `add` records the possible rewrite, and returns whether the assertion may be fixed by it.
    let mut on_failure = |failed: &FailedAssertion| findings.add(failed);
    let suite = suite::run(request, &settings, coverage, caller, &mut on_failure);
    InspectedReport {
        suite,
        findings: Some(findings),
    }
}
