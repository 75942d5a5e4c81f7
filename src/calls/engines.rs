//! The calls that choose an engine, and that serve a compile which JavaScript runs.

use std::path::PathBuf;

use crate::compile::{CompileError, ImporterAnswer, ImporterCall, Request};
use crate::engines::fetch::Cache;
use crate::engines::process::Step;
use crate::engines::resolve::{self, DartImporter};
use crate::engines::route::{self, Choice, EngineQuery};
use crate::report::{self, CompileReport};

table! {
    Calls();

    /// With `starts`, the engine's process starts up while JavaScript goes on.
    choose_engine(query: EngineQuery, starts: bool) -> Option<Choice> {
        route::choose(&query).inspect(|choice| if starts { route::warm_up(&choice.route) })
    }
    refuse_package(folder: PathBuf, problem: String) -> String { route::refuse(&folder, &problem) }
    discard_fetched(folder: PathBuf) -> () { Cache::discard(&folder) }
    /// Where the cache cannot be written to, it never does.
    package_passes_a_second(cache: Option<PathBuf>, run: u32, milliseconds: f64) -> bool {
        let add = |it: Cache| report::passes_a_second(&it.folder.join("time-on-package"), run, milliseconds).ok();
        Cache::new(cache.as_deref()).ok().and_then(add).unwrap_or_default()
    }
    dart_importers(request: Request) -> Vec<DartImporter> { resolve::dart_importers(&request) }
    library_answer(request: Request, call: ImporterCall) -> Option<ImporterAnswer> {
        resolve::library_answer(&request, &call)
    }
    /// Reports the last step of a compile that JavaScript has run by itself.
    report_step(request: Request, step: Step) -> CompileReport { report_step(&request, step)? }
    read_source(file: PathBuf) -> Option<String> { resolve::read_source(&file).ok() }
}

fn report_step(request: &Request, step: Step) -> Result<CompileReport, String> {
    let outcome = match (route::unreadable_entry(request), step) {
        (Some(error), _) => error.into(),
        (None, Step::Done(outcome)) => *outcome,
        (None, Step::Limit(limit)) => CompileError::from(limit).into(),
        (None, Step::Call(_)) => return Err("The compile has not ended.".to_owned()),
    };
    Ok(CompileReport::new(request, outcome))
}
