//! A virtual checkout: it answers questions about files as if a commit were checked out, without writing anything.
//!
//! The repository's own files come from git. Installed packages such as `node_modules`, and all that lies outside the
//! repository, come from today's disk, since git does not have them.
//!
//! A comparison with the commit must be able to say when its result is uncertain. So the checkout records each file
//! that it reads from today's disk, and each "gap": something that git could not provide, such as a submodule that
//! was never fetched.

use std::collections::{BTreeSet, HashMap};
use std::ffi::OsString;
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::files::Files;
use super::{Commit, GitError, Tree};
use crate::engines::resolve::{Disk, ReadCause, ReadError, read_source, source_of};
use crate::patterns::normalize;

/// The folders in which package managers put what they install.
const INSTALL_FOLDERS: [&str; 4] = ["node_modules", ".yarn", "bower_components", "jspm_packages"];
/// How many symbolic links one path may lead through, which is as many as Linux follows.
const MAX_LINKS_FOLLOWED: usize = 40;
/// How the small file starts that Git LFS commits in place of the real one.
const LFS_POINTER_START: &[u8] = b"version https://git-lfs.github.com/spec/";

/// Returns whether a path lies in a folder that a package manager fills, such as `node_modules`.
pub fn is_installed(path: &Path) -> bool {
    path.iter()
        .any(|name| INSTALL_FOLDERS.iter().any(|folder| name == *folder))
}

/// What a path leads to. Each variant holds the real path, with all links followed.
#[derive(Clone)]
enum PathTarget {
    FileInGit(PathBuf),
    FileOnDisk(PathBuf),
    Folder(PathBuf),
    Nothing,
}

/// The answers of a checkout that have not come from git.
#[derive(Default)]
pub struct Unproved {
    /// The real paths of the files that were read from today's disk.
    pub read_today: BTreeSet<PathBuf>,
    /// A sentence on each answer that git could not give.
    pub gaps: BTreeSet<String>,
}

/// The files of a whole checkout, at a commit or today, beside the packages that are installed today.
pub struct Checkout {
    /// The top folder of the working tree.
    pub top: PathBuf,
    /// The list of the commit's files, through which they are read from git.
    pub tree: Arc<Tree>,
    /// Whether it shows the commit's files. If not, it shows today's.
    shows_commit: bool,
    /// What each path that has been looked up leads to.
    resolved_paths: Mutex<HashMap<PathBuf, PathTarget>>,
    /// The notes on the answers that have not come from git.
    unproved: Mutex<Unproved>,
    /// The error of the last stylesheet that git has, and that could not be read as text.
    unreadable_stylesheet: Mutex<Option<ReadError>>,
}

impl Checkout {
    /// Returns a checkout that shows the repository's files as they were at `commit`.
    ///
    /// It only asks git for the list of those files, and fails if git cannot give it. Their content is read on demand.
    pub fn past(commit: &Commit) -> Result<Self, GitError> {
        let files_of_commit = Tree::of(commit)?;
        Ok(Self {
            top: commit.top.clone(),
            tree: files_of_commit,
            shows_commit: true,
            // The cache of paths and the notes start empty, and fill as files are looked up.
            resolved_paths: Mutex::default(),
            unproved: Mutex::default(),
            unreadable_stylesheet: Mutex::default(),
        })
    }

    /// Returns a checkout that shows today's files in the repository of `commit`. They come from the disk, except for
    /// those that a sparse checkout leaves off it, which come from git.
    pub fn present(commit: &Commit) -> Result<Self, GitError> {
        Ok(Self {
            shows_commit: false,
            ..Self::past(commit)?
        })
    }

    /// Returns the files that this checkout reads from git: all files of the commit, or, when it shows today's files,
    /// only those that a sparse checkout leaves off the disk.
    pub fn files(&self) -> &Files {
        if self.shows_commit {
            &self.tree.files
        } else {
            &self.tree.left_out
        }
    }

    /// Returns each path that has been looked up, whether or not it exists, and each folder on the way to one.
    pub fn paths_asked(&self) -> BTreeSet<PathBuf> {
        lock(&self.resolved_paths).keys().cloned().collect()
    }

    /// Returns the record of the gaps and of the files that were read from today's disk, and clears it.
    pub fn take_unproved(&self) -> Unproved {
        std::mem::take(&mut *lock(&self.unproved))
    }

    /// Returns and clears the error of the last stylesheet that git has, but that could not be read as text.
    pub fn take_unreadable_stylesheet(&self) -> Option<ReadError> {
        lock(&self.unreadable_stylesheet).take()
    }

