//! The command's reports, for all of its modes.
//!
//! A mode (tests, `--mutate`, `--diff`) describes its results by implementing [`Summary`], which knows
//! no output format. A [`Reporter`] writes one format from any summary, and knows no mode. So a new mode
//! is one more implementation of [`Summary`], and a new reporter is one more file in `reporters/`.

mod deprecations;
mod document;
mod reporters;
mod summary;
mod test_run;
pub mod warnings;

pub use deprecations::DeprecatedUse;
pub use document::{Block, CommentShare, Document, Style, Topic};
pub use reporters::{Printed, ReportError, ReportSettings, Reporter, write_reports};
pub use summary::{Annotation, Level, Summary, indented_json};
pub use test_run::{
    CommandRun, Disagreement, EngineTotals, FailureGroup, FailureMessage, FileResult, RunVerdict,
    TestResult, Totals, report_tests,
};
pub use warnings::Logged;

/// Returns whether stdout is a pipe whose reader has gone. Node itself learns that only when it writes.
#[cfg(forks)]
pub fn stdout_is_closed() -> bool {
    let mut stdout = libc::pollfd {
        fd: libc::STDOUT_FILENO,
        events: libc::POLLOUT,
        revents: 0,
    };
    let descriptor_count = 1;
    let timeout_milliseconds = 0;
    // SAFETY: the pointer is to one `pollfd`.
    unsafe { libc::poll(&mut stdout, descriptor_count, timeout_milliseconds) };
    // `poll` reports a pipe without a reader as an error or as a hang-up, depending on the system.
    stdout.revents & (libc::POLLERR | libc::POLLHUP) != 0
}

/// Returns `false`, since a platform without `poll` cannot tell whether stdout's reader has gone.
#[cfg(not(forks))]
pub fn stdout_is_closed() -> bool {
    false
}
