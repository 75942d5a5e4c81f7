//! The calls behind coverage and mutation tests.

use std::collections::BTreeMap;
use std::path::PathBuf;

use crate::compile::Request;
use crate::coverage::{self, Layout};
use crate::engines::route::Caller;
use crate::git::Commit;
use crate::mutation::{self, Findings, Reach, Trial, Verdict};
use crate::patterns::normalize;
use crate::project::measures::{self, Kind, Measure, MutationPlan, Untested};
use crate::project::thresholds::{self, Goal};
use crate::project::{Project, Scope};
use crate::report::command;

table! {
    Calls();

    untested(scope: Scope) -> Untested { measures::untested(&scope) }
    coverage_misses(least: Vec<(String, f64)>, scores: BTreeMap<String, f64>) -> Vec<String> {
        thresholds::coverage_misses(&least, &scores)
    }
    /// Those of `files`, which are real paths, that `scope` chooses.
    in_scope(scope: Scope, files: Vec<PathBuf>) -> Vec<PathBuf> {
        files.into_iter().filter(|file| scope.has(file, file)).collect()
    }
    coverage_layout(hash: String) -> Option<Layout> { coverage::layout(&hash) }
    report_mutation(findings: Findings, goals: Vec<Goal>) -> command::Printed {
        let misses: Vec<_> = goals.iter().filter_map(|goal| goal.miss(&findings)).collect();
        mutation::report(&findings, &misses)?
    }
}

table! {
    Questions(project: &Project);

    /// The configurations for whose coverage the tests in `folder` count.
    coverage_in(folder: PathBuf) -> Vec<Measure> { project.measures_in(&normalize(&folder), Kind::Coverage) }
    coverage_of_run(tests: Vec<PathBuf>, configs: Vec<PathBuf>) -> Vec<Measure> {
        project.measures(&tests, &configs, Kind::Coverage)
    }
    /// `loaded` has what each of the run's test files loads.
    mutation_plan(loaded: BTreeMap<PathBuf, Vec<PathBuf>>, configs: Vec<PathBuf>, since: Option<Commit>) -> MutationPlan {
        let measures = project.measures(&Vec::from_iter(loaded.keys().cloned()), &configs, Kind::Mutation);
        project.mutation_plan(measures, &loaded, since.as_ref())
    }
}

table! {
    Tasks(request: &Request, caller: &dyn Caller);

    /// Which of a test file's tests run each statement.
    reach() -> Reach { mutation::reach(request, caller) }
    mutant(trial: Trial) -> Verdict { mutation::judge(request, &trial, caller)? }
}
