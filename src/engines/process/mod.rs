//! Starts, reuses, times and ends the child processes in which the Sass compilers, or *engines*, run.
//!
//! Each process takes one compile at a time, so killing it affects no other compile. Each ends when its standard input
//! closes, which happens however Node ends. Node's event loop knows nothing of them, so they do not keep Node running.
//!
//! A new process sends a *greeting*, a first message which shows that it has started properly.

mod child;
mod error;
mod guard;
mod lines;
mod pool;

use std::ffi::OsString;
use std::io;
use std::path::PathBuf;

pub use child::{Ending, Pipes};
pub use guard::{Guard, spawn};
pub use lines::{JsonLines, Reply, Step, compile_over_lines, read_lines, write_line};
pub use pool::{compile, warm_up};

use crate::compile::{CallImporter, CompileError, Limit, Outcome, Request};

/// The stack size of a thread that only waits or reads a pipe.
const SMALL_STACK_BYTES: usize = 128 * 1024;

/// The command that starts an engine's process. An idle process is reused for an equal one.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Program {
    /// The words that stand before the executable's path in a message, as in "Cannot start the Dart Sass binary /a/dart".
    pub words_before_path: &'static str,
    /// What a message tells the user to reinstall if the executable is missing or damaged.
    pub to_reinstall: &'static str,
    pub executable: PathBuf,
    pub arguments: Vec<OsString>,
    /// Its working directory, if it needs a certain one.
    pub folder: Option<PathBuf>,
    /// Whether it may fail to end when its input closes, so that a [`Guard`] has to kill it.
    pub needs_guard: bool,
}

/// Why a compile has stopped without an outcome. Its process is not used again.
pub enum Interruption {
    /// The engine has closed its pipe, or has sent what we cannot read. How its process ended may tell why.
    NoReply,
    /// An importer has failed, or the engine has reported a limit or a fault of its own.
    Error(Box<CompileError>),
}

impl From<io::Error> for Interruption {
    /// Treats a broken pipe as a missing reply. How the process has ended explains more than this error would.
    fn from(_: io::Error) -> Self {
        Self::NoReply
    }
}

impl From<serde_json::Error> for Interruption {
    /// Treats a reply that is not valid JSON, such as the empty one from a dead process, as a missing reply.
    fn from(_: serde_json::Error) -> Self {
        Self::NoReply
    }
}

impl From<Box<CompileError>> for Interruption {
    /// Wraps an error that has stopped a compile, such as the failure of an importer.
    fn from(error: Box<CompileError>) -> Self {
        Self::Error(error)
    }
}

/// A compile that an engine has seen through, to CSS or to a Sass error.
pub struct Finished {
    pub outcome: Outcome,
    /// Whether the process has leaked so much memory that it should be replaced.
    pub is_spent: bool,
}

/// The way to speak to one kind of engine process.
pub trait Protocol {
    /// Sends a new process whatever makes it send its greeting. This must not wait for the process.
    /// By default it sends nothing, which suits a process that greets us unasked.
    fn request_greeting(&self, _: &mut Pipes) -> io::Result<()> {
        Ok(())
    }

    /// Waits for a new process to show that it is ready.
    /// That tells a process that cannot start from one that a stylesheet brings down.
    fn await_greeting(&self, pipes: &mut Pipes) -> io::Result<()>;

    /// Sends `request`, answers the engine's calls to importers through `call_importer`, and returns the outcome.
    fn compile(
        &self,
        pipes: &mut Pipes,
        request: &Request,
        call_importer: &mut CallImporter,
    ) -> Result<Finished, Interruption>;

    /// Returns the limit on memory or stack that has ended a process, if one has.
    fn exceeded_limit(&self, ending: &Ending) -> Option<Limit>;
}
