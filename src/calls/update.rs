//! The calls behind `--update`.

use std::collections::BTreeSet;
use std::path::PathBuf;

use crate::update::{self, Edit, Left, TestRun, Trial};

table! {
    Calls();

    start_update(runs: Vec<Option<TestRun>>) -> Trial { Trial::start(&runs) }
    check_update(trial: Trial, runs: Vec<Option<TestRun>>) -> Trial { trial.check(&runs) }
    skip_edits(trial: Trial, edits: BTreeSet<usize>) -> Trial { trial.skip(&edits) }
    /// Gives why it has not.
    write_edits(edits: Vec<Edit>, chosen: BTreeSet<usize>) -> Option<String> { update::write(&edits, &chosen).err() }
    show_edit(edit: Edit, cwd: PathBuf, colour: bool) -> String { update::report::edit(&edit, &cwd, true, colour) }
    report_update(written: Vec<Edit>, left: Vec<Left>, cwd: PathBuf, colour: bool) -> Vec<String> {
        update::report::blocks(&written, &left, &cwd, colour)
    }
}
