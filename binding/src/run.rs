//! A compile, a suite or a search for dependencies, on threads of its own. JavaScript takes its events
//! one by one, and answers those that are questions. So it is never called back, and its exceptions
//! never cross into Rust.

use std::collections::HashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use napi::threadsafe_function::{ThreadsafeFunction, ThreadsafeFunctionCallMode};
use napi::{Error, Result, Status};
use napi_derive::napi;
use sass_true_core::calls::{Event, Json, read, run_task};
use sass_true_core::compile::{
    CompileError, ErrorKind, ImporterAnswer, ImporterCall, Limit, Request,
};
use sass_true_core::engines::route::{self, Caller, CompileSlot};
use serde_json::value::RawValue;

/// How long an async compile keeps its slot while it waits for an importer.
const PATIENCE: Duration = Duration::from_millis(20);
const STACK_BYTES: usize = 8 << 20;

type Listener = ThreadsafeFunction<String, (), String, Status, false>;
type Answered<T> = std::result::Result<T, Box<CompileError>>;

#[derive(Default)]
struct Questions {
    asked: u32,
    open: HashMap<u32, Sender<String>>,
    is_abandoned: bool,
}

fn lock(questions: &Mutex<Questions>) -> MutexGuard<'_, Questions> {
    questions.lock().unwrap_or_else(PoisonError::into_inner)
}

#[napi]
pub struct Run {
    events: Receiver<String>,
    questions: Arc<Mutex<Questions>>,
}

#[napi]
impl Run {
    /// With a `listener` that gets the events, and else `next` does.
    #[napi(constructor, catch_unwind)]
    pub fn new(
        request: String,
        task: String,
        arguments: String,
        listener: Option<Listener>,
    ) -> Result<Self> {
        let (sender, events) = channel();
        let questions = Arc::<Mutex<Questions>>::default();
        let is_async = listener.is_some();
        let work = Work {
            request: read(&request).map_err(|error| Error::from_reason(error.to_string()))?,
            task,
            arguments,
            questions: Arc::clone(&questions),
            post: match listener {
                Some(listener) => Box::new(move |event| {
                    listener.call(event, ThreadsafeFunctionCallMode::NonBlocking);
                }),
                None => Box::new(move |event| drop(sender.send(event))),
            },
            slot: None,
            ending: None,
        };
        if is_async {
            route::when_a_slot_is_free(move |slot| work.run(Some(slot)));
        } else {
            let _ = std::thread::Builder::new()
                .stack_size(STACK_BYTES)
                .spawn(move || work.run(None));
        }
        Ok(Self { events, questions })
    }

    #[napi(catch_unwind)]
    pub fn next(&self) -> Result<String> {
        self.events
            .recv()
            .map_err(|_| Error::from_reason("The run has already ended."))
    }

    #[napi(catch_unwind)]
    pub fn answer(&self, id: u32, answer: String) {
        if let Some(asker) = lock(&self.questions).open.remove(&id) {
            let _ = asker.send(answer);
        }
    }

    /// Ends each compile that has asked or will ask a question.
    #[napi(catch_unwind)]
    pub fn abandon(&self) {
        *lock(&self.questions) = Questions {
            is_abandoned: true,
            ..Questions::default()
        };
    }
}

struct Work {
    request: Request,
    task: String,
    arguments: String,
    questions: Arc<Mutex<Questions>>,
    post: Box<dyn Fn(String) + Send + Sync>,
    slot: Option<CompileSlot>,
    ending: Option<std::result::Result<Json, String>>,
}

impl Work {
    fn run(mut self, slot: Option<CompileSlot>) {
        self.slot = slot;
        let work = || {
            run_task(&self.task, &self.arguments, &self.request, &self)
                .map_err(|error| error.to_string())
        };
        self.ending = catch_unwind(AssertUnwindSafe(work)).ok();
    }

    fn tell(&self, event: &Event) {
        (self.post)(serde_json::to_string(event).unwrap_or_default());
    }

    fn ask(&self, question: impl FnOnce(u32) -> Event, limit: Duration) -> Answered<String> {
        let (asker, answer) = channel();
        let mut questions = lock(&self.questions);
        if !questions.is_abandoned {
            questions.asked += 1;
            let id = questions.asked;
            questions.open.insert(id, asker);
            self.tell(&question(id));
        } else {
            drop(asker);
        }
        drop(questions);
        let answered = answer.recv_timeout(PATIENCE).or_else(|_| {
            self.slot.iter().for_each(CompileSlot::give_way);
            answer.recv_timeout(limit)
        });
        answered.map_err(|error| match error {
            RecvTimeoutError::Timeout => Limit::Time(self.request.timeout_ms).into(),
            RecvTimeoutError::Disconnected => crash("The run was abandoned."),
        })
    }
}

/// However the work ends, and if it never starts, JavaScript must not be left waiting.
impl Drop for Work {
    fn drop(&mut self) {
        let failed = || Err("sass-true-rs panicked, or could not start a thread.".to_owned());
        let event = match self.ending.take().unwrap_or_else(failed) {
            Ok(report) => Event::Report { report },
            Err(failure) => Event::Failure { failure },
        };
        self.tell(&event);
    }
}

fn crash(message: impl ToString) -> Box<CompileError> {
    CompileError::new(ErrorKind::Crash, message.to_string()).into()
}

impl Caller for Work {
    fn call_importer(&self, call: ImporterCall) -> Answered<ImporterAnswer> {
        let limit = Duration::from_millis(self.request.timeout_ms);
        read(&self.ask(|id| Event::Call { id, call }, limit)?)
            .map_err(|error| crash(error.to_string()))
    }

    /// JavaScript keeps the time of a compile that it runs itself.
    fn exchange(&self, line: String) -> Answered<String> {
        let line = RawValue::from_string(line).map_err(crash)?;
        self.ask(|id| Event::Line { id, line }, Duration::MAX)
    }
}
