//! Runs a *task* on a thread of its own. A task is a compile, a test suite or a search for dependencies.
//!
//! A task sends *events* to JavaScript as JSON. The last event is its result. The others may be *questions*, such as
//! a call to a user's importer, which JavaScript answers by their id while the task waits. So JavaScript's
//! exceptions never cross into Rust.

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
const STACK_BYTES: usize = 8 * 1024 * 1024;
const ABANDONED: &str = "The run was abandoned.";

/// A function that delivers one event, as JSON, to JavaScript.
type EventSink = Box<dyn Fn(String) + Send + Sync>;
/// The JavaScript function that receives an asynchronous task's events.
type Listener = ThreadsafeFunction<String, (), String, Status, false>;
type CompileResult<T> = std::result::Result<T, Box<CompileError>>;

/// The questions that a task has put to JavaScript.
#[derive(Default)]
struct Questions {
    /// The id of the latest question. The ids count up from 1.
    last_id: u32,
    /// By its id, where to send the answer to each question that has none yet.
    unanswered: HashMap<u32, Sender<String>>,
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
    /// Starts the task named `task` on another thread. `request`, the options for its compiles, and `arguments` are JSON.
    ///
    /// With a `listener`, the task is asynchronous: it waits for a free CPU core, and its events go to that function.
    /// Without one, it starts at once, and JavaScript fetches each event with `next`.
    #[napi(constructor, catch_unwind)]
    pub fn new(
        request: String,
        task: String,
        arguments: String,
        listener: Option<Listener>,
    ) -> Result<Self> {
        let (event_sender, events) = channel();
        let questions = Arc::<Mutex<Questions>>::default();
        let is_async = listener.is_some();
        let running_task = RunningTask {
            request: read(&request).map_err(|error| Error::from_reason(error.to_string()))?,
            name: task,
            arguments,
            questions: Arc::clone(&questions),
            send_json: event_sink(listener, event_sender),
            permit: None,
            result: None,
        };
        if is_async {
            route::run_when_a_core_is_free(move |permit| running_task.run(Some(permit)));
        } else {
            // If the thread does not start, the task is dropped, which reports a failure to JavaScript.
            let _ = std::thread::Builder::new()
                .stack_size(STACK_BYTES)
                .spawn(move || running_task.run(None));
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
        if let Some(answer_sender) = lock(&self.questions).unanswered.remove(&id) {
            let _ = answer_sender.send(answer);
        }
    }

    /// Tells the task that JavaScript will answer no more questions.
    /// Dropping the unanswered ones fails each compile that waits for an answer, and the flag fails any that asks later.
    #[napi(catch_unwind)]
    pub fn abandon(&self) {
        *lock(&self.questions) = Questions {
            is_abandoned: true,
            ..Questions::default()
        };
    }
}

/// Returns the function that delivers a task's events: to JavaScript's `listener` if there is one, and else to `queue`.
fn event_sink(listener: Option<Listener>, queue: Sender<String>) -> EventSink {
    match listener {
        Some(listener) => Box::new(move |event| {
            listener.call(event, ThreadsafeFunctionCallMode::NonBlocking);
        }),
        None => Box::new(move |event| {
            // This fails only if JavaScript has dropped its handle, and so wants no more events.
            let _ = queue.send(event);
        }),
    }
}

/// A task, as the thread that runs it sees it.
struct RunningTask {
    request: Request,
    name: String,
    arguments: String,
    questions: Arc<Mutex<Questions>>,
    /// Sends an event, as JSON, to JavaScript.
    send_json: EventSink,
    /// An asynchronous task's share of the cores. A synchronous one has none.
    permit: Option<CompilePermit>,
    /// The task's report, or why it has failed. It stays `None` if the task panics or never starts.
    result: Option<std::result::Result<Json, String>>,
}

impl RunningTask {
    /// Runs the task, and stores its result. Dropping `self` at the end sends that result to JavaScript.
    /// `permit` is an asynchronous task's right to use a CPU core, which it holds until then.
    fn run(mut self, permit: Option<CompilePermit>) {
        self.permit = permit;
        let result_or_panic = catch_unwind(AssertUnwindSafe(|| {
            run_task(&self.name, &self.arguments, &self.request, &self)
                .map_err(|error| error.to_string())
        }));
        self.result = result_or_panic.ok();
    }

