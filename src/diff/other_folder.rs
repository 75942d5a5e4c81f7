//! `--against <folder>` compares today's CSS with the CSS of an older copy of the project in another folder. Each of
//! the two compiles is a *side*. This file finds reasons to doubt that the old side has used only its own files.
//!
//! Node and Sass both look for packages in parent folders. So an old copy that lacks its packages may borrow
//! today's, and its CSS would then seem unchanged.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::unsure::{Compilers, InstalledPackage, OUR_PACKAGE, PackageManifest};
use crate::patterns::{real_path, relative};

/// The folders in which the two sides are compiled.
pub struct SideFolders<'a> {
    /// The folder that `--against` names.
    old: &'a Path,
    /// The working directory.
    today: &'a Path,
    /// The outermost folder that holds `old` and not `today`. What lies in it belongs to the old side.
    old_top: &'a Path,
    /// The top of today's checkout. What lies in it, and not in `old_top`, belongs to today's side.
    todays_top: &'a Path,
}

impl<'a> SideFolders<'a> {
    /// Takes the working directory of each side, and works out each side's top folder, below which its files lie.
    /// For `/repos/old/app` and `/repos/new/app`, those are `/repos/old` and `/repos/new`.
    pub fn new(old: &'a Path, today: &'a Path) -> Self {
        Self {
            old,
            today,
            old_top: outermost_folder_without(old, today),
            todays_top: top_of_todays_checkout(old, today),
        }
    }

    /// Returns a sentence on each reason to doubt the old side.
    /// `used` holds the files that its compile and its configuration have loaded, and the folder of its compiler.
    pub fn unsure_causes(&self, used: &[PathBuf], compilers: &Compilers) -> BTreeSet<String> {
        let mut causes = BTreeSet::new();
        for name in self.uninstalled_packages(used, compilers) {
            causes.insert(format!(
                "The other folder declares {name}, and has not installed it."
            ));
        }
        // A borrowed file is reported only if no package is missing, since a missing package would explain it better.
        if causes.is_empty()
            && let Some(file) = self.first_of_todays_files(used)
        {
            let name = relative(self.today, &file);
            causes.insert(format!("The other folder's side uses today's {name}."));
        }
        causes
    }

    /// Returns the names of the packages that a `package.json` of the old side declares, but that it has not installed.
    ///
    /// Only two kinds of package are checked: the Sass `compilers`, and the packages from outside the old side's top
    /// folder that hold one of the `used` files.
    fn uninstalled_packages(&self, used: &[PathBuf], compilers: &Compilers) -> BTreeSet<String> {
        let mut names = BTreeSet::new();
        names.extend(compilers.all().cloned());
        for file in used {
            if !file.starts_with(self.old_top)
                && let Some(package) = InstalledPackage::holding(file)
            {
                names.insert(package.name);
            }
        }
        // The old side need not install our own package, since the running copy compiles both sides.
        names.remove(OUR_PACKAGE);

        let folders = self.folders_that_may_declare(used);
        names.retain(|name| {
            let is_declared = folders
                .iter()
                .any(|folder| PackageManifest::in_folder(folder).declares(name));
            let is_installed = folders
                .iter()
                .any(|folder| folder.join("node_modules").join(name).exists());
            is_declared && !is_installed
        });
        names
    }

    /// Returns the folders whose `package.json` may declare the old side's packages. Those are the folders at or above
    /// its working directory or a `used` file, up to the old side's top folder. Installed packages do not count.
    fn folders_that_may_declare(&self, used: &'a [PathBuf]) -> BTreeSet<&'a Path> {
        let is_own_folder = |folder: &&Path| {
            folder.starts_with(self.old_top) && InstalledPackage::holding(folder).is_none()
        };
        let starting_points = used.iter().map(PathBuf::as_path).chain([self.old]);
        starting_points
            .flat_map(Path::ancestors)
            .filter(is_own_folder)
            .collect()
    }

    /// Returns the real path of the first of `files` that belongs to today's side.
    fn first_of_todays_files(&self, files: &[PathBuf]) -> Option<PathBuf> {
        let mut real_paths = files.iter().map(|file| real_path(file));
        // Each `…_top` is the top folder of one side. The old one may lie inside today's, so it is ruled out.
        real_paths.find(|file| file.starts_with(self.todays_top) && !file.starts_with(self.old_top))
    }
}

/// Returns the top folder of today's checkout, given the working directories of the two sides.
///
/// Usually that is the outermost folder around `today` that does not hold `old`. But the old checkout may lie inside
/// today's, which shows when both paths end alike. For `/repo/base/packages/app` and `/repo/packages/app`, dropping
/// the shared `packages/app` from today's path gives `/repo`.
fn top_of_todays_checkout<'a>(old: &Path, today: &'a Path) -> &'a Path {
    let names_from_end = old.iter().rev().zip(today.iter().rev());
    let equal_name_count = names_from_end
        .take_while(|(old_name, name)| old_name == name)
        .count();
    let without_shared_ending = today.ancestors().nth(equal_name_count);
    match without_shared_ending {
        Some(checkout) if old.starts_with(checkout) => checkout,
        _ => outermost_folder_without(today, old),
    }
}

/// Returns the outermost folder around `folder` that does not hold `other`, or `folder` if that itself holds it.
/// For `/repos/old/app` and `/repos/new/app`, it is `/repos/old`.
fn outermost_folder_without<'a>(folder: &'a Path, other: &Path) -> &'a Path {
    folder
        .ancestors()
        .take_while(|ancestor| !other.starts_with(ancestor))
        .last()
        .unwrap_or(folder)
}
