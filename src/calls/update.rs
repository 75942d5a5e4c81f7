//! The calls behind `--update`. `lib/update/` makes them, and runs the compiles that they ask for.
//!
//! Under a test runner such as Jest, several worker processes may rewrite one file. They keep in step through
//! the *journal*, a temporary record on disk of what each has written.

use std::collections::BTreeSet;
use std::io;
use std::path::PathBuf;

use crate::update::report::{Extent, UpdatePrinter};
use crate::update::workers::{self, JoinAnswer, JoinRequest, WriteRequest};
use crate::update::{self, Edit, Journal, LeftExpectation, TestRun, UpdateTrial};

table! {
    Calls();

    /// Starts the trial of an update, from the runs on the unchanged files.
    start_update(runs: Vec<TestRun>) -> UpdateTrial { UpdateTrial::start(&runs) }
    /// Gives the trial the results of the round that it has asked for.
    check_update(trial: UpdateTrial, runs: Vec<Option<TestRun>>) -> UpdateTrial {
        let mut trial = trial;
        trial.check(&runs);
        trial
    }
    /// Drops the edits at these positions, which the user has declined.
    skip_edits(trial: UpdateTrial, edits: BTreeSet<usize>) -> UpdateTrial {
        let mut trial = trial;
        trial.skip(&edits);
        trial
    }
    /// Writes the edits of one file. Returns the reason if it cannot.
    write_edits(edits: Vec<Edit>) -> Option<String> {
        update::write_edits(&edits).err().map(|error| error.to_string())
    }
    /// Makes a test file a member of the update under the runner whose main process is `runner`.
    join_update(runner: u32, request: JoinRequest) -> JoinAnswer {
        with_journal(runner, |journal| workers::join(journal, &request))?
    }
    /// Writes a member's edits of one file. Returns for each edit why it is not written, or `null`.
    write_as_member(runner: u32, request: WriteRequest) -> Vec<Option<String>> {
        with_journal(runner, |journal| workers::write_as_member(journal, &request))?
    }
    /// Returns how often the members of a runner's update have written a file.
    count_writes(runner: u32) -> usize {
        with_journal(runner, Journal::writes)?.len()
    }
    /// Returns the expectations that are left, at the lines that they have once `edits` are written.
    move_left_past(left: Vec<LeftExpectation>, edits: Vec<Edit>) -> Vec<LeftExpectation> {
        let mut left = left;
        for entry in &mut left {
            entry.move_past(&edits);
        }
        left
    }
    /// Returns all the lines of one edit, for a user who is asked to accept it.
    show_edit(edit: Edit, cwd: PathBuf, has_colour: bool) -> String {
        UpdatePrinter { cwd: &cwd, has_colour }.edit(&edit, Extent::Whole)
    }
    /// Returns the blocks of text that say what an update has written and what it has left.
    report_update(written: Vec<Edit>, left: Vec<LeftExpectation>, cwd: PathBuf, has_colour: bool) -> Vec<String> {
        UpdatePrinter { cwd: &cwd, has_colour }.blocks(&written, &left)
    }
}

/// The workers of a runner cannot share their journal, so no update is safe.
#[derive(Debug, thiserror::Error)]
#[error("SASS_TRUE_UPDATE needs a journal among the temporary files, and cannot use it: {0}.")]
struct JournalError(#[from] io::Error);

/// Opens the journal of the test runner whose main process has the id `runner_pid`, and calls `action` with it.
/// No other worker can use the journal until `action` returns.
fn with_journal<Answer>(
    runner_pid: u32,
    action: impl FnOnce(&Journal) -> io::Result<Answer>,
) -> Result<Answer, JournalError> {
    let journal = Journal::of_runner(runner_pid)?;
    Ok(action(&journal)?)
}
