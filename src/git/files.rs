//! A list of the files that git stores, by the absolute paths that they would have if they were checked out. A blob
//! is git's name for the stored content of one file.

use std::collections::{BTreeMap, HashMap};
use std::ops::Bound;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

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
    /// Each file and each folder around one, by its path in lower case. It is made when it is first needed.
    paths_by_lower_case: OnceLock<HashMap<String, PathBuf>>,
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

    /// Returns git's own spelling of the file or folder whose path differs from `path` at most in letter case.
    pub(super) fn find_ignoring_case(&self, path: &Path) -> Option<&Path> {
        // The index is built on first use.
        let paths = self
            .paths_by_lower_case
            .get_or_init(|| self.index_by_lower_case());
        paths.get(&lower_case(path)).map(PathBuf::as_path)
    }

    /// Builds a map from a path in lower case to its real spelling, for each file and for each folder above one.
    fn index_by_lower_case(&self) -> HashMap<String, PathBuf> {
        let mut index = HashMap::new();
        for file in self.paths() {
            for path in file.ancestors() {
                let was_known = index.insert(lower_case(path), path.to_owned()).is_some();
                // An earlier file has already added this folder, and so all the folders above it too.
                if was_known {
                    break;
                }
            }
        }
        index
    }
}

/// Returns a path as text in lower case.
fn lower_case(path: &Path) -> String {
    path.to_string_lossy().to_lowercase()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn files_and_folders_are_found_in_any_letter_case() {
        let mut files = Files::default();
        for path in [
            "/app/Theme/_Ink.scss",
            "/app/theme/_gap.scss",
            "/app/Été/a.scss",
        ] {
            let blob = Blob {
                repository: 0,
                id: String::new(),
                is_link: false,
            };
            files.insert(PathBuf::from(path), blob);
        }
        let find = |path: &str| files.find_ignoring_case(Path::new(path));
        assert_eq!(
            find("/app/theme/_INK.scss"),
            Some(Path::new("/app/Theme/_Ink.scss"))
        );
        assert_eq!(
            find("/app/Theme/_gap.scss"),
            Some(Path::new("/app/theme/_gap.scss"))
        );
        assert_eq!(find("/app/éTÉ"), Some(Path::new("/app/Été")));
        assert_eq!(find("/app/theme/_other.scss"), None);
    }
}
