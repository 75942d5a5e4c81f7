//! Finds the installed packages that may have changed since a git commit.
//!
//! `--diff` compiles the commit's stylesheets with today's packages, so a changed package makes the result unsure.
//! A *cause* is one such reason for doubt. `history` gives the files of the commit and of today, and `records` holds
//! what the `package.json` and lock files say in both. `used` lists what the compile has touched: the files that it
//! read from today's disk (`read_today`), and the package folders in which it looked (`packages`).

use std::collections::BTreeSet;

use super::cause::UnsureCause;
use super::records::PackageRecords;
use super::{Compilers, History, InstalledPackage, Used, workspace_copies};

/// Returns a cause for each package that the compile has used, and that may have changed since the commit.
pub fn causes(history: &History, used: &Used, compilers: &Compilers) -> Vec<UnsureCause> {
    let used_names = used_package_names(used, compilers);
    let records = PackageRecords::new(history, used, &used_names);
    let mut causes = changed_packages(&records, &used_names, compilers);
    // A lock or settings file has changed, but we cannot tell which packages the change affects.
    for path in records.unreadable_changes() {
        let file = history.name_of(&path);
        causes.push(UnsureCause::UnreadableChange { file });
    }
    causes.extend(packages_outside_repository(history, &records, used));
    causes.extend(workspace_copies::causes(history, &records, used));
    causes
}

/// Returns the names of the compiler, and of each package in which a file was read or looked for.
fn used_package_names(used: &Used, compilers: &Compilers) -> BTreeSet<String> {
    let paths = used.packages.iter().chain(&used.read_today);
    let packages = paths.filter_map(|path| InstalledPackage::holding(path));
    let names = packages.map(|package| package.name);
    names.chain(compilers.used.iter().cloned()).collect()
}

/// Returns a cause for each package in `used_names` that has changed since the commit. A Sass compiler that the
/// compile has not used also gets one, if its entry in a `package.json` has changed.
fn changed_packages(
    records: &PackageRecords,
    used_names: &BTreeSet<String>,
    compilers: &Compilers,
) -> Vec<UnsureCause> {
    let mut causes = Vec::new();
    for name in used_names.iter().cloned() {
        // The evidence says how we know of the change. An unchanged package has none.
        let Some(evidence) = records.change_of(&name) else {
            continue;
        };
        if compilers.all().any(|compiler| *compiler == name) {
            causes.push(UnsureCause::ChangedCompiler { name, evidence });
        } else {
            causes.push(UnsureCause::ChangedPackage { name, evidence });
        }
    }
    // The alternatives are the other Sass compilers that we could choose. If the commit declared one that today's
    // project lacks, the commit may have been built with it.
    for name in compilers.alternatives.iter().cloned() {
        if !used_names.contains(&name)
            && let Some(evidence) = records.change_in_manifests(&name)
        {
            causes.push(UnsureCause::ChangedCompiler { name, evidence });
        }
    }
    causes
}

/// Returns a cause for each package that was read from outside the repository, as from a parent's `node_modules`.
/// Git knows nothing of such a package, so it may have changed.
///
/// A package gets no cause here if the repository links to it or lists it in a lock file, as with pnpm's shared
/// store. The usual check for changed packages covers it.
fn packages_outside_repository(
    history: &History,
    records: &PackageRecords,
    used: &Used,
) -> Vec<UnsureCause> {
    let packages: BTreeSet<_> = used
        .read_today
        .iter()
        .filter_map(|file| InstalledPackage::holding(file))
        .filter(|package| history.is_outside(&package.folder))
        .collect();
    let mut causes = Vec::new();
    for InstalledPackage { name, .. } in packages {
        let is_linked_from_repository = used
            .packages
            .iter()
            .any(|link| !history.is_outside(link) && link.ends_with(&name) && link.exists());
        if !is_linked_from_repository && !records.was_locked(&name) {
            causes.push(UnsureCause::PackageOutsideRepository { name });
        }
    }
    causes
}
