//! A compile that waits for its worker on the thread pool, leaving the event loop free.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, PoisonError};

use napi::bindgen_prelude::AsyncTask;
use napi::{Env, Error, Result, Task};
use napi_derive::napi;
use sass_true_core::compile::{ImporterAnswer, Request};
use sass_true_core::report::CompileReport;
use sass_true_core::worker::{Session, Step};

use crate::{from_json, to_json};

struct Shared {
    request: Request,
    session: Mutex<Session>,
}

#[napi]
pub struct BackgroundCompile(Arc<Shared>);

#[napi]
impl BackgroundCompile {
    #[napi(constructor, catch_unwind)]
    pub fn new(request: String, worker: String) -> Result<Self> {
        Ok(Self(Arc::new(Shared {
            request: from_json(&request)?,
            session: Mutex::new(Session::new(worker.into())),
        })))
    }

    /// Starts the compile, or continues it with an importer's answer. Resolves with the next
    /// importer call as `{ call }`, or else with the report.
    #[napi(catch_unwind)]
    pub fn step(&self, answer: Option<String>) -> Result<AsyncTask<NextStep>> {
        let answer = answer.as_deref().map(from_json).transpose()?;
        Ok(AsyncTask::new(NextStep { shared: Arc::clone(&self.0), answer }))
    }

    #[napi(catch_unwind)]
    pub fn abandon(&self) {
        self.0.session.lock().unwrap_or_else(PoisonError::into_inner).abandon();
    }
}

pub struct NextStep {
    shared: Arc<Shared>,
    answer: Option<ImporterAnswer>,
}

impl NextStep {
    fn take(&self) -> Result<String> {
        let Shared { request, session } = &*self.shared;
        let mut session = session.lock().unwrap_or_else(PoisonError::into_inner);
        let step = match &self.answer {
            Some(answer) => session.answer(answer),
            None => session.start(request),
        };
        match step {
            Step::Call(_) => to_json(&step),
            Step::Done(outcome) => to_json(&CompileReport::new(request, outcome)),
        }
    }
}

impl Task for NextStep {
    type Output = String;
    type JsValue = String;

    fn compute(&mut self) -> Result<String> {
        catch_unwind(AssertUnwindSafe(|| self.take()))
            .unwrap_or_else(|_| Err(Error::from_reason("sass-true-rs panicked while waiting for a compile.")))
    }

    fn resolve(&mut self, _: Env, output: String) -> Result<String> {
        Ok(output)
    }
}
