//! What a running task sends to JavaScript.

use serde::Serialize;

use super::Json;
use crate::compile::ImporterCall;

/// One message from a running task. JavaScript answers a question under the question's `id`.
#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub enum Event {
    /// A question for one of the user's importers.
    Call { id: u32, call: ImporterCall },
    /// A message for a compiler that runs in the caller's own Node.
    Line {
        id: u32,
        #[cfg_attr(test, ts(type = "Request | ImporterAnswer"))]
        line: Json,
    },
    /// The task has ended with this result.
    Report {
        #[cfg_attr(test, ts(type = "unknown"))]
        report: Json,
    },
    /// The task could not be done, for this reason.
    Failure { failure: String },
}
