//! The calls behind `--diff`, and those that read a git repository.

use std::collections::BTreeSet;
use std::path::PathBuf;

use crate::cascade::Properties;
use crate::compile::Request;
use crate::diff::side::{CompiledSide, SideFiles, compile_side};
use crate::diff::unsure::{Compilers, History, Read, Used};
use crate::diff::{self, DiffRun, other_folder};
use crate::engines::route::Caller;
use crate::git::{Checkout, Commit};
use crate::patterns::normalize;
use crate::project::{Project, Stylesheets};

table! {
    Calls();

    fork_point(folder: PathBuf, reference: String) -> Commit { Commit::fork_point(&folder, &reference)? }
    /// What the files were at the commit.
    past_texts(commit: Commit, files: Vec<PathBuf>) -> Vec<Option<String>> {
        let past = Checkout::past(&commit)?;
        files.iter().map(|it| past.content(it).map(|it| String::from_utf8_lossy(&it).into_owned())).collect()
    }
    /// Why an old side from git may not be what a checkout would give.
    unsure_since(commit: Commit, used: Used, compilers: Compilers, reads: Vec<Read>) -> BTreeSet<String> {
        History::since(&commit)?.causes(used, &compilers, &reads)
    }
    /// The same, for one from another folder.
    unsure_against(folder: PathBuf, today: PathBuf, used: Vec<PathBuf>, compilers: Compilers) -> BTreeSet<String> {
        other_folder::borrowed(&folder, &today, &used, &compilers)
    }
    report_diff(run: DiffRun, properties: Properties) -> diff::DiffAnswer { diff::report(run, &properties) }
}

table! {
    Questions(project: &Project);

    stylesheets(targets: Vec<String>, since: Option<Commit>) -> Stylesheets {
        let in_git = since.iter().flat_map(|it| [Checkout::past(it), Checkout::present(it)]);
        project.stylesheets(&targets, &in_git.collect::<Result<Vec<_>, _>>()?)
    }
    /// The configuration that applied in `folder` at the commit.
    past_config(folder: PathBuf, commit: Commit) -> Option<PathBuf> {
        project.config_on(&Checkout::past(&commit)?, &normalize(&folder))
    }
}

table! {
    Tasks(request: &Request, caller: &dyn Caller);

    side(files: SideFiles) -> CompiledSide { compile_side(request, &files, caller)? }
}
