//! Searches a folder and its subfolders for Sass files.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::fs::DirEntry;
use std::path::{Path, PathBuf};

use super::paths::is_sass_file;

/// What a search of a folder has found.
#[derive(Debug, Default)]
pub struct Walk {
    /// The Sass files.
    pub files: BTreeSet<PathBuf>,
    /// Every folder that was searched, with Sass files or without.
    pub folders: BTreeSet<PathBuf>,
}

impl Walk {
    /// Finds the Sass files under `start`, which may also be a single file. It records each searched folder too.
    ///
    /// It enters each subfolder for which `should_enter` is true. It skips `node_modules`, hidden names, and whatever
    /// cannot be read. Links to folders are not followed, since they can form loops.
    pub fn of(start: &Path, mut should_enter: impl FnMut(&Path) -> bool) -> Self {
        let mut walk = Self::default();
        if start.is_file() {
            if is_sass_file(start) {
                walk.files.insert(start.to_owned());
            }
            return walk;
        }
        let mut folders_to_search = vec![start.to_owned()];
        while let Some(folder) = folders_to_search.pop() {
            for entry in readable_entries(&folder) {
                if !is_searched(&entry.file_name()) {
                    continue;
                }
                let path = entry.path();
                // `file_type` does not follow links, but `is_file` does. So a link to a Sass file is found.
                let is_folder = entry.file_type().is_ok_and(|kind| kind.is_dir());
                if is_folder && should_enter(&path) {
                    folders_to_search.push(path);
                } else if is_sass_file(&path) && path.is_file() {
                    walk.files.insert(path);
                }
            }
            walk.folders.insert(folder);
        }
        walk
    }
}

/// Returns the entries of `folder` that can be read. There are none if the folder itself cannot be.
fn readable_entries(folder: &Path) -> impl Iterator<Item = DirEntry> + use<> {
    let entries = folder.read_dir().into_iter().flatten();
    entries.filter_map(Result::ok)
}

/// Whether a search looks at a file or folder of this name. It passes over `node_modules` and hidden ones.
pub fn is_searched(name: &OsStr) -> bool {
    name != "node_modules" && !name.as_encoded_bytes().starts_with(b".")
}
