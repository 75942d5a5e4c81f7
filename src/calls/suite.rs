//! The tasks that compile one stylesheet, or run one test file.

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

/// Runs one test file. Outside an update, `update/` only guesses which failures it could mend, for a hint.
fn run_suite(
    request: &Request,
    settings: SuiteSettings,
    coverage: Option<&dyn UnderTest>,
    caller: &dyn Caller,
) -> InspectedReport {
    if let Some(texts) = &settings.update {
        let request = request.with_texts(texts.iter());
        return run_for_update(&request, settings.suite, coverage, caller);
    }
    let mut inspect = |failed: &FailedAssertion| update::is_likely_to_mend(failed);
    InspectedReport {
        suite: suite::run(request, &settings.suite, coverage, caller, &mut inspect),
        findings: None,
    }
}

/// Runs one test file as part of an update, and has `update/` propose a rewrite for each failed assertion.
fn run_for_update(
    request: &Request,
    settings: Settings,
    coverage: Option<&dyn UnderTest>,
    caller: &dyn Caller,
) -> InspectedReport {
    let settings = Settings {
        describes_values: true,
        // A test that is not run could hide that a rewrite breaks it.
        runs_every_test: true,
        ..settings
    };
    let mut findings = UpdateFindings::default();
    let mut inspect = |failed: &FailedAssertion| findings.add(failed);
    let suite = suite::run(request, &settings, coverage, caller, &mut inspect);
    InspectedReport {
        suite,
        findings: Some(findings),
    }
}
