//! Gets a Dart Sass by its version, through the user's own npm and into the user's cache.
//! `release.rs` does the same for a release of any other package.
//!
//! `wanted` is the version or the range that the user has asked for. npm installs into a temporary *staging* folder,
//! and a complete installation is then moved into the cache.
//!
//! The only text of the user's that reaches npm is a package's name, which we check first. We match a range of
//! versions ourselves, and npm reads the exact version from a file.

mod cache;
mod error;
mod install;
mod npm;
mod npmrc;
mod release;
mod settings;
mod wanted;

use std::collections::BTreeMap;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use nodejs_semver::Version;

pub use cache::Cache;
pub use error::{FetchError, NpmError};
use install::{Obtained, best_cached_package, install};
pub use release::{FetchedRelease, ReleaseName, fetch_release};
use settings::Settings;
pub use wanted::Wanted;

/// How long a failed fetch is not tried again. So a missing network is waited for once, and not by each test file.
const FAILURE_MEMORY: Duration = Duration::from_secs(60);

/// A fetch that has failed in this process.
struct PastFailure {
    time: Instant,
    message: String,
}

/// Locks the last failure for each version or range that was asked for.
fn past_failures() -> MutexGuard<'static, BTreeMap<String, PastFailure>> {
    static FAILURES: Mutex<BTreeMap<String, PastFailure>> = Mutex::new(BTreeMap::new());
    FAILURES.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A Dart Sass that is ready in the cache.
pub struct Fetched {
    /// The folder of its `sass-embedded` or `sass` package.
    pub package: PathBuf,
    /// What the user should be told, if it is only second best.
    pub note: Option<String>,
}

/// Returns the wanted Dart Sass from the cache, after installing it there if need be.
/// `project` is the folder whose npm settings apply.
///
/// For a minute after a failure, this returns the same error without trying again. So only one test file has to
/// wait for a missing network.
pub fn fetch(wanted: &Wanted, cache: &Cache, project: &Path) -> Result<Fetched, FetchError> {
    // A fetch that was killed may have left its staging folder behind.
    cache.remove_leftovers();
    if let Some(fetched) = find_in_cache(wanted, cache, project) {
        return Ok(fetched);
    }
    if let Some(failure) = past_failures().get(&wanted.to_string())
        && failure.time.elapsed() < FAILURE_MEMORY
    {
        return Err(FetchError::FailedRecently(failure.message.clone()));
    }
    let result = fetch_under_lock(wanted, cache, project);
    if let Err(error) = &result {
        let failure = PastFailure {
            time: Instant::now(),
            message: error.to_string(),
        };
        past_failures().insert(wanted.to_string(), failure);
    }
    result
}

/// Returns the wanted Dart Sass from the cache, or `None` if npm must be asked.
///
/// For a range such as `^1.80`, the cache remembers for a day which version was the newest.
/// After that this returns `None`, so that npm can find a newer one.
fn find_in_cache(wanted: &Wanted, cache: &Cache, project: &Path) -> Option<Fetched> {
    let version = match wanted {
        Wanted::Exactly(version) => version.clone(),
        Wanted::Newest(_) => cache.recent_version_for_range(&range_key(wanted, project))?,
    };
    let package = best_cached_package(&version, cache)?;
    Some(Fetched {
        package,
        note: None,
    })
}

/// Returns the key under which the cache remembers which version a range means.
/// It includes npm's limits on a release's age, since under other limits the range means another version.
fn range_key(range: &Wanted, project: &Path) -> String {
    format!("{range}{}", Settings::of(project).age_limits())
}

/// Waits until no other process is fetching, and then has npm install the wanted Dart Sass.
/// If npm fails, a version in the cache that fits is used.
fn fetch_under_lock(wanted: &Wanted, cache: &Cache, project: &Path) -> Result<Fetched, FetchError> {
    let not_writable = |cause| cache.not_writable(cause);
    let _lock = cache.lock().map_err(not_writable)?;
    // Another process may have fetched it while we waited.
    if let Some(fetched) = find_in_cache(wanted, cache, project) {
        return Ok(fetched);
    }

    let staging = cache.new_staging_folder().map_err(not_writable)?;
    print_progress(&format!("Looking up Dart Sass {wanted} with npm…"));
    let Obtained { version, note } =
        match install(wanted, cache, staging.path(), Settings::of(project)) {
            Ok(obtained) => obtained,
            Err(error) => fall_back_on_cache(wanted, cache, error)?,
        };

    if wanted.is_range() {
        // For the next day, this range means this version, and npm need not be asked.
        cache
            .remember_version_for_range(&range_key(wanted, project), &version)
            .map_err(not_writable)?;
    }
    // Record when we last asked npm for this version, so that a missing binary is looked for only once a day.
    cache.mark_as_checked(&version).map_err(not_writable)?;
    let package = cache.package(&version).ok_or(FetchError::GoneFromCache)?;
    Ok(Fetched { package, note })
}

/// Picks the newest version in the cache that fits, after an install has failed with `error`.
/// If the cache has none, that error stands.
fn fall_back_on_cache(
    wanted: &Wanted,
    cache: &Cache,
    error: FetchError,
) -> Result<Obtained, FetchError> {
    let is_usable = |version: &Version| cache.package(version).is_some();
    let Some(version) = wanted.newest_of(cache.versions().filter(is_usable)) else {
        return Err(error);
    };
    // Only a range needs a note, since a newer version might fit it. An exact version is just what was asked for.
    let mut note = None;
    if wanted.is_range() {
        note = Some(format!(
            "sass-true-rs cannot look for a newer Dart Sass, and uses {version} from its cache. {error}"
        ));
    }
    Ok(Obtained { version, note })
}

/// Tells the user on standard error why the run is waiting.
fn print_progress(text: &str) {
    // `eprintln!` would panic if the stream is closed.
    let _ = writeln!(std::io::stderr(), "sass-true-rs: {text}");
}
