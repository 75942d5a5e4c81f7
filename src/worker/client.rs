//! The addon's side: starts workers, keeps idle ones, and explains a dead one.

use std::io::{self, BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::sync::{Mutex, MutexGuard, PoisonError};

use serde::Serialize;

use super::limits::Limit;
use super::{Reply, Step, write_line};
use crate::compile::{CompileError, ErrorKind, ImporterAnswer, ImporterCall, Outcome, Request};

const MOST_IDLE: usize = 8;

/// Shared by every test file and thread of the process. The event loop knows nothing of these
/// workers, so they hold nothing open.
static IDLE: Mutex<Vec<Worker>> = Mutex::new(Vec::new());

fn idle() -> MutexGuard<'static, Vec<Worker>> {
    IDLE.lock().unwrap_or_else(PoisonError::into_inner)
}

struct Worker {
    process: Child,
    input: ChildStdin,
    output: BufReader<ChildStdout>,
}

impl Worker {
    fn spawn(executable: &Path) -> io::Result<Self> {
        let mut command = Command::new(executable);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        #[cfg(windows)]
        {
            use std::os::windows::process::CommandExt;
            const CREATE_NO_WINDOW: u32 = 0x0800_0000;
            // Windows cannot delete a folder that is some process's working directory.
            command.creation_flags(CREATE_NO_WINDOW).current_dir(std::env::temp_dir());
        }
        let mut process = command.spawn()?;
        match (process.stdin.take(), process.stdout.take()) {
            (Some(input), Some(output)) => {
                Ok(Self { process, input, output: BufReader::with_capacity(1 << 16, output) })
            }
            _ => Err(io::ErrorKind::BrokenPipe.into()),
        }
    }

    fn exchange(&mut self, line: &impl Serialize) -> io::Result<Reply> {
        write_line(&mut self.input, line)?;
        let mut reply = String::new();
        self.output.read_line(&mut reply)?;
        Ok(serde_json::from_str(&reply)?)
    }

    fn cause_of_death(&mut self, timeout_ms: u64) -> CompileError {
        // This does not change the status of a process that is already exiting.
        let _ = self.process.kill();
        let status = self.process.wait();
        if let Some(limit) = status.as_ref().ok().and_then(|status| Limit::from_exit_code(status.code()?)) {
            return CompileError::new(ErrorKind::Limit, limit.message(timeout_ms));
        }
        let how = status.map_or_else(|error| error.to_string(), |status| status.to_string());
        CompileError::new(
            ErrorKind::Crash,
            format!("The Sass engine stopped in the middle of the compile ({how})."),
        )
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

/// Starts a worker ahead of need. If that fails, the first compile will say why.
pub fn warm_up(executable: &Path) {
    let mut idle = idle();
    if idle.is_empty() {
        idle.extend(Worker::spawn(executable));
    }
}

fn step_or_error(result: Result<Step, CompileError>) -> Step {
    result.unwrap_or_else(|error| Step::Done(error.into()))
}

/// One compile. Dropped before it is done, it takes its worker with it.
pub struct Session {
    executable: PathBuf,
    worker: Option<Worker>,
    timeout_ms: u64,
}

impl Session {
    pub fn new(executable: PathBuf) -> Self {
        Self { executable, worker: None, timeout_ms: 0 }
    }

    pub fn start(&mut self, request: &Request) -> Step {
        self.timeout_ms = request.timeout_ms;
        let reused = idle().pop();
        match reused.map(|worker| self.exchange(worker, request)) {
            // An idle worker may have been killed, which is no fault of this compile.
            None | Some(Err(CompileError { kind: ErrorKind::Crash, .. })) => {}
            Some(result) => return step_or_error(result),
        }
        let worker = Worker::spawn(&self.executable).map_err(|error| self.cannot_start(&error));
        step_or_error(worker.and_then(|worker| self.exchange(worker, request)))
    }

    pub fn answer(&mut self, answer: &ImporterAnswer) -> Step {
        let ended = || CompileError::new(ErrorKind::Crash, "The compile has already ended.");
        step_or_error(self.worker.take().ok_or_else(ended).and_then(|worker| self.exchange(worker, answer)))
    }

    /// Runs a whole compile on this thread.
    pub fn run<E>(
        &mut self,
        request: &Request,
        mut call_importer: impl FnMut(ImporterCall) -> Result<ImporterAnswer, E>,
    ) -> Result<Outcome, E> {
        let mut step = self.start(request);
        loop {
            match step {
                Step::Call(call) => step = self.answer(&call_importer(call)?),
                Step::Done(outcome) => return Ok(outcome),
            }
        }
    }

    pub fn abandon(&mut self) {
        self.worker = None;
    }

    /// The error says why the worker died. An error that a live worker reports is a step.
    fn exchange(&mut self, mut worker: Worker, line: &impl Serialize) -> Result<Step, CompileError> {
        let Reply { step, is_spent } =
            worker.exchange(line).map_err(|_| worker.cause_of_death(self.timeout_ms))?;
        match step {
            Step::Call(_) => self.worker = Some(worker),
            Step::Done(_) => {
                let mut idle = idle();
                if !is_spent && idle.len() < MOST_IDLE {
                    idle.push(worker);
                }
            }
        }
        Ok(step)
    }

    fn cannot_start(&self, error: &io::Error) -> CompileError {
        let path = self.executable.display();
        let advice = match error.kind() {
            io::ErrorKind::PermissionDenied => format!(
                "it is not executable. Run `chmod +x \"{path}\"`, and check that its disk is not mounted with noexec"
            ),
            io::ErrorKind::NotFound => "it is missing. Reinstall sass-true-rs".to_owned(),
            _ => format!("{error}. If that persists, reinstall sass-true-rs"),
        };
        CompileError::new(ErrorKind::Setup, format!("Cannot start the sass-true-rs worker {path}: {advice}."))
    }
}
