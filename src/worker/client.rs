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
        self.worker = idle().pop();
        if self.worker.is_some() {
            let step = self.exchange(request);
            // An idle worker may have been killed, which is no fault of this compile.
            let has_crashed =
                |outcome: &Outcome| outcome.error.as_ref().is_some_and(|it| it.kind == ErrorKind::Crash);
            if !matches!(&step, Step::Done(outcome) if has_crashed(outcome)) {
                return step;
            }
        }
        match Worker::spawn(&self.executable) {
            Ok(worker) => self.worker = Some(worker),
            Err(error) => return Step::Done(self.cannot_start(&error).into()),
        }
        self.exchange(request)
    }

    pub fn answer(&mut self, answer: &ImporterAnswer) -> Step {
        self.exchange(answer)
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

    fn exchange(&mut self, line: &impl Serialize) -> Step {
        let Some(mut worker) = self.worker.take() else {
            return Step::Done(CompileError::new(ErrorKind::Crash, "The compile has already ended.").into());
        };
        match worker.exchange(line) {
            Ok(Reply { step: call @ Step::Call(_), .. }) => {
                self.worker = Some(worker);
                call
            }
            Ok(Reply { step: done, is_spent }) => {
                let mut idle = idle();
                if !is_spent && idle.len() < MOST_IDLE {
                    idle.push(worker);
                }
                done
            }
            Err(_) => Step::Done(worker.cause_of_death(self.timeout_ms).into()),
        }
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
