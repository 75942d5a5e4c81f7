//! Keeps the records by which a note to the user is printed only once: which notes a process has printed, and
//! how long a test run has spent in a slow compiler.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, Seek, Write};
use std::path::Path;
use std::sync::{Mutex, PoisonError};

/// One second, in milliseconds.
const SECOND: f64 = 1000.0;

/// Records `note`, and returns whether this is the first time that this process has seen it.
///
/// JavaScript cannot keep that record itself, since a runner loads our modules anew for each test file.
pub fn record_note(note: String) -> bool {
    static SEEN_NOTES: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    let mut seen_notes = SEEN_NOTES.lock().unwrap_or_else(PoisonError::into_inner);
    seen_notes.insert(note)
}

/// Adds `milliseconds` to the total time of the test run `run_id`, and returns whether this call has taken the
/// total past one second. That is so for at most one call of a run.
///
/// A run has several processes, so the total is kept in the file at `path`, as in `1234 870.5`. The file
/// holds only the latest run.
pub fn add_time_and_check_first_second(
    path: &Path,
    run_id: u32,
    milliseconds: f64,
) -> io::Result<bool> {
    if let Some(folder) = path.parent() {
        fs::create_dir_all(folder)?;
    }
    let mut file = File::options()
        .read(true)
        .write(true)
        .create(true)
        .truncate(false)
        .open(path)?;
    file.lock()?;

    let record = io::read_to_string(&file)?;
    let old_total: f64 = match record.strip_prefix(&format!("{run_id} ")) {
        Some(total) => total.parse().unwrap_or(0.0),
        // The file is new, or holds the total of an earlier run.
        None => 0.0,
    };
    let new_total = old_total + milliseconds;

    file.set_len(0)?;
    file.rewind()?;
    write!(file, "{run_id} {new_total}")?;
    let was_past_a_second = old_total > SECOND;
    let is_past_a_second = new_total > SECOND;
    Ok(is_past_a_second && !was_past_a_second)
}
