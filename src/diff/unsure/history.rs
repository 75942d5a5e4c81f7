//! Asks one question of a commit and of today's files, to see whether the answer has changed.

use std::path::Path;

use crate::git::{Checkout, Commit, GitError};

/// Something as it was at the commit, and as it is today.
pub struct BothVersions<T> {
    pub old: T,
    pub new: T,
}

impl<T> BothVersions<T> {
    /// Applies a function to both versions.
    pub fn map<'a, U>(&'a self, function: impl Fn(&'a T) -> U) -> BothVersions<U> {
        BothVersions {
            old: function(&self.old),
            new: function(&self.new),
        }
    }
}

impl<T: PartialEq> BothVersions<T> {
    /// Returns whether the two versions are unequal.
    pub fn differ(&self) -> bool {
        self.old != self.new
    }
}

/// A repository's files at a commit and today.
pub struct History {
    pub(super) old_checkout: Checkout,
    pub(super) todays_checkout: Checkout,
}

impl History {
    /// Opens the files of `commit` and those of today. It fails if git cannot list the commit.
    pub fn since(commit: &Commit) -> Result<Self, GitError> {
        Ok(Self {
            old_checkout: Checkout::past(commit)?,
            todays_checkout: Checkout::present(commit)?,
        })
    }

    /// Calls `ask` with the commit's files (`old`) and with today's (`new`), and returns both answers.
    pub(super) fn on_both<T>(&self, ask: impl Fn(&Checkout) -> T) -> BothVersions<T> {
        BothVersions {
            old: ask(&self.old_checkout),
            new: ask(&self.todays_checkout),
        }
    }

    /// Returns the old and the new content of a file. Each is `None` where the file does not exist.
    pub(super) fn contents(&self, file: &Path) -> BothVersions<Option<Vec<u8>>> {
        self.on_both(|checkout| checkout.content(file))
    }

    /// Returns whether a file has been edited, added or deleted since the commit.
    pub(super) fn has_changed(&self, file: &Path) -> bool {
        self.contents(file).differ()
    }

    /// Returns the name that messages give a file: its path from the top of the repository.
    pub(super) fn name_of(&self, path: &Path) -> String {
        self.old_checkout.tree.name_of(path)
    }

    /// Returns whether a path lies outside the repository.
    pub(super) fn is_outside(&self, path: &Path) -> bool {
        !path.starts_with(&self.old_checkout.top)
    }
}
