//! What the command and the runners' adapters ask about a project's files.

use std::collections::BTreeSet;
use std::path::PathBuf;

use crate::compile::Request;
use crate::engines::route::Caller;
use crate::patterns::{Pattern, normalize};
use crate::project::dependencies::{self, Dependencies};
use crate::project::test_files::{self, Candidate, Partials, Ran, Role};
use crate::project::{self, Discovery, Project};

table! {
    Calls();

    configs_in(folder: PathBuf) -> Vec<PathBuf> { project::configs_in(&folder) }
    pattern_problem(root: PathBuf, written: String) -> Option<String> { Pattern::problem(&root, &written) }
    possible_loaders(root: PathBuf, files: Vec<PathBuf>) -> Vec<PathBuf> { dependencies::possible_loaders(&root, &files) }
    is_partial(file: String) -> bool { test_files::is_partial(&file) }
    partials(files: Vec<Candidate>) -> Partials<'_> { test_files::partials(&files) }
    repeated(results: Vec<Ran>) -> BTreeSet<&str> { test_files::repeated(&results) }
}

table! {
    Questions(project: &Project);

    discover(targets: Vec<String>) -> Discovery { project.discover(&targets) }
    roles(files: Vec<PathBuf>) -> Vec<Role> { files.iter().map(|it| project.role(&normalize(it))).collect() }
    configs(folder: PathBuf) -> Vec<PathBuf> { project.configs_for(&normalize(&folder)) }
}

table! {
    Tasks(request: &Request, caller: &dyn Caller);

    dependencies(is_deep: bool) -> Dependencies { dependencies::find(request, is_deep, caller) }
}
