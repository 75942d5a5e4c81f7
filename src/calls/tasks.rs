//! The work that compiles. It runs on threads of its own, and JavaScript takes its events one by one.

use serde::Serialize;

use super::Json;
use crate::compile::{ImporterCall, Request};
use crate::coverage::UnderTest;
use crate::diff::{self, CompiledSide, SideFiles};
use crate::engines::route::Caller;
use crate::mutation::{self, Reach, Trial, Verdict};
use crate::project::dependencies::{self, Dependencies};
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
    /// Which of a test file's tests run each statement.
    reach() -> Reach { mutation::reach(request, caller) }
    mutant(trial: Trial) -> Verdict { mutation::judge(request, &trial, caller)? }
    side(files: SideFiles) -> CompiledSide { diff::compile_side(request, &files, caller)? }
    dependencies(is_deep: bool) -> Dependencies { dependencies::find(request, is_deep, caller) }
}

fn measured(scope: &Option<Scope>) -> Option<&dyn UnderTest> {
    scope.as_ref().map(|it| it as _)
}

/// A question has a number, under which JavaScript answers it.
#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub enum Event {
    Call {
        id: u32,
        call: ImporterCall,
    },
    /// For a compiler in the caller's Node.
    Line {
        id: u32,
        #[cfg_attr(test, ts(type = "Request | ImporterAnswer"))]
        line: Json,
    },
    Report {
        #[cfg_attr(test, ts(type = "unknown"))]
        report: Json,
    },
    Failure {
        failure: String,
    },
}
