//! Finds the files in which a repository tells package managers what to install, and reads
//! each as it was at the commit and as it is today.

use std::path::{Path, PathBuf};

use super::history::{BothVersions, History};
use super::lock_files;
use super::manifest::PackageManifest;
use super::settings::{self, ManagerSettings};
use crate::engines::resolve::Disk;

/// A `package.json`, or another file of a package manager's settings.
pub struct SettingsFile {
    pub path: PathBuf,
    pub content: BothVersions<ManagerSettings>,
}

impl SettingsFile {
    /// Returns the folder that holds the file.
    pub fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(&self.path)
    }

    /// Returns the file's entries on individual packages, such as its dependencies, at the commit and today.
    pub fn packages(&self) -> BothVersions<&PackageManifest> {
        self.content.map(|settings| &settings.packages)
    }
}

/// A lock file. The content is `None` on a side that lacks the file.
pub struct LockFile {
    pub path: PathBuf,
    pub content: BothVersions<Option<Vec<u8>>>,
}

/// Reads each `package.json` or other file of a package manager's settings in `folders`, at the commit and today.
pub fn read_settings_files(history: &History, folders: &[&Path]) -> Vec<SettingsFile> {
    let mut files = Vec::new();
    for path in files_named(history, folders, &settings::NAMES) {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let content = history.on_both(|checkout| {
            // A file that one of the two versions lacks is read as empty there.
            let text = checkout.text(&path).unwrap_or_default();
            ManagerSettings::parse(&name, &text)
        });
        files.push(SettingsFile { path, content });
    }
    files
}

/// Reads the lock files in `folders`, as they were at the commit and as they are today.
///
/// If the commit has no lock file in `folders`, today's are ignored, since there is nothing to compare them with.
/// The commit is then searched for a lock file of Rush, a monorepo tool that keeps it in a folder of its own.
pub fn read_lock_files(history: &History, folders: &[&Path]) -> Vec<LockFile> {
    let mut paths = files_named(history, folders, &lock_files::NAMES);
    let commit_has_lock_file = paths.iter().any(|path| history.old_checkout.is_file(path));
    if !commit_has_lock_file {
        let committed_files = history.old_checkout.files().paths();
        paths = committed_files
            .filter(|path| is_rush_lock_file(path))
            .cloned()
            .collect();
    }
    let read = |path: PathBuf| LockFile {
        content: history.contents(&path),
        path,
    };
    paths.into_iter().map(read).collect()
}

/// Returns whether a file is pnpm's lock file in a folder that holds no package, which is where Rush keeps it.
fn is_rush_lock_file(path: &Path) -> bool {
    path.ends_with("pnpm-lock.yaml") && !path.with_file_name("package.json").exists()
}

/// Returns the files in `folders` that have one of `names`, at the commit or today.
/// A file that only exists today is left out if git ignores it, since it is then no part of the project.
fn files_named(history: &History, folders: &[&Path], names: &[&str]) -> Vec<PathBuf> {
    let mut paths = Vec::new();
    for folder in folders {
        paths.extend(names.iter().map(|name| folder.join(name)));
    }
    let is_new = |path: &Path| {
        history.todays_checkout.is_file(path) && !history.old_checkout.tree.ignores(path)
    };
    paths.retain(|path| history.old_checkout.is_file(path) || is_new(path));
    paths
}
