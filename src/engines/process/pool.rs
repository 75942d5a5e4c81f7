//! Keeps a pool of idle Sass compiler processes, and runs each compile in one of them or in a new one.
//!
//! A `Program` is the command that starts such a process, and a `Protocol` is the way to speak to it. A new process
//! sends a *greeting* once it is ready. `call_importer` answers its calls to the user's JavaScript importers.

use std::io;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::child::Process;
use super::error::{StartFailure, crash_error};
use super::{Interruption, Program, Protocol};
use crate::compile::{CallImporter, CompileError, ErrorKind, Limit, Outcome, Request};

/// How many idle processes are kept, of all engines together.
const MAX_IDLE_PROCESSES: usize = 8;
/// How long a process may take to get ready. Loading an engine is not the stylesheet's doing, so
/// it does not count against the compile's own limit.
const START_UP_LIMIT: Duration = Duration::from_secs(60);

/// The outcome that an engine has given, or the error that has kept it from giving one.
type CompileResult = Result<Outcome, Box<CompileError>>;

/// Locks the idle processes, the longest unused first. Every test file and thread of this Node shares them.
fn idle_processes() -> MutexGuard<'static, Vec<Process>> {
    static IDLE: Mutex<Vec<Process>> = Mutex::new(Vec::new());
    IDLE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Takes the most recently used idle process of `program` out of the pool.
fn take_idle(program: &Program) -> Option<Process> {
    let mut idle = idle_processes();
    let position = idle
        .iter()
        .rposition(|process| process.program == *program)?;
    Some(idle.remove(position))
}

/// Puts a process into the pool. If the pool is full, the one that has been idle longest is killed.
fn keep_idle(process: Process) {
    let mut idle = idle_processes();
    idle.push(process);
    if idle.len() > MAX_IDLE_PROCESSES {
        idle.remove(0);
    }
}

/// Starts a process of `program`, without waiting for it to get ready.
fn start(program: &Program, protocol: &dyn Protocol) -> io::Result<Process> {
    let mut process = Process::spawn(program)?;
    // If it has died already, the wait for its greeting will say why.
    let _ = protocol.request_greeting(&mut process.pipes);
    Ok(process)
}

/// Makes sure that the pool has a process of `program`, so that the first compile need not wait for one to start.
/// A failure to start is ignored here, since the first compile will meet it again and report it.
pub fn warm_up(program: &Program, protocol: &dyn Protocol) {
    if let Some(process) = take_idle(program) {
        // Putting it back makes it the last to be killed.
        keep_idle(process);
    } else if let Ok(process) = start(program, protocol) {
        keep_idle(process);
    }
}

/// Compiles `request` in an idle process of `program`, or else in a new one.
pub fn compile(
    program: &Program,
    protocol: &dyn Protocol,
    request: &Request,
    call_importer: &mut CallImporter,
) -> CompileResult {
    if let Some(process) = take_idle(program) {
        let mut has_called_importer = false;
        let result = compile_in(process, protocol, request, &mut |call| {
            has_called_importer = true;
            call_importer(call)
        });
        // The process may have been killed while it was idle, which is no fault of this compile.
        // If it has called an importer, it was alive, and users' code must not run twice.
        let should_retry = has_process_died(&result) && !has_called_importer;
        if !should_retry {
            return result;
        }
    }
    match start(program, protocol) {
        Ok(process) => compile_in(process, protocol, request, call_importer),
        Err(cause) => Err(StartFailure::diagnose(program, cause).into_compile_error(program)),
    }
}

/// Returns whether a compile has failed because its process crashed or never got ready.
fn has_process_died(result: &CompileResult) -> bool {
    match result {
        Ok(_) => false,
        Err(error) => matches!(error.kind, ErrorKind::Crash | ErrorKind::Unavailable),
    }
}

/// Compiles `request` in `process`, within the request's time limit.
/// The process goes back to the pool if it is fit for another compile, and is killed otherwise.
fn compile_in(
    process: Process,
    protocol: &dyn Protocol,
    request: &Request,
    call_importer: &mut CallImporter,
) -> CompileResult {
    let mut process = wait_until_ready(process, protocol)?;
    let time_limit = Duration::from_millis(request.timeout_ms);
    let start = Instant::now();
    let result = process.with_time_limit(time_limit, |pipes| {
        protocol.compile(pipes, request, call_importer)
    });
    match result {
        Ok(finished) => {
            // A spent process holds too much memory. Dropping it kills it.
            if !finished.is_spent {
                keep_idle(process);
            }
            Ok(finished.outcome)
        }
        Err(Interruption::Error(error)) => Err(error),
        // No reply after the time limit means that we have killed the process for taking too long. We go by the
        // clock, since a process may also have been killed by the time limit of its previous compile.
        Err(Interruption::NoReply) if start.elapsed() >= time_limit => {
            Err(Limit::Time(request.timeout_ms).into())
        }
        Err(Interruption::NoReply) => Err(explain_death(process, protocol)),
    }
}

/// Waits for the greeting of a new process, and returns the process once it is ready for a compile.
fn wait_until_ready(
    mut process: Process,
    protocol: &dyn Protocol,
) -> Result<Process, Box<CompileError>> {
    if process.has_greeted {
        return Ok(process);
    }
    let greeting = process.with_time_limit(START_UP_LIMIT, |pipes| protocol.await_greeting(pipes));
    if greeting.is_err() {
        let program = process.program.clone();
        return Err(StartFailure::Stopped(process.end()).into_compile_error(&program));
    }
    process.has_greeted = true;
    Ok(process)
}

/// Kills a process that has stopped replying, and returns an error that says why it stopped. That is a limit which it
/// ran into, such as the memory limit, or else a crash.
fn explain_death(process: Process, protocol: &dyn Protocol) -> Box<CompileError> {
    let ending = process.end();
    match protocol.exceeded_limit(&ending) {
        Some(limit) => limit.into(),
        None => crash_error(&ending),
    }
}
