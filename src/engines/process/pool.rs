//! Finds a process for a compile, keeps it for the next, and explains a dead one.

use std::io;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::child::{Ending, Process};
use super::{Broken, Program, Protocol};
use crate::compile::{CallImporter, CompileError, ErrorKind, Limit, Outcome, Request};

const MOST_IDLE: usize = 8;
/// Loading an engine is not the stylesheet's doing, so it has a limit of its own.
const START_UP_LIMIT: Duration = Duration::from_secs(60);
const MOST_STDERR_LINES: usize = 12;

/// Shared by every test file and thread of this Node.
static IDLE: Mutex<Vec<Process>> = Mutex::new(Vec::new());

type Compiled = Result<Outcome, Box<CompileError>>;

fn idle() -> MutexGuard<'static, Vec<Process>> {
    IDLE.lock().unwrap_or_else(PoisonError::into_inner)
}

fn take_idle(program: &Program) -> Option<Process> {
    let mut idle = idle();
    let position = idle
        .iter()
        .rposition(|process| process.program == *program)?;
    Some(idle.remove(position))
}

fn keep(process: Process) {
    let mut idle = idle();
    idle.push(process);
    if idle.len() > MOST_IDLE {
        idle.remove(0);
    }
}

fn start(program: &Program, protocol: &dyn Protocol) -> io::Result<Process> {
    let mut process = Process::spawn(program)?;
    // If it has died already, the wait for its greeting will say why.
    let _ = protocol.greet(&mut process.pipes);
    Ok(process)
}

/// Starts a process ahead of need. If that fails, the first compile will say why.
pub fn warm_up(program: &Program, protocol: &dyn Protocol) {
    if let Some(process) = take_idle(program).or_else(|| start(program, protocol).ok()) {
        keep(process);
    }
}

pub fn compile(
    program: &Program,
    protocol: &dyn Protocol,
    request: &Request,
    call: &mut CallImporter,
) -> Compiled {
    if let Some(process) = take_idle(program) {
        let mut has_called = false;
        let compiled = compile_in(process, protocol, request, &mut |question| {
            has_called = true;
            call(question)
        });
        // An idle process may have been killed, which is no fault of this compile.
        let has_died =
            |error: &CompileError| matches!(error.kind, ErrorKind::Crash | ErrorKind::Unavailable);
        if has_called || !compiled.as_ref().is_err_and(|error| has_died(error)) {
            return compiled;
        }
    }
    let process = start(program, protocol)
        .map_err(|error| cannot_start(program, &advice(program, &error)))?;
    compile_in(process, protocol, request, call)
}

fn compile_in(
    mut process: Process,
    protocol: &dyn Protocol,
    request: &Request,
    call: &mut CallImporter,
) -> Compiled {
    if !process.has_greeted {
        if process
            .within(START_UP_LIMIT, |process| {
                protocol.await_greeting(&mut process.pipes)
            })
            .is_err()
        {
            let program = process.program.clone();
            return Err(cannot_start(
                &program,
                &format!("it stopped {}", last_words(&process.end())),
            ));
        }
        process.has_greeted = true;
    }
    let (limit, start) = (Duration::from_millis(request.timeout_ms), Instant::now());
    match process.within(limit, |process| {
        protocol.compile(&mut process.pipes, request, call)
    }) {
        Ok(finished) => {
            if !finished.is_spent {
                keep(process);
            }
            Ok(finished.outcome)
        }
        Err(Broken::Error(error)) => Err(error),
        Err(Broken::Pipe) => {
            // The timer may have killed it as the compile before this one ended, so only the clock can tell.
            let time = (start.elapsed() >= limit).then_some(Limit::Time(request.timeout_ms));
            let ending = process.end();
            Err(time
                .or_else(|| protocol.blown_limit(&ending))
                .map_or_else(|| crash(&ending), Into::into))
        }
    }
}

fn crash(ending: &Ending) -> Box<CompileError> {
    let message = format!(
        "The Sass engine stopped in the middle of the compile {}",
        last_words(ending)
    );
    CompileError::new(ErrorKind::Crash, message).into()
}

fn last_words(ending: &Ending) -> String {
    let status = ending
        .status
        .map_or("with no status".to_owned(), |status| status.to_string());
    let words: Vec<&str> = ending
        .stderr
        .trim()
        .lines()
        .take(MOST_STDERR_LINES)
        .collect();
    if words.is_empty() {
        format!("({status}).")
    } else {
        format!("({status}), saying:\n{}", words.join("\n"))
    }
}

fn advice(
    Program {
        executable,
        package,
        ..
    }: &Program,
    error: &io::Error,
) -> String {
    match error.kind() {
        io::ErrorKind::PermissionDenied => format!(
            "it is not executable. Run `chmod +x \"{}\"`, and check that its disk is not mounted with noexec.",
            executable.display()
        ),
        io::ErrorKind::NotFound if executable.exists() => {
            "the system has no loader for it. It was built for another C library.".to_owned()
        }
        io::ErrorKind::NotFound => format!("it is missing. Reinstall {package}."),
        _ => format!("{error}. If that persists, reinstall {package}."),
    }
}

fn cannot_start(program: &Program, why: &str) -> Box<CompileError> {
    let message = format!(
        "Cannot start {} {}: {why}",
        program.name,
        program.executable.display()
    );
    CompileError::new(ErrorKind::Unavailable, message).into()
}
