//! Tells which installed packages depend on a package, by the `package.json` files on today's disk.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use super::PackageManifest;
use crate::patterns::real_path;

/// The sections of a package's manifest whose packages are installed with it.
const INSTALLED_SECTIONS: [&str; 3] = ["dependencies", "optionalDependencies", "peerDependencies"];

/// For the name of each installed package, the names of those that depend on it directly.
#[derive(Default)]
pub struct Dependants {
    by_name: BTreeMap<String, BTreeSet<String>>,
    /// The real paths of the packages that have been read.
    visited_folders: BTreeSet<PathBuf>,
}

impl Dependants {
    /// Finds the installed package `name` as Node would from `folder`, and records it as a dependant of each of its
    /// dependencies. Then it does the same for those. A package that is not installed is skipped.
    pub fn add_package(&mut self, name: &str, folder: &Path) {
        let Some(package_folder) = find_installed(name, folder) else {
            return;
        };
        let is_first_visit = self.visited_folders.insert(package_folder.clone());
        if !is_first_visit {
            return;
        }
        let manifest = PackageManifest::in_folder(&package_folder);
        for section in INSTALLED_SECTIONS {
            for dependency in manifest.names_in(section) {
                self.by_name
                    .entry(dependency.clone())
                    .or_default()
                    .insert(name.to_owned());
                self.add_package(dependency, &package_folder);
            }
        }
    }

    /// Returns the names of the packages that depend on a package, directly or through others.
    pub fn of<'a>(&'a self, name: &'a str) -> BTreeSet<&'a str> {
        let mut found = BTreeSet::new();
        let mut pending = vec![name];
        while let Some(dependency) = pending.pop() {
            for dependant in self.by_name.get(dependency).into_iter().flatten() {
                if found.insert(dependant.as_str()) {
                    pending.push(dependant);
                }
            }
        }
        found
    }
}

/// Returns the real path of the package `name` in the nearest `node_modules` at or above `folder`.
fn find_installed(name: &str, folder: &Path) -> Option<PathBuf> {
    let mut candidates = folder
        .ancestors()
        .map(|home| home.join("node_modules").join(name));
    let package_folder = candidates.find(|candidate| candidate.is_dir())?;
    Some(real_path(&package_folder))
}
