//! The calls behind `--diff`, and those that read a git repository.
//!
//! `--diff` compiles each stylesheet in an old and a new state of the project, the two *sides*, and compares
//! the CSS. The old side comes from a commit, from another folder, or from a release on npm.

use std::collections::BTreeSet;
use std::path::PathBuf;

use crate::cascade::Properties;
use crate::compile::Request;
use crate::diff::other_folder::SideFolders;
use crate::diff::published::PublishedDisk;
use crate::diff::side::{SideFiles, SideReport, compile_side};
use crate::diff::unsure::{Compilers, History, Read, Used, unsure_causes};
use crate::diff::{self, DiffAnswer, DiffRun};
use crate::engines::fetch::{Cache, FetchedRelease, ReleaseName, fetch_release};
use crate::engines::resolve::Disk;
use crate::engines::route::Caller;
use crate::git::{Checkout, Commit};
use crate::patterns::normalize;
use crate::project::{Project, Stylesheets};

table! {
    Calls();

    /// Returns the commit at which the current branch left `reference`, in the repository around `folder`.
    fork_point(folder: PathBuf, reference: String) -> Commit {
        Commit::fork_point(&folder, &reference)?
    }

    /// Returns the text that each file had at the commit, without carriage returns, or `null` if it did not exist.
    past_texts(commit: Commit, files: Vec<PathBuf>) -> Vec<Option<String>> {
        let past = Checkout::past(&commit)?;
        files.iter().map(|file| past.text(file)).collect()
    }

    /// Returns a sentence on each reason why an old side from git may not be what a checkout would give.
    unsure_since(commit: Commit, used: Used, compilers: Compilers, reads: Vec<Read>) -> BTreeSet<String> {
        unsure_causes(&History::since(&commit)?, used, &compilers, &reads)
    }

    /// Returns a sentence on each reason why the old side in `folder` may not be that folder's own.
    unsure_against(folder: PathBuf, today: PathBuf, used: Vec<PathBuf>, compilers: Compilers) -> BTreeSet<String> {
        SideFolders::new(&folder, &today).unsure_causes(&used, &compilers)
    }

    /// Fetches the release that `text` names, as in `kit@1.2.0`. Returns `null` if the text has another form.
    /// `project` is the folder whose npm settings apply, and `cache` is the user's `SASS_TRUE_CACHE`.
    fetch_release(text: String, project: PathBuf, cache: Option<PathBuf>) -> Option<FetchedRelease> {
        match ReleaseName::parse(&text) {
            Some(name) => Some(fetch_release(&name, &Cache::of_releases(cache.as_deref())?, &project)?),
            None => None,
        }
    }

    /// Returns the text that a file has on the old side of a release, or `null` if it cannot be read there.
    text_with_release(release: FetchedRelease, file: PathBuf) -> Option<String> {
        PublishedDisk::new(release).read(&file).ok()
    }

    /// Returns whether the release provides any of the files that a compile has used.
    is_any_in_release(release: FetchedRelease, used: Vec<PathBuf>) -> bool {
        PublishedDisk::new(release).provides_any(&used)
    }

    /// Returns a sentence on each dependency of the release that a compile has taken from today's packages.
    unsure_with_release(release: FetchedRelease, used: Vec<PathBuf>) -> BTreeSet<String> {
        PublishedDisk::new(release).borrowed_dependencies(&used)
    }

    /// Compares the compiled sides of a run. Returns the reports, or first the compiles that it needs for them.
    report_diff(run: DiffRun, properties: Properties) -> DiffAnswer {
        diff::report(run, &properties)?
    }
}

table! {
    Questions(project: &Project);

    /// Returns the stylesheets that `targets` name, or with none those of `diff.include`: today's, and the commit's.
    stylesheets(targets: Vec<String>, since: Option<Commit>) -> Stylesheets {
        let checkouts = match &since {
            Some(commit) => vec![Checkout::past(commit)?, Checkout::present(commit)?],
            None => Vec::new(),
        };
        project.stylesheets(&targets, &checkouts)
    }

    /// Returns the configuration file that applied in `folder` at the commit.
    past_config(folder: PathBuf, commit: Commit) -> Option<PathBuf> {
        project.config_on(&Checkout::past(&commit)?, &normalize(&folder))
    }
}

table! {
    Tasks(request: &Request, caller: &dyn Caller);

    /// Compiles the request's entry with the files of the old or the new side.
    side(files: SideFiles) -> SideReport {
        compile_side(request, &files, caller)?
    }
}
