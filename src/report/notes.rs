//! What the user is told only once.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, Seek, Write};
use std::path::Path;
use std::sync::{Mutex, PoisonError};

/// Whether this Node has not been given `note` before. Each of a runner's sandboxes has its own JavaScript.
pub fn is_news(note: String) -> bool {
    static SAID: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    SAID.lock()
        .unwrap_or_else(PoisonError::into_inner)
        .insert(note)
}

/// Adds `milliseconds` to the sum of a `run`, whose processes share `file`. True for the one call that takes it
/// past a second. The file holds the latest run alone.
pub fn passes_a_second(file: &Path, run: u32, milliseconds: f64) -> io::Result<bool> {
    fs::create_dir_all(file.parent().unwrap_or(file))?;
    let mut file = File::options()
        .read(true)
        .write(true)
        .create(true)
        .truncate(false)
        .open(file)?;
    file.lock()?;
    let text = io::read_to_string(&file)?;
    let before: f64 = text
        .strip_prefix(&format!("{run} "))
        .and_then(|it| it.parse().ok())
        .unwrap_or_default();
    file.set_len(0)?;
    file.rewind()?;
    write!(file, "{run} {}", before + milliseconds)?;
    Ok(before <= 1000.0 && before + milliseconds > 1000.0)
}
