//! The folder in which fetched versions of Dart Sass are kept, one in each subfolder.
//!
//! npm installs a version in a staging folder. We add a *receipt*, which lists the compiler's files,
//! and then move the whole into place. So a version with a receipt is complete, however a fetch has ended.

use std::collections::BTreeMap;
use std::fs::{self, DirEntry, File};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use nodejs_semver::Version;
use serde::{Deserialize, Serialize};
use tempfile::TempDir;

use super::FetchError;
use crate::engines::route::{Package, platform_name};

const RECEIPT_FILE: &str = "sass-true-rs.json";
const LOCK_FILE: &str = "lock";
const STAGING_PREFIX: &str = "staging-";
/// How long we rely on what the registry has said before we ask again.
const RECHECK_AFTER: Duration = Duration::from_secs(24 * 60 * 60);

/// What a version's folder held when it was stored. The file's time tells when the registry was last asked.
#[derive(Serialize, Deserialize)]
struct Receipt {
    /// `sass-embedded` or `sass`.
    package: String,
    /// The size of each file that the compiler is made of, by its path from the version's folder.
    sizes: BTreeMap<PathBuf, u64>,
}

impl Receipt {
    /// Reads the receipt in a version's folder. Returns `None` if it is missing or damaged.
    fn read(version_folder: &Path) -> Option<Self> {
        let json = fs::read(version_folder.join(RECEIPT_FILE)).ok()?;
        serde_json::from_slice(&json).ok()
    }

    /// Makes the receipt for the npm package named `package`. It has the size of each file directly in
    /// `compiler_folder`, by the file's path from the enclosing `version_folder`.
    fn list_files(
        package: &str,
        compiler_folder: &Path,
        version_folder: &Path,
    ) -> io::Result<Self> {
        let mut sizes = BTreeMap::new();
        for entry in compiler_folder.read_dir()?.flatten() {
            let file = entry.path();
            if file.is_file() {
                let relative = file.strip_prefix(version_folder).unwrap_or(&file);
                sizes.insert(relative.to_owned(), file.metadata()?.len());
            }
        }
        Ok(Self {
            package: package.to_owned(),
            sizes,
        })
    }

    /// Returns whether each listed file is still in `version_folder`, with its size.
    fn matches_files_in(&self, version_folder: &Path) -> bool {
        self.sizes.iter().all(|(file, &size)| {
            let metadata = version_folder.join(file).metadata();
            metadata.is_ok_and(|metadata| metadata.len() == size)
        })
    }
}

/// The user's cache of Dart Sass versions for this platform.
pub struct Cache {
    pub folder: PathBuf,
}

impl Cache {
    /// Returns the cache under `moved_to`, which is the user's `SASS_TRUE_CACHE`, or else in the system's usual place.
    /// The folder is not created yet.
    pub fn new(moved_to: Option<&Path>) -> Result<Self, FetchError> {
        let root = match moved_to {
            Some(folder) => folder.to_owned(),
            None => system_cache_folder()
                .ok_or(FetchError::NoHomeFolder)?
                .join("sass-true-rs"),
        };
        // A home folder may be shared between machines, so each platform has a folder of its own.
        Ok(Self {
            folder: root.join(format!("dart-sass-{}", platform_name())),
        })
    }

    /// Returns the cache for the releases that `--against` names, which lies beside that for Dart Sass.
    pub fn of_releases(moved_to: Option<&Path>) -> Result<Self, FetchError> {
        let folder = Self::new(moved_to)?.folder.with_file_name("releases");
        Ok(Self { folder })
    }

    /// Returns the error for a write to the cache that has failed because of `cause`.
    pub fn not_writable(&self, cause: io::Error) -> FetchError {
        FetchError::CacheNotWritable {
            folder: self.folder.clone(),
            cause,
        }
    }

    /// Returns the folder that holds the receipt and the `node_modules` of `version`.
    fn version_folder(&self, version: &Version) -> PathBuf {
        self.folder.join(version.to_string())
    }

