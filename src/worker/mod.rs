//! Runs the built-in engines in a process of their own, where a stack overflow, a hang or a memory
//! blow-up costs one compile and not the test runner.
//!
//! The two sides exchange lines of JSON over the worker's standard input and output.

mod client;
mod fork;
mod limits;
mod serve;

use serde::{Deserialize, Serialize};

pub use client::{Session, warm_up};
pub use limits::Capped;
pub use serve::serve;

use crate::compile::{ImporterCall, Outcome};

/// What the worker says after a request or an answer.
#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Step {
    Call(ImporterCall),
    Done(Outcome),
}

/// A step on the wire.
#[derive(Serialize, Deserialize)]
struct Reply {
    step: Step,
    /// Whether the worker should be replaced once this compile is done.
    is_spent: bool,
}

fn write_line(mut pipe: impl std::io::Write, value: &impl Serialize) -> std::io::Result<()> {
    let mut line = serde_json::to_vec(value)?;
    line.push(b'\n');
    pipe.write_all(&line)?;
    pipe.flush()
}
