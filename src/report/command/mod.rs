//! The command's reports.

mod github;
mod json;
mod junit;
mod markdown;
mod model;
mod pretty;
pub mod warnings;

use serde::Serialize;

use model::Reporter;
pub use model::{
    Disagreement, EngineTotals, FailureGroup, FileResult, Logged, Run, Summary, TestResult, Totals,
};

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Printed {
    /// One for each reporter.
    pub texts: Vec<String>,
    /// For stderr.
    pub warnings: String,
    pub passed: bool,
}

pub fn report(run: &Run, summary: &Summary) -> Printed {
    let write = |reporter: &Reporter| match reporter {
        Reporter::Pretty => pretty::write(run, summary),
        Reporter::Json => json::write(run, summary),
        Reporter::Junit => junit::write(run, summary),
        Reporter::Markdown => markdown::write(run, summary),
        Reporter::Github => github::write(run, summary),
    };
    Printed {
        texts: run.reporters.iter().map(write).collect(),
        warnings: warnings::write(
            run.fresh().map(|it| (&*it.engine, &it.messages[..])),
            run.compares_engines(),
        ),
        passed: summary.passed,
    }
}

/// Node learns that a pipe's reader is gone only when it writes.
#[cfg(forks)]
pub fn stdout_is_closed() -> bool {
    let mut stdout = libc::pollfd {
        fd: libc::STDOUT_FILENO,
        events: libc::POLLOUT,
        revents: 0,
    };
    // SAFETY: the pointer is to one `pollfd`.
    unsafe { libc::poll(&mut stdout, 1, 0) };
    stdout.revents & (libc::POLLERR | libc::POLLHUP) != 0
}

#[cfg(not(forks))]
pub fn stdout_is_closed() -> bool {
    false
}