    /// Returns the entries of the cache's folder. There are none if it cannot be read.
    fn entries(&self) -> impl Iterator<Item = DirEntry> {
        let listing = self.folder.read_dir().ok();
        listing.into_iter().flatten().filter_map(Result::ok)
    }

    /// Returns the folder of the package that is stored for `version`, or `None` if it is missing or damaged.
    pub fn package(&self, version: &Version) -> Option<PathBuf> {
        let version_folder = self.version_folder(version);
        let receipt = Receipt::read(&version_folder)?;
        let package = Package::at(&version_folder.join("node_modules").join(&receipt.package));
        if receipt.matches_files_in(&version_folder) && has_version(&package, version) {
            Some(package.folder)
        } else {
            None
        }
    }

    /// Removes the receipt of a fetched package that has turned out not to run, so that its next use fetches it again.
    pub fn discard(package_folder: &Path) {
        // The package is at `<version>/node_modules/<name>`.
        if let Some(version_folder) = package_folder.ancestors().nth(2) {
            let _ = fs::remove_file(version_folder.join(RECEIPT_FILE));
        }
    }

    /// Returns the versions that have a folder in the cache, whether complete or not.
    pub fn versions(&self) -> impl Iterator<Item = Version> {
        self.entries().filter_map(|entry| {
            let folder_name = entry.file_name();
            Version::parse(folder_name.to_str()?).ok()
        })
    }

    /// Returns the file that records which version a range, such as `^1.80`, was found to mean.
    /// `range_key` is the text that identifies the range. It is hashed, since it may not be a valid file name.
    fn range_file(&self, range_key: &str) -> PathBuf {
        let mut hasher = DefaultHasher::new();
        range_key.hash(&mut hasher);
        self.folder.join(format!("range-{:x}", hasher.finish()))
    }

    /// Returns the version to which a range such as `^1.80` was last resolved, if that was less than a day ago.
    /// `range_key` is the text that identifies the range.
    pub fn recent_version_for_range(&self, range_key: &str) -> Option<Version> {
        let file = self.range_file(range_key);
        if !was_modified_recently(&file) {
            return None;
        }
        let version_text = fs::read_to_string(&file).ok()?;
        Version::parse(version_text).ok()
    }

    /// Records that a range means `version` for the next day.
    pub fn remember_version_for_range(&self, range_key: &str, version: &Version) -> io::Result<()> {
        fs::write(self.range_file(range_key), version.to_string())
    }

    /// Returns whether the package of `version` was fetched, or a better one looked for, less than a day ago.
    pub fn was_checked_recently(&self, version: &Version) -> bool {
        was_modified_recently(&self.version_folder(version).join(RECEIPT_FILE))
    }

    /// Records that we have just asked npm whether `version` has a faster package than the cached one, so that we do
    /// not ask again too soon. The record is the modification time of the version's receipt.
    pub fn mark_as_checked(&self, version: &Version) -> io::Result<()> {
        let receipt_path = self.version_folder(version).join(RECEIPT_FILE);
        let receipt_file = File::options().write(true).open(receipt_path)?;
        receipt_file.set_modified(SystemTime::now())
    }

    /// Waits until no other process is fetching, and locks the cache until the returned file is dropped.
    /// The system lifts the lock however its holder ends.
    pub fn lock(&self) -> io::Result<File> {
        fs::create_dir_all(&self.folder)?;
        let file = File::options()
            .create(true)
            .truncate(false)
            .write(true)
            .open(self.folder.join(LOCK_FILE))?;
        file.lock()?;
        Ok(file)
    }

    /// Makes a new folder for npm to install in, and removes any older ones. The caller must hold the lock.
    pub fn new_staging_folder(&self) -> io::Result<TempDir> {
        self.remove_staging_folders();
        tempfile::Builder::new()
            .prefix(STAGING_PREFIX)
            .tempdir_in(&self.folder)
    }

    /// Returns the staging folders that exist.
    fn staging_folders(&self) -> impl Iterator<Item = PathBuf> {
        self.entries()
            .filter(|entry| {
                entry
                    .file_name()
                    .to_string_lossy()
                    .starts_with(STAGING_PREFIX)
            })
            .map(|entry| entry.path())
    }

