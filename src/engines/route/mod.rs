//! Sends a compile to its *engine*, the Sass compiler that is to run it: Dart Sass, or the built-in sasso or grass.
//!
//! A request's *route* says which engine that is and how it is reached. Most run in a child process. The *caller* is
//! the JavaScript that has asked for the compile. It runs the user's importers, and on one route Dart Sass itself.

mod choice;
mod installed;
mod package;
mod parallel;
mod queue;

use std::io::Write;
use std::path::Path;
use std::time::{Duration, Instant};

pub use choice::{Choice, EngineQuery, choose};
pub use installed::refuse;
pub use package::{Package, platform_name};
pub use parallel::map_in_parallel;
pub use queue::{CompilePermit, run_when_a_core_is_free};

use crate::compile::{
    CallImporter, CompileError, ErrorKind, ImporterAnswer, ImporterCall, Limit, Outcome, Request,
    Route,
};
use crate::engines::abilities::Abilities;
use crate::engines::embedded::{self, Embedded};
use crate::engines::process::{self, Interruption, Program, Protocol, compile_over_lines};
use crate::engines::resolve::read_source;
use crate::engines::{built_in, hosted, worker};

/// The JavaScript that has asked for a compile. If a method gives an error, the compile ends with that.
pub trait Caller: Sync {
    /// Puts a call to one of the user's importers, and waits for the answer.
    fn call_importer(&self, call: ImporterCall) -> Result<ImporterAnswer, Box<CompileError>>;
    /// Sends one line of JSON to a compiler in the caller's own Node, and waits for the line that it replies with.
    /// The lines are those that an engine's process would get and give.
    fn exchange(&self, line: String) -> Result<String, Box<CompileError>>;
}

/// A function that does one compile. It may be called from several threads at once.
pub type Compile<'a> = dyn Fn(&Request) -> Outcome + Sync + 'a;

/// How to start an engine's process, and how to speak to it.
struct EngineProcess {
    program: Program,
    protocol: &'static dyn Protocol,
}

/// Returns the process that serves `route`, or `None` if the compiler runs in the caller's own Node.
fn process_for(route: &Route) -> Option<EngineProcess> {
    match route {
        Route::Sasso { worker } | Route::Grass { worker } => Some(EngineProcess {
            program: worker::program(worker),
            protocol: &worker::PROTOCOL,
        }),
        // Dart Sass's native binary.
        Route::Embedded { folder } => Some(EngineProcess {
            program: embedded::program(folder),
            protocol: &Embedded,
        }),
        // A child Node, in which our `script` runs a Dart Sass `package` from npm.
        Route::Hosted {
            node,
            script,
            package,
        } => Some(EngineProcess {
            program: hosted::program(node, script, package),
            protocol: &hosted::PROTOCOL,
        }),
        Route::Caller => None,
    }
}

/// Returns what the engine of `request` can do, such as give warnings a stack trace.
///
/// The last three routes all lead to Dart Sass: its native binary (`Embedded`), its npm package in a child Node
/// (`Hosted`), or a compiler object in the caller's own Node (`Caller`).
pub fn abilities(request: &Request) -> Abilities {
    match request.route {
        Route::Sasso { .. } => built_in::SASSO,
        Route::Grass { .. } => built_in::GRASS,
        Route::Embedded { .. } => Abilities::DART,
        Route::Hosted { .. } => Abilities::HOSTED,
        Route::Caller => Abilities::CALLER,
    }
}

/// Returns the folder from which the relative paths in the engine's stack traces start.
pub fn working_folder(request: &Request) -> &Path {
    match &request.route {
        // Dart's binary runs in its own folder.
        Route::Embedded { folder } => folder,
        _ => &request.cwd,
    }
}

/// Starts the engine's process ahead of the first compile, so that it loads while JavaScript goes on.
pub fn warm_up(route: &Route) {
    if let Some(engine) = process_for(route) {
        process::warm_up(&engine.program, engine.protocol);
    }
}

/// Compiles `request` on its engine. Calls to importers go to `caller`.
pub fn compile(request: &Request, caller: &dyn Caller) -> Outcome {
    compile_with(request, caller, &mut |call| caller.call_importer(call))
}

