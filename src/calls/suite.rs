//! The tasks that compile one stylesheet, or run one test file.

use crate::compile::Request;
use crate::coverage::UnderTest;
use crate::engines::route::Caller;
use crate::project::{Scope, test_files};
use crate::suite::{self, MeasuredCompile, Settings};
use crate::update::{self, InspectedReport};

table! {
    Tasks(request: &Request, caller: &dyn Caller);

    compile(coverage: Option<Scope>) -> MeasuredCompile {
        suite::compile_measured(request, measured(&coverage), caller)
    }
    /// For `runSass`, where a file may have no tests.
    suite(settings: Settings, coverage: Option<Scope>) -> InspectedReport {
        update::run(request, &settings, measured(&coverage), caller)
    }
    test_file(settings: Settings, coverage: Option<Scope>) -> InspectedReport {
        let mut report = update::run(request, &settings, measured(&coverage), caller);
        test_files::require_tests(request, &mut report.suite);
        report
    }
}

fn measured(scope: &Option<Scope>) -> Option<&dyn UnderTest> {
    scope.as_ref().map(|it| it as _)
}