    /// Removes every staging folder that can be removed. The caller must hold the lock.
    fn remove_staging_folders(&self) {
        for folder in self.staging_folders() {
            let _ = fs::remove_dir_all(folder);
        }
    }

    /// Removes the staging folders that killed fetches have left. It does nothing while another
    /// process holds the lock, since that one's folder is in use.
    pub fn remove_leftovers(&self) {
        if self.staging_folders().next().is_none() {
            return;
        }
        // This clean-up is optional, so we give up if the lock file cannot be opened.
        let Ok(lock_file) = File::options()
            .write(true)
            .open(self.folder.join(LOCK_FILE))
        else {
            return;
        };
        if lock_file.try_lock().is_ok() {
            self.remove_staging_folders();
        }
    }

    /// Moves the package `name`, which npm has installed in `staging`, into the folder for `version`.
    /// Returns `false`, and stores nothing, if it is not a compiler of that version that can run here.
    pub fn store(&self, staging: &Path, name: &str, version: &Version) -> io::Result<bool> {
        // The new folder gets only `node_modules`, and none of the settings that npm was given.
        let new_folder = dunce::canonicalize(staging)?.join("whole");
        // An earlier attempt with the other package may have left this folder behind.
        let _ = fs::remove_dir_all(&new_folder);
        fs::create_dir(&new_folder)?;
        fs::rename(
            staging.join("node_modules"),
            new_folder.join("node_modules"),
        )?;

        let Some(compiler_folder) = find_compiler(&new_folder, name, version) else {
            return Ok(false);
        };
        let receipt = Receipt::list_files(name, &compiler_folder, &new_folder)?;
        fs::write(new_folder.join(RECEIPT_FILE), serde_json::to_vec(&receipt)?)?;

        let version_folder = self.version_folder(version);
        if version_folder.exists() {
            // Move the version's old folder out of the way. It is deleted later, together with the staging folder.
            fs::rename(&version_folder, staging.join("damaged"))?;
        }
        fs::rename(new_folder, version_folder)?;
        Ok(true)
    }
}

/// Returns the folder with the compiler's own files, for the package `name` that is installed in `install_folder`.
/// Returns `None` if the package has another version, or if its binary for this platform was not installed with it.
fn find_compiler(install_folder: &Path, name: &str, version: &Version) -> Option<PathBuf> {
    let package = Package::at(&install_folder.join("node_modules").join(name));
    if !has_version(&package, version) {
        return None;
    }
    let compiler_folder = match name {
        "sass" => package.folder,
        // `sass-embedded` has its binary in another package, which is specific to the platform.
        _ => package.binary_folder()?,
    };
    // A binary from some `node_modules` further up is not ours to keep.
    if compiler_folder.starts_with(install_folder) {
        Some(compiler_folder)
    } else {
        None
    }
}

/// Returns whether the `package.json` of `package` can be read, and gives `version`.
fn has_version(package: &Package, version: &Version) -> bool {
    match &package.manifest {
        Ok(manifest) => manifest.version == version.to_string(),
        Err(_) => false,
    }
}

/// Returns the folder in which this system keeps a user's caches, such as `~/.cache`.
fn system_cache_folder() -> Option<PathBuf> {
    let (from_environment, default_in_home) = match std::env::consts::OS {
        "windows" => (std::env::var_os("LOCALAPPDATA"), r"AppData\Local"),
        "macos" => (None, "Library/Caches"),
        _ => (std::env::var_os("XDG_CACHE_HOME"), ".cache"),
    };
    match from_environment.map(PathBuf::from) {
        // An empty or relative value of the environment variable is ignored.
        Some(folder) if folder.is_absolute() => Some(folder),
        _ => Some(std::env::home_dir()?.join(default_in_home)),
    }
}

/// Returns whether `file` exists and was written less than [`RECHECK_AFTER`] ago.
fn was_modified_recently(file: &Path) -> bool {
    match file.metadata().and_then(|metadata| metadata.modified()) {
        // A time in the future counts as now.
        Ok(modified) => modified.elapsed().unwrap_or_default() < RECHECK_AFTER,
        Err(_) => false,
    }
}
