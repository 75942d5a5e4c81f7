//! Drives the Dart binary of `sass-embedded` over the embedded protocol, versions 2 and 3.
//!
//! The protocol names its directions as Dart sees them: we send *inbound* messages, and get *outbound* ones.
//!
//! A new process must *greet* us before it gets work, which shows that it has started properly.

mod inbound;
mod messages;
mod outbound;
mod packets;

use std::io;
use std::path::{Path, PathBuf};

use prost::Message as _;

use crate::compile::{CallImporter, CompileError, ErrorKind, Limit, Message, Request};
use crate::engines::process::{Ending, Finished, Interruption, Pipes, Program, Protocol};
use messages::{LogEvent, OutboundKind};

/// How much one compile may log. The messages are kept in Node's memory, where an endless loop must not pile them up.
const MAX_LOGGED_BYTES: usize = 128 * 1024 * 1024;

/// A process that has written more CSS than this in one compile is not used again. Dart keeps the memory that it has
/// needed, about 120 MB for each megabyte of CSS, and a new process costs little beside such a compile.
const MAX_CSS_BYTES_FOR_REUSE: usize = 1_000_000;

/// Returns the path of the Dart runtime in the `folder` of a binary package.
pub fn executable(folder: &Path) -> PathBuf {
    folder.join(format!("dart{}", std::env::consts::EXE_SUFFIX))
}

/// Returns the command that starts the Dart Sass in the `folder` of a binary package.
pub fn program(folder: &Path) -> Program {
    let heap_limit = format!("--old_gen_heap_size={}", Limit::DART_MEMORY_MIB);
    Program {
        // These two texts are for messages, as in "Cannot start the Dart Sass binary /a/dart".
        words_before_path: "the Dart Sass binary",
        to_reinstall: "sass-embedded",
        executable: executable(folder),
        arguments: vec![
            heap_limit.into(),
            folder.join("sass.snapshot").into(),
            "--embedded".into(),
        ],
        // The `sass-embedded` package also runs Dart in this folder, and the paths in stack traces are relative to it.
        folder: Some(folder.to_owned()),
        // A guard kills the process if Node dies. Dart needs one, since it can hang for ever if Node dies during a
        // compile.
        needs_guard: true,
    }
}

/// Our side of the embedded protocol.
pub struct Embedded;

impl Protocol for Embedded {
    /// Asks for an empty compile, whose response is the greeting. That also makes Dart set up its built-in functions.
    fn request_greeting(&self, pipes: &mut Pipes) -> io::Result<()> {
        packets::send(&mut pipes.input, &inbound::empty_compile_request())
    }

    /// Waits for the process's greeting, which is its response to an empty compile that we have sent it as a test.
    /// Fails if any other message comes first.
    fn await_greeting(&self, pipes: &mut Pipes) -> io::Result<()> {
        match packets::receive(&mut pipes.output)?.kind {
            Some(OutboundKind::Compiled(_)) => Ok(()),
            _ => Err(io::ErrorKind::InvalidData.into()),
        }
    }

    /// Sends `request`, and then answers Dart's questions and collects its log until it sends the result.
    fn compile(
        &self,
        pipes: &mut Pipes,
        request: &Request,
        call_importer: &mut CallImporter,
    ) -> Result<Finished, Interruption> {
        packets::send(&mut pipes.input, &inbound::compile_request(request))?;
        let mut log = CappedLog::default();
        loop {
            let Some(message) = packets::receive(&mut pipes.output)?.kind else {
                // Dart has sent a kind of message that we do not know.
                return Err(protocol_error("").into());
            };
            let response = match message {
                OutboundKind::Canonicalize(question) => {
                    inbound::canonicalize_response(question, request, call_importer)?
                }
                OutboundKind::Import(question) => {
                    inbound::import_response(question, request, call_importer)?
                }
                OutboundKind::FileImport(question) => {
                    inbound::file_import_response(question, request, call_importer)?
                }
                // Our only custom function is the one through which our Sass library asks which tests to run.
                OutboundKind::FunctionCall(call) => inbound::plan_response(call.id, request),
                OutboundKind::Log(event) => {
                    log.push(event)?;
                    continue;
                }
                OutboundKind::Compiled(result) => {
                    let outcome = outbound::convert_result(result, log.messages);
                    // Dart keeps the memory that a large compile has needed, so such a process is spent and gets
                    // replaced.
                    let is_spent = outcome.css.len() > MAX_CSS_BYTES_FOR_REUSE;
                    return Ok(Finished { outcome, is_spent });
                }
                OutboundKind::Error(error) => return Err(protocol_error(&error.message).into()),
            };
            packets::send(&mut pipes.input, &response)?;
        }
    }

    /// Returns the stack or memory limit that a dead process has named on its standard error, if any.
    fn exceeded_limit(&self, ending: &Ending) -> Option<Limit> {
        limit_named_in(&ending.stderr)
    }
}

/// The messages that one compile has logged, up to [`MAX_LOGGED_BYTES`].
#[derive(Default)]
struct CappedLog {
    messages: Vec<Message>,
    /// Roughly how much memory they take.
    bytes: usize,
}

impl CappedLog {
    /// Adds a message, or gives the error for the memory limit if the log has grown too large.
    fn push(&mut self, event: LogEvent) -> Result<(), Box<CompileError>> {
        self.bytes += event.encoded_len() + size_of::<Message>();
        if self.bytes > MAX_LOGGED_BYTES {
            // `None` leaves the size out of the message, since the log's limit is not that of Dart's heap.
            return Err(Limit::Memory(None).into());
        }
        self.messages.push(outbound::convert_log_event(event));
        Ok(())
    }
}

/// Returns the limit that Dart has run into, if `message` from its runtime reports a stack overflow or a lack of
/// memory.
fn limit_named_in(message: &str) -> Option<Limit> {
    if message.contains("Stack Overflow") {
        Some(Limit::Stack)
    } else if message.to_ascii_lowercase().contains("out of memory")
        || message.contains("Exhausted heap space")
    {
        Some(Limit::Memory(Some(Limit::DART_MEMORY_MIB)))
    } else {
        None
    }
}

/// Returns the error for a compile that Dart has given up with `message`.
/// The message is empty if Dart has sent something that we do not know.
fn protocol_error(message: &str) -> Box<CompileError> {
    // The lines after the first are Dart's own stack trace.
    let cause = message
        .lines()
        .next()
        .unwrap_or("it sent an unknown message");
    // A stack overflow or a lack of memory is reported as that limit, and all else as a crash.
    match limit_named_in(cause) {
        Some(limit) => limit.into(),
        None => CompileError::new(
            ErrorKind::Crash,
            format!("Dart Sass gave up the compile: {cause}"),
        )
        .into(),
    }
}
