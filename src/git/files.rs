//! A list of files that git stores, by the paths that a checkout gives them.

use std::collections::BTreeMap;
use std::ops::Bound;
use std::path::{Path, PathBuf};

/// Where git stores the content of one file.
#[derive(Debug)]
pub struct Blob {
    /// The index of its repository in the [`super::Tree`]: the project's own, or that of a submodule.
    pub(super) repository: usize,
    pub(super) id: String,
    /// Whether the file is a symbolic link. The content is then the link's target.
    pub(super) is_link: bool,
}

/// Files that git stores, by the absolute paths that they would have in the working tree.
#[derive(Default)]
pub struct Files {
    blobs: BTreeMap<PathBuf, Blob>,
}

impl Files {
    /// Adds a file.
    pub(super) fn insert(&mut self, path: PathBuf, blob: Blob) {
        self.blobs.insert(path, blob);
    }

    /// Returns where the file at `path` is stored, if the list has it.
    pub(super) fn get(&self, path: &Path) -> Option<&Blob> {
        self.blobs.get(path)
    }

    /// Returns each file with the blob that stores it.
    pub(super) fn iter(&self) -> impl Iterator<Item = (&PathBuf, &Blob)> {
        self.blobs.iter()
    }

    /// Returns whether the list has a file at `path`.
    pub fn contains(&self, path: &Path) -> bool {
        self.blobs.contains_key(path)
    }

    /// Returns whether the list has no files.
    pub fn is_empty(&self) -> bool {
        self.blobs.is_empty()
    }

    /// Returns the paths of all files, in order.
    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.blobs.keys()
    }

    /// Returns the paths of the files in a folder, at any depth.
    pub fn inside<'a>(&'a self, folder: &'a Path) -> impl Iterator<Item = &'a PathBuf> {
        // Paths sort by their components, so a folder's files come directly after the folder's own path.
        let after_folder = (Bound::Excluded(folder), Bound::Unbounded);
        self.blobs
            .range::<Path, _>(after_folder)
            .map(|(path, _blob)| path)
            .take_while(move |path| path.starts_with(folder))
    }

    /// Returns whether `path` is a folder that holds any of the files. Git stores no empty folders.
    pub(super) fn has_folder(&self, path: &Path) -> bool {
        self.inside(path).next().is_some()
    }
}
