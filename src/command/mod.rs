//! The command's reports.

mod json;
mod junit;
mod pretty;
mod summary;

use serde::{Deserialize, Serialize};

pub use summary::Run;
use summary::Summary;

#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Reporter {
    Pretty,
    Json,
    Junit,
}

#[derive(Serialize)]
pub struct Printed {
    text: String,
    passed: bool,
}

pub fn report(run: &Run) -> Printed {
    let summary = Summary::of(run);
    let text = match run.reporter {
        Reporter::Pretty => pretty::write(run, &summary),
        Reporter::Json => json::write(run, &summary),
        Reporter::Junit => junit::write(run),
    };
    Printed { text, passed: summary.passed }
}

/// Node learns that a pipe's reader is gone only when it writes.
#[cfg(forks)]
pub fn stdout_is_closed() -> bool {
    let mut stdout = libc::pollfd { fd: libc::STDOUT_FILENO, events: libc::POLLOUT, revents: 0 };
    // SAFETY: the pointer is to one `pollfd`.
    unsafe { libc::poll(&mut stdout, 1, 0) };
    stdout.revents & (libc::POLLERR | libc::POLLHUP) != 0
}

#[cfg(not(forks))]
pub fn stdout_is_closed() -> bool {
    false
}
