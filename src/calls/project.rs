//! The calls by which the command and the runners' adapters ask about a project's files.

use std::collections::BTreeSet;
use std::path::PathBuf;

use crate::compile::Request;
use crate::engines::route::Caller;
use crate::patterns::{Pattern, normalize};
use crate::project::dependencies::{self, Dependencies, Depth};
use crate::project::partials::{self, Candidate, Partials};
use crate::project::repeated::{FileOutcome, repeated_files};
use crate::project::test_files::{self, Role};
use crate::project::{self, Discovery, Project, possible_loaders};

table! {
    Calls();

    /// Returns the configuration files in a folder.
    configs_in(folder: PathBuf) -> Vec<PathBuf> { project::configs_in(&folder) }
    /// Returns why a file pattern cannot be used, or `null` if it can.
    pattern_problem(root: PathBuf, written: String) -> Option<String> { Pattern::problem(&root, &written) }
    /// Returns the Sass files under `root` whose URLs have names that may lead to one of `files`.
    possible_loaders(root: PathBuf, files: Vec<PathBuf>) -> Vec<PathBuf> {
        possible_loaders::possible_loaders(&root, &files)
    }
    /// Returns whether a file's name starts with `_`.
    is_partial(file: String) -> bool { test_files::is_partial(&file) }
    /// Finds the partials of a run that another of its files loads.
    partials(files: Vec<Candidate>) -> Partials<'_> { partials::partials(&files) }
    /// Returns the files whose results need not be reported, because those of a file that loads them show the same.
    repeated(outcomes: Vec<FileOutcome>) -> BTreeSet<&str> { repeated_files(&outcomes) }
}

table! {
    Questions(project: &Project);

    /// Finds the test files that some files, folders or globs mean.
    discover(targets: Vec<String>) -> Discovery { project.discover(&targets) }
    /// Returns for each file whether it is a test file.
    roles(files: Vec<PathBuf>) -> Vec<Role> {
        files.iter().map(|file| project.role(&normalize(file))).collect()
    }
    /// Returns whether a configuration lists a file in `compileOnly`.
    is_compile_only(file: PathBuf) -> bool { project.is_compile_only(&normalize(&file)) }
    /// Returns the configuration file that applies in a folder, and then those further out.
    configs(folder: PathBuf) -> Vec<PathBuf> { project.configs_for(&normalize(&folder)) }
}

table! {
    Tasks(request: &Request, caller: &dyn Caller);

    /// Finds what a stylesheet's source loads. If it `is_deep`, that includes what those files load.
    dependencies(is_deep: bool) -> Dependencies {
        let depth = if is_deep { Depth::Transitive } else { Depth::Direct };
        dependencies::find(request, depth, caller)
    }
}
