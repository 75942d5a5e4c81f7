//! Our own protocol: a line of JSON each way. The worker and `lib/engines/host.js` speak it.
//!
//! The process starts with an empty line. It then answers a request, and each importer's answer,
//! with a [`Reply`].

use std::io::{self, BufRead, Write};
use std::sync::mpsc::{Receiver, channel};
use std::thread;

use serde::{Deserialize, Serialize};

use super::{Broken, Ending, Finished, Pipes, Protocol};
use crate::compile::{CallImporter, ImporterCall, Limit, Outcome, Request};

#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub enum Step {
    Call(ImporterCall),
    Done(Box<Outcome>),
    Limit(Limit),
}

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

/// Holds the way to tell a blown limit from how the process ended.
pub struct Lines(pub fn(&Ending) -> Option<Limit>);

impl Protocol for Lines {
    fn await_greeting(&self, pipes: &mut Pipes) -> io::Result<()> {
        let mut line = String::new();
        pipes.output.read_line(&mut line)?;
        if line == "\n" {
            Ok(())
        } else {
            Err(io::ErrorKind::InvalidData.into())
        }
    }

    fn compile(
        &self,
        pipes: &mut Pipes,
        request: &Request,
        call: &mut CallImporter,
    ) -> Result<Finished, Broken> {
        converse_in_steps(request, call, |line| {
            write_text(&mut pipes.input, line)?;
            let mut reply = String::new();
            pipes.output.read_line(&mut reply)?;
            Ok(reply)
        })
    }

    fn blown_limit(&self, ending: &Ending) -> Option<Limit> {
        self.0(ending)
    }
}

/// One compile, over anything that can `exchange` a line for a line.
pub fn converse_in_steps(
    request: &Request,
    call: &mut CallImporter,
    mut exchange: impl FnMut(String) -> Result<String, Broken>,
) -> Result<Finished, Broken> {
    let mut line = serde_json::to_string(request);
    loop {
        let reply = exchange(line.map_err(io::Error::from)?)?;
        let Reply { step, is_spent } = serde_json::from_str(&reply).map_err(io::Error::from)?;
        match step {
            Step::Call(question) => line = serde_json::to_string(&call(question)?),
            Step::Done(outcome) => {
                return Ok(Finished {
                    outcome: *outcome,
                    is_spent,
                });
            }
            Step::Limit(limit) => return Err(Broken::Error(limit.into())),
        }
    }
}

pub fn write_line(pipe: impl Write, value: &impl Serialize) -> io::Result<()> {
    write_text(pipe, serde_json::to_string(value)?)
}

fn write_text(mut pipe: impl Write, line: String) -> io::Result<()> {
    pipe.write_all((line + "\n").as_bytes())?;
    pipe.flush()
}

/// The child's side. A thread of its own reads the input, so that `exit` is called as soon as that
/// closes, even in the middle of an endless loop.
pub fn read_lines(exit: fn(i32) -> !) -> io::Result<Receiver<String>> {
    let (send, lines) = channel();
    thread::Builder::new().stack_size(1 << 17).spawn(move || {
        let _ = io::stdin()
            .lock()
            .lines()
            .map_while(Result::ok)
            .try_for_each(|line| send.send(line));
        exit(0)
    })?;
    write_text(io::stdout().lock(), String::new())?;
    Ok(lines)
}
