//! Counts how often each statement, branch, function and mixin of the code under test runs.
//!
//! The verdicts come from the real files. Only then is the suite compiled again from copies with
//! probes, so that coverage cannot change a verdict, a message or a position.

mod istanbul;
mod outline;
mod probes;
mod scope;
mod served;

use std::collections::BTreeMap;

use serde::Serialize;

pub use probes::Counting;
pub use scope::{Scope, untested};
pub use served::Subjects;

/// Istanbul's coverage map, and a sentence on each file that could not be measured.
#[derive(Debug, Default, Serialize)]
pub struct Coverage {
    files: BTreeMap<String, serde_json::Value>,
    problems: Vec<String>,
}
