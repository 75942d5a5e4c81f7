//! Says which of the packages that an old side has borrowed from today may have been other ones at the commit.

use std::collections::BTreeSet;

use super::cause::UnsureCause;
use super::records::PackageRecords;
use super::{Compilers, History, InstalledPackage, Used, workspace_copies};

/// Returns a cause for each package that the compile has used, and that may have changed since the commit.
pub fn causes(history: &History, used: &Used, compilers: &Compilers) -> Vec<UnsureCause> {
    let used_names = used_package_names(used, compilers);
    let records = PackageRecords::new(history, used, &used_names);
    let mut causes = changed_packages(&records, &used_names, compilers);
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

/// Returns a cause for each used package that has changed, and for each other compiler whose declaration has.
fn changed_packages(
    records: &PackageRecords,
    used_names: &BTreeSet<String>,
    compilers: &Compilers,
) -> Vec<UnsureCause> {
    let mut causes = Vec::new();
    for name in used_names.iter().cloned() {
        let Some(evidence) = records.change_of(&name) else {
            continue;
        };
        if compilers.all().any(|compiler| *compiler == name) {
            causes.push(UnsureCause::ChangedCompiler { name, evidence });
        } else {
            causes.push(UnsureCause::ChangedPackage { name, evidence });
        }
    }
    // The commit may have declared a compiler that today's project does not, and would then have used that.
    for name in compilers.alternatives.iter().cloned() {
        if !used_names.contains(&name)
            && let Some(evidence) = records.change_in_manifests(&name)
        {
            causes.push(UnsureCause::ChangedCompiler { name, evidence });
        }
    }
    causes
}

/// Returns a cause for each package that was read from outside the repository, and that the repository
/// does not ask for. One that it links to or locks, as with a shared store, is judged like any other.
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