/// Compiles `request` on its engine, and returns the CSS or the error. It prints a line if tracing is on.
///
/// `call_importer` answers the engine's calls to the user's importers. `caller` is used only if the engine
/// runs in the caller's own Node.
pub fn compile_with(
    request: &Request,
    caller: &dyn Caller,
    call_importer: &mut CallImporter,
) -> Outcome {
    if let Some(error) = unreadable_entry(request) {
        return error.into();
    }
    let start = Instant::now();
    let result = match process_for(&request.route) {
        Some(engine) => process::compile(&engine.program, engine.protocol, request, call_importer),
        None => compile_in_caller(request, caller, call_importer),
    };
    let mut outcome = result.unwrap_or_else(|error| Outcome::from(*error));
    // Dart Sass may report running out of stack or memory as if the stylesheet had raised an error.
    if let Some(error) = &outcome.error
        && let Some(limit) = limit_behind_sass_error(error)
    {
        outcome.error = Some(limit.into());
    }
    if request.is_traced {
        print_trace_line(request, start.elapsed());
    }
    outcome
}

/// Compiles `request` with a compiler that lives in the caller's own Node.
/// We talk to it as to a child process, in lines of JSON, but each line goes through a JavaScript callback.
fn compile_in_caller(
    request: &Request,
    caller: &dyn Caller,
    call_importer: &mut CallImporter,
) -> Result<Outcome, Box<CompileError>> {
    let exchange = |line| caller.exchange(line).map_err(Interruption::Error);
    match compile_over_lines(request, call_importer, exchange) {
        Ok(finished) => Ok(finished.outcome),
        Err(Interruption::Error(error)) => Err(error),
        Err(Interruption::NoReply) => {
            Err(CompileError::new(ErrorKind::Crash, "The compiler gave no CSS.").into())
        }
    }
}

/// Prints one compile on standard error, for `SASS_TRUE_RS_TRACE`: `  12.3 ms  a.test.scss: compile [fork]`.
fn print_trace_line(request: &Request, duration: Duration) {
    let milliseconds = duration.as_secs_f64() * 1000.0;
    let file_name = Path::new(&request.entry.origin)
        .file_name()
        .unwrap_or_default()
        .display();
    // The line ends with why the compile ran, and the optimisations that it used in brackets.
    let purpose = match request.purpose.as_str() {
        "" => "compile",
        purpose => purpose,
    };
    let shortcuts: String = request
        .shortcuts
        .iter()
        .map(|shortcut| format!(" [{}]", shortcut.name()))
        .collect();
    let text = format!("{milliseconds:7.1} ms  {file_name}: {purpose}{shortcuts}");
    let line = text.replace(char::is_control, " ") + "\n";
    // In one write, so that the lines of parallel compiles do not mix.
    let _ = std::io::stderr().write_all(line.as_bytes());
}

/// Returns the stack or memory limit that was hit, if `error` is really about such a limit.
///
/// When a built-in function runs out of either, Dart Sass reports an ordinary error in the stylesheet.
/// An `assert-error` test must not pass because of that.
fn limit_behind_sass_error(error: &CompileError) -> Option<Limit> {
    // Only Dart Sass's errors have a span.
    let is_from_dart_sass = error.span.is_some();
    if !is_from_dart_sass {
        return None;
    }
    // The first message of each arm is native Dart's. The others are those of Dart Sass on Node.
    match error.message.trim_start_matches("RangeError: ") {
        "Stack Overflow" | "Maximum call stack size exceeded" => Some(Limit::Stack),
        "Out of Memory" | "Invalid string length" | "Invalid array length" => {
            // We do not know how large the limit is.
            Some(Limit::Memory(None))
        }
        _ => None,
    }
}

/// Returns an error if the compile starts from a file that cannot be read.
/// Dart Sass's own messages for that differ by package, and leave out the cause.
pub fn unreadable_entry(request: &Request) -> Option<CompileError> {
    // A compile of a source string starts from no file.
    if request.entry.source.is_some() {
        return None;
    }
    match read_source(Path::new(&request.entry.origin)) {
        Ok(_) => None,
        Err(error) => Some(CompileError::new(ErrorKind::Setup, error.to_string())),
    }
}
