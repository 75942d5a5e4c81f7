//! The tasks that compile one stylesheet, or run one test file.

use serde::Serialize;

use crate::compile::Request;
use crate::coverage::UnderTest;
use crate::engines::route::Caller;
use crate::project::{Scope, test_files};
use crate::suite::{self, FailedAssertion, MeasuredCompile, Settings, SuiteReport};
use crate::update::{self, UpdateFindings};

table! {
    Tasks(request: &Request, caller: &dyn Caller);

    compile(coverage: Option<Scope>) -> MeasuredCompile {
        suite::compile_measured(request, measured(&coverage), caller)
    }
    /// For `runSass`, where a file may have no tests.
    suite(settings: Settings, coverage: Option<Scope>) -> InspectedReport {
        run_suite(request, &settings, measured(&coverage), caller)
    }
    test_file(settings: Settings, coverage: Option<Scope>) -> InspectedReport {
        let mut report = run_suite(request, &settings, measured(&coverage), caller);
        test_files::require_tests(request, &mut report.suite);
        report
    }
}

fn measured(scope: &Option<Scope>) -> Option<&dyn UnderTest> {
    scope.as_ref().map(|it| it as _)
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

/// Runs one test file, and lets `update/` read each failure that the run gives.
fn run_suite(
    request: &Request,
    settings: &Settings,
    coverage: Option<&dyn UnderTest>,
    caller: &dyn Caller,
) -> InspectedReport {
    let mut findings = settings.update.is_some().then(UpdateFindings::default);
    let mut is_updatable = |failed: &FailedAssertion| match &mut findings {
        Some(findings) => findings.add(failed),
        None => update::is_likely_to_mend(failed),
    };
    let suite = suite::run(request, settings, coverage, caller, &mut is_updatable);
    InspectedReport { suite, findings }
}
