//! The calls that choose an engine, and that serve a compile which JavaScript runs.
//!
//! An *engine* is a Sass compiler. Each row of the `table!` below is a function that JavaScript can call.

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
        record_time_in_sass_package(cache.as_deref(), run, milliseconds)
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

/// Adds `milliseconds` to the time that the test run `run_id` has spent compiling with the slow `sass` package.
/// Returns whether this call has taken the total past one second, which happens at most once in a run.
///
/// The total is kept in a file in our cache folder. If that cannot be used, the answer is `false`.
fn record_time_in_sass_package(
    cache_folder: Option<&Path>,
    run_id: u32,
    milliseconds: f64,
) -> bool {
    let Ok(cache) = Cache::new(cache_folder) else {
        return false;
    };
    let total_file = cache.folder.join("time-on-package");
    report::add_time_and_check_first_second(&total_file, run_id, milliseconds).unwrap_or(false)
}

/// A report was asked for a compile that is still waiting for an importer.
#[derive(Debug, thiserror::Error)]
#[error("The compile has not ended.")]
struct CompileNotEnded;

/// Makes the report for a compile that JavaScript has run by itself.
///
/// `step` is the engine's last message, which should be its result or a limit that it has hit, such as the time limit.
/// If it is a call to an importer, the compile is still under way, and this returns `Err`.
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
