//! Says why old CSS that is compiled straight from git may differ from what a real checkout would give.
//!
//! `--diff` compares today's CSS with the *old side*: the same stylesheet, compiled from an earlier commit. Git has
//! the old files, but not the old packages, and users' callbacks read today's disk. So the old side borrows from
//! today, and it is *unsure* if anything that it has borrowed may have changed.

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
    /// Collects what one compile of the old side depends on: the `files` that it has loaded, and the packages and
    /// files that `old_checkout` has borrowed from today's disk for it.
    ///
    /// `library` is the folder of our own Sass test library. Both sides use the same copy of that, so reading it from
    /// today's disk is no reason for doubt.
    pub fn of(old_checkout: &Checkout, files: BTreeSet<PathBuf>, library: &Path) -> Self {
        let library = real_path(library);
        // Our entry files, such as `_index.scss`, lie beside the library's folder.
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

    /// Adds what `old_checkout` could not take from git: the files that it has read from today's disk, the gaps (files
    /// whose old version was not to be had), and each installed package in which it has looked for a file.
    ///
    /// The checkout's own record of those files and gaps is emptied.
    fn add_lookups_in(&mut self, old_checkout: &Checkout) {
        let not_from_git = old_checkout.take_unproved();
        self.read_today.extend(not_from_git.read_today);
        self.gaps.extend(not_from_git.gaps);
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

    /// Returns whether this read by a user's code has a different result at the old commit than on today's disk.
    fn has_changed(&self, history: &History) -> bool {
        match self {
            Self::Content(file) => history.has_changed(file),
            Self::Existence(path) => {
                let old_and_new_kind =
                    history.on_both(|checkout| [checkout.is_file(path), checkout.is_dir(path)]);
                old_and_new_kind.differ()
            }
            Self::Listing(folder) => {
                let old_and_new_names = history.on_both(|checkout| checkout.names_in(folder));
                old_and_new_names.differ()
            }
        }
    }
}

/// Returns one sentence for each reason to doubt the old side. An empty set means that it can be trusted.
///
/// `used` has the files and packages that the old side's compile has used. `compilers` names the Sass compiler
/// packages that matter to it. `reads` lists what the user's configuration and callbacks have read from the disk.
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
    // `has_changed` above has looked up more paths in the old checkout. Any packages that hold them count as used too.
    used.add_lookups_in(&history.old_checkout);

    causes.extend(files_outside_repository(history, &used));
    causes.extend(packages::causes(history, &used, compilers));
    let sentences = causes.iter().map(UnsureCause::to_string);
    // Each gap is already a sentence, about a file whose old version git could not give.
    sentences.chain(used.gaps).collect()
}

/// Returns a reason to doubt the old side if it has read files that lie neither in the repository nor in an installed
/// package. Git has no old version of such files. The reason names the first file, and counts the others.
fn files_outside_repository(history: &History, used: &Used) -> Option<UnsureCause> {
    let files_from_todays_disk = used.read_today.iter();
    let mut outside_files =
        files_from_todays_disk.filter(|file| history.is_outside(file) && !is_installed(file));
    let first_file = history.name_of(outside_files.next()?);
    let other_count = outside_files.count();
    Some(UnsureCause::OutsideRepository {
        first_file,
        other_count,
    })
}
