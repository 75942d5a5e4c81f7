//! One child process that runs a Sass compiler, or *engine*.
//!
//! Two small threads go with it. A watchdog kills it when it runs past a time limit, and a reader
//! keeps the start of its standard error, which may explain its death.

use std::io::{self, BufReader, Read};
use std::process::{Child, ChildStdin, ChildStdout, Command, ExitStatus, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::Duration;

use super::guard::{Guard, spawn};
use super::{Program, SMALL_STACK_BYTES};

const OUTPUT_BUFFER_BYTES: usize = 64 * 1024;
/// How much of a process's standard error is kept.
const MAX_STDERR_BYTES: u64 = 16 * 1024;
/// How long we wait for a dead process's standard error to close. A child of its own may keep that open.
const STDERR_WAIT: Duration = Duration::from_millis(500);

/// The environment variables that an engine must not inherit. A request has every load path, and
/// the others would put a runner's hooks or a debugger into our own Node, or slow its start.
const WITHHELD_VARIABLES: [&str; 4] = [
    "SASS_PATH",
    "NODE_OPTIONS",
    "NODE_V8_COVERAGE",
    "NODE_EXTRA_CA_CERTS",
];

/// Our ends of a process's standard input and output.
pub struct Pipes {
    pub input: ChildStdin,
    pub output: BufReader<ChildStdout>,
}

/// How a process has ended.
#[derive(Debug)]
pub struct Ending {
    /// Its exit status, if the system has given one.
    pub status: Option<ExitStatus>,
    /// The start of what it wrote to standard error.
    pub stderr: String,
}

/// The means to kill a process, which its owner shares with its watchdog.
struct KillHandle {
    child: Child,
    guard: Option<Guard>,
}

/// What the watchdog is told.
enum WatchdogOrder {
    /// Kill the process unless another order comes within this time.
    Start(Duration),
    /// The work has ended in time.
    Stop,
}

/// A running engine. Dropping it kills the process.
pub struct Process {
    pub program: Program,
    pub pipes: Pipes,
    /// Whether it has shown that it is ready for a compile.
    pub has_greeted: bool,
    handle: Arc<Mutex<KillHandle>>,
    watchdog: Sender<WatchdogOrder>,
    /// Gets the start of its standard error, once that closes.
    stderr: Receiver<String>,
}

impl Process {
    /// Starts `program`, with its watchdog and the reader of its standard error.
    pub fn spawn(program: &Program) -> io::Result<Self> {
        let mut child = spawn(&mut command_for(program))?;
        let (Some(input), Some(output), Some(stderr_pipe)) =
            (child.stdin.take(), child.stdout.take(), child.stderr.take())
        else {
            // `command_for` asks for all three pipes, so none should be missing.
            return Err(io::ErrorKind::BrokenPipe.into());
        };
        // A guard kills the process if Node dies. On Windows that needs no extra process, so every engine gets one.
        let guard = if program.needs_guard || cfg!(windows) {
            Guard::over(&child)
        } else {
            None
        };
        let handle = Arc::new(Mutex::new(KillHandle { child, guard }));
        let (order_sender, order_receiver) = channel();
        let (stderr_sender, stderr_receiver) = channel();
        // This is built before the threads start, so that a failure to start one kills the process.
        let process = Self {
            program: program.clone(),
            pipes: Pipes {
                input,
                output: BufReader::with_capacity(OUTPUT_BUFFER_BYTES, output),
            },
            has_greeted: false,
            handle: Arc::clone(&handle),
            watchdog: order_sender,
            stderr: stderr_receiver,
        };
        let small_thread = || thread::Builder::new().stack_size(SMALL_STACK_BYTES);
        small_thread().spawn(move || run_watchdog(&order_receiver, &handle))?;
        small_thread().spawn(move || stderr_sender.send(read_start_and_drain(stderr_pipe)))?;
        Ok(process)
    }

    /// Runs `work` on the process's pipes. If that takes longer than `limit`, the process is killed,
    /// so that the pipes close and `work` fails.
    pub fn with_time_limit<T>(&mut self, limit: Duration, work: impl FnOnce(&mut Pipes) -> T) -> T {
        // A send fails only if the watchdog has already killed the process, and then `work` fails by itself.
        let _ = self.watchdog.send(WatchdogOrder::Start(limit));
        let result = work(&mut self.pipes);
        let _ = self.watchdog.send(WatchdogOrder::Stop);
        result
    }

    /// Kills the process if it still runs, and returns how it has ended.
    pub fn end(self) -> Ending {
        Ending {
            status: kill_and_wait(&self.handle),
            // The reader sends its text once the pipe has closed. If that takes too long, we do without the text.
            stderr: self.stderr.recv_timeout(STDERR_WAIT).unwrap_or_default(),
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        kill_and_wait(&self.handle);
    }
}

/// Kills a process and waits for it to end. Returns its exit status, or `None` if the system cannot tell it.
fn kill_and_wait(handle: &Mutex<KillHandle>) -> Option<ExitStatus> {
    let mut handle = handle.lock().unwrap_or_else(PoisonError::into_inner);
    // The guard would kill the child by its process id if Node died. We drop the guard first, since the system may give
    // that id to another process once the wait is over.
    handle.guard = None;
    // If the process has already ended, the kill has no effect, and the process keeps its own status.
    let _ = handle.child.kill();
    handle.child.wait().ok()
}

/// Returns the command that starts `program`, with pipes for its three standard streams.
fn command_for(program: &Program) -> Command {
    let mut command = Command::new(&program.executable);
    command
        .args(&program.arguments)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    for variable in WITHHELD_VARIABLES {
        command.env_remove(variable);
    }
    // Under Electron, as in VS Code, the path of Node is that of the application. This variable makes the application
    // behave as plain Node.
    command.env("ELECTRON_RUN_AS_NODE", "1");
    if let Some(folder) = &program.folder {
        command.current_dir(folder);
    } else if cfg!(windows) {
        // Windows could not delete the user's folder while it is an idle process's working directory.
        command.current_dir(std::env::temp_dir());
    }
    command
}

/// Runs the watchdog's thread. Each piece of work sends `Start` with its time limit, and then `Stop`. If the `Stop`
/// does not come in time, this kills the process.
///
/// It returns after the kill, or when the process is dropped, which closes `orders`.
fn run_watchdog(orders: &Receiver<WatchdogOrder>, handle: &Mutex<KillHandle>) {
    while let Ok(WatchdogOrder::Start(limit)) = orders.recv() {
        let stop_order = orders.recv_timeout(limit);
        if let Err(RecvTimeoutError::Timeout) = stop_order {
            kill_and_wait(handle);
            return;
        }
    }
}

/// Returns the first [`MAX_STDERR_BYTES`] of `pipe` as text, once the pipe has closed.
/// The rest is read and dropped, since a process that fills the pipe would wait for ever.
fn read_start_and_drain(mut pipe: impl Read) -> String {
    let mut start = Vec::new();
    // The text only helps to explain a crash, so after a read error we keep whatever has been read.
    let _ = pipe.by_ref().take(MAX_STDERR_BYTES).read_to_end(&mut start);
    let _ = io::copy(&mut pipe, &mut io::sink());
    String::from_utf8_lossy(&start).into_owned()
}
