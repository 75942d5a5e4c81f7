//! Our own protocol for a process that runs a Sass compiler, or *engine*: a line of JSON each way.
//! The worker for the built-in engines and `lib/engines/host.js` speak it.
//!
//! The process greets us with an empty line. We send a compile request, and it sends a [`Reply`]. If that reply is
//! a call to a user's importer, we send the importer's answer, and get another reply.

use std::io::{self, BufRead, Write};
use std::sync::mpsc::{Receiver, channel};
use std::thread;

use serde::{Deserialize, Serialize};

use super::{Ending, Finished, Interruption, Pipes, Protocol, SMALL_STACK_BYTES};
use crate::compile::{CallImporter, ImporterCall, Limit, Outcome, Request};

/// How far an engine has come with a compile.
#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub enum Step {
    /// It needs an importer's answer to go on.
    Call(ImporterCall),
    /// It has ended the compile, with CSS or with an error.
    Done(Box<Outcome>),
    /// It has run into a limit.
    Limit(Limit),
}

/// One line from an engine.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Reply {
    pub step: Step,
    /// Whether the process should be replaced once this compile is done.
    #[serde(default)]
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    pub is_spent: bool,
}

/// Our side of the protocol, for one kind of process.
pub struct JsonLines {
    /// Tells from the way in which such a process has ended whether it ran out of memory or stack.
    pub exceeded_limit: fn(&Ending) -> Option<Limit>,
}

impl Protocol for JsonLines {
    /// Waits for the empty line with which the process says that it is ready.
    fn await_greeting(&self, pipes: &mut Pipes) -> io::Result<()> {
        let mut line = String::new();
        pipes.output.read_line(&mut line)?;
        if line == "\n" {
            Ok(())
        } else {
            Err(io::ErrorKind::InvalidData.into())
        }
    }

    /// Runs one compile by writing lines to the process and reading its replies.
    fn compile(
        &self,
        pipes: &mut Pipes,
        request: &Request,
        call_importer: &mut CallImporter,
    ) -> Result<Finished, Interruption> {
        compile_over_lines(request, call_importer, |line| {
            write_text_line(&mut pipes.input, line)?;
            let mut reply = String::new();
            pipes.output.read_line(&mut reply)?;
            Ok(reply)
        })
    }

    /// Returns the memory or stack limit that has ended a process, if one has, by the rule for this kind of process.
    fn exceeded_limit(&self, ending: &Ending) -> Option<Limit> {
        (self.exceeded_limit)(ending)
    }
}

/// Runs one compile: sends the request, and then the answer to each importer call, until the engine is done.
/// `exchange` sends one line to the engine, and returns the line that it replies with.
pub fn compile_over_lines(
    request: &Request,
    call_importer: &mut CallImporter,
    mut exchange: impl FnMut(String) -> Result<String, Interruption>,
) -> Result<Finished, Interruption> {
    let mut next_line = serde_json::to_string(request)?;
    loop {
        let reply_line = exchange(next_line)?;
        let reply: Reply = serde_json::from_str(&reply_line)?;
        match reply.step {
            Step::Call(call) => {
                let answer = call_importer(call)?;
                next_line = serde_json::to_string(&answer)?;
            }
            Step::Done(outcome) => {
                return Ok(Finished {
                    outcome: *outcome,
                    // A spent process has leaked so much memory that it should be replaced.
                    is_spent: reply.is_spent,
                });
            }
            // The compile has passed a limit on its time, memory or stack.
            Step::Limit(limit) => return Err(Interruption::Error(limit.into())),
        }
    }
}

/// Writes `value` to `pipe` as one line of JSON.
pub fn write_line(pipe: impl Write, value: &impl Serialize) -> io::Result<()> {
    write_text_line(pipe, serde_json::to_string(value)?)
}

/// Writes `text` and a line break to `pipe`, and flushes it.
fn write_text_line(mut pipe: impl Write, mut text: String) -> io::Result<()> {
    text.push('\n');
    pipe.write_all(text.as_bytes())?;
    pipe.flush()
}

/// Starts the engine's side of the protocol: sends the greeting, and returns the lines of standard input.
///
/// A separate thread reads the lines, and calls `exit` as soon as the input closes. The input closes when the parent
/// Node process ends, so this process ends too, even if its compile is in an endless loop.
pub fn read_lines(exit: fn(i32) -> !) -> io::Result<Receiver<String>> {
    let (sender, receiver) = channel();
    let forward_lines_then_exit = move || {
        for line in io::stdin().lock().lines().map_while(Result::ok) {
            if sender.send(line).is_err() {
                break;
            }
        }
        exit(0)
    };
    thread::Builder::new()
        .stack_size(SMALL_STACK_BYTES)
        .spawn(forward_lines_then_exit)?;
    // The greeting is an empty line.
    let greeting = String::new();
    write_text_line(io::stdout().lock(), greeting)?;
    Ok(receiver)
}
