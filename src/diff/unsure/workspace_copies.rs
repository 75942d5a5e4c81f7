//! Finds packages of the workspace that are copied into `node_modules`.
//!
//! `--diff` compiles stylesheets as they were at a git commit, which is called the *old side*. Installed packages
//! are today's, though. A package that is a link into the repository still leads to the commit's files. A copy does
//! not: it holds whatever its *source* folder held at the last install. A *cause* is a reason to doubt the old side.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::cause::UnsureCause;
use super::manifest::{PackageManifest, is_local_tarball};
use super::records::PackageRecords;
use super::{History, InstalledPackage, Used};
use crate::git::{Checkout, is_installed};
use crate::patterns::is_sass_file;

/// How a declared range starts if it names a package on the disk, and none in a registry.
const LOCAL_PREFIXES: [&str; 7] = ["file:", "link:", "portal:", "workspace:", "./", "../", "/"];

/// Returns a cause for each loaded package that is a copy of a folder, unless the copy provably matches the commit.
///
/// `history` gives the files of the commit and of today. `records` holds what the `package.json` and lock files say,
/// and `used` lists the files that the old side has read.
pub fn causes(history: &History, records: &PackageRecords, used: &Used) -> Vec<UnsureCause> {
    let files_by_package = group_by_package(used);
    if files_by_package.is_empty() {
        return Vec::new();
    }
    let folders_by_name = workspace_packages(&history.old_checkout);

    let mut causes = Vec::new();
    for (package, loaded_files) in files_by_package {
        // A package may be installed under another name than its own.
        let manifest = PackageManifest::in_folder(&package.folder);
        let own_name = manifest.name().unwrap_or(&package.name);
        // The commit's folders from which the package may have been copied.
        let sources: &[PathBuf] = match folders_by_name.get(own_name) {
            Some(folders) => folders,
            None => &[],
        };
        if !is_copy_of_folder(records, &package.name, sources) {
            continue;
        }
        let is_unchanged = |source: &PathBuf| {
            copy_has_old_files(history, &package.folder, source, &loaded_files)
                && !has_changed_source(history, source, &loaded_files)
        };
        // Without a source folder, there is nothing to check the copy against.
        let matches_commit = !sources.is_empty() && sources.iter().all(is_unchanged);
        if !matches_commit {
            causes.push(UnsureCause::CopiedPackage { name: package.name });
        }
    }
    causes
}

/// Returns the files that the old side has read from each installed package.
fn group_by_package(used: &Used) -> BTreeMap<InstalledPackage, Vec<&Path>> {
    let mut files_by_package: BTreeMap<_, Vec<&Path>> = BTreeMap::new();
    // `read_today` lists the files that came from today's disk, and not from the commit.
    for file in &used.read_today {
        if let Some(package) = InstalledPackage::holding(file) {
            files_by_package.entry(package).or_default().push(file);
        }
    }
    files_by_package
}

/// Returns the folders of the commit's own packages, by the `name` in each `package.json`.
/// Packages in a committed `node_modules` do not count.
fn workspace_packages(old_checkout: &Checkout) -> BTreeMap<String, Vec<PathBuf>> {
    let mut folders_by_name: BTreeMap<_, Vec<PathBuf>> = BTreeMap::new();
    for file in old_checkout.files().paths() {
        if !file.ends_with("package.json") || is_installed(file) {
            continue;
        }
        let manifest = PackageManifest::parse(old_checkout.content(file).as_deref());
        if let (Some(name), Some(folder)) = (manifest.name(), file.parent()) {
            folders_by_name
                .entry(name.to_owned())
                .or_default()
                .push(folder.to_owned());
        }
    }
    folders_by_name
}

/// Returns whether the package `name` is installed from a folder, and not from a registry or a tarball.
/// Either a `package.json` says so today, as with `"kit": "file:../kit"`, or a lock file said so at the commit.
/// `sources` are the repository's folders that hold a package of that name.
fn is_copy_of_folder(records: &PackageRecords, name: &str, sources: &[PathBuf]) -> bool {
    let names_folder = |range: &String| {
        LOCAL_PREFIXES
            .iter()
            .any(|prefix| range.starts_with(prefix))
            && !is_local_tarball(range)
    };
    let is_declared_as_folder = records.todays_declarations(name).iter().any(names_folder);
    is_declared_as_folder
        || sources
            .iter()
            .any(|source| records.was_locked_to_folder(source))
}

/// Returns whether each of `loaded_files`, which lie in the installed folder `copy`, matches the commit.
/// For example, today's `node_modules/kit/_a.scss` must equal the commit's `packages/kit/_a.scss`.
fn copy_has_old_files(
    history: &History,
    copy: &Path,
    source: &Path,
    loaded_files: &[&Path],
) -> bool {
    loaded_files.iter().all(|file| {
        let Ok(path_in_package) = file.strip_prefix(copy) else {
            return false;
        };
        let committed_content = history.old_checkout.content(&source.join(path_in_package));
        let installed_content = history.todays_checkout.content(file);
        committed_content == installed_content
    })
}

/// Returns whether a relevant file in a package's source `folder` has been edited or deleted since the commit.
///
/// Sass files and `package.json` are always relevant. Scripts and JSON files are relevant only if `loaded_files`
/// holds something other than stylesheets, since a configuration may then have imported any of them.
fn has_changed_source(history: &History, folder: &Path, loaded_files: &[&Path]) -> bool {
    let has_extension = |file: &Path, wanted: &[&str]| {
        let extension = file.extension().unwrap_or_default();
        wanted.iter().any(|wanted| extension == *wanted)
    };
    let loads_only_stylesheets = loaded_files
        .iter()
        .all(|file| has_extension(file, &["scss", "sass", "css"]));
    let is_relevant = |file: &&PathBuf| {
        let may_be_imported =
            !loads_only_stylesheets && has_extension(file, &["js", "cjs", "mjs", "json"]);
        is_sass_file(file) || file.ends_with("package.json") || may_be_imported
    };
    let old_files = history.old_checkout.files().inside(folder);
    old_files
        .filter(is_relevant)
        .any(|file| history.has_changed(file))
}
