//! Gets a published release of any package, for `--against name@version`.
//!
//! A release is stored with its dependencies in its own `node_modules`, so that it is one whole folder.
//! A tag or a range is looked up in every run, since comparing with a stale `latest` would be a wrong answer.
//!
//! A *receipt* is a file that we add to a stored release. It lists the sizes of the release's files, and so shows
//! whether the folder is still intact.

use std::collections::BTreeMap;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use nodejs_semver::Version;
use serde::{Deserialize, Serialize};

use super::npm::{Npm, read_json_or_null};
use super::settings::Settings;
use super::{Cache, FetchError, Wanted, print_progress};

/// The file in a release's folder that lists the size of each stylesheet and `package.json` in it.
const RECEIPT_FILE: &str = ".sass-true-rs.json";

/// A release that is ready in the cache.
#[derive(Clone, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct FetchedRelease {
    pub name: String,
    pub version: String,
    /// The folder that has its `package.json`.
    pub folder: PathBuf,
}

/// What the user has written after `--against`, such as `@acme/kit@^2`.
pub struct ReleaseName<'text> {
    package: &'text str,
    selector: Selector<'text>,
}

/// What follows the `@` after a package's name.
enum Selector<'text> {
    Versions(Wanted),
    /// A name that the registry gives to one version, such as `latest`.
    Tag(&'text str),
}

impl<'text> ReleaseName<'text> {
    /// Reads `name@version`, `name@range` or `name@tag`.
    /// Returns `None` for anything else that npm would take, such as a path or a URL.
    pub fn parse(text: &'text str) -> Option<Self> {
        let (package, after_name) = text.rsplit_once('@')?;
        if !is_package_name(package) {
            return None;
        }
        let selector = match Wanted::parse(after_name) {
            Some(wanted) => Selector::Versions(wanted),
            None if is_plain_name(after_name) => Selector::Tag(after_name),
            None => return None,
        };
        Some(Self { package, selector })
    }
}

/// Returns whether `text` is a package's name, such as `kit` or `@acme/kit`.
fn is_package_name(text: &str) -> bool {
    let Some(scoped_name) = text.strip_prefix('@') else {
        return is_plain_name(text);
    };
    match scoped_name.split_once('/') {
        Some((scope, name)) => is_plain_name(scope) && is_plain_name(name),
        None => false,
    }
}

/// Returns whether `text` can be a tag or one part of a package's name, and cannot be taken for a flag or a path.
fn is_plain_name(text: &str) -> bool {
    text.starts_with(|first: char| first.is_ascii_alphanumeric())
        && text
            .chars()
            .all(|character| character.is_ascii_alphanumeric() || "-_.".contains(character))
}

/// Returns the named release from the cache, after installing it there if need be.
/// `project` is the folder whose npm settings apply.
pub fn fetch_release(
    name: &ReleaseName,
    cache: &Cache,
    project: &Path,
) -> Result<FetchedRelease, FetchError> {
    let package = name.package;
    // An exact version that is intact in the cache needs no call to npm.
    if let Selector::Versions(Wanted::Exactly(version)) = &name.selector {
        let release = release_in(cache, package, version);
        if matches_its_receipt(&release.folder) {
            return Ok(release);
        }
    }

    // npm installs into a temporary staging folder. The lock keeps other processes from fetching meanwhile.
    let not_writable = |cause| cache.not_writable(cause);
    let _lock = cache.lock().map_err(not_writable)?;
    let staging = cache.new_staging_folder().map_err(not_writable)?;
    let npm = Npm::new(staging.path(), Settings::of(project))?;
    let version = match &name.selector {
        Selector::Versions(wanted) => wanted.newest_of(npm.versions(package)?.into_iter()),
        Selector::Tag(tag) => npm.tagged_version(package, tag)?,
    };
    let version = version.ok_or_else(|| FetchError::NoSuchRelease(package.to_owned()))?;

    let release = release_in(cache, package, &version);
    if !matches_its_receipt(&release.folder) {
        print_progress(&format!(
            "Fetching {package}@{version} into {}…",
            cache.folder.display()
        ));
        npm.install_as_one_folder(package, &version)?;
        let installed = staging.path().join("node_modules").join(package);
        store(&installed, &release.folder).map_err(FetchError::CannotStore)?;
    }
    Ok(release)
}

/// Returns the place that a release has, or would have, in the cache.
fn release_in(cache: &Cache, package: &str, version: &Version) -> FetchedRelease {
    // A folder's name cannot hold a slash, so `@acme/kit` is stored as `@acme+kit@1.0.0`.
    let folder_name = format!("{}@{version}", package.replace('/', "+"));
    FetchedRelease {
        name: package.to_owned(),
        version: version.to_string(),
        folder: cache.folder.join(folder_name),
    }
}

/// Adds a receipt to the folder that npm has installed, and moves it to `destination` in one step.
fn store(installed: &Path, destination: &Path) -> io::Result<()> {
    let receipt = serde_json::to_vec(&file_sizes(installed)?)?;
    fs::write(installed.join(RECEIPT_FILE), receipt)?;
    // A damaged copy of the release may be in the way.
    if destination.exists() {
        fs::remove_dir_all(destination)?;
    }
    fs::rename(installed, destination)
}

/// Returns whether a release's folder still has the files that its receipt lists, with their sizes.
fn matches_its_receipt(folder: &Path) -> bool {
    let receipt = read_json_or_null(&folder.join(RECEIPT_FILE));
    let listed_sizes = serde_json::from_value::<BTreeMap<PathBuf, u64>>(receipt);
    match (listed_sizes, file_sizes(folder)) {
        (Ok(listed), Ok(found)) => listed == found,
        // The receipt or the folder is missing or unreadable.
        _ => false,
    }
}

/// Returns the size of each stylesheet and `package.json` under `root`, by its path from there.
fn file_sizes(root: &Path) -> io::Result<BTreeMap<PathBuf, u64>> {
    let mut sizes = BTreeMap::new();
    // The folders still to read, relative to `root`. The empty path is `root` itself.
    let mut folders = vec![PathBuf::new()];
    while let Some(folder) = folders.pop() {
        for entry in root.join(&folder).read_dir()? {
            let entry = entry?;
            let path = folder.join(entry.file_name());
            let extension = path.extension().and_then(|extension| extension.to_str());
            let is_stylesheet = matches!(extension, Some("scss" | "sass" | "css"));
            if entry.file_type()?.is_dir() {
                folders.push(path);
            } else if is_stylesheet || path.ends_with("package.json") {
                sizes.insert(path, entry.metadata()?.len());
            }
        }
    }
    Ok(sizes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_package_with_a_version_a_range_or_a_tag_is_taken() {
        for text in ["kit@1.0.0", "kit@^1 || 2", "@acme/kit.css@latest"] {
            assert!(ReleaseName::parse(text).is_some(), "{text}");
        }
        for text in [
            "kit",
            "@acme/kit",
            "kit@",
            "../kit@1",
            "a/b@1",
            "--global@1",
            "kit@file:..",
            "kit@npm:a@1",
            "a&b@1",
        ] {
            assert!(ReleaseName::parse(text).is_none(), "{text}");
        }
    }
}
