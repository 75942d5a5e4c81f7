//! The limits on one compile, as every engine reports them.

use serde::{Deserialize, Serialize};

use super::outcome::{CompileError, ErrorKind};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub enum Limit {
    /// In milliseconds.
    Time(u64),
    /// In MiB, where we know it.
    Memory(Option<usize>),
    Stack,
}

impl Limit {
    pub const WORKER_MEMORY_MIB: usize = 512;
    /// Dart Sass collects garbage, so it needs more room for the same work.
    pub const DART_MEMORY_MIB: usize = 1024;
}

impl From<Limit> for CompileError {
    fn from(limit: Limit) -> Self {
        let message = match limit {
            Limit::Time(milliseconds) => format!(
                "Sass timed out: it ran past the time limit of {milliseconds} ms. Look for an endless loop, or raise `timeout`."
            ),
            Limit::Memory(size) => format!(
                "Sass ran out of memory{}. Look for a value or an output that grows without end.",
                size.map(|size| format!(" (the limit is {size} MiB)"))
                    .unwrap_or_default()
            ),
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
