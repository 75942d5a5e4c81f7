//! Chooses the version of Dart Sass that was asked for, and installs its best package into the cache.
//!
//! Each version has two packages. `sass-embedded` has a native binary and is preferred. `sass` is
//! JavaScript, and is slower but runs everywhere.
//!
//! `wanted` is the version or the range that the user has asked for, and `published` is what the registry has.

use std::path::{Path, PathBuf};

use nodejs_semver::{Range, Version};

use super::npm::{Npm, PackageVersions};
use super::settings::Settings;
use super::{Cache, FetchError, NpmError, Wanted, print_progress};

const BINARY_PACKAGE: &str = "sass-embedded";
const JAVASCRIPT_PACKAGE: &str = "sass";
/// The versions whose binary we can run. An older one speaks a protocol that we do not, or needs an install script.
const VERSIONS_WITH_USABLE_BINARY: &str = ">=1.63.0-0";
const SUPPORTED_VERSIONS: &str = ">=1.45.0-0";

/// A version of Dart Sass that the cache now has.
pub struct Obtained {
    pub version: Version,
    /// What the user should be told, if it is only second best.
    pub note: Option<String>,
}

/// The versions of Dart Sass that the registry has.
struct Published {
    /// The versions of `sass`.
    javascript: Vec<Version>,
    /// The versions of `sass-embedded` whose binary we can run.
    binary: Vec<Version>,
}

impl Published {
    /// Asks the registry for the versions of `sass` and of `sass-embedded`, both at once.
    /// Versions of `sass-embedded` whose binary we cannot use are left out.
    fn look_up(npm: &Npm) -> Result<Self, NpmError> {
        std::thread::scope(|scope| {
            let javascript_thread = scope.spawn(|| npm.versions(JAVASCRIPT_PACKAGE));
            let binary_result = npm.versions(BINARY_PACKAGE);
            let javascript_result = javascript_thread.join().map_err(|_| NpmError::Panicked)?;
            let javascript = javascript_result?;
            let mut binary = binary_result?;
            binary.retain(|version| is_in_range(version, VERSIONS_WITH_USABLE_BINARY));
            Ok(Self { javascript, binary })
        })
    }
}

/// Returns whether `version` is in the semver `range`, such as `>=1.60`. Unlike npm, it accepts prereleases too.
fn is_in_range(version: &Version, range: &str) -> bool {
    let includes_prereleases = true;
    Range::parse(range)
        .is_ok_and(|range| range.satisfies_with_prerelease(version, includes_prereleases))
}

/// Returns the cached package of `version`, unless it is time to look for a better one.
///
/// If the cache has only `sass` for a version that should have a binary, that binary may have been
/// missing just for a moment. So it is looked for again each day.
pub fn best_cached_package(version: &Version, cache: &Cache) -> Option<PathBuf> {
    let package = cache.package(version)?;
    let may_have_better =
        !package.ends_with(BINARY_PACKAGE) && is_in_range(version, VERSIONS_WITH_USABLE_BINARY);
    if may_have_better && !cache.was_checked_recently(version) {
        return None;
    }
    Some(package)
}

/// Finds the version that `wanted` means, and sees that the cache has it. npm runs in the folder `staging`.
pub fn install(
    wanted: &Wanted,
    cache: &Cache,
    staging: &Path,
    settings: Settings,
) -> Result<Obtained, FetchError> {
    let npm = Npm::new(staging, settings)?;
    let published = Published::look_up(&npm)?;
    let version = choose_version(wanted, &published, &npm)?;
    if !is_in_range(&version, SUPPORTED_VERSIONS) {
        return Err(FetchError::TooOld(Box::new(version)));
    }
    // The cache has this version already, so there is nothing to install, and no note for the user.
    if best_cached_package(&version, cache).is_some() {
        return Ok(Obtained {
            version,
            note: None,
        });
    }
    install_best_package(version, &published, cache, &npm)
}

/// Installs `sass-embedded` at `version` into the cache. If that has no binary which runs on this machine, it falls
/// back on `sass`, with a note for the user.
fn install_best_package(
    version: Version,
    published: &Published,
    cache: &Cache,
    npm: &Npm,
) -> Result<Obtained, FetchError> {
    if published.binary.contains(&version) {
        let can_run = install_package(BINARY_PACKAGE, &version, cache, npm)?;
        if can_run {
            return Ok(Obtained {
                version,
                note: None,
            });
        }
    }

    // There is no usable binary. An earlier fetch may have left `sass` in the cache for the same reason.
    let mut has_javascript = cache.package(&version).is_some();
    if !has_javascript && published.javascript.contains(&version) {
        has_javascript = install_package(JAVASCRIPT_PACKAGE, &version, cache, npm)?;
    }
    if !has_javascript {
        return Err(FetchError::NotRunnable(Box::new(version)));
    }
    let note = format!(
        "npm has no binary of Dart Sass {version} for this machine, so its slower `sass` package runs."
    );
    Ok(Obtained {
        version,
        note: Some(note),
    })
}

/// Returns the newest version of either package that fits `wanted`.
///
/// The user's npm settings may forbid releases that are too new. If `wanted` is a range, those are passed over.
fn choose_version(
    wanted: &Wanted,
    published: &Published,
    npm: &Npm,
) -> Result<Version, FetchError> {
    // `javascript` has the versions of `sass`, and `binary` those of `sass-embedded`.
    let all_versions = published
        .javascript
        .iter()
        .chain(&published.binary)
        .cloned();
    let newest = wanted
        .newest_of(all_versions)
        .ok_or(FetchError::NoSuchVersion)?;
    if npm.limits_age && wanted.is_range() {
        return choose_within_age_limits(wanted, published, npm);
    }
    Ok(newest)
}

/// Returns the newest version in the range `wanted` that the user's npm allows. Its settings `before` and
/// `min-release-age` forbid releases that are too new.
fn choose_within_age_limits(
    wanted: &Wanted,
    published: &Published,
    npm: &Npm,
) -> Result<Version, FetchError> {
    let versions_in_range = |name, versions: &[Version]| PackageVersions {
        name,
        versions: versions
            .iter()
            .filter(|version| wanted.fits(version))
            .cloned()
            .collect(),
    };
    let [newest_javascript, newest_binary] = npm.newest_allowed([
        versions_in_range(JAVASCRIPT_PACKAGE, &published.javascript),
        versions_in_range(BINARY_PACKAGE, &published.binary),
    ])?;
    match (newest_javascript, newest_binary) {
        // `sass-embedded` comes out a little after `sass`. So `sass` 1.90 may be allowed while `sass-embedded` 1.90
        // exists but is still too new. We then take the newest allowed `sass-embedded`, since that runs faster.
        (Some(sass_version), Some(embedded_version)) => {
            let has_embedded_twin = published.binary.contains(&sass_version);
            if has_embedded_twin {
                Ok(embedded_version)
            } else {
                Ok(sass_version.max(embedded_version))
            }
        }
        (Some(only), None) | (None, Some(only)) => Ok(only),
        (None, None) => Err(FetchError::TooRecent),
    }
}

/// Has npm install one package, and moves it into the cache.
/// Returns `false`, and stores nothing, if what npm has installed cannot run on this machine.
fn install_package(
    name: &str,
    version: &Version,
    cache: &Cache,
    npm: &Npm,
) -> Result<bool, FetchError> {
    print_progress(&format!(
        "Fetching {name}@{version} into {}…",
        cache.folder.display()
    ));
    npm.install(name, version)?;
    cache
        .store(npm.folder, name, version)
        .map_err(FetchError::CannotStore)
}
