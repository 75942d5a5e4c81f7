//! The one way to compile, whichever engine does it and wherever that runs.

mod choice;
mod package;
mod slots;

use std::io::Write;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;
use std::time::{Duration, Instant};

pub use choice::{Choice, EngineQuery, choose, refuse};
pub use package::{Package, platform_name};
pub use slots::{CompileSlot, when_a_slot_is_free};

use crate::compile::{
    CallImporter, CompileError, ErrorKind, ImporterAnswer, ImporterCall, Limit, Outcome, Request,
    Route,
};
use crate::engines::abilities::Abilities;
use crate::engines::embedded::{self, Embedded};
use crate::engines::process::{self, Broken, Ending, Lines, Program, Protocol, converse_in_steps};
use crate::engines::resolve::read_source;
use crate::engines::{built_in, worker};

/// The JavaScript that asked for the compile. An error ends the compile, and is its result.
pub trait Caller: Sync {
    fn call_importer(&self, call: ImporterCall) -> Result<ImporterAnswer, Box<CompileError>>;
    /// A step of a compile on [`Route::Caller`], as a process would take it.
    fn exchange(&self, line: String) -> Result<String, Box<CompileError>>;
}

/// Does one compile, and may be called from several threads at once.
pub type Compile<'a> = dyn Fn(&Request) -> Outcome + Sync + 'a;

fn process_for(route: &Route) -> Option<(Program, &'static dyn Protocol)> {
    match route {
        Route::Sasso { worker } | Route::Grass { worker } => {
            let (name, package) = ("the sass-true-rs worker", "sass-true-rs");
            let program = Program {
                name,
                package,
                executable: worker.clone(),
                ..Program::default()
            };
            Some((program, &Lines(worker::blown_limit)))
        }
        Route::Embedded { folder } => Some((embedded::program(folder), &Embedded)),
        Route::Hosted {
            node,
            script,
            package,
        } => {
            let heap = format!("--max-old-space-size={}", Limit::DART_MEMORY_MIB);
            let arguments = vec![heap.into(), script.into(), package.into()];
            let program = Program {
                name: "Dart Sass in",
                package: "Node",
                executable: node.clone(),
                arguments,
                ..Program::default()
            };
            Some((program, &Lines(full_heap)))
        }
        Route::Caller => None,
    }
}

pub fn abilities(request: &Request) -> Abilities {
    match request.route {
        Route::Sasso { .. } => built_in::SASSO,
        Route::Grass { .. } => built_in::GRASS,
        Route::Embedded { .. } => Abilities::DART,
        Route::Hosted { .. } => Abilities::HOSTED,
        Route::Caller => Abilities::CALLER,
    }
}

/// The paths in the engine's traces start from here.
pub fn working_folder(request: &Request) -> &Path {
    if let Route::Embedded { folder } = &request.route {
        folder
    } else {
        &request.cwd
    }
}

fn full_heap(Ending { stderr, .. }: &Ending) -> Option<Limit> {
    let is_full = stderr.contains("out of memory") || stderr.contains("invalid size error");
    is_full.then_some(Limit::Memory(Some(Limit::DART_MEMORY_MIB)))
}

pub fn warm_up(route: &Route) {
    if let Some((program, protocol)) = process_for(route) {
        process::warm_up(&program, protocol);
    }
}

pub fn compile(request: &Request, caller: &dyn Caller) -> Outcome {
    compile_with(request, caller, &mut |call| caller.call_importer(call))
}

pub fn compile_with(request: &Request, caller: &dyn Caller, call: &mut CallImporter) -> Outcome {
    if let Some(error) = unreadable_entry(request) {
        return error.into();
    }
    let start = Instant::now();
    let compiled = match process_for(&request.route) {
        Some((program, protocol)) => process::compile(&program, protocol, request, call),
        None => match converse_in_steps(request, call, |line| Ok(caller.exchange(line)?)) {
            Ok(finished) => Ok(finished.outcome),
            Err(Broken::Error(error)) => Err(error),
            Err(Broken::Pipe) => {
                Err(CompileError::new(ErrorKind::Crash, "The compiler gave no CSS.").into())
            }
        },
    };
    let mut outcome = compiled.unwrap_or_else(|error| (*error).into());
    if let Some(limit) = outcome.error.as_ref().and_then(limit_in_function) {
        outcome.error = Some(limit.into());
    }
    if request.is_traced {
        trace(request, start.elapsed());
    }
    outcome
}

fn trace(
    Request {
        entry,
        purpose,
        shortcuts,
        ..
    }: &Request,
    time: Duration,
) {
    let name = Path::new(&entry.origin)
        .file_name()
        .unwrap_or_default()
        .display();
    let names: String = shortcuts
        .iter()
        .map(|it| format!(" [{}]", it.name()))
        .collect();
    let purpose = if purpose.is_empty() {
        "compile"
    } else {
        purpose
    };
    let line = format!(
        "{:7.1} ms  {name}: {purpose}{names}",
        time.as_secs_f64() * 1000.0
    );
    let _ = std::io::stderr()
        .write_all(format!("{}\n", line.replace(char::is_control, " ")).as_bytes());
}

/// Dart Sass makes a Sass error of whatever stops a built-in function, and `assert-error` must not
/// pass on that.
fn limit_in_function(error: &CompileError) -> Option<Limit> {
    match error
        .span
        .as_ref()
        .and(Some(error.message.trim_start_matches("RangeError: ")))?
    {
        "Stack Overflow" | "Maximum call stack size exceeded" => Some(Limit::Stack),
        "Out of Memory" | "Invalid string length" | "Invalid array length" => {
            Some(Limit::Memory(None))
        }
        _ => None,
    }
}

/// Dart Sass's own messages for a bad entry file differ by package and leave out the cause.
pub fn unreadable_entry(request: &Request) -> Option<CompileError> {
    let path = request
        .entry
        .source
        .is_none()
        .then_some(Path::new(&request.entry.origin))?;
    Some(CompileError::new(
        ErrorKind::Setup,
        read_source(path).err()?,
    ))
}

/// Maps `items` through `work`, each a compile, on as many cores as pay on this route. Once one
/// fails no more are started.
pub fn side_by_side<Item: Sync, Done: Send, Failure: Send>(
    request: &Request,
    items: &[Item],
    work: impl Fn(&Item) -> Result<Done, Failure> + Sync,
) -> Result<Vec<Done>, Failure> {
    let wanted = items.len() / abilities(request).compiles_per_process;
    let next = AtomicUsize::new(0);
    let take_items = || {
        let mut done = Vec::new();
        while let index = next.fetch_add(1, Relaxed)
            && let Some(item) = items.get(index)
        {
            done.push((
                index,
                work(item).inspect_err(|_| next.store(items.len(), Relaxed)),
            ));
        }
        done
    };
    let mut done = thread::scope(|scope| {
        let threads = if wanted > 1 {
            wanted.min(slots::cores())
        } else {
            1
        };
        let helpers: Vec<_> = (1..threads)
            .flat_map(|_| thread::Builder::new().spawn_scoped(scope, take_items))
            .collect();
        let mut done = take_items();
        for helper in helpers {
            done.extend(
                helper
                    .join()
                    .unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            );
        }
        done
    });
    done.sort_by_key(|(index, _)| *index);
    done.into_iter().map(|(_, result)| result).collect()
}
