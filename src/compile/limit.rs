//! Describes the limits of time, memory and stack on one Sass compile, and the error that users see when one is
//! passed.

use serde::{Deserialize, Serialize};

use super::outcome::{CompileError, ErrorKind};

/// A limit that a compile has run into.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub enum Limit {
    /// The time limit, in milliseconds.
    Time(u64),
    /// The memory limit, in MiB if we know it.
    Memory(Option<usize>),
    /// The depth of the stack.
    Stack,
}

impl Limit {
    /// How much memory a compile on a built-in engine may use.
    pub const WORKER_MEMORY_MIB: usize = 512;
    /// How much memory a compile on Dart Sass may use. It collects garbage, so it needs more room for the same work.
    pub const DART_MEMORY_MIB: usize = 1024;
}

impl From<Limit> for CompileError {
    /// Builds the error that users see when a compile passes `limit`, with advice on what to look for.
    fn from(limit: Limit) -> Self {
        let message = match limit {
            Limit::Time(milliseconds) => format!(
                "Sass timed out: it ran past the time limit of {milliseconds} ms. Look for an endless loop, or raise `timeout`."
            ),
            Limit::Memory(mebibytes) => {
                let limit_note = match mebibytes {
                    Some(mebibytes) => format!(" (the limit is {mebibytes} MiB)"),
                    None => String::new(),
                };
                format!(
                    "Sass ran out of memory{limit_note}. Look for a value or an output that grows without end."
                )
            }
            Limit::Stack => "Sass recursion or nesting is too deep: it passed the stack limit. \
                Look for a function or mixin that calls itself without end."
                .to_owned(),
        };
        Self::new(ErrorKind::Limit, message)
    }
}

impl From<Limit> for Box<CompileError> {
    fn from(limit: Limit) -> Self {
        Self::new(limit.into())
    }
}
