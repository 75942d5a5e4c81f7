//! The search of a folder.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

#[derive(Debug, Default)]
pub struct Walk {
    pub files: BTreeSet<PathBuf>,
    pub folders: BTreeSet<PathBuf>,
}

impl Walk {
    /// The Sass files under `start`, outside `node_modules` and hidden folders. Links to folders are not
    /// followed, since they can form loops.
    pub fn of(start: &Path, mut enters: impl FnMut(&Path) -> bool) -> Self {
        let mut walk = Self::default();
        if start.is_file() {
            walk.files
                .extend(is_sass_file(start).then(|| start.to_owned()));
            return walk;
        }
        let mut pending = vec![start.to_owned()];
        while let Some(folder) = pending.pop() {
            for entry in folder.read_dir().into_iter().flatten().flatten() {
                let (name, path) = (entry.file_name(), entry.path());
                if !is_searched(&name) {
                    continue;
                }
                if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                    pending.extend(enters(&path).then_some(path));
                } else if is_sass_file(&path) && path.is_file() {
                    walk.files.insert(path);
                }
            }
            walk.folders.insert(folder);
        }
        walk
    }
}

pub fn is_searched(name: &OsStr) -> bool {
    name != "node_modules" && !name.as_encoded_bytes().starts_with(b".")
}

pub fn is_sass_file(path: &Path) -> bool {
    path.extension()
        .is_some_and(|extension| extension == "scss" || extension == "sass")
}
