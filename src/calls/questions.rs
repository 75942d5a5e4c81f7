//! What the command and the runners' adapters ask about a project.

use std::collections::BTreeMap;
use std::path::PathBuf;

use crate::git::{Checkout, Commit};
use crate::patterns::normalize;
use crate::project::measures::{Kind, Measure, MutationPlan};
use crate::project::test_files::Role;
use crate::project::{Discovery, Project, Stylesheets};

table! {
    Questions(project: &Project);

    discover(targets: Vec<String>) -> Discovery { project.discover(&targets) }
    roles(files: Vec<PathBuf>) -> Vec<Role> { files.iter().map(|it| project.role(&normalize(it))).collect() }
    configs(folder: PathBuf) -> Vec<PathBuf> { project.configs_for(&normalize(&folder)) }
    /// The configurations for whose coverage the tests in `folder` count.
    coverage_in(folder: PathBuf) -> Vec<Measure> { project.measures_in(&normalize(&folder), Kind::Coverage) }
    coverage_of_run(tests: Vec<PathBuf>, configs: Vec<PathBuf>) -> Vec<Measure> {
        project.measures(&tests, &configs, Kind::Coverage)
    }
    stylesheets(targets: Vec<String>, since: Option<Commit>) -> Stylesheets {
        let in_git = since.iter().flat_map(|it| [Checkout::past(it), Checkout::present(it)]);
        project.stylesheets(&targets, &in_git.collect::<Result<Vec<_>, _>>()?)
    }
    /// The configuration that applied in `folder` at the commit.
    past_config(folder: PathBuf, commit: Commit) -> Option<PathBuf> {
        project.config_on(&Checkout::past(&commit)?, &normalize(&folder))
    }
    /// `loaded` has what each of the run's test files loads.
    mutation_plan(loaded: BTreeMap<PathBuf, Vec<PathBuf>>, configs: Vec<PathBuf>, since: Option<Commit>) -> MutationPlan {
        let measures = project.measures(&Vec::from_iter(loaded.keys().cloned()), &configs, Kind::Mutation);
        project.mutation_plan(measures, &loaded, since.as_ref())
    }
}