    /// Sends an event to JavaScript.
    fn send_event(&self, event: &Event) {
        (self.send_json)(serde_json::to_string(event).unwrap_or_default());
    }

    /// Sends JavaScript a question, such as a call to a user's importer, and waits for the answer.
    ///
    /// `make_question` makes the event from a new id. With no answer within about `limit`, the compile has timed out.
    fn ask(
        &self,
        make_question: impl FnOnce(u32) -> Event,
        limit: Duration,
    ) -> CompileResult<String> {
        let answer_receiver = self.send_question(make_question)?;
        if let Ok(answer) = answer_receiver.recv_timeout(WAIT_BEFORE_FREEING_CORE) {
            return Ok(answer);
        }
        // A slow answer may be waiting for another compile, which needs this one's CPU core.
        if let Some(permit) = &self.permit {
            permit.release_early();
        }
        match answer_receiver.recv_timeout(limit) {
            Ok(answer) => Ok(answer),
            Err(RecvTimeoutError::Timeout) => Err(Limit::Time(self.request.timeout_ms).into()),
            Err(RecvTimeoutError::Disconnected) => Err(crash_error(ABANDONED)),
        }
    }

    /// Sends JavaScript the event that `make_question` makes from a new id, and returns the channel on which the
    /// answer will arrive. Fails if JavaScript has said that it will answer no more.
    fn send_question(
        &self,
        make_question: impl FnOnce(u32) -> Event,
    ) -> CompileResult<Receiver<String>> {
        let (answer_sender, answer_receiver) = channel();
        let mut questions = lock(&self.questions);
        if questions.is_abandoned {
            return Err(crash_error(ABANDONED));
        }
        questions.last_id += 1;
        let id = questions.last_id;
        questions.unanswered.insert(id, answer_sender);
        self.send_event(&make_question(id));
        Ok(answer_receiver)
    }
}

impl Drop for RunningTask {
    /// Sends the task's result to JavaScript. Doing that here means that JavaScript is not left waiting
    /// if the task panics or never starts.
    fn drop(&mut self) {
        let event = match self.result.take() {
            Some(Ok(report)) => Event::Report { report },
            Some(Err(failure)) => Event::Failure { failure },
            None => Event::Failure {
                failure: "sass-true-rs panicked, or could not start a thread.".to_owned(),
            },
        };
        self.send_event(&event);
    }
}

/// Returns an error for a fault that is ours or the engine's, and not the stylesheet's.
fn crash_error(message: impl ToString) -> Box<CompileError> {
    CompileError::new(ErrorKind::Crash, message.to_string()).into()
}

impl Caller for RunningTask {
    /// Has JavaScript call one of the user's importers, and waits for the answer, up to the compile's time limit.
    fn call_importer(&self, call: ImporterCall) -> CompileResult<ImporterAnswer> {
        let limit = Duration::from_millis(self.request.timeout_ms);
        let answer_json = self.ask(|id| Event::Call { id, call }, limit)?;
        read(&answer_json).map_err(crash_error)
    }

    /// Sends a line of JSON to a Dart Sass that runs in this Node's own JavaScript, and waits for its reply.
    /// There is no time limit here, since JavaScript enforces the limit of a compile that it runs itself.
    fn exchange(&self, line: String) -> CompileResult<String> {
        let line = RawValue::from_string(line).map_err(crash_error)?;
        self.ask(|id| Event::Line { id, line }, Duration::MAX)
    }
}
