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

    /// Returns what the file said of single packages, and what it says now.
    pub fn packages(&self) -> BothVersions<&PackageManifest> {
        self.content.map(|settings| &settings.packages)
    }
}

/// A lock file. The content is `None` on a side that lacks the file.
pub struct LockFile {
    pub path: PathBuf,
    pub content: BothVersions<Option<Vec<u8>>>,
}

/// Reads the settings files in `folders`.
pub fn read_settings_files(history: &History, folders: &[&Path]) -> Vec<SettingsFile> {
    let mut files = Vec::new();
    for path in files_named(history, folders, &settings::NAMES) {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let content = history.on_both(|checkout| {
            let text = checkout.text(&path).unwrap_or_default();
            ManagerSettings::parse(&name, &text)
        });
        files.push(SettingsFile { path, content });
    }
    files
}

/// Reads the lock files in `folders`, as they were at the commit and as they are today.
///
/// If the commit has none there, a new one has nothing to be compared with, and is left out. We then look for the
/// lock file of Rush instead, a tool for monorepos that keeps it in a folder of its own.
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
/// A file that git ignores is left out, since it belongs to this machine and to neither side.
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
