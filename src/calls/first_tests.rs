//! The calls from JavaScript behind `--init`, which writes a project's first tests from the calls that its
//! Sass makes. A *draft* is such a test file before its expected values are filled in.

use crate::api::ApiTargets;
use crate::compile::Request;
use crate::diff::side::{SideCompiler, SideFiles};
use crate::engines::route::Caller;
use crate::first_tests::{
    self, ConfigNeeds, Draft, FinishedFile, InitPlan, InitProject, InitRun, Recording,
};

table! {
    Calls();

    /// Returns the entries whose calls `--init` records, from the folder of the run.
    init_entries(targets: ApiTargets) -> Vec<String> {
        first_tests::find_entries(&targets)?
    }

    /// Returns the drafts of the test files that a project lacks.
    plan_init(project: InitProject) -> InitPlan {
        first_tests::plan(project)?
    }

    /// Returns the text of a new configuration file, if the tests need one.
    init_config(needs: ConfigNeeds) -> Option<String> {
        first_tests::config_text(&needs)
    }

    /// Returns the report of `--init`.
    report_init(run: InitRun) -> String {
        first_tests::report_init(&run)
    }
}

table! {
    Tasks(request: &Request, caller: &dyn Caller);

    /// Records the calls that the request's entry makes of the project's public functions and mixins.
    record_calls(files: SideFiles) -> Recording {
        first_tests::record(request, &SideCompiler::new(&files, caller)?, caller)?
    }

    /// Fills in the expectations of a draft, and keeps the tests that pass. The request's entry is the draft's file, still empty.
    complete_draft(draft: Draft) -> CompletedDraft {
        CompletedDraft { files: first_tests::complete(&draft, request, caller)? }
    }
}

/// What a draft has become. The answer of a task must be an object.
#[derive(serde::Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct CompletedDraft {
    files: Vec<FinishedFile>,
}
