//! The old files that `--against name@version` compares with. They are today's files on disk, except that the
//! package `name` is *replaced* with a published release, which has been downloaded to a folder of its own.
//!
//! The release keeps the paths that the package has today. So the project's load paths, aliases and
//! relative URLs lead into it with no change, whether the package is a dependency or the project itself.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use serde_json::Value;

use super::unsure::InstalledPackage;
use crate::engines::fetch::FetchedRelease;
use crate::engines::resolve::{Disk, ReadError, Today};

/// Today's files, except that each folder whose `package.json` has the release's name holds the release.
pub struct PublishedDisk {
    release: FetchedRelease,
    /// For each folder asked about so far, whether the release stands in for it.
    replaced_folders: Mutex<HashMap<PathBuf, bool>>,
}

impl PublishedDisk {
    /// Returns today's files with `release` laid over them.
    pub fn new(release: FetchedRelease) -> Self {
        Self {
            release,
            replaced_folders: Mutex::default(),
        }
    }

    /// Maps a path inside the replaced package to the same path inside the downloaded release. For example,
    /// `node_modules/kit/_a.scss` gives `<release>/_a.scss`. Returns `None` if today's file at `path` is to be used.
    fn path_in_release(&self, path: &Path) -> Option<PathBuf> {
        // If copies of the package are nested, the outermost one decides.
        let replaced_folder = path
            .ancestors()
            .filter(|folder| self.is_replaced(folder))
            .last()?;
        let path_in_package = path.strip_prefix(replaced_folder).ok()?;
        let in_release = self.release.folder.join(path_in_package);
        // The path may lead into a dependency that was not downloaded with the release, such as a peer dependency.
        // Today's copy of that dependency is used.
        let lacks_dependency = path_in_package.starts_with("node_modules")
            && InstalledPackage::holding(&in_release)
                .is_none_or(|package| !package.folder.is_dir());
        if lacks_dependency {
            return None;
        }
        Some(in_release)
    }

    /// Returns whether the `package.json` in `folder` has the name of the replaced package. The answer is cached.
    fn is_replaced(&self, folder: &Path) -> bool {
        let mut known = self
            .replaced_folders
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        if let Some(&is_replaced) = known.get(folder) {
            return is_replaced;
        }
        let is_replaced = manifest_of(folder)["name"] == self.release.name.as_str();
        known.insert(folder.to_owned(), is_replaced);
        is_replaced
    }

    /// Returns a sentence on each dependency that a compile has loaded in another version than the release's own.
    ///
    /// For example, the release comes with `grid@1`, but a load path leads Sass to today's `grid@2`.
    /// `used_files` are the files that the compile has used.
    pub fn borrowed_dependencies(&self, used_files: &[PathBuf]) -> BTreeSet<String> {
        let mut sentences = BTreeSet::new();
        let todays_files = used_files
            .iter()
            .filter(|file| self.path_in_release(file).is_none());
        for package in todays_files.filter_map(|file| InstalledPackage::holding(file)) {
            let folder_in_release = self.release.folder.join("node_modules").join(&package.name);
            let manifest_in_release = manifest_of(&folder_in_release);
            if let Some(version) = manifest_in_release["version"].as_str()
                && manifest_of(&package.folder)["version"] != version
            {
                sentences.insert(format!(
                    "The release depends on {}@{version}, but the installed version has been loaded.",
                    package.name
                ));
            }
        }
        sentences
    }

    /// Returns whether any of these files is one that the release provides.
    pub fn provides_any(&self, files: &[PathBuf]) -> bool {
        files
            .iter()
            .any(|file| self.path_in_release(file).is_some())
    }

    /// Returns the path on the real disk that stands for `path`.
    fn locate(&self, path: &Path) -> PathBuf {
        self.path_in_release(path)
            .unwrap_or_else(|| path.to_owned())
    }
}

/// Returns the `package.json` in a folder, or `null` if it has none that can be read.
fn manifest_of(folder: &Path) -> Value {
    let text = Today.read(&folder.join("package.json")).unwrap_or_default();
    serde_json::from_str(&text).unwrap_or_default()
}

impl Disk for PublishedDisk {
    fn is_file(&self, path: &Path) -> bool {
        self.locate(path).is_file()
    }

    fn is_dir(&self, path: &Path) -> bool {
        self.locate(path).is_dir()
    }

    fn read(&self, path: &Path) -> Result<String, ReadError> {
        Today.read(&self.locate(path))
    }
}
