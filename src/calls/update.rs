//! The calls behind `--update`. `lib/update/` makes them, and runs the compiles that they ask for.

use std::collections::BTreeSet;
use std::path::PathBuf;

use crate::update::report::{Extent, UpdatePrinter};
use crate::update::{self, Edit, Left, TestRun, UpdateTrial};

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
    /// Writes the chosen edits of one file. Returns the reason if it cannot.
    write_edits(edits: Vec<Edit>, chosen: BTreeSet<usize>) -> Option<String> { update::write(&edits, &chosen).err() }
    /// Returns all the lines of one edit, for a user who is asked to accept it.
    show_edit(edit: Edit, cwd: PathBuf, has_colour: bool) -> String {
        UpdatePrinter { cwd: &cwd, has_colour }.edit(&edit, Extent::Whole)
    }
    /// Returns the blocks of text that say what an update has written and what it has left.
    report_update(written: Vec<Edit>, left: Vec<Left>, cwd: PathBuf, has_colour: bool) -> Vec<String> {
        UpdatePrinter { cwd: &cwd, has_colour }.blocks(&written, &left)
    }
}
