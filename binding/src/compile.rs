//! Compiles and suites that run on the calling thread.

use std::path::Path;

use napi::Result;
use napi::bindgen_prelude::Function;
use napi_derive::napi;
use sass_true_core::compile::{CompileError, ErrorKind, Outcome, Request};
use sass_true_core::report::CompileReport;
use sass_true_core::worker::Session;
use sass_true_core::{resolve, suite};

use crate::{from_json, to_json};

/// For a built-in engine it answers an importer call. For Dart Sass it compiles under a plan.
type Callback<'scope> = Function<'scope, String, String>;

fn compile_once(request: &Request, worker: &str, callback: &Callback) -> Result<Outcome> {
    if request.engine.is_some() {
        return Session::new(worker.into()).run(request, |call| from_json(&callback.call(to_json(&call)?)?));
    }
    match unreadable_entry(request) {
        Some(outcome) => Ok(outcome),
        None => from_json(&callback.call(to_json(&request.plan)?)?),
    }
}

/// Dart Sass's own messages for a bad entry file differ by package and leave out the cause.
fn unreadable_entry(request: &Request) -> Option<Outcome> {
    let path = request.entry.source.is_none().then_some(Path::new(&request.entry.origin))?;
    Some(CompileError::new(ErrorKind::Setup, resolve::read_source(path).err()?).into())
}

#[napi(catch_unwind)]
pub fn warm_up(worker: String) {
    sass_true_core::worker::warm_up(Path::new(&worker));
}

#[napi(catch_unwind)]
pub fn compile(request: String, worker: String, callback: Callback) -> Result<String> {
    let request = from_json(&request)?;
    to_json(&CompileReport::new(&request, compile_once(&request, &worker, &callback)?))
}

/// Reports an outcome that JavaScript got from Dart Sass asynchronously.
#[napi(catch_unwind)]
pub fn report_outcome(request: String, outcome: String) -> Result<String> {
    let request = from_json(&request)?;
    let outcome = unreadable_entry(&request).map_or_else(|| from_json(&outcome), Ok)?;
    to_json(&CompileReport::new(&request, outcome))
}

#[napi(catch_unwind)]
pub fn run_suite(request: String, settings: String, worker: String, callback: Callback) -> Result<String> {
    let request: Request = from_json(&request)?;
    let mut planned = request.clone();
    to_json(&suite::run(&request, &from_json(&settings)?, &mut |plan| {
        planned.plan = Some(plan.clone());
        compile_once(&planned, &worker, &callback)
    })?)
}
