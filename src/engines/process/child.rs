//! One child process, with a thread that keeps its time and one that keeps its last words.

use std::io::{self, BufReader, Read};
use std::process::{Child, ChildStdin, ChildStdout, Command, ExitStatus, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::Duration;

use super::Program;
use super::guard::{Guard, spawn};

const MOST_STDERR_BYTES: u64 = 1 << 14;
/// A process's own child may keep the pipe open after it.
const STDERR_PATIENCE: Duration = Duration::from_millis(500);

pub struct Pipes {
    pub input: ChildStdin,
    pub output: BufReader<ChildStdout>,
}

pub struct Ending {
    pub status: Option<ExitStatus>,
    pub stderr: String,
}

struct Running {
    child: Child,
    guard: Option<Guard>,
}

/// This does not change the status of a process that is already exiting.
fn kill(running: &Mutex<Running>) -> Option<ExitStatus> {
    let Running { child, guard } = &mut *running.lock().unwrap_or_else(PoisonError::into_inner);
    // Once the child has been waited for, its id may go to another process.
    *guard = None;
    let _ = child.kill();
    child.wait().ok()
}

pub struct Process {
    pub program: Program,
    pub pipes: Pipes,
    pub has_greeted: bool,
    running: Arc<Mutex<Running>>,
    timer: Sender<Duration>,
    stderr: Receiver<String>,
}

impl Process {
    pub fn spawn(program: &Program) -> io::Result<Self> {
        let mut child = spawn(&mut command(program))?;
        let (Some(input), Some(output), Some(errors)) =
            (child.stdin.take(), child.stdout.take(), child.stderr.take())
        else {
            return Err(io::ErrorKind::BrokenPipe.into());
        };
        let guard = (program.needs_guard || cfg!(windows))
            .then(|| Guard::over(&child))
            .flatten();
        let running = Arc::new(Mutex::new(Running { child, guard }));
        let ((timer, limits), (last_words, stderr)) = (channel(), channel());
        let process = Self {
            program: program.clone(),
            pipes: Pipes {
                input,
                output: BufReader::with_capacity(1 << 16, output),
            },
            has_greeted: false,
            running: Arc::clone(&running),
            timer,
            stderr,
        };
        let small_thread = || thread::Builder::new().stack_size(1 << 17);
        small_thread().spawn(move || keep_time(&limits, &running))?;
        small_thread().spawn(move || last_words.send(start_of(errors)))?;
        Ok(process)
    }

    /// Runs `work`, and kills the process if that takes longer than `limit`.
    pub fn within<T>(&mut self, limit: Duration, work: impl FnOnce(&mut Self) -> T) -> T {
        let _ = self.timer.send(limit);
        let result = work(self);
        let _ = self.timer.send(Duration::ZERO);
        result
    }

    pub fn end(self) -> Ending {
        Ending {
            status: kill(&self.running),
            stderr: self
                .stderr
                .recv_timeout(STDERR_PATIENCE)
                .unwrap_or_default(),
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        kill(&self.running);
    }
}

fn command(program: &Program) -> Command {
    let mut command = Command::new(&program.executable);
    command
        .args(&program.arguments)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    // A request has every load path. The others would put a runner's hooks or a debugger into our
    // own Node, or slow its start.
    for variable in [
        "SASS_PATH",
        "NODE_OPTIONS",
        "NODE_V8_COVERAGE",
        "NODE_EXTRA_CA_CERTS",
    ] {
        command.env_remove(variable);
    }
    command.env("ELECTRON_RUN_AS_NODE", "1");
    if cfg!(windows) {
        // Windows cannot delete a folder that is some process's working directory.
        command.current_dir(std::env::temp_dir());
    }
    if let Some(folder) = &program.folder {
        command.current_dir(folder);
    }
    command
}

/// Each compile sends its time limit as it starts, and anything as it ends.
fn keep_time(limits: &Receiver<Duration>, running: &Mutex<Running>) {
    while let Ok(limit) = limits.recv() {
        if limits.recv_timeout(limit) == Err(RecvTimeoutError::Timeout) {
            kill(running);
            return;
        }
    }
}

/// Reads to the end, since a process that fills the pipe would wait for ever.
fn start_of(mut pipe: impl Read) -> String {
    let mut start = Vec::new();
    let _ = pipe
        .by_ref()
        .take(MOST_STDERR_BYTES)
        .read_to_end(&mut start);
    let _ = io::copy(&mut pipe, &mut io::sink());
    String::from_utf8_lossy(&start).into_owned()
}
