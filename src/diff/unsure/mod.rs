//! Why an old side that is compiled from git may not be what a checkout would give. Git has the old files, but not
//! the old packages, and users' callbacks read today's disk.

mod declarations;
mod lock_files;
mod packages;
mod workspace_copies;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::engines::resolve::Disk;
use crate::git::{Checkout, Commit, is_installed};
use crate::patterns::real_path;
pub use declarations::declares;
pub use packages::package_of;

/// What a compile of the old files has used.
#[derive(Default, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Used {
    /// The entry and all that it loads.
    pub files: BTreeSet<PathBuf>,
    /// The folder of each package in which a stylesheet was looked for.
    pub packages: BTreeSet<PathBuf>,
    /// The files that have come from today's disk, without links.
    pub read_today: BTreeSet<PathBuf>,
    pub gaps: BTreeSet<String>,
}

impl Used {
    pub fn of(past: &Checkout, files: BTreeSet<PathBuf>, library: &Path) -> Self {
        let (mut unproved, library) = (past.take_unproved(), real_path(library));
        unproved
            .read_today
            .retain(|it| !it.starts_with(&library) && it.parent() != library.parent());
        let packages = past
            .paths_asked()
            .iter()
            .filter_map(|it| package_of(it))
            .map(|(folder, _)| folder)
            .collect();
        Self {
            files,
            packages,
            read_today: unproved.read_today,
            gaps: unproved.gaps,
        }
    }
}

/// The names of the packages that compile.
#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Compilers {
    pub used: Vec<String>,
    /// Those that would be used if the project declared them in another way.
    pub rivals: Vec<String>,
}

/// What a configuration or one of its callbacks has asked of the disk.
#[derive(Deserialize)]
#[serde(tag = "kind", content = "path", rename_all = "lowercase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub enum Read {
    Content(PathBuf),
    Existence(PathBuf),
    Listing(PathBuf),
}

pub struct History {
    past: Checkout,
    present: Checkout,
}

impl History {
    pub fn since(commit: &Commit) -> Result<Self, String> {
        Ok(Self {
            past: Checkout::past(commit)?,
            present: Checkout::present(commit)?,
        })
    }

    fn both<T>(&self, ask: impl Fn(&Checkout) -> T) -> [T; 2] {
        [&self.past, &self.present].map(ask)
    }

    fn differs<T: PartialEq>(&self, ask: impl Fn(&Checkout) -> T) -> bool {
        ask(&self.past) != ask(&self.present)
    }

    fn name_of(&self, path: &Path) -> String {
        self.past.tree.name_of(path)
    }

    fn is_outside(&self, path: &Path) -> bool {
        !path.starts_with(&self.past.top)
    }

    /// A sentence on each cause.
    pub fn causes(
        &self,
        mut used: Used,
        compilers: &Compilers,
        reads: &[Read],
    ) -> BTreeSet<String> {
        let mut causes = std::mem::take(&mut used.gaps);
        for read in reads {
            let (path, has_changed) = match read {
                Read::Content(path) => (path, self.differs(|it| it.content(path))),
                Read::Existence(path) => {
                    (path, self.differs(|it| (it.is_file(path), it.is_dir(path))))
                }
                Read::Listing(path) => (path, self.differs(|it| it.names_in(path))),
            };
            causes.extend(has_changed.then(|| {
                format!(
                    "An importer, a function or the configuration reads {}, which has changed.",
                    self.name_of(path)
                )
            }));
        }
        let by_callbacks = Used::of(&self.past, BTreeSet::new(), Path::new("-"));
        causes.extend(by_callbacks.gaps);
        used.packages.extend(by_callbacks.packages);

        let unknown = used.read_today.iter().chain(&by_callbacks.read_today);
        let unknown: Vec<_> = unknown
            .filter(|it| self.is_outside(it) && !is_installed(it))
            .collect();
        causes.extend(unknown.first().map(|first| {
            let others = if unknown.len() > 1 {
                format!(", with {} more", unknown.len() - 1)
            } else {
                String::new()
            };
            format!(
                "{} lies outside the repository{others}, so git has no old version.",
                self.name_of(first)
            )
        }));
        causes.extend(packages::causes(self, &used, compilers));
        causes
    }
}
