//! Says why an old side that is compiled from git may not be what a real checkout would give.
//!
//! Git has the old files, but not the old packages, and users' callbacks read today's disk.
//! So the old side borrows from today, and it is *unsure* if anything that it has borrowed may have changed.

mod cause;
mod dependants;
mod history;
mod hooks;
mod installed;
mod lock_files;
mod manifest;
mod outline;
mod packages;
mod record_files;
mod records;
mod settings;
mod workspace_copies;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::engines::resolve::Disk;
use crate::git::{Checkout, is_installed};
use crate::patterns::real_path;
use cause::UnsureCause;
pub use history::History;
pub use installed::{InstalledPackage, OUR_PACKAGE};
pub use manifest::PackageManifest;

/// What a compile has used.
#[derive(Default, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Used {
    /// The entry and all that it loads.
    pub files: BTreeSet<PathBuf>,
    /// The folder of each installed package in which a file was looked for.
    pub packages: BTreeSet<PathBuf>,
    /// The real paths of the files that have come from today's disk, and not from git.
    pub read_today: BTreeSet<PathBuf>,
    /// A sentence on each file whose old version could not be had.
    pub gaps: BTreeSet<String>,
}

impl Used {
    /// Returns what a compile has used that has loaded `files` from the checkout `old_checkout`.
    /// Our own Sass, in the folder `library` and beside it, is the same on both sides and is left out.
    pub fn of(old_checkout: &Checkout, files: BTreeSet<PathBuf>, library: &Path) -> Self {
        let library = real_path(library);
        let is_ours = |file: &Path| file.starts_with(&library) || file.parent() == library.parent();
        let mut used = Self {
            files,
            ..Self::default()
        };
        used.add_lookups_in(old_checkout);
        used.read_today.retain(|file| !is_ours(file));
        used
    }

    /// Adds what another compile on the same side has used.
    pub fn add(&mut self, other: Self) {
        self.files.extend(other.files);
        self.packages.extend(other.packages);
        self.read_today.extend(other.read_today);
        self.gaps.extend(other.gaps);
    }

    /// Adds all that has been looked up in the checkout `old_checkout`, and that git could not answer.
    fn add_lookups_in(&mut self, old_checkout: &Checkout) {
        let unproved = old_checkout.take_unproved();
        self.read_today.extend(unproved.read_today);
        self.gaps.extend(unproved.gaps);
        for path in old_checkout.paths_asked() {
            if let Some(package) = InstalledPackage::holding(&path) {
                self.packages.insert(package.folder);
            }
        }
    }
}

/// The names of the packages that decide which compiler runs.
#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Compilers {
    /// The package that has compiled the side.
    pub used: Vec<String>,
    /// The packages that would have compiled it, had the project declared them.
    pub alternatives: Vec<String>,
}

impl Compilers {
    /// Returns the names of the used compilers and of the alternatives.
    pub fn all(&self) -> impl Iterator<Item = &String> {
        self.used.iter().chain(&self.alternatives)
    }
}

/// One thing that a configuration, or one of its callbacks, has asked of the disk.
#[derive(Deserialize)]
#[serde(tag = "kind", content = "path", rename_all = "lowercase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub enum Read {
    /// The content of a file.
    Content(PathBuf),
    /// Whether there is such a file or folder.
    Existence(PathBuf),
    /// The names in a folder.
    Listing(PathBuf),
}

impl Read {
    /// Returns the file or the folder that was asked about.
    fn path(&self) -> &Path {
        match self {
            Self::Content(path) | Self::Existence(path) | Self::Listing(path) => path,
        }
    }

    /// Returns whether a checkout of the commit would have given another answer than today's disk.
    fn has_changed(&self, history: &History) -> bool {
        match self {
            Self::Content(file) => history.has_changed(file),
            Self::Existence(path) => history
                .on_both(|checkout| [checkout.is_file(path), checkout.is_dir(path)])
                .differ(),
            Self::Listing(folder) => history
                .on_both(|checkout| checkout.names_in(folder))
                .differ(),
        }
    }
}

/// Returns a sentence on each reason to doubt an old side from git. With none, it is what a checkout would give.
/// `used` is what its compile has used, and `reads` is what users' own code has read.
pub fn unsure_causes(
    history: &History,
    mut used: Used,
    compilers: &Compilers,
    reads: &[Read],
) -> BTreeSet<String> {
    let mut causes = Vec::new();
    for read in reads {
        if read.has_changed(history) {
            let file = history.name_of(read.path());
            causes.push(UnsureCause::ChangedRead { file });
        }
    }
    // Checking the reads has looked each one up in the old checkout, which has noted the packages that they lead
    // into.
    used.add_lookups_in(&history.old_checkout);

    causes.extend(files_outside_repository(history, &used));
    causes.extend(packages::causes(history, &used, compilers));
    let sentences = causes.iter().map(UnsureCause::to_string);
    sentences.chain(used.gaps).collect()
}

/// Returns a cause if the old side has read files that lie neither in the repository nor in a package.
fn files_outside_repository(history: &History, used: &Used) -> Option<UnsureCause> {
    let mut outside = used
        .read_today
        .iter()
        .filter(|file| history.is_outside(file) && !is_installed(file));
    let first_file = history.name_of(outside.next()?);
    let other_count = outside.count();
    Some(UnsureCause::OutsideRepository {
        first_file,
        other_count,
    })
}
