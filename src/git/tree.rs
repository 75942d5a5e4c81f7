//! The files of a commit, with those of its submodules.

use std::collections::BTreeMap;
use std::ops::Bound;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::command::Git;
use super::objects::Objects;
use super::partial::Partial;
use super::{Commit, submodules};
use crate::patterns::relative;

const SUBMODULE_MODE: &str = "160000";
const LINK_MODE: &str = "120000";

#[derive(Debug)]
pub struct Blob {
    /// The position of its repository.
    repository: usize,
    id: String,
    /// A link's content is its target.
    pub is_link: bool,
}

/// By the paths that they would have in the working tree.
#[derive(Default)]
pub struct Files(pub BTreeMap<PathBuf, Blob>);

impl Files {
    pub fn inside<'a>(&'a self, folder: &'a Path) -> impl Iterator<Item = &'a PathBuf> {
        let later = self
            .0
            .range::<Path, _>((Bound::Excluded(folder), Bound::Unbounded));
        later
            .map(|(path, _)| path)
            .take_while(move |it| it.starts_with(folder))
    }
}

struct Repository {
    git: Git,
    top: PathBuf,
    commit: String,
    objects: Mutex<Option<Objects>>,
}

#[derive(Default)]
pub struct Tree {
    pub files: Files,
    /// Those of today that a sparse checkout leaves out.
    pub left_out: Files,
    /// Each submodule whose commit is nowhere to be found, with that commit.
    pub unreadable: Vec<(PathBuf, String)>,
    repositories: Vec<Repository>,
    patches: OnceLock<Vec<PathBuf>>,
}

impl Tree {
    pub fn of(commit: &Commit) -> Result<Arc<Self>, String> {
        // Each stylesheet of a run asks for the same commit.
        static LAST: Mutex<Option<(Commit, Arc<Tree>)>> = Mutex::new(None);
        let mut last = LAST.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, tree)) = last.as_ref().filter(|(known, _)| known == commit) {
            return Ok(Arc::clone(tree));
        }
        let mut tree = Self::default();
        tree.add(Git::outer(&commit.top), &commit.top, &commit.id)?;
        Ok(Arc::clone(&last.insert((commit.clone(), Arc::new(tree))).1))
    }

    fn add(&mut self, git: Git, top: &Path, commit: &str) -> Result<(), String> {
        let listing = git.records(&["ls-tree", "-r", "-z", "--full-tree", commit])?;
        let (repository, partial, mut submodules) =
            (self.repositories.len(), Partial::of(&git), Vec::new());
        let blob = |mode: &str, id: &str| Blob {
            repository,
            id: id.to_owned(),
            is_link: mode == LINK_MODE,
        };
        for (path, about) in listed(top, &listing) {
            match about[..] {
                [SUBMODULE_MODE, _, id] => submodules.push((path, id)),
                [mode, _, id] => drop(self.files.0.insert(path, blob(mode, id))),
                _ => {}
            }
        }
        let index = if partial.is_sparse {
            git.records(&["ls-files", "-z", "-t", "--stage"])?
        } else {
            Vec::new()
        };
        for (path, about) in listed(top, &index) {
            if let ["S", mode, id, _] = about[..]
                && mode != SUBMODULE_MODE
                && path.symlink_metadata().is_err()
            {
                self.left_out.0.insert(path, blob(mode, id));
            }
        }
        let own = self
            .files
            .0
            .iter()
            .chain(&self.left_out.0)
            .filter(|(_, it)| it.repository == repository);
        partial.fetch(
            &git,
            commit,
            own.map(|(path, it)| (&**path, &*it.id, it.is_link)),
        );
        let objects = Mutex::default();
        self.repositories.push(Repository {
            git: git.clone(),
            top: top.to_owned(),
            commit: commit.to_owned(),
            objects,
        });

        for (folder, id) in submodules {
            if !submodules::candidates(&git, top, commit, &folder)
                .any(|it| self.add(it, &folder, id).is_ok())
            {
                self.unreadable.push((folder, id.to_owned()));
            }
        }
        Ok(())
    }

    /// `None` if `files` has no such file.
    pub fn read(&self, files: &Files, path: &Path) -> Result<Option<Vec<u8>>, String> {
        let Some(Blob {
            repository,
            id,
            is_link,
        }) = files.0.get(path)
        else {
            return Ok(None);
        };
        let Repository {
            git,
            top,
            commit,
            objects,
        } = &self.repositories[*repository];
        let mut objects = objects.lock().unwrap_or_else(PoisonError::into_inner);
        *objects = objects.take().or_else(|| Objects::start(git, commit));
        let name = (!is_link).then(|| relative(top, path));
        let content = objects.as_mut().and_then(|it| it.read(id, name.as_deref()));
        content
            .map(Some)
            .ok_or_else(|| format!("Git cannot give the content of {}.", self.name_of(path)))
    }

    pub fn name_of(&self, path: &Path) -> String {
        relative(&self.repositories[0].top, path)
    }

    /// Why the past of `path` is not known: it lies in a submodule whose commit is missing.
    pub fn gap_at(&self, path: &Path) -> Option<String> {
        let (submodule, id) = self
            .unreadable
            .iter()
            .find(|(it, _)| path.starts_with(it))?;
        Some(format!(
            "No clone of the submodule {} has its commit {id}. Fetch it.",
            self.name_of(submodule)
        ))
    }

    /// Whether `folder` is another worktree or clone, whose files are none of this repository's.
    pub fn is_other_repository(&self, folder: &Path) -> bool {
        folder.join(".git").exists()
            && !self.repositories.iter().any(|it| {
                submodules::today(&it.git, &it.top)
                    .iter()
                    .any(|it| it == folder)
            })
    }

    /// Whether git has been told to leave the file alone.
    pub fn ignores(&self, path: &Path) -> bool {
        let Some(own) = self
            .repositories
            .iter()
            .rfind(|it| path.starts_with(&it.top))
        else {
            return false;
        };
        own.git
            .line(&["check-ignore", "--quiet", "--", &path.to_string_lossy()])
            .is_ok()
    }

    /// The patch files of the commit and of today.
    pub fn patches(&self) -> &[PathBuf] {
        self.patches.get_or_init(|| {
            let Repository { git, top, .. } = &self.repositories[0];
            let today = git.records(&[
                "ls-files",
                "-zco",
                "--exclude-standard",
                "--",
                "*.patch",
                "*.diff",
            ]);
            let is_patch = |path: &&PathBuf| {
                path.extension()
                    .is_some_and(|it| it == "patch" || it == "diff")
            };
            let old = self.files.0.keys().filter(is_patch).cloned();
            today
                .into_iter()
                .flatten()
                .map(|name| top.join(name))
                .chain(old)
                .collect()
        })
    }
}

/// Each record is some words, a tab and a path.
fn listed<'a>(
    top: &'a Path,
    records: &'a [String],
) -> impl Iterator<Item = (PathBuf, Vec<&'a str>)> {
    records
        .iter()
        .filter_map(|it| it.split_once('\t'))
        .map(|(about, name)| {
            (
                name.split('/')
                    .fold(top.to_owned(), |path, name| path.join(name)),
                about.split(' ').collect(),
            )
        })
}
