//! The files that a whole checkout has, of a commit or of today, beside the packages that are installed today.

use std::collections::{BTreeSet, HashMap};
use std::ffi::OsString;
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::Commit;
use super::tree::{Files, Tree};
use crate::engines::resolve::{Disk, ReadCause, ReadError, read_source, source_of};
use crate::patterns::normalize;

const INSTALLED: [&str; 4] = ["node_modules", ".yarn", "bower_components", "jspm_packages"];
/// As many as Linux follows.
const MOST_LINKS: usize = 40;

pub fn is_installed(path: &Path) -> bool {
    path.iter()
        .any(|name| INSTALLED.iter().any(|it| name == *it))
}

#[derive(Clone)]
enum Found {
    /// Each has its path without links.
    InGit(PathBuf),
    OnDisk(PathBuf),
    Folder(PathBuf),
    Nothing,
}

/// The answers that have not come from git.
#[derive(Default)]
pub struct Unproved {
    /// The files that were read from today's disk, without links.
    pub read_today: BTreeSet<PathBuf>,
    /// A sentence on each answer that git could not give.
    pub gaps: BTreeSet<String>,
}

pub struct Checkout {
    pub top: PathBuf,
    pub tree: Arc<Tree>,
    is_past: bool,
    found: Mutex<HashMap<PathBuf, Found>>,
    unproved: Mutex<Unproved>,
}

impl Checkout {
    pub fn past(commit: &Commit) -> Result<Self, String> {
        let (top, tree) = (commit.top.clone(), Tree::of(commit)?);
        Ok(Self {
            top,
            tree,
            is_past: true,
            found: Mutex::default(),
            unproved: Mutex::default(),
        })
    }

    /// It differs from the disk only in a sparse checkout.
    pub fn present(commit: &Commit) -> Result<Self, String> {
        Ok(Self {
            is_past: false,
            ..Self::past(commit)?
        })
    }

    /// Those that come from git.
    pub fn files(&self) -> &Files {
        if self.is_past {
            &self.tree.files
        } else {
            &self.tree.left_out
        }
    }

    /// Also those on the way, and those that lead nowhere.
    pub fn paths_asked(&self) -> BTreeSet<PathBuf> {
        self.found
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .keys()
            .cloned()
            .collect()
    }

    pub fn take_unproved(&self) -> Unproved {
        std::mem::take(&mut *self.unproved())
    }

    fn unproved(&self) -> MutexGuard<'_, Unproved> {
        self.unproved.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// With no regard to its line endings. `None` if there is no such file.
    pub fn content(&self, path: &Path) -> Option<Vec<u8>> {
        let mut content = match self.find(path, 0) {
            Found::InGit(real) => self.stored(&real).ok()?,
            Found::OnDisk(real) => std::fs::read(self.read_today(real)).ok()?,
            _ => return None,
        };
        content.retain(|&byte| byte != b'\r');
        Some(content)
    }

    /// Returns [`Self::content`] as text.
    pub fn text(&self, path: &Path) -> Option<String> {
        Some(String::from_utf8_lossy(&self.content(path)?).into_owned())
    }

    pub fn names_in(&self, path: &Path) -> BTreeSet<OsString> {
        let Found::Folder(folder) = self.find(path, 0) else {
            return BTreeSet::new();
        };
        let in_git = self
            .files()
            .inside(&folder)
            .filter_map(|it| it.strip_prefix(&folder).ok()?.iter().next());
        let on_disk = folder
            .read_dir()
            .into_iter()
            .flatten()
            .flatten()
            .map(|it| it.file_name());
        let is_kept = |name: &OsString| name != ".git" && !self.hides(&folder.join(name));
        on_disk
            .filter(is_kept)
            .chain(in_git.map(OsString::from))
            .collect()
    }

    fn stored(&self, real: &Path) -> Result<Vec<u8>, String> {
        let content = self
            .tree
            .read(self.files(), real)
            .map(Option::unwrap_or_default);
        content.inspect_err(|gap| self.unproved().gaps.extend([gap.clone()]))
    }

    fn read_today(&self, real: PathBuf) -> PathBuf {
        self.unproved().read_today.insert(real.clone());
        real
    }

    /// Whether today's disk says nothing of `path`.
    fn hides(&self, path: &Path) -> bool {
        let inside = path
            .strip_prefix(&self.top)
            .ok()
            .filter(|it| !it.as_os_str().is_empty());
        self.is_past && inside.is_some_and(|it| !is_installed(it))
    }

    /// A link may lead from a package into the repository, or out of it, so each step of a path is taken by itself.
    fn find(&self, path: &Path, links: usize) -> Found {
        let known = || self.found.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(found) = known().get(path) {
            return found.clone();
        }
        let Some(parent) = path.parent() else {
            return Found::Folder(path.to_owned());
        };
        let found = match (self.find(parent, links), path.components().next_back()) {
            (Found::Folder(folder), Some(Component::Normal(name))) => {
                self.step(&folder, folder.join(name), links)
            }
            (Found::Folder(folder), _) => Found::Folder(normalize(&folder.join(".."))),
            _ => Found::Nothing,
        };
        known().insert(path.to_owned(), found.clone());
        found
    }

    fn step(&self, folder: &Path, path: PathBuf, links: usize) -> Found {
        let follow = |target: &Path| {
            if links < MOST_LINKS {
                self.find(&folder.join(target), links + 1)
            } else {
                Found::Nothing
            }
        };
        self.unproved()
            .gaps
            .extend(self.tree.gap_at(&path).filter(|_| self.is_past));
        match self.files().0.get(&path) {
            Some(blob) if blob.is_link => match self.stored(&path) {
                Ok(target) => follow(Path::new(&*String::from_utf8_lossy(&target))),
                Err(_) => Found::Nothing,
            },
            Some(_) => Found::InGit(path),
            None if self.files().inside(&path).next().is_some() => Found::Folder(path),
            None if self.hides(&path) => {
                let gap = || {
                    format!(
                        "{} is another worktree or repository.",
                        self.tree.name_of(&path)
                    )
                };
                self.unproved()
                    .gaps
                    .extend(self.tree.is_other_repository(&path).then(gap));
                Found::Nothing
            }
            None if let Ok(target) = path.read_link() => follow(dunce::simplified(&target)),
            None if path.is_dir() => Found::Folder(path),
            None if path.is_file() => Found::OnDisk(path),
            None => Found::Nothing,
        }
    }
}

impl Disk for Checkout {
    fn is_file(&self, path: &Path) -> bool {
        matches!(self.find(path, 0), Found::InGit(_) | Found::OnDisk(_))
    }

    fn is_dir(&self, path: &Path) -> bool {
        matches!(self.find(path, 0), Found::Folder(_))
    }

    fn read(&self, path: &Path) -> Result<String, ReadError> {
        let cannot_read = |cause: &str| ReadError::new(path, ReadCause::Other(cause.to_owned()));
        match self.find(path, 0) {
            Found::InGit(real) => match self.stored(&real) {
                Ok(bytes) => source_of(path, bytes),
                Err(gap) => Err(cannot_read(gap.trim_end_matches('.'))),
            },
            Found::OnDisk(real) => read_source(&self.read_today(real)),
            _ => Err(cannot_read("the commit has no such file")),
        }
    }
}