    /// Returns a file's content, or `None` if there is no such file.
    /// Carriage returns are dropped, since git may convert line endings.
    pub fn content(&self, path: &Path) -> Option<Vec<u8>> {
        let mut content = match self.look_up(path) {
            PathTarget::FileInGit(file) => self.read_from_git(&file).ok()?,
            PathTarget::FileOnDisk(file) => {
                self.record_read_from_disk(&file);
                std::fs::read(file).ok()?
            }
            PathTarget::Folder(_) | PathTarget::Nothing => return None,
        };
        content.retain(|&byte| byte != b'\r');
        Some(content)
    }

    /// Returns a file's [`Self::content`] as text.
    pub fn text(&self, path: &Path) -> Option<String> {
        let content = self.content(path)?;
        Some(String::from_utf8_lossy(&content).into_owned())
    }

    /// Returns the names of the files and folders that lie directly in a folder, except `.git`.
    pub fn names_in(&self, path: &Path) -> BTreeSet<OsString> {
        let mut names = BTreeSet::new();
        let PathTarget::Folder(folder) = self.look_up(path) else {
            return names;
        };
        // Git lists only files, at any depth. For the folder `/a`, the file `/a/b/c.scss` gives the name `b`.
        let folder_depth = folder.iter().count();
        for file in self.files().inside(&folder) {
            if let Some(name) = file.iter().nth(folder_depth) {
                names.insert(name.to_owned());
            }
        }
        // Add what comes from today's disk, such as installed packages.
        let Ok(disk_entries) = folder.read_dir() else {
            return names;
        };
        for entry in disk_entries.flatten() {
            if entry.file_name() != ".git" && !self.comes_only_from_git(&entry.path()) {
                names.insert(entry.file_name());
            }
        }
        names
    }

    /// Reads the content of `file` from git. A failure is also recorded as a gap.
    fn read_from_git(&self, file: &Path) -> Result<Vec<u8>, GitError> {
        match self.tree.read(self.files(), file) {
            // `content` is `None` only for a file that git does not list, and callers ask only for listed files.
            Ok(content) => Ok(content.unwrap_or_default()),
            Err(error) => {
                self.record_gap(&error);
                Err(error)
            }
        }
    }

    /// Reads the text of a stylesheet from git.
    ///
    /// `path` is the path that the compile has asked for, and is used in errors. `real_file` is the same file with
    /// symbolic links followed, and is the one that is read.
    fn read_stylesheet_from_git(&self, path: &Path, real_file: &Path) -> Result<String, ReadError> {
        let to_read_error = |error: GitError| {
            // The reason goes into a longer sentence, which has its own full stop.
            let reason = error.to_string().trim_end_matches('.').to_owned();
            ReadError::new(path, ReadCause::Other(reason))
        };
        let content = self.read_from_git(real_file).map_err(to_read_error)?;

        // Unless Git LFS is installed, git gives a short pointer in place of a file that LFS stores.
        if content.starts_with(LFS_POINTER_START) {
            let error = GitError::LfsPointer {
                file: self.tree.name_of(real_file),
            };
            self.record_gap(&error);
            return Err(to_read_error(error));
        }
        source_of(path, content)
    }

    /// Records that git could not provide something, with `error` as the reason.
    fn record_gap(&self, error: &GitError) {
        lock(&self.unproved).gaps.insert(error.to_string());
    }

    /// Records that `file` is read from today's disk, so that it may differ from what it was at the commit.
    fn record_read_from_disk(&self, file: &Path) {
        lock(&self.unproved).read_today.insert(file.to_owned());
    }

    /// Returns whether `path` must be looked up in git alone, and never on today's disk.
    ///
    /// That holds when we show a commit, for the repository's own files: `src/_new.scss` must not be found if the
    /// commit lacks it. Installed packages, and all outside the repository, do come from the disk.
    fn comes_only_from_git(&self, path: &Path) -> bool {
        let Ok(path_in_repository) = path.strip_prefix(&self.top) else {
            return false;
        };
        self.shows_commit && path != self.top && !is_installed(path_in_repository)
    }

    /// Returns whether `path` leads to a file in git, a file on the disk, a folder or nothing, following symbolic links.
    fn look_up(&self, path: &Path) -> PathTarget {
        let links_followed = 0;
        self.resolve(path, links_followed)
    }

    /// Returns what `path` leads to, and caches that. `links_followed` counts the symbolic links that have led here.
    ///
    /// Any component may be a link between a package and the repository, so the parent is resolved first, by recursion.
    fn resolve(&self, path: &Path, links_followed: usize) -> PathTarget {
        if let Some(cached) = lock(&self.resolved_paths).get(path) {
            return cached.clone();
        }
        let Some(parent) = path.parent() else {
            // This is the root of the file system.
            return PathTarget::Folder(path.to_owned());
        };
        let target = match self.resolve(parent, links_followed) {
            PathTarget::Folder(real_parent) => match path.components().next_back() {
                Some(Component::Normal(name)) => {
                    self.resolve_last_component(real_parent.join(name), links_followed)
                }
                // The path ends in `..`.
                _ => PathTarget::Folder(normalize(&real_parent.join(".."))),
            },
            // Nothing can lie inside a file, or inside a folder that does not exist.
            _ => PathTarget::Nothing,
        };
        lock(&self.resolved_paths).insert(path.to_owned(), target.clone());
        target
    }

