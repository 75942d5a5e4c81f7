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
use sass_true_core::engines::route::{self, Caller, CompilePermit};
use serde_json::value::RawValue;

/// How long an asynchronous compile waits for an importer before it lets another compile have its core.
const WAIT_BEFORE_FREEING_CORE: Duration = Duration::from_millis(20);
const STACK_BYTES: usize = 8 << 20;
const ABANDONED: &str = "The run was abandoned.";

type Listener = ThreadsafeFunction<String, (), String, Status, false>;
type Answered<T> = std::result::Result<T, Box<CompileError>>;

/// The questions that a task has put to JavaScript.
#[derive(Default)]
struct Questions {
    /// How many have been asked, which is also the id of the latest.
    asked: u32,
    /// By its id, where to send the answer to each question that has none yet.
    open: HashMap<u32, Sender<String>>,
    /// Whether JavaScript has said that it will answer no more.
    is_abandoned: bool,
}

/// Locks the questions, also after a panic of another thread.
fn lock(questions: &Mutex<Questions>) -> MutexGuard<'_, Questions> {
    questions.lock().unwrap_or_else(PoisonError::into_inner)
}

/// JavaScript's handle on a running task.
#[napi]
pub struct Run {
    events: Receiver<String>,
    questions: Arc<Mutex<Questions>>,
}

#[napi]
impl Run {
    /// Starts a task on another thread. Its events go to `listener`, or without one they wait for `next`.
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
            permit: None,
            ending: None,
        };
        if is_async {
            route::run_when_a_core_is_free(move |permit| work.run(Some(permit)));
        } else {
            let _ = std::thread::Builder::new()
                .stack_size(STACK_BYTES)
                .spawn(move || work.run(None));
        }
        Ok(Self { events, questions })
    }

    /// Blocks until the task sends its next event, and returns that as JSON.
    #[napi(catch_unwind)]
    pub fn next(&self) -> Result<String> {
        self.events
            .recv()
            .map_err(|_| Error::from_reason("The run has already ended."))
    }

    /// Gives the task the answer to its question `id`.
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

/// A task, as the thread that runs it sees it.
struct Work {
    request: Request,
    task: String,
    arguments: String,
    questions: Arc<Mutex<Questions>>,
    /// Sends an event, as JSON, to JavaScript.
    post: Box<dyn Fn(String) + Send + Sync>,
    /// An asynchronous task's share of the cores. A synchronous one has none.
    permit: Option<CompilePermit>,
    /// The task's report, or why it has failed. It stays `None` if the task panics or never starts.
    ending: Option<std::result::Result<Json, String>>,
}

impl Work {
    /// Runs the task. Its result is sent when `self` is dropped.
    fn run(mut self, permit: Option<CompilePermit>) {
        self.permit = permit;
        let work = || {
            run_task(&self.task, &self.arguments, &self.request, &self)
                .map_err(|error| error.to_string())
        };
        self.ending = catch_unwind(AssertUnwindSafe(work)).ok();
    }

    /// Sends an event to JavaScript.
    fn tell(&self, event: &Event) {
        (self.post)(serde_json::to_string(event).unwrap_or_default());
    }

    /// Sends JavaScript a question, such as a call to a user's importer, and waits for the answer.
    ///
    /// `question` makes the event from a new id. With no answer within about `limit`, the compile has timed out.
    fn ask(&self, question: impl FnOnce(u32) -> Event, limit: Duration) -> Answered<String> {
        let (asker, answer) = channel();
        {
            let mut questions = lock(&self.questions);
            if questions.is_abandoned {
                return Err(crash(ABANDONED));
            }
            questions.asked += 1;
            let id = questions.asked;
            questions.open.insert(id, asker);
            self.tell(&question(id));
        }
        let mut answered = answer.recv_timeout(WAIT_BEFORE_FREEING_CORE);
        if answered.is_err() {
            // A slow answer may be waiting for another compile, which needs this one's core.
            if let Some(permit) = &self.permit {
                permit.release_early();
            }
            answered = answer.recv_timeout(limit);
        }
        answered.map_err(|error| match error {
            RecvTimeoutError::Timeout => Limit::Time(self.request.timeout_ms).into(),
            RecvTimeoutError::Disconnected => crash(ABANDONED),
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

/// Returns an error for a fault that is ours or the engine's, and not the stylesheet's.
fn crash(message: impl ToString) -> Box<CompileError> {
    CompileError::new(ErrorKind::Crash, message.to_string()).into()
}

impl Caller for Work {
    fn call_importer(&self, call: ImporterCall) -> Answered<ImporterAnswer> {
        let limit = Duration::from_millis(self.request.timeout_ms);
        read(&self.ask(|id| Event::Call { id, call }, limit)?)
            .map_err(|error| crash(error.to_string()))
    }

    /// Sends a line to the compiler that runs in the caller's Node, and waits for its reply.
    /// There is no limit here, since JavaScript keeps the time of a compile that it runs itself.
    fn exchange(&self, line: String) -> Answered<String> {
        let line = RawValue::from_string(line).map_err(crash)?;
        self.ask(|id| Event::Line { id, line }, Duration::MAX)
    }
}
