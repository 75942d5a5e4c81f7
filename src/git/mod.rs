//! Reads a project's files as they were at an earlier commit. It writes to none of the user's files, nor to git's
//! index.
//!
//! A [`Tree`] lists and reads the files of a [`Commit`]. A [`Checkout`] combines those with the packages that are
//! installed today, so that Sass can be compiled from it in place of the disk.

mod checkout;
mod command;
mod error;
mod files;
mod objects;
mod partial;
mod submodules;
mod tree;

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::patterns::real_path;
pub use checkout::{Checkout, is_installed};
use command::Git;
pub use error::GitError;
pub use tree::Tree;

/// A commit, and the working tree of its repository.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Commit {
    /// The real path of the working tree's top folder.
    pub top: PathBuf,
    pub id: String,
}

impl Commit {
    /// Returns the commit at which the current branch forked from `reference`, such as `main`, in the repository
    /// around `folder`. This is git's merge base, from which a pull request shows its changes too.
    pub fn fork_point(folder: &Path, reference: &str) -> Result<Self, GitError> {
        let top = Git::for_project(folder).text(&["rev-parse", "--show-toplevel"])?;
        let top = real_path(Path::new(&top));
        let git = Git::for_project(&top);
        match git.text(&["merge-base", "--end-of-options", reference, "HEAD"]) {
            Ok(id) => Ok(Self { top, id }),
            Err(error) => Err(GitError::NoForkPoint {
                git_message: error.to_string(),
                is_shallow: is_shallow(&git),
            }),
        }
    }
}

/// Returns whether a clone lacks the older part of its history.
fn is_shallow(git: &Git) -> bool {
    let answer = git.text(&["rev-parse", "--is-shallow-repository"]);
    answer.is_ok_and(|answer| answer == "true")
}
