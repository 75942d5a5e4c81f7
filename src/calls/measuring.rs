//! The calls through which JavaScript measures coverage and runs mutation tests.
//!
//! A mutation run makes its calls in this order: `survey_suite` for each test file and engine,
//! `mutation_plan` once, `judge_mutant` for each step of each mutant, and `report_mutation` once.

use std::collections::BTreeMap;
use std::path::PathBuf;

use crate::compile::Request;
use crate::coverage::{self, Layout};
use crate::engines::route::Caller;
use crate::git::Commit;
use crate::mutation::{
    self, MutantStep, MutationReportSettings, MutationReports, MutationRun, MutationSummary,
    StepOutcome, SurveyReceipt,
};
use crate::patterns::normalize;
use crate::project::measures::{self, Measure, MeasureKind, MutationPlan, Untested};
use crate::project::thresholds::{self, MutationThreshold};
use crate::project::{Project, Scope};

table! {
    Calls();

    /// Returns the files that the `include` patterns of `scope` name, each with counts of zero.
    untested(scope: Scope) -> Untested { measures::untested(&scope) }

    /// Returns a sentence for each threshold of coverage that its score does not reach.
    coverage_misses(least: Vec<(String, f64)>, scores: BTreeMap<String, f64>) -> Vec<String> {
        thresholds::coverage_misses(&least, &scores)
    }

    /// Returns the `files` that `scope` chooses. They must be real paths.
    in_scope(scope: Scope, files: Vec<PathBuf>) -> Vec<PathBuf> {
        files.into_iter().filter(|file| scope.has(file, file)).collect()
    }

    /// Returns where each counted thing stands in the version of a file that has this hash.
    coverage_layout(hash: String) -> Option<Layout> { coverage::layout(&hash) }

    /// Writes the reports of a run whose mutants have all been judged, and checks its thresholds.
    report_mutation(
        run_id: usize,
        thresholds: Vec<MutationThreshold>,
        settings: MutationReportSettings
    ) -> MutationReports {
        let run = MutationRun::with_id(run_id)?;
        let summary = MutationSummary::of(&run, &settings.cwd)?;
        let misses: Vec<String> = thresholds
            .iter()
            .filter_map(|threshold| threshold.failure_message(&summary))
            .collect();
        mutation::report(&summary, &misses, &settings)?
    }
}

table! {
    Questions(project: &Project);

    /// Returns the configurations for whose coverage the tests in `folder` count.
    coverage_in(folder: PathBuf) -> Vec<Measure> {
        project.measures_in(&normalize(&folder), MeasureKind::Coverage)
    }

    /// Returns each configuration that gets a report of coverage, with the tests that count for it.
    coverage_of_run(tests: Vec<PathBuf>, configs: Vec<PathBuf>) -> Vec<Measure> {
        project.measures(&tests, &configs, MeasureKind::Coverage)
    }

    /// Lists the mutants that the surveyed suites are to judge, each with its first step.
    mutation_plan(suite_ids: Vec<usize>, configs: Vec<PathBuf>, since: Option<Commit>) -> MutationPlan {
        project.mutation_plan(&suite_ids, &configs, since.as_ref())?
    }
}

table! {
    Tasks(request: &Request, caller: &dyn Caller);

    /// Learns which tests of the request's test file run each statement. Reports will call it `name`.
    survey_suite(name: String) -> SurveyReceipt { mutation::survey(name, request, caller)? }

    /// Has the suite that `step` names judge one mutant. The request must be that suite's.
    judge_mutant(run_id: usize, step: MutantStep) -> StepOutcome {
        let next_step = MutationRun::with_id(run_id)?.take_step(step, request, caller)?;
        StepOutcome { next_step }
    }
}
