//! The calls that choose an engine, and that serve a compile which JavaScript runs.

use std::path::{Path, PathBuf};

use crate::compile::{CompileError, ImporterAnswer, ImporterCall, Request};
use crate::engines::fetch::Cache;
use crate::engines::process::Step;
use crate::engines::resolve::{self, DartImporter};
use crate::engines::route::{self, Choice, EngineQuery};
use crate::report::{self, CompileReport};

table! {
    Calls();

    /// Chooses the engine for a compile. With `starts`, its process starts up while JavaScript goes on.
    choose_engine(query: EngineQuery, starts: bool) -> Option<Choice> {
        let choice = route::choose(&query);
        if starts && let Some(choice) = &choice {
            route::warm_up(&choice.route);
        }
        choice
    }
    /// Takes a Dart Sass package that does not start out of the automatic choice, and gives the warning.
    refuse_package(folder: PathBuf, problem: String) -> String { route::refuse(&folder, &problem) }
    /// Makes the next use of a fetched package that does not start fetch it again.
    discard_fetched(folder: PathBuf) -> () { Cache::discard(&folder) }
    /// Adds to the time that a run has spent in the slow `sass` package, and tells whether that has just passed a second.
    package_passes_a_second(cache: Option<PathBuf>, run: u32, milliseconds: f64) -> bool {
        package_passes_a_second(cache.as_deref(), run, milliseconds)
    }
    /// Lists the importers that Dart Sass must be given: the user's and ours.
    dart_importers(request: Request) -> Vec<DartImporter> { resolve::dart_importers(&request) }
    /// Answers a call to one of our importers. It gives nothing for a call that is the user's to answer.
    library_answer(request: Request, call: ImporterCall) -> Option<ImporterAnswer> {
        resolve::library_answer(&request, &call)
    }
    /// Reports the last step of a compile that JavaScript has run by itself.
    report_step(request: Request, step: Step) -> CompileReport { report_step(&request, step)? }
    /// Reads a Sass file as the engines do. It gives nothing for a file that cannot be read.
    read_source(file: PathBuf) -> Option<String> { resolve::read_source(&file).ok() }
}

/// Adds `milliseconds` to the time that `run` has spent in the `sass` package, and returns whether
/// the total has just passed a second. The total is kept in the cache, so without one the answer is `false`.
fn package_passes_a_second(cache_folder: Option<&Path>, run: u32, milliseconds: f64) -> bool {
    let Ok(cache) = Cache::new(cache_folder) else {
        return false;
    };
    let totals = cache.folder.join("time-on-package");
    report::passes_a_second(&totals, run, milliseconds).unwrap_or(false)
}

/// A report was asked for a compile that is still waiting for an importer.
#[derive(Debug, thiserror::Error)]
#[error("The compile has not ended.")]
struct CompileNotEnded;

/// Makes the report for a compile that JavaScript has run, from its last step.
fn report_step(request: &Request, step: Step) -> Result<CompileReport, CompileNotEnded> {
    // Our message for an entry file that cannot be read is better than Dart Sass's.
    if let Some(error) = route::unreadable_entry(request) {
        return Ok(CompileReport::new(request, error.into()));
    }
    let outcome = match step {
        Step::Done(outcome) => *outcome,
        Step::Limit(limit) => CompileError::from(limit).into(),
        Step::Call(_) => return Err(CompileNotEnded),
    };
    Ok(CompileReport::new(request, outcome))
}