    /// Returns what `path` leads to. Its parent folder must already be free of symbolic links.
    ///
    /// It tries git first, then git with the name in another case, and last today's disk.
    fn resolve_last_component(&self, path: PathBuf, links_followed: usize) -> PathTarget {
        // Record a gap if the path lies in a submodule that git cannot give us.
        if self.shows_commit
            && let Some(gap) = self.tree.gap_at(&path)
        {
            self.record_gap(&gap);
        }
        if let Some(target) = self.resolve_in_git(&path, links_followed) {
            return target;
        }
        // On a disk that ignores case, a real checkout would also find `_button.scss` under the name `_Button.scss`.
        if self.tree.disk_ignores_case()
            && let Some(respelled) = self.files().find_ignoring_case(&path)
            && let Some(target) = self.resolve_in_git(respelled, links_followed)
        {
            return target;
        }
        if !self.comes_only_from_git(&path) {
            return self.resolve_on_disk(path, links_followed);
        }
        // The commit does not have the path. But if a separate repository is nested there, it may have existed at the
        // time, so we record a gap.
        if self.tree.is_other_repository(&path) {
            let folder = self.tree.name_of(&path);
            self.record_gap(&GitError::OtherRepository { folder });
        }
        PathTarget::Nothing
    }

    /// Returns what `path` leads to if git has a file, a symbolic link or a folder there, and `None` otherwise.
    fn resolve_in_git(&self, path: &Path, links_followed: usize) -> Option<PathTarget> {
        let Some(blob) = self.files().get(path) else {
            if self.files().has_folder(path) {
                return Some(PathTarget::Folder(path.to_owned()));
            }
            return None;
        };
        if !blob.is_link {
            return Some(PathTarget::FileInGit(path.to_owned()));
        }
        // Git stores a link as a file whose content is the destination.
        let Ok(link_content) = self.read_from_git(path) else {
            // `read_from_git` has recorded the failure as a gap.
            return Some(PathTarget::Nothing);
        };
        let destination = String::from_utf8_lossy(&link_content);
        Some(self.follow_link(path, Path::new(&*destination), links_followed))
    }

    /// Returns what a path on today's disk leads to. A link there may lead back into git.
    fn resolve_on_disk(&self, path: PathBuf, links_followed: usize) -> PathTarget {
        if let Ok(destination) = path.read_link() {
            self.follow_link(&path, dunce::simplified(&destination), links_followed)
        } else if path.is_dir() {
            PathTarget::Folder(path)
        } else if path.is_file() {
            PathTarget::FileOnDisk(path)
        } else {
            PathTarget::Nothing
        }
    }

    /// Returns what the symbolic link at `link` leads to. Its `destination` is relative to the link's folder, or
    /// absolute. After too many links, as in a circle of them, the result is `Nothing`.
    fn follow_link(&self, link: &Path, destination: &Path, links_followed: usize) -> PathTarget {
        match link.parent() {
            Some(folder) if links_followed < MAX_LINKS_FOLLOWED => {
                self.resolve(&folder.join(destination), links_followed + 1)
            }
            _ => PathTarget::Nothing,
        }
    }
}

impl Disk for Checkout {
    fn is_file(&self, path: &Path) -> bool {
        matches!(
            self.look_up(path),
            PathTarget::FileInGit(_) | PathTarget::FileOnDisk(_)
        )
    }

    fn is_dir(&self, path: &Path) -> bool {
        matches!(self.look_up(path), PathTarget::Folder(_))
    }

    /// Reads a Sass file from git or from today's disk, whichever has it. If git has the file and it cannot be read,
    /// the error is also kept for `take_unreadable_stylesheet`.
    fn read(&self, path: &Path) -> Result<String, ReadError> {
        match self.look_up(path) {
            PathTarget::FileInGit(file) => {
                let text = self.read_stylesheet_from_git(path, &file);
                if let Err(error) = &text {
                    *lock(&self.unreadable_stylesheet) = Some(error.clone());
                }
                text
            }
            PathTarget::FileOnDisk(file) => {
                self.record_read_from_disk(&file);
                read_source(&file)
            }
            PathTarget::Folder(_) | PathTarget::Nothing => {
                let reason = "the commit has no such file".to_owned();
                Err(ReadError::new(path, ReadCause::Other(reason)))
            }
        }
    }
}

/// Locks a mutex, even after a panic on another thread. That is safe, since no panic leaves this file's data half
/// changed.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
